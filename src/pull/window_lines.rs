//! Builds the archive's lines from the rows of a window, with the builder that exports use too.
//!
//! One malformed event must not block every later pull. As much of it as possible is stored, and the
//! caller sets all its rows aside.

use std::collections::BTreeSet;

use jiff::tz::TimeZone;

use super::reply::{Page, ReplyColumn, Row};
use super::window::Window;
use crate::Event;
use crate::archive::Landmark;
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
    /// The IDs of the events that had invalid Unicode.
    pub respelled: BTreeSet<u64>,
    /// The events that could not be stored whole, in order of ID, each with the reason.
    pub malformed: Vec<(Landmark, &'static str)>,
    /// All rows of those events, one JSON object on each line.
    pub malformed_rows: String,
}

#[derive(Clone, Copy)]
struct PageRow<'w> {
    page: &'w Page,
    row: &'w Row,
}

/// Takes the window's pages, so that their memory is free before the archive's files are read.
///
/// `zone` applies to times in attributes. An event's own time was requested in UTC.
pub fn assemble(window: &mut Window, zone: &TimeZone) -> WindowLines {
    let pages = std::mem::take(&mut window.pages);
    let clock = Clock { order: None, zone: zone.clone(), query_zone: Some(TimeZone::UTC) };
    let rows = pages.iter().flat_map(|page| page.rows.iter().map(move |row| PageRow { page, row }));
    let mut rows: Vec<PageRow<'_>> = rows.collect();
    rows.sort_by_key(|it| it.row.event);

    let respelled = pages.iter().flat_map(|page| &page.with_invalid_unicode).copied().collect();
    let mut assembled = WindowLines { respelled, ..WindowLines::default() };
    let by_id = rows.chunk_by(|one, next| one.row.event == next.row.event);
    // An event that appeared between the two queries has only attribute rows. It is left for the
    // next pull, which reads these IDs again.
    for same_id in by_id.filter(|rows| window.has(rows[0].row.event)) {
        let events = group_into_events(same_id.iter().copied(), |row| {
            Identity::new(&row.common_cells(), &clock)
        });
        let mut fault = None;
        for (name, rows) in events {
            fault = assembled.add(name, &rows, &clock).or(fault);
        }
        if let Some(fault) = fault {
            assembled.malformed.push((same_id[0].row.landmark(), fault));
            let mut seen = BTreeSet::new();
            let rows = same_id.iter().map(|it| it.page.json(it.row) + "\n");
            assembled.malformed_rows.extend(rows.filter(|json| seen.insert(json.clone())));
        }
    }
    assembled
}

impl WindowLines {
    /// Whether the event with this ID lacks the attributes that it should have.
    pub fn is_waiting(&self, id: u64) -> bool {
        let later = &self.lines[self.lines.partition_point(|line| line.id < id)..];
        later.iter().take_while(|line| line.id == id).any(EventLine::awaits_attributes)
    }

    /// Adds as much of an event as can be stored. If that is not all, returns the reason.
    fn add(&mut self, name: &str, rows: &[PageRow<'_>], clock: &Clock) -> Option<&'static str> {
        if name.is_empty() {
            return Some("has no name");
        }
        let (id, mut fault) = (rows[0].row.event, None);
        let built = build(id, name, rows.iter().copied(), clock).or_else(|| {
            fault = Some("has more or larger attributes than an event may have");
            let is_small = |it: &PageRow<'_>| {
                it.page.cells(it.row).map(|(_, text)| text.len()).sum::<usize>() <= SAFE_ROW_BYTES
            };
            let attributes = rows[1..].iter().copied().filter(is_small).take(SAFE_ROWS);
            build(id, name, [rows[0]].into_iter().chain(attributes), clock)
        });
        let Some((event, line)) = built else { return fault };
        if self.lines.last().is_some_and(|last| last.id == id) {
            fault = Some("came twice, with another name or time");
        } else if !event.validate().is_empty() {
            self.with_findings.insert(id);
        }
        self.lines.push(line);
        fault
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
