//! Methods that work on a payload of any type, and the example of each type.

use std::any::Any;
use std::borrow::Cow;
use std::fmt::Debug;

use crate::catalogue::{Attribute, ID};
use crate::generated::COMMON;
use crate::schema::value::slot::Fields;
use crate::types::EventId;
use crate::{Event, EventKind, Payload, Value};

/// The trait of every struct in [`events`](crate::events). It is sealed, so no other type can
/// implement it.
#[expect(private_bounds, reason = "the private bound seals the trait")]
pub trait EventType: Fields + Clone + Debug + Default + Into<Payload> {
    /// The entry for this type in the catalogue.
    const KIND: EventKind;

    /// Returns a synthetic value with every attribute set: the payload of [`EventKind::example`].
    /// Each struct also has this as its own method, so the trait need not be in scope.
    ///
    /// ```
    /// use looker_events::{Event, events::Login};
    ///
    /// let login = Login::example().with_ldap(false);
    /// assert!(login.ip.is_some());
    /// let event = Event::new(1, login);
    /// ```
    fn example() -> Self {
        Self::KIND.example().payload.downcast().unwrap_or_default()
    }
}

/// An event that the catalogue does not list.
///
/// A later release may add a struct for the event. To match it in a way that keeps working then,
/// use [`Event::name`] and [`Event::attribute`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct UnknownEvent {
    name: Box<str>,
}

impl UnknownEvent {
    pub(crate) fn new(name: &str) -> Self {
        Self { name: name.into() }
    }

    /// Returns the name as Looker spelled it.
    pub fn name(&self) -> &str {
        &self.name
    }
}

impl Fields for UnknownEvent {}

// One blanket impl compiles faster than hundreds, which the compiler would check for overlap.
impl<T: EventType> From<T> for Payload {
    fn from(fields: T) -> Self {
        let mut payload = Self::empty(T::KIND);
        if let Some(empty) = payload.downcast_mut() {
            *empty = fields;
        }
        payload
    }
}

impl Payload {
    /// Creates the payload of an event called `name`, with no attributes set.
    ///
    /// A name that the catalogue does not list gives [`Payload::Unknown`]. An event with an empty
    /// name cannot be stored.
    pub fn from_name(name: &str) -> Self {
        match EventKind::from_name(name) {
            Some(kind) => Self::with_kind(kind, name),
            None => Self::Unknown(UnknownEvent::new(name)),
        }
    }

    pub(crate) fn with_kind(kind: EventKind, name: &str) -> Self {
        let mut payload = Self::empty(kind);
        if let Some(parts) = kind.info().template.and_then(|template| template.split(name)) {
            for (position, part) in (kind.attributes().len()..).zip(parts) {
                payload.fields_mut().offer(position, part.unwrap_or_default());
            }
        }
        payload
    }

    /// Returns the event's name as Looker spells it, with the parts of a name template filled in.
    pub fn name(&self) -> Cow<'_, str> {
        if let Self::Unknown(unknown) = self {
            return unknown.name().into();
        }
        let Some(info) = self.kind().map(EventKind::info) else { return Cow::default() };
        let part = |position| {
            self.fields().value(info.attributes.len() + position).map(|part| part.to_string())
        };
        info.template.map_or(info.name.into(), |template| template.join(part).into())
    }

    pub(crate) fn attributes(&self) -> impl Iterator<Item = (&'static Attribute, Value<'_>)> {
        let fields = self.fields();
        let described = self.kind().map_or(&[][..], EventKind::attributes).iter().enumerate();
        described.filter_map(|(position, attribute)| Some((attribute, fields.value(position)?)))
    }

    /// Converts the payload into its struct.
    ///
    /// ```
    /// # use looker_events::{EventKind, events::Login};
    /// let login: Login = EventKind::Login.example().payload.downcast().unwrap();
    /// assert!(login.ip.is_some());
    /// ```
    ///
    /// # Errors
    ///
    /// Returns the payload unchanged if it is not of type `T`.
    pub fn downcast<T: EventType>(mut self) -> Result<T, Self> {
        self.downcast_mut().map(std::mem::take).ok_or(self)
    }

    /// Returns the struct, if it is of type `T`.
    pub fn downcast_ref<T: EventType>(&self) -> Option<&T> {
        (self.fields() as &dyn Any).downcast_ref()
    }

    /// Returns the struct mutably, if it is of type `T`.
    pub fn downcast_mut<T: EventType>(&mut self) -> Option<&mut T> {
        (self.fields_mut() as &mut dyn Any).downcast_mut()
    }
}

impl EventKind {
    /// Returns a valid synthetic event of this kind, with every attribute set.
    ///
    /// The actor differs from every user in the attributes, so a test that confuses them fails. The
    /// values may change between releases.
    pub fn example(self) -> Event {
        let name = self.info().template.map_or(self.name().to_owned(), |it| it.fixed.join("1"));
        let id = COMMON[ID].example.parse().unwrap_or(EventId::new(1));
        let mut event = Event::new(id, Payload::with_kind(self, &name));
        for (position, attribute) in COMMON.iter().enumerate() {
            event.add_common(position, attribute.example);
        }
        self.attributes()
            .iter()
            .fold(event, |event, attribute| event.with_attribute(attribute.name, attribute.example))
    }
}
