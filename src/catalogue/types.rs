//! The types of attributes.

use std::fmt;

/// The type of an attribute. It displays as `events.yaml` spells it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Type {
    /// A `String`.
    Text,
    /// A `bool`.
    Bool,
    /// An `i64`.
    Integer,
    /// A `u64`.
    Count,
    /// An `f64` for which Looker states no unit.
    Number,
    /// [`Seconds`](crate::types::Seconds).
    Seconds,
    /// [`Milliseconds`](crate::types::Milliseconds).
    Milliseconds,
    /// A [`jiff::Timestamp`].
    Timestamp,
    /// An [`IpAddr`](std::net::IpAddr).
    Ip,
    /// An ID that is a number.
    NumberId(&'static NamedType),
    /// An ID that is text.
    TextId(&'static NamedType),
    /// One of several values.
    Enum(&'static NamedType),
    /// A `Vec` of another type.
    List(&'static Type),
}

impl Type {
    /// The type of a list's items, or else the type itself.
    pub fn item(self) -> Self {
        if let Self::List(item) = self { *item } else { self }
    }

    /// The description of an ID type or an enum.
    pub fn named(self) -> Option<&'static NamedType> {
        match self {
            Self::NumberId(named) | Self::TextId(named) | Self::Enum(named) => Some(named),
            _ => None,
        }
    }

    /// `==`, without comparing the descriptions of two named types word by word.
    #[cfg(feature = "query")]
    pub(crate) fn is(self, other: Self) -> bool {
        match (self.named(), other.named()) {
            (Some(one), Some(other)) => std::ptr::eq(one, other),
            _ => std::mem::discriminant(&self) == std::mem::discriminant(&other) && self == other,
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Text => "text",
            Self::Bool => "bool",
            Self::Integer => "integer",
            Self::Count => "count",
            Self::Number => "number",
            Self::Seconds => "seconds",
            Self::Milliseconds => "milliseconds",
            Self::Timestamp => "timestamp",
            Self::Ip => "ip",
            Self::NumberId(named) | Self::TextId(named) | Self::Enum(named) => named.name,
            Self::List(item) => return f.pad(&format!("list<{item}>")),
        })
    }
}

/// The description of an ID type or enum in [`types`](crate::types).
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct NamedType {
    pub(crate) name: &'static str,
    pub(crate) doc: &'static str,
    /// The name without `Id`, in snake case.
    pub(crate) subject: &'static str,
    /// The word before one of its values in a sentence.
    pub(crate) noun: Option<&'static str>,
    pub(crate) values: &'static [&'static str],
    pub(crate) open: bool,
    pub(crate) names: Option<&'static NameSource>,
}

impl NamedType {
    /// Its name in `events.yaml`.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// What it stands for.
    pub fn doc(&self) -> &'static str {
        self.doc
    }

    /// An enum's values as Looker spells them. An ID type lists none.
    pub fn values(&self) -> &'static [&'static str] {
        self.values
    }

    /// Whether values beyond those listed are to be expected.
    pub fn is_open(&self) -> bool {
        self.open
    }

    /// Where Looker tells what its IDs are called, if the catalogue knows.
    pub fn names(&self) -> Option<&'static NameSource> {
        self.names
    }
}

/// The Explore of System Activity that tells what the IDs of one type are called.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct NameSource {
    pub(crate) explore: &'static str,
    pub(crate) id: &'static str,
    pub(crate) fields: &'static [&'static str],
    pub(crate) sensitivity: Option<Sensitivity>,
}

impl NameSource {
    /// The Explore, such as `user`.
    pub fn explore(&self) -> &'static str {
        self.explore
    }

    /// Its field that holds the ID.
    pub fn id_field(&self) -> &'static str {
        self.id
    }

    /// Its fields that hold a name.
    pub fn fields(&self) -> &'static [&'static str] {
        self.fields
    }

    /// How sensitive the names are.
    pub fn sensitivity(&self) -> Option<Sensitivity> {
        self.sensitivity
    }
}

/// Why an attribute needs care. [`Event::redact`](crate::Event::redact) masks both kinds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Sensitivity {
    /// It identifies a person.
    Personal,
    /// It could grant access. Findings, and the `Debug` and `Display` of events, never show it.
    Secret,
}

impl Sensitivity {
    const ALL: [Self; 2] = [Self::Personal, Self::Secret];

    fn as_str(self) -> &'static str {
        match self {
            Self::Personal => "personal",
            Self::Secret => "secret",
        }
    }
}

crate::text::spelled_as_word!(Sensitivity, "`personal` or `secret`");
