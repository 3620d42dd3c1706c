//! The types of attributes, their sensitivity, and the sources of names.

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
    /// Returns the type of a list's items, or the type itself if it is not a list.
    pub fn item(self) -> Self {
        if let Self::List(item) = self { *item } else { self }
    }

    /// Returns the description of an ID type or enum, or `None` for any other type.
    pub fn named(self) -> Option<&'static NamedType> {
        match self {
            Self::NumberId(named) | Self::TextId(named) | Self::Enum(named) => Some(named),
            _ => None,
        }
    }

    /// A faster `==`, which compares named types by address.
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
    /// The type's name in snake case, without `Id`, as in `--about user=7`.
    pub(crate) subject: &'static str,
    /// The word before a value in a sentence, as in `user 7`.
    pub(crate) noun: Option<&'static str>,
    pub(crate) values: &'static [&'static str],
    pub(crate) listed: &'static [ListedValue],
    pub(crate) open: bool,
    pub(crate) names: Option<&'static NameSource>,
}

impl NamedType {
    /// Returns the type's name in `events.yaml`.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// Returns the type's description.
    pub fn doc(&self) -> &'static str {
        self.doc
    }

    /// Returns an enum's values as Looker spells them. For an ID type, the list is empty.
    pub fn values(&self) -> &'static [&'static str] {
        self.values
    }

    /// Returns an enum's values, or the known values of a text ID, with their descriptions.
    pub fn listed(&self) -> &'static [ListedValue] {
        self.listed
    }

    /// Returns the listed value that has `text` as its name or as an alias.
    pub(crate) fn canonical(&self, text: &str) -> Option<&'static str> {
        let is_spelled = |value: &&ListedValue| value.name == text || value.aliases.contains(&text);
        self.listed.iter().find(is_spelled).map(|value| value.name)
    }

    /// Returns whether values other than the listed ones are expected, and so raise no finding.
    pub fn is_open(&self) -> bool {
        self.open
    }

    /// Returns where Looker keeps the names of these IDs, if the catalogue says.
    pub fn names(&self) -> Option<&'static NameSource> {
        self.names
    }
}

/// A value of an enum, or a known value of a text ID.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct ListedValue {
    pub(crate) name: &'static str,
    pub(crate) doc: Option<&'static str>,
    pub(crate) aliases: &'static [&'static str],
}

impl ListedValue {
    /// Returns the value as Looker spells it.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// Returns the value's description, if its name does not speak for itself.
    pub fn doc(&self) -> Option<&'static str> {
        self.doc
    }

    /// Returns the other spellings that are read as this value.
    pub fn aliases(&self) -> &'static [&'static str] {
        self.aliases
    }
}

/// The System Activity Explore that has the names of one type's IDs.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct NameSource {
    pub(crate) explore: &'static str,
    pub(crate) id: &'static str,
    pub(crate) fields: &'static [&'static str],
    pub(crate) sensitivity: Option<Sensitivity>,
}

impl NameSource {
    /// Returns the Explore's name, such as `user`.
    pub fn explore(&self) -> &'static str {
        self.explore
    }

    /// Returns the field that holds the ID, such as `user.id`.
    pub fn id_field(&self) -> &'static str {
        self.id
    }

    /// Returns the fields that hold a name, such as `user.email`.
    pub fn fields(&self) -> &'static [&'static str] {
        self.fields
    }

    /// Returns the sensitivity label of the names, or `None` if they are safe to show.
    pub fn sensitivity(&self) -> Option<Sensitivity> {
        self.sensitivity
    }
}

/// The reason that an attribute is sensitive. [`Event::redact`](crate::Event::redact) masks both
/// kinds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Sensitivity {
    /// The value identifies a person.
    Personal,
    /// The value could grant access. Findings, and the `Debug` and `Display` of events, never show
    /// it.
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

crate::schema::text::impl_name_traits!(Sensitivity, "`personal` or `secret`");
