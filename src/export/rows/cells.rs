//! Splits delimited text into cells.
//!
//! The csv crate copies every cell, and passes silently over a quote that is never closed or is closed too early.
//! For an audit trail those must be errors. On well-formed text the two agree, which a test checks.

use std::borrow::Cow;

use super::{Block, shared_prefix};
use crate::export::error::Refusal;
use crate::export::limits;

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Dialect {
    pub delimiter: u8,
    /// Whether a space follows each delimiter.
    pub is_spaced: bool,
}

pub(super) enum Split {
    /// The row's cells are in [`Splitter::cells`].
    Row { next: usize, inner_lines: u32 },
    /// A quote opens on this line and does not close properly, so the line alone is given up.
    StrayQuote { next: usize },
    /// The text ends before the row does.
    Unfinished,
}

pub(super) struct Splitter<'t> {
    block: Block<'t>,
    dialect: Dialect,
    pub cells: Vec<Cow<'t, str>>,
    /// How many cells at the start were carried over from the row before.
    pub unchanged: usize,
    previous_row: &'t [u8],
    /// Where in the row each cell after the first starts.
    starts: Vec<usize>,
}

impl<'t> Splitter<'t> {
    pub fn new(block: Block<'t>, dialect: Dialect) -> Self {
        Self { block, dialect, cells: Vec::new(), unchanged: 0, previous_row: &[], starts: Vec::new() }
    }

    /// Splits the row that begins at `start`.
    pub fn split(&mut self, start: usize) -> Result<Split, Refusal> {
        let text = &self.block.text[start..];
        let bytes = text.as_bytes();
        let shared = shared_prefix(std::mem::take(&mut self.previous_row), bytes);
        self.unchanged = self.starts.iter().take_while(|start| **start <= shared).count();
        self.cells.truncate(self.unchanged);
        self.starts.truncate(self.unchanged);

        let mut at = self.starts.last().copied().unwrap_or(0);
        let (mut inner_lines, mut is_reusable) = (0, true);
        loop {
            at += usize::from(self.dialect.is_spaced && at > 0 && bytes.get(at) == Some(&b' '));
            let mut quoted = None;
            if bytes.get(at) == Some(&b'"') {
                let Some((inside, has_quotes)) = inside_quotes(&text[at + 1..]) else { return Ok(Split::Unfinished) };
                let (end, breaks) = (at + inside.len() + 2, line_breaks(inside));
                if bytes.get(end).is_none_or(|next| self.ends_cell(*next)) {
                    quoted = Some((if has_quotes { inside.replace("\"\"", "\"").into() } else { inside.into() }, end));
                } else if breaks > 0 {
                    let end = memchr::memchr2(b'\n', b'\r', bytes).and_then(|end| self.after_break(bytes, end));
                    return Ok(end.map_or(Split::Unfinished, |end| Split::StrayQuote { next: start + end }));
                }
                // Otherwise it is text such as `"big" data` in a file that does not quote, and is taken as it is.
                is_reusable &= breaks == 0 && quoted.is_some();
                inner_lines += breaks;
            }
            let (cell, end) = quoted.unwrap_or_else(|| {
                let end = at + self.bare_length(&bytes[at..]);
                (text[at..end].into(), end)
            });
            self.cells.push(cell);

            if bytes.get(end) != Some(&self.dialect.delimiter) {
                self.previous_row = if is_reusable { &bytes[..end] } else { &[] };
                let next = self.after_break(bytes, end);
                return Ok(next.map_or(Split::Unfinished, |next| Split::Row { next: start + next, inner_lines }));
            }
            if self.cells.len() >= limits::COLUMNS {
                return Err(limits::exceeded("the number of columns", limits::COLUMNS));
            }
            at = end + 1;
            self.starts.push(at);
        }
    }

    fn ends_cell(&self, byte: u8) -> bool {
        byte == self.dialect.delimiter || byte == b'\n' || byte == b'\r'
    }

    /// Looks at eight bytes at a time, since most cells are too short for `memchr` to pay.
    fn bare_length(&self, bytes: &[u8]) -> usize {
        const ONES: u64 = u64::from_le_bytes([1; 8]);
        let (words, rest) = bytes.as_chunks::<8>();
        for (position, word) in words.iter().enumerate() {
            // The lowest set bit marks the first byte that equals `byte`.
            let marks = |byte: u8| {
                let difference = u64::from_le_bytes(*word) ^ (ONES * u64::from(byte));
                difference.wrapping_sub(ONES) & !difference & (ONES << 7)
            };
            let ends = marks(self.dialect.delimiter) | marks(b'\n') | marks(b'\r');
            if ends != 0 {
                return position * 8 + ends.trailing_zeros() as usize / 8;
            }
        }
        words.len() * 8 + rest.iter().take_while(|byte| !self.ends_cell(**byte)).count()
    }

    /// Where the next line starts, if that can be told yet.
    fn after_break(&self, bytes: &[u8], end: usize) -> Option<usize> {
        match &bytes[end..] {
            [] | [b'\r'] => self.block.is_last.then_some(bytes.len()),
            [b'\r', b'\n', ..] => Some(end + 2),
            _ => Some(end + 1),
        }
    }
}

/// The text up to the closing quote, and whether it has doubled quotes in it.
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

pub(super) fn line_breaks(text: &str) -> u32 {
    let bytes = text.as_bytes();
    let breaks = memchr::memchr2_iter(b'\n', b'\r', bytes);
    breaks.filter(|at| !bytes[*at..].starts_with(b"\r\n")).count() as u32
}
