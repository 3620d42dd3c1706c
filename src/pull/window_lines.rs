//! Builds the archive's lines from the rows of a window, with the builder that exports use too.
//!
//! One malformed event must not block every later pull. As much of it as possible is stored, and the
//! caller sets all its rows aside.

use std::collections::{BTreeMap, BTreeSet};

use jiff::tz::TimeZone;

use super::reply::{Page, ReplyColumn, Row};
use super::window::Window;
use crate::Event;
use crate::archive::file::EventLine;
use crate::export::{headers, is_no_attribute};
use crate::io::builder::{CommonCells, EntryKind, EventBuilder, Identity, group_into_events};
use crate::io::clock::Clock;
use crate::io::limits;
use crate::schema::text;

/// An event that is too large is stored with at most this many rows, each of at most this size.
/// That is far below every limit of the reader.
const SAFE_ROWS: usize = 1000;
const SAFE_ROW_BYTES: usize = 4096;

#[derive(Default)]
pub struct WindowLines {
    /// In order of ID. Different events that share an ID are all here.
    pub lines: Vec<EventLine>,
    /// The IDs of the events that have a finding.
    pub with_findings: BTreeSet<u64>,
    /// The IDs of the events that could not be stored whole, each with the reason.
    pub malformed: BTreeMap<u64, &'static str>,
}

#[derive(Clone, Copy)]
struct PageRow<'w> {
    page: &'w Page,
    row: &'w Row,
}

/// `zone` applies to times in attributes. An event's own time was requested in UTC.
pub fn assemble(window: &Window, zone: &TimeZone) -> WindowLines {
    let clock = Clock { order: None, zone: zone.clone(), query_zone: Some(TimeZone::UTC) };
    // An event that appeared between the two queries has only attribute rows. It is left for the
    // next pull, which reads these IDs again.
    let mut rows: Vec<PageRow<'_>> =
        all_rows(window).filter(|it| window.has(it.row.event)).collect();
    rows.sort_by_key(|it| it.row.event);

    let mut assembled = WindowLines::default();
    for same_id in rows.chunk_by(|one, next| one.row.event == next.row.event) {
        let events = group_into_events(same_id.iter().copied(), |row| {
            Identity::new(&row.common_cells(), &clock)
        });
        for (name, rows) in events {
            assembled.add(name, &rows, &clock);
        }
    }
    assembled
}

impl WindowLines {
    fn add(&mut self, name: &str, rows: &[PageRow<'_>], clock: &Clock) {
        let id = rows[0].row.event;
        if name.is_empty() {
            self.malformed.insert(id, "has no name");
            return;
        }
        let built = build(id, name, rows.iter().copied(), clock).or_else(|| {
            self.malformed.insert(id, "has more or larger attributes than an event may have");
            let is_small = |it: &PageRow<'_>| {
                it.page.cells(it.row).map(|(_, text)| text.len()).sum::<usize>() <= SAFE_ROW_BYTES
            };
            let attributes = rows[1..].iter().copied().filter(is_small).take(SAFE_ROWS);
            build(id, name, [rows[0]].into_iter().chain(attributes), clock)
        });
        let Some((event, line)) = built else { return };
        if self.lines.last().is_some_and(|last| last.id == id) {
            self.malformed.insert(id, "came twice, with another name or time");
        } else if !event.validate().is_empty() {
            self.with_findings.insert(id);
        }
        self.lines.push(line);
    }
}

/// Returns `None` if the event exceeds a limit of the reader.
fn build<'w>(
    id: u64,
    name: &str,
    rows: impl Iterator<Item = PageRow<'w>>,
    clock: &Clock,
) -> Option<(Event, EventLine)> {
    let mut builder = EventBuilder::new(id, name);
    for row in rows {
        let common = row.common_cells();
        builder.add_common(&common, clock);
        let (mut attribute, mut value) = ("", "");
        for (column, text) in row.page.cells(row.row) {
            match column {
                _ if text.len() > limits::VALUE_BYTES => return None,
                ReplyColumn::AttributeName => attribute = text,
                ReplyColumn::AttributeValue => value = text,
                ReplyColumn::Other(name) => builder.add(EntryKind::Context, name, text, clock),
                // A fallback that disagrees with the main field is kept as a second value.
                ReplyColumn::Common { position, is_fallback: true }
                    if text::trim(text) != common[*position] && !text::is_missing(text) =>
                {
                    builder.add(EntryKind::Attribute, headers(*position)[0], text, clock);
                }
                ReplyColumn::Common { .. } => {}
            }
        }
        if !is_no_attribute(attribute, value) {
            builder.add(EntryKind::Attribute, attribute, value, clock);
        }
        if builder.is_over_limit() {
            return None;
        }
    }
    let event = builder.finish()?;
    let line = EventLine::new(&event)?;
    Some((event, line))
}

impl<'w> PageRow<'w> {
    /// All are empty for a row of attributes.
    fn common_cells(self) -> CommonCells<'w> {
        let mut cells = CommonCells::default();
        for (column, text) in self.page.cells(self.row) {
            if let ReplyColumn::Common { position, is_fallback } = *column
                && (!is_fallback || cells[position].is_empty())
            {
                cells[position] = text::trim(text);
            }
        }
        cells
    }
}

/// The rows of the events, and then those of their attributes.
fn all_rows(window: &Window) -> impl Iterator<Item = PageRow<'_>> {
    window.pages().flat_map(|page| page.rows.iter().map(move |row| PageRow { page, row }))
}

/// The rows of the wanted events, one JSON object on each line.
pub fn raw_rows(window: &Window, is_wanted: impl Fn(u64) -> bool) -> String {
    let rows = all_rows(window).filter(|it| is_wanted(it.row.event));
    let mut seen = BTreeSet::new();
    let distinct = rows.map(|it| it.page.json(it.row)).filter(|json| seen.insert(json.clone()));
    distinct.map(|json| json + "\n").collect()
}
