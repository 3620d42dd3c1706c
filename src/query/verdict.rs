//! What a filter makes of an event.

use std::ops::ControlFlow;

use crate::Value;
use crate::event::Seen;

/// What a [`Filter`](super::Filter) makes of an event. Of the verdicts on several conditions, the greatest holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Verdict {
    /// Every condition holds.
    Kept,
    /// It is left out only because it has no time.
    Timeless,
    /// It is left out only because a value could not be read, or is masked. It might be one that is
    /// sought.
    Unreadable,
    /// A condition does not hold.
    LeftOut,
}

impl Verdict {
    /// The verdict on the values that `search` shows, of which one must be wanted. `is_wanted` gives
    /// `None` where it cannot tell.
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
