//! Tells from its values whether a column with the generic header `ID` or `Name` describes events.

use std::hash::{BuildHasher, Hash};

use foldhash::HashMap;

use crate::EventKind;
use crate::catalogue::{CREATED, NAME};
use crate::io::builder::CommonCells;

/// What the values under `Name` suggest. Later variants take precedence.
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

/// What the values under `ID` suggest. Later variants take precedence.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum IdEvidence {
    #[default]
    Inconclusive,
    /// Rows that seem to be the attributes of one event have different IDs.
    OnePerAttribute,
    /// Some ID has several attributes, so it is not the ID of an attribute's row.
    GroupsAttributes,
    /// Different events have the same ID.
    SharedByEvents,
}

/// Compares each row with the earlier rows of its block. It keeps hashes instead of cells.
#[derive(Default)]
pub struct IdObserver {
    pub evidence: IdEvidence,
    /// The first answer to each question, such as the time of one ID.
    answers: HashMap<u64, u64>,
    /// For each set of common cells, the ID and the attribute name of the latest row.
    latest: HashMap<u64, (u64, u64)>,
}

impl IdObserver {
    pub fn observe_event(&mut self, id: u64, common: &CommonCells<'_>, attribute: &str) {
        if common[NAME].is_empty() {
            return;
        }
        self.expect_one(id, (common[NAME], common[CREATED]), IdEvidence::SharedByEvents);
        if attribute.is_empty() || self.evidence > IdEvidence::OnePerAttribute {
            return;
        }
        let hasher = self.latest.hasher();
        let (cells, attribute) = (hasher.hash_one(&common[NAME..]), hasher.hash_one(attribute));
        let Some((other_id, other)) = self.latest.insert(cells, (id, attribute)) else { return };
        // Without a time, many events have the same cells. Consecutive IDs then link the rows.
        if other != attribute && (!common[CREATED].is_empty() || other_id.abs_diff(id) == 1) {
            self.evidence = IdEvidence::OnePerAttribute;
        }
    }

    /// `value` is only given if two values of one attribute are enough to doubt the ID.
    pub fn observe_attribute(&mut self, id: &str, name: &str, value: Option<&str>) {
        self.expect_one(id, name, IdEvidence::GroupsAttributes);
        if let Some(value) = value {
            self.expect_one((id, name), value, IdEvidence::SharedByEvents);
        }
    }

    /// Concludes `otherwise` if `question` has had a different answer before.
    fn expect_one(&mut self, question: impl Hash, answer: impl Hash, otherwise: IdEvidence) {
        if self.evidence < otherwise {
            let hasher = self.answers.hasher();
            let (question, answer) = (hasher.hash_one(question), hasher.hash_one(answer));
            if *self.answers.entry(question).or_insert(answer) != answer {
                self.evidence = otherwise;
            }
        }
    }
}
