//! What validation reports.

use std::fmt;

use serde::ser::{Serialize, SerializeStruct, Serializer};

use super::code::{Code, Level};
use crate::advice::{Message, Setting};
use crate::catalogue::Type;
use crate::text::Shown;
use crate::types::EventId;
use crate::{Event, EventKind, Location, REDACTED, spelling};

/// Something wrong or surprising in an event, a row or an archive. The value in question is never dropped.
///
/// It displays on one line that is safe for a terminal, and never holds a secret. It serializes as
/// `looker-events check --format json` prints it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Finding {
    pub(crate) code: Code,
    pub(crate) event_id: Option<EventId>,
    pub(crate) event: Option<String>,
    pub(crate) attribute: Option<String>,
    pub(crate) found: Option<String>,
    pub(crate) expected: Message,
    pub(crate) location: Option<Location>,
}

impl Finding {
    pub(crate) fn new(code: Code, event: &Event, expected: impl Into<Message>) -> Self {
        let (event_id, event) = (Some(event.id), Some(event.name().into_owned()));
        Self {
            code,
            event_id,
            event,
            attribute: None,
            found: None,
            expected: expected.into(),
            location: None,
        }
    }

    /// The same finding, with every value or row that it quotes masked.
    #[must_use]
    pub fn redacted(self) -> Self {
        match self.code {
            // These hold only IDs and times.
            Code::Hole | Code::DamagedFile => self,
            // This one expects the first of the two values, and quotes it.
            Code::ConflictingAttribute => Self {
                found: Some(REDACTED.to_owned()),
                expected: format!("only `{REDACTED}`").into(),
                ..self
            },
            _ => Self { found: self.found.map(|_| REDACTED.to_owned()), ..self },
        }
    }

    /// The same finding, with each [`Setting`] in its advice named by `name` instead of by a method.
    #[must_use]
    pub fn with_setting_names(mut self, name: impl Fn(&Setting) -> String) -> Self {
        self.expected.rename_settings(name);
        self
    }

    /// Which kind of finding this is.
    pub fn code(&self) -> Code {
        self.code
    }

    /// How serious it is.
    pub fn level(&self) -> Level {
        self.code.level()
    }

    /// The event's ID. An unreadable row may have none.
    pub fn event_id(&self) -> Option<EventId> {
        self.event_id
    }

    /// The event's name. An unreadable row has none.
    pub fn event_name(&self) -> Option<&str> {
        self.event.as_deref()
    }

    /// The attribute concerned. A common one goes by its Looker field, such as `event.user_id`.
    pub fn attribute(&self) -> Option<&str> {
        self.attribute.as_deref()
    }

    /// The value or row at fault, in full, with any secret masked.
    pub fn found(&self) -> Option<&str> {
        self.found.as_deref()
    }

    /// What was expected instead, in words.
    pub fn expected(&self) -> &str {
        self.expected.as_str()
    }

    /// For an unknown name or value, the known one that is nearest.
    pub fn suggestion(&self) -> Option<&str> {
        // Worked out on demand, because most findings of a large file are only counted.
        let kind = || EventKind::from_name(self.event_name()?);
        match self.code {
            Code::UnknownEvent => EventKind::nearest_name(self.event_name()?),
            Code::UnknownAttribute => spelling::nearest(
                self.attribute()?,
                kind()?.attributes().iter().map(|own| own.name),
            ),
            Code::UnknownValue if self.found() == Some(REDACTED) => None,
            Code::UnknownValue => match kind()?.attribute(self.attribute()?)?.ty.item() {
                Type::Enum(named) => spelling::nearest(self.found()?, named.values.iter().copied()),
                _ => None,
            },
            _ => None,
        }
    }

    /// Where it is, if the event came from an export.
    pub fn location(&self) -> Option<&Location> {
        self.location.as_ref()
    }

    /// The finding in words, without its location, level and code. The wording may change between
    /// releases.
    pub fn message(&self) -> String {
        let subject = match (self.event_id, self.event_name()) {
            (Some(id), Some(name)) => format!("event {id} ({}): ", Shown(name)),
            _ => String::new(),
        };
        let attribute = Shown(self.attribute().unwrap_or_default());
        let found = Shown(self.found().unwrap_or_default());
        let expected = Shown(self.expected());
        let statement = match self.code {
            Code::InvalidValue | Code::UnknownValue | Code::Inconsistent => {
                format!("`{attribute}` is `{found}`")
            }
            Code::ConflictingAttribute => format!("`{attribute}` is also `{found}`"),
            Code::DuplicateId => format!("the ID is also that of {found}"),
            Code::UnreadableRow => format!("cannot read the row `{found}`"),
            Code::Hole | Code::DamagedFile => return found.to_string(),
            Code::UnknownEvent => "the event is unknown".to_owned(),
            Code::UnknownAttribute if self.attribute() == Some("") => {
                "a value has no attribute name".to_owned()
            }
            Code::UnknownAttribute => format!("`{attribute}` is unknown"),
            Code::MissingAttribute => format!("`{attribute}` has no value"),
        };
        let suggestion = self.suggestion().map(|near| format!("; did you mean `{}`?", Shown(near)));
        format!("{subject}{statement}; expected {expected}{}", suggestion.unwrap_or_default())
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(location) = &self.location {
            write!(f, "{location}: ")?;
        }
        write!(f, "{}[{}]: {}", self.level(), self.code, self.message())
    }
}

impl Serialize for Finding {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut record = serializer.serialize_struct("Finding", 11)?;
        record.serialize_field("code", self.code.as_str())?;
        record.serialize_field("level", self.level().as_str())?;
        record.serialize_field("event_id", &self.event_id)?;
        record.serialize_field("event", &self.event)?;
        record.serialize_field("attribute", &self.attribute)?;
        record.serialize_field("message", &self.message())?;
        record.serialize_field("found", &self.found)?;
        record.serialize_field("expected", self.expected())?;
        record.serialize_field("file", &self.location().map(Location::file))?;
        record.serialize_field("line", &self.location().and_then(Location::line))?;
        record.serialize_field("row", &self.location().and_then(Location::row))?;
        record.end()
    }
}
