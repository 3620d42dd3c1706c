//! Tracks which fields a document has columns for, and builds the errors and notices for those that
//! are missing or doubtful.

use std::collections::BTreeSet;

use super::evidence::{IdEvidence, NameEvidence};
use super::fields::{ATTRIBUTE_NAME, ATTRIBUTE_VALUE, FIELDS, headers};
use super::seen_headers::SeenHeaders;
use crate::catalogue::{CREATED, ID, NAME, USER};
use crate::io::{ErrorKind, Refusal};
use crate::schema::advice::{Message, Setting};

/// The fields found in one header, or in all the rows of a document. The two can differ, because
/// JSON rows may omit empty cells.
#[derive(Clone, Default, PartialEq)]
pub struct FoundColumns {
    pub fields: [bool; FIELDS],
    /// Whether there are stored events, which have every field and do not count for the rest.
    pub is_stored: bool,
    /// Whether any header is [qualified](super::FieldClaim::is_qualified).
    pub is_qualified: bool,
    /// The header of the ID column, if it is a generic one such as `ID`.
    pub generic_id: Option<String>,
    /// The header of the name column, if it is a generic one such as `Name`.
    pub generic_name: Option<String>,
    /// The headers of the columns that hold no field.
    pub other_headers: BTreeSet<String>,
    pub ids: IdEvidence,
    pub names: NameEvidence,
    pub seen: SeenHeaders,
}

impl FoundColumns {
    /// Merges in the columns of another header or row.
    pub fn add(&mut self, other: &Self) {
        self.fields = std::array::from_fn(|field| self.fields[field] || other.fields[field]);
        self.is_stored |= other.is_stored;
        self.is_qualified |= other.is_qualified;
        self.generic_id = self.generic_id.take().or_else(|| other.generic_id.clone());
        self.generic_name = self.generic_name.take().or_else(|| other.generic_name.clone());
        self.ids = self.ids.max(other.ids);
        self.names = self.names.max(other.names);
        let new: Vec<_> = other.other_headers.difference(&self.other_headers).cloned().collect();
        self.other_headers.extend(new);
        if self.seen.is_empty() {
            self.seen = other.seen.clone();
        }
    }

    pub fn add_attribute_list(&mut self) {
        self.fields[ATTRIBUTE_NAME] = true;
        self.fields[ATTRIBUTE_VALUE] = true;
    }

    pub fn has(&self, field: usize) -> bool {
        self.fields[field]
    }

    pub fn has_names(&self) -> bool {
        self.is_stored || self.has(NAME)
    }

    /// Whether an object with these keys is certainly a row.
    pub fn identifies_row(&self) -> bool {
        self.has(ID) && (self.is_qualified || self.has(NAME) || self.has(ATTRIBUTE_NAME))
    }

    /// Fails if there is no ID column, or only one of the attribute name and value columns.
    pub fn check(&self) -> Result<(), Refusal> {
        match (self.has(ID), self.has(ATTRIBUTE_NAME), self.has(ATTRIBUTE_VALUE)) {
            (false, _, _) => Err(self.no_id()),
            (_, false, true) => Err(self.missing(ATTRIBUTE_NAME)),
            (_, true, false) => Err(self.missing(ATTRIBUTE_VALUE)),
            _ => Ok(()),
        }
    }

    /// The error for a missing ID column. The file can be skipped if it looks like a count of
    /// events, such as by name or by day, rather than a list of them.
    pub fn no_id(&self) -> Refusal {
        let lists_events =
            self.is_qualified && self.has(NAME) && (self.has(CREATED) || self.has(ATTRIBUTE_VALUE));
        self.missing(ID).skippable_if(!lists_events)
    }

    pub fn missing(&self, field: usize) -> Refusal {
        let cause = format!("no column contains {}", headers(field)[0]);
        self.seen.refusal(ErrorKind::MissingColumn, &cause)
    }

    /// Fails if the values so far show that a column headed `ID` or `Name` is not the event's.
    pub fn check_values(&self) -> Result<(), Refusal> {
        let (field, header, evidence) = match (self.ids, self.names) {
            (IdEvidence::SharedByEvents, _) => (
                ID,
                &self.generic_id,
                "has the same value for different events, so it is probably another ID, such as \
                 the user's",
            ),
            (IdEvidence::OnePerAttribute, _) => (
                ID,
                &self.generic_id,
                "has a different value for each attribute of an event, so it is probably the \
                 attribute's ID",
            ),
            (_, NameEvidence::NotEvents) => (
                NAME,
                &self.generic_name,
                "contains no event names, so it is probably another name, such as the user's or \
                 the attribute's",
            ),
            _ => return Ok(()),
        };
        let cause = format!("`{}` {evidence}", header.as_deref().unwrap_or_default());
        let field = headers(field)[0];
        let fix =
            Message::from(format!("add the field {field} to the export, or if this is it, pass "))
                + Setting::Column { header: header.clone(), field: Some(field.to_owned()) };
        Err(Refusal::new(ErrorKind::AmbiguousColumns, cause, fix))
    }

    /// The messages about a missing time or user. A file without event names has only attributes,
    /// and those two are then expected in another file.
    pub fn lacks(&self) -> impl Iterator<Item = Message> {
        // `event.user_id` is hidden in the Explore, so people export `user.id`.
        let user = headers(USER).last().unwrap_or(&"");
        [(CREATED, "time", headers(CREATED)[0]), (USER, "user", user)]
            .into_iter()
            .filter(|(field, ..)| self.has(NAME) && !self.has(*field))
            .map(|(_, what, field)| {
                Message::from(format!(
                    "no column contains the {what}; add the field {field} to the export, or name a \
                     renamed column with "
                )) + Setting::Column { header: None, field: Some(field.to_owned()) }
            })
    }
}
