//! Masks sensitive values.

use std::sync::LazyLock;

use super::entry::remove_repeats;
use crate::catalogue::template;
use crate::generated::SECRET_WORDS;
use crate::schema::shared::secrets;
use crate::{Event, EventKind, REDACTED, Value};

impl Event {
    /// Returns whether the event has an unmasked value that is labelled
    /// [secret](crate::catalogue::Sensitivity::Secret), or that is in `extra` under a name that
    /// looks like a secret's.
    pub fn has_secret(&self) -> bool {
        let own = self.kind().map_or(&[][..], EventKind::attributes).iter().enumerate();
        let mut fields = own
            .filter(|(_, it)| it.is_secret())
            .filter_map(|(at, _)| self.payload.fields().value(at));
        fields.any(|value| value != Value::Text(REDACTED))
            || self.extra.iter().any(|entry| entry.value != REDACTED && is_secret_name(&entry.name))
    }

    /// Masks every [sensitive](crate::catalogue::Sensitivity) attribute, and every value in `extra`
    /// and `context`.
    ///
    /// Text becomes [`REDACTED`]. A field that cannot hold text, such as an IP address, becomes
    /// `None`, and the mask goes to `extra`. That way, no invented value can be mistaken for a real
    /// one. Masks raise no findings.
    ///
    /// ```
    /// # use looker_events::{Entry, EventKind, REDACTED};
    /// let mut event = EventKind::Login.example();
    /// event.redact();
    /// assert_eq!(event.attribute("ip"), None);
    /// assert_eq!(event.extra, [Entry::new("ip", REDACTED)]);
    /// assert!(event.validate().is_empty());
    /// ```
    pub fn redact(&mut self) {
        let extra = std::mem::take(&mut self.extra);
        for (position, attribute) in
            self.kind().map_or(&[][..], EventKind::attributes).iter().enumerate()
        {
            if attribute.sensitivity.is_some()
                && let Some(slot) = self.payload.fields_mut().slot_mut(position)
                && slot.get().is_some()
            {
                slot.clear();
                self.add_text(attribute.name, REDACTED);
            }
        }
        for entry in extra {
            self.add_text(&entry.name, REDACTED);
        }
        for entry in &mut self.context {
            entry.value = REDACTED.to_owned();
        }
        remove_repeats(&mut self.extra);
        remove_repeats(&mut self.context);
    }
}

/// The names of the secret attributes of all events, for text whose event is not known.
static SECRET_NAMES: LazyLock<Vec<&str>> = LazyLock::new(|| {
    let mut names = Vec::new();
    for kind in EventKind::ALL {
        for secret in kind.attributes().iter().filter(|attribute| attribute.is_secret()) {
            names.extend_from_slice(secret.aliases);
            names.push(secret.name);
        }
    }
    names
});

/// Returns the name of a secret attribute that occurs in `text` as a whole word, ignoring case.
pub(crate) fn secret_named_in(text: &str) -> Option<&'static str> {
    secrets::find_name(text, &SECRET_NAMES)
}

/// Returns whether an entry of `extra` called `name` could be a secret, in any event.
pub(crate) fn is_secret_name(name: &str) -> bool {
    static TEMPLATES: LazyLock<Vec<&[&str]>> = LazyLock::new(|| {
        let mut templates = Vec::new();
        for kind in EventKind::ALL {
            for (fixed, attribute) in kind.info().attribute_templates {
                if attribute.is_secret() {
                    templates.push(*fixed);
                }
            }
        }
        templates
    });
    secret_named_in(name).is_some()
        || secrets::has_word(name, SECRET_WORDS)
        || TEMPLATES.iter().any(|fixed| template::gaps(fixed, name).is_some())
}
