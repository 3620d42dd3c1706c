//! Decides which files and lines of an archive a query can skip without building their events.
//!
//! # The problem
//!
//! Most questions keep a few events out of millions, and building an event costs several times more
//! than decompressing its line. But a skipped event that the filter would have kept is a wrong
//! answer that nobody notices.
//!
//! # The approach
//!
//! There are four tests, from the cheapest to the most expensive.
//!
//! 1. [`Skipper::skips_file`] compares the filter with the file's manifest entry: its times, its
//!    last ID and its event names.
//! 2. [`Skipper::literals`] are searched for in whole blocks of text, and lines that have none of
//!    them are skipped unseen. For `status=error` they are `"status":` and the `]}` that ends a line
//!    with `extra`, where a value can have any name.
//! 3. [`Skipper::skips_canonical_line`] reads the first values of a line, and the value that follows
//!    each relevant key. Here it skips the lines with `"status":"completed"`.
//! 4. [`Skipper::skips_line`] tests the values of a fully scanned line.
//!
//! The second and third only apply to a *canonical* file, in which `pull` has verified that every key
//! is spelled the way this build writes it. Another tool might write `"st\u0061tus" :` instead.
//!
//! Whatever is not skipped is built and goes through the real [`Filter`].
//!
//! # Why it cannot change an answer
//!
//! Each test only skips what the filter is certain to call [`LeftOut`](super::Verdict::LeftOut).
//!
//! - The conditions of a filter must all hold, so it is safe to test only some of them.
//! - Each [`Test`] lists every place where a value could satisfy its condition. If only the whole
//!   event can tell, as with an ID whose type depends on another attribute, the line is kept.
//! - Values are compared by the filter's own code. A masked or invalid value keeps the line, so that
//!   the filter can report its doubt. So does a time, which may depend on the reader's time zone.
//! - The manifest and the queries parse lines with the same code, in `export::stored_line`.
//! - The reader never skips IDs that another input also has, because the merged event could match.
//!
//! A property test compares the result with reading everything and filtering afterwards.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use foldhash::HashMap;
use jiff::SignedDuration;
use jiff::tz::TimeZone;
use memchr::memmem::Finder;

use super::about::{self, About};
use super::condition::Condition;
use super::filter::Filter;
use crate::archive::{Contents, EventFile, Scope};
use crate::catalogue::{Attribute, CREATED, ID, NAME, SUDO_USER, Type, USER};
use crate::event::Seen;
use crate::export::builder::CommonCells;
use crate::export::stored_line::{CanonicalLine, StoredLine};
use crate::generated::COMMON;
use crate::stored::line::written_key;
use crate::text::{self, number, time};
use crate::{EventKind, Value};

/// No time zone is further than this from UTC.
const LARGEST_OFFSET: SignedDuration = SignedDuration::from_hours(26);

/// Searching for more literals than this is no faster than looking at each line.
const MOST_LITERALS: usize = 6;

/// A reader's filters, prepared for testing text instead of events.
pub struct Skipper {
    filters: Vec<Filter>,
    /// The caller does not want events with a lower ID.
    lowest_id: u64,
    /// Whether the reader takes times without a zone as UTC, as the manifest does.
    reads_as_utc: bool,
    tests: Vec<Test>,
    /// Each listed event name, with its type and whether the filters allow it.
    kinds: HashMap<&'static str, (EventKind, bool)>,
    /// How many common attributes, from the first, the filters look at.
    common_count: usize,
    literals: Option<Vec<Finder<'static>>>,
    has_period: bool,
}

/// One condition, and the places where a value could satisfy it.
struct Test {
    sought: Sought,
    /// Positions among the common attributes.
    common: Vec<usize>,
    /// The Looker fields of those attributes, which are their names in `extra`.
    common_fields: Vec<&'static str>,
    /// The other places, for each type of event. `None` means that only the whole event can tell.
    places_by_kind: Vec<Option<Vec<Place>>>,
    /// The places in an event that the catalogue does not list.
    unlisted_places: Vec<Place>,
}

/// A name under which an event may have a relevant value.
struct Place {
    name: String,
    ty: Type,
    /// The key in a canonical line, or `None` if the name can only occur in `extra` there.
    key: Option<Finder<'static>>,
}

enum Sought {
    Users(Vec<u64>),
    /// The second field has the wanted IDs, if they are all numbers.
    Subject(About, Option<Vec<u64>>),
    Attribute(Condition, Option<TimeZone>),
}

/// The period that all `filters` allow, and whether they look at the events' own attributes.
pub fn scope(filters: &[Filter]) -> Scope {
    Scope {
        since: filters.iter().filter_map(|filter| filter.since).max(),
        until: filters.iter().filter_map(|filter| filter.until).min(),
        reads_attributes: filters.iter().any(Filter::reads_attributes),
    }
}

impl Skipper {
    /// Returns `None` if nothing could be skipped. `zone` is the reader's.
    pub fn new(filters: &[Filter], lowest_id: u64, zone: &TimeZone) -> Option<Self> {
        if filters.is_empty() && lowest_id == 0 {
            return None;
        }
        let tests: Vec<Test> = filters.iter().flat_map(Sought::all_in).map(Test::new).collect();
        let has_period = filters.iter().any(Filter::has_period);
        let positions = tests.iter().flat_map(|test| test.common.iter().copied());
        let last_position = positions.chain(has_period.then_some(CREATED)).fold(NAME, usize::max);
        let kinds = EventKind::ALL.iter().map(|kind| {
            let is_allowed = filters.iter().all(|filter| filter.allows_name(kind.name()));
            (kind.name(), (*kind, is_allowed))
        });
        let literals = choose_literals(filters, &tests);
        Some(Self {
            literals: literals
                .map(|all| all.iter().map(|it| Finder::new(it).into_owned()).collect()),
            filters: filters.to_vec(),
            lowest_id,
            reads_as_utc: *zone == TimeZone::UTC,
            kinds: kinds.collect(),
            tests,
            common_count: last_position + 1,
            has_period,
        })
    }

    /// Whether the file's manifest entry shows that none of its events is wanted.
    pub fn skips_file(&self, file: &EventFile) -> bool {
        let Some(contents) = &file.contents else { return false };
        // Release 0.3 recorded names without trimming them.
        let is_allowed = |name: &String| self.look_up(text::trim(name)).1;
        let has_no_allowed_name =
            contents.names.as_ref().is_some_and(|names| !names.iter().any(is_allowed));
        has_no_allowed_name
            || self.is_outside_period(contents, file.is_canonical())
            || contents.last.id.get() < self.lowest_wanted_id(file.is_canonical())
    }

    fn is_outside_period(&self, contents: &Contents, is_canonical: bool) -> bool {
        // Only a line that is not canonical can have a time without a zone.
        let is_exact = is_canonical || self.reads_as_utc;
        let margin = if is_exact { SignedDuration::ZERO } else { LARGEST_OFFSET };
        self.filters.iter().any(|filter| {
            let since = filter.since.and_then(|since| since.checked_sub(margin).ok());
            let until = filter.until.and_then(|until| until.checked_add(margin).ok());
            !contents.touches(since, until)
        })
    }

    fn lowest_wanted_id(&self, is_canonical: bool) -> u64 {
        // A condition on the ID also matches a second ID in `extra`, which no canonical line has.
        let conditions = self.filters.iter().flat_map(|filter| &filter.conditions);
        let bounds = conditions.filter_map(Condition::lowest_id).filter(|_| is_canonical);
        bounds.fold(self.lowest_id, u64::max)
    }

    /// Texts of which every wanted line of a canonical file has at least one, if there are such. The
    /// line must end with a newline.
    pub fn literals(&self) -> Option<&[Finder<'static>]> {
        self.literals.as_deref()
    }

    /// Whether the line is certainly not wanted, or `None` if it needs a full scan to tell.
    #[inline]
    pub fn skips_canonical_line(&self, mut line: CanonicalLine<'_>) -> Option<bool> {
        let common = line.leading_values(self.common_count)?;
        let (kind, is_allowed) = self.look_up(common[NAME]);
        if !is_allowed {
            return Some(true);
        }
        if line.has_entries() {
            return None;
        }
        let fails = |test: &Test| !test.may_hold_in_canonical(kind, &common, &line);
        Some(self.tests.iter().any(fails) || self.is_out_of_range(&common))
    }

    /// Whether the line is certainly not wanted.
    #[inline]
    pub fn skips_line(&self, line: &StoredLine<'_>) -> bool {
        let common = line.common_cells();
        let (kind, is_allowed) = self.look_up(common[NAME]);
        // A condition can also match `context`, under a loosely spelled name.
        let fails = |test: &Test| !line.has_context() && !test.may_hold(kind, &common, line);
        !is_allowed || self.tests.iter().any(fails) || self.is_out_of_range(&common)
    }

    /// The type of the event with this name, and whether the filters allow the name.
    #[inline]
    fn look_up(&self, name: &str) -> (Option<EventKind>, bool) {
        match self.kinds.get(name) {
            Some((kind, is_allowed)) => (Some(*kind), *is_allowed),
            None => {
                let is_allowed = self.filters.iter().all(|filter| filter.allows_name(name));
                (EventKind::from_name(name), is_allowed)
            }
        }
    }

    /// Whether the event's ID is too low, or its time is outside the period.
    #[inline]
    fn is_out_of_range(&self, common: &CommonCells<'_>) -> bool {
        if self.lowest_id > 0 && number::digits(common[ID]).is_some_and(|id| id < self.lowest_id) {
            return true;
        }
        // Without the `Z`, the time could be in the reader's zone.
        let created = Some(common[CREATED]).filter(|text| self.has_period && text.ends_with('Z'));
        created
            .and_then(time::timestamp)
            .is_some_and(|created| !self.filters.iter().all(|filter| filter.is_within(created)))
    }
}

/// Takes the literals of one condition, preferring the kinds that usually select the fewest lines.
fn choose_literals(filters: &[Filter], tests: &[Test]) -> Option<Vec<String>> {
    let by_user = tests.iter().filter_map(Test::user_literals);
    let by_name = filters.iter().filter_map(name_literals);
    let by_key = tests.iter().filter_map(Test::key_literals);
    by_user.chain(by_name).chain(by_key).find(|literals| literals.len() <= MOST_LITERALS)
}

fn name_literals(filter: &Filter) -> Option<Vec<String>> {
    let literal = |name: &String| {
        // A pattern or a template stands for many names, and other characters may be escaped.
        let is_plain =
            name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_.-".contains(&byte));
        is_plain.then(|| format!("{}\"{name}\"", written_key(COMMON[NAME].name)))
    };
    filter.names.as_ref()?.iter().map(literal).collect()
}

impl Test {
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

    fn user_literals(&self) -> Option<Vec<String>> {
        let Sought::Users(users) = &self.sought else { return None };
        let keys = self.common.iter().map(|position| written_key(COMMON[*position].name));
        // Without its opening quote, the key of the user is also the end of that of the sudo user.
        let keys: Vec<String> = keys.map(|key| key[1..].to_owned()).collect();
        let is_needed = |key: &&String| !keys.iter().any(|it| it != *key && key.ends_with(it));
        let for_each_user = |key| users.iter().map(move |id| format!("{key}{id},"));
        let literals = keys.iter().filter(is_needed).flat_map(for_each_user);
        Some(literals.chain([CanonicalLine::END_OF_ENTRIES.to_owned()]).collect())
    }

    fn key_literals(&self) -> Option<Vec<String>> {
        if !self.common.is_empty() {
            return None;
        }
        let mut literals = BTreeSet::from([CanonicalLine::END_OF_ENTRIES.to_owned()]);
        for places in &self.places_by_kind {
            let own = places.as_ref()?.iter().filter(|place| place.key.is_some());
            literals.extend(own.map(|place| written_key(&place.name)));
        }
        Some(literals.into_iter().collect())
    }

    #[inline]
    fn places(&self, kind: Option<EventKind>) -> Option<&[Place]> {
        match kind {
            Some(kind) => self.places_by_kind[kind as usize].as_deref(),
            None => Some(&self.unlisted_places),
        }
    }

    #[inline]
    fn may_hold_in_common(&self, common: &CommonCells<'_>) -> bool {
        self.common.iter().any(|at| self.sought.may_match(common[*at], COMMON[*at].ty))
    }

    #[inline]
    fn may_hold_in_canonical(
        &self,
        kind: Option<EventKind>,
        common: &CommonCells<'_>,
        line: &CanonicalLine<'_>,
    ) -> bool {
        let Some(places) = self.places(kind) else { return true };
        let may_hold_at = |place: &Place| {
            let may_match = |text: &str| self.sought.may_match(text, place.ty);
            place.key.as_ref().is_some_and(|key| line.any_value_after(key, may_match))
        };
        self.may_hold_in_common(common) || places.iter().any(may_hold_at)
    }

    #[inline]
    fn may_hold(
        &self,
        kind: Option<EventKind>,
        common: &CommonCells<'_>,
        line: &StoredLine<'_>,
    ) -> bool {
        let Some(places) = self.places(kind) else { return true };
        let place_named = |name: &str| places.iter().find(|place| place.name == name);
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

impl Place {
    /// The attribute under its own name, and under each alias.
    fn all_for(attribute: &'static Attribute) -> impl Iterator<Item = Self> {
        let key = Finder::new(&written_key(attribute.name)).into_owned();
        let own = Self { key: Some(key), ..Self::in_extra(attribute.name, attribute.ty) };
        let aliases = attribute.aliases.iter().map(|alias| Self::in_extra(alias, attribute.ty));
        [own].into_iter().chain(aliases)
    }

    fn in_extra(name: &str, ty: Type) -> Self {
        Self { name: name.to_owned(), ty, key: None }
    }
}

impl Sought {
    /// The conditions of `filter` on values. Those on the name and the period are tested apart.
    fn all_in(filter: &Filter) -> impl Iterator<Item = Self> {
        let users =
            filter.users.iter().map(|users| Self::Users(users.iter().map(|it| it.get()).collect()));
        let subjects =
            filter.subjects.iter().map(|about| Self::Subject(about.clone(), about.number_ids()));
        let conditions = filter.conditions.iter().filter(|it| it.name().common != Some(NAME));
        let conditions = conditions.cloned().map(|it| Self::Attribute(it, filter.zone.clone()));
        users.chain(subjects).chain(conditions)
    }

    fn looks_at_common(&self, position: usize) -> bool {
        match self {
            Self::Users(_) => matches!(position, USER | SUDO_USER),
            Self::Subject(About { types, .. }, _) => includes(types, COMMON[position].ty),
            Self::Attribute(condition, _) => condition.name().common == Some(position),
        }
    }

    /// Where an event of this type may have a relevant value, or `None` if that is not a fixed list.
    fn places(&self, kind: Option<EventKind>) -> Option<Vec<Place>> {
        match (self, kind) {
            (Self::Subject(About { types, .. }, _), Some(kind)) => {
                let referenced = kind.info().references.iter().map(|reference| reference.to);
                let templated = kind.attribute_templates().map(|template| template.ty);
                if referenced.chain(templated).any(|ty| includes(types, ty)) {
                    return None;
                }
                let own = kind.attributes().iter().filter(|it| includes(types, it.ty));
                Some(own.flat_map(Place::all_for).collect())
            }
            (Self::Attribute(condition, _), _) if condition.name().common.is_none() => {
                let name = condition.name().as_str();
                if let Some(attribute) = kind.and_then(|kind| kind.attribute(name)) {
                    return Some(Place::all_for(attribute).collect());
                }
                let template = kind.and_then(|kind| kind.attribute_template(name));
                Some(vec![Place::in_extra(name, template.map_or(Type::Text, |it| it.ty))])
            }
            _ => Some(Vec::new()),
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
            && let Some(id) = number::digits(text)
        {
            return ids.contains(&id);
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

fn includes(types: &[Type], ty: Type) -> bool {
    types.iter().any(|wanted| wanted.is(ty.item()))
}
