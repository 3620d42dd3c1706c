//! `Display` and `Debug` for events. `Debug` looks derived, but neither shows a secret.

use std::fmt::{self, Debug, Display, Formatter, Write};

use crate::generated::COMMON;
use crate::schema::event::redact::is_secret_name;
use crate::schema::shared::invisible::json_string;
use crate::schema::text::printable;
use crate::schema::value::slot::Fields;
use crate::{Entry, Event, EventKind, Payload, REDACTED, Value};

/// Writes the name and the attributes on one line, with secrets masked: `enter_sudo
/// target_user_id=7 session_id="[redacted]"`.
///
/// The output is for people to read, and its layout may change between releases.
impl Display for Event {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let typed = self
            .attributes()
            .map(|(attribute, value)| (attribute.name, attribute.is_secret(), value));
        let extra = self
            .extra
            .iter()
            .map(|entry| (&*entry.name, is_secret_name(&entry.name), Value::Text(&entry.value)));
        let mut line = self.name().into_owned();
        for (name, is_secret, value) in typed.chain(extra) {
            match if is_secret { Value::Text(REDACTED) } else { value } {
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
    let attributes =
        kind.attributes().iter().map(|attribute| (attribute.rust_name, attribute.is_secret()));
    let parts = kind
        .info()
        .template
        .map_or(&[][..], |template| template.fields)
        .iter()
        .map(|part| (*part, false));
    let mut shown = f.debug_struct(kind.rust_name());
    for (position, (name, is_secret)) in attributes.chain(parts).enumerate() {
        match fields.slot(position) {
            Some(slot) if is_secret => shown.field(name, &slot.get().map(|_| REDACTED)),
            Some(slot) => shown.field(name, &slot.debug()),
            None => continue,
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
        let value = if is_secret_name(&self.name) { REDACTED } else { &self.value };
        f.debug_struct("Entry").field("name", &self.name).field("value", &value).finish()
    }
}
