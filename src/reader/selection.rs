//! Applies a reader's filters to each event, and counts the events that they leave out in doubt.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::Event;
use crate::filter::{Filter, Verdict};
use crate::io::{Notice, NoticeKind};

/// Which events the caller wants.
pub struct Selection {
    filters: Vec<Filter>,
    /// Whether to build an archive's events only on demand. That is slower if all are needed.
    pub is_lazy: bool,
    /// The input that the notice is attached to.
    first_input: Arc<str>,
    left_out_in_doubt: AtomicU64,
}

impl Selection {
    pub fn new(filters: Vec<Filter>, is_lazy: bool, first_input: Arc<str>) -> Self {
        Self { filters, is_lazy, first_input, left_out_in_doubt: 0.into() }
    }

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

    /// The notice to give after the last event, if any event was left out in doubt.
    pub fn notice(&self) -> Option<Notice> {
        let count = Some(self.left_out_in_doubt.load(Relaxed)).filter(|count| *count > 0)?;
        let message = format!(
            "events left out only because they have no time, or a value is unreadable or masked: {count}"
        );
        Some(Notice::new(&self.first_input, NoticeKind::LeftOutInDoubt, message))
    }
}
