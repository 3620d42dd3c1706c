//! Which fields a document has columns for, and what is to be said of those that it lacks.

use super::advice;
use super::fields::{ATTRIBUTE_NAME, ATTRIBUTE_VALUE, Claim, FIELDS, headers};
use crate::EventKind;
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
    /// The headers that no field took.
    spare: Vec<String>,
    /// The one of those under which an event's name has been seen.
    spare_with_names: Option<String>,
}

impl Coverage {
    pub fn new<'h>(
        winners: [Option<(Claim, &str)>; FIELDS],
        spare: impl Iterator<Item = &'h str>,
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
            spare: spare.take(MOST_SPARE_HEADERS).map(str::to_owned).collect(),
            spare_with_names: None,
        }
    }

    pub fn add(&mut self, other: &Self) {
        self.fields = std::array::from_fn(|field| self.fields[field] || other.fields[field]);
        self.is_qualified |= other.is_qualified;
        self.bare_id = self.bare_id.take().or_else(|| other.bare_id.clone());
        self.bare_name = self.bare_name.take().or_else(|| other.bare_name.clone());
        self.spare_with_names =
            self.spare_with_names.take().or_else(|| other.spare_with_names.clone());
        for header in &other.spare {
            if self.spare.len() < MOST_SPARE_HEADERS && !self.spare.contains(header) {
                self.spare.push(header.clone());
            }
        }
    }

    pub fn add_attribute_list(&mut self) {
        self.fields[ATTRIBUTE_NAME] = true;
        self.fields[ATTRIBUTE_VALUE] = true;
    }

    /// `cells` are those of the spare columns, each after its header.
    pub fn look_for_names<'c>(&mut self, mut cells: impl Iterator<Item = (&'c str, &'c str)>) {
        if self.spare_with_names.is_none() {
            let named = cells.find(|(_, cell)| EventKind::from_name(cell.trim()).is_some());
            self.spare_with_names = named.map(|(header, _)| header.to_owned());
        }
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
        const CAUSE: &str = "no column holds the event's name";
        let mut fix = advice::supply(NAME, self.spare_with_names.as_slice());
        if self.spare_with_names.is_none() && !self.is_qualified {
            return advice::no_events(ErrorKind::MissingColumn, CAUSE);
        }
        if self.spare_with_names.is_none() && self.has(ATTRIBUTE_NAME) {
            fix = fix + ", or pass the file of the events too";
        }
        Refusal::new(ErrorKind::MissingColumn, CAUSE, fix)
    }

    fn missing(&self, what: &str, field: usize) -> Refusal {
        Refusal::new(
            ErrorKind::MissingColumn,
            format!("no column holds {what}"),
            advice::supply(field, &self.spare),
        )
    }

    /// What is worth saying of columns that were read all the same.
    pub fn notices(&self, ids_repeat: bool, names: NameEvidence) -> Vec<(NoticeKind, Message)> {
        let mut notices = Vec::new();
        // Without a name these are attributes alone, and the rest is in another file.
        for (field, what) in [(CREATED, "time"), (USER, "user")] {
            if self.has(NAME) && !self.has(field) {
                let fix = advice::supply(field, &self.spare);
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

/// What the values of a bare `Name` column show. The greatest of them holds for the column.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum NameEvidence {
    /// They could be events that the catalogue lacks.
    #[default]
    None,
    /// One is a person's name, a title or an attribute.
    Foreign,
    /// One is an event's.
    Known,
}

impl NameEvidence {
    pub fn observe(&mut self, name: &str) {
        let is_attribute = || EventKind::ALL.iter().any(|kind| kind.attribute(name).is_some());
        let is_title =
            || name.contains(|character: char| character.is_uppercase() || character == ' ');
        match self {
            Self::Known => {}
            _ if EventKind::from_name(name).is_some() => *self = Self::Known,
            Self::None if is_title() || is_attribute() => *self = Self::Foreign,
            _ => {}
        }
    }
}
