//! The rows of the generated tables of events and topics.

use super::attribute::Attribute;
use super::template::Template;
use super::types::Type;
use crate::{EventKind, Topic};

/// The description of one type of event.
pub(crate) struct EventInfo {
    pub name: &'static str,
    pub rust_name: &'static str,
    pub topic: Topic,
    pub trigger: &'static str,
    pub note: Option<&'static str>,
    pub known_from: Option<&'static str>,
    pub renamed_to: Option<EventKind>,
    pub template: Option<&'static Template>,
    pub attributes: &'static [Attribute],
    pub says: Option<&'static str>,
    /// Its table, if that is not `name`.
    pub table: Option<&'static str>,
    /// Attributes whose names vary, each after the fixed text of its name.
    pub attribute_templates: &'static [(&'static [&'static str], Attribute)],
    pub references: &'static [Reference],
}

impl EventInfo {
    pub const PLAIN: Self = Self {
        name: "",
        rust_name: "",
        topic: Topic::ALL[0],
        trigger: "",
        note: None,
        known_from: None,
        renamed_to: None,
        template: None,
        attributes: &[],
        says: None,
        table: None,
        attribute_templates: &[],
        references: &[],
    };
}

/// An attribute whose text is an ID of another type too. The numbers are positions among the
/// event's attributes.
pub(crate) struct Reference {
    pub attribute: usize,
    pub to: Type,
    /// The attribute that must have one of these values, if it does not always hold.
    pub when: Option<(usize, &'static [&'static str])>,
    /// Whether the attribute is no ID of its own type.
    pub instead: bool,
}

pub(crate) struct TopicInfo {
    pub name: &'static str,
    pub doc: &'static str,
}
