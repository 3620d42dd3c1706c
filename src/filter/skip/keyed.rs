//! Where in a stored line a value could satisfy a predicate, and whether the text there does.

use std::ops::ControlFlow;

use jiff::tz::TimeZone;
use memchr::memmem::Finder;

use crate::catalogue::{Attribute, Type};
use crate::filter::attribute_name::{AttributeName, each_in};
use crate::filter::kinds::implied_type;
use crate::filter::operand::{Operand, includes};
use crate::filter::predicate::{Operator, Predicate};
use crate::generated::COMMON;
use crate::io::builder::CommonCells;
use crate::io::stored_line::{CanonicalLine, StoredLine};
use crate::schema::event::Seen;
use crate::schema::stored::line::written_key;
use crate::schema::text::{self, number};
use crate::{EventKind, Value};

/// Listing more values than this would give too many literals to search for.
const MOST_LISTED_VALUES: usize = 6;

/// One predicate, and the keys under which a value could satisfy it.
pub struct KeyedTest {
    predicate: Predicate,
    zone: Option<TimeZone>,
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
    /// `None` if the catalogue does not list the attribute.
    ty: Option<Type>,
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

impl KeyedTest {
    pub fn new(predicate: &Predicate, zone: Option<&TimeZone>) -> Self {
        let operand = &predicate.operand;
        let common: Vec<usize> = (0..COMMON.len()).filter(|at| operand.has_common(*at)).collect();
        let places = |kind: Option<EventKind>| match (operand, kind) {
            (Operand::Types(types), Some(kind)) => Places::of_types(kind, types),
            (Operand::Attribute(name), _) if name.common.is_none() => {
                Some(Places::of_name(kind, name))
            }
            _ => Some(Places::default()),
        };
        Self {
            common_fields: common.iter().filter_map(|at| COMMON[*at].looker_field()).collect(),
            places_by_kind: EventKind::ALL.iter().map(|kind| places(Some(*kind))).collect(),
            unlisted_places: places(None).unwrap_or_default(),
            common,
            predicate: predicate.clone(),
            zone: zone.cloned(),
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
            let values = self.written_values(ty);
            Member { name, values, is_common }
        };
        let common = self.common.iter().map(|at| member(COMMON[*at].name, COMMON[*at].ty, true));
        let mut members: Vec<Member<'_>> = common.collect();
        for places in &self.places_by_kind {
            let Places { named, references } = places.as_ref()?;
            let own = named.iter().filter(|place| place.key.is_some());
            members.extend(
                own.map(|place| member(&place.name, place.ty.unwrap_or(Type::Text), false)),
            );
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
        self.common.iter().any(|at| self.may_match(common[*at], Some(COMMON[*at].ty)))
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
        let may_hold_after =
            |key: &Finder<'_>, ty| line.any_value_after(key, |text| self.may_match(text, ty));
        let may_refer = |place: &ReferencePlace| {
            let ReferencePlace { key, ty, deciding_key, .. } = place;
            may_hold_after(key, Some(*ty))
                || deciding_key.iter().any(|key| !line.has_attribute(key))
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
            Some(place) => self.may_match(text, place.ty),
            None => {
                let trimmed = text::trim(name);
                let is_padded_place = trimmed.len() < name.len() && place_named(trimmed).is_some();
                is_padded_place || self.may_match_unlisted(name, text)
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
        let own = Self { key, ..Self::in_extra(attribute.name, Some(attribute.ty)) };
        let aliases =
            attribute.aliases.iter().map(|alias| Self::in_extra(alias, Some(attribute.ty)));
        [own].into_iter().chain(aliases)
    }

    fn in_extra(name: &str, ty: Option<Type>) -> Self {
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
    fn of_name(kind: Option<EventKind>, name: &AttributeName) -> Self {
        let named = match name.field(kind) {
            Some(attribute) => Place::all_for(attribute).collect(),
            None => {
                let ty = name.attribute(kind).map(|template| template.ty);
                name.spellings.iter().map(|it| Place::in_extra(it, ty)).collect()
            }
        };
        Self { named, references: Vec::new() }
    }
}

impl KeyedTest {
    /// Every wanted value of type `ty` as it is written, if there are few and each has one spelling.
    fn written_values(&self, ty: Type) -> Option<Vec<String>> {
        let wanted = &self.predicate.wanted;
        let values: Vec<String> = match ty {
            _ if self.predicate.operator != Operator::Is => return None,
            Type::Bool => wanted.flags.iter().map(bool::to_string).collect(),
            Type::NumberId(_) | Type::Count | Type::Integer => {
                let by_type = wanted.by_type.iter().flat_map(|(_, values)| &values.wholes);
                let all = wanted.wholes.iter().chain(by_type).take(MOST_LISTED_VALUES + 1);
                all.map(i128::to_string).collect()
            }
            _ => return None,
        };
        (values.len() <= MOST_LISTED_VALUES).then_some(values)
    }

    /// Whether an attribute that the catalogue lacks may match, going by the type its name implies.
    #[inline]
    fn may_match_unlisted(&self, name: &str, text: &str) -> bool {
        let Operand::Types(types) = &self.predicate.operand else { return false };
        let Some((ty, is_list)) = implied_type(name, types) else { return false };
        is_list || self.may_match(text, Some(ty))
    }

    /// Whether `text`, read as `ty`, has a value that is wanted, invalid or masked.
    #[inline]
    fn may_match(&self, text: &str, ty: Option<Type>) -> bool {
        if text.is_empty() {
            return false;
        }
        match (self.predicate.operator, ty) {
            // Even an empty list is a value.
            (Operator::IsNot | Operator::HasAValue, _) => true,
            (Operator::Is, Some(ty)) if matches!(ty.item(), Type::NumberId(_)) => self
                .has_wanted_id(text, ty)
                .unwrap_or_else(|| self.may_match_any_item(text, Some(ty))),
            _ => self.may_match_any_item(text, ty),
        }
    }

    /// The fast path for IDs. Returns `None` unless `text` is plain digits, or a list of such.
    #[inline]
    fn has_wanted_id(&self, text: &str, ty: Type) -> Option<bool> {
        let is_wanted = |item: &str| {
            let id = Value::Unsigned(number::digits(item)?);
            Some(self.predicate.wanted.has(&id, Some(ty.item()), None))
        };
        if !matches!(ty, Type::List(_)) {
            return is_wanted(text);
        }
        let mut items = text.strip_prefix('[')?.strip_suffix(']')?.split(',');
        items.try_fold(false, |is_found, item| Some(is_wanted(item)? || is_found))
    }

    fn may_match_any_item(&self, text: &str, ty: Option<Type>) -> bool {
        let is_rejected = |value: &Value<'_>, ty| {
            // A time may depend on the reader's zone.
            !matches!(value, Value::Timestamp(_))
                && self.predicate.accepts(value, ty, self.zone.as_ref()) == Some(false)
        };
        let search = each_in(text, ty, &mut |seen, ty| match seen {
            Seen::Value(value) if is_rejected(value, ty) => ControlFlow::Continue(()),
            _ => ControlFlow::Break(()),
        });
        search.is_break()
    }
}
