//! The catalogue as it was written. Its shape is valid, but names are not resolved and values are
//! not checked.

use std::fmt::Display;

use super::mistake::Span;
pub use super::mistake::Text;

pub struct Spec {
    pub common: Vec<Attribute>,
    pub types: Vec<Type>,
    pub secret_words: Vec<Text>,
    pub topics: Vec<Topic>,
    pub sets: Vec<Set>,
    pub listed_by_google: Vec<Text>,
    pub events: Vec<Event>,
}

/// The inputs to an entry's Rust name, other than its Looker name.
#[derive(Clone, Default)]
pub struct RustName {
    /// The entry's `rust:`.
    pub chosen: Option<Text>,
    /// One or more underscores, if an entry of the extra file has taken the plain name.
    pub suffix: String,
}

impl RustName {
    pub fn resolve(&self, name: &Text, derive: fn(&str) -> String) -> String {
        let plain = self.chosen.as_ref().map_or_else(|| derive(&name.value), |it| it.value.clone());
        plain + &self.suffix
    }
}

/// A check of something that is valid but probably unintended. An entry can switch it off.
#[derive(Clone, Copy, PartialEq)]
pub enum Lint {
    /// A name in backticks, as pasted from Markdown.
    Backticks,
    /// `{part}` in a name, without the `#` of a template. `template: false` switches it off.
    Braces,
    /// An attribute that is named like an ID, but has another type.
    PlainId,
    /// A name that starts or ends with a space.
    Spaces,
    /// A `says` that would read badly.
    Wording,
}

impl Lint {
    /// Returns the spelling in an `allow` list.
    pub fn name(self) -> &'static str {
        match self {
            Self::Backticks => "backticks",
            Self::Braces => "braces",
            Self::PlainId => "plain_id",
            Self::Spaces => "spaces",
            Self::Wording => "wording",
        }
    }
}

pub struct Type {
    pub name: Text,
    pub rust: RustName,
    pub doc: Option<Text>,
    pub id: Option<Text>,
    pub values: Option<Vec<ListedValue>>,
    pub open: bool,
    pub known: Vec<ListedValue>,
    pub pattern: Option<Text>,
    pub called: Option<Text>,
    pub example: Option<Text>,
    pub names: Option<NameSource>,
    pub allow: Vec<Lint>,
}

pub struct NameSource {
    pub explore: Option<Text>,
    pub id: Option<Text>,
    pub fields: Vec<Text>,
    pub sensitive: Option<Text>,
}

/// A value of an enum, or a known value of a text ID.
pub struct ListedValue {
    pub name: Text,
    pub rust: RustName,
    pub doc: Option<Text>,
    pub aliases: Vec<Text>,
}

impl ListedValue {
    /// Returns its name and its aliases.
    pub fn spellings(&self) -> impl Iterator<Item = &Text> {
        std::iter::once(&self.name).chain(&self.aliases)
    }
}

pub struct Topic {
    pub name: Text,
    pub rust: RustName,
    pub doc: Text,
}

pub struct Set {
    pub name: Text,
    pub attributes: Vec<Attribute>,
}

pub struct Event {
    pub name: Text,
    pub rust: RustName,
    pub is_template: bool,
    pub topic: Option<Text>,
    pub trigger: Option<Text>,
    pub says: Option<Text>,
    pub note: Option<Text>,
    pub known_from: Option<Text>,
    pub renamed_to: Option<Text>,
    pub include: Vec<Text>,
    pub attributes: Vec<Attribute>,
    pub refers: Vec<Reference>,
    pub allow: Vec<Lint>,
    /// Whether both the shipped file and the extra file contribute attributes.
    pub is_shared: bool,
}

/// An entry of `refers`.
pub struct Reference {
    pub span: Span,
    pub attribute: Option<Text>,
    pub to: Option<Text>,
    pub when: Option<Text>,
    pub is: Vec<Text>,
}

/// The file that gave an event an attribute. When two attributes collide, the greater origin wins.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Origin {
    Shipped,
    /// A shipped set that the extra file includes.
    Included,
    Extra,
}

#[derive(Clone)]
pub struct Attribute {
    pub name: Text,
    pub origin: Origin,
    pub is_template: bool,
    pub rust: RustName,
    pub ty: Option<Text>,
    pub doc: Option<Text>,
    pub known_from: Option<Text>,
    pub optional: bool,
    pub sensitive: Option<Text>,
    pub name_of: Option<Text>,
    pub aliases: Vec<Text>,
    pub columns: Vec<Text>,
    pub mark: Option<Text>,
    pub renamed_to: Option<Text>,
    pub equals: Option<Text>,
    pub min: Option<Text>,
    pub max: Option<Text>,
    pub pattern: Option<Text>,
    pub example: Option<Example>,
    pub at_least: Vec<Text>,
    pub among: Option<Text>,
    pub not_before: Option<Text>,
    pub allow: Vec<Lint>,
}

impl Attribute {
    /// Returns whether it has a key that only applies to a field, and so not to a template.
    pub fn needs_a_field(&self) -> bool {
        self.equals.is_some()
            || self.renamed_to.is_some()
            || self.among.is_some()
            || self.not_before.is_some()
            || !self.at_least.is_empty()
            || !self.aliases.is_empty()
    }

    pub fn type_name(&self) -> Option<&str> {
        self.ty.as_ref().map(|ty| ty.value.as_str())
    }

    /// Returns whether `resolved` is the type that was written. It is not if the written type was
    /// invalid, and `check` substituted `text` after reporting it.
    pub fn has_type(&self, resolved: &impl Display) -> bool {
        let resolved = resolved.to_string().replace(' ', "");
        self.type_name().is_some_and(|written| written.replace(' ', "") == resolved)
    }

    /// Returns its name and its aliases.
    pub fn names(&self) -> impl Iterator<Item = &Text> {
        std::iter::once(&self.name).chain(&self.aliases)
    }
}

#[derive(Clone)]
pub enum Example {
    One(Text),
    List(Span, Vec<Text>),
}
