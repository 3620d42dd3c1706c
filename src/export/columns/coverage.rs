//! Which fields a document has columns for, and what is to be said of those that it lacks.

use super::advice;
use super::fields::{ATTRIBUTE_NAME, ATTRIBUTE_VALUE, Claim, FIELDS, headers};
use super::sample::NameEvidence;
use crate::advice::Message;
use crate::catalogue::{CREATED, ID, NAME, USER};
use crate::export::base::{ErrorKind, NoticeKind, Refusal};

/// Enough for advice to choose from.
const MOST_SPARE_HEADERS: usize = 50;

/// The columns of one header, or of all the rows of a document, since rows of JSON may leave out
/// empty cells.
#[derive(Clone, Default, PartialEq)]
pub struct Coverage {
    fields: [bool; FIELDS],
    /// Whether any header says that it is an event's.
    pub is_qualified: bool,
    /// The headers of the ID and the name, if they name no view.
    pub bare_id: Option<String>,
    pub bare_name: Option<String>,
    spare: Vec<Spare>,
}

/// A column that holds no field, as far as its header says.
#[derive(Clone)]
pub struct Spare {
    pub header: String,
    /// For each missing field, whether the column's values could be that field's.
    pub could_hold: [bool; FIELDS],
}

/// A header that is repeated further down equals the first one, whatever rows follow it.
impl PartialEq for Spare {
    fn eq(&self, other: &Self) -> bool {
        self.header == other.header
    }
}

impl Coverage {
    pub fn new(
        winners: [Option<(Claim, &str)>; FIELDS],
        spare: impl Iterator<Item = Spare>,
    ) -> Self {
        let bare = |field: usize| {
            winners[field]
                .filter(|(claim, _)| !claim.is_qualified())
                .map(|(_, header)| header.to_owned())
        };
        Self {
            fields: winners.map(|winner| winner.is_some()),
            is_qualified: winners.iter().flatten().any(|(claim, _)| claim.is_qualified()),
            bare_id: bare(ID),
            bare_name: bare(NAME),
            spare: spare.take(MOST_SPARE_HEADERS).collect(),
        }
    }

    pub fn add(&mut self, other: &Self) {
        self.fields = std::array::from_fn(|field| self.fields[field] || other.fields[field]);
        self.is_qualified |= other.is_qualified;
        self.bare_id = self.bare_id.take().or_else(|| other.bare_id.clone());
        self.bare_name = self.bare_name.take().or_else(|| other.bare_name.clone());
        for spare in &other.spare {
            if let Some(known) = self.spare.iter_mut().find(|known| *known == spare) {
                known.could_hold =
                    std::array::from_fn(|field| known.could_hold[field] || spare.could_hold[field]);
            } else if self.spare.len() < MOST_SPARE_HEADERS {
                self.spare.push(spare.clone());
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

    /// Whether these can only be the columns of rows.
    pub fn is_rows(&self) -> bool {
        self.has(ID) && (self.is_qualified || self.has(NAME) || self.has(ATTRIBUTE_NAME))
    }

    /// Refuses columns that make no events, or that would pair no value with its name.
    pub fn check(&self) -> Result<(), Refusal> {
        match (self.has(ID), self.has(ATTRIBUTE_NAME), self.has(ATTRIBUTE_VALUE)) {
            (false, _, _) => Err(self.no_id()),
            (_, false, true) => Err(self.missing("the attribute's name", ATTRIBUTE_NAME)),
            (_, true, false) => Err(self.missing("the attribute's value", ATTRIBUTE_VALUE)),
            _ => Ok(()),
        }
    }

    /// A count of events by name or by day is no list of them, and may be skipped.
    pub fn no_id(&self) -> Refusal {
        let lists_events =
            self.is_qualified && self.has(NAME) && (self.has(CREATED) || self.has(ATTRIBUTE_VALUE));
        self.missing("the event's ID, so rows cannot be grouped", ID).skippable_if(!lists_events)
    }

    pub fn no_name(&self) -> Refusal {
        let mut fix = self.supply(NAME);
        if !self.spare.iter().any(|spare| spare.could_hold[NAME]) {
            if !self.is_qualified {
                return advice::no_events(ErrorKind::MissingColumn, advice::NO_NAME_COLUMN);
            }
            if self.has(ATTRIBUTE_NAME) {
                fix = fix + ", or pass the file of the events too";
            }
        }
        Refusal::new(ErrorKind::MissingColumn, advice::NO_NAME_COLUMN, fix)
    }

    /// Advice on how to supply the missing `field`.
    fn supply(&self, field: usize) -> Message {
        let candidates = self.spare.iter().filter(|spare| spare.could_hold[field]);
        let headers: Vec<&str> = candidates.map(|spare| spare.header.as_str()).collect();
        advice::supply(field, &headers)
    }

    fn missing(&self, what: &str, field: usize) -> Refusal {
        Refusal::new(
            ErrorKind::MissingColumn,
            format!("no column holds {what}"),
            self.supply(field),
        )
    }

    /// What is worth saying of columns that were read all the same.
    pub fn notices(&self, ids_repeat: bool, names: NameEvidence) -> Vec<(NoticeKind, Message)> {
        let mut notices = Vec::new();
        // Without a name these are attributes alone, and the rest is in another file.
        for (field, what) in [(CREATED, "time"), (USER, "user")] {
            if self.has(NAME) && !self.has(field) {
                let fix = self.supply(field);
                notices.push((
                    NoticeKind::MissingColumn,
                    Message::from(format!("no column holds the {what}; ")) + fix,
                ));
            }
        }
        if let Some(header) = self.bare_id.as_ref().filter(|_| ids_repeat) {
            let cause = format!(
                "different events share a value of `{header}`, so it is probably another \
                 view's, such as the user's"
            );
            notices.push((
                NoticeKind::DoubtfulColumn,
                format!("{cause}; add the field {} to the export", headers(ID)[0]).into(),
            ));
        }
        if let Some(header) = self.bare_name.as_ref().filter(|_| names == NameEvidence::Foreign) {
            let cause = format!(
                "`{header}` holds no event's name, so it is probably another view's, such as \
                 the user's or the attribute's"
            );
            notices.push((
                NoticeKind::DoubtfulColumn,
                format!("{cause}; add the field {} to the export", headers(NAME)[0]).into(),
            ));
        }
        notices
    }
}
