//! How shared code reaches the fields of generated structs: by position, and through text.
//!
//! This is why the generated code is thin. Parsing, validating and serializing are each written
//! once against `dyn Slot`, and compiled once per attribute type rather than once per event type.

use std::any::Any;
use std::fmt::Debug;
use std::net::IpAddr;

use jiff::Timestamp;

use crate::Value;
use crate::text::{self, list, number, time};

/// A struct whose optional fields are numbered as its attributes are in the catalogue.
pub(crate) trait Fields: Any {
    fn slot(&self, _position: usize) -> Option<&dyn Slot> {
        None
    }

    fn slot_mut(&mut self, _position: usize) -> Option<&mut dyn Slot> {
        None
    }
}

// Not in the trait, where they would be compiled once for every event type.
impl dyn Fields {
    pub fn value(&self, position: usize) -> Option<Value<'_>> {
        self.slot(position)?.get()
    }

    /// See [`Slot::offer`].
    pub fn offer(&mut self, position: usize, text: &str) -> bool {
        self.slot_mut(position).is_some_and(|slot| slot.offer(text))
    }
}

/// One optional field.
pub(crate) trait Slot: Debug {
    fn get(&self) -> Option<Value<'_>>;

    /// Returns whether the field now accounts for `text`: it took it, had the same already, or
    /// `text` is no value. If not, the caller must keep the text elsewhere.
    #[must_use]
    fn offer(&mut self, text: &str) -> bool;

    fn clear(&mut self);
}

/// The Rust type of an attribute.
pub(crate) trait Typed: Sized + PartialEq + Debug {
    fn from_text(text: &str) -> Option<Self>;

    fn to_value(&self) -> Value<'_>;

    fn is_no_value(text: &str) -> bool {
        text::is_null(text)
    }
}

impl<T: Typed> Slot for Option<T> {
    fn get(&self) -> Option<Value<'_>> {
        Some(self.as_ref()?.to_value())
    }

    fn offer(&mut self, text: &str) -> bool {
        if T::is_no_value(text) {
            return true;
        }
        match (&*self, T::from_text(text)) {
            (_, None) => false,
            (Some(first), Some(second)) => *first == second,
            (None, value) => {
                *self = value;
                true
            }
        }
    }

    fn clear(&mut self) {
        *self = None;
    }
}

impl Typed for String {
    fn from_text(text: &str) -> Option<Self> {
        Some(text.to_owned())
    }

    fn to_value(&self) -> Value<'_> {
        Value::Text(self)
    }

    fn is_no_value(text: &str) -> bool {
        text.is_empty()
    }
}

macro_rules! typed {
    ($($ty:ty => $variant:ident, $parse:expr;)*) => {
        $(impl Typed for $ty {
            fn from_text(text: &str) -> Option<Self> {
                $parse(text)
            }

            fn to_value(&self) -> Value<'_> {
                Value::$variant(*self)
            }

            fn is_no_value(text: &str) -> bool {
                text::is_missing(text)
            }
        })*
    };
}

typed! {
    bool => Bool, text::flag;
    i64 => Integer, number::signed;
    u64 => Unsigned, number::unsigned;
    f64 => Number, number::float;
    Timestamp => Timestamp, time::timestamp;
}

impl Typed for IpAddr {
    fn from_text(text: &str) -> Option<Self> {
        text::trim(text).parse().ok()
    }

    fn to_value(&self) -> Value<'_> {
        Value::Ip(*self)
    }
}

impl<T: Typed> Typed for Vec<T> {
    fn from_text(text: &str) -> Option<Self> {
        list::items(text)?.iter().map(|item| T::from_text(item)).collect()
    }

    fn to_value(&self) -> Value<'_> {
        Value::List(self.iter().map(T::to_value).collect())
    }
}

/// The body of every generated setter of a list.
pub(crate) fn list<T>(items: impl IntoIterator<Item = impl Into<T>>) -> Vec<T> {
    items.into_iter().map(Into::into).collect()
}
