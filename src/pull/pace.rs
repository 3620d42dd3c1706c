//! How much to ask for, and how long to wait after a setback.

use std::thread;
use std::time::Duration;

use super::client::Client;
use super::error::{Error, ErrorKind};
use super::query::Query;
use super::reply::Page;
use super::transport::Setback;

/// Tries at one query, besides those after which it asked for less.
const TRIES: u32 = 6;
const LONGEST_WAIT: Duration = Duration::from_secs(300);
const FEWEST_EVENTS: usize = 4;
/// A timeout may have been bad luck, so after this many calls that went well, it asks for more
/// again.
const CALLS_TO_GROW: u32 = 12;

/// Sends queries until they succeed, or until trying again is of no use.
pub struct Pace {
    pub client: Client,
    /// How many events to ask for at a time.
    pub events: usize,
    most_events: usize,
    first_wait: Duration,
    failures: u32,
    successes: u32,
}

impl Pace {
    pub fn new(client: Client, most_events: usize, first_wait: Duration) -> Self {
        Self { client, events: most_events, most_events, first_wait, failures: 0, successes: 0 }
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
        let (cause, wait, should_shrink) = match self.client.try_query(query) {
            Ok(page) => {
                self.succeed();
                return Ok(Some(page));
            }
            Err(Setback::Final(error)) => return Err(error),
            Err(Setback::TooMuch(cause)) => (cause, None, true),
            // A query that keeps failing may be too large for the database.
            Err(Setback::Passing(cause, wait)) => {
                (cause, wait, wait.is_none() && self.failures >= 2)
            }
        };
        let has_shrunk = should_shrink && self.shrink(events_in_range);
        // A first timeout needs no wait. It has waited long enough, and the next query is another.
        if has_shrunk && self.failures == 0 {
            Ok(None)
        } else {
            self.back_off(&cause, wait).map(|()| None)
        }
    }

    /// Tries until there is a page, for a query that cannot ask for less.
    pub fn query(&mut self, query: &Query) -> Result<Page, Error> {
        loop {
            if let Some(page) = self.try_query(query, 0)? {
                return Ok(page);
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

    fn back_off(&mut self, cause: &str, asked_for: Option<Duration>) -> Result<(), Error> {
        (self.failures, self.successes) = (self.failures + 1, 0);
        let wait = asked_for.unwrap_or(self.first_wait.saturating_mul(1 << (self.failures - 1)));
        if self.failures == TRIES || asked_for.is_some_and(|wait| wait > LONGEST_WAIT) {
            let tries = if self.failures == TRIES {
                format!("after {TRIES} tries")
            } else {
                format!("and asks to wait {} s", wait.as_secs())
            };
            let fix = "check base_url, its port and the network, or pull again later; the next \
                pull carries on from here";
            return Err(Error::new(ErrorKind::Unavailable, format!("{cause}, {tries}"), fix));
        }
        thread::sleep(wait);
        Ok(())
    }
}
