//! The `names` table, which maps IDs to names. It is small enough to build in memory.

use super::model::Table;
use crate::Names;
use crate::export::csv_cell;

pub const CSV_HEADER: &str = "type,id,field,name,seen,is_latest\n";

/// Returns `names`, with underscores appended if an extra catalogue file defines an event whose
/// table has that name.
pub fn table_name() -> String {
    let mut name = "names".to_owned();
    while Table::all().any(|table| table.name() == name) {
        name.push('_');
    }
    name
}

pub fn csv(names: &Names) -> Vec<u8> {
    let mut csv = CSV_HEADER.to_owned();
    for name in names.iter() {
        for text in [&name.ty, &name.id, &name.field, &name.text] {
            csv.extend([&csv_cell(text), ","]);
        }
        let seen = name.seen.map(|seen| format!("{seen:.6}")).unwrap_or_default();
        csv += &format!("{seen},{}\n", names.is_latest(name));
    }
    csv.into_bytes()
}
