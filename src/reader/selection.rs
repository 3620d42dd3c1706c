//! Applies a reader's filters to each event, and notes what they cannot judge.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use crate::export::Assembled;
use crate::filter::{Filter, Verdict};
use crate::io::{Notice, NoticeKind};
use crate::{Event, EventKind};

/// Which events the caller wants.
#[derive(Default)]
pub struct Selection {
    pub filters: Vec<Filter>,
    /// A filter that allows skipping, but that the caller applies itself.
    pub callers_filter: Filter,
    /// Whether to build an archive's events only on demand. That is slower if all are needed.
    pub is_lazy: bool,
    pub needs_attributes: bool,
    /// See `Needs::notices`.
    pub is_any_event_bare: AtomicBool,
    pub left_out_in_doubt: AtomicU64,
}

impl Selection {
    /// Whether every filter keeps the event. `event` is only called if `name` does not decide.
    #[inline]
    pub fn keeps<'e>(&self, name: &str, event: impl Fn() -> &'e Event) -> bool {
        let verdicts = self.filters.iter().map(|filter| filter.verdict_by_name(name, &event));
        let verdict = verdicts.max().unwrap_or(Verdict::Kept);
        if matches!(verdict, Verdict::Timeless | Verdict::Unreadable) {
            self.left_out_in_doubt.fetch_add(1, Relaxed);
        }
        verdict == Verdict::Kept
    }

    /// The filters that allow skipping.
    pub fn all_filters(&self) -> impl Iterator<Item = &Filter> {
        self.filters.iter().chain([&self.callers_filter])
    }

    /// Notes whether an event of a wanted type should have attributes, but has no columns for them.
    #[inline]
    pub fn note_if_bare(&self, rows: &Assembled<'_>) {
        let has_required = |kind: EventKind| kind.attributes().iter().any(|it| !it.is_optional());
        if self.needs_attributes
            && !rows.has_attribute_columns()
            && EventKind::from_name(rows.name).is_some_and(has_required)
            && self.all_filters().all(|filter| filter.allows_name(rows.name))
        {
            self.is_any_event_bare.store(true, Relaxed);
        }
    }

    /// The notice to give after the last event, if any event was left out in doubt.
    pub fn notice(&self, input: &Arc<str>) -> Option<Notice> {
        let count = Some(self.left_out_in_doubt.load(Relaxed)).filter(|count| *count > 0)?;
        let message = format!(
            "events left out only because they have no time, or a value is unreadable or masked: {count}"
        );
        Some(Notice::new(input, NoticeKind::LeftOutInDoubt, message))
    }
}
