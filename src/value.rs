//! Attribute values, seen without their static types.

use std::fmt;
use std::net::IpAddr;
use std::time::Duration;

use jiff::Timestamp;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::invisible::json_string;
use crate::text;

/// The value of an attribute that was looked up by name.
///
/// `Display` gives the text that an export would hold, and `Serialize` the stored JSON. Like a field, it holds a
/// secret as it is.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value<'a> {
    /// Text, a text ID or an enum value.
    Text(&'a str),
    /// A flag.
    Bool(bool),
    /// A whole number that may be negative.
    Integer(i64),
    /// A count or a number ID.
    Unsigned(u64),
    /// Any other number, or a length of time in the attribute's own unit.
    Number(f64),
    /// A moment.
    Timestamp(Timestamp),
    /// A network address.
    Ip(IpAddr),
    /// Several values of one type.
    List(Vec<Value<'a>>),
}

impl Value<'_> {
    /// The items of a list, or else the value alone.
    pub(crate) fn items(&self) -> &[Self] {
        match self {
            Self::List(items) => items,
            single => std::slice::from_ref(single),
        }
    }
}

impl fmt::Display for Value<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Text(text) => f.pad(text),
            #[expect(clippy::recursive_format_impl, reason = "the inner call has no width")]
            _ if f.width().is_some() => f.pad(&self.to_string()),
            Self::Bool(flag) => write!(f, "{flag}"),
            Self::Integer(number) => write!(f, "{number}"),
            Self::Unsigned(number) => write!(f, "{number}"),
            Self::Number(number) => text::number::write(*number, f),
            Self::Timestamp(moment) => write!(f, "{moment}"),
            Self::Ip(address) => write!(f, "{address}"),
            Self::List(items) => {
                f.write_str("[")?;
                for (position, item) in items.iter().enumerate() {
                    f.write_str(if position == 0 { "" } else { ", " })?;
                    match item {
                        Self::Text(text) => f.write_str(&json_string(text))?,
                        Self::Timestamp(_) | Self::Ip(_) => write!(f, "\"{item}\"")?,
                        _ => write!(f, "{item}")?,
                    }
                }
                f.write_str("]")
            }
        }
    }
}

impl Serialize for Value<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Text(text) => serializer.serialize_str(text),
            Self::Bool(flag) => serializer.serialize_bool(*flag),
            Self::Integer(number) => serializer.serialize_i64(*number),
            Self::Unsigned(number) => serializer.serialize_u64(*number),
            Self::Number(number) if text::number::is_whole(*number) => serializer.serialize_i64(*number as i64),
            Self::Number(number) if number.is_finite() => serializer.serialize_f64(*number),
            // JSON has no NaN, and `null` would lose it.
            Self::Number(number) => serializer.collect_str(number),
            Self::Timestamp(moment) => serializer.collect_str(moment),
            Self::Ip(address) => serializer.collect_str(address),
            Self::List(items) => serializer.collect_seq(items),
        }
    }
}

macro_rules! length_of_time {
    ($name:ident, $unit:literal, $symbol:literal, $per_second:literal) => {
        #[doc = concat!("A length of time in ", $unit, ", exactly as Looker reported it.")]
        #[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
        pub struct $name(f64);

        impl $name {
            #[doc = concat!("Takes a number of ", $unit, ".")]
            pub const fn new(length: f64) -> Self {
                Self(length)
            }

            #[doc = concat!("The number of ", $unit, ".")]
            pub const fn get(self) -> f64 {
                self.0
            }

            /// The same length to the nearest nanosecond, unless it is negative or out of range.
            pub fn to_duration(self) -> Option<Duration> {
                Duration::try_from_secs_f64(self.0 / $per_second).ok()
            }
        }

        impl From<f64> for $name {
            fn from(length: f64) -> Self {
                Self(length)
            }
        }

        impl From<Duration> for $name {
            fn from(length: Duration) -> Self {
                Self(length.as_secs_f64() * $per_second)
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                fmt::Display::fmt(&self.0, f).and_then(|()| f.write_str(concat!(" ", $symbol)))
            }
        }

        impl Serialize for $name {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                Value::Number(self.0).serialize(serializer)
            }
        }

        impl<'de> Deserialize<'de> for $name {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                f64::deserialize(deserializer).map(Self)
            }
        }

        impl crate::slot::Typed for $name {
            fn from_text(text: &str) -> Option<Self> {
                text::number::float(text).filter(|length| *length >= 0.0).map(Self)
            }

            fn to_value(&self) -> Value<'_> {
                Value::Number(self.0)
            }
        }
    };
}

length_of_time!(Seconds, "seconds", "s", 1.0);
length_of_time!(Milliseconds, "milliseconds", "ms", 1000.0);

/// An enum value that the catalogue does not list.
///
/// A later release may give it a variant of its own. To test for it for good, compare the enum's `as_str()`.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct UnknownValue(Box<str>);

impl UnknownValue {
    pub(crate) fn new(text: &str) -> Self {
        Self(text.into())
    }

    /// The value as Looker spelled it.
    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl AsRef<str> for UnknownValue {
    fn as_ref(&self) -> &str {
        &self.0
    }
}

impl fmt::Debug for UnknownValue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(&self.0, f)
    }
}

impl fmt::Display for UnknownValue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0)
    }
}
