//! Rules out a stored event by the texts on its line, or a file by its summary, before any event is
//! built.
//!
//! It rules out only what the filter is certain to call [`LeftOut`](super::Verdict::LeftOut). So it
//! reads each text as the filter would, and lets pass whatever is masked, unreadable, or depends on
//! a time zone.

use std::ops::ControlFlow;

use foldhash::HashMap;
use jiff::Timestamp;
use jiff::tz::TimeZone;

use super::about::{self, About};
use super::condition::Condition;
use super::filter::Filter;
use crate::catalogue::{Attribute, CREATED, NAME, SUDO_USER, Type, USER};
use crate::event::Seen;
use crate::generated::COMMON;
use crate::text::{self, number, time};
use crate::{EventKind, Value};

/// A filter, and what follows from it for each type of event.
pub struct Screen {
    pub filter: Filter,
    drops_attributes: bool,
    tests: Vec<Test>,
    /// By exact name, with whether the filter allows it.
    kinds: HashMap<&'static str, (EventKind, bool)>,
}

/// An event can only meet it if one of the texts in these places is wanted or in doubt.
struct Test {
    sought: Sought,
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

enum Sought {
    Users(Vec<u64>),
    /// With the IDs that are wanted, if it can only be one of those.
    Subject(About, Option<Vec<u64>>),
    Attribute(Condition, Option<TimeZone>),
}

impl Screen {
    pub fn new(filter: Filter) -> Self {
        let users = filter
            .users
            .iter()
            .map(|users| Sought::Users(users.iter().map(|it| it.get()).collect()));
        let subjects =
            filter.subjects.iter().map(|it| Sought::Subject(it.clone(), it.number_ids()));
        let conditions = filter.conditions.iter().filter(|it| it.name().common != Some(NAME));
        let conditions = conditions.cloned().map(|it| Sought::Attribute(it, filter.zone.clone()));
        let tests = users.chain(subjects).chain(conditions).map(Test::new).collect();
        let kinds = EventKind::ALL
            .iter()
            .map(|kind| (kind.name(), (*kind, filter.allows_name(kind.name()))));
        Self { tests, kinds: kinds.collect(), filter, drops_attributes: false }
    }

    /// Lets every event pass, but none of its own attributes.
    pub fn of_attributes() -> Self {
        Self { drops_attributes: true, ..Self::new(Filter::new()) }
    }

    pub fn drops_attributes(&self) -> bool {
        self.drops_attributes
    }

    pub fn period(&self) -> (Option<Timestamp>, Option<Timestamp>) {
        (self.filter.since, self.filter.until)
    }

    /// The filter keeps no event with a lower ID.
    pub fn lowest_id(&self) -> u64 {
        self.filter.conditions.iter().filter_map(Condition::lowest_id).max().unwrap_or(0)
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
            || self.tests.iter().any(|it| !it.may_hold(kind, &common, entries.clone()))
    }
}

impl Test {
    fn new(sought: Sought) -> Self {
        let common: Vec<usize> =
            (0..COMMON.len()).filter(|position| sought.is_common(*position)).collect();
        let own = EventKind::ALL.iter().map(|kind| sought.places(Some(*kind))).collect();
        let fields = common.iter().filter_map(|at| COMMON[*at].looker_field()).collect();
        let unlisted = sought.places(None).unwrap_or_default();
        Self { sought, common, fields, own, unlisted }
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
        if self.common.iter().any(|at| self.sought.may_be(common(*at), COMMON[*at].ty)) {
            return true;
        }
        for (name, text) in entries {
            let trimmed = text::trim(name);
            let may_be_there = match places.iter().find(|(it, _)| it == name) {
                Some((_, ty)) => self.sought.may_be(text, *ty),
                None => {
                    let is_padded = trimmed.len() < name.len();
                    (is_padded && places.iter().any(|(it, _)| it == trimmed))
                        || self.sought.is_told_by(name, text)
                }
            };
            if may_be_there || self.fields.contains(&name) {
                return true;
            }
        }
        false
    }
}

impl Sought {
    fn is_common(&self, position: usize) -> bool {
        match self {
            Self::Users(_) => matches!(position, USER | SUDO_USER),
            Self::Subject(About { types, .. }, _) => has(types, COMMON[position].ty),
            Self::Attribute(condition, _) => condition.name().common == Some(position),
        }
    }

    fn places(&self, kind: Option<EventKind>) -> Option<Places> {
        let names_of = |attribute: &'static Attribute| {
            let names = attribute.aliases.iter().chain([&attribute.name]);
            names.map(|name| ((*name).to_owned(), attribute.ty))
        };
        match (self, kind) {
            (Self::Subject(About { types, .. }, _), Some(kind)) => {
                let referred = kind.info().references.iter().map(|reference| reference.to);
                let mut elsewhere = referred.chain(kind.attribute_templates().map(|it| it.ty));
                let own = kind.attributes().iter().filter(|attribute| has(types, attribute.ty));
                (!elsewhere.any(|ty| has(types, ty))).then(|| own.flat_map(names_of).collect())
            }
            (Self::Attribute(condition, _), _) if condition.name().common.is_none() => {
                let name = condition.name().as_str();
                let template = kind.and_then(|kind| kind.attribute_template(name));
                Some(match kind.and_then(|kind| kind.attribute(name)) {
                    Some(attribute) => names_of(attribute).collect(),
                    None => vec![(name.to_owned(), template.map_or(Type::Text, |it| it.ty))],
                })
            }
            _ => Some(Vec::new()),
        }
    }

    /// Whether it may be in an attribute that the catalogue lacks, and whose name tells its type.
    #[inline]
    fn is_told_by(&self, name: &str, text: &str) -> bool {
        let Self::Subject(About { types, .. }, _) = self else { return false };
        let Some((told, is_list)) = about::told_by(name, types) else { return false };
        is_list || self.may_be(text, told)
    }

    /// Whether `text`, read as `ty`, has a wanted value or one that is in doubt.
    #[inline]
    fn may_be(&self, text: &str, ty: Type) -> bool {
        let is_wanted = |value: &Value<'_>| match self {
            _ if matches!(value, Value::Timestamp(_)) => true,
            Self::Users(users) => value.as_u64().is_some_and(|id| users.contains(&id)),
            Self::Subject(about, _) => about.wanted.is(value, ty.item(), None),
            Self::Attribute(condition, zone) => {
                condition.accepts(value, ty.item(), zone.as_ref()) != Some(false)
            }
        };
        let mut visit = |seen: Seen<'_>| match seen {
            Seen::Value(value) if !is_wanted(value) => ControlFlow::Continue(()),
            _ => ControlFlow::Break(()),
        };
        match (self, number::digits(text)) {
            _ if text.is_empty() => false,
            (Self::Users(ids) | Self::Subject(_, Some(ids)), Some(id)) => ids.contains(&id),
            (Self::Attribute(condition, _), _) if condition.accepts_no_items() => true,
            // Such a spelling is kept in `extra`, where it may be found by its letters.
            _ => ty.means_no_value(text) || Seen::each_in(text, ty, &mut visit).is_break(),
        }
    }
}

fn has(types: &[Type], ty: Type) -> bool {
    types.iter().any(|wanted| wanted.is(ty.item()))
}
