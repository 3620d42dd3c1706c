//! Support for the crate's `FromStr` implementations: their error type, and a macro for enums.

use std::fmt;

use super::shown::Shown;

/// The error returned when text cannot be parsed as one of this crate's types, such as an ID, an
/// event name or a topic.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ParseError {
    expected: &'static str,
    found: String,
    suggestion: Option<&'static str>,
}

impl ParseError {
    pub(crate) fn new(
        expected: &'static str,
        found: &str,
        suggestion: Option<&'static str>,
    ) -> Self {
        Self { expected, found: found.to_owned(), suggestion }
    }

    /// The closest known name, if the text looks like a typo.
    pub fn suggestion(&self) -> Option<&str> {
        self.suggestion
    }
}

impl fmt::Display for ParseError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "`{}` is not {}", Shown(&self.found), self.expected)?;
        self.suggestion
            .map_or(Ok(()), |suggestion| write!(f, "; did you mean `{}`?", Shown(suggestion)))
    }
}

impl std::error::Error for ParseError {}

/// Implements `Display`, `FromStr`, `Serialize` and `Deserialize` for an enum that has `ALL` and
/// `as_str`. `$expected` completes the error message "`x` is not ...".
macro_rules! impl_name_traits {
    ($ty:ty, $expected:literal) => {
        crate::schema::text::impl_display_and_serde!($ty, as_str);

        /// Parses the name that `Display` writes.
        impl ::std::str::FromStr for $ty {
            type Err = crate::ParseError;

            fn from_str(word: &str) -> Result<Self, crate::ParseError> {
                let all = || Self::ALL.iter().copied();
                all().find(|known| known.as_str() == word).ok_or_else(|| {
                    let nearest =
                        crate::schema::shared::spelling::nearest(word, all().map(Self::as_str));
                    crate::ParseError::new($expected, word, nearest)
                })
            }
        }
    };
}

/// Implements `Display`, `Serialize` and `Deserialize` through the method `$name` and `FromStr`.
macro_rules! impl_display_and_serde {
    ($ty:ty, $name:ident) => {
        impl ::std::fmt::Display for $ty {
            fn fmt(&self, f: &mut ::std::fmt::Formatter<'_>) -> ::std::fmt::Result {
                f.pad(self.$name())
            }
        }

        impl ::serde::Serialize for $ty {
            fn serialize<S: ::serde::Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
                to.serialize_str(self.$name())
            }
        }

        impl<'de> ::serde::Deserialize<'de> for $ty {
            fn deserialize<D: ::serde::Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
                let word = <String as ::serde::Deserialize>::deserialize(from)?;
                word.parse().map_err(::serde::de::Error::custom)
            }
        }
    };
}

pub(crate) use {impl_display_and_serde, impl_name_traits};
