//! Splits CSV, other delimited text and Markdown tables into cells.
//!
//! No library does this job. csv-core and simd-csv accept a quote that is never closed, and silently
//! swallow the rows after it. In an audit trail that must be an error. A test checks that this
//! parser agrees with the csv crate on well-formed input.
//!
//! An export has one row per attribute, so consecutive rows usually start with the same cells.
//! [`Splitter`] compares each row with the previous one, and reuses the cells in their common
//! prefix.

use std::borrow::Cow;

use super::Block;
use crate::io::bytes::{find, shared_prefix};
use crate::io::{Refusal, limits};

/// How a table's cells are separated.
#[derive(Clone, Copy, PartialEq)]
pub enum Dialect {
    Delimited {
        delimiter: u8,
        /// Whether a space follows each delimiter.
        is_spaced: bool,
    },
    Markdown,
}

impl Dialect {
    pub const fn split_by(delimiter: u8) -> Self {
        Self::Delimited { delimiter, is_spaced: false }
    }

    pub fn delimiter(self) -> u8 {
        if let Self::Delimited { delimiter, .. } = self { delimiter } else { b'|' }
    }
}

/// The result of [`Splitter::split`].
pub enum Split {
    /// The cells are in [`Splitter::cells`]. `next` is the offset of the next row, and
    /// `inner_lines` counts the line breaks inside quoted cells.
    Row { next: usize, inner_lines: u32 },
    /// A quoted cell spans lines, and its closing quote is not at the end of a cell.
    StrayQuote,
    /// The text ends in the middle of the row.
    Unfinished,
}

/// Splits the rows of one block, one at a time.
pub struct Splitter<'t> {
    block: Block<'t>,
    dialect: Dialect,
    pub cells: Vec<Cow<'t, str>>,
    /// The number of leading cells that were reused from the previous row.
    pub unchanged: usize,
    /// The text of the previous row. Empty if its cells must not be reused.
    previous_row: &'t [u8],
    /// The offset within the row of each cell after the first.
    starts: Vec<usize>,
}

impl<'t> Splitter<'t> {
    pub fn new(block: Block<'t>, dialect: Dialect) -> Self {
        Self {
            block,
            dialect,
            cells: Vec::new(),
            unchanged: 0,
            previous_row: &[],
            starts: Vec::new(),
        }
    }

    /// Splits the row that begins at `start`.
    pub fn split(&mut self, start: usize) -> Result<Split, Refusal> {
        let Dialect::Delimited { delimiter, is_spaced } = self.dialect else {
            return self.split_markdown(start);
        };
        let text = &self.block.text[start..];
        let bytes = text.as_bytes();
        let shared = shared_prefix(std::mem::take(&mut self.previous_row), bytes);
        self.unchanged = self.starts.iter().take_while(|start| **start <= shared).count();
        self.cells.truncate(self.unchanged);
        self.starts.truncate(self.unchanged);

        let ends = [delimiter, b'\n', b'\r'];
        let mut at = self.starts.last().copied().unwrap_or(0);
        let (mut inner_lines, mut is_reusable) = (0, true);
        loop {
            if is_spaced && at > 0 && bytes.get(at) == Some(&b' ') {
                at += 1;
            }
            at = 'cell: {
                if bytes.get(at) == Some(&b'"') {
                    let Some((inside, has_quotes)) = inside_quotes(&text[at + 1..]) else {
                        return Ok(Split::Unfinished);
                    };
                    let (end, breaks) = (at + inside.len() + 2, line_breaks(inside));
                    if bytes.get(end).is_none_or(|next| ends.contains(next)) {
                        self.cells.push(if has_quotes {
                            unescape_quotes(inside).into()
                        } else {
                            inside.into()
                        });
                        is_reusable &= breaks == 0;
                        inner_lines += breaks;
                        break 'cell end;
                    }
                    if breaks > 0 {
                        return Ok(Split::StrayQuote);
                    }
                    // Text such as `"big" data`, from a writer that does not quote cells. Read it
                    // literally.
                    is_reusable = false;
                }
                let end = find(&bytes[at..], ends).map_or(bytes.len(), |length| at + length);
                self.cells.push(text[at..end].into());
                end
            };

            if bytes.get(at) != Some(&delimiter) {
                self.previous_row = if is_reusable { &bytes[..at] } else { &[] };
                let next = self.after_break(bytes, at);
                return Ok(next.map_or(Split::Unfinished, |next| Split::Row {
                    next: start + next,
                    inner_lines,
                }));
            }
            if self.cells.len() >= limits::COLUMNS {
                return Err(limits::too_many_columns());
            }
            at += 1;
            self.starts.push(at);
        }
    }

    fn split_markdown(&mut self, start: usize) -> Result<Split, Refusal> {
        let Some(next) = self.next_line(start) else { return Ok(Split::Unfinished) };
        self.cells.clear();
        self.cells.extend(markdown_cells(&self.block.text[start..next]).take(limits::COLUMNS + 1));
        if self.cells.len() > limits::COLUMNS {
            return Err(limits::too_many_columns());
        }
        Ok(Split::Row { next, inner_lines: 0 })
    }

    /// Prevents the next row from reusing cells. Call this after modifying them.
    pub fn forget_row(&mut self) {
        self.previous_row = &[];
    }

    /// The offset of the line after the one at `start`, ignoring quotes.
    pub fn next_line(&self, start: usize) -> Option<usize> {
        let bytes = self.block.text.as_bytes();
        let length = memchr::memchr2(b'\n', b'\r', &bytes[start..]).unwrap_or(bytes.len() - start);
        self.after_break(bytes, start + length)
    }

    /// The offset after the line break at `end`. Returns `None` at the end of a block, where the
    /// row or a `\r\n` may continue in the next block.
    fn after_break(&self, bytes: &[u8], end: usize) -> Option<usize> {
        match &bytes[end..] {
            [] | [b'\r'] => self.block.is_last.then_some(bytes.len()),
            [b'\r', b'\n', ..] => Some(end + 2),
            _ => Some(end + 1),
        }
    }
}

/// Returns the text before the closing quote, and whether it contains doubled quotes.
fn inside_quotes(text: &str) -> Option<(&str, bool)> {
    let mut at = 0;
    loop {
        let quote = at + memchr::memchr(b'"', &text.as_bytes()[at..])?;
        if text.as_bytes().get(quote + 1) != Some(&b'"') {
            return Some((&text[..quote], at > 0));
        }
        at = quote + 2;
    }
}

fn unescape_quotes(inside: &str) -> String {
    let mut text = String::with_capacity(inside.len());
    let mut start = 0;
    for second_quote in memchr::memchr_iter(b'"', inside.as_bytes()).skip(1).step_by(2) {
        text.push_str(&inside[start..second_quote]);
        start = second_quote + 1;
    }
    text + &inside[start..]
}

/// Counts line breaks, which may be `\n`, `\r` or `\r\n`.
pub fn line_breaks(text: &str) -> u32 {
    let bytes = text.as_bytes();
    let breaks = memchr::memchr2_iter(b'\n', b'\r', bytes);
    breaks.filter(|at| !bytes[*at..].starts_with(b"\r\n")).count() as u32
}

/// Iterates over the offset and text of each line, without its line break.
pub fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let mut start = 0;
    std::iter::from_fn(move || {
        let rest = Some(&text[start..]).filter(|rest| !rest.is_empty())?;
        let length = memchr::memchr2(b'\n', b'\r', rest.as_bytes()).unwrap_or(rest.len());
        let line = (start, &rest[..length]);
        start =
            text.len().min(start + length + if rest[length..].starts_with("\r\n") { 2 } else { 1 });
        Some(line)
    })
}

/// Whether `line` is the `| --- | :-: |` under the header of a Markdown table.
pub fn is_rule(line: &str) -> bool {
    let is_rule_character = |character: char| matches!(character, '|' | '-' | ':' | ' ' | '\t');
    line.contains('|') && line.contains('-') && line.chars().all(is_rule_character)
}

/// Splits a line of a Markdown table into trimmed cells. Only `\|` is treated as an escape, because
/// writers disagree about the others.
fn markdown_cells(line: &str) -> impl Iterator<Item = Cow<'_, str>> {
    let line = line.trim();
    let mut rest = Some(line.strip_prefix('|').unwrap_or(line)).filter(|_| !is_rule(line));
    std::iter::from_fn(move || {
        let text = rest.take().filter(|text| !text.is_empty())?;
        let end = text.match_indices('|').map(|(at, _)| at).find(|at| !text[..*at].ends_with('\\'));
        rest = end.map(|end| &text[end + 1..]);
        let cell = text[..end.unwrap_or(text.len())].trim();
        Some(if cell.contains(r"\|") { cell.replace(r"\|", "|").into() } else { cell.into() })
    })
}
