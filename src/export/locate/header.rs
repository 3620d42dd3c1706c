//! Tells JSON from a table at the start of a file, and finds a table's header among any titles.

use std::ops::RangeInclusive;

use super::failure;
use crate::catalogue::ID;
use crate::export::base::{ErrorKind, Refusal};
use crate::export::columns::{Layout, Renames};
use crate::export::scan::Block;
use crate::export::scan::table::{Dialect, Split, Splitter};
use crate::text;

const DELIMITERS: [u8; 4] = *b",\t;|";
/// How far down a header may stand.
const MOST_TITLE_LINES: usize = 100;

#[derive(PartialEq)]
pub struct Table {
    pub dialect: Dialect,
    pub layout: Layout,
    /// How many cells a row may have. It is a range if the header ends in empty cells.
    pub widths: RangeInclusive<usize>,
    /// In a sheet, a line break inside a cell does not start a new line.
    pub is_sheet: bool,
}

#[cfg(feature = "excel")]
pub fn has_header(text: &str, renames: &Renames) -> bool {
    find(Block { text, is_last: true }, renames, 0).is_some_and(|header| header.fields.len() > 1)
}

/// `[Confidential]` is a title, not an array.
pub fn is_json(content: &str) -> bool {
    let array = content.strip_prefix('[').map(str::trim_start);
    content.starts_with('{')
        || array.is_some_and(|rest| !rest.starts_with(char::is_alphabetic) || rest.starts_with("null"))
}

/// The first line that is plainly a header, or else the one that comes nearest.
pub fn find(block: Block<'_>, renames: &Renames, start: usize) -> Option<Candidate> {
    let mut nearest: Option<Candidate> = None;
    for at in line_starts(&block.text[start..]).take(MOST_TITLE_LINES) {
        let candidate = Candidate::at(block, renames, start + at);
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
pub struct Candidate {
    pub start: usize,
    pub dialect: Dialect,
    pub fields: Vec<usize>,
    has_number: bool,
    /// Whether the ID is headed by more than `id`, which could be any cell's text.
    pub names_event_id: bool,
}

impl Candidate {
    pub fn at(block: Block<'_>, renames: &Renames, start: usize) -> Self {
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
                let fields = renames.recognize(&splitter.cells);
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

    pub fn table(&self, block: Block<'_>, renames: &Renames, is_sheet: bool) -> Result<Table, Refusal> {
        let mut splitter = Splitter::new(block, self.dialect);
        splitter.split(self.start)?;
        failure::check_not_failed(&splitter.cells, &block.text[self.start..])?;
        let layout = Layout::new(&splitter.cells, renames)?;
        layout.check_complete()?;
        let named = splitter.cells.iter().rposition(|cell| !cell.trim().is_empty()).map_or(0, |last| last + 1);
        Ok(Table { dialect: self.dialect, layout, widths: named..=splitter.cells.len(), is_sheet })
    }
}

pub fn line_starts(text: &str) -> impl Iterator<Item = usize> {
    let ends = text.match_indices(['\n', '\r']).map(|(at, _)| at).filter(|at| !text[*at..].starts_with("\r\n"));
    [0].into_iter().chain(ends.map(|at| at + 1)).filter(|at| *at < text.len())
}

pub fn not_an_export(content: &str) -> Refusal {
    let refusal = |cause, fix| Refusal::new(ErrorKind::NotAnExport, cause, fix);
    if let Some(failure) = failure::failure(content) {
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
