//! Rows, taken apart into the columns that Parquet stores.

use std::io::Write;

use bytes::Bytes;
use parquet::column::writer::ColumnWriter;
use parquet::data_type::ByteArray;
use parquet::errors::{ParquetError, Result};

use crate::tables::cells::Cells;
use crate::tables::model::{ColumnType, Table};
use crate::{Entry, Value};

// Parquet's definition levels: how far down a column's path there is something.
const NULL: i16 = 0;
/// A single value, or a list that is empty.
const PRESENT: i16 = 1;
const ITEM: i16 = 2;

// Its repetition levels.
const NEW_ROW: i16 = 0;
const SAME_ROW: i16 = 1;

/// Rows that are appended in smaller parts than this are copied together. Larger parts are kept as
/// they are.
const SMALL_PART_BYTES: usize = 16 << 10;

/// A column starts with room for this many values. One step later it has room for a whole batch.
const FIRST_ROWS: usize = 260;
/// Beyond this much, a column only doubles.
const MOST_SPARE: usize = 64 << 10;

/// Some rows of one table.
pub struct Columns {
    /// Earlier rows, in parts.
    parts: Vec<Vec<Leaf>>,
    bytes_in_parts: usize,
    leaves: Vec<Leaf>,
    /// The leaf that takes the next cell.
    next: usize,
}

impl Columns {
    pub fn new(table: Table) -> Self {
        let leaves = table.columns().flat_map(|column| {
            let ty = column.ty();
            let is_list = matches!(ty, ColumnType::List(_) | ColumnType::Entries);
            std::iter::repeat_n(
                Leaf { is_list, ..Leaf::default() },
                if ty == ColumnType::Entries { 2 } else { 1 },
            )
        });
        Self { parts: Vec::new(), bytes_in_parts: 0, leaves: leaves.collect(), next: 0 }
    }

    pub fn end_row(&mut self) {
        self.next = 0;
    }

    pub fn append(&mut self, other: Self) {
        for part in other.into_parts() {
            if bytes(&part) < SMALL_PART_BYTES {
                self.leaves.iter_mut().zip(&part).for_each(|(leaf, more)| leaf.append(more));
            } else {
                self.bytes_in_parts += bytes(&self.leaves);
                self.parts.push(std::mem::replace(&mut self.leaves, part));
            }
        }
    }

    pub fn bytes(&self) -> usize {
        self.bytes_in_parts + bytes(&self.leaves)
    }

    /// Each part has a leaf for each stored column.
    pub fn into_parts(self) -> impl Iterator<Item = Vec<Leaf>> {
        self.parts.into_iter().chain([self.leaves])
    }

    #[inline(always)]
    fn next_leaf(&mut self) -> &mut Leaf {
        self.next += 1;
        &mut self.leaves[self.next - 1]
    }
}

fn bytes(leaves: &[Leaf]) -> usize {
    leaves.iter().map(Leaf::bytes).sum()
}

impl Cells for Columns {
    #[inline(always)]
    fn value(&mut self, value: Option<&Value<'_>>) {
        let leaf = self.next_leaf();
        match value {
            None => leaf.begin_row(NULL),
            Some(Value::List(items)) => leaf.items(items),
            Some(single) => {
                leaf.begin_row(PRESENT);
                leaf.value(single);
            }
        }
    }

    fn json(&mut self, json: &[u8]) {
        let leaf = self.next_leaf();
        leaf.begin_row(PRESENT);
        leaf.text(json);
    }

    fn entries<'e>(&mut self, entries: impl Iterator<Item = &'e Entry> + Clone) {
        self.next_leaf().list(entries.clone(), |leaf, entry| leaf.text(entry.name.as_bytes()));
        self.next_leaf().list(entries, |leaf, entry| leaf.text(entry.value.as_bytes()));
    }
}

/// One stored column. Its values are all of one type, so only one kind of them is ever filled.
#[derive(Clone, Default)]
pub struct Leaf {
    is_list: bool,
    definitions: Vec<i16>,
    repetitions: Vec<i16>,
    flags: Vec<bool>,
    integers: Vec<i64>,
    doubles: Vec<f64>,
    /// All texts, one after the other.
    text: Vec<u8>,
    text_lengths: Vec<usize>,
}

#[inline(always)]
fn push<T>(values: &mut Vec<T>, value: T) {
    make_room(values, 1);
    values.push(value);
}

/// Grows in large steps. Doubling from nothing, for every column of every batch, took a tenth of
/// all the time.
#[inline(always)]
fn make_room<T>(values: &mut Vec<T>, more: usize) {
    if values.capacity() - values.len() < more {
        let spare = more.saturating_mul(FIRST_ROWS).max(values.len() * 3);
        values.reserve(spare.min(MOST_SPARE).max(more));
    }
}

impl Leaf {
    #[inline(always)]
    fn begin_row(&mut self, definition: i16) {
        push(&mut self.definitions, definition);
        if self.is_list {
            push(&mut self.repetitions, NEW_ROW);
        }
    }

    #[inline(always)]
    fn list<T>(&mut self, mut items: impl Iterator<Item = T>, add: impl Fn(&mut Self, T)) {
        let Some(first) = items.next() else { return self.begin_row(PRESENT) };
        self.begin_row(ITEM);
        add(self, first);
        for item in items {
            self.definitions.push(ITEM);
            self.repetitions.push(SAME_ROW);
            add(self, item);
        }
    }

    fn items(&mut self, items: &[Value<'_>]) {
        self.list(items.iter(), Self::value);
    }

    #[inline(always)]
    fn value(&mut self, value: &Value<'_>) {
        match value {
            Value::Bool(flag) => push(&mut self.flags, *flag),
            Value::Integer(number) => push(&mut self.integers, *number),
            Value::Unsigned(number) => push(&mut self.integers, number.cast_signed()),
            Value::Number(number) => push(&mut self.doubles, *number),
            // Rounded down before 1970 too, as cutting off the last digits does.
            Value::Timestamp(moment) => {
                let microseconds = i64::from(moment.subsec_nanosecond().div_euclid(1000));
                push(&mut self.integers, moment.as_second() * 1_000_000 + microseconds);
            }
            Value::Text(text) => self.text(text.as_bytes()),
            Value::Ip(_) | Value::List(_) => self.spelled(value),
        }
    }

    #[inline(always)]
    fn text(&mut self, text: &[u8]) {
        make_room(&mut self.text, text.len());
        self.text.extend_from_slice(text);
        push(&mut self.text_lengths, text.len());
    }

    fn spelled(&mut self, value: &Value<'_>) {
        let start = self.text.len();
        // A vector takes whatever is written to it.
        let _ = write!(self.text, "{value}");
        push(&mut self.text_lengths, self.text.len() - start);
    }

    fn append(&mut self, other: &Self) {
        self.definitions.extend_from_slice(&other.definitions);
        self.repetitions.extend_from_slice(&other.repetitions);
        self.flags.extend_from_slice(&other.flags);
        self.integers.extend_from_slice(&other.integers);
        self.doubles.extend_from_slice(&other.doubles);
        self.text.extend_from_slice(&other.text);
        self.text_lengths.extend_from_slice(&other.text_lengths);
    }

    fn bytes(&self) -> usize {
        let levels = size_of_val(&*self.definitions) + size_of_val(&*self.repetitions);
        let numbers =
            size_of_val(&*self.flags) + size_of_val(&*self.integers) + size_of_val(&*self.doubles);
        levels + numbers + self.text.len() + size_of_val(&*self.text_lengths)
    }

    pub fn write(self, writer: &mut ColumnWriter<'_>) -> Result<()> {
        let (definitions, repetitions) =
            (Some(&*self.definitions), self.is_list.then_some(&*self.repetitions));
        let written = match writer {
            ColumnWriter::BoolColumnWriter(writer) => {
                writer.write_batch(&self.flags, definitions, repetitions)
            }
            ColumnWriter::Int64ColumnWriter(writer) => {
                writer.write_batch(&self.integers, definitions, repetitions)
            }
            ColumnWriter::DoubleColumnWriter(writer) => {
                writer.write_batch(&self.doubles, definitions, repetitions)
            }
            ColumnWriter::ByteArrayColumnWriter(writer) => {
                let mut rest = Bytes::from(self.text);
                let texts: Vec<ByteArray> =
                    self.text_lengths.iter().map(|length| rest.split_to(*length).into()).collect();
                writer.write_batch(&texts, definitions, repetitions)
            }
            _ => Err(ParquetError::General("no table has a column of this type".to_owned())),
        };
        written.map(drop)
    }
}
