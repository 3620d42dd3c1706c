//! The result of testing an event against a filter.

use std::ops::ControlFlow;

use crate::Value;
use crate::schema::event::Seen;

/// The result of testing an event against a [`Filter`](super::Filter). The verdict on several
/// conditions is the greatest of their verdicts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Verdict {
    /// Every condition holds.
    Kept,
    /// The event is left out only because it has no time.
    Timeless,
    /// The event is left out only because a value is invalid or masked. The real value might match.
    Unreadable,
    /// A condition does not hold.
    LeftOut,
}

impl Verdict {
    /// Returns `Kept` if any value that `search` visits is wanted. `is_wanted` returns `None` for a
    /// value that it cannot judge.
    pub(super) fn on_any(
        is_wanted: impl Fn(&Value<'_>) -> Option<bool>,
        search: impl FnOnce(&mut dyn FnMut(Seen<'_>) -> ControlFlow<()>) -> ControlFlow<()>,
    ) -> Self {
        let mut otherwise = Self::LeftOut;
        let found = search(&mut |seen| {
            match if let Seen::Value(value) = seen { is_wanted(value) } else { None } {
                Some(true) => return ControlFlow::Break(()),
                Some(false) => {}
                None => otherwise = Self::Unreadable,
            }
            ControlFlow::Continue(())
        });
        if found.is_break() { Self::Kept } else { otherwise }
    }
}
