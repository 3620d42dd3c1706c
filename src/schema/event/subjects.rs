//! Finds the users, dashboards and other IDs that an event mentions, by the types of its
//! attributes.

use std::ops::ControlFlow;

use crate::catalogue::{Attribute, ID, Reference, Type};
use crate::generated::COMMON;
use crate::schema::text::{self, list};
use crate::{Event, EventKind, REDACTED, Subject, Value};

/// A value that a search found.
pub(crate) enum Seen<'v> {
    Value(&'v Value<'v>),
    /// Text that is not valid for the type, or a masked value.
    Unreadable,
}

impl Seen<'_> {
    /// Calls `visit` with a field's value, or with each item of a list.
    fn each_of(field: Option<Value<'_>>, visit: &mut Visit<'_>) -> ControlFlow<()> {
        for item in field.as_ref().map_or(&[][..], Value::items) {
            let is_mask = *item == Value::Text(REDACTED);
            visit(if is_mask { Seen::Unreadable } else { Seen::Value(item) })?;
        }
        ControlFlow::Continue(())
    }

    /// Parses `text` as `ty`, and calls `visit` with the value, or with each item of a list.
    pub fn each_in(text: &str, ty: Type, visit: &mut Visit<'_>) -> ControlFlow<()> {
        Self::each_in_as(text, ty.item(), matches!(ty, Type::List(_)), visit)
    }

    /// Like [`each_in`](Self::each_in), with the item type given separately.
    pub fn each_in_as(
        text: &str,
        item: Type,
        is_list: bool,
        visit: &mut Visit<'_>,
    ) -> ControlFlow<()> {
        if if is_list { text::is_null(text) } else { item.means_no_value(text) } {
            return ControlFlow::Continue(());
        }
        let mut visit_one =
            |text: &str| match item.parse(text).filter(|_| text::trim(text) != REDACTED) {
                Some(value) => visit(Seen::Value(&value)),
                None => visit(Seen::Unreadable),
            };
        match is_list.then(|| list::items(text)) {
            None => visit_one(text),
            Some(Some(items)) => items.iter().try_for_each(|text| visit_one(text)),
            Some(None) => visit(Seen::Unreadable),
        }
    }
}

impl Event {
    /// Returns whether any attribute of `subject`'s type has that value. This searches the common
    /// attributes, the event's own attributes, and the items of lists.
    ///
    /// An attribute of another type also counts if the catalogue says that it refers to this type,
    /// as a `ContentId` may refer to a dashboard. Each type's page lists the attributes that are
    /// searched.
    ///
    /// ```
    /// use looker_events::types::{DashboardId, LookId, UserId};
    /// use looker_events::{Event, events::TrackContentView};
    ///
    /// let view = TrackContentView::default().with_content_id("42").with_content_type("dashboards-next");
    /// let event = Event::new(1, view).with_user_id(12);
    /// assert!(event.mentions(&UserId::new(12)));
    /// assert!(event.mentions(&DashboardId::new("42")));
    /// assert!(!event.mentions(&LookId::new(42)));
    /// ```
    pub fn mentions<T: Subject>(&self, subject: &T) -> bool {
        let wanted = subject.to_value();
        let is_wanted = |seen: Seen<'_>| matches!(seen, Seen::Value(value) if *value == wanted);
        self.search(&is_type::<T>, &mut |seen| {
            if is_wanted(seen) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        })
        .is_break()
    }

    /// Returns the distinct values of type `T` that the event [mentions](Self::mentions), starting
    /// with those of the common attributes.
    ///
    /// ```
    /// use looker_events::{Event, events::UpdateRoleUsers, types::UserId};
    ///
    /// let event = Event::new(1, UpdateRoleUsers::default().with_new_user_ids([7, 12])).with_user_id(7);
    /// assert_eq!(event.ids::<UserId>(), [7, 12].map(UserId::new));
    /// ```
    pub fn ids<T: Subject>(&self) -> Vec<T> {
        let (mut found, mut distinct) = (Vec::new(), std::collections::HashSet::new());
        let _ = self.search(&is_type::<T>, &mut |seen| {
            if let Seen::Value(value) = seen {
                let text = value.to_string();
                found.extend(T::from_text(&text).filter(|_| distinct.insert(text)));
            }
            ControlFlow::Continue(())
        });
        found
    }

    /// Calls `visit` with every value whose type passes `is_sought`, until `visit` breaks.
    pub(crate) fn search(
        &self,
        is_sought: &dyn Fn(Type) -> bool,
        visit: &mut Visit<'_>,
    ) -> ControlFlow<()> {
        self.search_attributes(&|attribute| is_sought(attribute.ty.item()), visit)?;
        let references = self.kind().map_or(&[][..], |kind| kind.info().references);
        for reference in references.iter().filter(|reference| is_sought(reference.to)) {
            let text =
                self.payload.fields().value(reference.attribute).and_then(|value| value.as_str());
            match (text, self.holds(reference)) {
                (Some(text), Some(true)) => Seen::each_in(text, reference.to, visit)?,
                (Some(_), None) => visit(Seen::Unreadable)?,
                _ => {}
            }
        }
        ControlFlow::Continue(())
    }

    /// Calls `visit` with every value of the attributes that pass `is_sought`, until `visit`
    /// breaks.
    pub(crate) fn search_attributes(
        &self,
        is_sought: &dyn Fn(&Attribute) -> bool,
        visit: &mut Visit<'_>,
    ) -> ControlFlow<()> {
        for (position, attribute) in COMMON.iter().enumerate() {
            if is_sought(attribute) {
                let id = Value::Unsigned(self.id.get());
                Seen::each_of(
                    if position == ID { Some(id) } else { self.common(position) },
                    visit,
                )?;
            }
        }
        let own = self.kind().map_or(&[][..], EventKind::attributes);
        for (position, attribute) in own.iter().enumerate() {
            if is_sought(attribute) {
                Seen::each_of(self.payload.fields().value(position), visit)?;
            }
        }
        // A conflicting second value is in `extra`, and counts as much as the first.
        for entry in &self.extra {
            if let Some(attribute) =
                self.describe(&entry.name).filter(|attribute| is_sought(attribute))
            {
                Seen::each_in(&entry.value, attribute.ty, visit)?;
            }
        }
        ControlFlow::Continue(())
    }

    /// Returns the catalogue's description of the entry of `extra` called `name`.
    pub(crate) fn describe(&self, name: &str) -> Option<&'static Attribute> {
        let own = || {
            self.kind()
                .and_then(|kind| kind.attribute(name).or_else(|| kind.attribute_template(name)))
        };
        COMMON.iter().find(|common| common.looker_field() == Some(name)).or_else(own)
    }

    /// Returns whether the condition of `reference` holds, or `None` if the attribute that it tests
    /// has no value.
    pub(super) fn holds(&self, reference: &Reference) -> Option<bool> {
        let Some((position, values)) = reference.when else { return Some(true) };
        Some(values.contains(&self.payload.fields().value(position)?.as_str()?))
    }
}

type Visit<'f> = dyn FnMut(Seen<'_>) -> ControlFlow<()> + 'f;

fn is_type<T: Subject>(ty: Type) -> bool {
    ty.named().map_or(ty == Type::Ip && T::TYPE_NAME == "ip", |named| named.name == T::TYPE_NAME)
}
