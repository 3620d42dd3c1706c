//! An event -> the cells of its row. This is where a value that fits no column goes to `event_extra`.

use std::io;

use super::model::Table;
use crate::catalogue::{self, ID, NAME};
use crate::export::push_attributes;
use crate::{Entry, Event, REDACTED, Value};

/// BigQuery has no earlier time.
const YEAR_1: i64 = -62_135_596_800;

/// Takes the cells of one row, in the order of the table's columns.
pub trait Cells {
    /// A value that is there fits its column, though a time may be finer than the column keeps.
    fn value(&mut self, value: Option<&Value<'_>>);

    fn json(&mut self, json: &[u8]);

    fn entries<'e>(&mut self, entries: impl Iterator<Item = &'e Entry>);
}

pub fn lay_out(event: &Event, table: Table, cells: &mut impl Cells, scratch: &mut Vec<u8>) -> io::Result<()> {
    let mut common_misfits = Vec::new();
    for (position, common) in catalogue::common().iter().enumerate() {
        let name = common.looker_field().unwrap_or(common.name());
        match position {
            ID => place(Some(Value::Unsigned(event.id.get())), name, cells, &mut common_misfits),
            NAME => cells.value(Some(&Value::Text(&event.name()))),
            _ => place(event.common(position), name, cells, &mut common_misfits),
        }
    }
    match table.kind() {
        Some(kind) => {
            let (fields, mut misfits) = (event.payload.fields(), Vec::new());
            for (position, attribute) in kind.attributes().iter().enumerate() {
                place(fields.value(position), attribute.name(), cells, &mut misfits);
            }
            cells.entries(misfits.iter().chain(&event.extra).chain(&common_misfits));
        }
        None => {
            scratch.clear();
            push_attributes(scratch, event)?;
            cells.json(scratch);
            cells.entries(event.extra.iter().chain(&common_misfits));
            cells.entries(event.context.iter());
        }
    }
    Ok(())
}

#[inline]
fn place(value: Option<Value<'_>>, name: &str, cells: &mut impl Cells, misfits: &mut Vec<Entry>) {
    let Some(value) = value else { return cells.value(None) };
    let fit = fit(&value);
    if fit != Fit::Exact {
        misfits.push(Entry::new(name, value.to_string()));
    }
    cells.value((fit != Fit::Not).then_some(&value));
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fit {
    Exact,
    /// The column has it to the microsecond, and `event_extra` has it in full.
    Near,
    Not,
}

#[inline]
fn fit(value: &Value<'_>) -> Fit {
    match value {
        // Left in its column, a mask would equal every other mask in a join.
        Value::Text(REDACTED) => Fit::Not,
        Value::Unsigned(number) if i64::try_from(*number).is_err() => Fit::Not,
        Value::Number(number) if !number.is_finite() => Fit::Not,
        Value::Timestamp(moment) if moment.as_second() < YEAR_1 => Fit::Not,
        Value::Timestamp(moment) if moment.subsec_nanosecond() % 1000 != 0 => Fit::Near,
        Value::List(items) => items.iter().map(fit).max().unwrap_or(Fit::Exact),
        _ => Fit::Exact,
    }
}
