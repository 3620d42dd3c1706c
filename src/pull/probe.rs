//! Small queries that find where Looker's tables begin and end.

use jiff::Timestamp;

use super::pace::Pace;
use super::query::{EventQuery, RowKind};
use super::reply::{Page, Row};
use crate::archive::Landmark;
use crate::archive::store::{Error, ErrorKind};
use crate::schema::advice::{Message, Setting};

fn first_row(query: &EventQuery, pace: &mut Pace<'_>) -> Result<Option<Landmark>, Error> {
    Ok(pace.any_rows(query)?.and_then(|page| page.rows.first().map(Row::landmark)))
}

/// The highest ID that Looker has. A pull stops there, so it ends even if the instance keeps
/// creating events.
pub fn top(pace: &mut Pace<'_>) -> Result<Option<u64>, Error> {
    Ok(first_row(&EventQuery::descending(RowKind::Times, None), pace)?.map(|top| top.id.get()))
}

/// The oldest event that Looker has now. Pruning goes from the oldest event upwards, so it
/// has not affected any earlier reply about this event or a later one.
pub fn oldest(pace: &mut Pace<'_>) -> Result<Landmark, Error> {
    let query = EventQuery { events: None, ..EventQuery::ascending(RowKind::Times, 0..=0) };
    first_row(&query, pace)?
        .ok_or_else(|| rows_withheld("Looker no longer returns any event".to_owned()))
}

/// A page with the first event from the ID `from` on, however far away that is.
pub fn next_event(from: u64, top: u64, pace: &mut Pace<'_>) -> Result<Page, Error> {
    let page = pace.any_rows(&EventQuery::ascending(RowKind::Events, from..=top))?;
    page.ok_or_else(|| {
        rows_withheld(format!("Looker returns no events from {from} on, although it had {top}"))
    })
}

/// The error for rows that Looker is known to have, but does not return.
pub fn rows_withheld(cause: String) -> Error {
    Error::new(
        ErrorKind::Unavailable,
        cause,
        Message::advising("pull again; ", Setting::OnCall) + " shows the queries",
    )
}

/// The last event from `start` to `top` that has attributes. The attribute table has caught up
/// to that event.
///
/// An empty reply needs no second try, since an answer that is too low only makes the next pull
/// read more.
pub fn last_with_attributes(
    start: u64,
    top: u64,
    pace: &mut Pace<'_>,
) -> Result<Option<u64>, Error> {
    let (mut high, mut widening) = (top, 1_u64);
    loop {
        let low =
            high.saturating_sub(pace.width_for(pace.events).saturating_mul(widening)).max(start);
        let query = EventQuery::descending(RowKind::EventsWithAttributes, Some(low..=high));
        match pace.try_query(&query, usize::MAX)?.map(|page| page.rows.first().map(|row| row.event))
        {
            Some(Some(event)) => return Ok(Some(event)),
            Some(None) if low == start => return Ok(None),
            Some(None) => (high, widening) = (low - 1, widening.saturating_mul(4)),
            None => widening = 1,
        }
    }
}

/// The last event before `moment`, if Looker has one.
pub fn last_before(
    moment: Timestamp,
    top: u64,
    pace: &mut Pace<'_>,
) -> Result<Option<Landmark>, Error> {
    let mut highest = Some(top);
    while let Some(high) = highest {
        let ids = high.saturating_sub(pace.width_for(pace.events))..=high;
        let query = EventQuery::descending(RowKind::Times, Some(ids.clone())).whole(pace.events);
        let Some(mut page) = pace.try_query(&query, pace.events_in(&ids))? else { continue };
        if page.rows.is_empty() {
            let Some(next) =
                pace.any_rows(&EventQuery::descending(RowKind::Times, Some(0..=high)))?
            else {
                break;
            };
            if next.rows.iter().any(|row| ids.contains(&row.event)) {
                pace.client.doubt_limit();
            }
            page = next;
        }
        pace.learn_from(&page);
        // Times rise with IDs, but not strictly. So the search only stops at a page whose lowest
        // ID is before `moment`.
        let is_earlier = |row: &&Row| row.created.is_some_and(|created| created < moment);
        if let Some(last) = page.rows.iter().rev().take_while(is_earlier).last() {
            return Ok(Some(last.landmark()));
        }
        highest = page.rows.last().and_then(|lowest| lowest.event.checked_sub(1));
    }
    Ok(None)
}
