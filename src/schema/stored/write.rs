//! Serializes an `Event`.

use serde::ser::{Serialize, SerializeMap, Serializer};

use super::{ATTRIBUTES, CONTEXT, EXTRA};
use crate::catalogue::{ID, NAME};
use crate::generated::COMMON;
use crate::schema::value::slot::Fields;
use crate::{Entry, Event, EventKind};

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
        map.serialize_entry(
            ATTRIBUTES,
            &AttributeMap {
                kind: self.kind(),
                fields: self.payload.fields(),
                with_name_parts: false,
            },
        )?;
        for (key, list) in lists {
            map.serialize_entry(key, list)?;
        }
        map.end()
    }
}

/// Serializes the fields that have a value, keyed by their Looker names. `with_name_parts` adds the
/// variable parts of a templated event name.
pub(super) struct AttributeMap<'a> {
    pub kind: Option<EventKind>,
    pub fields: &'a dyn Fields,
    pub with_name_parts: bool,
}

impl Serialize for AttributeMap<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let own =
            self.kind.map_or(&[][..], EventKind::attributes).iter().map(|attribute| attribute.name);
        let template =
            self.kind.and_then(|kind| kind.info().template).filter(|_| self.with_name_parts);
        let names = own.chain(template.map_or(&[][..], |template| template.parts).iter().copied());
        serializer.collect_map(
            names
                .enumerate()
                .filter_map(|(position, name)| Some((name, self.fields.value(position)?))),
        )
    }
}

impl Serialize for Entry {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map([("name", &self.name), ("value", &self.value)])
    }
}
