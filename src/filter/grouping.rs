//! `Grouping`, which gives each event the keys that it is counted under.

use std::convert::Infallible;
use std::str::FromStr;

use jiff::Timestamp;
use jiff::tz::TimeZone;

use super::attribute_name::AttributeName;
use super::key::Key;
use crate::catalogue::{NAME, NamedType, USER};
use crate::generated::COMMON;
use crate::schema::shared::spelling;
use crate::{Event, EventKind, Value};

/// One way to group events.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Grouping {
    /// The event's name.
    Name,
    /// Looker's `category`.
    Category,
    /// This crate's [`Topic`](crate::Topic).
    Topic,
    /// `user_id`, as the Explore counts it.
    User,
    /// The [person who really acted](Event::actor).
    Actor,
    /// The day, as `2026-03-14`.
    Day,
    /// The day and the hour, as `2026-03-14 09:00`.
    Hour,
    /// The value of an attribute. A list is one value, so that each event counts once, and several
    /// values for one name are treated as a sorted list. A secret is masked.
    Attribute(AttributeName),
    /// The ISO week, which starts on Monday, as `2026-W10`.
    Week,
    /// The month, as `2026-03`.
    Month,
}

impl Grouping {
    /// Returns the built-in grouping with this lower-case name, or else a grouping by the attribute
    /// of that name.
    ///
    /// For an attribute that has the name of a built-in grouping, write `attributes.name`.
    pub fn named(name: &str) -> Self {
        match name {
            "name" => Self::Name,
            "category" => Self::Category,
            "topic" => Self::Topic,
            "user" => Self::User,
            "actor" => Self::Actor,
            "day" => Self::Day,
            "hour" => Self::Hour,
            "week" => Self::Week,
            "month" => Self::Month,
            _ => match AttributeName::new(name) {
                attribute if attribute.common == Some(NAME) => Self::Name,
                attribute => Self::Attribute(attribute),
            },
        }
    }

    /// Returns the name of the built-in grouping that `name` is probably a typo of.
    pub fn nearest(name: &str) -> Option<&'static str> {
        spelling::nearest(
            name,
            ["name", "category", "topic", "user", "actor", "day", "hour", "week", "month"],
        )
    }

    /// Returns the ID type of the keys, if it is the same in every event and has
    /// [names](NamedType::names).
    pub fn type_with_names(&self) -> Option<&'static NamedType> {
        let name = match self {
            Self::User | Self::Actor => {
                return COMMON[USER].ty.named().filter(|it| it.names.is_some());
            }
            Self::Attribute(name) => name,
            _ => return None,
        };
        let ty = name.attributes().next()?.ty;
        let is_certain = name.attributes().all(|other| other.ty.is(ty));
        ty.named().filter(|named| is_certain && named.names.is_some())
    }

    /// Returns the key of the group that `event` is in. Days and hours are those of `zone`, and a
    /// secret is masked.
    ///
    /// Text keeps its letter case. `Query::count_by` also joins the keys that a filter takes as equal.
    pub fn key(&self, event: &Event, zone: &TimeZone) -> Key {
        if matches!(self, Self::Attribute(_)) && event.has_secret() {
            let mut masked = event.clone();
            masked.mask_secrets();
            return self.unmasked_key(&masked, zone);
        }
        self.unmasked_key(event, zone)
    }

    pub(crate) fn unmasked_key(&self, event: &Event, zone: &TimeZone) -> Key {
        let category = || event.common(COMMON.iter().position(|it| it.name == "category")?);
        let key = match self {
            Self::Name | Self::Topic => self.key_of_name(&event.name()),
            Self::Category => category().map(Key::from_value),
            Self::User => event.user_id.map(Key::from_user),
            Self::Actor => event.actor().map(Key::from_user),
            Self::Attribute(name) => attribute_key(name, event),
            Self::Hour | Self::Day | Self::Week | Self::Month => {
                event.created.and_then(|time| self.key_of_time(time, zone))
            }
        };
        key.unwrap_or(Key::Missing)
    }

    /// Returns the key of an event called `name`, if the name decides it.
    #[inline]
    pub(crate) fn key_of_name(&self, name: &str) -> Option<Key> {
        match (self, EventKind::from_name(name)) {
            (Self::Name, Some(kind)) if !kind.is_template() => Some(Key::Text(kind.name().into())),
            (Self::Name, _) => Some(Key::Text(name.to_owned().into())),
            (Self::Topic, Some(kind)) => Some(Key::Text(kind.topic().name().into())),
            (Self::Topic, None) => Some(Key::Missing),
            _ => None,
        }
    }

    /// Returns the key of the span that `time` is in, if this groups by a span of time.
    pub(crate) fn key_of_time(&self, time: Timestamp, zone: &TimeZone) -> Option<Key> {
        let format = match self {
            Self::Hour => "%Y-%m-%d %H:00",
            Self::Day => "%Y-%m-%d",
            Self::Week => "%G-W%V",
            Self::Month => "%Y-%m",
            _ => return None,
        };
        Some(Key::Text(zone.to_datetime(time).strftime(format).to_string().into()))
    }
}

fn attribute_key(name: &AttributeName, event: &Event) -> Option<Key> {
    let value = name.value(event)?;
    let mut texts: Vec<&str> = name.texts(event).collect();
    if texts.is_empty() {
        return Some(Key::from_value(value));
    }
    let ty = name.field(event.kind()).map(|field| field.ty);
    texts.retain(|text| ty.and_then(|ty| ty.parse(text)).as_ref() != Some(&value));
    // Sorted, so that the order of an export's rows does not split a group.
    let first = value.to_string();
    texts.push(&first);
    texts.sort_unstable();
    texts.dedup();
    Some(Key::from_value(match texts[..] {
        [_] => value,
        _ => Value::List(texts.into_iter().map(Value::Text).collect()),
    }))
}

/// The same as [`Grouping::named`].
impl FromStr for Grouping {
    type Err = Infallible;

    fn from_str(name: &str) -> Result<Self, Infallible> {
        Ok(Self::named(name))
    }
}
