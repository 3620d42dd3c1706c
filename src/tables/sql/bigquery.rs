//! The BigQuery dialect.

use super::place::{FILES, Place};
use super::syntax::{STORED, StoredTypes, Syntax, backslash_escaped, comment};
use crate::schema::shared::invisible::escaped;
use crate::tables::model::{Scalar, Table};

/// Common attributes are read as JSON, because with a stricter type one invalid value would fail
/// every query.
const TYPES: StoredTypes = StoredTypes {
    common: "JSON",
    attributes: "JSON",
    entries: "ARRAY<STRUCT<name STRING, value STRING>>",
};
/// BigQuery rejects a longer description.
const MAX_DESCRIPTION_CHARS: usize = 16_384;

pub struct BigQuery<'a> {
    /// Either `dataset` or `project.dataset`.
    pub dataset: &'a str,
}

impl Syntax for BigQuery<'_> {
    fn identifier(&self, name: &str) -> String {
        format!("`{}`", escaped(name.replace('\\', r"\\").replace('`', r"\`")))
    }

    fn table(&self, name: &str) -> String {
        let (project, dataset) = self.dataset.rsplit_once('.').unzip();
        let parts = project.into_iter().chain([dataset.unwrap_or(self.dataset), name]);
        parts.map(|part| self.identifier(part)).collect::<Vec<_>>().join(".")
    }

    fn string(&self, text: &str) -> String {
        backslash_escaped(text)
    }

    fn stored(&self, archive: &Place<'_>) -> String {
        let files = match archive {
            Place::Folder(folder) => format!("{folder}/{FILES}"),
            Place::File(file) => (*file).to_owned(),
        };
        let columns = TYPES.columns(|key, ty| format!("  {} {ty}", self.identifier(key)));
        format!(
            "CREATE OR REPLACE EXTERNAL TABLE {} (\n{}\n)\nOPTIONS (\n  format = 'NEWLINE_DELIMITED_JSON',{}\n  \
             ignore_unknown_values = true,\n  uris = [{}]\n)",
            self.table(STORED),
            columns,
            if archive.is_compressed() { "\n  compression = 'GZIP'," } else { "" },
            self.string(&files)
        )
    }

    fn stored_text(&self, column: &str) -> String {
        text_of(column)
    }

    fn view(&self, table: Table, query: &str) -> Vec<String> {
        // The columns are described in the view's own description, because ZetaSQL does not accept
        // options on a view's columns by default.
        let columns = table
            .columns()
            .filter_map(|column| Some(format!("\n{}: {}", column.name(), comment(table, column)?)));
        let doc = table.doc().to_owned() + &columns.collect::<String>();
        let doc = self.string(&doc.chars().take(MAX_DESCRIPTION_CHARS).collect::<String>());
        vec![format!(
            "CREATE OR REPLACE VIEW {}\nOPTIONS (description = {doc}) AS\n{query}",
            self.table(table.name())
        )]
    }

    fn cast(&self, text: &str, to: Scalar) -> String {
        let ty = match to {
            Scalar::Bool => "BOOL",
            Scalar::Integer => "INT64",
            Scalar::Double => "FLOAT64",
            Scalar::Timestamp => "TIMESTAMP",
            Scalar::Text => "STRING",
        };
        format!("SAFE_CAST({text} AS {ty})")
    }

    fn contains_match(&self, text: &str, pattern: &str) -> String {
        format!("REGEXP_CONTAINS({text}, {pattern})")
    }

    fn filter_map_list(&self, value: &str, item: &str, list: &str, condition: &str) -> String {
        format!(
            "ARRAY(SELECT {value} FROM UNNEST({list}) {item} WITH OFFSET _n WHERE {condition} \
             ORDER BY _n)"
        )
    }

    fn first(&self, list: &str) -> String {
        format!("{list}[SAFE_OFFSET(0)]")
    }

    fn length(&self, list: &str) -> String {
        format!("ARRAY_LENGTH({list})")
    }

    fn contains(&self, list: &str, item: &str) -> String {
        format!("({item} IN UNNEST({list}))")
    }

    fn concat(&self, first: &str, second: &str) -> String {
        format!("ARRAY_CONCAT({first}, {second})")
    }

    fn entry(&self, name: &str, value: &str) -> String {
        format!("STRUCT({name} AS name, {value} AS value)")
    }

    fn entries(&self, object: &str) -> String {
        // JSON_KEYS quotes a key that has a dot or another special character in it.
        let unquoted = "IF(STARTS_WITH(_k, '\"'), JSON_VALUE(_k), _k)";
        let keys = self.filter_map_list(unquoted, "_k", &format!("JSON_KEYS({object}, 1)"), "TRUE");
        let value = text_of(&format!("{object}[_k]"));
        self.filter_map_list(
            &self.entry("_k", &value),
            "_k",
            &keys,
            &format!("JSON_TYPE({object}[_k]) <> 'null'"),
        )
    }

    fn items(&self, text: &str) -> String {
        format!("JSON_VALUE_ARRAY(SAFE.PARSE_JSON({text}, wide_number_mode => 'round'))")
    }
}

/// Converts JSON to text: a string loses its quotes, JSON null becomes SQL null, and any other
/// value stays JSON.
fn text_of(json: &str) -> String {
    format!("COALESCE(JSON_VALUE({json}), NULLIF(TO_JSON_STRING({json}), 'null'))")
}
