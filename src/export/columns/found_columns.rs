//! Tracks which fields a document has columns for, and builds the errors and notices for those that
//! are missing.

use super::advice;
use super::fields::{ATTRIBUTE_NAME, ATTRIBUTE_VALUE, FIELDS, FieldClaim, headers};
use super::sample::NameEvidence;
use crate::catalogue::{CREATED, ID, NAME, USER};
use crate::io::{ErrorKind, NoticeKind, Refusal};
use crate::schema::advice::Message;

/// The number of unmapped columns to remember as candidates for advice.
const MAX_UNMAPPED_COLUMNS: usize = 50;

/// The fields found in one header, or in all the rows of a document. The two can differ, because
/// JSON rows may omit empty cells.
#[derive(Clone, Default, PartialEq)]
pub struct FoundColumns {
    fields: [bool; FIELDS],
    /// Whether any header is [qualified](FieldClaim::is_qualified).
    pub is_qualified: bool,
    /// The header of the ID column, if it is a generic one such as `ID`.
    pub generic_id: Option<String>,
    /// The header of the name column, if it is a generic one such as `Name`.
    pub generic_name: Option<String>,
    unmapped: Vec<UnmappedColumn>,
}

/// A column that is not mapped to a field.
#[derive(Clone)]
pub struct UnmappedColumn {
    pub header: String,
    /// For each missing field, whether the column's values could belong to it.
    pub could_hold: [bool; FIELDS],
}

/// Ignores `could_hold`, so that a repeated header equals the first one whichever rows follow it.
impl PartialEq for UnmappedColumn {
    fn eq(&self, other: &Self) -> bool {
        self.header == other.header
    }
}

impl FoundColumns {
    pub fn new(
        winners: [Option<(FieldClaim, &str)>; FIELDS],
        unmapped: impl Iterator<Item = UnmappedColumn>,
    ) -> Self {
        let generic_header = |field: usize| {
            winners[field]
                .filter(|(claim, _)| !claim.is_qualified())
                .map(|(_, header)| header.to_owned())
        };
        Self {
            fields: winners.map(|winner| winner.is_some()),
            is_qualified: winners.iter().flatten().any(|(claim, _)| claim.is_qualified()),
            generic_id: generic_header(ID),
            generic_name: generic_header(NAME),
            unmapped: unmapped.take(MAX_UNMAPPED_COLUMNS).collect(),
        }
    }

    /// Merges in the columns of another header or row.
    pub fn add(&mut self, other: &Self) {
        self.fields = std::array::from_fn(|field| self.fields[field] || other.fields[field]);
        self.is_qualified |= other.is_qualified;
        self.generic_id = self.generic_id.take().or_else(|| other.generic_id.clone());
        self.generic_name = self.generic_name.take().or_else(|| other.generic_name.clone());
        for unmapped in &other.unmapped {
            if let Some(known) = self.unmapped.iter_mut().find(|known| *known == unmapped) {
                known.could_hold = std::array::from_fn(|field| {
                    known.could_hold[field] || unmapped.could_hold[field]
                });
            } else if self.unmapped.len() < MAX_UNMAPPED_COLUMNS {
                self.unmapped.push(unmapped.clone());
            }
        }
    }

    pub fn add_attribute_list(&mut self) {
        self.fields[ATTRIBUTE_NAME] = true;
        self.fields[ATTRIBUTE_VALUE] = true;
    }

    pub fn has(&self, field: usize) -> bool {
        self.fields[field]
    }

    /// Whether an object with these keys is certainly a row.
    pub fn identifies_row(&self) -> bool {
        self.has(ID) && (self.is_qualified || self.has(NAME) || self.has(ATTRIBUTE_NAME))
    }

    /// Fails if there is no ID column, or only one of the attribute name and value columns.
    pub fn check(&self) -> Result<(), Refusal> {
        match (self.has(ID), self.has(ATTRIBUTE_NAME), self.has(ATTRIBUTE_VALUE)) {
            (false, _, _) => Err(self.no_id()),
            (_, false, true) => Err(self.missing("the attribute name", ATTRIBUTE_NAME)),
            (_, true, false) => Err(self.missing("the attribute value", ATTRIBUTE_VALUE)),
            _ => Ok(()),
        }
    }

    /// The error for a missing ID column. The file can be skipped if it looks like a count of
    /// events, such as by name or by day, rather than a list of them.
    pub fn no_id(&self) -> Refusal {
        let lists_events =
            self.is_qualified && self.has(NAME) && (self.has(CREATED) || self.has(ATTRIBUTE_VALUE));
        self.missing("the event ID, so rows cannot be grouped", ID).skippable_if(!lists_events)
    }

    /// The error for a missing name column.
    pub fn no_name(&self) -> Refusal {
        let mut fix = self.supply(NAME);
        if !self.unmapped.iter().any(|unmapped| unmapped.could_hold[NAME]) {
            if !self.is_qualified {
                return advice::no_events(ErrorKind::MissingColumn, advice::NO_NAME_COLUMN);
            }
            if self.has(ATTRIBUTE_NAME) {
                fix = fix + ", or also pass the export of the events themselves";
            }
        }
        Refusal::new(ErrorKind::MissingColumn, advice::NO_NAME_COLUMN, fix)
    }

    /// Advice on how to supply the missing `field`.
    fn supply(&self, field: usize) -> Message {
        let candidates = self.unmapped.iter().filter(|unmapped| unmapped.could_hold[field]);
        let headers: Vec<&str> = candidates.map(|unmapped| unmapped.header.as_str()).collect();
        advice::how_to_supply(field, &headers)
    }

    fn missing(&self, what: &str, field: usize) -> Refusal {
        Refusal::new(
            ErrorKind::MissingColumn,
            format!("no column contains {what}"),
            self.supply(field),
        )
    }

    /// Notices about missing or doubtful columns that did not stop the read. `ids_repeat` says
    /// whether different events had the same ID.
    pub fn notices(&self, ids_repeat: bool, names: NameEvidence) -> Vec<(NoticeKind, Message)> {
        let mut notices = Vec::new();
        // A file without event names has only attributes. The time and the user are then expected
        // in another file.
        for (field, what) in [(CREATED, "time"), (USER, "user")] {
            if self.has(NAME) && !self.has(field) {
                let fix = self.supply(field);
                notices.push((
                    NoticeKind::MissingColumn,
                    Message::from(format!("no column contains the {what}; ")) + fix,
                ));
            }
        }
        if let Some(header) = self.generic_id.as_ref().filter(|_| ids_repeat) {
            let cause = format!(
                "different events have the same value in `{header}`, so that column is probably \
                 another ID, such as the user's"
            );
            notices.push((
                NoticeKind::DoubtfulColumn,
                format!("{cause}; add the field {} to the export", headers(ID)[0]).into(),
            ));
        }
        if let Some(header) =
            self.generic_name.as_ref().filter(|_| names == NameEvidence::NotEvents)
        {
            let cause = format!(
                "`{header}` contains no event names, so that column is probably another name, \
                 such as the user's or the attribute's"
            );
            notices.push((
                NoticeKind::DoubtfulColumn,
                format!("{cause}; add the field {} to the export", headers(NAME)[0]).into(),
            ));
        }
        notices
    }
}
