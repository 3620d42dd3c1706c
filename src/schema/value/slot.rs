//! Access to the fields of generated structs: by position, and through text.
//!
//! These traits keep the generated code small. Parsing, validation and serialization are each
//! written once against `dyn Slot`, and compiled once per attribute type rather than once per event
//! type.

use std::any::Any;
use std::fmt::Debug;
use std::net::IpAddr;

use jiff::Timestamp;

use crate::Value;
use crate::schema::text::{self, list, number, time};

/// A struct whose fields can be accessed by the position of their attribute in the catalogue.
pub(crate) trait Fields: Any {
    fn slot(&self, _position: usize) -> Option<&dyn Slot> {
        None
    }

    fn slot_mut(&mut self, _position: usize) -> Option<&mut dyn Slot> {
        None
    }
}

// As trait methods, these would be compiled once for every event type.
impl dyn Fields {
    pub fn value(&self, position: usize) -> Option<Value<'_>> {
        self.slot(position)?.get()
    }

    /// See [`Slot::offer`].
    pub fn offer(&mut self, position: usize, text: &str) -> bool {
        self.slot_mut(position).is_some_and(|slot| slot.offer(text))
    }

    pub fn clear(&mut self, position: usize) {
        if let Some(slot) = self.slot_mut(position) {
            slot.clear();
        }
    }
}

/// An `Option<T>` field, with `T` erased.
pub(crate) trait Slot {
    fn get(&self) -> Option<Value<'_>>;

    fn debug(&self) -> Option<&dyn Debug>;

    /// Parses `text` and stores it if the field is empty.
    ///
    /// Returns `true` if nothing is lost: the value was stored, the field already held the same
    /// value, or `text` is a null marker. Otherwise the caller must keep the text elsewhere.
    #[must_use]
    fn offer(&mut self, text: &str) -> bool;

    fn clear(&mut self);
}

/// The Rust type of an attribute.
pub(crate) trait Typed: Sized + PartialEq + Debug {
    /// Recognizes this type's null markers.
    const IS_NO_VALUE: fn(&str) -> bool = text::is_null;

    fn from_text(text: &str) -> Option<Self>;

    fn to_value(&self) -> Value<'_>;
}

// This impl and the one for `Vec<T>` avoid `map` and iterator adapters, which would be compiled
// again for every `T`.
#[expect(clippy::manual_map)]
impl<T: Typed> Slot for Option<T> {
    fn get(&self) -> Option<Value<'_>> {
        match self {
            Some(value) => Some(value.to_value()),
            None => None,
        }
    }

    fn debug(&self) -> Option<&dyn Debug> {
        match self {
            Some(value) => Some(value),
            None => None,
        }
    }

    fn offer(&mut self, text: &str) -> bool {
        if (T::IS_NO_VALUE)(text) {
            return true;
        }
        match (&*self, T::from_text(text)) {
            (_, None) => false,
            (Some(first), Some(second)) => first.to_value() == second.to_value(),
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
    const IS_NO_VALUE: fn(&str) -> bool = str::is_empty;

    fn from_text(text: &str) -> Option<Self> {
        Some(text.to_owned())
    }

    fn to_value(&self) -> Value<'_> {
        Value::Text(self)
    }
}

macro_rules! typed {
    ($($ty:ty => $variant:ident, $parse:expr;)*) => {
        $(impl Typed for $ty {
            const IS_NO_VALUE: fn(&str) -> bool = text::is_missing;

            fn from_text(text: &str) -> Option<Self> {
                $parse(text)
            }

            fn to_value(&self) -> Value<'_> {
                Value::$variant(*self)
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
        let items = list::items(text)?;
        let mut values = Vec::with_capacity(items.len());
        for item in &items {
            values.push(T::from_text(item)?);
        }
        Some(values)
    }

    fn to_value(&self) -> Value<'_> {
        let mut values = Vec::with_capacity(self.len());
        for item in self {
            values.push(item.to_value());
        }
        Value::List(values)
    }
}

/// Converts the argument of a generated setter for a list attribute.
pub(crate) fn list<T>(items: impl IntoIterator<Item = impl Into<T>>) -> Vec<T> {
    items.into_iter().map(Into::into).collect()
}

/// A type that events can be searched for with [`Event::mentions`](crate::Event::mentions).
///
/// It is implemented for every ID and enum in [`types`](crate::types), and for [`IpAddr`]. The
/// trait is sealed, so other crates cannot implement it.
#[expect(private_bounds, reason = "the private bound seals the trait")]
pub trait Subject: Typed {
    /// The name of the type in `events.yaml`.
    const TYPE_NAME: &'static str;
}

impl Subject for IpAddr {
    const TYPE_NAME: &'static str = "ip";
}
