//! Rows, taken apart into the columns that Parquet stores.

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

/// Some rows of one table.
pub struct Columns {
    pub leaves: Vec<Leaf>,
    /// The leaf that takes the next cell.
    next: usize,
}

impl Columns {
    pub fn new(table: Table) -> Self {
        let leaves = table.columns().flat_map(|column| {
            let ty = column.ty();
            let is_list = matches!(ty, ColumnType::List(_) | ColumnType::Entries);
            std::iter::repeat_n(Leaf { is_list, ..Leaf::default() }, if ty == ColumnType::Entries { 2 } else { 1 })
        });
        Self { leaves: leaves.collect(), next: 0 }
    }

    pub fn end_row(&mut self) {
        self.next = 0;
    }

    pub fn append(&mut self, other: &Self) {
        self.leaves.iter_mut().zip(&other.leaves).for_each(|(leaf, more)| leaf.append(more));
    }

    pub fn bytes(&self) -> usize {
        self.leaves.iter().map(Leaf::bytes).sum()
    }

    #[inline]
    fn next_leaf(&mut self) -> &mut Leaf {
        self.next += 1;
        &mut self.leaves[self.next - 1]
    }
}

impl Cells for Columns {
    #[inline]
    fn value(&mut self, value: Option<&Value<'_>>) {
        let leaf = self.next_leaf();
        match value {
            None => leaf.begin_row(NULL),
            Some(Value::List(items)) => leaf.list(items.iter(), Leaf::value),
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

    fn entries<'e>(&mut self, entries: impl Iterator<Item = &'e Entry>) {
        let entries: Vec<&Entry> = entries.collect();
        self.next_leaf().list(entries.iter(), |leaf, entry| leaf.text(entry.name.as_bytes()));
        self.next_leaf().list(entries.iter(), |leaf, entry| leaf.text(entry.value.as_bytes()));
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

impl Leaf {
    #[inline]
    fn begin_row(&mut self, definition: i16) {
        self.definitions.push(definition);
        if self.is_list {
            self.repetitions.push(NEW_ROW);
        }
    }

    #[inline]
    fn list<T>(&mut self, items: impl ExactSizeIterator<Item = T>, add: impl Fn(&mut Self, T)) {
        self.begin_row(if items.len() == 0 { PRESENT } else { ITEM });
        for (position, item) in items.enumerate() {
            if position > 0 {
                self.definitions.push(ITEM);
                self.repetitions.push(SAME_ROW);
            }
            add(self, item);
        }
    }

    #[inline]
    fn value(&mut self, value: &Value<'_>) {
        match value {
            Value::Bool(flag) => self.flags.push(*flag),
            Value::Integer(number) => self.integers.push(*number),
            Value::Unsigned(number) => self.integers.push(number.cast_signed()),
            Value::Number(number) => self.doubles.push(*number),
            // Rounded down before 1970 too, as cutting off the last digits does.
            Value::Timestamp(moment) => {
                let microseconds = i64::from(moment.subsec_nanosecond().div_euclid(1000));
                self.integers.push(moment.as_second() * 1_000_000 + microseconds);
            }
            Value::Text(text) => self.text(text.as_bytes()),
            Value::Ip(_) | Value::List(_) => self.text(value.to_string().as_bytes()),
        }
    }

    #[inline]
    fn text(&mut self, text: &[u8]) {
        self.text.extend_from_slice(text);
        self.text_lengths.push(text.len());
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
        let numbers = size_of_val(&*self.flags) + size_of_val(&*self.integers) + size_of_val(&*self.doubles);
        levels + numbers + self.text.len() + size_of_val(&*self.text_lengths)
    }

    pub fn write(self, writer: &mut ColumnWriter<'_>) -> Result<()> {
        let (definitions, repetitions) = (Some(&*self.definitions), self.is_list.then_some(&*self.repetitions));
        let written = match writer {
            ColumnWriter::BoolColumnWriter(writer) => writer.write_batch(&self.flags, definitions, repetitions),
            ColumnWriter::Int64ColumnWriter(writer) => writer.write_batch(&self.integers, definitions, repetitions),
            ColumnWriter::DoubleColumnWriter(writer) => writer.write_batch(&self.doubles, definitions, repetitions),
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
