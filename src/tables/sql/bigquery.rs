//! BigQuery's SQL.

use super::archive::{Archive, FILES};
use super::syntax::{STORED, StoredTypes, Syntax, backslashed, comment};
use crate::invisible::escaped;
use crate::tables::model::{Scalar, Table};

/// With a column of any other type, one value that is not of that type would fail every query.
const TYPES: StoredTypes = StoredTypes {
    common: "JSON",
    attributes: "JSON",
    entries: "ARRAY<STRUCT<name STRING, value STRING>>",
};
/// BigQuery refuses a longer description.
const LONGEST_DOC: usize = 16_384;

pub struct BigQuery<'a> {
    /// It may start with its project and a dot.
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
        backslashed(text)
    }

    fn stored(&self, archive: &Archive<'_>) -> String {
        let files = match archive {
            Archive::Folder(folder) => format!("{folder}/{FILES}"),
            Archive::File(file) => (*file).to_owned(),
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
        // In one text, since options on a view's columns are not part of the language that ZetaSQL
        // has by default.
        let columns = table
            .columns()
            .filter_map(|column| Some(format!("\n{}: {}", column.name(), comment(table, column)?)));
        let doc = table.doc().to_owned() + &columns.collect::<String>();
        let doc = self.string(&doc.chars().take(LONGEST_DOC).collect::<String>());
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

    fn select(&self, value: &str, item: &str, list: &str, condition: &str) -> String {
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
        let keys = self.select(unquoted, "_k", &format!("JSON_KEYS({object}, 1)"), "TRUE");
        let value = text_of(&format!("{object}[_k]"));
        self.select(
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

/// A string without its quotes, null for null, and else the JSON itself.
fn text_of(json: &str) -> String {
    format!("COALESCE(JSON_VALUE({json}), NULLIF(TO_JSON_STRING({json}), 'null'))")
}
