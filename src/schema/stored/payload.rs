//! Serde support for [`Payload`], and for the struct of each event type.
//!
//! These types have no `extra`, so a value that does not fit a field is an error rather than being
//! dropped.

use std::fmt;

use serde::de::{Error, MapAccess, Visitor};
use serde::ser::SerializeMap;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::ATTRIBUTES;
use super::as_text::{AsText, CowStr};
use super::write::AttributeMap;
use crate::catalogue::NAME;
use crate::generated::COMMON;
use crate::schema::text::Shown;
use crate::schema::value::slot::Fields;
use crate::{EventKind, EventType, Payload};

pub(crate) fn serialize_type<T: EventType, S: Serializer>(
    fields: &T,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    AttributeMap { kind: Some(T::KIND), fields, with_name_parts: true }.serialize(serializer)
}

pub(crate) fn deserialize_type<'de, T: EventType, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<T, D::Error> {
    let mut fields = T::default();
    AttributeTexts::deserialize(deserializer)?
        .fill(Some(T::KIND), &mut fields)
        .map_err(Error::custom)?;
    Ok(fields)
}

impl Serialize for Payload {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(Some(2))?;
        map.serialize_entry(COMMON[NAME].name, &self.name())?;
        map.serialize_entry(
            ATTRIBUTES,
            &AttributeMap { kind: self.kind(), fields: self.fields(), with_name_parts: false },
        )?;
        map.end()
    }
}

impl<'de> Deserialize<'de> for Payload {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(PayloadVisitor)
    }
}

struct PayloadVisitor;

impl<'de> Visitor<'de> for PayloadVisitor {
    type Value = Payload;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a map with `name` and `attributes`")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Payload, A::Error> {
        let (mut name, mut texts) = (None, AttributeTexts::default());
        while let Some(CowStr(key)) = map.next_key()? {
            match &*key {
                "name" if name.is_some() => return Err(Error::duplicate_field("name")),
                "name" => name = Some(map.next_value::<CowStr<'de>>()?.0),
                ATTRIBUTES => texts.0.extend(map.next_value::<AttributeTexts>()?.0),
                other => return Err(Error::unknown_field(other, &["name", ATTRIBUTES])),
            }
        }
        let mut payload = Payload::from_name(&name.ok_or_else(|| Error::missing_field("name"))?);
        texts.fill(payload.kind(), payload.fields_mut()).map_err(Error::custom)?;
        Ok(payload)
    }
}

/// The name and text of each attribute in a map.
#[derive(Default)]
struct AttributeTexts(Vec<(String, String)>);

impl AttributeTexts {
    /// Parses each value into its field. The parts of a templated event name come after the
    /// attributes.
    fn fill(self, kind: Option<EventKind>, fields: &mut dyn Fields) -> Result<(), String> {
        let position = |name: &str| {
            let part = || kind?.info().template?.parts.iter().position(|part| *part == name);
            kind?.position(name).or_else(|| Some(kind?.attributes().len() + part()?))
        };
        for (name, text) in self.0 {
            // Leave the value out of the message, because it may be a secret.
            let problem = match position(&name) {
                Some(position) if fields.offer(position, &text) => continue,
                Some(_) => "has an invalid value, or two different values",
                None => "is not an attribute of this event",
            };
            return Err(format!(
                "`{}` {problem}; deserialize an `Event` instead, which keeps such values",
                Shown(&name)
            ));
        }
        Ok(())
    }
}

impl<'de> Deserialize<'de> for AttributeTexts {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self::default())
    }
}

impl<'de> Visitor<'de> for AttributeTexts {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a map of attributes")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some(CowStr(name)) = map.next_key()? {
            let mut text = String::new();
            map.next_value_seed(AsText::replacing(&mut text))?;
            self.0.push((name.into_owned(), text));
        }
        Ok(self)
    }
}
