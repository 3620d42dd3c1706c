//! Attribute values, seen without their static types.

use std::fmt;
use std::net::IpAddr;

use jiff::Timestamp;
use serde::{Serialize, Serializer};

use crate::invisible::json_string;
use crate::text;

/// The value of an attribute that was looked up by name.
///
/// `Display` gives the text that an export would hold, and `Serialize` the stored JSON. Like a
/// field, it holds a secret as it is.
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

impl<'a> Value<'a> {
    /// The text, if it is text, a text ID or an enum value.
    pub fn as_str(&self) -> Option<&'a str> {
        if let Self::Text(text) = *self { Some(text) } else { None }
    }

    /// The flag, if it is one.
    pub fn as_bool(&self) -> Option<bool> {
        if let Self::Bool(flag) = *self { Some(flag) } else { None }
    }

    /// The whole number or number ID, if it is one and fits.
    pub fn as_i64(&self) -> Option<i64> {
        match *self {
            Self::Integer(number) => Some(number),
            Self::Unsigned(number) => number.try_into().ok(),
            _ => None,
        }
    }

    /// The whole number or number ID, if it is one and is not negative.
    pub fn as_u64(&self) -> Option<u64> {
        match *self {
            Self::Integer(number) => number.try_into().ok(),
            Self::Unsigned(number) => Some(number),
            _ => None,
        }
    }

    /// Any number that `f64` holds exactly. A length of time is in the attribute's own unit.
    pub fn as_f64(&self) -> Option<f64> {
        match *self {
            Self::Number(number) => Some(number),
            _ => self
                .as_i64()
                .filter(|whole| whole.unsigned_abs() <= 1 << f64::MANTISSA_DIGITS)
                .map(|whole| whole as f64),
        }
    }

    /// The moment, if it is one.
    pub fn as_timestamp(&self) -> Option<Timestamp> {
        if let Self::Timestamp(moment) = *self { Some(moment) } else { None }
    }

    /// The address, if it is one.
    pub fn as_ip(&self) -> Option<IpAddr> {
        if let Self::Ip(address) = *self { Some(address) } else { None }
    }

    /// The items, if it is a list.
    pub fn as_list(&self) -> Option<&[Self]> {
        if let Self::List(items) = self { Some(items) } else { None }
    }

    /// The items of a list, or else the value alone.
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
            Self::Number(number) if text::number::is_whole(*number) => {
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
