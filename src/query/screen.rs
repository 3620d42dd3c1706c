//! Rules out a stored event by the texts on its line, or a file by its summary, before any event is
//! built.
//!
//! It rules out only what the filter is certain to call [`LeftOut`](super::Verdict::LeftOut). So it
//! reads each text as the filter would, and lets pass whatever is masked, unreadable, or depends on
//! a time zone.

use std::ops::ControlFlow;

use foldhash::HashMap;
use jiff::Timestamp;

use super::filter::Filter;
use super::name::AttributeName;
use crate::catalogue::{Attribute, CREATED, NAME, SUDO_USER, Type, USER};
use crate::event::Seen;
use crate::generated::COMMON;
use crate::text::{self, number, time};
use crate::{EventKind, Value};

/// A filter, and what follows from it for each type of event.
pub struct Screen {
    pub filter: Filter,
    conditions: Vec<Condition>,
    /// By exact name, with whether the filter allows it.
    kinds: HashMap<&'static str, (EventKind, bool)>,
}

/// An event can only meet it if one of the texts in these places is wanted or in doubt.
struct Condition {
    wanted: Wanted,
    /// Positions among the common attributes.
    common: Vec<usize>,
    /// Their Looker fields, by which they go in `extra`.
    fields: Vec<&'static str>,
    /// For each kind of event. It is `None` where only the event can tell.
    own: Vec<Option<Places>>,
    /// For an event that the catalogue does not list.
    unlisted: Places,
}

/// The names under which an event may have a value that counts, each with its type.
type Places = Vec<(String, Type)>;

enum Wanted {
    Users(Vec<u64>),
    Subject(Vec<Type>, String),
    Attribute(AttributeName, String),
}

impl Screen {
    pub fn new(filter: Filter) -> Self {
        let users = filter
            .users
            .iter()
            .map(|users| Wanted::Users(users.iter().map(|it| it.get()).collect()));
        let subjects =
            filter.subjects.iter().cloned().map(|(types, text)| Wanted::Subject(types, text));
        let attributes = filter.attributes.iter().filter(|(name, _)| name.common != Some(NAME));
        let attributes = attributes.cloned().map(|(name, text)| Wanted::Attribute(name, text));
        let conditions = users.chain(subjects).chain(attributes).map(Condition::new).collect();
        let kinds = EventKind::ALL
            .iter()
            .map(|kind| (kind.name(), (*kind, filter.allows_name(kind.name()))));
        Self { conditions, kinds: kinds.collect(), filter }
    }

    pub fn period(&self) -> (Option<Timestamp>, Option<Timestamp>) {
        (self.filter.since, self.filter.until)
    }

    pub fn allows_name(&self, name: &str) -> bool {
        self.filter.allows_name(name)
    }

    /// `common` gives the text of the common attribute at a position. `entries` are the names and
    /// texts under `attributes` and `extra`.
    #[inline]
    pub fn rules_out<'t>(
        &self,
        common: impl Fn(usize) -> &'t str,
        entries: impl Iterator<Item = (&'t str, &'t str)> + Clone,
    ) -> bool {
        let name = common(NAME);
        let (kind, is_allowed) = match self.kinds.get(name) {
            Some((kind, is_allowed)) => (Some(*kind), *is_allowed),
            None => (EventKind::from_name(name), self.filter.allows_name(name)),
        };
        let is_outside_period = || {
            // Without the `Z`, it would be in the reader's zone.
            let created =
                Some(common(CREATED)).filter(|text| text.ends_with('Z')).and_then(time::timestamp);
            created.is_some_and(|created| !self.filter.is_within(created))
        };
        !is_allowed
            || (self.filter.has_period() && is_outside_period())
            || self.conditions.iter().any(|it| !it.may_hold(kind, &common, entries.clone()))
    }
}

impl Condition {
    fn new(wanted: Wanted) -> Self {
        let common: Vec<usize> =
            (0..COMMON.len()).filter(|position| wanted.is_common(*position)).collect();
        let own = EventKind::ALL.iter().map(|kind| wanted.places(Some(*kind))).collect();
        let fields = common.iter().filter_map(|at| COMMON[*at].looker_field()).collect();
        let unlisted = wanted.places(None).unwrap_or_default();
        Self { wanted, common, fields, own, unlisted }
    }

    #[inline]
    fn may_hold<'t>(
        &self,
        kind: Option<EventKind>,
        common: &impl Fn(usize) -> &'t str,
        entries: impl Iterator<Item = (&'t str, &'t str)>,
    ) -> bool {
        let places = kind.map_or(Some(&self.unlisted), |kind| self.own[kind as usize].as_ref());
        let Some(places) = places else { return true };
        if self.common.iter().any(|at| self.wanted.may_be(common(*at), COMMON[*at].ty)) {
            return true;
        }
        if places.is_empty() && self.fields.is_empty() {
            return false;
        }
        for (name, text) in entries {
            let may_be_there = |(place, ty): &(String, Type)| {
                (place == name || place == text::trim(name)) && self.wanted.may_be(text, *ty)
            };
            if self.fields.contains(&name) || places.iter().any(may_be_there) {
                return true;
            }
        }
        false
    }
}

impl Wanted {
    fn is_common(&self, position: usize) -> bool {
        match self {
            Self::Users(_) => matches!(position, USER | SUDO_USER),
            Self::Subject(types, _) => has(types, COMMON[position].ty),
            Self::Attribute(name, _) => name.common == Some(position),
        }
    }

    fn places(&self, kind: Option<EventKind>) -> Option<Places> {
        let names_of = |attribute: &'static Attribute| {
            let names = attribute.aliases.iter().chain([&attribute.name]);
            names.map(|name| ((*name).to_owned(), attribute.ty))
        };
        match (self, kind) {
            (Self::Subject(types, _), Some(kind)) => {
                let referred = kind.info().references.iter().map(|reference| reference.to);
                let mut elsewhere = referred.chain(kind.attribute_templates().map(|it| it.ty));
                let own = kind.attributes().iter().filter(|attribute| has(types, attribute.ty));
                (!elsewhere.any(|ty| has(types, ty))).then(|| own.flat_map(names_of).collect())
            }
            (Self::Attribute(name, _), _) if name.common.is_none() => {
                let name = name.as_str();
                let template = kind.and_then(|kind| kind.attribute_template(name));
                Some(match kind.and_then(|kind| kind.attribute(name)) {
                    Some(attribute) => names_of(attribute).collect(),
                    None => vec![(name.to_owned(), template.map_or(Type::Text, |it| it.ty))],
                })
            }
            _ => Some(Vec::new()),
        }
    }

    /// Whether `text`, read as `ty`, has a wanted value or one that is in doubt.
    #[inline]
    fn may_be(&self, text: &str, ty: Type) -> bool {
        if text.is_empty() {
            return false;
        }
        if let Some((Self::Users(users), id)) = Some(self).zip(number::digits(text)) {
            return users.contains(&id);
        }
        let is_wanted = |value: &Value<'_>| match self {
            _ if matches!(value, Value::Timestamp(_)) => true,
            Self::Users(users) => value.as_u64().is_some_and(|id| users.contains(&id)),
            Self::Subject(_, wanted) | Self::Attribute(_, wanted) => {
                ty.item().parse(wanted).as_ref() == Some(value)
            }
        };
        let mut visit = |seen: Seen<'_>| match seen {
            Seen::Value(value) if !is_wanted(value) => ControlFlow::Continue(()),
            _ => ControlFlow::Break(()),
        };
        // Such a spelling is kept in `extra`, where it may be found by its letters.
        ty.means_no_value(text) || Seen::each_in(text, ty, &mut visit).is_break()
    }
}

fn has(types: &[Type], ty: Type) -> bool {
    types.iter().any(|wanted| wanted.is(ty.item()))
}
