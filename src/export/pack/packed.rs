//! A compact encoding of rows, so that millions can stay in memory until each event's rows are all
//! known.
//!
//! Adjacent rows of one event form a *run*, which stores their common cells once:
//!
//! ```text
//! run   = first row, has attribute columns, common cells after the ID, entry..., END
//! entry = kind, row within the run, name, value
//! ```
//!
//! Numbers use a variable-length encoding with only ASCII bytes. The buffer is therefore a valid
//! `String`, and cells can be borrowed from it without validating UTF-8 again.
//!
//! Cells that repeat often, such as names and booleans, are *words*: each block lists them, and a
//! run has their index. Other cells are stored as a length followed by the text.

use std::ops::Range;

use crate::catalogue::{ID, Type};
use crate::generated::{COMMON, COMMON_LEN};
use crate::io::builder::{CommonCells, EntryKind};
use crate::io::bytes::same;

const END: usize = 0;
const CACHE_SLOTS: usize = 1024;
/// The first words of every block, so that booleans need no lookup.
const BOOLEANS: [&str; 4] = ["false", "No", "true", "Yes"];

/// Whether the common attribute at this position is a word.
fn is_word(common: usize) -> bool {
    matches!(COMMON[common].ty, Type::Text | Type::Bool)
}

/// The runs of one block.
#[derive(Default)]
pub struct PackedRows {
    packed: String,
    /// The text of all words, and where each one is in it.
    word_text: String,
    words: Vec<Range<u32>>,
    /// The line on which each row starts, relative to the block.
    lines: Vec<u32>,
    /// The largest number of entries in any run.
    pub max_entries: usize,
}

impl PackedRows {
    pub fn bytes(&self) -> usize {
        let indexes = size_of_val(self.words.as_slice()) + size_of_val(self.lines.as_slice());
        self.packed.len() + self.word_text.len() + indexes
    }

    #[inline(always)]
    fn word(&self, index: usize) -> &str {
        let Range { start, end } = self.words[index];
        &self.word_text[start as usize..end as usize]
    }

    /// Returns the index of the new word.
    fn add_word(&mut self, word: &str) -> usize {
        let start = self.word_text.len() as u32;
        self.word_text += word;
        self.words.push(start..self.word_text.len() as u32);
        self.words.len() - 1
    }

    pub fn rows(&self) -> usize {
        self.lines.len()
    }

    pub fn line(&self, row: u32) -> u32 {
        self.lines[row as usize]
    }

    /// The event's name in the run at `offset`, without unpacking the rest.
    pub fn name(&self, offset: u32) -> &str {
        self.start_run(offset).0.word()
    }

    /// Returns a cursor at the run's common cells, and whether it has columns for attributes.
    #[inline(always)]
    fn start_run(&self, offset: u32) -> (PackedEntries<'_>, bool) {
        let rest = &self.packed[offset as usize..];
        let mut entries = PackedEntries { rest, rows: self, first_row: 0 };
        entries.first_row = entries.number() as u32;
        let has_attribute_columns = entries.number() != 0;
        (entries, has_attribute_columns)
    }

    pub fn run(&self, offset: u32) -> Run<'_> {
        let (mut entries, has_attribute_columns) = self.start_run(offset);
        let mut common = [""; COMMON_LEN];
        for (position, cell) in common.iter_mut().enumerate().skip(ID + 1) {
            *cell = if is_word(position) { entries.word() } else { entries.text() };
        }
        Run { first_row: entries.first_row, has_attribute_columns, common, entries }
    }
}

/// Adjacent rows of one event, unpacked.
pub struct Run<'s> {
    pub first_row: u32,
    pub has_attribute_columns: bool,
    pub common: CommonCells<'s>,
    pub entries: PackedEntries<'s>,
}

/// An attribute, or a cell of another column.
pub struct PackedEntry<'s> {
    pub kind: EntryKind,
    pub row: u32,
    pub name: &'s str,
    pub value: &'s str,
}

/// An iterator that decodes the remaining entries of a run.
pub struct PackedEntries<'s> {
    rest: &'s str,
    rows: &'s PackedRows,
    first_row: u32,
}

impl<'s> Iterator for PackedEntries<'s> {
    type Item = PackedEntry<'s>;

    #[inline]
    fn next(&mut self) -> Option<PackedEntry<'s>> {
        let kind = match self.number() {
            END => {
                self.rest = "";
                return None;
            }
            kind if kind == EntryKind::Attribute as usize => EntryKind::Attribute,
            kind if kind == EntryKind::Stored as usize => EntryKind::Stored,
            _ => EntryKind::Context,
        };
        Some(PackedEntry {
            kind,
            row: self.first_row + self.number() as u32,
            name: self.word(),
            value: self.text(),
        })
    }
}

// Each byte holds six bits of a number, lowest first. This bit is set if more bytes follow.
const MORE: u8 = 0x40;

impl<'s> PackedEntries<'s> {
    #[inline]
    fn number(&mut self) -> usize {
        if let Some(small @ 0..MORE) = self.rest.bytes().next() {
            self.rest = &self.rest[1..];
            return small.into();
        }
        let mut number = 0;
        for (position, byte) in self.rest.bytes().enumerate() {
            number |= usize::from(byte & !MORE) << (6 * position);
            if byte < MORE {
                self.rest = &self.rest[position + 1..];
                break;
            }
        }
        number
    }

    #[inline]
    fn text(&mut self) -> &'s str {
        let length = self.number();
        let text;
        (text, self.rest) = self.rest.split_at(length);
        text
    }

    #[inline]
    fn word(&mut self) -> &'s str {
        self.rows.word(self.number())
    }
}

/// Builds [`PackedRows`].
#[derive(Default)]
pub struct Packer {
    rows: PackedRows,
    /// The index of the last word seen in each [`cache_slot`].
    cache: Vec<u32>,
    /// Each run's event ID and offset.
    runs: Vec<(u64, u32)>,
    open: Option<OpenRun>,
}

/// The run that entries are being added to.
struct OpenRun {
    id: u64,
    first_row: usize,
    /// The position of the run's encoded common cells in the buffer.
    common: Range<usize>,
    entries: usize,
}

impl Packer {
    pub fn with_capacity(bytes: usize) -> Self {
        let mut rows = PackedRows { packed: String::with_capacity(bytes), ..PackedRows::default() };
        for boolean in BOOLEANS {
            rows.add_word(boolean);
        }
        Self { rows, cache: vec![0; CACHE_SLOTS], ..Self::default() }
    }

    /// Starts a row, and returns its number.
    pub fn row(&mut self, line: u32) -> u32 {
        self.rows.lines.push(line);
        self.rows.lines.len() as u32 - 1
    }

    pub fn has_open_run(&self) -> bool {
        self.open.is_some()
    }

    /// Starts a run at the current row, unless the open one has the same common cells.
    pub fn common(&mut self, id: u64, cells: &CommonCells<'_>, has_attribute_columns: bool) {
        let (before, first_row) = (self.rows.packed.len(), self.rows.lines.len() - 1);
        self.number(END);
        self.number(first_row);
        let start = self.rows.packed.len();
        self.number(has_attribute_columns.into());
        for (position, cell) in cells.iter().enumerate().skip(ID + 1) {
            match COMMON[position].ty {
                Type::Bool => self.boolean(cell),
                _ if is_word(position) => self.word(cell),
                _ => self.text(cell),
            }
        }
        let bytes = self.rows.packed.as_bytes();
        if self
            .open
            .as_ref()
            .is_some_and(|open| open.id == id && bytes[open.common.clone()] == bytes[start..])
        {
            self.rows.packed.truncate(before);
        } else {
            self.runs.push((id, before as u32 + 1));
            self.open = Some(OpenRun { id, first_row, common: start..bytes.len(), entries: 0 });
        }
    }

    /// Adds an entry to the open run, unless `value` is empty.
    #[inline]
    pub fn entry(&mut self, kind: EntryKind, name: &str, value: &str) {
        if let Some(open) = self.open.as_mut().filter(|_| !value.is_empty()) {
            open.entries += 1;
            self.rows.max_entries = self.rows.max_entries.max(open.entries);
            let row = self.rows.lines.len() - 1 - open.first_row;
            self.number(kind as usize);
            self.number(row);
            self.word(name);
            self.text(value);
        }
    }

    /// Closes the open run. Call this for every row that is not packed. Otherwise a later row that
    /// shares its cells would be added to the wrong run.
    pub fn end_run(&mut self) {
        self.open = None;
    }

    pub fn finish(mut self) -> (PackedRows, Vec<(u64, u32)>) {
        self.rows.packed.shrink_to_fit();
        self.rows.lines.shrink_to_fit();
        (self.rows, self.runs)
    }

    #[inline(always)]
    fn number(&mut self, mut number: usize) {
        while number >= MORE.into() {
            self.rows.packed.push(char::from(number as u8 & (MORE - 1) | MORE));
            number >>= 6;
        }
        self.rows.packed.push(char::from(number as u8 & (MORE - 1)));
    }

    #[inline(always)]
    fn text(&mut self, text: &str) {
        self.number(text.len());
        if !text.is_empty() {
            self.rows.packed.push_str(text);
        }
    }

    #[inline(always)]
    fn boolean(&mut self, text: &str) {
        match BOOLEANS.iter().position(|boolean| same(boolean, text)) {
            Some(number) => self.number(number),
            None => self.word(text),
        }
    }

    #[inline(always)]
    fn word(&mut self, word: &str) {
        let slot = cache_slot(word.as_bytes());
        if !same(self.rows.word(self.cache[slot] as usize), word) {
            self.cache[slot] = self.rows.add_word(word) as u32;
        }
        self.number(self.cache[slot] as usize);
    }
}

/// A very cheap hash. After a collision, a word is only listed once more.
#[inline(always)]
fn cache_slot(word: &[u8]) -> usize {
    let byte = |at: usize| usize::from(word.get(at).copied().unwrap_or_default());
    (word.len() * 97 + byte(0) * 31 + byte(word.len() / 2) * 7 + byte(word.len().wrapping_sub(1)))
        % CACHE_SLOTS
}
