//! Chooses the parser for a block.

use std::sync::Arc;

use super::sink::Sink;
use super::state::{Place, Stop, Syntax};
use super::{json, table};
use crate::catalogue::{ID, NAME};
use crate::export::base::Refusal;
use crate::export::columns::{ATTRIBUTE_NAME, Renames};
use crate::export::locate::failure;
use crate::export::locate::header::{Candidate, find, is_json, line_starts, not_an_export};
use crate::export::scan::Block;
use crate::export::scan::table::{Split, Splitter, line_breaks};
use crate::{EventKind, text};

impl Syntax {
    pub fn parse(&self, block: Block<'_>, renames: &Renames) -> Result<(Sink, Stop), Refusal> {
        let mut sink = Sink::new(block.text.len());
        let stop = match self {
            Self::Unknown { is_sheet } => detect(block, renames, *is_sheet, &mut sink),
            Self::Table(table) => table::parse(block, renames, table.clone(), (0, 0), &mut sink),
            Self::Json(place) => json::parse(block, renames, *place, &mut sink),
        }?;
        Ok((sink, stop))
    }

    /// Where the last whole row of `text` probably ends. A wrong guess costs time, never a wrong result.
    pub fn guess_end(&self, text: &str) -> Option<usize> {
        match self {
            Self::Unknown { .. } => None,
            Self::Table(_) => text.rfind('\n').map(|at| at + 1),
            Self::Json(place) => place.guess_end(text),
        }
    }
}

/// How much text to wait for before deciding.
const ENOUGH_BYTES: usize = 64 * 1024;

fn detect(block: Block<'_>, renames: &Renames, is_sheet: bool, sink: &mut Sink) -> Result<Stop, Refusal> {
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
        return json::parse(block, renames, Place::Top, sink);
    }
    let header = find(block, renames, start).ok_or_else(|| not_an_export(content).on_line(line))?;
    let titles = &block.text[start..header.start];
    let table = header.table(block, renames, is_sheet).map_err(|refusal| {
        // A pivot's first header row names the pivoted field, and its second has the rest.
        let is_pivoted =
            line_starts(titles).any(|at| Candidate::at(block, renames, start + at).fields.contains(&ATTRIBUTE_NAME));
        if is_pivoted { Refusal::pivoted() } else { refusal }.on_line(line + line_breaks(titles))
    })?;

    let mut splitter = Splitter::new(Block { text: titles, is_last: true }, header.dialect);
    for (at, next) in line_starts(titles).zip(line_starts(titles).skip(1).chain([titles.len()])) {
        splitter.split(at)?;
        let above = Candidate::at(block, renames, start + at);
        failure::check_not_failed(&splitter.cells, &titles[at..]).map_err(|refusal| refusal.on_line(line))?;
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
    table::parse(block, renames, Arc::new(table), (next, line + 1 + if is_sheet { 0 } else { inner_lines }), sink)
}
