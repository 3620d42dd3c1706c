//! The result of testing an event against a filter.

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
