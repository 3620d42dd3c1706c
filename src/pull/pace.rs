//! How much to ask for, and how long to wait after a setback.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::time::Duration;

use jiff::Timestamp;
use serde_json::Value;

use super::client::{Client, SURE_LIMIT};
use super::query::EventQuery;
use super::reply::Page;
use super::wire::Setback;
use crate::archive::store::{Error, ErrorKind};

/// An empty page is only believed after this many in a row, since a reply may be cut to nothing.
pub const EMPTY_PAGES: u32 = 3;
/// The most attempts at one query. A timeout after which the range shrinks at once does not count.
const TRIES: u32 = 6;
const LONGEST_WAIT: Duration = Duration::from_secs(300);
/// By default the waits then add up to two minutes, which outlasts a limit on calls per minute.
const THROTTLED_WAIT_FACTOR: u32 = 8;
const FEWEST_EVENTS: usize = 4;
/// A timeout may have been bad luck, so the range grows again after this many successful calls.
const CALLS_TO_GROW: u32 = 12;
/// One wide gap between two IDs must not make the next range far too wide.
const MOST_WIDENING: f64 = 64.0;

/// Sends queries until they succeed, or until a retry cannot help.
pub struct Pace<'a> {
    pub client: Client<'a>,
    /// How many events to ask for at a time.
    pub events: usize,
    most_events: usize,
    /// How far apart IDs were in the last page.
    ids_per_event: f64,
    first_wait: Duration,
    failures: u32,
    successes: u32,
    /// A row limit. It is set once even the narrowest range has timed out.
    most_rows: Option<usize>,
    /// How many replies ended before their last row, by their number of rows.
    cut_replies: BTreeMap<usize, u64>,
}

impl<'a> Pace<'a> {
    pub fn new(client: Client<'a>, most_events: usize, first_wait: Duration) -> Self {
        let (events, ids_per_event) = (most_events, 1.0);
        Self {
            client,
            events,
            most_events,
            ids_per_event,
            first_wait,
            failures: 0,
            successes: 0,
            most_rows: None,
            cut_replies: BTreeMap::new(),
        }
    }

    /// The width of a range of IDs that probably holds this many events.
    pub fn width_for(&self, events: usize) -> u64 {
        (events as f64 * self.ids_per_event) as u64
    }

    /// How many events a range of IDs probably holds.
    pub fn events_in(&self, ids: &RangeInclusive<u64>) -> usize {
        (((ids.end() - ids.start()) as f64 + 1.0) / self.ids_per_event).ceil() as usize
    }

    /// Updates the spacing of IDs from a page of events.
    pub fn learn_from(&mut self, page: &Page) {
        if let [first, .., last] = page.rows.as_slice() {
            let spacing = first.event.abs_diff(last.event) as f64 / (page.rows.len() - 1) as f64;
            self.ids_per_event = spacing.clamp(1.0, self.ids_per_event * MOST_WIDENING);
        }
    }

    pub fn note_cut_reply(&mut self, rows: usize) {
        // After timeouts, the pull asks for few rows itself.
        if self.most_rows.is_none() && !self.client.retry_unlimited() {
            *self.cut_replies.entry(rows).or_default() += 1;
        }
    }

    /// The number of rows at which Looker caps its replies, and how many it has cut there. One reply
    /// of an unusual size may have been an accident.
    pub fn row_cap(&self) -> Option<(usize, u64)> {
        let sizes = self.cut_replies.iter().map(|(rows, replies)| (*rows, *replies));
        sizes.filter(|(rows, replies)| *rows == SURE_LIMIT || *replies > 1).max_by_key(|it| it.1)
    }

    /// One attempt. `None` means that the caller should build the query again, since
    /// [`events`](Self::events) may have shrunk.
    ///
    /// `events_in_range` is an upper bound on the events that the query covers. Shrinking starts from
    /// there, so that the next query really is smaller.
    pub fn try_query(
        &mut self,
        query: &EventQuery,
        events_in_range: usize,
    ) -> Result<Option<Page>, Error> {
        let is_narrowest = self.events.min(events_in_range) <= FEWEST_EVENTS;
        let query = match self.most_rows.filter(|_| is_narrowest) {
            Some(most) => {
                EventQuery { limit: query.limit.min(most), streams: false, ..query.clone() }
            }
            None => query.clone(),
        };
        let setback = match self.client.try_query(&query) {
            Ok(page) => {
                self.succeed();
                return Ok(Some(page));
            }
            Err(setback) => setback,
        };
        let should_shrink = match &setback {
            Setback::TooMuch(_) => {
                if is_narrowest && query.limit > 1 {
                    self.most_rows = Some((query.limit.min(SURE_LIMIT) / 4).max(2));
                }
                true
            }
            // A query that keeps failing may be too large for the database.
            Setback::Temporary(_, None) => self.failures >= 2,
            Setback::Temporary(_, Some(_)) | Setback::Throttled(_) | Setback::Final(_) => false,
        };
        let has_shrunk = should_shrink && self.shrink(events_in_range);
        // A first timeout needs no wait: it has taken long enough, and the next query is smaller.
        if !(has_shrunk && self.failures == 0) {
            self.back_off(setback)?;
        }
        Ok(None)
    }

    /// Runs a query that cannot be made smaller. Returns `None` if it keeps coming back empty.
    pub fn any_rows(&mut self, query: &EventQuery) -> Result<Option<Page>, Error> {
        let mut empty_pages = 0;
        while empty_pages < EMPTY_PAGES {
            match self.try_query(query, 0)? {
                Some(page) if page.rows.is_empty() => empty_pages += 1,
                Some(page) => return Ok(Some(page)),
                None => {}
            }
        }
        Ok(None)
    }

    /// The rows of a query on any other Explore.
    pub fn list(
        &mut self,
        explore: &'static str,
        json: &str,
        limit: usize,
    ) -> Result<Vec<Value>, Error> {
        self.failures = 0;
        loop {
            match self.client.try_list(explore, json, limit) {
                Ok(rows) => return Ok(rows),
                // An instance that lacks the Explore would make every pull wait through all tries.
                Err(Setback::Temporary(error, _))
                    if self.failures > 0 && error.kind() != ErrorKind::Unavailable =>
                {
                    return Err(error);
                }
                Err(setback) => self.back_off(setback)?,
            }
        }
    }

    pub fn now(&self) -> Timestamp {
        self.client.wire.now()
    }

    /// Asks for fewer events at a time. Returns `false` if that is not possible.
    pub fn shrink(&mut self, events_in_range: usize) -> bool {
        let current = self.events.min(events_in_range);
        if current > FEWEST_EVENTS {
            (self.events, self.successes) = ((current / 4).max(FEWEST_EVENTS), 0);
        }
        current > FEWEST_EVENTS
    }

    fn succeed(&mut self) {
        (self.failures, self.successes) = (0, self.successes + 1);
        if self.successes == CALLS_TO_GROW {
            (self.events, self.successes) =
                (self.events.saturating_mul(2).min(self.most_events), 0);
        }
    }

    /// The retry policy of every call: waits before the next attempt, or gives up.
    fn back_off(&mut self, setback: Setback) -> Result<(), Error> {
        let usual_wait = self.first_wait.saturating_mul(1 << self.failures);
        let (error, wait) = match setback {
            Setback::Final(error) => return Err(error),
            Setback::Temporary(error, Some(wait)) if wait > LONGEST_WAIT => {
                let seconds = wait.as_secs();
                return Err(
                    error.map_cause(|cause| format!("{cause}, and asks to wait {seconds} s"))
                );
            }
            Setback::Temporary(error, wait) => (error, wait.unwrap_or(usual_wait)),
            Setback::Throttled(error) => (error, usual_wait.saturating_mul(THROTTLED_WAIT_FACTOR)),
            Setback::TooMuch(error) => (error, usual_wait),
        };
        (self.failures, self.successes) = (self.failures + 1, 0);
        if self.failures == TRIES {
            return Err(error.map_cause(|cause| format!("{cause}, after {TRIES} tries")));
        }
        self.client.wire.sleep(wait);
        Ok(())
    }
}
