//! `Grouping`, which gives each event the keys that it is counted under.

use std::convert::Infallible;
use std::str::FromStr;

use jiff::tz::TimeZone;

use super::key::Key;
use super::name::AttributeName;
use crate::catalogue::{NamedType, USER};
use crate::generated::COMMON;
use crate::schema::shared::spelling;
use crate::{Event, EventKind, REDACTED, Value};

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
            _ => match AttributeName::new(name.strip_prefix("attributes.").unwrap_or(name)) {
                attribute if attribute.is_event_name() => Self::Name,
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

    /// Returns the columns that the grouping looks at, in the form of `Filter::needed_columns`.
    #[cfg(feature = "export")]
    pub(crate) fn needed_columns(&self) -> Vec<Option<usize>> {
        match self {
            Self::Category => {
                AttributeName::common_position("category").map(Some).into_iter().collect()
            }
            Self::Actor => vec![Some(crate::catalogue::SUDO_USER)],
            Self::Attribute(name) => name.needed_column().into_iter().collect(),
            _ => Vec::new(),
        }
    }

    /// Returns the key of the group that `event` is in. Days and hours are those of `zone`.
    pub fn key(&self, event: &Event, zone: &TimeZone) -> Key {
        self.key_by_name(&event.name(), || event, zone)
    }

    /// Like [`key`](Self::key), but calls `event` only if the name does not decide. This is for
    /// events that are built on demand.
    #[doc(hidden)]
    pub fn key_by_name<'e>(
        &self,
        name: &str,
        event: impl FnOnce() -> &'e Event,
        zone: &TimeZone,
    ) -> Key {
        let text = |text: String| Key::Text(text.into());
        let local = |event: &Event| event.created.map(|created| zone.to_datetime(created));
        let key = match self {
            Self::Name => Some(Key::Text(
                EventKind::from_exact_name(name)
                    .map_or_else(|| name.to_owned().into(), |kind| kind.name().into()),
            )),
            Self::Topic => {
                EventKind::from_name(name).map(|kind| Key::Text(kind.topic().name().into()))
            }
            Self::Category => AttributeName::common_value(event(), "category").map(Key::from_value),
            Self::User => event().user_id.map(|user| Key::Whole(user.get().into())),
            Self::Actor => event().actor().map(|user| Key::Whole(user.get().into())),
            Self::Day => local(event()).map(|time| text(time.date().to_string())),
            Self::Hour => {
                local(event()).map(|time| text(time.strftime("%Y-%m-%d %H:00").to_string()))
            }
            Self::Week => local(event()).map(|time| text(time.strftime("%G-W%V").to_string())),
            Self::Month => local(event()).map(|time| text(time.strftime("%Y-%m").to_string())),
            Self::Attribute(name) => attribute_key(name, event()),
        };
        key.unwrap_or(Key::Missing)
    }
}

fn attribute_key(name: &AttributeName, event: &Event) -> Option<Key> {
    let value = name.value(event)?;
    if name.is_secret_in(event) {
        return Some(Key::Text(REDACTED.into()));
    }
    let mut texts: Vec<&str> = name.untyped_values(event).collect();
    if texts.iter().all(|text| value == Value::Text(text)) {
        return Some(Key::from_value(value));
    }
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
