//! Tells JSON from a table at the start of a file, and finds a table's header among any titles.

use std::sync::Arc;

use super::cells::{Dialect, Split, Splitter, line_breaks};
use super::columns::{ATTRIBUTE_NAME, Layout};
use super::json::{self, Place};
use super::table::{self, Table};
use super::{Block, Sink, Stop, Syntax};
use crate::catalogue::{ID, NAME};
use crate::export::ErrorKind;
use crate::export::error::Refusal;
use crate::{EventKind, text};

const DELIMITERS: [u8; 4] = *b",\t;|";
/// How far down a header may stand.
const MOST_TITLE_LINES: usize = 100;
/// How much text to wait for before deciding.
const ENOUGH_BYTES: usize = 64 * 1024;

pub(super) fn detect(block: Block<'_>, is_sheet: bool, sink: &mut Sink) -> Result<Stop, Refusal> {
    let content = block.text.trim_start_matches(['\u{feff}', ' ', '\t', '\r', '\n']);
    let blank = &block.text[..block.text.len() - content.len()];
    // A tab before the header is an empty first cell, so only whole lines are passed over.
    let start = blank.rfind('\n').map_or(0, |at| at + 1);
    let start = block.text.len() - block.text[start..].trim_start_matches('\u{feff}').len();
    let mut line = line_breaks(&block.text[..start]);

    if content.is_empty() || (content.len() < ENOUGH_BYTES && !block.is_last) {
        return Ok(Stop { bytes: start, lines: line, syntax: Syntax::Unknown { is_sheet } });
    }
    if is_json(content) {
        return json::parse(block, Place::Top, sink);
    }
    let header = find(block, start).ok_or_else(|| not_an_export(content).on_line(line))?;
    let titles = &block.text[start..header.start];
    let table = header.table(block, is_sheet).map_err(|refusal| {
        // A pivot's first header row names the pivoted field, and its second has the rest.
        let is_pivoted =
            line_starts(titles).any(|at| Candidate::at(block, start + at).fields.contains(&ATTRIBUTE_NAME));
        if is_pivoted { Refusal::pivoted() } else { refusal }.on_line(line + line_breaks(titles))
    })?;

    let mut splitter = Splitter::new(Block { text: titles, is_last: true, ..block }, header.dialect);
    for (at, next) in line_starts(titles).zip(line_starts(titles).skip(1).chain([titles.len()])) {
        splitter.split(at)?;
        let above = Candidate::at(block, start + at);
        table::check_not_failed(&splitter.cells, &titles[at..]).map_err(|refusal| refusal.on_line(line))?;
        if above.fields.contains(&ATTRIBUTE_NAME) && !table.layout.has(ATTRIBUTE_NAME) {
            return Err(Refusal::pivoted().on_line(line));
        }
        let is_data = text::number::unsigned(table.layout.cell(ID, &splitter.cells)).is_some()
            && (splitter.cells.len() > 2 || EventKind::from_name(table.layout.cell(NAME, &splitter.cells)).is_some());
        if is_data {
            sink.reject(line, &titles[at..next], "the header to come before the rows");
        } else if splitter.cells.iter().any(|cell| !cell.trim().is_empty()) {
            sink.facts.titles += 1;
        }
        line += line_breaks(&titles[at..next]);
    }
    let Split::Row { next, inner_lines } = Splitter::new(block, header.dialect).split(header.start)? else {
        return Err(not_an_export(content));
    };
    table::parse(block, Arc::new(table), (next, line + 1 + if is_sheet { 0 } else { inner_lines }), sink)
}

#[cfg(feature = "excel")]
pub(in crate::export) fn has_header(text: &str, renames: &super::columns::Renames) -> bool {
    find(Block { text, is_last: true, renames }, 0).is_some_and(|header| header.fields.len() > 1)
}

/// `[Confidential]` is a title, not an array.
fn is_json(content: &str) -> bool {
    let array = content.strip_prefix('[').map(str::trim_start);
    content.starts_with('{')
        || array.is_some_and(|rest| !rest.starts_with(char::is_alphabetic) || rest.starts_with("null"))
}

/// The first line that is plainly a header, or else the one that comes nearest.
fn find(block: Block<'_>, start: usize) -> Option<Candidate> {
    let mut nearest: Option<Candidate> = None;
    for at in line_starts(&block.text[start..]).take(MOST_TITLE_LINES) {
        let candidate = Candidate::at(block, start + at);
        if candidate.is_plain() {
            return Some(candidate);
        }
        if candidate.fields.len() > nearest.as_ref().map_or(0, |nearest| nearest.fields.len()) {
            nearest = Some(candidate);
        }
    }
    nearest
}

/// A line, taken as a header in the dialect that makes the most of it.
pub(super) struct Candidate {
    start: usize,
    dialect: Dialect,
    fields: Vec<usize>,
    has_number: bool,
    /// Whether the ID is headed by more than `id`, which could be any cell's text.
    pub names_event_id: bool,
}

impl Candidate {
    pub fn at(block: Block<'_>, start: usize) -> Self {
        let mut best = Self {
            start,
            dialect: Dialect { delimiter: b',', is_spaced: false },
            fields: Vec::new(),
            has_number: false,
            names_event_id: false,
        };
        for delimiter in DELIMITERS {
            let mut splitter = Splitter::new(block, Dialect { delimiter, is_spaced: false });
            if let Ok(Split::Row { .. }) = splitter.split(start) {
                let fields = block.renames.recognize(&splitter.cells);
                let is_spaced =
                    splitter.cells.len() > 1 && splitter.cells[1..].iter().all(|cell| cell.starts_with(' '));
                if fields.len() > best.fields.len() {
                    let has_number = splitter.cells.iter().any(|cell| text::number::unsigned(cell).is_some());
                    let names_event_id = !splitter.cells.iter().any(|cell| cell.trim().eq_ignore_ascii_case("id"));
                    best =
                        Self { start, dialect: Dialect { delimiter, is_spaced }, fields, has_number, names_event_id };
                }
            }
        }
        best
    }

    pub fn is_plain(&self) -> bool {
        self.fields.contains(&ID) && self.fields.len() > 1 && !self.has_number
    }

    pub fn table(&self, block: Block<'_>, is_sheet: bool) -> Result<Table, Refusal> {
        let mut splitter = Splitter::new(block, self.dialect);
        splitter.split(self.start)?;
        table::check_not_failed(&splitter.cells, &block.text[self.start..])?;
        let layout = Layout::new(&splitter.cells, block.renames)?;
        layout.check_complete()?;
        let named = splitter.cells.iter().rposition(|cell| !cell.trim().is_empty()).map_or(0, |last| last + 1);
        Ok(Table { dialect: self.dialect, layout, widths: named..=splitter.cells.len(), is_sheet })
    }
}

fn line_starts(text: &str) -> impl Iterator<Item = usize> {
    let ends = text.match_indices(['\n', '\r']).map(|(at, _)| at).filter(|at| !text[*at..].starts_with("\r\n"));
    [0].into_iter().chain(ends.map(|at| at + 1)).filter(|at| *at < text.len())
}

fn not_an_export(content: &str) -> Refusal {
    let refusal = |cause, fix| Refusal::new(ErrorKind::NotAnExport, cause, fix);
    if let Some(failure) = table::failure(content) {
        failure
    } else if content.starts_with('<') {
        refusal(
            "this is a web page (HTML), probably Looker's login page",
            "sign in, then download the data as CSV or JSON",
        )
    } else if content.lines().take(MOST_TITLE_LINES).any(is_json) {
        refusal("other text comes before the JSON", "remove any comment or code fence around it")
    } else {
        refusal(
            "no header names the columns of a Looker event export",
            "export event.id and event.name as CSV or JSON, or name renamed columns with --column HEADER=FIELD",
        )
    }
}
