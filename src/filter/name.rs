//! An attribute's name, looked up across all events.

use std::convert::Infallible;
use std::fmt;
use std::ops::ControlFlow;
use std::str::FromStr;

use crate::catalogue::{Attribute, ID, NAME, Type};
use crate::generated::COMMON;
use crate::schema::event::redact::is_secret_name;
use crate::schema::event::{Seen, is_same_heading};
use crate::schema::shared::spelling;
use crate::{Entry, Event, EventKind, Value};

/// The name of an attribute in any event that has it. It need not be in the catalogue.
///
/// An event's own attribute takes precedence, so `user_id` is never the user who acted. A common
/// attribute is named by its Looker field, such as `event.user_id`, or by its plain name if no
/// event has an attribute of that name, as with `is_admin`. A name that the catalogue lacks also
/// matches the export's other columns, so `user.email` finds the one headed `User Email`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct AttributeName {
    name: String,
    /// The position among the common attributes, if this is one.
    pub(super) common: Option<usize>,
    is_listed: bool,
}

impl AttributeName {
    /// Creates it from a name as Looker spells it, or from an alias.
    pub fn new(name: &str) -> Self {
        let is_own = EventKind::ALL.iter().any(|kind| own(*kind, name).is_some());
        let is_named = |common: &Attribute| {
            common.looker_field() == Some(name) || (common.name == name && !is_own)
        };
        let common = COMMON.iter().position(is_named);
        Self { name: name.to_owned(), common, is_listed: is_own || common.is_some() }
    }

    /// Returns the name as it was given.
    pub fn as_str(&self) -> &str {
        &self.name
    }

    /// Returns the catalogue's attributes of this name. There are none if only an export has it.
    pub fn attributes(&self) -> impl Iterator<Item = &'static Attribute> {
        let common = self.common.map(|position| &COMMON[position]);
        common.into_iter().chain(EventKind::ALL.iter().filter_map(|kind| own(*kind, &self.name)))
    }

    /// Returns the name in the catalogue that this is probably a typo of.
    pub fn nearest(&self) -> Option<&'static str> {
        let own = EventKind::ALL.iter().flat_map(|kind| kind.attributes());
        spelling::nearest(&self.name, own.chain(&COMMON).map(|attribute| attribute.name))
    }

    /// Returns the common attribute that this names, if any.
    pub fn common(&self) -> Option<&'static Attribute> {
        self.common.map(|position| &COMMON[position])
    }

    /// Returns whether the catalogue lists an attribute of this name for `kind`.
    #[cfg(feature = "export")]
    pub(crate) fn is_listed_for(&self, kind: EventKind) -> bool {
        own(kind, &self.name).is_some()
    }

    /// Returns the values of the export's other columns that have this name.
    fn context<'e>(&self, event: &'e Event) -> impl Iterator<Item = &'e str> {
        let is_it = |entry: &&Entry| !self.is_listed && is_same_heading(&entry.name, &self.name);
        event.context.iter().filter(is_it).map(|entry| entry.value.as_str())
    }

    /// Returns whether the event has any value for this name, even an invalid one.
    pub fn is_in(&self, event: &Event) -> bool {
        self.value(event).is_some()
    }

    pub(super) fn is_event_name(&self) -> bool {
        self.common == Some(NAME)
    }

    /// Returns the value of a common attribute that a catalogue does not have to define.
    pub(super) fn common_value<'e>(event: &'e Event, name: &str) -> Option<Value<'e>> {
        event.common(Self::common_position(name)?)
    }

    pub(super) fn common_position(name: &str) -> Option<usize> {
        COMMON.iter().position(|common| common.name == name)
    }

    /// Returns the column in the form of `Filter::needed_columns`. For a name that the catalogue
    /// lacks it returns `None`, because that could be any column.
    #[cfg(feature = "export")]
    pub(super) fn needed_column(&self) -> Option<Option<usize>> {
        self.is_listed.then_some(self.common)
    }

    pub(crate) fn attribute(&self, event: &Event) -> Option<&'static Attribute> {
        self.common.map(|position| &COMMON[position]).or_else(|| own(event.kind()?, &self.name))
    }

    /// Returns whether the value that `event` has for this name must never be shown.
    pub(crate) fn is_secret_in(&self, event: &Event) -> bool {
        self.attribute(event).map_or_else(|| is_secret_name(&self.name), Attribute::is_secret)
    }

    /// Returns the first value, as text if it is invalid.
    pub(super) fn value<'e>(&self, event: &'e Event) -> Option<Value<'e>> {
        match self.common {
            Some(ID) => Some(Value::Unsigned(event.id.get())),
            Some(position) => event
                .common(position)
                .or_else(|| event.unreadable(COMMON[position].looker_field()?).map(Value::Text)),
            None => event
                .attribute(&self.name)
                .or_else(|| event.unreadable(&self.name).map(Value::Text))
                .or_else(|| self.context(event).next().map(Value::Text)),
        }
    }

    /// Returns each text for this name in `extra` and `context`. There are several when, for
    /// example, an export has a row for each of a user's roles.
    pub(super) fn untyped_values<'e>(&self, event: &'e Event) -> impl Iterator<Item = &'e str> {
        let attribute = if event.extra.is_empty() { None } else { self.attribute(event) };
        let is_field = attribute.is_some()
            && (self.common.is_some()
                || event.kind().and_then(|kind| kind.position(&self.name)).is_some());
        let has_this_name = move |entry: &&Entry| match attribute.filter(|_| is_field) {
            Some(field) => {
                event.describe(&entry.name).is_some_and(|other| std::ptr::eq(field, other))
                    && !field.ty.means_no_value(&entry.value)
            }
            None => entry.name == self.name,
        };
        let extra = event.extra.iter().filter(has_this_name).map(|entry| entry.value.as_str());
        extra.chain(self.context(event))
    }

    /// Calls `visit` with each value, and with each item of a list, until it breaks.
    pub(super) fn search(
        &self,
        event: &Event,
        visit: &mut dyn FnMut(Seen<'_>) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        if self.common == Some(NAME) {
            return visit(Seen::Value(&Value::Text(&event.name())));
        }
        let field = self
            .common
            .map(|position| &COMMON[position])
            .or_else(|| event.kind()?.attribute(&self.name));
        if let Some(field) = field {
            return event.search_attributes(&|attribute| std::ptr::eq(attribute, field), visit);
        }
        let ty = self.attribute(event).map_or(Type::Text, |template| template.ty);
        let extra = event.extra.iter().filter(|entry| entry.name == self.name);
        let mut texts = extra.map(|entry| entry.value.as_str()).chain(self.context(event));
        texts.try_for_each(|text| Seen::each_in(text, ty, visit))
    }
}

/// The same as [`AttributeName::new`].
impl FromStr for AttributeName {
    type Err = Infallible;

    fn from_str(name: &str) -> Result<Self, Infallible> {
        Ok(Self::new(name))
    }
}

impl fmt::Display for AttributeName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.name)
    }
}

fn own(kind: EventKind, name: &str) -> Option<&'static Attribute> {
    kind.attribute(name).or_else(|| kind.attribute_template(name))
}
