//! The `names` table, which maps IDs to names. It is small enough to build in memory.

use std::collections::HashSet;
use std::ops::ControlFlow;

use super::model::Table;
use crate::catalogue::{self, Sensitivity, Type};
use crate::export::csv_cell;
use crate::schema::event::Seen;
use crate::{Event, Name, Names};

pub const CSV_HEADER: &str = "type,id,field,name,seen,is_latest\n";

/// The IDs that some events mention, each with the name of its type.
#[derive(Default)]
pub struct MentionedIds(pub HashSet<(&'static str, String)>);

impl MentionedIds {
    pub fn add(&mut self, event: &Event) {
        for (named, _) in catalogue::name_sources() {
            let is_sought = |ty: Type| ty.named().is_some_and(|it| it.name() == named.name());
            let _ = event.search(&is_sought, &mut |seen| {
                if let Seen::Value(id) = seen {
                    self.0.insert((named.name(), id.to_string()));
                }
                ControlFlow::Continue(())
            });
        }
    }
}

/// The names to write: those of the `mentioned` IDs or else all, and secret ones only on request.
pub fn select(names: &Names, mentioned: Option<&MentionedIds>, shows_secrets: bool) -> Names {
    let is_wanted = |name: &&Name| {
        let is_secret = catalogue::name_sources()
            .any(|(ty, it)| ty.name() == name.ty && it.sensitivity() == Some(Sensitivity::Secret));
        (shows_secrets || !is_secret)
            && mentioned.is_none_or(|ids| {
                let ids: &HashSet<(&str, String)> = &ids.0;
                ids.contains(&(&name.ty, name.id.clone()))
            })
    };
    let mut selected = Names::new();
    selected.extend(names.iter().filter(is_wanted).cloned());
    selected
}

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
