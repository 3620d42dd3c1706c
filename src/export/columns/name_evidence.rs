//! Tells whether a column with the generic header `Name` holds the names of events.

use crate::EventKind;

/// What the column's values suggest. Later variants take precedence.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum NameEvidence {
    /// All values could be names of events that the catalogue lacks.
    #[default]
    Inconclusive,
    /// Some value is a person's name or address, a title or an attribute's name.
    NotEvents,
    /// Some value is the name of a known event.
    Known,
}

impl NameEvidence {
    /// Takes one more value of the column into account.
    pub fn observe(&mut self, name: &str) {
        let is_attribute = || EventKind::ALL.iter().any(|kind| kind.attribute(name).is_some());
        let is_title = || name.contains(char::is_uppercase) || name.contains([' ', '@']);
        match self {
            Self::Known => {}
            _ if EventKind::from_name(name).is_some() => *self = Self::Known,
            Self::Inconclusive if is_title() || is_attribute() => *self = Self::NotEvents,
            _ => {}
        }
    }
}
