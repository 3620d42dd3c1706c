//! A window's rows -> lines of the archive, through the same reader as any export.
//!
//! One odd event must not stop every pull for good. What of it can be stored is, and all its rows
//! are set aside.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Read};

use foldhash::HashMap;
use jiff::tz::TimeZone;

use super::error::{Error, ErrorKind};
use super::reply::Page;
use super::window::Window;
use crate::Event;
use crate::archive::file::Line;
use crate::export::{self, Reader};

/// An event within both of these is far below every limit of the reader.
const SAFE_ROWS: usize = 1000;
const SAFE_ROW_BYTES: usize = 4096;

#[derive(Default)]
pub struct Assembled {
    /// In order of ID. Events that share one are all here.
    pub lines: Vec<Line>,
    /// The IDs of those that have a finding.
    pub with_findings: BTreeSet<u64>,
    /// The IDs of the odd events, with what is odd about each.
    pub odd: BTreeMap<u64, &'static str>,
}

/// `zone` is that of times in attributes.
pub fn assemble(window: &Window, zone: &TimeZone) -> Result<Assembled, Error> {
    let (mut assembled, bulky) = (Assembled::default(), bulky_rows(window));
    // Rows of an event that came between two queries are left for the next pull, which reads these
    // IDs again.
    let is_plain = |id| window.has(id) && !bulky.contains_key(&id);
    let plain = [&window.event_pages, &window.attributes.pages].map(|pages| rows(pages, &is_plain));
    assembled.add(read(plain, zone).map_err(unreadable)?).map_err(unreadable)?;

    for (id, [own, attributes]) in &bulky {
        let try_with = |attributes: &[&str]| {
            let mut alone = Assembled::default();
            let tables = [own, attributes].map(|rows| rows.iter().copied());
            alone.add(read(tables, zone).ok()?).ok()?;
            alone.lines.iter().all(reads_back).then_some(alone)
        };
        let stored = try_with(attributes).or_else(|| {
            assembled.odd.insert(*id, "has more or larger attributes than an event may have");
            let small = attributes.iter().copied().filter(|row| row.len() <= SAFE_ROW_BYTES);
            try_with(&small.take(SAFE_ROWS).collect::<Vec<_>>())
        });
        let Assembled { lines, with_findings, odd } = stored.unwrap_or_default();
        assembled.lines.extend(lines);
        assembled.with_findings.extend(with_findings);
        assembled.odd.extend(odd);
    }
    assembled.lines.sort_by_key(|line| line.id);
    Ok(assembled)
}

impl Assembled {
    fn add(
        &mut self,
        events: impl Iterator<Item = Result<Event, export::Error>>,
    ) -> Result<(), export::Error> {
        for event in events {
            let event = match event {
                Ok(event) => event,
                Err(error) => {
                    let id = error.finding().and_then(|finding| finding.event_id()).ok_or(error)?;
                    self.odd.insert(id.get(), "has no name");
                    continue;
                }
            };
            let id = event.id.get();
            if self.lines.last().is_some_and(|last| last.id == id) {
                self.odd.insert(id, "came twice, with another name or time");
            } else if !event.validate().is_empty() {
                self.with_findings.insert(id);
            }
            match Line::new(&event) {
                Ok(line) => self.lines.push(line),
                Err(_) => _ = self.odd.insert(id, "cannot be written as stored JSON"),
            }
        }
        Ok(())
    }
}

/// All the rows of these events as Looker sent them, one a line.
pub fn raw_rows(window: &Window, is_wanted: &(dyn Fn(u64) -> bool + Sync)) -> String {
    let tables = [&window.event_pages, &window.attributes.pages];
    let rows = tables.into_iter().flat_map(|pages| rows(pages, is_wanted));
    let mut seen = BTreeSet::new();
    rows.filter(|row| seen.insert(*row)).flat_map(|row| [row, "\n"]).collect()
}

fn rows<'w>(
    pages: &'w [Page],
    is_wanted: &'w (dyn Fn(u64) -> bool + Sync),
) -> impl Iterator<Item = &'w str> + Send {
    pages.iter().flat_map(Page::texts).filter(|(row, _)| is_wanted(row.event)).map(|(_, text)| text)
}

/// The rows from both tables of each event that might be past a limit of the reader.
fn bulky_rows(window: &Window) -> BTreeMap<u64, [Vec<&str>; 2]> {
    let tables = [&window.event_pages, &window.attributes.pages];
    let all = || tables.into_iter().map(|pages| pages.iter().flat_map(Page::texts)).enumerate();
    let (mut counts, mut bulky) = (HashMap::<u64, usize>::default(), BTreeMap::new());
    for (row, text) in all().flat_map(|(_, rows)| rows) {
        let count = counts.entry(row.event).or_default();
        *count += 1;
        if (*count > SAFE_ROWS || text.len() > SAFE_ROW_BYTES) && window.has(row.event) {
            bulky.insert(row.event, [Vec::new(), Vec::new()]);
        }
    }
    for (table, rows) in all() {
        for (row, text) in rows {
            bulky.entry(row.event).and_modify(|own| own[table].push(text));
        }
    }
    bulky
}

/// The events in rows of the two tables.
fn read<'w>(
    tables: [impl Iterator<Item = &'w str> + Send + 'w; 2],
    zone: &TimeZone,
) -> Result<export::Events<'w>, export::Error> {
    let mut reader = Reader::new().timezone(zone.clone());
    for rows in tables {
        let separators = std::iter::once("").chain(std::iter::repeat(","));
        // The wrapper states the zone that the query asked for.
        let pieces = std::iter::once(r#"{"timezone": "UTC", "data": ["#)
            .chain(separators.zip(rows).flat_map(<[&str; 2]>::from))
            .chain(["]}"]);
        reader = reader.stream("Looker's reply", Joined { pieces, current: &[] });
    }
    reader.events()
}

/// What is stored may be longer than what came.
fn reads_back(line: &Line) -> bool {
    let events = Reader::new().stream("a line", &*line.json).events();
    events.is_ok_and(|mut events| events.all(|event| event.is_ok()))
}

fn unreadable(error: export::Error) -> Error {
    let cause = error.redacted().to_string();
    Error::new(ErrorKind::Reply, cause, "nothing of these events was written")
}

/// Pieces of text as one stream.
struct Joined<'w, I> {
    pieces: I,
    current: &'w [u8],
}

impl<'w, I: Iterator<Item = &'w str>> Read for Joined<'w, I> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut filled = 0;
        while filled < buffer.len() {
            if self.current.is_empty() {
                let Some(piece) = self.pieces.next() else { break };
                self.current = piece.as_bytes();
            }
            filled += self.current.read(&mut buffer[filled..])?;
        }
        Ok(filled)
    }
}
