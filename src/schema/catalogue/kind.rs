//! The rows of the generated tables of events and topics, and the methods that read them.

use std::fmt;
use std::str::FromStr;

use super::attribute::Attribute;
use super::template::{self, Template};
use super::types::Type;
use crate::generated::{EVENTS, TOPICS};
use crate::schema::shared::spelling;
use crate::schema::text::{impl_display_and_serde, impl_name_traits};
use crate::{EventKind, ParseError, Topic};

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
    /// The name of its table, if that differs from `name`.
    pub table: Option<&'static str>,
    /// Attributes whose names vary, each with the fixed text of its name.
    pub attribute_templates: &'static [(&'static [&'static str], Attribute)],
    pub references: &'static [Reference],
}

impl EventInfo {
    pub const DEFAULT: Self = Self {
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

/// An attribute that also holds an ID of another type. The numbers are positions in the event's
/// attributes.
pub(crate) struct Reference {
    pub attribute: usize,
    pub to: Type,
    /// The condition, if there is one: another attribute must have one of these values.
    pub when: Option<(usize, &'static [&'static str])>,
}

pub(crate) struct TopicInfo {
    pub name: &'static str,
    pub doc: &'static str,
}

impl EventKind {
    pub(crate) fn info(self) -> &'static EventInfo {
        &EVENTS[self as usize]
    }

    /// Returns the name as Looker spells it. If the name varies, returns its template, with
    /// `#{part}` for each part.
    pub fn name(self) -> &'static str {
        self.info().name
    }

    /// Returns the name of the event's struct in [`events`](crate::events).
    pub fn rust_name(self) -> &'static str {
        self.info().rust_name
    }

    /// Returns whether [`name`](Self::name) is a template that matches many names.
    pub fn is_template(self) -> bool {
        self.info().template.is_some()
    }

    /// Returns a sentence that says when Looker records the event.
    pub fn trigger(self) -> &'static str {
        self.info().trigger
    }

    /// Returns the pattern of the event's [sentence](crate::Event::sentence), such as `added
    /// {user_id} to {group_id}`.
    pub fn says(self) -> Option<&'static str> {
        self.info().says
    }

    /// Returns the unique name of the event's table, such as `dashboard_run_start`.
    pub fn table_name(self) -> &'static str {
        self.info().table.unwrap_or(self.name())
    }

    /// Returns the event's topic, which is this crate's own grouping.
    pub fn topic(self) -> Topic {
        self.info().topic
    }

    /// Returns the catalogue's note on anything unusual about the event.
    pub fn note(self) -> Option<&'static str> {
        self.info().note
    }

    /// Returns the source for this event, if the catalogue names one other than Google's events page.
    pub fn known_from(self) -> Option<&'static str> {
        self.info().known_from
    }

    /// Returns the newer name of this event, if Looker has renamed it.
    ///
    /// Both names remain in the catalogue as separate kinds, because stored events keep the name
    /// that they were recorded under.
    ///
    /// ```
    /// # use looker_events::EventKind;
    /// assert_eq!(EventKind::DeleteSpace.renamed_to(), Some(EventKind::DeleteFolder));
    /// assert_eq!(EventKind::DeleteFolder.renamed_to(), None);
    /// ```
    pub fn renamed_to(self) -> Option<Self> {
        self.info().renamed_to
    }

    /// Returns the kinds that were [renamed to](Self::renamed_to) this one.
    pub fn renamed_from(self) -> impl Iterator<Item = Self> {
        Self::ALL.iter().copied().filter(move |older| older.renamed_to() == Some(self))
    }

    /// Returns every other kind that records the same action, under an older or a newer name.
    ///
    /// This follows any number of renames in both directions. An alert on one kind should match
    /// these too.
    ///
    /// ```
    /// # use looker_events::EventKind;
    /// assert!(EventKind::DeleteFolder.other_names().eq([EventKind::DeleteSpace]));
    /// assert!(EventKind::DeleteSpace.other_names().eq([EventKind::DeleteFolder]));
    /// ```
    pub fn other_names(self) -> impl Iterator<Item = Self> {
        let newest = self.newest_name();
        let kinds = Self::ALL.iter().copied();
        kinds.filter(move |other| *other != self && other.newest_name() == newest)
    }

    /// The build rejects cycles of renames, so this terminates.
    pub(crate) fn newest_name(self) -> Self {
        self.renamed_to().map_or(self, Self::newest_name)
    }

    /// Returns the event's own attributes, without the [common](crate::catalogue::common) ones.
    pub fn attributes(self) -> &'static [Attribute] {
        self.info().attributes
    }

    /// Looks up one of the event's own attributes by name or alias.
    pub fn attribute(self, name: &str) -> Option<&'static Attribute> {
        self.attributes().get(self.position(name)?)
    }

    /// Like [`attribute`](Self::attribute), but `name` may also be what one of the event's
    /// [other names](Self::other_names) calls the attribute. This scans the whole catalogue.
    #[cfg(feature = "query")]
    pub(crate) fn attribute_under_any_name(self, name: &str) -> Option<&'static Attribute> {
        self.attribute(name).or_else(|| {
            let newest = |kind: Self| Some(kind.newest_name_of(kind.attribute(name)?.name));
            let newest = self.other_names().find_map(newest)?;
            self.attributes().iter().find(|own| self.newest_name_of(own.name) == newest)
        })
    }

    /// Returns what the event's newest name calls `attribute`.
    pub(crate) fn newest_name_of(self, attribute: &str) -> &str {
        let Some(newer) = self.renamed_to() else { return attribute };
        let renamed = self.attribute(attribute).map(|own| own.renamed_to.unwrap_or(own.name));
        newer.newest_name_of(renamed.unwrap_or(attribute))
    }

    /// Returns the attributes whose names vary, such as `filter#{name}`. They have no field, so
    /// their values are in [`Event::extra`](crate::Event::extra).
    pub fn attribute_templates(self) -> impl Iterator<Item = &'static Attribute> {
        self.info().attribute_templates.iter().map(|(_, attribute)| attribute)
    }

    /// Returns the [attribute template](Self::attribute_templates) that `name` matches, unless an
    /// attribute has exactly that name.
    pub fn attribute_template(self, name: &str) -> Option<&'static Attribute> {
        let mut templates = self.info().attribute_templates.iter();
        let (_, attribute) =
            templates.find(|(fixed, _)| template::varying_parts(fixed, name).is_some())?;
        self.position(name).is_none().then_some(attribute)
    }

    pub(crate) fn position(self, name: &str) -> Option<usize> {
        let attributes = self.attributes();
        let find = |name: &str| {
            let by_alias =
                || attributes.iter().position(|attribute| attribute.aliases.contains(&name));
            attributes.iter().position(|attribute| attribute.name == name).or_else(by_alias)
        };
        find(name).or_else(|| find(name.trim()))
    }

    /// Returns the Looker name of each field of the struct: the attributes, and then the parts of a
    /// name template.
    pub(crate) fn field_names(self) -> impl Iterator<Item = &'static str> {
        let parts = self.info().template.map_or(&[][..], |template| template.parts);
        self.attributes().iter().map(Attribute::name).chain(parts.iter().copied())
    }

    /// Like [`field_names`](Self::field_names), but returns the names in Rust.
    pub(crate) fn rust_field_names(self) -> impl Iterator<Item = &'static str> {
        let parts = self.info().template.map_or(&[][..], |template| template.fields);
        self.attributes().iter().map(Attribute::rust_name).chain(parts.iter().copied())
    }

    /// Returns the position of an attribute, or else of a part of the name template.
    pub(crate) fn field_position(self, name: &str) -> Option<usize> {
        self.position(name).or_else(|| self.field_names().position(|field| field == name))
    }

    /// An exact name takes precedence over a template.
    pub(crate) fn from_name(name: &str) -> Option<Self> {
        let fits = |kind: &Self| {
            kind.info().template.is_some_and(|template| template.split(name).is_some())
        };
        Self::from_exact_name(name).or_else(|| Self::TEMPLATES.iter().copied().find(fits))
    }

    pub(crate) fn nearest_name(name: &str) -> Option<&'static str> {
        spelling::nearest(name, EVENTS.iter().map(|event| event.name))
    }
}

/// Parses a name as Looker spells it, including any name that matches a template.
impl FromStr for EventKind {
    type Err = ParseError;

    fn from_str(name: &str) -> Result<Self, ParseError> {
        Self::from_name(name)
            .ok_or_else(|| ParseError::new("a known event", name, Self::nearest_name(name)))
    }
}

impl fmt::Debug for EventKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.rust_name())
    }
}

impl Topic {
    /// Returns the topic's name in `events.yaml`.
    pub fn name(self) -> &'static str {
        TOPICS[self as usize].name
    }

    fn as_str(self) -> &'static str {
        self.name()
    }

    /// Returns a description of the topic's events.
    pub fn doc(self) -> &'static str {
        TOPICS[self as usize].doc
    }

    /// Returns the kinds of event in this topic, in the catalogue's order.
    ///
    /// ```
    /// # use looker_events::{EventKind, Topic};
    /// assert!(Topic::Authentication.events().any(|kind| kind == EventKind::Login));
    /// ```
    pub fn events(self) -> impl Iterator<Item = EventKind> {
        EventKind::ALL.iter().copied().filter(move |kind| kind.topic() == self)
    }
}

impl_display_and_serde!(EventKind, name);
impl_name_traits!(Topic, "a known topic");
