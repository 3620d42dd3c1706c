//! Fetches whole events, a window of IDs at a time.
//!
//! A page may be capped or cut and still look whole, so its length proves nothing. Each range is
//! read until a row comes that is known to be its last: the top event, or the last attribute, which
//! a query of its own has named.

use std::ops::RangeInclusive;

use jiff::Timestamp;
use jiff::tz::TimeZone;

use super::error::{Error, ErrorKind};
use super::pace::Pace;
use super::query::{Query, Rows};
use super::reply::Page;
use super::transport::MOST_REPLY_BYTES;
use crate::Event;
use crate::export::{self, Reader};

/// A guess at the most attributes that events have on average. It only sets the size of a page.
const ATTRIBUTES_PER_EVENT: usize = 5;
/// How often an empty page must come to be believed, where rows are expected.
const EMPTY_PAGES: u32 = 3;

/// The replies for some consecutive events, with all their attributes.
pub struct Window {
    /// Their IDs, in order.
    ids: Vec<u64>,
    pages: Vec<Page>,
    /// The ID up to which Looker has no others.
    pub end: u64,
}

/// The highest ID that Looker has. Fixed at the start, it lets a pull end while the instance goes
/// on making events.
pub fn top(pace: &mut Pace) -> Result<Option<u64>, Error> {
    let query = Query::descending(Rows::Times, None);
    for _ in 0..EMPTY_PAGES {
        if let Some(top) = pace.query(&query)?.keys.first() {
            return Ok(Some(*top));
        }
    }
    Ok(None)
}

/// The ID from which on Looker has the events since `moment`. It is above `top` if there are none.
pub fn start_of(moment: Timestamp, top: u64, pace: &mut Pace) -> Result<u64, Error> {
    let (mut highest, mut empty_pages) = (Some(top), 0);
    while let Some(end) = highest.filter(|_| empty_pages < EMPTY_PAGES) {
        let query = Query { limit: pace.events, ..Query::descending(Rows::Times, Some(0..=end)) };
        let Some(page) = pace.try_query(&query, usize::MAX)? else { continue };
        empty_pages = if page.keys.is_empty() { empty_pages + 1 } else { 0 };
        highest = page.keys.last().map_or(highest, |lowest| lowest.checked_sub(1));
        // Times rise with IDs, but not strictly. So it stops only at a page that ends in an earlier
        // event.
        let earlier = page
            .times
            .iter()
            .rev()
            .take_while(|created| created.is_some_and(|created| created < moment))
            .count();
        if earlier > 0 {
            return Ok(page.keys[page.keys.len() - earlier].saturating_add(1));
        }
    }
    Ok(0)
}

/// The first events in `ids`, as many as the pace allows. The last of `ids` is an event that Looker
/// has.
pub fn window(ids: RangeInclusive<u64>, pace: &mut Pace) -> Result<Window, Error> {
    let mut window = events(ids, pace)?;
    loop {
        if let Some(pages) = attributes(&window.ids, pace)? {
            window.pages.extend(pages);
            return Ok(window);
        }
        window.ids.truncate(pace.events);
        window.end = window.ids.last().copied().unwrap_or(window.end);
    }
}

fn events(ids: RangeInclusive<u64>, pace: &mut Pace) -> Result<Window, Error> {
    let (mut next, top) = ids.into_inner();
    let mut window = Window { ids: Vec::new(), pages: Vec::new(), end: top };
    let mut empty_pages = 0;
    // The first event is usually in the archive already, so a window must have more than that.
    while window.ids.len() < pace.events.max(2) {
        let query =
            Query { limit: pace.events.max(2), ..Query::ascending(Rows::Events, next..=top) };
        let in_range = usize::try_from(top - next).map_or(usize::MAX, |gap| gap.saturating_add(1));
        let Some(page) = pace.try_query(&query, in_range)? else { continue };
        let Some(&last) = page.keys.last() else {
            empty_pages += 1;
            if empty_pages == EMPTY_PAGES {
                let cause =
                    format!("Looker returns no events from {next} on, although it had {top}");
                return Err(Error::new(ErrorKind::Unavailable, cause, "pull again"));
            }
            continue;
        };
        window.ids.extend(&page.keys);
        window.ids.dedup();
        window.pages.push(page);
        (window.end, empty_pages) = (last, 0);
        if last == top {
            break;
        }
        next = last + 1;
    }
    Ok(window)
}

/// The attributes of the events `ids`. `None` if those have turned out to be too many at a time.
fn attributes(ids: &[u64], pace: &mut Pace) -> Result<Option<Vec<Page>>, Error> {
    let (Some(&first), Some(&last)) = (ids.first(), ids.last()) else {
        return Ok(Some(Vec::new()));
    };
    let allowed = pace.events;
    let has_shrunk = |pace: &Pace| pace.events < allowed && pace.events < ids.len();
    let mut pages: Vec<Page> = Vec::new();
    // The key that is known to be the last, once Looker has been asked. It is `None` within if
    // there is no row.
    let mut last_key: Option<Option<u64>> = None;
    let mut empty_pages = 0;
    while !has_shrunk(pace) {
        let Some(goal) = last_key else {
            let page = pace
                .try_query(&Query::descending(Rows::Attributes, Some(first..=last)), ids.len())?;
            last_key = page.map(|page| page.keys.first().copied());
            continue;
        };
        let after_attribute = pages.last().and_then(|page| page.keys.last().copied());
        if goal.is_some() && after_attribute >= goal {
            return Ok(Some(pages));
        }
        let limit = pace.events.saturating_mul(ATTRIBUTES_PER_EVENT);
        let query =
            Query { after_attribute, limit, ..Query::ascending(Rows::Attributes, first..=last) };
        let Some(page) = pace.try_query(&query, ids.len())? else { continue };
        if page.keys.is_empty() && goal.is_none() && pages.is_empty() {
            return Ok(Some(pages));
        }
        // Where the two queries disagree, one was cut or Looker has changed in between. It is asked
        // again.
        if page.keys.is_empty() || goal.is_none() {
            last_key = None;
        }
        if page.keys.is_empty() {
            empty_pages += 1;
        } else {
            pages.push(page);
            empty_pages = 0;
        }
        if empty_pages > EMPTY_PAGES {
            let cause = format!(
                "Looker does not return all the attributes that it has for the events {first} to {last}"
            );
            return Err(Error::new(ErrorKind::Unavailable, cause, "pull again"));
        }
        if pages.iter().map(Page::bytes).sum::<usize>() > MOST_REPLY_BYTES {
            pace.shrink(ids.len());
        }
    }
    Ok(None)
}

impl Window {
    /// Its events in order, through the same reader as any export. `zone` is that of times in
    /// attributes.
    pub fn read(
        self,
        zone: &TimeZone,
    ) -> Result<impl Iterator<Item = Result<Event, Error>>, Error> {
        let Self { ids, pages, .. } = self;
        let reader =
            pages.into_iter().fold(Reader::new().timezone(zone.clone()), |reader, page| {
                reader.stream("Looker's reply", page.into_export())
            });
        // Rows of an event that came between two queries are left for the next pull, which reads
        // these IDs again.
        let is_wanted = move |event: &Result<Event, export::Error>| {
            let id = event
                .as_ref()
                .map_or_else(|error| error.finding()?.event_id(), |event| Some(event.id));
            id.is_none_or(|id| ids.binary_search(&id.get()).is_ok())
        };
        Ok(reader
            .events()
            .map_err(unreadable)?
            .filter(is_wanted)
            .map(|event| event.map_err(unreadable)))
    }
}

fn unreadable(error: export::Error) -> Error {
    Error::new(
        ErrorKind::Reply,
        error.redacted().to_string(),
        "nothing of these events was written",
    )
}
