//! The key of a group of events.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt;

use serde::{Serialize, Serializer};

use crate::Value;
use crate::types::UserId;

/// The value that the events of one group share. Flags sort first, then all numbers by value, then
/// text, and a missing key last.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Key {
    /// A flag.
    Bool(bool),
    /// A whole number or a number ID.
    Whole(i128),
    /// Any other number, as it is spelled.
    Fraction(String),
    /// Any other value, as text.
    Text(Cow<'static, str>),
    /// The event has no such value.
    Missing,
}

impl Key {
    pub(crate) fn from_user(user: UserId) -> Self {
        Self::Whole(user.get().into())
    }

    pub(super) fn from_value(value: Value<'_>) -> Self {
        match value {
            Value::Bool(flag) => Self::Bool(flag),
            Value::Integer(number) => Self::Whole(number.into()),
            Value::Unsigned(number) => Self::Whole(number.into()),
            Value::Number(_) => value
                .to_string()
                .parse()
                .map_or_else(|_| Self::Fraction(value.to_string()), Self::Whole),
            Value::Ip(address) => Self::Text(address.to_canonical().to_string().into()),
            _ => Self::Text(value.to_string().into()),
        }
    }
}

impl Ord for Key {
    fn cmp(&self, other: &Self) -> Ordering {
        let rank = |key: &Self| match key {
            Self::Bool(_) => 0,
            Self::Whole(_) | Self::Fraction(_) => 1,
            Self::Text(_) => 2,
            Self::Missing => 3,
        };
        let nearest = |key: &Self| match key {
            Self::Whole(number) => *number as f64,
            Self::Fraction(text) => text.parse().unwrap_or(f64::NAN),
            _ => 0.0,
        };
        let by_value = || nearest(self).total_cmp(&nearest(other));
        // Two different numbers can round to the same `f64`, so such ties are broken.
        match (self, other) {
            (Self::Bool(one), Self::Bool(other)) => one.cmp(other),
            (Self::Whole(one), Self::Whole(other)) => one.cmp(other),
            (Self::Text(one), Self::Text(other)) => one.cmp(other),
            (Self::Fraction(one), Self::Fraction(other)) => by_value().then(one.cmp(other)),
            (Self::Whole(_), Self::Fraction(_)) => by_value().then(Ordering::Less),
            (Self::Fraction(_), Self::Whole(_)) => by_value().then(Ordering::Greater),
            _ => rank(self).cmp(&rank(other)),
        }
    }
}

impl PartialOrd for Key {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// A missing key displays as nothing.
impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bool(flag) => flag.fmt(f),
            Self::Whole(number) => number.fmt(f),
            Self::Fraction(text) => text.fmt(f),
            Self::Text(text) => text.fmt(f),
            Self::Missing => f.pad(""),
        }
    }
}

impl Serialize for Key {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Bool(flag) => serializer.serialize_bool(*flag),
            Self::Whole(number) => match (i64::try_from(*number), u64::try_from(*number)) {
                (Ok(number), _) => serializer.serialize_i64(number),
                (_, Ok(number)) => serializer.serialize_u64(number),
                _ => serializer.serialize_i128(*number),
            },
            Self::Fraction(text) => match text.parse() {
                Ok(number) => Value::Number(number).serialize(serializer),
                Err(_) => serializer.serialize_str(text),
            },
            Self::Text(text) => serializer.serialize_str(text),
            Self::Missing => serializer.serialize_none(),
        }
    }
}
