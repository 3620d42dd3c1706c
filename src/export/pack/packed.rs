//! Rows packed tightly, so that millions can wait in memory until all the rows of each event are
//! known.
//!
//! Adjacent rows of one event form a *run*, which holds their common cells once:
//!
//! ```text
//! run   = first row, has attribute columns, common cells after the ID, entry..., END
//! entry = kind, row within the run, name, value
//! ```
//!
//! Numbers are written in ASCII bytes, so the whole is a `String` and cells can be lent without
//! checking them again. Cells that mostly repeat, such as names and flags, are *words*: numbers
//! that index a list.

use foldhash::HashMap;

use crate::catalogue::{ID, Type};
use crate::export::base::bytes::same;
use crate::export::builder::{CommonCells, EntryKind};
use crate::generated::{COMMON, COMMON_LEN};

const END: usize = 0;
const SKETCHES: usize = 1024;
/// The first words of every block, so that a flag's number needs no looking up.
const FLAGS: [&str; 4] = ["false", "No", "true", "Yes"];

fn is_word(common: usize) -> bool {
    matches!(COMMON[common].ty, Type::Text | Type::Bool)
}

/// The runs of one block.
#[derive(Default)]
pub struct PackedRows {
    packed: String,
    words: Vec<Box<str>>,
    /// For each row, how many lines into the block it starts.
    lines: Vec<u32>,
    /// No run has more entries than this.
    pub most_entries: usize,
}

impl PackedRows {
    pub fn bytes(&self) -> usize {
        let words: usize = self.words.iter().map(|word| word.len() + 2 * size_of_val(word)).sum();
        self.packed.len() + words + size_of_val(self.lines.as_slice())
    }

    pub fn rows(&self) -> usize {
        self.lines.len()
    }

    pub fn line(&self, row: u32) -> u32 {
        self.lines[row as usize]
    }

    /// The event's name in the run at `offset`, without unpacking the rest.
    pub fn name(&self, offset: u32) -> &str {
        let mut entries =
            Entries { rest: &self.packed[offset as usize..], words: &self.words, first_row: 0 };
        let (_first_row, _has_attribute_columns) = (entries.number(), entries.number());
        entries.word()
    }

    pub fn run(&self, offset: u32) -> Run<'_> {
        let mut entries =
            Entries { rest: &self.packed[offset as usize..], words: &self.words, first_row: 0 };
        entries.first_row = entries.number() as u32;
        let has_attribute_columns = entries.number() != 0;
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
    pub entries: Entries<'s>,
}

/// An attribute, or a cell of another column.
pub struct Entry<'s> {
    pub kind: EntryKind,
    pub row: u32,
    pub name: &'s str,
    pub value: &'s str,
}

/// What is left of a run, unpacked as it is read.
pub struct Entries<'s> {
    rest: &'s str,
    words: &'s [Box<str>],
    first_row: u32,
}

impl<'s> Iterator for Entries<'s> {
    type Item = Entry<'s>;

    #[inline]
    fn next(&mut self) -> Option<Entry<'s>> {
        let kind = match self.number() {
            END => {
                self.rest = "";
                return None;
            }
            kind if kind == EntryKind::Attribute as usize => EntryKind::Attribute,
            kind if kind == EntryKind::Stored as usize => EntryKind::Stored,
            _ => EntryKind::Context,
        };
        Some(Entry {
            kind,
            row: self.first_row + self.number() as u32,
            name: self.word(),
            value: self.text(),
        })
    }
}

// Six bits of a number go in each byte, lowest first. The seventh says that more follow.
const MORE: u8 = 0x40;

impl<'s> Entries<'s> {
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
        &self.words[self.number()]
    }
}

/// Builds [`PackedRows`].
#[derive(Default)]
pub struct Packer {
    packed: String,
    words: Vec<Box<str>>,
    positions: HashMap<Box<str>, usize>,
    /// The last word that had each sketch. Trying it first spares nearly every lookup.
    recent: Vec<u32>,
    lines: Vec<u32>,
    /// Each run's event ID and offset.
    runs: Vec<(u64, u32)>,
    open: Option<OpenRun>,
    most_entries: usize,
}

/// The run that entries are being added to.
struct OpenRun {
    id: u64,
    first_row: usize,
    common: std::ops::Range<usize>,
    entries: usize,
}

impl Packer {
    pub fn with_capacity(bytes: usize) -> Self {
        let (packed, words) = (String::with_capacity(bytes), FLAGS.map(Box::from).into());
        Self { packed, words, recent: vec![0; SKETCHES], ..Self::default() }
    }

    /// Starts a row, and returns its number.
    pub fn row(&mut self, line: u32) -> u32 {
        self.lines.push(line);
        self.lines.len() as u32 - 1
    }

    pub fn has_open_run(&self) -> bool {
        self.open.is_some()
    }

    /// Starts a run at the current row, unless the open one has the same common cells.
    pub fn common(&mut self, id: u64, cells: &CommonCells<'_>, has_attribute_columns: bool) {
        let (before, first_row) = (self.packed.len(), self.lines.len() - 1);
        self.number(END);
        self.number(first_row);
        let start = self.packed.len();
        self.number(has_attribute_columns.into());
        for (position, cell) in cells.iter().enumerate().skip(ID + 1) {
            match COMMON[position].ty {
                Type::Bool => self.flag(cell),
                _ if is_word(position) => self.word(cell),
                _ => self.text(cell),
            }
        }
        let bytes = self.packed.as_bytes();
        if self
            .open
            .as_ref()
            .is_some_and(|open| open.id == id && bytes[open.common.clone()] == bytes[start..])
        {
            self.packed.truncate(before);
        } else {
            self.runs.push((id, before as u32 + 1));
            self.open = Some(OpenRun { id, first_row, common: start..bytes.len(), entries: 0 });
        }
    }

    /// Adds to the open run.
    #[inline]
    pub fn entry(&mut self, kind: EntryKind, name: &str, value: &str) {
        if let Some(open) = self.open.as_mut().filter(|_| !value.is_empty()) {
            open.entries += 1;
            self.most_entries = self.most_entries.max(open.entries);
            let row = self.lines.len() - 1 - open.first_row;
            self.number(kind as usize);
            self.number(row);
            self.word(name);
            self.text(value);
        }
    }

    /// For any row that is not packed, since the next one's unchanged cells would be this one's.
    pub fn end_run(&mut self) {
        self.open = None;
    }

    pub fn finish(mut self) -> (PackedRows, Vec<(u64, u32)>) {
        self.packed.shrink_to_fit();
        self.lines.shrink_to_fit();
        (
            PackedRows {
                packed: self.packed,
                words: self.words,
                lines: self.lines,
                most_entries: self.most_entries,
            },
            self.runs,
        )
    }

    #[inline(always)]
    fn number(&mut self, mut number: usize) {
        while number >= MORE.into() {
            self.packed.push(char::from(number as u8 & (MORE - 1) | MORE));
            number >>= 6;
        }
        self.packed.push(char::from(number as u8 & (MORE - 1)));
    }

    #[inline(always)]
    fn text(&mut self, text: &str) {
        self.number(text.len());
        if !text.is_empty() {
            self.packed.push_str(text);
        }
    }

    #[inline(always)]
    fn flag(&mut self, text: &str) {
        match FLAGS.iter().position(|flag| *flag == text) {
            Some(number) => self.number(number),
            None => self.word(text),
        }
    }

    #[inline(always)]
    fn word(&mut self, word: &str) {
        let sketch = sketch(word.as_bytes());
        if !self.words.get(self.recent[sketch] as usize).is_some_and(|recent| same(&**recent, word))
        {
            self.recent[sketch] = self.look_up(word) as u32;
        }
        self.number(self.recent[sketch] as usize);
    }

    #[cold]
    fn look_up(&mut self, word: &str) -> usize {
        self.positions.get(word).copied().unwrap_or_else(|| {
            self.positions.insert(word.into(), self.words.len());
            self.words.push(word.into());
            self.words.len() - 1
        })
    }
}

/// A hash that costs next to nothing. Words that share one are only slower.
#[inline(always)]
fn sketch(word: &[u8]) -> usize {
    let byte = |at: usize| usize::from(word.get(at).copied().unwrap_or_default());
    (word.len() * 97 + byte(0) * 31 + byte(word.len() / 2) * 7 + byte(word.len().wrapping_sub(1)))
        % SKETCHES
}
