//! Writes tables as CSV that is safe to open in a spreadsheet.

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
pub struct CsvRows(pub String);

impl CsvRows {
    pub fn end_row(&mut self) {
        self.0.pop();
        self.0.push('\n');
    }

    fn cell(&mut self, cell: &str) {
        self.0.push_str(cell);
        self.0.push(',');
    }
}

impl Cells for CsvRows {
    fn value(&mut self, value: Option<&Value<'_>>) {
        match value {
            None => self.cell(""),
            // A negative number is not a formula, so it needs no guard.
            Some(number @ (Value::Integer(_) | Value::Number(_))) => self.cell(&number.to_string()),
            // Always write six decimals, for tools that infer the format from the first rows.
            Some(Value::Timestamp(moment)) => self.cell(&format!("{moment:.6}")),
            Some(other) => self.cell(&csv_cell(&other.to_string())),
        }
    }

    fn json(&mut self, json: &[u8]) {
        self.cell(&csv_cell(&String::from_utf8_lossy(json)));
    }

    fn entries<'e>(&mut self, entries: impl Iterator<Item = &'e Entry>) {
        let object = |entry: &Entry| serde_json::json!({"name": entry.name, "value": entry.value});
        let objects: serde_json::Value = entries.map(object).collect();
        match objects.get(0) {
            None => self.cell(""),
            Some(_) => self.cell(&csv_cell(&escaped(objects.to_string()))),
        }
    }
}
