//! Buffers the values and levels of one leaf column.

use std::io::Write;
use std::iter::repeat_n;

use bytes::Bytes;
use parquet::column::writer::ColumnWriter;
use parquet::data_type::ByteArray;
use parquet::errors::{ParquetError, Result};

use crate::Value;

/// The maximum number of elements to preallocate. Beyond that, a buffer grows as any `Vec` does.
const MAX_PREALLOCATED: usize = 256 << 10;

/// A pair of Parquet levels. The definition level says how much of the column's path is not null,
/// and the repetition level says whether the value continues the previous row's list.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Level {
    #[default]
    Null,
    /// A scalar value, or an empty list.
    Present,
    FirstItem,
    NextItem,
}

impl Level {
    fn definition(self) -> i16 {
        match self {
            Self::Null => 0,
            Self::Present => 1,
            Self::FirstItem | Self::NextItem => 2,
        }
    }

    fn repetition(self) -> i16 {
        (self == Self::NextItem).into()
    }
}

/// The buffered contents of a leaf column. A column has one type, so only the vectors for that type
/// are used.
#[derive(Clone, Default)]
pub struct Leaf {
    is_list: bool,
    expected_rows: usize,
    /// The levels, run-length encoded, except for the last run. Most columns have only one run.
    earlier_levels: Vec<(Level, usize)>,
    last_level: (Level, usize),
    booleans: Vec<bool>,
    integers: Vec<i64>,
    doubles: Vec<f64>,
    /// All text values, concatenated.
    text: Vec<u8>,
    text_lengths: Vec<usize>,
}

impl Leaf {
    pub fn new(is_list: bool, expected_rows: usize) -> Self {
        Self { is_list, expected_rows, ..Self::default() }
    }

    #[inline(always)]
    pub fn level(&mut self, level: Level) {
        self.push_run(level, 1);
    }

    #[inline(always)]
    fn push_run(&mut self, level: Level, count: usize) {
        if self.last_level.0 != level {
            let ended = std::mem::replace(&mut self.last_level, (level, 0));
            self.earlier_levels.extend((ended.1 > 0).then_some(ended));
        }
        self.last_level.1 += count;
    }

    fn runs(&self) -> impl Iterator<Item = (Level, usize)> {
        self.earlier_levels.iter().copied().chain([self.last_level])
    }

    #[inline(always)]
    pub fn list<T>(&mut self, mut items: impl Iterator<Item = T>, add: impl Fn(&mut Self, T)) {
        let Some(first) = items.next() else { return self.level(Level::Present) };
        self.level(Level::FirstItem);
        add(self, first);
        for item in items {
            self.level(Level::NextItem);
            add(self, item);
        }
    }

    pub fn items(&mut self, items: &[Value<'_>]) {
        self.list(items.iter(), Self::value);
    }

    #[inline(always)]
    pub fn value(&mut self, value: &Value<'_>) {
        let rows = self.expected_rows;
        match value {
            Value::Bool(flag) => push(&mut self.booleans, *flag, rows),
            Value::Integer(number) => push(&mut self.integers, *number, rows),
            Value::Unsigned(number) => push(&mut self.integers, number.cast_signed(), rows),
            Value::Number(number) => push(&mut self.doubles, *number, rows),
            // Round down, even before 1970, to match truncating the digits of the timestamp's text.
            Value::Timestamp(moment) => {
                let microseconds = i64::from(moment.subsec_nanosecond().div_euclid(1000));
                push(&mut self.integers, moment.as_second() * 1_000_000 + microseconds, rows);
            }
            Value::Text(text) => self.text(text.as_bytes()),
            Value::Ip(_) | Value::List(_) => self.formatted(value),
        }
    }

    #[inline(always)]
    pub fn text(&mut self, text: &[u8]) {
        reserve(&mut self.text, text.len(), self.expected_rows);
        self.text.extend_from_slice(text);
        push(&mut self.text_lengths, text.len(), self.expected_rows);
    }

    fn formatted(&mut self, value: &Value<'_>) {
        let start = self.text.len();
        // Writing to a `Vec` cannot fail.
        let _ = write!(self.text, "{value}");
        push(&mut self.text_lengths, self.text.len() - start, self.expected_rows);
    }

    pub fn append(&mut self, other: &Self) {
        other.runs().for_each(|(level, count)| self.push_run(level, count));
        self.booleans.extend_from_slice(&other.booleans);
        self.integers.extend_from_slice(&other.integers);
        self.doubles.extend_from_slice(&other.doubles);
        self.text.extend_from_slice(&other.text);
        self.text_lengths.extend_from_slice(&other.text_lengths);
    }

    pub fn bytes(&self) -> usize {
        let numbers = size_of_val(&*self.booleans)
            + size_of_val(&*self.integers)
            + size_of_val(&*self.doubles);
        size_of_val(&*self.earlier_levels)
            + numbers
            + self.text.len()
            + size_of_val(&*self.text_lengths)
    }

    fn levels(&self, number: fn(Level) -> i16) -> Vec<i16> {
        let mut levels = Vec::with_capacity(self.runs().map(|(_, count)| count).sum());
        self.runs().for_each(|(level, count)| levels.extend(repeat_n(number(level), count)));
        levels
    }

    pub fn write(self, writer: &mut ColumnWriter<'_>) -> Result<()> {
        let definitions = self.levels(Level::definition);
        let repetitions = self.is_list.then(|| self.levels(Level::repetition));
        let (definitions, repetitions) = (Some(&*definitions), repetitions.as_deref());
        let written = match writer {
            ColumnWriter::BoolColumnWriter(writer) => {
                writer.write_batch(&self.booleans, definitions, repetitions)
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

#[inline(always)]
fn push<T>(values: &mut Vec<T>, value: T, expected_rows: usize) {
    reserve(values, 1, expected_rows);
    values.push(value);
}

/// Makes room for `more` elements. The first call preallocates for `expected_rows` values of the
/// same size, because growing every buffer from empty took about a tenth of the total time.
#[inline(always)]
fn reserve<T>(values: &mut Vec<T>, more: usize, expected_rows: usize) {
    if values.capacity() - values.len() < more {
        let spare = if values.is_empty() { more.saturating_mul(expected_rows) } else { 0 };
        values.reserve(spare.min(MAX_PREALLOCATED).max(more));
    }
}
