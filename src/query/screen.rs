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
use crate::text::time;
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
    /// For each kind of event.
    own: Vec<Own>,
}

enum Wanted {
    Users(Vec<u64>),
    Subject(Vec<Type>, String),
    Attribute(AttributeName, String),
}

/// Which of a kind's own attributes bear on a condition.
#[derive(Clone, Copy, PartialEq)]
enum Own {
    None,
    Some,
    /// One does, depending on another. Only the event can tell.
    Referring,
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
        let common = (0..COMMON.len()).filter(|position| wanted.is_common(*position)).collect();
        let own = EventKind::ALL.iter().map(|kind| wanted.own_of(*kind)).collect();
        Self { wanted, common, own }
    }

    #[inline]
    fn may_hold<'t>(
        &self,
        kind: Option<EventKind>,
        common: &impl Fn(usize) -> &'t str,
        mut entries: impl Iterator<Item = (&'t str, &'t str)>,
    ) -> bool {
        let own = kind.map_or(Own::None, |kind| self.own[kind as usize]);
        let is_in_common = |at: &usize| self.wanted.may_be(common(*at), COMMON[*at].ty);
        // Under `extra`, a common attribute goes by its Looker field.
        let is_common_field =
            |name| self.common.iter().any(|at| COMMON[*at].looker_field() == Some(name));
        own == Own::Referring
            || self.common.iter().any(is_in_common)
            || entries.any(|(name, text)| {
                let ty = || self.wanted.type_of(name, kind.filter(|_| own == Own::Some));
                is_common_field(name) || ty().is_some_and(|ty| self.wanted.may_be(text, ty))
            })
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

    fn own_of(&self, kind: EventKind) -> Own {
        let mut attributes = kind.attributes().iter().chain(kind.attribute_templates());
        match self {
            Self::Subject(types, _)
                if kind.info().references.iter().any(|it| has(types, it.to)) =>
            {
                Own::Referring
            }
            Self::Subject(types, _) if attributes.any(|it| has(types, it.ty)) => Own::Some,
            Self::Attribute(name, _) if described(kind, name.as_str()).is_some() => Own::Some,
            _ => Own::None,
        }
    }

    /// The type of the entry `name`, if it bears on the condition. `kind` is `None` unless one of
    /// its own attributes does.
    #[inline]
    fn type_of(&self, name: &str, kind: Option<EventKind>) -> Option<Type> {
        match (self, kind) {
            (Self::Subject(types, _), Some(kind)) => {
                described(kind, name).map(|attribute| attribute.ty).filter(|ty| has(types, *ty))
            }
            (Self::Attribute(wanted, _), Some(kind)) => {
                let attribute = described(kind, name)?;
                std::ptr::eq(attribute, described(kind, wanted.as_str())?).then_some(attribute.ty)
            }
            (Self::Attribute(wanted, _), None) => (wanted.as_str() == name).then_some(Type::Text),
            _ => None,
        }
    }

    /// Whether `text`, read as `ty`, has a wanted value or one that is in doubt.
    #[inline]
    fn may_be(&self, text: &str, ty: Type) -> bool {
        if text.is_empty() {
            return false;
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
        // What a release once kept is text to compare, even if it now means "no value".
        ty.means_no_value(text) || Seen::each_in(text, ty, &mut visit).is_break()
    }
}

fn has(types: &[Type], ty: Type) -> bool {
    types.iter().any(|wanted| wanted.is(ty.item()))
}

fn described(kind: EventKind, name: &str) -> Option<&'static Attribute> {
    kind.attribute(name).or_else(|| kind.attribute_template(name))
}
