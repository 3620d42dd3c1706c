//! The traits of an enum whose values each go by one word.

/// Gives `Display`, `FromStr`, `Serialize` and `Deserialize` to a type that has `ALL` and `as_str`.
macro_rules! spelled_as_word {
    ($ty:ty, $what:literal) => {
        impl ::std::fmt::Display for $ty {
            fn fmt(&self, f: &mut ::std::fmt::Formatter<'_>) -> ::std::fmt::Result {
                f.pad(self.as_str())
            }
        }

        /// Takes the word that it displays as.
        impl ::std::str::FromStr for $ty {
            type Err = crate::ParseError;

            fn from_str(word: &str) -> Result<Self, crate::ParseError> {
                let all = || Self::ALL.iter().copied();
                all().find(|known| known.as_str() == word).ok_or_else(|| {
                    let nearest = crate::spelling::nearest(word, all().map(Self::as_str));
                    crate::ParseError::new($what, word, nearest)
                })
            }
        }

        impl ::serde::Serialize for $ty {
            fn serialize<S: ::serde::Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
                to.serialize_str(self.as_str())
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

pub(crate) use spelled_as_word;
