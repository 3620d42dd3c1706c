//! Whether text is a value of a type that is known only at run time.

use std::net::IpAddr;

use super::slot::Typed;
use crate::catalogue::Type;
use crate::text::{self, list, number, time};
use crate::types::Seconds;

impl Type {
    /// Whether `text`, as an export would hold it, is a value of this type or means "no value".
    pub fn accepts(self, text: &str) -> bool {
        self.means_no_value(text) || is_of_type(text, self)
    }

    pub(crate) fn means_no_value(self, text: &str) -> bool {
        match self {
            Self::Text => text.is_empty(),
            Self::Ip | Self::TextId(_) | Self::Enum(_) | Self::List(_) => text::is_null(text),
            _ => text::is_missing(text),
        }
    }
}

fn is_of_type(text: &str, ty: Type) -> bool {
    match ty {
        Type::Text | Type::Enum(_) => true,
        Type::Bool => text::flag(text).is_some(),
        Type::Integer => number::signed(text).is_some(),
        Type::Count | Type::NumberId(_) => number::unsigned(text).is_some(),
        Type::Number => number::float(text).is_some(),
        Type::Seconds | Type::Milliseconds => Seconds::from_text(text).is_some(),
        Type::Timestamp => time::timestamp(text).is_some(),
        Type::Ip => IpAddr::from_text(text).is_some(),
        Type::TextId(_) => !number::is_rounded(text::trim(text)),
        Type::List(ty) => list::items(text).is_some_and(|items| items.iter().all(|item| is_of_type(item, *ty))),
    }
}
