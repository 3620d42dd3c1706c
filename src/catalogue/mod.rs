//! What the catalogue says of each attribute.
//!
//! Start from an [`EventKind`](crate::EventKind), or from [`common`].
//!
//! ```
//! # use looker_events::EventKind;
//! let kind: EventKind = "login".parse()?;
//! for attribute in kind.attributes() {
//!     println!("{}: {}. {}", attribute.name(), attribute.ty(), attribute.doc());
//! }
//! # Ok::<(), looker_events::ParseError>(())
//! ```

mod kind;
pub(crate) mod template;

use std::fmt;

use crate::Topic;
use crate::generated::COMMON;
use template::Template;

/// The attributes that every event has.
pub fn common() -> &'static [Attribute] {
    &COMMON
}

// Positions in `common()`, which the code generator guarantees.
pub(crate) const ID: usize = 0;
pub(crate) const NAME: usize = 1;

#[cfg(feature = "export")]
pub(crate) const CREATED: usize = position_of("created");

#[cfg(feature = "export")]
pub(crate) const USER: usize = position_of("user_id");

/// The position of another common attribute that the code generator insists on.
pub(crate) const fn position_of(name: &str) -> usize {
    let mut position = 0;
    while !COMMON[position].name.as_bytes().eq_ignore_ascii_case(name.as_bytes()) {
        position += 1;
    }
    position
}

/// The description of one attribute.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Attribute {
    pub(crate) name: &'static str,
    pub(crate) rust_name: &'static str,
    pub(crate) ty: Type,
    pub(crate) doc: &'static str,
    pub(crate) example: &'static str,
    pub(crate) optional: bool,
    pub(crate) sensitivity: Option<Sensitivity>,
    pub(crate) aliases: &'static [&'static str],
    /// The headers that a common attribute goes by, starting with its Looker field.
    pub(crate) columns: &'static [&'static str],
    pub(crate) equals: Option<&'static str>,
    pub(crate) known_from: Option<&'static str>,
    pub(crate) rules: &'static [Rule],
}

impl Attribute {
    pub(crate) const PLAIN: Self = Self {
        name: "",
        rust_name: "",
        ty: Type::Text,
        doc: "",
        example: "",
        optional: false,
        sensitivity: None,
        aliases: &[],
        columns: &[],
        equals: None,
        known_from: None,
        rules: &[],
    };

    /// The name as Looker spells it.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// The name of its field in Rust, without any `r#`.
    pub fn rust_name(&self) -> &'static str {
        self.rust_name
    }

    /// Other names that Looker has used for it.
    pub fn aliases(&self) -> &'static [&'static str] {
        self.aliases
    }

    /// For a common attribute, its field in the Event Explore, such as `event.user_id`.
    pub fn looker_field(&self) -> Option<&'static str> {
        self.columns.first().copied()
    }

    /// The type of its values.
    pub fn ty(&self) -> Type {
        self.ty
    }

    /// What it means.
    pub fn doc(&self) -> &'static str {
        self.doc
    }

    /// Whether a complete export may have no value for it.
    pub fn is_optional(&self) -> bool {
        self.optional
    }

    /// Why its values need care, if they do.
    pub fn sensitivity(&self) -> Option<Sensitivity> {
        self.sensitivity
    }

    /// The only value that it may have, if there is just one.
    pub fn equals(&self) -> Option<&'static str> {
        self.equals
    }

    /// How it must relate to other attributes of the event.
    pub fn rules(&self) -> &'static [Rule] {
        self.rules
    }

    /// Where it is known from, if not from Google's current events page.
    pub fn known_from(&self) -> Option<&'static str> {
        self.known_from
    }

    pub(crate) fn is_secret(&self) -> bool {
        self.sensitivity == Some(Sensitivity::Secret)
    }
}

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
    pub(crate) values: &'static [&'static str],
    pub(crate) open: bool,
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

impl fmt::Display for Sensitivity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Personal => "personal",
            Self::Secret => "secret",
        })
    }
}

/// How an attribute must relate to others. It displays as what the attribute must be: ``not before `started_at` ``.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Rule {
    pub(crate) test: Test,
    /// Positions among the event's attributes.
    pub(crate) others: &'static [usize],
    pub(crate) demand: &'static str,
}

#[derive(Debug, PartialEq, Eq, Hash)]
pub(crate) enum Test {
    AtLeast,
    Among,
    NotBefore,
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.demand)
    }
}

pub(crate) struct EventInfo {
    pub name: &'static str,
    pub rust_name: &'static str,
    pub topic: Topic,
    pub trigger: &'static str,
    pub note: Option<&'static str>,
    pub known_from: Option<&'static str>,
    pub template: Option<&'static Template>,
    pub attributes: &'static [Attribute],
}

pub(crate) struct TopicInfo {
    pub name: &'static str,
    pub doc: &'static str,
}
