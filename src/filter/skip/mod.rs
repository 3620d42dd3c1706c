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
//!    IDs and its event names.
//! 2. [`Literals`] are searched for in whole blocks of text, and lines that have none of them are
//!    skipped unseen. For `status=error` the literal is `status":`. A line with `extra`, where a
//!    value can have any name, is never skipped this way.
//! 3. [`Skipper::skips_canonical_line`] reads the first values of a line, and the value that follows
//!    each relevant key. Here it skips the lines with `"status":"completed"`.
//! 4. [`Skipper::skips_line`] tests the values of a fully scanned line.
//!
//! A condition on `*` has no keys, so steps 2 to 4 use a [`TextSearch`] for it.
//!
//! The second and third only apply to a *canonical* file, in which `pull` has verified that every key
//! and value is spelled the way this build writes it. Another tool might write `"st\u0061tus" :`.
//!
//! Whatever is not skipped is built and goes through the real [`Filter`].
//!
//! # Why it cannot change an answer
//!
//! Each test only skips what the filter is certain to call [`LeftOut`](super::Verdict::LeftOut).
//!
//! - The clauses of a filter must all hold, so it is safe to test only some of them.
//! - Each [`KeyedTest`] lists every place where a value could satisfy it. If only the whole
//!   event can tell, as with an attribute that has a template for a name, the line is kept.
//! - Values are compared by the filter's own code. A masked or invalid value keeps the line, so that
//!   the filter can report its doubt. So does a time, which may depend on the reader's time zone.
//! - A literal only includes a value if that is a whole number or a flag. Those have one spelling in
//!   a canonical line, and a masked or invalid one is in `extra`.
//! - The manifest and the queries parse lines with the same code, in `io::stored_line`.
//! - The reader never skips IDs that another input also has, because the merged event could match.
//!
//! A property test compares the result with reading everything and filtering afterwards.

mod keyed;
mod text_search;

mod literals;

use foldhash::HashMap;
use jiff::SignedDuration;
use jiff::tz::TimeZone;

use self::keyed::{KeyedTest, Member};
use self::literals::Literals;
use self::text_search::TextSearch;
use super::criteria::Filter;
use super::operand::Operand;
use super::predicate::{AnyOf, Operator};
use crate::archive::{Contents, EventFile};
use crate::catalogue::{CREATED, ID, NAME};
use crate::io::builder::CommonCells;
use crate::io::stored_line::{CanonicalLine, StoredLine};
use crate::schema::text::{self, number, time};
use crate::{EventKind, Value};

/// No time zone is further than this from UTC.
const LARGEST_OFFSET: SignedDuration = SignedDuration::from_hours(26);

/// A reader's filters, prepared for testing text instead of events.
pub struct Skipper {
    filters: Vec<Filter>,
    /// Whether the reader takes times without a zone as UTC, as the manifest does.
    reads_as_utc: bool,
    clauses: Vec<ClauseTest>,
    /// Each listed event name, with its type and whether the filters allow it.
    kinds: HashMap<&'static str, (EventKind, bool)>,
    /// How many common attributes, from the first, the filters look at.
    common_count: usize,
    literals: Option<Literals>,
    has_period: bool,
    has_ids: bool,
}

/// The predicates of one clause. A line can be skipped if it fails them all.
#[derive(Default)]
struct ClauseTest {
    keyed: Vec<KeyedTest>,
    searches: Vec<TextSearch>,
}

impl ClauseTest {
    /// Returns `None` if one of the predicates can rule out no line.
    fn new(clause: &AnyOf, zone: Option<&TimeZone>) -> Option<Self> {
        let mut test = Self::default();
        for predicate in &clause.0 {
            match predicate.operand {
                Operand::Everything => test.searches.push(TextSearch::new(predicate)?),
                _ => test.keyed.push(KeyedTest::new(predicate, zone)),
            }
        }
        Some(test)
    }

    fn members(&self) -> Option<Vec<Member<'_>>> {
        let members: Option<Vec<_>> = self.keyed.iter().map(KeyedTest::members).collect();
        Some(members.filter(|_| self.searches.is_empty())?.into_iter().flatten().collect())
    }
}

impl Skipper {
    /// `zone` is the reader's.
    pub fn new(filters: &[Filter], zone: &TimeZone) -> Self {
        let mut clauses = Vec::new();
        for filter in filters {
            clauses.extend(
                filter.clauses().filter_map(|it| ClauseTest::new(it, filter.zone.as_ref())),
            );
        }
        let has_period = filters.iter().any(Filter::has_period);
        let tests = clauses.iter().flat_map(|clause| &clause.keyed);
        let positions = tests.flat_map(|test| test.common_positions().iter().copied());
        let last_position = positions.chain(has_period.then_some(CREATED)).fold(NAME, usize::max);
        let kinds = EventKind::ALL.iter().map(|kind| {
            let is_allowed = filters.iter().all(|filter| filter.allows_name(kind.name()));
            (kind.name(), (*kind, is_allowed))
        });
        Self {
            literals: Literals::choose(filters, clauses.iter().filter_map(ClauseTest::members)),
            filters: filters.to_vec(),
            reads_as_utc: *zone == TimeZone::UTC,
            kinds: kinds.collect(),
            clauses,
            common_count: last_position + 1,
            has_period,
            has_ids: filters.iter().any(|filter| filter.ids.is_some()),
        }
    }

    /// Whether the file's manifest entry shows that none of its events is wanted.
    pub fn skips_file(&self, file: &EventFile) -> bool {
        let Some(contents) = &file.contents else { return false };
        let has_no_allowed_name = (contents.names.as_ref())
            .is_some_and(|names| !names.iter().any(|name| self.allows_recorded_name(name)));
        has_no_allowed_name
            || self.is_outside_period(contents, file.is_canonical())
            || self.is_outside_ids(contents, file.is_canonical())
    }

    /// Whether the filters allow a name from the manifest. Release 0.3 did not trim those.
    pub fn allows_recorded_name(&self, name: &str) -> bool {
        self.look_up(text::trim(name)).1
    }

    /// Whether the file's manifest entry shows that all its events with an allowed name are wanted.
    pub fn only_name_matters_in(&self, file: &EventFile) -> bool {
        let period = file.contents.as_ref().and_then(|it| it.times.filter(|_| !it.has_timeless));
        let period = period.filter(|_| file.is_canonical() || self.reads_as_utc);
        self.filters.iter().all(|filter| {
            let is_within = |(first, last)| filter.is_within(first) && filter.is_within(last);
            !filter.looks_at_values() && (!filter.has_period() || period.is_some_and(is_within))
        })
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

    fn is_outside_ids(&self, contents: &Contents, is_canonical: bool) -> bool {
        let ids = contents.first.id.get()..=contents.last.id.get();
        let is_all_below = |clause: &AnyOf| {
            clause.0.iter().all(|it| {
                matches!(&it.operand, Operand::Attribute(name) if name.common == Some(ID))
                    && matches!(it.operator, Operator::Above | Operator::AtLeast)
                    && it.accepts(&Value::Unsigned(*ids.end()), None, None) == Some(false)
            })
        };
        // A condition on the ID also matches a second ID in `extra`, which no canonical line has.
        self.filters.iter().any(|filter| {
            !filter.allows_any_id(&ids) || (is_canonical && filter.clauses().any(is_all_below))
        })
    }

    /// Returns ascending offsets in the canonical `lines`, so that every wanted line without `extra`
    /// or `context` contains one. Returns `None` if every line has to be looked at.
    pub fn candidates(&self, lines: &[u8]) -> Option<Vec<usize>> {
        if let Some(literals) = &self.literals {
            return Some(literals.find_all(lines));
        }
        let clause =
            self.clauses.iter().find(|it| it.keyed.is_empty() && it.searches.len() == 1)?;
        Some(clause.searches.first()?.find_lines(simdutf8::basic::from_utf8(lines).ok()?))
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
        let fails = |ClauseTest { keyed, searches }: &ClauseTest| {
            !keyed.iter().any(|test| test.may_hold_in_canonical(kind, &common, &line))
                && !searches.iter().any(|search| search.may_hold_in_canonical(line.text()))
        };
        Some(self.clauses.iter().any(fails) || self.is_out_of_range(&common))
    }

    /// Whether the line, which was scanned from `text`, is certainly not wanted.
    #[inline]
    pub fn skips_line(&self, text: &str, line: &StoredLine<'_>) -> bool {
        let common = line.common_cells();
        let (kind, is_allowed) = self.look_up(common[NAME]);
        let fails = |ClauseTest { keyed, searches }: &ClauseTest| {
            // A name can also match a heading in `context`, which may be spelled in many ways.
            !keyed.iter().any(|test| line.has_context() || test.may_hold(kind, &common, line))
                && !searches.iter().any(|search| search.may_hold(text))
        };
        !is_allowed || self.clauses.iter().any(fails) || self.is_out_of_range(&common)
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

    /// Whether the event's ID or time is outside the wanted ranges.
    #[inline]
    fn is_out_of_range(&self, common: &CommonCells<'_>) -> bool {
        let is_unwanted = |id| !self.filters.iter().all(|filter| filter.allows_any_id(&(id..=id)));
        if self.has_ids && number::digits(common[ID]).is_some_and(is_unwanted) {
            return true;
        }
        // Without the `Z`, the time could be in the reader's zone.
        let created = Some(common[CREATED]).filter(|text| self.has_period && text.ends_with('Z'));
        created
            .and_then(time::timestamp)
            .is_some_and(|created| !self.filters.iter().all(|filter| filter.is_within(created)))
    }
}
