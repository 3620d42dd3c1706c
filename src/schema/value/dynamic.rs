//! Attribute values whose type is known only at run time, and how they are parsed and written.

use std::fmt;
use std::net::IpAddr;

use jiff::Timestamp;
use serde::{Serialize, Serializer};

use super::duration::Seconds;
use super::slot::Typed;
use crate::catalogue::Type;
use crate::schema::shared::invisible::json_string;
use crate::schema::text::{self, list, number, time};

/// The value of an attribute that was looked up by name.
///
/// `Display` writes the value as it appears in an export, and `Serialize` as it appears in stored
/// JSON. Neither masks secrets.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value<'a> {
    /// Text, a text ID or an enum value.
    Text(&'a str),
    /// A boolean.
    Bool(bool),
    /// A signed integer.
    Integer(i64),
    /// A count or a numeric ID.
    Unsigned(u64),
    /// A floating-point number, or a duration in the attribute's own unit.
    Number(f64),
    /// An instant in time.
    Timestamp(Timestamp),
    /// An IP address.
    Ip(IpAddr),
    /// A list of values of one type.
    List(Vec<Value<'a>>),
}

impl<'a> Value<'a> {
    /// Returns the string if this is text, a text ID or an enum value.
    pub fn as_str(&self) -> Option<&'a str> {
        if let Self::Text(text) = *self { Some(text) } else { None }
    }

    /// Returns the boolean if this is one.
    pub fn as_bool(&self) -> Option<bool> {
        if let Self::Bool(flag) = *self { Some(flag) } else { None }
    }

    /// Returns the value if it is an integer or a numeric ID that fits in an `i64`.
    pub fn as_i64(&self) -> Option<i64> {
        match *self {
            Self::Integer(number) => Some(number),
            Self::Unsigned(number) => number.try_into().ok(),
            _ => None,
        }
    }

    /// Returns the value if it is a non-negative integer or a numeric ID.
    pub fn as_u64(&self) -> Option<u64> {
        match *self {
            Self::Integer(number) => number.try_into().ok(),
            Self::Unsigned(number) => Some(number),
            _ => None,
        }
    }

    /// Returns the value if it is a floating-point number, or an integer no larger in magnitude
    /// than 2<sup>53</sup>. A duration is in the attribute's own unit.
    pub fn as_f64(&self) -> Option<f64> {
        match *self {
            Self::Number(number) => Some(number),
            _ => self
                .as_i64()
                .filter(|whole| whole.unsigned_abs() <= 1 << f64::MANTISSA_DIGITS)
                .map(|whole| whole as f64),
        }
    }

    /// Returns the timestamp if this is one.
    pub fn as_timestamp(&self) -> Option<Timestamp> {
        if let Self::Timestamp(moment) = *self { Some(moment) } else { None }
    }

    /// Returns the IP address if this is one.
    pub fn as_ip(&self) -> Option<IpAddr> {
        if let Self::Ip(address) = *self { Some(address) } else { None }
    }

    /// Returns the items if this is a list.
    pub fn as_list(&self) -> Option<&[Self]> {
        if let Self::List(items) = self { Some(items) } else { None }
    }

    /// Returns the items of a list. Any other value is returned as a slice of one.
    pub fn items(&self) -> &[Self] {
        self.as_list().unwrap_or(std::slice::from_ref(self))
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
            Self::Number(number) => number::write(*number, f),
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
            Self::Number(number) if number::is_whole(*number) => {
                serializer.serialize_i64(*number as i64)
            }
            Self::Number(number) if number.is_finite() => serializer.serialize_f64(*number),
            // JSON has no NaN, and `null` would lose it.
            Self::Number(number) => serializer.collect_str(number),
            Self::Timestamp(moment) => serializer.collect_str(moment),
            Self::Ip(address) => serializer.collect_str(address),
            Self::List(items) => serializer.collect_seq(items),
        }
    }
}

impl Type {
    /// Whether `text`, as it appears in an export, is a valid value of this type or a null marker.
    pub fn accepts(self, text: &str) -> bool {
        self.means_no_value(text)
            || match self {
                Self::List(item) => list::items(text)
                    .is_some_and(|items| items.iter().all(|text| item.parse(text).is_some())),
                single => single.parse(text).is_some(),
            }
    }

    /// Parses `text` exactly as a field of this type would. Always returns `None` for a list,
    /// because a [`Value`] cannot own the text of decoded items.
    pub(crate) fn parse(self, text: &str) -> Option<Value<'_>> {
        match self {
            Self::Text => Some(Value::Text(text)),
            Self::Enum(named) => {
                Some(Value::Text(named.canonical(text::trim(text)).unwrap_or(text)))
            }
            Self::TextId(_) => text::textual_id(text).map(Value::Text),
            Self::Bool => text::flag(text).map(Value::Bool),
            Self::Integer => number::signed(text).map(Value::Integer),
            Self::Count | Self::NumberId(_) => number::unsigned(text).map(Value::Unsigned),
            Self::Number => number::float(text).map(Value::Number),
            Self::Seconds | Self::Milliseconds => {
                Seconds::from_text(text).map(|length| Value::Number(length.get()))
            }
            Self::Timestamp => time::timestamp(text).map(Value::Timestamp),
            Self::Ip => IpAddr::from_text(text).map(Value::Ip),
            Self::List(_) => None,
        }
    }

    /// Whether `text` is a null marker for this type.
    pub(crate) fn means_no_value(self, text: &str) -> bool {
        match self {
            Self::Text => text.is_empty(),
            Self::Ip | Self::TextId(_) | Self::Enum(_) | Self::List(_) => text::is_null(text),
            _ => text::is_missing(text),
        }
    }
}
