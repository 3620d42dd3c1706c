//! A problem found by validation, and its message.

use std::fmt;

use serde::ser::{Serialize, SerializeStruct, Serializer};

use super::code::{Code, Level};
use crate::catalogue::Type;
use crate::schema::advice::{Message, Setting};
use crate::schema::shared::spelling;
use crate::schema::text::Shown;
use crate::types::EventId;
use crate::{Event, EventKind, Location, REDACTED};

/// A problem in an event, a row or an archive. Reporting a value as a finding never removes it from
/// the event.
///
/// `Display` writes one line that is safe to print to a terminal, and secrets are always masked.
/// `Serialize` writes the object that `looker-events check --format json` prints.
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

    /// Masks every value or row that the finding quotes.
    #[must_use]
    pub fn redacted(self) -> Self {
        match self.code {
            // These quote only IDs and times.
            Code::Hole | Code::DamagedFile => self,
            // Here `expected` quotes the first of the two conflicting values.
            Code::ConflictingAttribute => Self {
                found: Some(REDACTED.to_owned()),
                expected: format!("only `{REDACTED}`").into(),
                ..self
            },
            _ => Self { found: self.found.map(|_| REDACTED.to_owned()), ..self },
        }
    }

    /// Rewrites each [`Setting`] that the finding mentions with `name`. By default a setting is
    /// shown as the method that sets it.
    #[must_use]
    pub fn with_setting_names(mut self, name: impl Fn(&Setting) -> String) -> Self {
        self.expected.rename_settings(name);
        self
    }

    /// The kind of finding.
    pub fn code(&self) -> Code {
        self.code
    }

    /// The severity, which depends only on the [code](Self::code).
    pub fn level(&self) -> Level {
        self.code.level()
    }

    /// The event's ID. This is `None` for a finding about an archive, and may be for an unreadable
    /// row.
    pub fn event_id(&self) -> Option<EventId> {
        self.event_id
    }

    /// The event's name. This is `None` for an unreadable row or a finding about an archive.
    pub fn event_name(&self) -> Option<&str> {
        self.event.as_deref()
    }

    /// The name of the attribute concerned. A common attribute is named by its Looker field, such
    /// as `event.user_id`.
    pub fn attribute(&self) -> Option<&str> {
        self.attribute.as_deref()
    }

    /// The offending value or row, untruncated, with any secret masked.
    pub fn found(&self) -> Option<&str> {
        self.found.as_deref()
    }

    /// A description of what was expected instead.
    pub fn expected(&self) -> &str {
        self.expected.as_str()
    }

    /// For an unknown name or value, the closest known one, if it looks like a typo.
    pub fn suggestion(&self) -> Option<&str> {
        // Computed on demand, because most findings in a large file are only counted.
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

    /// The location in the input, if the finding came from reading a file or stream.
    pub fn location(&self) -> Option<&Location> {
        self.location.as_ref()
    }

    /// The message, without the location, level and code. Its wording may change between releases.
    pub fn message(&self) -> String {
        let subject = match (self.event_id, self.event_name()) {
            (Some(id), Some(name)) => format!("event {id} ({}): ", Shown(name)),
            _ => String::new(),
        };
        let attribute = Shown(self.attribute().unwrap_or_default());
        let found = Shown(self.found().unwrap_or_default());
        let expected = Shown(self.expected());
        let statement = match self.code {
            Code::InvalidValue
            | Code::UnknownValue
            | Code::Inconsistent
            | Code::OutOfRange
            | Code::PatternMismatch => {
                format!("`{attribute}` is `{found}`")
            }
            Code::ConflictingAttribute => format!("`{attribute}` is also `{found}`"),
            Code::DuplicateId => format!("the same ID is used by {found}"),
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
