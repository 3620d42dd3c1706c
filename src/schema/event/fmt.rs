//! `Display` and `Debug` for events. `Debug` looks derived, but neither shows a secret.

use std::fmt::{self, Debug, Display, Formatter, Write};

use crate::generated::COMMON;
use crate::schema::shared::invisible::json_string;
use crate::schema::text::printable;
use crate::schema::value::slot::Fields;
use crate::{Entry, Event, EventKind, Payload, Value};

/// Writes the name and the attributes on one line, with secrets masked: `enter_sudo
/// target_user_id=7 session_id="[redacted]"`.
///
/// The output is for people to read, and its layout may change between releases.
impl Display for Event {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let mut event = self.clone();
        event.mask_secrets();
        let typed = event.attributes().map(|(attribute, value)| (attribute.name, value));
        let extra = event.extra.iter().map(|entry| (&*entry.name, Value::Text(&entry.value)));
        let mut line = self.name().into_owned();
        for (name, value) in typed.chain(extra) {
            match value {
                Value::Text(text) => write!(line, " {name}={}", json_string(text))?,
                other => write!(line, " {name}={other}")?,
            }
        }
        f.pad(&printable(line))
    }
}

/// Implements `Debug` for every event struct.
pub(crate) fn debug_struct(
    kind: EventKind,
    fields: &dyn Fields,
    f: &mut Formatter<'_>,
) -> fmt::Result {
    let mut shown = f.debug_struct(kind.rust_name());
    for (position, name) in kind.rust_field_names().enumerate() {
        let Some(slot) = fields.slot(position) else { continue };
        match kind.attributes().get(position).and_then(|it| it.masked(&slot.get()?)) {
            Some(masked) => shown.field(name, &Some(masked)),
            None => shown.field(name, &slot.debug()),
        };
    }
    shown.finish()
}

impl Debug for Event {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let mut shown = f.debug_struct("Event");
        shown.field("id", &self.id);
        for (position, attribute) in COMMON.iter().enumerate() {
            if let Some(slot) = self.slot(position) {
                shown.field(attribute.rust_name, &slot.debug());
            }
        }
        shown
            .field("payload", &self.payload)
            .field("extra", &self.extra)
            .field("context", &self.context)
            .finish()
    }
}

impl Debug for Payload {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match (self, self.kind()) {
            (Self::Unknown(unknown), _) => unknown.fmt(f),
            (_, kind) => kind.map_or(Ok(()), |kind| debug_struct(kind, self.fields(), f)),
        }
    }
}

impl Debug for Entry {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.debug_struct("Entry").field("name", &self.name).field("value", &self.masked()).finish()
    }
}
