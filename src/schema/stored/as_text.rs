//! Deserializes any value to the text that an export would hold, so that stored and exported values
//! share one parser.

use std::borrow::Cow;
use std::fmt::{self, Write};

use serde::de::{self, Deserialize, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};

use crate::schema::shared::invisible::json_string;
use crate::schema::text::number;

/// The key of the map that serde_json uses for a number when any crate in the build enables its
/// `arbitrary_precision` feature.
const PRECISE_NUMBER: &str = "$serde_json::private::Number";

/// Appends a value's text to a buffer. At the top level, a string has no quotes and null is empty.
/// Inside a list or map, both are written as JSON.
pub(super) struct AsText<'a> {
    out: &'a mut String,
    is_nested: bool,
}

impl<'a> AsText<'a> {
    /// Empties `out` first.
    pub fn replacing(out: &'a mut String) -> Self {
        out.clear();
        Self { out, is_nested: false }
    }

    fn nested(&mut self) -> AsText<'_> {
        AsText { out: self.out, is_nested: true }
    }

    fn append<E: de::Error>(&mut self, value: impl fmt::Display) -> Result<(), E> {
        write!(self.out, "{value}").map_err(E::custom)
    }

    /// Removes the separator after the last item, and appends `bracket`.
    fn close(self, bracket: char) {
        self.out.truncate(self.out.strip_suffix(", ").map_or(self.out.len(), str::len));
        self.out.push(bracket);
    }
}

impl<'de> DeserializeSeed<'de> for AsText<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        deserializer.deserialize_any(self)
    }
}

macro_rules! visit_by_display {
    ($($method:ident($ty:ty)),*) => {
        $(fn $method<E: de::Error>(mut self, value: $ty) -> Result<(), E> {
            self.append(value)
        })*
    };
}

impl<'de> Visitor<'de> for AsText<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a JSON value")
    }

    visit_by_display!(visit_i64(i64), visit_u64(u64), visit_i128(i128), visit_u128(u128));

    fn visit_bool<E: de::Error>(self, flag: bool) -> Result<(), E> {
        self.out.push_str(if flag { "true" } else { "false" });
        Ok(())
    }

    fn visit_f64<E: de::Error>(self, value: f64) -> Result<(), E> {
        number::write(value, self.out).map_err(E::custom)
    }

    fn visit_str<E: de::Error>(mut self, text: &str) -> Result<(), E> {
        if self.is_nested {
            return self.append(json_string(text));
        }
        self.out.push_str(text);
        Ok(())
    }

    fn visit_unit<E: de::Error>(self) -> Result<(), E> {
        self.out.push_str(if self.is_nested { "null" } else { "" });
        Ok(())
    }

    fn visit_none<E: de::Error>(self) -> Result<(), E> {
        self.visit_unit()
    }

    fn visit_some<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        self.deserialize(deserializer)
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut list: A) -> Result<(), A::Error> {
        self.out.push('[');
        while list.next_element_seed(self.nested())?.is_some() {
            self.out.push_str(", ");
        }
        self.close(']');
        Ok(())
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<(), A::Error> {
        let mut next = map.next_key::<CowStr<'de>>()?;
        if next.as_ref().is_some_and(|key| key.0 == PRECISE_NUMBER) {
            return map.next_value_seed(AsText { is_nested: false, ..self });
        }
        self.out.push('{');
        while let Some(key) = next {
            self.append(format_args!("{}: ", json_string(&key.0)))?;
            map.next_value_seed(self.nested())?;
            self.out.push_str(", ");
            next = map.next_key()?;
        }
        self.close('}');
        Ok(())
    }
}

/// Reads a map of attributes, and calls `visit` with the name and text of each.
pub(super) struct EachAttribute<'a, F> {
    /// A buffer for the text.
    pub text: &'a mut String,
    pub visit: F,
}

impl<'de, F: FnMut(&str, &str)> DeserializeSeed<'de> for EachAttribute<'_, F> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        deserializer.deserialize_map(self)
    }
}

impl<'de, F: FnMut(&str, &str)> Visitor<'de> for EachAttribute<'_, F> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a map of attributes")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<(), A::Error> {
        while let Some(CowStr(name)) = map.next_key()? {
            map.next_value_seed(AsText::replacing(self.text))?;
            (self.visit)(&name, self.text);
        }
        Ok(())
    }
}

/// A string that is borrowed where the format allows. serde's own `Cow<str>` always copies.
pub(super) struct CowStr<'de>(pub Cow<'de, str>);

impl<'de> Deserialize<'de> for CowStr<'de> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_str(CowStrVisitor)
    }
}

struct CowStrVisitor;

impl<'de> Visitor<'de> for CowStrVisitor {
    type Value = CowStr<'de>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a string")
    }

    fn visit_borrowed_str<E: de::Error>(self, text: &'de str) -> Result<CowStr<'de>, E> {
        Ok(CowStr(text.into()))
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<CowStr<'de>, E> {
        Ok(CowStr(text.to_owned().into()))
    }
}
