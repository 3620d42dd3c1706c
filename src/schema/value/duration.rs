//! Durations, kept in the unit that Looker reports them in.

use std::fmt;
use std::str::FromStr;
use std::time::Duration;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::dynamic::Value;
use crate::ParseError;
use crate::schema::text;

macro_rules! duration {
    ($name:ident, $unit:literal, $symbol:literal, $per_second:literal) => {
        #[doc = concat!("A duration in ", $unit, ", exactly as Looker reported it.")]
        #[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
        pub struct $name(f64);

        impl $name {
            #[doc = concat!("Creates a duration from a number of ", $unit, ".")]
            pub const fn new(length: f64) -> Self {
                Self(length)
            }

            #[doc = concat!("Returns the number of ", $unit, ".")]
            pub const fn get(self) -> f64 {
                self.0
            }

            /// Converts to a [`Duration`], rounded to the nearest nanosecond. Returns `None` if the
            /// value is negative or out of range.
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

        /// Parses a non-negative number, optionally followed by the unit that `Display` writes.
        impl FromStr for $name {
            type Err = ParseError;

            fn from_str(text: &str) -> Result<Self, ParseError> {
                let number = text.strip_suffix(concat!(" ", $symbol)).unwrap_or(text);
                <Self as crate::schema::value::slot::Typed>::from_text(number)
                    .ok_or_else(|| ParseError::new(concat!("a number of ", $unit), text, None))
            }
        }

        impl Serialize for $name {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                // Stored JSON spells 2.0 as `2`. A binary format would not read that as a float.
                if serializer.is_human_readable() {
                    Value::Number(self.0).serialize(serializer)
                } else {
                    serializer.serialize_f64(self.0)
                }
            }
        }

        impl<'de> Deserialize<'de> for $name {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                f64::deserialize(deserializer).map(Self)
            }
        }

        impl crate::schema::value::slot::Typed for $name {
            const IS_NO_VALUE: fn(&str) -> bool = text::is_missing;

            fn from_text(text: &str) -> Option<Self> {
                text::number::float(text).filter(|length| *length >= 0.0).map(Self)
            }

            fn to_value(&self) -> Value<'_> {
                Value::Number(self.0)
            }
        }
    };
}

duration!(Seconds, "seconds", "s", 1.0);
duration!(Milliseconds, "milliseconds", "ms", 1000.0);
