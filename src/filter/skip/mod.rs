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
//! 2. [`Literals`] are searched for in whole blocks of text, and lines that have none of them are
//!    skipped unseen. For `status=error` the literal is `status":`. A line with `extra`, where a
//!    value can have any name, is never skipped this way.
//! 3. [`Skipper::skips_canonical_line`] reads the first values of a line, and the value that follows
//!    each relevant key. Here it skips the lines with `"status":"completed"`.
//! 4. [`Skipper::skips_line`] tests the values of a fully scanned line.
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
//! - The conditions of a filter must all hold, so it is safe to test only some of them.
//! - Each [`Test`] lists every place where a value could satisfy its condition. If only the whole
//!   event can tell, as with an attribute that has a template for a name, the line is kept.
//! - Values are compared by the filter's own code. A masked or invalid value keeps the line, so that
//!   the filter can report its doubt. So does a time, which may depend on the reader's time zone.
//! - A literal only includes a value if that is a whole number or a flag. Those have one spelling in
//!   a canonical line, and a masked or invalid one is in `extra`.
//! - The manifest and the queries parse lines with the same code, in `export::stored_line`.
//! - The reader never skips IDs that another input also has, because the merged event could match.
//!
//! A property test compares the result with reading everything and filtering afterwards.

mod places;

mod literals;

use foldhash::HashMap;
use jiff::SignedDuration;
use jiff::tz::TimeZone;

pub use self::literals::Literals;
use self::places::Test;
use super::condition::Condition;
use super::criteria::Filter;
use crate::EventKind;
use crate::archive::{Contents, EventFile, Scope};
use crate::catalogue::{CREATED, ID, NAME};
use crate::io::builder::CommonCells;
use crate::io::stored_line::{CanonicalLine, StoredLine};
use crate::schema::text::{self, number, time};

/// No time zone is further than this from UTC.
const LARGEST_OFFSET: SignedDuration = SignedDuration::from_hours(26);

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
    literals: Option<Literals>,
    has_period: bool,
}

/// The period that all `filters` allow, and whether they look at the events' own attributes.
pub fn scope(filters: &[Filter]) -> Scope {
    Scope {
        since: filters.iter().filter_map(|filter| filter.since).max(),
        until: filters.iter().filter_map(|filter| filter.until).min(),
        reads_attributes: filters.iter().any(Filter::reads_attributes),
        ..Scope::default()
    }
}

impl Skipper {
    /// Returns `None` if nothing could be skipped. `zone` is the reader's.
    pub fn new(filters: &[Filter], lowest_id: u64, zone: &TimeZone) -> Option<Self> {
        if filters.is_empty() && lowest_id == 0 {
            return None;
        }
        let tests: Vec<Test> = filters.iter().flat_map(Test::all_in).collect();
        let has_period = filters.iter().any(Filter::has_period);
        let positions = tests.iter().flat_map(|test| test.common_positions().iter().copied());
        let last_position = positions.chain(has_period.then_some(CREATED)).fold(NAME, usize::max);
        let kinds = EventKind::ALL.iter().map(|kind| {
            let is_allowed = filters.iter().all(|filter| filter.allows_name(kind.name()));
            (kind.name(), (*kind, is_allowed))
        });
        Some(Self {
            literals: Literals::choose(filters, &tests),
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

    /// Returns `None` if every line has to be looked at.
    pub fn literals(&self) -> Option<&Literals> {
        self.literals.as_ref()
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
