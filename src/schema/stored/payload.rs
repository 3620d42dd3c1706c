//! Serde support for [`Payload`], and for the struct of each event type.
//!
//! These types have no `extra`, so a value that does not fit a field is an error rather than being
//! dropped.

use std::fmt;

use serde::de::{DeserializeSeed, Error, MapAccess, Visitor};
use serde::ser::SerializeMap;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::ATTRIBUTES;
use super::as_text::{CowStr, EachAttribute};
use super::write::AttributeMap;
use crate::catalogue::NAME;
use crate::generated::COMMON;
use crate::schema::text::Shown;
use crate::schema::value::slot::Fields;
use crate::{Entry, EventKind, EventType, Payload};

pub(crate) fn serialize_type<T: EventType, S: Serializer>(
    fields: &T,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    let names = T::KIND.field_names().enumerate();
    let fields: &dyn Fields = fields;
    serializer
        .collect_map(names.filter_map(|(position, name)| Some((name, fields.value(position)?))))
}

pub(crate) fn deserialize_type<'de, T: EventType, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<T, D::Error> {
    let (mut fields, mut values) = (T::default(), Vec::new());
    let visit = |name: &str, text: &str| values.push(Entry::new(name, text));
    EachAttribute { text: &mut String::new(), visit }.deserialize(deserializer)?;
    fill(Some(T::KIND), &mut fields, &values).map_err(Error::custom)?;
    Ok(fields)
}

impl Serialize for Payload {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(Some(2))?;
        map.serialize_entry(COMMON[NAME].name, &self.name())?;
        map.serialize_entry(ATTRIBUTES, &AttributeMap(self))?;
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
        let (mut name, mut values) = (None, Vec::new());
        while let Some(CowStr(key)) = map.next_key()? {
            match &*key {
                "name" if name.is_some() => return Err(Error::duplicate_field("name")),
                "name" => name = Some(map.next_value::<CowStr<'de>>()?.0),
                ATTRIBUTES => {
                    let visit = |name: &str, text: &str| values.push(Entry::new(name, text));
                    map.next_value_seed(EachAttribute { text: &mut String::new(), visit })?
                }
                other => return Err(Error::unknown_field(other, &["name", ATTRIBUTES])),
            }
        }
        let mut payload = Payload::from_name(&name.ok_or_else(|| Error::missing_field("name"))?);
        fill(payload.kind(), payload.fields_mut(), &values).map_err(Error::custom)?;
        Ok(payload)
    }
}

/// Parses the text of each named value into its field.
fn fill(kind: Option<EventKind>, fields: &mut dyn Fields, values: &[Entry]) -> Result<(), String> {
    for Entry { name, value } in values {
        // Leave the value out of the message, because it may be a secret.
        let problem = match kind.and_then(|kind| kind.field_position(name)) {
            Some(position) if fields.offer(position, value) => continue,
            Some(_) => "has an invalid value, or two different values",
            None => "is not an attribute of this event",
        };
        return Err(format!(
            "`{}` {problem}; deserialize an `Event` instead, which keeps such values",
            Shown(name)
        ));
    }
    Ok(())
}
