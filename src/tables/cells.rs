//! An event -> the cells of its row. This is where a value that fits no column goes to
//! `event_extra`.

use std::borrow::Cow;
use std::io;

use super::model::Table;
use crate::catalogue::{self, Attribute, ID, NAME};
use crate::generated::COMMON_LEN;
use crate::stored::line::push_attributes;
use crate::{Entry, Event, REDACTED, Value};

/// BigQuery has no earlier time.
const YEAR_1: i64 = -62_135_596_800;

/// Takes the cells of one row, in the order of the table's columns.
pub trait Cells {
    /// A value that is there fits its column, though a time may be finer than the column keeps.
    fn value(&mut self, value: Option<&Value<'_>>);

    fn json(&mut self, json: &[u8]);

    fn entries<'e>(&mut self, entries: impl Iterator<Item = &'e Entry> + Clone);
}

/// An event with its common values at hand, since it has them in two rows.
pub struct Prepared<'a> {
    event: &'a Event,
    name: Cow<'a, str>,
    common: [Option<Value<'a>>; COMMON_LEN],
}

impl<'a> Prepared<'a> {
    pub fn new(event: &'a Event) -> Self {
        let value = |position| {
            if position == ID {
                Some(Value::Unsigned(event.id.get()))
            } else {
                event.common(position)
            }
        };
        Self { event, name: event.name(), common: std::array::from_fn(value) }
    }
}

pub fn lay_out(
    prepared: &Prepared<'_>,
    table: Table,
    cells: &mut impl Cells,
    scratch: &mut Vec<u8>,
) -> io::Result<()> {
    let (event, mut common_misfits) = (prepared.event, Vec::new());
    for (position, (common, value)) in catalogue::common().iter().zip(&prepared.common).enumerate()
    {
        match position {
            NAME => cells.value(Some(&Value::Text(&prepared.name))),
            _ => place(value.as_ref(), common, cells, &mut common_misfits),
        }
    }
    match table.kind() {
        Some(kind) => {
            let (fields, mut misfits) = (event.payload.fields(), Vec::new());
            for (position, attribute) in kind.attributes().iter().enumerate() {
                place(fields.value(position).as_ref(), attribute, cells, &mut misfits);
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

#[inline(always)]
fn place(
    value: Option<&Value<'_>>,
    attribute: &Attribute,
    cells: &mut impl Cells,
    misfits: &mut Vec<Entry>,
) {
    let Some(value) = value else { return cells.value(None) };
    let fit = fit(value);
    if fit != Fit::Exact {
        misfits.push(misfit(attribute, value));
    }
    cells.value((fit != Fit::Not).then_some(value));
}

#[cold]
fn misfit(attribute: &Attribute, value: &Value<'_>) -> Entry {
    Entry::new(attribute.looker_field().unwrap_or(attribute.name()), value.to_string())
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fit {
    Exact,
    /// The column has it to the microsecond, and `event_extra` has it in full.
    Near,
    Not,
}

#[inline(always)]
fn fit(value: &Value<'_>) -> Fit {
    match value {
        // Left in its column, a mask would equal every other mask in a join.
        Value::Text(REDACTED) => Fit::Not,
        Value::Unsigned(number) if i64::try_from(*number).is_err() => Fit::Not,
        Value::Number(number) if !number.is_finite() => Fit::Not,
        Value::Timestamp(moment) if moment.as_second() < YEAR_1 => Fit::Not,
        Value::Timestamp(moment) if moment.subsec_nanosecond() % 1000 != 0 => Fit::Near,
        Value::List(items) => worst_fit(items),
        _ => Fit::Exact,
    }
}

fn worst_fit(items: &[Value<'_>]) -> Fit {
    items.iter().map(fit).max().unwrap_or(Fit::Exact)
}
