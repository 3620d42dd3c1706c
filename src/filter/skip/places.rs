//! Where in a stored line a value could satisfy a condition, and whether the text there does.

use std::ops::ControlFlow;

use jiff::tz::TimeZone;
use memchr::memmem::Finder;

use crate::catalogue::{Attribute, NAME, SUDO_USER, Type, USER};
use crate::filter::about::{self, About};
use crate::filter::condition::Condition;
use crate::filter::criteria::Filter;
use crate::generated::COMMON;
use crate::io::builder::CommonCells;
use crate::io::stored_line::{CanonicalLine, StoredLine};
use crate::schema::event::Seen;
use crate::schema::stored::line::written_key;
use crate::schema::text::{self, number};
use crate::{EventKind, Value};

/// One condition, and the places where a value could satisfy it.
pub struct Test {
    sought: Sought,
    /// Positions among the common attributes.
    common: Vec<usize>,
    /// The Looker fields of those attributes, which are their names in `extra`.
    common_fields: Vec<&'static str>,
    /// The other places, for each type of event. `None` means that only the whole event can tell.
    places_by_kind: Vec<Option<Places>>,
    /// The places in an event that the catalogue does not list.
    unlisted_places: Places,
}

#[derive(Default)]
struct Places {
    named: Vec<Place>,
    references: Vec<ReferencePlace>,
}

/// A name under which an event may have a relevant value.
struct Place {
    name: String,
    ty: Type,
    /// The key in a canonical line, or `None` if the name can only occur in `extra` there.
    key: Option<Finder<'static>>,
}

/// An attribute that may hold an ID of another type, as `content_id` may be a dashboard's.
struct ReferencePlace {
    name: &'static str,
    key: Finder<'static>,
    /// The other type.
    ty: Type,
    /// The key of the attribute that decides the ID's type, such as `content_type`. A line that lacks
    /// it is kept, so that the filter can report its doubt.
    deciding_key: Option<Finder<'static>>,
}

/// A key that a canonical line may have, and what must follow it for the line to matter.
pub struct Member<'t> {
    pub name: &'t str,
    /// The values as they are written, or `None` if they cannot be listed.
    pub values: Option<Vec<String>>,
    /// Whether every line has this key.
    pub is_common: bool,
}

enum Sought {
    Users(Vec<u64>),
    /// The second field has the wanted IDs, if they are all numbers.
    Subject(About, Option<Vec<u64>>),
    Attribute(Condition, Option<TimeZone>),
}

impl Test {
    /// The conditions of `filter` on values. Those on the name and the period are tested apart.
    pub fn all_in(filter: &Filter) -> impl Iterator<Item = Self> {
        let users = filter.users.iter();
        let users = users.map(|users| Sought::Users(users.iter().map(|it| it.get()).collect()));
        let subjects =
            filter.subjects.iter().map(|about| Sought::Subject(about.clone(), about.number_ids()));
        let conditions = filter.conditions.iter().filter(|it| it.name().common != Some(NAME));
        let conditions = conditions.cloned().map(|it| Sought::Attribute(it, filter.zone.clone()));
        users.chain(subjects).chain(conditions).map(Self::new)
    }

    fn new(sought: Sought) -> Self {
        let common: Vec<usize> =
            (0..COMMON.len()).filter(|position| sought.looks_at_common(*position)).collect();
        Self {
            common_fields: common.iter().filter_map(|at| COMMON[*at].looker_field()).collect(),
            places_by_kind: EventKind::ALL.iter().map(|kind| sought.places(Some(*kind))).collect(),
            unlisted_places: sought.places(None).unwrap_or_default(),
            common,
            sought,
        }
    }

    /// The positions of the common attributes that it looks at.
    pub fn common_positions(&self) -> &[usize] {
        &self.common
    }

    /// The members of which a canonical line without `extra` needs at least one to pass this test.
    /// Returns `None` if they cannot be listed.
    pub fn members(&self) -> Option<Vec<Member<'_>>> {
        let member = |name, ty, is_common| {
            let values = self.sought.written_values(ty);
            Member { name, values, is_common }
        };
        let common = self.common.iter().map(|at| member(COMMON[*at].name, COMMON[*at].ty, true));
        let mut members: Vec<Member<'_>> = common.collect();
        for places in &self.places_by_kind {
            let Places { named, references } = places.as_ref()?;
            let own = named.iter().filter(|place| place.key.is_some());
            members.extend(own.map(|place| member(&place.name, place.ty, false)));
            // A reference is stored as text, in any spelling.
            members.extend(references.iter().map(|place| member(place.name, Type::Text, false)));
        }
        Some(members)
    }

    #[inline]
    fn places(&self, kind: Option<EventKind>) -> Option<&Places> {
        match kind {
            Some(kind) => self.places_by_kind[kind as usize].as_ref(),
            None => Some(&self.unlisted_places),
        }
    }

    #[inline]
    fn may_hold_in_common(&self, common: &CommonCells<'_>) -> bool {
        self.common.iter().any(|at| self.sought.may_match(common[*at], COMMON[*at].ty))
    }

    /// The line must not have `extra` or `context`.
    #[inline]
    pub fn may_hold_in_canonical(
        &self,
        kind: Option<EventKind>,
        common: &CommonCells<'_>,
        line: &CanonicalLine<'_>,
    ) -> bool {
        let Some(Places { named, references }) = self.places(kind) else { return true };
        let may_hold_after = |key: &Finder<'_>, ty| {
            line.any_value_after(key, |text| self.sought.may_match(text, ty))
        };
        let may_refer = |place: &ReferencePlace| {
            let ReferencePlace { key, ty, deciding_key, .. } = place;
            may_hold_after(key, *ty) || deciding_key.iter().any(|key| !line.has_attribute(key))
        };
        self.may_hold_in_common(common)
            || named.iter().any(|place| place.key.iter().any(|key| may_hold_after(key, place.ty)))
            || references.iter().any(may_refer)
    }

    #[inline]
    pub fn may_hold(
        &self,
        kind: Option<EventKind>,
        common: &CommonCells<'_>,
        line: &StoredLine<'_>,
    ) -> bool {
        // Here an attribute may occur twice, so only the event shows what a reference refers to.
        let Some(places) = self.places(kind).filter(|it| it.references.is_empty()) else {
            return true;
        };
        let place_named = |name: &str| places.named.iter().find(|place| place.name == name);
        let may_hold_at = |name: &str, text: &str| match place_named(name) {
            Some(place) => self.sought.may_match(text, place.ty),
            None => {
                let trimmed = text::trim(name);
                let is_padded_place = trimmed.len() < name.len() && place_named(trimmed).is_some();
                is_padded_place || self.sought.may_match_unlisted(name, text)
            }
        };
        self.may_hold_in_common(common)
            || line.entries().any(|(_, name, text)| {
                may_hold_at(name, text) || self.common_fields.contains(&name)
            })
    }
}

fn key_finder(attribute: &Attribute) -> Finder<'static> {
    Finder::new(&written_key(attribute.name)).into_owned()
}

impl Place {
    /// The attribute under its own name, and under each alias.
    fn all_for(attribute: &'static Attribute) -> impl Iterator<Item = Self> {
        let key = Some(key_finder(attribute));
        let own = Self { key, ..Self::in_extra(attribute.name, attribute.ty) };
        let aliases = attribute.aliases.iter().map(|alias| Self::in_extra(alias, attribute.ty));
        [own].into_iter().chain(aliases)
    }

    fn in_extra(name: &str, ty: Type) -> Self {
        Self { name: name.to_owned(), ty, key: None }
    }
}

impl Places {
    /// Where an event of this type has values of `types`.
    fn of_types(kind: EventKind, types: &[Type]) -> Option<Self> {
        if kind.attribute_templates().any(|template| includes(types, template.ty)) {
            return None;
        }
        let own = kind.attributes();
        let named = own.iter().filter(|it| includes(types, it.ty)).flat_map(Place::all_for);
        let references = kind.info().references.iter().filter(|it| includes(types, it.to));
        let references = references.map(|reference| ReferencePlace {
            name: own[reference.attribute].name,
            key: key_finder(&own[reference.attribute]),
            ty: reference.to,
            deciding_key: reference.when.map(|(position, _)| key_finder(&own[position])),
        });
        Some(Self { named: named.collect(), references: references.collect() })
    }

    /// Where an event of this type has values for the attribute `name`.
    fn of_name(kind: Option<EventKind>, name: &str) -> Self {
        let named = match kind.and_then(|kind| kind.attribute(name)) {
            Some(attribute) => Place::all_for(attribute).collect(),
            None => {
                let template = kind.and_then(|kind| kind.attribute_template(name));
                vec![Place::in_extra(name, template.map_or(Type::Text, |it| it.ty))]
            }
        };
        Self { named, references: Vec::new() }
    }
}

impl Sought {
    fn looks_at_common(&self, position: usize) -> bool {
        match self {
            Self::Users(_) => matches!(position, USER | SUDO_USER),
            Self::Subject(About { types, .. }, _) => includes(types, COMMON[position].ty),
            Self::Attribute(condition, _) => condition.name().common == Some(position),
        }
    }

    /// Where an event of this type may have a relevant value, or `None` if that is not a fixed list.
    fn places(&self, kind: Option<EventKind>) -> Option<Places> {
        match (self, kind) {
            (Self::Subject(About { types, .. }, _), Some(kind)) => Places::of_types(kind, types),
            (Self::Attribute(condition, _), _) if condition.name().common.is_none() => {
                Some(Places::of_name(kind, condition.name().as_str()))
            }
            _ => Some(Places::default()),
        }
    }

    /// Every value of type `ty` that is wanted, as it is written, if they can be listed.
    fn written_values(&self, ty: Type) -> Option<Vec<String>> {
        match self {
            Self::Users(users) => Some(users.iter().map(u64::to_string).collect()),
            Self::Subject(about, _) => about.wanted.written_values(ty),
            Self::Attribute(condition, _) => condition.equal_to()?.written_values(ty),
        }
    }

    /// Whether an attribute that the catalogue lacks may match, going by the type its name suggests.
    #[inline]
    fn may_match_unlisted(&self, name: &str, text: &str) -> bool {
        let Self::Subject(About { types, .. }, _) = self else { return false };
        let Some((ty, is_list)) = about::told_by(name, types) else { return false };
        is_list || self.may_match(text, ty)
    }

    /// Whether `text`, read as `ty`, has a value that is wanted, invalid or masked.
    #[inline]
    fn may_match(&self, text: &str, ty: Type) -> bool {
        if text.is_empty() {
            return false;
        }
        if let Self::Users(ids) | Self::Subject(_, Some(ids)) = self
            && let Some(is_wanted) = has_any_of(text, ty, ids)
        {
            return is_wanted;
        }
        self.may_match_any_item(text, ty)
    }

    fn may_match_any_item(&self, text: &str, ty: Type) -> bool {
        if matches!(self, Self::Attribute(condition, _) if condition.accepts_no_items()) {
            return true;
        }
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
        // A word for "no value" is kept in `extra`, where a condition can match it as text.
        ty.means_no_value(text) || Seen::each_in(text, ty, &mut visit).is_break()
    }
}

/// Whether one of `ids` is in `text`, or `None` if that is not plain digits, or a list of such.
#[inline]
fn has_any_of(text: &str, ty: Type, ids: &[u64]) -> Option<bool> {
    let is_wanted = |item: &str| number::digits(item).map(|id| ids.contains(&id));
    if !matches!(ty, Type::List(_)) {
        return is_wanted(text);
    }
    let mut items = text.strip_prefix('[')?.strip_suffix(']')?.split(',');
    items.try_fold(false, |is_found, item| Some(is_wanted(item)? || is_found))
}

fn includes(types: &[Type], ty: Type) -> bool {
    types.iter().any(|wanted| wanted.is(ty.item()))
}
