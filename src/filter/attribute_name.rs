//! An attribute's name, looked up across all events.

use std::convert::Infallible;
use std::fmt;
use std::ops::ControlFlow;
use std::str::FromStr;
use std::sync::{Arc, LazyLock};

use crate::catalogue::{Attribute, ID, NAME, Type};
use crate::generated::COMMON;
use crate::schema::event::{Seen, is_same_heading};
use crate::schema::shared::spelling;
use crate::{Entry, Event, EventKind, Value};

/// Marks a name as that of an event's own attribute.
const OWN_PREFIX: &str = "attributes.";

/// Receives a value and its type. The type is `None` if the catalogue does not list the attribute.
pub type Visit<'f> = dyn FnMut(Seen<'_>, Option<Type>) -> ControlFlow<()> + 'f;

/// The name of an attribute in any event that has it. It need not be in the catalogue.
///
/// | Write | For |
/// |---|---|
/// | `status`, `attributes.user_id` | An event's own attribute, under any name that it has had |
/// | `event.user_id`, `is_admin` | A [common](crate::catalogue::common) attribute |
/// | `user.email` | An export's column, such as the one headed `User Email` |
///
/// `id`, `name`, `category` and `user_id` are common attributes, and some events have their own
/// too. In a [`Filter`](super::Filter), the plain name means the event's own. A `Query` decides by
/// the types of event that it asks for.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct AttributeName {
    written: String,
    /// The position among the common attributes, if this is one.
    pub(crate) common: Option<usize>,
    /// For each type of event, its own attribute or attribute template of this name.
    own: Arc<[Option<&'static Attribute>]>,
    /// The plain name, and the other names of a renamed attribute.
    pub(crate) spellings: Vec<String>,
}

impl AttributeName {
    /// Creates it from a name as Looker spells it, or from an alias.
    pub fn new(name: &str) -> Self {
        let plain = name.strip_prefix(OWN_PREFIX).unwrap_or(name);
        let own: Arc<[_]> = EventKind::ALL.iter().map(|kind| own(*kind, plain)).collect();
        let is_own = own.iter().any(Option::is_some);
        let is_named = |common: &Attribute| {
            common.looker_field() == Some(name) || (common.name == name && !is_own)
        };
        let renamed = own.iter().flatten().filter_map(|it| Some([it.name, it.renamed_to?]));
        let mut spellings: Vec<_> = renamed.flatten().chain([plain]).map(str::to_owned).collect();
        spellings.sort();
        spellings.dedup();
        Self { written: name.to_owned(), common: COMMON.iter().position(is_named), own, spellings }
    }

    /// Returns the name as it was given.
    pub fn as_str(&self) -> &str {
        &self.written
    }

    /// Returns the name without `attributes.` in front.
    pub(crate) fn plain(&self) -> &str {
        self.written.strip_prefix(OWN_PREFIX).unwrap_or(&self.written)
    }

    /// Returns the catalogue's attributes of this name. There are none if only an export has it.
    pub fn attributes(&self) -> impl Iterator<Item = &'static Attribute> {
        self.common().into_iter().chain(self.own.iter().flatten().copied())
    }

    /// Returns the name in the catalogue that this is probably a typo of.
    pub fn nearest(&self) -> Option<&'static str> {
        let own = EventKind::ALL.iter().flat_map(|kind| kind.attributes());
        let names = own.chain(&COMMON).map(|attribute| attribute.name);
        spelling::nearest(
            self.plain(),
            names.chain(COMMON.iter().filter_map(Attribute::looker_field)),
        )
    }

    /// Returns the common attribute that this names, if any.
    pub fn common(&self) -> Option<&'static Attribute> {
        self.common.map(|position| &COMMON[position])
    }

    /// If this plain name could also mean a common attribute, returns the unambiguous names of that
    /// attribute and of the events' own.
    #[cfg(feature = "export")]
    pub(crate) fn meanings(&self) -> Option<[Self; 2]> {
        let common = COMMON.iter().find(|it| it.name == self.written && self.common.is_none())?;
        Some([Self::new(common.looker_field()?), Self::new(&format!("{OWN_PREFIX}{self}"))])
    }

    /// Returns the attribute that this names in an event of the type `kind`.
    #[inline]
    pub(crate) fn attribute(&self, kind: Option<EventKind>) -> Option<&'static Attribute> {
        self.common().or_else(|| self.own[kind? as usize])
    }

    /// Like [`attribute`](Self::attribute), but leaves out a template, which has no field.
    pub(super) fn field(&self, kind: Option<EventKind>) -> Option<&'static Attribute> {
        let is_template = |it: &Attribute| {
            kind.is_some_and(|kind| kind.attribute_templates().any(|other| std::ptr::eq(it, other)))
        };
        self.attribute(kind).filter(|attribute| !is_template(attribute))
    }

    /// Returns whether the event has any value for this name, even an invalid one.
    pub fn is_in(&self, event: &Event) -> bool {
        self.common == Some(NAME) || self.value(event).is_some()
    }

    /// Returns the first value, as text if it is invalid.
    pub(super) fn value<'e>(&self, event: &'e Event) -> Option<Value<'e>> {
        let typed = match (self.common, self.field(event.kind())) {
            (Some(ID), _) => Some(Value::Unsigned(event.id.get())),
            (Some(position), _) => event.common(position),
            (None, field) => field.and_then(|field| event.attribute(field.name)),
        };
        typed.or_else(|| {
            let text = self.texts(event).next()?;
            let ty = self.field(event.kind()).map(|field| field.ty);
            Some(ty.and_then(|ty| ty.parse(text)).unwrap_or(Value::Text(text)))
        })
    }

    /// Returns each text for this name in `extra` and `context`. There are several when values
    /// conflict, or when an export has a row for each of a user's roles.
    pub(super) fn texts<'e>(&self, event: &'e Event) -> impl Iterator<Item = &'e str> {
        let field = self.field(event.kind());
        let is_in_extra = move |entry: &&Entry| match field {
            Some(field) => event.describe(&entry.name).is_some_and(|it| std::ptr::eq(field, it)),
            None => self.spellings.contains(&entry.name),
        };
        let is_in_context = |entry: &&Entry| {
            self.common.is_none()
                && self.spellings.iter().any(|it| is_same_heading(&entry.name, it))
        };
        let entries = event.extra.iter().filter(is_in_extra);
        let entries = entries.chain(event.context.iter().filter(is_in_context));
        let texts = entries.map(|entry| entry.value.as_str());
        texts.filter(move |text| !field.is_some_and(|field| field.ty.means_no_value(text)))
    }

    /// Calls `visit` with each value, and with each item of a list, until it breaks.
    #[inline]
    pub(super) fn search(&self, event: &Event, visit: &mut Visit<'_>) -> ControlFlow<()> {
        let attribute = self.attribute(event.kind());
        if self.common == Some(NAME) {
            return visit(Seen::Value(&Value::Text(&event.name())), Some(Type::Text));
        } else if let Some(attribute) = attribute {
            let value = match self.common {
                Some(ID) => Some(Value::Unsigned(event.id.get())),
                Some(position) => event.common(position),
                None => event.attribute(attribute.name),
            };
            each_item(value.as_ref(), attribute.ty, visit)?;
        }
        if event.extra.is_empty() && event.context.is_empty() {
            return ControlFlow::Continue(());
        }
        self.texts(event).try_for_each(|text| each_in(text, attribute.map(|it| it.ty), visit))
    }
}

/// Calls `visit` with a field's value, or with each item of a list.
pub fn each_item(value: Option<&Value<'_>>, ty: Type, visit: &mut Visit<'_>) -> ControlFlow<()> {
    value.iter().flat_map(|value| value.items()).try_for_each(|item| {
        let is_mask = *item == Value::Text(crate::REDACTED);
        visit(if is_mask { Seen::Unreadable } else { Seen::Value(item) }, Some(ty.item()))
    })
}

/// Parses `text` as `ty`, and calls `visit` with the value, or with each item of a list. Text of an
/// unknown type is one value, and also a list if it looks like one.
pub fn each_in(text: &str, ty: Option<Type>, visit: &mut Visit<'_>) -> ControlFlow<()> {
    let item = ty.map(Type::item);
    Seen::each_in(text, ty.unwrap_or(Type::Text), &mut |seen| visit(seen, item))?;
    if ty.is_some() || !text.starts_with('[') {
        return ControlFlow::Continue(());
    }
    Seen::each_in(text, Type::List(&Type::Text), &mut |seen| match seen {
        Seen::Value(_) => visit(seen, None),
        Seen::Unreadable => ControlFlow::Continue(()),
    })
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
        f.pad(&self.written)
    }
}

impl fmt::Debug for AttributeName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("AttributeName").field(&self.written).finish()
    }
}

fn own(kind: EventKind, name: &str) -> Option<&'static Attribute> {
    // Following a rename takes a pass over the catalogue, and few events have one.
    static RENAMED: LazyLock<Vec<EventKind>> = LazyLock::new(|| {
        EventKind::ALL
            .iter()
            .filter_map(|kind| Some([*kind, kind.renamed_to()?]))
            .flatten()
            .collect()
    });
    let listed = if RENAMED.contains(&kind) {
        kind.attribute_under_any_name(name)
    } else {
        kind.attribute(name)
    };
    listed.or_else(|| kind.attribute_template(name))
}
