//! Fetches a range of events with all their attributes, one window of IDs at a time.
//!
//! # The problem
//!
//! Events and attributes are in two Explores, and the API has no offset and no row count. Looker may
//! cap a reply or cut it short without saying so, so a short page does not prove that there are no
//! more rows. Looker also prunes its oldest events at any moment, even between two queries.
//!
//! # The approach
//!
//! Rows are sorted by a unique key, and the reading ends only at a row that is known to be the last.
//!
//! - **Events.** The goal is fixed beforehand. Each page starts at the last event of the previous
//!   page. If a page has nothing new, a one-row query asks for the next event, however far away. The
//!   reading ends when an event at or above the goal has arrived.
//! - **Attributes.** A one-row query in descending order names the last attribute row of the window's
//!   events. Pages are then read by the attribute's own key until that row has arrived.
//!
//! # An example
//!
//! Looker has the events 1 to 7, and caps replies at three rows. The pages are `1 2 3`, `3 4 5` and
//! `5 6 7`. If Looker prunes up to 4 after the first page, the second is `5 6 7`. It does not start
//! with 3, so the window records a [`Seam`] between 3 and 5, and [`holes`](super::holes) later finds
//! out whether that is a hole.
//!
//! # Why it is correct
//!
//! A capped or cut reply is a prefix of the sorted result, so continuing from its last key skips
//! nothing. Looker prunes from the oldest event upwards, so a page that still starts with the previous
//! event proves that nothing after that event was pruned. Where that proof is lacking, there is a seam
//! for events, or [`Window::sure_from`] for attributes. The one thing taken on trust is an empty
//! reply that comes [`EMPTY_PAGES`] times in a row.

use super::client::SURE_LIMIT;
use super::pace::{EMPTY_PAGES, Pace};
use super::probe;
use super::query::{EventQuery, RowKind};
use super::reply::{Page, Row};
use super::wire::MOST_REPLY_BYTES;
use crate::archive::Landmark;
use crate::archive::store::Error;

/// A generous estimate of the attributes of an average event. It only sets the size of a page.
const ATTRIBUTES_PER_EVENT: usize = 5;

/// The position reached in a range of IDs.
#[derive(Default)]
pub struct Pager {
    start: u64,
    goal: u64,
    /// Looker's highest ID, which is not below the goal.
    top: u64,
    /// The last event received. Each page starts with it again, to prove that it was not pruned.
    last: Option<Landmark>,
    is_done: bool,
    /// Whether `table_had_reached` has been asked for. A single window does not need it, because its
    /// own rows show the same.
    has_probed_table: bool,
    table_had_reached: Option<u64>,
}

/// The replies for some consecutive events, with all their attributes.
#[derive(Default)]
pub struct Window {
    /// Their IDs and times, in order.
    pub events: Vec<Landmark>,
    /// The pages of events, and then those of attributes.
    pub pages: Vec<Page>,
    /// The events from this ID on had not been pruned while their attributes were read.
    pub sure_from: u64,
    /// The last event that has an attribute.
    pub last_with_attributes: Option<u64>,
    /// How far Looker's attribute table had caught up before the first window's attributes were read:
    /// the ID of the last event that had any. `None` if there was none, or only one window.
    pub table_had_reached: Option<u64>,
    pub seams: Vec<Seam>,
}

/// Two consecutive events from different pages. If Looker had just pruned events between them, those
/// were missed.
pub struct Seam {
    /// `None` at the start of the range.
    pub after: Option<Landmark>,
    pub before: Landmark,
}

#[derive(Default)]
struct Attributes {
    pages: Vec<Page>,
    /// See [`Window::sure_from`].
    sure_from: u64,
}

impl Pager {
    pub fn new(ids: std::ops::RangeInclusive<u64>, top: u64) -> Self {
        let (is_done, (start, goal)) = (ids.is_empty(), ids.into_inner());
        Self { start, goal, top, is_done, ..Self::default() }
    }

    /// The next events, as many as the pace allows.
    pub fn next_window(&mut self, pace: &mut Pace<'_>) -> Result<Option<Window>, Error> {
        if self.is_done {
            return Ok(None);
        }
        let mut window = self.events(pace)?;
        loop {
            if !self.is_done && !self.has_probed_table {
                self.table_had_reached = probe::last_with_attributes(self.start, self.goal, pace)?;
                self.has_probed_table = true;
            }
            if let Some(Attributes { pages, sure_from }) = attributes(&window.events, pace)? {
                let rows = pages.iter().flat_map(|page| &page.rows);
                window.last_with_attributes = rows.map(|row| row.event).max();
                window.table_had_reached = self.table_had_reached;
                window.pages.extend(pages);
                return Ok(Some(Window { sure_from, ..window }));
            }
            // There were too many attributes, so try again with fewer events.
            window.events.truncate(pace.events);
            (self.last, self.is_done) = (window.events.last().copied(), false);
            window.seams.retain(|seam| self.last.is_some_and(|last| seam.before.id <= last.id));
        }
    }

    fn events(&mut self, pace: &mut Pace<'_>) -> Result<Window, Error> {
        let (mut window, mut new_events) = (Window::default(), 0);
        // The last quarter is not worth a query.
        while !self.is_done && new_events < pace.events - pace.events / 4 {
            let last_id = self.last.map(|last| last.id.get());
            let (low, wanted) = (last_id.unwrap_or(self.start), pace.events - new_events);
            let width = pace.width_for(wanted);
            let is_near_the_goal = self.goal - low <= width.saturating_add(width / 4);
            let ids = low..=if is_near_the_goal { self.goal } else { low + width };
            let query = EventQuery::ascending(RowKind::Events, ids.clone());
            let query = query.whole(wanted.saturating_add(wanted / 4 + 1));
            let Some(mut page) = pace.try_query(&query, pace.events_in(&ids))? else { continue };

            let is_new = |row: &&Row| Some(row.event) > last_id;
            if !page.rows.iter().any(|row| is_new(&row)) {
                // Either the IDs have a gap here, or the page was cut short.
                let next = probe::next_event(last_id.map_or(low, |id| id + 1), self.top, pace)?;
                if page.rows.is_empty() && next.rows.iter().any(|row| ids.contains(&row.event)) {
                    pace.client.doubt_limit();
                }
                page = next;
            }
            pace.learn_from(&page);
            if page.rows.len() == SURE_LIMIT && page.rows[SURE_LIMIT - 1].event < *ids.end() {
                pace.note_cut_reply(SURE_LIMIT);
            }
            let is_joined = page.rows.first().map(|first| first.event) == last_id;
            if let Some(first) = page.rows.iter().find(is_new).filter(|_| !is_joined) {
                window.seams.push(Seam { after: self.last, before: first.landmark() });
            }
            new_events += page.rows.iter().filter(is_new).count();
            self.last = page.rows.last().map(Row::landmark);
            self.is_done = self.last.is_none_or(|last| last.id.get() >= self.goal);
            window
                .events
                .extend(page.rows.iter().filter(|row| row.event <= self.goal).map(Row::landmark));
            window.events.dedup_by_key(|event| event.id);
            window.pages.push(page);
        }
        Ok(window)
    }
}

impl Window {
    pub fn has(&self, id: u64) -> bool {
        self.events.binary_search_by_key(&id, |event| event.id.get()).is_ok()
    }

    /// The ID of the first event.
    pub fn start(&self) -> u64 {
        self.events.first().map_or(0, |first| first.id.get())
    }

    /// The ID of the last event.
    pub fn end(&self) -> u64 {
        self.events.last().map_or(0, |last| last.id.get())
    }
}

impl Attributes {
    fn last_key(&self) -> Option<u64> {
        Some(self.pages.last()?.rows.last()?.key)
    }

    /// A row proves that its event and all later ones had not been pruned. Consecutive keys prove that
    /// no row was skipped since the previous page.
    fn add(&mut self, page: Page) {
        let mut keys = self.last_key().into_iter().chain(page.rows.iter().map(|row| row.key));
        let is_unbroken = !self.pages.is_empty()
            && keys
                .next()
                .is_some_and(|first| keys.zip(1..).all(|(key, step)| key - first == step));
        if !is_unbroken {
            let oldest = page.rows.iter().map(|row| row.event).min();
            self.sure_from = self.sure_from.max(oldest.unwrap_or(u64::MAX));
        }
        self.pages.push(page);
    }
}

/// The attributes of `events`. Returns `None` if the window has to shrink first.
fn attributes(events: &[Landmark], pace: &mut Pace<'_>) -> Result<Option<Attributes>, Error> {
    let mut found = Attributes::default();
    let (Some(first), Some(last)) = (events.first(), events.last()) else { return Ok(Some(found)) };
    let ids = first.id.get()..=last.id.get();
    let allowed = pace.events;
    let has_shrunk = |pace: &Pace<'_>| pace.events < allowed && pace.events < events.len();
    // The row that is known to be the last.
    let mut goal: Option<Row> = None;
    let mut empty_pages = 0;
    while !has_shrunk(pace) {
        if goal.as_ref().is_some_and(|goal| found.last_key() >= Some(goal.key)) {
            return Ok(Some(found));
        }
        let query = match goal {
            None => EventQuery::descending(RowKind::Attributes, Some(ids.clone())),
            Some(_) => EventQuery {
                after_attribute: found.last_key(),
                ..EventQuery::ascending(RowKind::Attributes, ids.clone())
            }
            .whole(pace.events.saturating_mul(ATTRIBUTES_PER_EVENT)),
        };
        let Some(page) = pace.try_query(&query, events.len())? else { continue };
        empty_pages = if page.rows.is_empty() { empty_pages + 1 } else { 0 };
        match (&goal, page.rows.first()) {
            (None, None) if empty_pages == EMPTY_PAGES => {
                return Ok(Some(Attributes { sure_from: u64::MAX, ..found }));
            }
            (None, row) => goal = row.cloned(),
            (Some(row), Some(_)) => {
                let (key, rows) = (row.key, page.rows.len());
                found.add(page);
                if found.last_key() < Some(key) {
                    pace.note_cut_reply(rows);
                }
                // A page beyond the goal has new rows, and may end within an event. Ask again.
                goal = goal.filter(|_| found.last_key() <= Some(key));
            }
            (Some(row), None) if probe::oldest(pace)?.id.get() > row.event => {
                (goal, found.sure_from, empty_pages) = (None, u64::MAX, 0);
            }
            (Some(_), None) if empty_pages <= EMPTY_PAGES => pace.client.doubt_limit(),
            (Some(_), None) => {
                return Err(probe::rows_withheld(format!(
                    "Looker does not return all the attributes that it has for the events {} to {}",
                    first.id, last.id
                )));
            }
        }
        if found.pages.iter().map(|page| page.reply_bytes).sum::<usize>() > MOST_REPLY_BYTES {
            pace.shrink(events.len());
        }
    }
    Ok(None)
}
