//! Reads and sets the values of an event.

use std::borrow::Cow;

use crate::catalogue::{Attribute, SUDO_USER};
use crate::generated::COMMON;
use crate::schema::text;
use crate::schema::value::slot::Fields;
use crate::types::UserId;
use crate::{Entry, Event, EventKind, EventType, Payload, REDACTED, Topic, Value};

impl Event {
    /// Returns the event's name as Looker spells it.
    pub fn name(&self) -> Cow<'_, str> {
        self.payload.name()
    }

    /// Returns the type of event, or `None` if the catalogue does not list it.
    pub fn kind(&self) -> Option<EventKind> {
        self.payload.kind()
    }

    /// Returns the event's topic, or `None` if the catalogue does not list the event.
    pub fn topic(&self) -> Option<Topic> {
        self.kind().map(EventKind::topic)
    }

    /// Returns whether someone did this while impersonating `user_id`. This is true even if the
    /// impersonator's ID is unreadable.
    ///
    /// The events that begin or end an impersonation may not be marked as sudo themselves.
    pub fn is_sudo(&self) -> bool {
        let field = COMMON[SUDO_USER].looker_field();
        let is_unread_id =
            |entry: &Entry| Some(entry.name.as_str()) == field && !text::is_missing(&entry.value);
        self.sudo_user_id.is_some() || self.extra.iter().any(is_unread_id)
    }

    /// Returns the person who really acted: `sudo_user_id` under [sudo](Self::is_sudo), and
    /// otherwise `user_id`.
    pub fn actor(&self) -> Option<UserId> {
        if self.is_sudo() { self.sudo_user_id } else { self.user_id }
    }

    /// Returns the payload, if it is of type `T`.
    ///
    /// ```
    /// # use looker_events::{EventKind, events::{Login, LoginFailure}};
    /// let event = EventKind::Login.example();
    /// assert!(event.get::<Login>().is_some_and(|login| login.ip.is_some()));
    /// assert!(event.get::<LoginFailure>().is_none());
    /// ```
    pub fn get<T: EventType>(&self) -> Option<&T> {
        self.payload.downcast_ref()
    }

    /// Returns the payload mutably, if it is of type `T`.
    pub fn get_mut<T: EventType>(&mut self) -> Option<&mut T> {
        self.payload.downcast_mut()
    }

    /// Returns one of the event's own attributes, by name or alias. This never returns a common
    /// attribute.
    ///
    /// An attribute that the catalogue does not list comes from [`extra`](Self::extra), as text.
    pub fn attribute(&self, name: &str) -> Option<Value<'_>> {
        match self.kind().and_then(|kind| kind.position(name)) {
            Some(position) => self.payload.fields().value(position),
            None => self
                .extra
                .iter()
                .find(|entry| entry.name == name)
                .map(|entry| Value::Text(&entry.value)),
        }
    }

    /// Like [`attribute`](Self::attribute), but returns text, and also finds a value that is not
    /// valid for the attribute's type.
    ///
    /// ```
    /// # use looker_events::{Event, Payload};
    /// let event = Event::new(1, Payload::from_name("login")).with_attribute("ip", "unknown");
    /// assert_eq!(event.attribute("ip"), None);
    /// assert_eq!(event.attribute_text("ip").as_deref(), Some("unknown"));
    /// ```
    pub fn attribute_text(&self, name: &str) -> Option<String> {
        let invalid = || self.extra_texts(self.kind()?.attribute(name)?).next().map(str::to_owned);
        self.attribute(name).map(|value| value.to_string()).or_else(invalid)
    }

    /// Returns the text of an attribute whose field is empty because the text is not valid for its
    /// type.
    ///
    /// Use this to distinguish an unreadable attribute from an absent one. Name a common attribute
    /// by its Looker field, such as `event.user_id`.
    ///
    /// ```
    /// # use looker_events::{Event, Payload};
    /// let event = Event::new(1, Payload::from_name("login")).with_attribute("ip", "unknown");
    /// assert_eq!(event.unreadable("ip"), Some("unknown"));
    /// assert_eq!(event.unreadable("ldap"), None);
    /// ```
    pub fn unreadable(&self, name: &str) -> Option<&str> {
        let (attribute, None) = self.field(name)? else { return None };
        self.extra_texts(attribute).find(|text| !text::is_missing(text))
    }

    /// Returns the attribute that an entry of `extra` called `name` belongs to, with the value in
    /// its field.
    pub(crate) fn field(&self, name: &str) -> Option<(&'static Attribute, Option<Value<'_>>)> {
        if let Some(position) = COMMON.iter().position(|it| it.looker_field() == Some(name)) {
            return Some((&COMMON[position], self.common(position)));
        }
        let kind = self.kind()?;
        let position = kind.position(name)?;
        Some((&kind.attributes()[position], self.payload.fields().value(position)))
    }

    /// Returns the texts in `extra` that belong to `attribute`, under any of its names.
    pub(crate) fn extra_texts(&self, attribute: &'static Attribute) -> impl Iterator<Item = &str> {
        let is_own = move |entry: &&Entry| {
            self.describe(&entry.name).is_some_and(|it| std::ptr::eq(it, attribute))
        };
        self.extra.iter().filter(is_own).map(|entry| entry.value.as_str())
    }

    /// Returns the event's own attributes that have a value, in the catalogue's order. This does
    /// not include [`extra`](Self::extra).
    pub fn attributes(&self) -> impl Iterator<Item = (&'static Attribute, Value<'_>)> {
        self.payload.attributes()
    }

    /// Adds an attribute from its text, as a row of an export would.
    ///
    /// The text goes to [`extra`](Self::extra) if the attribute is unknown, the text is not valid
    /// for its type, or the field already has a different value. To change a value, use
    /// [`with_attribute_replaced`](Self::with_attribute_replaced).
    #[must_use]
    pub fn with_attribute(mut self, name: &str, text: &str) -> Self {
        self.add_attribute(name, text);
        self
    }

    /// Like [`with_attribute`](Self::with_attribute), but changes the event in place.
    pub fn add_attribute(&mut self, name: &str, text: &str) {
        if !self.extra.iter().any(|entry| entry.name == name && entry.value == text) {
            self.add_text(name, text);
        }
    }

    /// Like [`with_attribute`](Self::with_attribute), but first removes every value that the
    /// attribute has. Empty text leaves it without a value.
    ///
    /// ```
    /// # use looker_events::EventKind;
    /// let event = EventKind::Login.example().with_attribute_replaced("ip", "198.51.100.1");
    /// assert_eq!(event.attribute_text("ip").as_deref(), Some("198.51.100.1"));
    /// assert!(event.extra.is_empty());
    /// ```
    #[must_use]
    pub fn with_attribute_replaced(mut self, name: &str, text: &str) -> Self {
        let kind = self.kind();
        let position = |name: &str| kind?.position(name);
        self.extra.retain(|entry| match position(name) {
            None => entry.name != name,
            own => position(&entry.name) != own,
        });
        if let Some(position) = position(name) {
            self.payload.fields_mut().clear(position);
        }
        self.with_attribute(name, text)
    }

    /// Converts an event that Looker has since [renamed](EventKind::renamed_to) to its newest type,
    /// so that one pattern matches both. Any other event is returned unchanged.
    ///
    /// Renamed attributes move to their new fields, and those without one to [`extra`](Self::extra).
    /// The result no longer has the name that Looker recorded, so store the original.
    ///
    /// ```
    /// use looker_events::events::{UpdateFolder, UpdateSpace};
    ///
    /// let old = looker_events::Event::new(1, UpdateSpace::default().with_space_id(5));
    /// let event = old.with_newest_name();
    /// assert_eq!(event.get::<UpdateFolder>().unwrap().folder_id, Some(5.into()));
    /// ```
    #[must_use]
    pub fn with_newest_name(mut self) -> Self {
        let Some(kind) = self.kind().filter(|kind| kind.renamed_to().is_some()) else {
            return self;
        };
        let old = std::mem::replace(&mut self.payload, Payload::empty(kind.newest_name()));
        let extra = std::mem::take(&mut self.extra);
        for (position, name) in kind.field_names().enumerate() {
            if let Some(value) = old.fields().value(position) {
                self.add_kept(kind.newest_name_of(name), &value.to_string());
            }
        }
        for entry in extra {
            self.add_kept(kind.newest_name_of(&entry.name), &entry.value);
        }
        self
    }

    pub(crate) fn common(&self, position: usize) -> Option<Value<'_>> {
        self.slot(position)?.get()
    }

    /// Stores an attribute's text in its field, or else in `extra`. All text enters an event here,
    /// so that nothing is dropped.
    pub(crate) fn add_text(&mut self, name: &str, text: &str) {
        self.add_text_at(self.kind().and_then(|kind| kind.position(name)), name, text);
    }

    pub(crate) fn add_text_at(&mut self, position: Option<usize>, name: &str, text: &str) {
        let Some(slot) = position.and_then(|position| self.payload.fields_mut().slot_mut(position))
        else {
            return self.extra.extend((!text.is_empty()).then(|| Entry::new(name, text)));
        };
        if slot.offer(text) {
            return;
        }
        // When a redacted and an unredacted copy are merged, the real value gets the field.
        if slot.get() == Some(Value::Text(REDACTED)) {
            slot.clear();
            self.add_text_at(position, name, text);
            return self.add_text_at(position, name, REDACTED);
        }
        self.extra.push(Entry::new(name, text));
    }

    /// Adds text from a stored event. Text that an earlier release kept stays, even if it would
    /// mean "no value" in an export.
    pub(crate) fn add_kept(&mut self, name: &str, text: &str) {
        self.add_kept_at(self.kind().and_then(|kind| kind.position(name)), name, text);
    }

    pub(crate) fn add_kept_at(&mut self, position: Option<usize>, name: &str, text: &str) {
        let ty = || Some(self.kind()?.attributes().get(position?)?.ty);
        if text::is_missing(text)
            && !text::is_null(text)
            && ty().is_some_and(|ty| ty.means_no_value(text))
        {
            self.extra.push(Entry::new(name, text));
        } else {
            self.add_text_at(position, name, text);
        }
    }

    /// Stores the text of the common attribute at `position` in its field, or else in `extra`.
    pub(crate) fn add_common(&mut self, position: usize, text: &str) {
        if self.slot_mut(position).is_some_and(|slot| !slot.offer(text)) {
            self.extra.push(Entry::new(COMMON[position].looker_field().unwrap_or_default(), text));
        }
    }
}
