//! Masks sensitive values.

use std::borrow::Cow;

use super::entry::remove_repeats;
use crate::catalogue::{Attribute, Type};
use crate::schema::text::secrets::{has_url, is_secret_name, mask_urls};
use crate::{Entry, Event, EventKind, REDACTED, Value};

impl Event {
    /// Returns whether [`mask_secrets`](Self::mask_secrets) would change the event.
    pub fn has_secret(&self) -> bool {
        self.maskable_fields().any(|(_, attribute, value)| attribute.masked(&value).is_some())
            || self.extra.iter().chain(&self.context).any(|it| it.masked() != it.value)
    }

    /// Masks the event's secrets, as `log` does, and keeps its personal data.
    ///
    /// A secret is an attribute that is labelled [secret](crate::catalogue::Sensitivity::Secret),
    /// an entry of `extra` or `context` that is named like one, or the credentials in a URL.
    ///
    /// ```
    /// # use looker_events::EventKind;
    /// let mut event = EventKind::Login.example().with_attribute("via", "https://ana:pw@example.com");
    /// event.mask_secrets();
    /// assert_eq!(event.extra[0].value, "https://[redacted]@example.com");
    /// assert!(event.attribute("ip").is_some());
    /// ```
    pub fn mask_secrets(&mut self) {
        self.replace_fields(Attribute::masked);
        for entry in self.extra.iter_mut().chain(&mut self.context) {
            if entry.masked() != entry.value {
                entry.value = entry.masked().into_owned();
            }
        }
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
        self.replace_fields(|attribute, value| match attribute.sensitivity {
            Some(_) => Some(REDACTED.to_owned()),
            None => attribute.masked(value),
        });
        for entry in extra {
            self.add_text(&entry.name, REDACTED);
        }
        for entry in &mut self.context {
            entry.value = REDACTED.to_owned();
        }
        remove_repeats(&mut self.extra);
        remove_repeats(&mut self.context);
    }

    /// Replaces each field for which `replacement` returns text.
    fn replace_fields(&mut self, replacement: impl Fn(&Attribute, &Value<'_>) -> Option<String>) {
        let replace = |(position, attribute, value): (usize, &'static Attribute, Value<'_>)| {
            Some((attribute.name, position, replacement(attribute, &value)?))
        };
        let texts: Vec<_> = self.maskable_fields().filter_map(replace).collect();
        for (name, position, text) in texts {
            self.payload.fields_mut().clear(position);
            self.add_text_at(Some(position), name, &text);
        }
    }

    /// The position, attribute and value of each field that has a label or holds text. Building a
    /// value is the costly part of masking, and no other field can have a secret.
    fn maskable_fields(&self) -> impl Iterator<Item = (usize, &'static Attribute, Value<'_>)> {
        let attributes = self.kind().map_or(&[][..], EventKind::attributes).iter().enumerate();
        let maskable = attributes.filter(|(_, it)| {
            it.sensitivity.is_some()
                || matches!(it.ty.item(), Type::Text | Type::TextId(_) | Type::Enum(_))
        });
        let fields = self.payload.fields();
        maskable.filter_map(|(position, it)| Some((position, it, fields.value(position)?)))
    }
}

impl Attribute {
    /// Returns the text to show in place of `value`, if the value has a secret.
    pub(crate) fn masked(&self, value: &Value<'_>) -> Option<String> {
        if self.is_secret() {
            return (*value != Value::Text(REDACTED)).then(|| REDACTED.to_owned());
        }
        let mut texts = value.items().iter().filter_map(Value::as_str);
        texts
            .any(|text| has_url(text) && mask_urls(text) != text)
            .then(|| mask_urls(&value.to_string()).into())
    }
}

impl Entry {
    /// Returns the value without any secret.
    pub(crate) fn masked(&self) -> Cow<'_, str> {
        if is_secret_name(&self.name) { REDACTED.into() } else { mask_urls(&self.value) }
    }
}
