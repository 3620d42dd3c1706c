//! Applies a reader's filter to each event, and counts those that it leaves out in doubt.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::base::sieve::Sieve;
use super::base::{Notice, NoticeKind};
use super::merge::Assembled;

pub struct Keeper {
    sieve: Arc<Sieve>,
    /// What the notice is about.
    first_input: Arc<str>,
    in_doubt: AtomicU64,
}

impl Keeper {
    pub fn new(sieve: Arc<Sieve>, first_input: Arc<str>) -> Self {
        Self { sieve, first_input, in_doubt: 0.into() }
    }

    #[cfg(feature = "query")]
    pub fn keeps(&self, event: &Assembled<'_>) -> bool {
        use crate::query::Verdict;

        let verdict = self.sieve.filter.verdict_by_name(event.name, || event.event());
        if matches!(verdict, Verdict::Timeless | Verdict::Unreadable) {
            self.in_doubt.fetch_add(1, Relaxed);
        }
        verdict == Verdict::Kept
    }

    #[cfg(not(feature = "query"))]
    pub fn keeps(&self, _: &Assembled<'_>) -> bool {
        match *self.sieve {}
    }

    /// Once every event has been judged.
    pub fn notice(&self) -> Option<Notice> {
        let count = Some(self.in_doubt.load(Relaxed)).filter(|count| *count > 0)?;
        let message = format!(
            "events left out only because they have no time, or a value is unreadable or masked: {count}"
        );
        Some(Notice::new(&self.first_input, NoticeKind::LeftOutInDoubt, message))
    }
}
