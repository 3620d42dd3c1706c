//! Names each event's table and each attribute's column.
//!
//! A clash is not a mistake, since the Rust names may still differ. The later name gets a number,
//! as in `event_id_2`.

use std::collections::HashSet;

use crate::codegen::model::{Attribute, Event};
use crate::codegen::naming;
use crate::codegen::spec::RustName;

/// The table of all events, and the columns that follow the common ones.
const ALL_EVENTS: &str = "events";
const OTHER_COLUMNS: [&str; 3] = ["event_attributes", "event_extra", "event_context"];

/// Returns the preferred name of a table or column. It has the same `_` suffix as the Rust name.
pub fn preferred_name(name: &str, rust: &RustName) -> String {
    naming::field_name(name).trim_end_matches('_').to_owned() + &rust.suffix
}

/// Makes the preferred names unique.
pub fn make_unique(common: &mut [Attribute], events: &mut [Event]) {
    let mut shared: HashSet<String> = OTHER_COLUMNS.map(str::to_owned).into();
    for attribute in common {
        attribute.column = claim(&format!("event_{}", attribute.column), &mut shared);
    }
    let mut tables = HashSet::from([ALL_EVENTS.to_owned()]);
    for event in events {
        event.table = claim(&event.table, &mut tables);
        let mut columns = shared.clone();
        for attribute in &mut event.attributes {
            attribute.column = claim(&attribute.column, &mut columns);
        }
    }
}

fn claim(plain: &str, taken: &mut HashSet<String>) -> String {
    let numbered = (2_u64..).map(|number| format!("{plain}_{number}"));
    let free = std::iter::once(plain.to_owned())
        .chain(numbered)
        .find(|candidate| !taken.contains(candidate));
    let free = free.unwrap_or_default();
    taken.insert(free.clone());
    free
}
