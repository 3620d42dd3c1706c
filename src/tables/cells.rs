//! Converts an event to the cells of a table row.
//!
//! Column types are narrower than field types: integers are signed, and timestamps stop at
//! microseconds. A value that its column cannot hold exactly is written to `event_extra` as text,
//! so nothing is lost. `sql/values.rs` applies the same rules in SQL.

use std::io;

use super::model::Table;
use crate::catalogue::{self, Attribute, ID, NAME};
use crate::schema::stored::line::push_attributes;
use crate::{Entry, Event, Name, REDACTED, Value};

/// The earliest timestamp that BigQuery supports, in Unix seconds.
const YEAR_1: i64 = -62_135_596_800;

/// Receives the cells of one row, in column order. Each output format implements this.
pub trait Cells {
    /// Writes a scalar or list cell. The value always fits the column, except that a timestamp may
    /// need truncating to microseconds.
    fn value(&mut self, value: Option<&Value<'_>>);

    fn json(&mut self, json: &[u8]);

    fn entries<'e>(&mut self, entries: impl Iterator<Item = &'e Entry> + Clone);

    fn end_row(&mut self);
}

/// What one row of a table describes.
pub enum RowSource<'a> {
    /// The event, the table, and a reusable buffer.
    Event(&'a Event, Table, &'a mut Vec<u8>),
    /// The name, and whether it is the latest.
    Name(&'a Name, bool),
}

pub fn write_row(source: RowSource<'_>, cells: &mut impl Cells) -> io::Result<()> {
    match source {
        RowSource::Event(event, table, scratch) => write_event(event, table, cells, scratch)?,
        RowSource::Name(name, is_latest) => {
            for text in [&name.ty, &name.id, &name.field, &name.text] {
                cells.value(Some(&Value::Text(text)));
            }
            cells.value(name.seen.map(Value::Timestamp).as_ref());
            cells.value(Some(&Value::Bool(is_latest)));
        }
    }
    cells.end_row();
    Ok(())
}

fn write_event(
    event: &Event,
    table: Table,
    cells: &mut impl Cells,
    scratch: &mut Vec<u8>,
) -> io::Result<()> {
    let mut common_overflow = Vec::new();
    for (position, common) in catalogue::common().iter().enumerate() {
        match position {
            ID => {
                let id = Value::Unsigned(event.id.get());
                write_value(Some(&id), common, cells, &mut common_overflow);
            }
            NAME => cells.value(Some(&Value::Text(&event.name()))),
            _ => write_value(event.common(position).as_ref(), common, cells, &mut common_overflow),
        }
    }
    match table.kind() {
        Some(kind) => {
            let (fields, mut overflow) = (event.payload.fields(), Vec::new());
            for (position, attribute) in kind.attributes().iter().enumerate() {
                write_value(fields.value(position).as_ref(), attribute, cells, &mut overflow);
            }
            cells.entries(overflow.iter().chain(&event.extra).chain(&common_overflow));
        }
        None => {
            scratch.clear();
            push_attributes(scratch, event)?;
            cells.json(scratch);
            cells.entries(event.extra.iter().chain(&common_overflow));
            cells.entries(event.context.iter());
        }
    }
    Ok(())
}

/// Writes `value` to its cell if it fits, and adds it to `overflow` unless it fits exactly.
#[inline(always)]
fn write_value(
    value: Option<&Value<'_>>,
    attribute: &Attribute,
    cells: &mut impl Cells,
    overflow: &mut Vec<Entry>,
) {
    let Some(value) = value else { return cells.value(None) };
    let fit = fit(value);
    if fit != Fit::Exact {
        overflow.push(overflow_entry(attribute, value));
    }
    cells.value((fit != Fit::Unrepresentable).then_some(value));
}

#[cold]
fn overflow_entry(attribute: &Attribute, value: &Value<'_>) -> Entry {
    Entry::new(attribute.looker_field().unwrap_or(attribute.name()), value.to_string())
}

/// How well a value fits its column, from best to worst.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fit {
    Exact,
    /// The column holds the timestamp to the microsecond, and `event_extra` holds it in full.
    Truncated,
    /// The cell is null, and the value is in `event_extra`.
    Unrepresentable,
}

#[inline(always)]
fn fit(value: &Value<'_>) -> Fit {
    match value {
        // In a join, a mask in the column would match every other masked value.
        Value::Text(REDACTED) => Fit::Unrepresentable,
        Value::Unsigned(number) if i64::try_from(*number).is_err() => Fit::Unrepresentable,
        Value::Number(number) if !number.is_finite() => Fit::Unrepresentable,
        Value::Timestamp(moment) if moment.as_second() < YEAR_1 => Fit::Unrepresentable,
        Value::Timestamp(moment) if moment.subsec_nanosecond() % 1000 != 0 => Fit::Truncated,
        Value::List(items) => worst_fit(items),
        _ => Fit::Exact,
    }
}

fn worst_fit(items: &[Value<'_>]) -> Fit {
    items.iter().map(fit).max().unwrap_or(Fit::Exact)
}
