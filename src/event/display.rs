//! An event on one line.

use std::fmt::{self, Display, Formatter, Write};

use crate::event::redact::is_secret_name;
use crate::invisible::json_string;
use crate::text::printable;
use crate::{Event, REDACTED, Value};

/// The name and the attributes on one line, without secrets:
/// `enter_sudo target_user_id=7 session_id="[redacted]"`.
///
/// It is for people, and its layout may change between releases.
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
