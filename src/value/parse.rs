//! Text -> a value of a type that is known only at run time.

use std::net::IpAddr;

use super::dynamic::Value;
use super::length::Seconds;
use super::slot::Typed;
use crate::catalogue::Type;
use crate::text::{self, list, number, time};

impl Type {
    /// Whether `text`, as an export would hold it, is a value of this type or means "no value".
    pub fn accepts(self, text: &str) -> bool {
        self.means_no_value(text)
            || match self {
                Self::List(item) => list::items(text)
                    .is_some_and(|items| items.iter().all(|text| item.parse(text).is_some())),
                single => single.parse(text).is_some(),
            }
    }

    /// What a field of this type would hold for `text`. A list has no such value, since it would
    /// own its items.
    pub(crate) fn parse(self, text: &str) -> Option<Value<'_>> {
        let trimmed = text::trim(text);
        match self {
            Self::Text => Some(Value::Text(text)),
            Self::Enum(named) => {
                Some(Value::Text(if named.values.contains(&trimmed) { trimmed } else { text }))
            }
            Self::TextId(_) => (!number::is_rounded(trimmed)).then_some(Value::Text(trimmed)),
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

    pub(crate) fn means_no_value(self, text: &str) -> bool {
        match self {
            Self::Text => text.is_empty(),
            Self::Ip | Self::TextId(_) | Self::Enum(_) | Self::List(_) => text::is_null(text),
            _ => text::is_missing(text),
        }
    }
}
