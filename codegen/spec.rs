//! The YAML as it was written: well shaped, but with no name resolved and no value checked.

use super::mistake::Span;
pub use super::yaml::Text;

#[derive(Default)]
pub struct Spec {
    pub common: Vec<Attribute>,
    pub types: Vec<Type>,
    pub topics: Vec<Topic>,
    pub sets: Vec<Set>,
    pub events: Vec<Event>,
    /// Whether a dependent's file has replaced a shipped type, or the type of a shipped attribute.
    pub retyped: bool,
}

pub struct Type {
    pub name: Text,
    pub doc: Option<Text>,
    pub id: Option<Text>,
    pub values: Option<Vec<EnumValue>>,
    pub open: bool,
    pub called: Option<Text>,
    pub example: Option<Text>,
}

pub struct EnumValue {
    pub name: Text,
    pub rust: Option<Text>,
}

pub struct Topic {
    pub name: Text,
    pub doc: Text,
}

pub struct Set {
    pub name: Text,
    pub attributes: Vec<Attribute>,
}

pub struct Event {
    pub name: Text,
    pub rust: Option<Text>,
    pub is_template: bool,
    pub topic: Option<Text>,
    pub trigger: Option<Text>,
    pub says: Option<Text>,
    pub note: Option<Text>,
    pub known_from: Option<Text>,
    pub include: Vec<Text>,
    pub attributes: Vec<Attribute>,
    pub refers: Vec<Reference>,
}

/// An entry of `refers`.
pub struct Reference {
    pub span: Span,
    pub attribute: Option<Text>,
    pub to: Option<Text>,
    pub when: Option<Text>,
    pub is: Vec<Text>,
}

#[derive(Clone)]
pub struct Attribute {
    pub name: Text,
    pub is_template: bool,
    pub rust: Option<Text>,
    pub ty: Option<Text>,
    pub doc: Option<Text>,
    pub known_from: Option<Text>,
    pub optional: bool,
    pub sensitive: Option<Text>,
    pub aliases: Vec<Text>,
    pub columns: Vec<Text>,
    pub equals: Option<Text>,
    pub example: Option<Example>,
    pub at_least: Vec<Text>,
    pub among: Option<Text>,
    pub not_before: Option<Text>,
}

impl Attribute {
    pub fn has_rule_or_alias(&self) -> bool {
        self.equals.is_some()
            || self.among.is_some()
            || self.not_before.is_some()
            || !self.at_least.is_empty()
            || !self.aliases.is_empty()
    }
}

#[derive(Clone)]
pub enum Example {
    One(Text),
    List(Span, Vec<Text>),
}
