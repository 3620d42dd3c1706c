//! The checked catalogue. Every name is a valid Rust name, every reference resolves, and every
//! example is valid.

use std::collections::BTreeSet;
use std::fmt;
use std::sync::Arc;

pub struct Catalogue {
    /// Starts with `id` and `name`.
    pub common: Vec<Attribute>,
    pub types: Vec<Arc<NamedType>>,
    /// In snake case.
    pub secret_words: BTreeSet<String>,
    pub topics: Vec<Arc<Topic>>,
    #[allow(dead_code, reason = "the events hold their attributes, so only the tests read these")]
    pub sets: Vec<Set>,
    pub events: Vec<Event>,
    /// The warnings about the extra file, ready to print.
    pub warnings: String,
}

#[allow(dead_code, reason = "as for `Catalogue::sets`")]
pub struct Set {
    pub name: String,
    pub attributes: Vec<Attribute>,
}

#[derive(PartialEq, Default)]
pub struct Topic {
    pub name: String,
    pub rust: String,
    pub doc: String,
}

#[derive(PartialEq)]
pub struct NamedType {
    pub name: String,
    pub rust: String,
    pub doc: String,
    pub kind: TypeKind,
    /// The type's name in snake case, without `Id`, as in `--about user=7`.
    pub subject: String,
    /// The word before a value in a sentence, as in `user 7`.
    pub noun: Option<String>,
    /// The values of an enum, or the known values of a text ID.
    pub listed: Vec<ListedValue>,
    /// The regular expression that a text ID should match.
    pub pattern: Option<String>,
    pub example: Option<String>,
    pub names: Option<NameSource>,
}

impl NamedType {
    /// Returns the listed values as Looker spells them.
    pub fn listed_names(&self) -> Vec<&str> {
        self.listed.iter().map(|value| value.looker.as_str()).collect()
    }

    pub fn is_enum(&self) -> bool {
        matches!(self.kind, TypeKind::Enum { .. })
    }

    /// Returns the value that `text` is an alias of, or else `text`.
    pub fn canonical<'a>(&'a self, text: &'a str) -> &'a str {
        let mut values = self.listed.iter();
        values.find(|it| it.aliases.iter().any(|it| it == text)).map_or(text, |it| &it.looker)
    }
}

/// The Explore that has the names of one type's IDs.
#[derive(PartialEq)]
pub struct NameSource {
    pub explore: String,
    pub id: String,
    pub fields: Vec<String>,
    pub sensitivity: Option<Sensitivity>,
}

#[derive(PartialEq)]
pub enum TypeKind {
    NumberId,
    TextId,
    Enum { open: bool },
}

#[derive(PartialEq)]
pub struct ListedValue {
    pub looker: String,
    pub rust: String,
    pub doc: Option<String>,
    pub aliases: Vec<String>,
}

pub struct Event {
    pub name: String,
    pub rust: String,
    pub template: Option<Template>,
    pub topic: Arc<Topic>,
    pub trigger: String,
    pub note: Option<String>,
    pub known_from: Option<String>,
    pub is_listed_by_google: bool,
    /// The position in the catalogue of the event's newer name. These links form no cycle.
    pub renamed_to: Option<usize>,
    pub says: Option<String>,
    pub table: String,
    pub attributes: Vec<Attribute>,
    /// Attributes whose names vary, each with the fixed text of its name. They have no field.
    pub attribute_templates: Vec<(Vec<String>, Attribute)>,
    pub references: Vec<Reference>,
}

/// An attribute that also holds an ID of another type. The numbers are positions in the event's
/// attributes.
pub struct Reference {
    pub attribute: usize,
    pub to: Arc<NamedType>,
    /// The condition, if there is one: another attribute must have one of these values.
    pub when: Option<(usize, Vec<String>)>,
}

/// An event name with parts that vary. There is one more piece of fixed text than there are parts.
pub struct Template {
    pub fixed: Vec<String>,
    /// Each part has a field, as a text attribute does.
    pub parts: Vec<Attribute>,
}

impl Event {
    pub fn parts(&self) -> &[Attribute] {
        self.template.as_ref().map_or(&[], |template| &template.parts)
    }

    /// Returns the fields of its struct, in the order that the library relies on.
    pub fn fields(&self) -> impl Iterator<Item = &Attribute> {
        self.attributes.iter().chain(self.parts())
    }

    /// Returns the name, with `1` for each part of a template.
    pub fn example_name(&self) -> String {
        self.template.as_ref().map_or(self.name.clone(), |template| template.fixed.join("1"))
    }
}

#[derive(Default)]
pub struct Attribute {
    pub name: String,
    pub rust: String,
    /// The name of its column in a table.
    pub column: String,
    pub ty: Type,
    pub doc: String,
    pub known_from: Option<String>,
    pub optional: bool,
    pub sensitivity: Option<Sensitivity>,
    /// The ID type whose names this attribute holds.
    pub name_of: Option<Arc<NamedType>>,
    pub aliases: Vec<String>,
    pub columns: Vec<String>,
    pub mark: Option<String>,
    /// The attribute's name in the event that its own event was renamed to.
    pub renamed_to: Option<String>,
    pub equals: Option<String>,
    /// One item, unless the type is a list.
    pub example: Vec<String>,
    pub rules: Vec<Rule>,
}

impl Attribute {
    pub fn is_called(&self, name: &str) -> bool {
        self.name == name || self.aliases.iter().any(|alias| alias == name)
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Sensitivity {
    Personal,
    Secret,
}

impl Sensitivity {
    /// Returns the spelling in the YAML.
    pub fn name(self) -> &'static str {
        match self {
            Self::Personal => "personal",
            Self::Secret => "secret",
        }
    }
}

/// A constraint on an attribute. The numbers are positions of other attributes in the same event.
pub enum Rule {
    AtLeast(Vec<usize>),
    Among(usize),
    NotBefore(usize),
    Min(String),
    Max(String),
    /// The whole value matches this regular expression.
    Pattern(String),
}

impl Rule {
    /// Describes the rule, in words that follow "the attribute is". `show` formats a pattern, or
    /// the name of another attribute.
    pub fn describe(&self, attributes: &[Attribute], show: impl Fn(&str) -> String) -> String {
        let name = |position: &usize| show(&attributes[*position].name);
        match self {
            Self::AtLeast(terms) => {
                format!("at least {}", terms.iter().map(name).collect::<Vec<_>>().join(" + "))
            }
            Self::Among(other) => format!("among {}", name(other)),
            Self::NotBefore(other) => format!("not before {}", name(other)),
            Self::Min(min) => format!("at least {min}"),
            Self::Max(max) => format!("at most {max}"),
            Self::Pattern(pattern) => format!("of the form {}", show(pattern)),
        }
    }
}

#[derive(Clone, Default, PartialEq)]
pub struct Type {
    pub item: Scalar,
    pub is_list: bool,
}

#[derive(Clone, Default, PartialEq)]
pub enum Scalar {
    #[default]
    Text,
    Bool,
    Integer,
    Count,
    Number,
    Seconds,
    Milliseconds,
    Timestamp,
    Ip,
    Named(Arc<NamedType>),
}

impl Scalar {
    pub const BUILT_IN: [Self; 9] = [
        Self::Text,
        Self::Bool,
        Self::Integer,
        Self::Count,
        Self::Number,
        Self::Seconds,
        Self::Milliseconds,
        Self::Timestamp,
        Self::Ip,
    ];

    /// Returns the spelling in the YAML.
    pub fn name(&self) -> &str {
        match self {
            Self::Text => "text",
            Self::Bool => "bool",
            Self::Integer => "integer",
            Self::Count => "count",
            Self::Number => "number",
            Self::Seconds => "seconds",
            Self::Milliseconds => "milliseconds",
            Self::Timestamp => "timestamp",
            Self::Ip => "ip",
            Self::Named(named) => &named.name,
        }
    }

    pub fn named(&self) -> Option<&Arc<NamedType>> {
        if let Self::Named(named) = self { Some(named) } else { None }
    }

    pub fn is_quantity(&self) -> bool {
        matches!(
            self,
            Self::Integer | Self::Count | Self::Number | Self::Seconds | Self::Milliseconds
        )
    }

    pub fn is_number_id(&self) -> bool {
        matches!(self, Self::Named(named) if named.kind == TypeKind::NumberId)
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if self.is_list {
            write!(f, "list<{}>", self.item.name())
        } else {
            f.write_str(self.item.name())
        }
    }
}
