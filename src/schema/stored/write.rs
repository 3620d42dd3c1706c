//! Serializes an `Event`.

use serde::ser::{Serialize, SerializeMap, Serializer};

use super::{ATTRIBUTES, CONTEXT, EXTRA};
use crate::catalogue::{ID, NAME};
use crate::generated::COMMON;
use crate::{Entry, Event, Payload};

impl Serialize for Event {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let lists = [(EXTRA, &self.extra), (CONTEXT, &self.context)]
            .into_iter()
            .filter(|(_, list)| !list.is_empty());
        let mut map = serializer.serialize_map(Some(COMMON.len() + 1 + lists.clone().count()))?;
        for (position, attribute) in COMMON.iter().enumerate() {
            match position {
                ID => map.serialize_entry(attribute.name, &self.id.get())?,
                NAME => map.serialize_entry(attribute.name, &self.name())?,
                _ => map.serialize_entry(attribute.name, &self.common(position))?,
            }
        }
        map.serialize_entry(ATTRIBUTES, &AttributeMap(&self.payload))?;
        for (key, list) in lists {
            map.serialize_entry(key, list)?;
        }
        map.end()
    }
}

/// Serializes the attributes that have a value, keyed by their Looker names.
pub(super) struct AttributeMap<'a>(pub &'a Payload);

impl Serialize for AttributeMap<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer
            .collect_map(self.0.attributes().map(|(attribute, value)| (attribute.name, value)))
    }
}

impl Serialize for Entry {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map([("name", &self.name), ("value", &self.value)])
    }
}
