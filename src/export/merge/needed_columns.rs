//! Warns about exports that lack a column which a filter or a grouping needs. Without the warning,
//! an incomplete answer would look complete.

use std::sync::Arc;

use super::document_facts::DocumentFacts;
use crate::catalogue::{CREATED, ID, NAME, USER};
use crate::export::columns::{ATTRIBUTE_NAME, ATTRIBUTE_VALUE, headers};
use crate::io::{Notice, NoticeKind};

/// An export without one of these gets a notice or an error in any case.
const ALWAYS_CHECKED: [usize; 4] = [ID, NAME, CREATED, USER];

#[derive(Default)]
pub struct NeededColumns {
    /// Each field, with the first document that lacks it.
    fields: Vec<(usize, Option<Arc<str>>)>,
}

impl NeededColumns {
    /// A column is the position of a common attribute, or `None` for the events' own attributes.
    pub fn new(columns: &[Option<usize>]) -> Self {
        let mut fields: Vec<usize> =
            columns.iter().map(|column| column.unwrap_or(ATTRIBUTE_NAME)).collect();
        fields.retain(|field| !ALWAYS_CHECKED.contains(field));
        fields.sort_unstable();
        fields.dedup();
        Self { fields: fields.into_iter().map(|field| (field, None)).collect() }
    }

    pub fn note(&mut self, document: &DocumentFacts) {
        let found_columns = &document.found_columns;
        if !found_columns.has(NAME) {
            // Rows without names only add to the events of another document.
            return self.fields.retain(|(field, _)| !found_columns.has(*field));
        }
        for (_, lacking) in self.fields.iter_mut().filter(|(field, _)| !found_columns.has(*field)) {
            lacking.get_or_insert(document.origin.name.clone());
        }
    }

    /// Call this after all documents have ended.
    pub fn into_notices(self) -> impl Iterator<Item = Notice> {
        self.fields.into_iter().filter_map(|(field, lacking)| {
            let (what, fields) = match field {
                ATTRIBUTE_NAME => (
                    "attributes",
                    format!("{} and {}", headers(field)[0], headers(ATTRIBUTE_VALUE)[0]),
                ),
                _ => (headers(field)[0], "it".to_owned()),
            };
            let message = format!(
                "no column contains {what}, so results may be incomplete; add {fields} to the export"
            );
            Some(Notice::new(&lacking?, NoticeKind::MissingColumn, message))
        })
    }
}
