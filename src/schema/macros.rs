//! The impls that all event structs, all ID types or all enums share. Generated code calls these
//! macros.

macro_rules! event_type {
    ($name:ident) => {
        impl crate::EventType for $name {
            const KIND: crate::EventKind = crate::EventKind::$name;
        }

        impl $name {
            /// Returns a valid synthetic value with every attribute set, for tests.
            #[inline]
            pub fn example() -> Self {
                <Self as crate::EventType>::example()
            }
        }

        impl ::std::fmt::Debug for $name {
            #[inline]
            fn fmt(&self, f: &mut ::std::fmt::Formatter<'_>) -> ::std::fmt::Result {
                crate::schema::event::fmt::debug_struct(crate::EventKind::$name, self, f)
            }
        }

        impl ::serde::Serialize for $name {
            fn serialize<S: ::serde::Serializer>(
                &self,
                to: S,
            ) -> ::std::result::Result<S::Ok, S::Error> {
                crate::schema::stored::serialize_type(self, to)
            }
        }

        impl<'de> ::serde::Deserialize<'de> for $name {
            fn deserialize<D: ::serde::Deserializer<'de>>(
                from: D,
            ) -> ::std::result::Result<Self, D::Error> {
                crate::schema::stored::deserialize_type(from)
            }
        }
    };
}

macro_rules! number_id {
    ($name:ident, $spelled:literal) => {
        impl $name {
            /// Creates an ID from the number that Looker uses.
            #[inline]
            pub const fn new(number: u64) -> Self {
                Self(number)
            }

            /// Returns the number that Looker uses.
            #[inline]
            pub const fn get(self) -> u64 {
                self.0
            }
        }

        impl ::std::convert::From<u64> for $name {
            #[inline]
            fn from(number: u64) -> Self {
                Self(number)
            }
        }

        impl ::std::convert::From<$name> for u64 {
            #[inline]
            fn from(id: $name) -> Self {
                id.0
            }
        }

        impl ::std::fmt::Display for $name {
            #[inline]
            fn fmt(&self, f: &mut ::std::fmt::Formatter<'_>) -> ::std::fmt::Result {
                ::std::fmt::Display::fmt(&self.0, f)
            }
        }

        impl ::std::str::FromStr for $name {
            type Err = crate::ParseError;

            #[inline]
            fn from_str(text: &str) -> ::std::result::Result<Self, crate::ParseError> {
                crate::schema::text::number::unsigned(text)
                    .map(Self)
                    .ok_or_else(|| crate::ParseError::new("a numeric ID", text, None))
            }
        }

        impl crate::schema::value::slot::Typed for $name {
            const IS_NO_VALUE: fn(&str) -> bool = crate::schema::text::is_missing;

            fn from_text(text: &str) -> ::std::option::Option<Self> {
                ::std::option::Option::Some(Self(crate::schema::text::number::unsigned(text)?))
            }

            fn to_value(&self) -> crate::Value<'_> {
                crate::Value::Unsigned(self.0)
            }
        }

        crate::schema::macros::subject!($name, $spelled);
        crate::schema::macros::serde_as!($name, u64);
    };
}

macro_rules! text_id {
    ($name:ident, $spelled:literal) => {
        impl $name {
            /// Creates an ID from the text that Looker uses.
            pub fn new(text: impl ::std::convert::Into<::std::string::String>) -> Self {
                Self(::std::borrow::Cow::Owned(text.into()))
            }

            /// Returns the text that Looker uses.
            #[inline]
            pub fn as_str(&self) -> &str {
                &self.0
            }
        }

        impl ::std::convert::From<&str> for $name {
            #[inline]
            fn from(text: &str) -> Self {
                Self::new(text)
            }
        }

        impl ::std::convert::From<u64> for $name {
            #[inline]
            fn from(number: u64) -> Self {
                Self::new(number.to_string())
            }
        }

        impl ::std::convert::From<$name> for ::std::string::String {
            #[inline]
            fn from(id: $name) -> Self {
                id.0.into_owned()
            }
        }

        impl crate::schema::value::slot::Typed for $name {
            fn from_text(text: &str) -> ::std::option::Option<Self> {
                ::std::option::Option::Some(Self::new(crate::schema::text::textual_id(text)?))
            }

            fn to_value(&self) -> crate::Value<'_> {
                crate::Value::Text(&self.0)
            }
        }

        impl ::std::borrow::Borrow<str> for $name {
            #[inline]
            fn borrow(&self) -> &str {
                &self.0
            }
        }

        crate::schema::macros::subject!($name, $spelled);
        crate::schema::macros::textual!($name, Self::new, |id: &Self, text: &str| id.0 == text);
    };
}

macro_rules! enumeration {
    ($name:ident, $spelled:literal) => {
        impl ::std::convert::From<&str> for $name {
            fn from(text: &str) -> Self {
                Self::listed(text).unwrap_or_else(|| Self::Other(UnknownValue::new(text)))
            }
        }

        impl crate::schema::value::slot::Typed for $name {
            fn from_text(text: &str) -> ::std::option::Option<Self> {
                // Spaces around a listed value are ignored. Any other value is kept exactly.
                Self::listed(crate::schema::text::trim(text))
                    .or_else(|| ::std::option::Option::Some(text.into()))
            }

            fn to_value(&self) -> crate::Value<'_> {
                crate::Value::Text(self.as_str())
            }
        }

        crate::schema::macros::subject!($name, $spelled);
        crate::schema::macros::textual!(
            $name,
            |text: ::std::string::String| Self::from(text.as_str()),
            |value: &Self, text: &str| {
                value.as_str() == text
                    || Self::listed(text).as_ref() == ::std::option::Option::Some(value)
            }
        );
    };
}

macro_rules! subject {
    ($name:ident, $spelled:literal) => {
        // Deriving `Eq` would compile an extra function for each type.
        impl ::std::cmp::Eq for $name {}

        impl crate::Subject for $name {
            const TYPE_NAME: &'static str = $spelled;
        }
    };
}

/// Implements the string traits for a type that has `as_str` and `From<&str>`.
macro_rules! textual {
    ($name:ident, $from_string:expr, $equals:expr) => {
        impl ::std::convert::From<::std::string::String> for $name {
            #[inline]
            fn from(text: ::std::string::String) -> Self {
                ($from_string)(text)
            }
        }

        impl ::std::convert::AsRef<str> for $name {
            #[inline]
            fn as_ref(&self) -> &str {
                self.as_str()
            }
        }

        impl ::std::cmp::PartialEq<str> for $name {
            #[inline]
            fn eq(&self, text: &str) -> bool {
                ($equals)(self, text)
            }
        }

        impl ::std::cmp::PartialEq<&str> for $name {
            #[inline]
            fn eq(&self, text: &&str) -> bool {
                *self == **text
            }
        }

        impl ::std::fmt::Display for $name {
            #[inline]
            fn fmt(&self, f: &mut ::std::fmt::Formatter<'_>) -> ::std::fmt::Result {
                f.pad(self.as_str())
            }
        }

        impl ::std::str::FromStr for $name {
            type Err = ::std::convert::Infallible;

            #[inline]
            fn from_str(text: &str) -> ::std::result::Result<Self, ::std::convert::Infallible> {
                ::std::result::Result::Ok(text.into())
            }
        }

        crate::schema::macros::serde_as!($name, ::std::string::String);
    };
}

macro_rules! serde_as {
    ($name:ident, $plain:ty) => {
        impl ::serde::Serialize for $name {
            fn serialize<S: ::serde::Serializer>(
                &self,
                serializer: S,
            ) -> ::std::result::Result<S::Ok, S::Error> {
                ::serde::Serialize::serialize(
                    &crate::schema::value::slot::Typed::to_value(self),
                    serializer,
                )
            }
        }

        impl<'de> ::serde::Deserialize<'de> for $name {
            fn deserialize<D: ::serde::Deserializer<'de>>(
                deserializer: D,
            ) -> ::std::result::Result<Self, D::Error> {
                <$plain as ::serde::Deserialize>::deserialize(deserializer).map(Self::from)
            }
        }
    };
}

pub(crate) use {enumeration, event_type, number_id, serde_as, subject, text_id, textual};
