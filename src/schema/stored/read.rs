//! Deserializes an `Event`. Keys may come in any order, and values that the catalogue does not list
//! are kept.

use std::fmt;

use serde::de::{Deserialize, Deserializer, Error, MapAccess, Visitor};

use super::as_text::{AsText, CowStr, EachAttribute};
use super::{ATTRIBUTES, CONTEXT, EXTRA};
use crate::catalogue::{ID, NAME};
use crate::generated::COMMON;
use crate::{Entry, Event, Payload, UnknownEvent};

impl<'de> Deserialize<'de> for Event {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(EventVisitor)
    }
}

struct EventVisitor;

impl<'de> Visitor<'de> for EventVisitor {
    type Value = Event;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a stored Looker event")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Event, A::Error> {
        // The event's type is unknown until its name is read, so any earlier attributes are held in
        // `extra` until then.
        let mut event = Event::new(0, Payload::Unknown(UnknownEvent::new("")));
        let (mut has_id, mut has_name) = (false, false);
        let mut extra = Vec::new();
        let mut text = String::with_capacity(128);

        while let Some(CowStr(key)) = map.next_key()? {
            match (COMMON.iter().position(|common| common.name == key), &*key) {
                (Some(ID), _) if has_id => return Err(Error::duplicate_field("id")),
                (Some(NAME), _) if has_name => return Err(Error::duplicate_field("name")),
                (Some(NAME), _) => {
                    let CowStr(name) = map.next_value()?;
                    (event.payload, has_name) = (Payload::from_name(&name), !name.is_empty());
                    for waiting in std::mem::take(&mut event.extra) {
                        event.add_kept(&waiting.name, &waiting.value);
                    }
                }
                (None, ATTRIBUTES) => {
                    let visit = |name: &str, text: &str| event.add_kept(name, text);
                    map.next_value_seed(EachAttribute { text: &mut text, visit })?
                }
                (None, EXTRA) => {
                    extra.extend(map.next_value::<Option<Vec<Entry>>>()?.unwrap_or_default())
                }
                (None, CONTEXT) => event
                    .context
                    .extend(map.next_value::<Option<Vec<Entry>>>()?.unwrap_or_default()),
                (position, _) => {
                    map.next_value_seed(AsText::replacing(&mut text))?;
                    match position {
                        Some(ID) => {
                            (event.id, has_id) = (text.parse().map_err(Error::custom)?, true)
                        }
                        Some(position) => event.add_common(position, &text),
                        None if text.is_empty() => {}
                        None => event.context.push(Entry::new(key, text.as_str())),
                    }
                }
            }
        }
        // Add these last, so that a conflicting value in `extra` cannot displace the one in
        // `attributes`.
        for entry in extra {
            event.add_kept(&entry.name, &entry.value);
        }
        match (has_id, has_name) {
            (false, _) => Err(Error::missing_field("id")),
            (_, false) => Err(Error::missing_field("name")),
            _ => Ok(event),
        }
    }
}

impl<'de> Deserialize<'de> for Entry {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let is_human_readable = deserializer.is_human_readable();
        deserializer.deserialize_map(EntryVisitor { is_human_readable })
    }
}

struct EntryVisitor {
    /// People may write a number for a value. A binary format may be unable to tell its type.
    is_human_readable: bool,
}

impl<'de> Visitor<'de> for EntryVisitor {
    type Value = Entry;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a map with `name` and `value`")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Entry, A::Error> {
        let (mut name, mut value) = (None, None);
        while let Some(CowStr(key)) = map.next_key()? {
            let (field, target) = match &*key {
                "name" => ("name", &mut name),
                "value" => ("value", &mut value),
                other => return Err(Error::unknown_field(other, &["name", "value"])),
            };
            if target.is_some() {
                return Err(Error::duplicate_field(field));
            }
            if self.is_human_readable {
                map.next_value_seed(AsText::replacing(target.insert(String::new())))?;
            } else {
                *target = Some(map.next_value()?);
            }
        }
        Ok(Entry {
            name: name.ok_or_else(|| Error::missing_field("name"))?,
            value: value.ok_or_else(|| Error::missing_field("value"))?,
        })
    }
}
