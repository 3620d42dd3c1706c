//! Writes tables as CSV that is safe to open in a spreadsheet.

use std::io::Write;

use super::cells::Cells;
use super::model::{Column, Table};
use crate::export::csv_cell;
use crate::schema::shared::invisible::escaped;
use crate::{Entry, Value};

pub fn header(table: Table) -> String {
    table.columns().map(Column::name).collect::<Vec<_>>().join(",") + "\n"
}

/// Whether `header` is one that this crate wrote for `table`. Only the first two columns and the
/// last are compared, because another release may have had different attributes.
pub fn is_header(header: &str, table: Table) -> bool {
    let names: Vec<&str> = table.columns().map(Column::name).collect();
    let [first, second, .., last] = names[..] else { return false };
    header.starts_with(&format!("{first},{second},")) && header.ends_with(&format!(",{last}\n"))
}

/// The text of some rows, without a header.
#[derive(Default)]
pub struct CsvRows(pub Vec<u8>);

impl CsvRows {
    fn text(&mut self, text: &str) {
        self.0.extend_from_slice(csv_cell(text).as_bytes());
    }
}

impl Cells for CsvRows {
    fn value(&mut self, value: Option<&Value<'_>>) {
        // Writing to a `Vec` cannot fail.
        match value {
            None => {}
            Some(Value::Text(text)) => self.text(text),
            Some(Value::Bool(flag)) => _ = serde_json::to_writer(&mut self.0, flag),
            Some(Value::Unsigned(number)) => _ = serde_json::to_writer(&mut self.0, number),
            // Always write six decimals, for tools that infer the format from the first rows.
            Some(Value::Timestamp(moment)) => _ = write!(self.0, "{moment:.6}"),
            Some(list @ Value::List(_)) => self.text(&list.to_string()),
            // A negative number is not a formula, so it needs no guard.
            Some(other) => _ = write!(self.0, "{other}"),
        }
        self.0.push(b',');
    }

    fn json(&mut self, json: &[u8]) {
        self.value(Some(&Value::Text(&String::from_utf8_lossy(json))));
    }

    fn entries<'e>(&mut self, entries: impl Iterator<Item = &'e Entry>) {
        let entries: Vec<&Entry> = entries.collect();
        if !entries.is_empty() {
            self.text(&escaped(serde_json::json!(entries).to_string()));
        }
        self.0.push(b',');
    }

    fn end_row(&mut self) {
        self.0.pop();
        self.0.push(b'\n');
    }
}
