//! The queries that a pull sends. They filter only on IDs, which unlike times are unique and have
//! no zone.

use std::ops::RangeInclusive;

use serde_json::json;

use crate::catalogue::{CREATED, ID, USER};
use crate::export::{ATTRIBUTE_NAME, ATTRIBUTE_VALUE, ROW_NUMBER, headers};
use crate::generated::COMMON_LEN;

/// The largest integer that Looker's databases can hold.
const HIGHEST_KEY: u64 = i64::MAX as u64;

/// What a query asks for.
#[derive(Clone, Copy, PartialEq)]
pub enum RowKind {
    /// Every common field of the Event Explore.
    Events,
    /// Only their IDs and times.
    Times,
    /// The Event Attribute Explore. Its rows have a key of their own, so a page can end within an
    /// event.
    Attributes,
    /// Only the keys of its rows, sorted by their event.
    EventsWithAttributes,
}

#[derive(Clone)]
pub struct EventQuery {
    pub rows: RowKind,
    /// The range of event IDs, or `None` for all.
    pub events: Option<RangeInclusive<u64>>,
    /// The key of the last attribute that is known already.
    pub after_attribute: Option<u64>,
    pub is_descending: bool,
    pub limit: usize,
    /// Whether to send -1 in the limit's place. Looker may cap any other limit at 5,000 rows.
    pub streams: bool,
}

pub fn event_id() -> &'static str {
    headers(ID)[0]
}

impl EventQuery {
    pub fn ascending(rows: RowKind, events: RangeInclusive<u64>) -> Self {
        Self {
            rows,
            events: Some(events),
            after_attribute: None,
            is_descending: false,
            limit: 1,
            streams: false,
        }
    }

    /// A query for the one row with the highest key.
    pub fn descending(rows: RowKind, events: Option<RangeInclusive<u64>>) -> Self {
        Self { events, is_descending: true, ..Self::ascending(rows, 0..=0) }
    }

    /// The same query for all its rows. `limit` is sent if -1 is refused.
    pub fn whole(self, limit: usize) -> Self {
        Self { limit, streams: true, ..self }
    }

    pub fn explore(&self) -> &'static str {
        match self.rows {
            RowKind::Events | RowKind::Times => "event",
            RowKind::Attributes | RowKind::EventsWithAttributes => "event_attribute",
        }
    }

    pub fn sent_limit(&self) -> i64 {
        if self.streams { -1 } else { self.limit.try_into().unwrap_or(i64::MAX) }
    }

    /// The field that its rows are sorted by.
    pub fn key(&self) -> &'static str {
        if self.rows == RowKind::Attributes { headers(ROW_NUMBER)[0] } else { event_id() }
    }

    /// The fields that a row must have. Any one of a field's names is enough.
    pub fn fields(&self) -> Vec<&'static [&'static str]> {
        let fields = match self.rows {
            RowKind::Events => (0..COMMON_LEN).collect(),
            RowKind::Times => vec![ID, CREATED],
            RowKind::Attributes => vec![ID, ROW_NUMBER, ATTRIBUTE_NAME, ATTRIBUTE_VALUE],
            // With no field of that table, Looker could leave it out of the SQL.
            RowKind::EventsWithAttributes => vec![ID, ROW_NUMBER],
        };
        fields.into_iter().map(Self::names_of).collect()
    }

    /// The names under which a field is requested.
    ///
    /// The user has two, since the event's own field is hidden and the joined one is null for a
    /// deleted user.
    pub fn names_of(field: usize) -> &'static [&'static str] {
        if field == USER { headers(field) } else { &headers(field)[..1] }
    }

    /// Looker may answer a query from its cache, for up to twelve hours, if it has seen an identical
    /// one. So `nonce` changes the query without changing its rows: it sets an upper bound that no key
    /// reaches, or else, if the key has a bound already, the order of the fields.
    pub fn to_json(&self, nonce: u64) -> String {
        let interval = |low: u64, high: u64| json!(format!("[{low}, {high}]"));
        let mut filters = serde_json::Map::new();
        if let Some(ids) = &self.events {
            filters.insert(event_id().to_owned(), interval(*ids.start(), *ids.end()));
        }
        let mut fields = self.fields().concat();
        let free_key = match self.rows {
            RowKind::Attributes | RowKind::EventsWithAttributes => Some(headers(ROW_NUMBER)[0]),
            RowKind::Events | RowKind::Times => self.events.is_none().then(event_id),
        };
        if let Some(key) = free_key {
            let low = self.after_attribute.map_or(0, |after| after.saturating_add(1));
            filters.insert(key.to_owned(), interval(low, HIGHEST_KEY.saturating_sub(nonce)));
        } else {
            let mut rest = nonce;
            for count in (2..=fields.len()).rev() {
                fields.swap(count - 1, (rest % count as u64) as usize);
                rest /= count as u64;
            }
        }
        let query = json!({
            "model": "system__activity",
            "view": self.explore(),
            "fields": fields,
            "filters": filters,
            "sorts": [format!("{}{}", self.key(), if self.is_descending { " desc" } else { "" })],
            "limit": self.sent_limit().to_string(),
            "query_timezone": "UTC",
        });
        query.to_string()
    }
}
