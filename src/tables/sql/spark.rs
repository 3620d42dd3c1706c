//! The Spark SQL dialect.

use super::place::{FILES, Place};
use super::syntax::{STORED, StoredTypes, Syntax, backslash_escaped, comment, entries_of_map};
use crate::tables::model::{Scalar, Table};

/// Spark reads any JSON value into a `STRING` column as its JSON text.
const TYPES: StoredTypes = StoredTypes {
    common: "STRING",
    attributes: "STRING",
    entries: "ARRAY<STRUCT<name: STRING, value: STRING>>",
};

pub struct Spark;

impl Syntax for Spark {
    fn identifier(&self, name: &str) -> String {
        format!("`{}`", name.replace('`', "``"))
    }

    fn string(&self, text: &str) -> String {
        backslash_escaped(text)
    }

    fn stored(&self, archive: &Place<'_>) -> String {
        let files = match archive {
            Place::Folder(folder) => {
                format!(
                    "path {}, pathGlobFilter '{FILES}', recursiveFileLookup 'true'",
                    literal_path(folder)
                )
            }
            Place::File(file) => format!("path {}", literal_path(file)),
        };
        let columns = TYPES.columns(|key, ty| format!("  {} {ty}", self.identifier(key)));
        // By default a damaged line would become a row of nulls.
        format!(
            "CREATE OR REPLACE TEMPORARY VIEW {} (\n{}\n)\nUSING json OPTIONS ({files}, mode \
             'FAILFAST')",
            self.table(STORED),
            columns
        )
    }

    fn view(&self, table: Table, query: &str) -> Vec<String> {
        let columns = table.columns().map(|column| {
            let doc = comment(table, column).map(|doc| format!(" COMMENT {}", self.string(doc)));
            format!("  {}{}", self.identifier(column.name()), doc.unwrap_or_default())
        });
        vec![format!(
            "CREATE OR REPLACE TEMPORARY VIEW {} (\n{}\n)\nCOMMENT {} AS\n{query}",
            self.table(table.name()),
            columns.collect::<Vec<_>>().join(",\n"),
            self.string(table.doc())
        )]
    }

    fn cast(&self, text: &str, to: Scalar) -> String {
        let ty = match to {
            Scalar::Bool => "BOOLEAN",
            Scalar::Integer => "BIGINT",
            Scalar::Double => "DOUBLE",
            Scalar::Timestamp => "TIMESTAMP",
            Scalar::Text => "STRING",
        };
        format!("TRY_CAST({text} AS {ty})")
    }

    fn contains_match(&self, text: &str, pattern: &str) -> String {
        format!("regexp_like({text}, {pattern})")
    }

    fn filter_map_list(&self, value: &str, item: &str, list: &str, condition: &str) -> String {
        let kept = format!("filter({list}, {item} -> {condition})");
        if value == item { kept } else { format!("transform({kept}, {item} -> {value})") }
    }

    fn first(&self, list: &str) -> String {
        format!("try_element_at({list}, 1)")
    }

    fn length(&self, list: &str) -> String {
        format!("array_size({list})")
    }

    fn list(&self, items: &str) -> String {
        format!("array({items})")
    }

    fn entry(&self, name: &str, value: &str) -> String {
        format!("named_struct('name', {name}, 'value', {value})")
    }

    fn entries(&self, object: &str) -> String {
        entries_of_map(self, &format!("from_json({object}, 'MAP<STRING, STRING>')"))
    }

    fn items(&self, text: &str) -> String {
        format!("from_json({text}, 'ARRAY<STRING>')")
    }
}

/// Quotes `path` and escapes its glob characters, because Spark treats every path as a glob.
fn literal_path(path: &str) -> String {
    let escape = |character: char| match character {
        '*' | '?' | '[' | ']' | '{' | '}' => format!("\\{character}"),
        _ => character.to_string(),
    };
    backslash_escaped(&path.chars().map(escape).collect::<String>())
}
