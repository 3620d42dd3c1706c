//! How much to ask for, and how long to wait after a setback.

use std::ops::RangeInclusive;
use std::time::Duration;

use serde_json::Value;

use super::client::{Client, SURE_LIMIT};
use super::error::Error;
use super::query::Query;
use super::reply::Page;
use super::wire::Setback;

/// How often an empty page must come to be believed. A reply may be cut to nothing.
pub const EMPTY_PAGES: u32 = 3;
/// Tries at one query, besides those after which it asked for less.
const TRIES: u32 = 6;
const LONGEST_WAIT: Duration = Duration::from_secs(300);
const FEWEST_EVENTS: usize = 4;
/// A timeout may have been bad luck, so after this many calls that went well, it asks for more
/// again.
const CALLS_TO_GROW: u32 = 12;
/// One wide gap between two IDs must not make the next range far too wide.
const MOST_WIDENING: f64 = 64.0;

/// Sends queries until they succeed, or until trying again is of no use.
pub struct Pace<'a> {
    pub client: Client<'a>,
    /// How many events to ask for at a time.
    pub events: usize,
    most_events: usize,
    /// How far apart IDs have lately been.
    ids_per_event: f64,
    first_wait: Duration,
    failures: u32,
    successes: u32,
    /// Set once even the narrowest range has been too much, so that only a limit can ask for less.
    most_rows: Option<usize>,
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
        }
    }

    /// How wide a range of IDs should hold so many events.
    pub fn width_for(&self, events: usize) -> u64 {
        (events as f64 * self.ids_per_event) as u64
    }

    /// How many events a range of IDs should hold.
    pub fn events_in(&self, ids: &RangeInclusive<u64>) -> usize {
        (((ids.end() - ids.start()) as f64 + 1.0) / self.ids_per_event).ceil() as usize
    }

    /// Takes the spacing of IDs from a page of events.
    pub fn learn_from(&mut self, page: &Page) {
        if let [first, .., last] = page.rows.as_slice() {
            let spacing = first.event.abs_diff(last.event) as f64 / (page.rows.len() - 1) as f64;
            self.ids_per_event = spacing.clamp(1.0, self.ids_per_event * MOST_WIDENING);
        }
    }

    /// One try. `None` means to try again, with [`events`](Self::events) as it now is.
    ///
    /// `events_in_range` is at most how many events the query covers. A limit above that would not
    /// be less.
    pub fn try_query(
        &mut self,
        query: &Query,
        events_in_range: usize,
    ) -> Result<Option<Page>, Error> {
        let is_narrowest = self.events.min(events_in_range) <= FEWEST_EVENTS;
        let query = match self.most_rows.filter(|_| is_narrowest) {
            Some(most) => Query { limit: query.limit.min(most), streams: false, ..query.clone() },
            None => query.clone(),
        };
        let (error, wait, should_shrink) = match self.client.try_query(&query) {
            Ok(page) => {
                self.succeed();
                return Ok(Some(page));
            }
            Err(Setback::Final(error)) => return Err(error),
            Err(Setback::TooMuch(error)) => {
                if is_narrowest && query.limit > 1 {
                    self.most_rows = Some((query.limit.min(SURE_LIMIT) / 4).max(2));
                }
                (error, None, true)
            }
            // A query that keeps failing may be too large for the database.
            Err(Setback::Passing(error, wait)) => {
                (error, wait, wait.is_none() && self.failures >= 2)
            }
        };
        let has_shrunk = should_shrink && self.shrink(events_in_range);
        // A first timeout needs no wait. It has waited long enough, and the next query is another.
        if has_shrunk && self.failures == 0 {
            Ok(None)
        } else {
            self.back_off(error, wait).map(|()| None)
        }
    }

    /// The page of a query that cannot ask for less, unless it keeps coming back empty.
    pub fn any_rows(&mut self, query: &Query) -> Result<Option<Page>, Error> {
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
    pub fn list(&mut self, explore: &'static str, json: &str) -> Result<Vec<Value>, Error> {
        self.failures = 0;
        loop {
            match self.client.try_list(explore, json) {
                Ok(rows) => return Ok(rows),
                Err(Setback::Final(error)) => return Err(error),
                Err(Setback::TooMuch(error)) => self.back_off(error, None)?,
                Err(Setback::Passing(error, wait)) => self.back_off(error, wait)?,
            }
        }
    }

    /// Returns whether there was any less to ask for.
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

    fn back_off(&mut self, error: Error, asked_for: Option<Duration>) -> Result<(), Error> {
        (self.failures, self.successes) = (self.failures + 1, 0);
        let wait = asked_for.unwrap_or(self.first_wait.saturating_mul(1 << (self.failures - 1)));
        if self.failures == TRIES || asked_for.is_some_and(|wait| wait > LONGEST_WAIT) {
            let tries = if self.failures == TRIES {
                format!("after {TRIES} tries")
            } else {
                format!("and asks to wait {} s", wait.as_secs())
            };
            return Err(error.map_cause(|cause| format!("{cause}, {tries}")));
        }
        self.client.wire.sleep(wait);
        Ok(())
    }
}
