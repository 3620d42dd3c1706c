//! The DuckDB dialect.

use super::place::{FILES, Place};
use super::syntax::{STORED, StoredTypes, Syntax, comment, entries_of_map};
use crate::io::limits::ROW_BYTES;
use crate::schema::shared::invisible::{escaped, is_invisible};
use crate::tables::model::{Scalar, Table};

const TYPES: StoredTypes = StoredTypes {
    common: "VARCHAR",
    attributes: "JSON",
    entries: "STRUCT(name VARCHAR, value VARCHAR)[]",
};

pub struct DuckDb {
    pub allows_empty: bool,
}

impl DuckDb {
    /// Adds the columns to `read` explicitly, because `read_json` ignores its `columns` argument
    /// when there are no files.
    fn with_columns_even_if_empty(&self, read: &str) -> String {
        let names = TYPES.columns(|key, _| format!("  {}", self.identifier(key)));
        let nulls = TYPES.columns(|key, ty| format!("  NULL::{ty} AS {}", self.identifier(key)));
        format!("SELECT\n{names}\nFROM (SELECT\n{nulls}\nWHERE false UNION ALL BY NAME {read})")
    }
}

impl Syntax for DuckDb {
    fn identifier(&self, name: &str) -> String {
        format!("\"{}\"", name.replace('"', "\"\""))
    }

    fn string(&self, text: &str) -> String {
        let escape = |character: char| match character {
            '\'' => "''".to_owned(),
            _ if is_invisible(character) => format!("' || chr({}) || '", u32::from(character)),
            _ => character.to_string(),
        };
        let literal = format!("'{}'", text.chars().map(escape).collect::<String>());
        if text.contains(is_invisible) { format!("({literal})") } else { literal }
    }

    fn stored(&self, archive: &Place<'_>) -> String {
        let files = match archive {
            Place::Folder(folder) => format!("{}/**/[!.]{FILES}", literal_path(folder)),
            Place::File(file) => literal_path(file),
        };
        let columns = TYPES.columns(|key, ty| format!("    {}: '{ty}'", self.string(key)));
        let read = format!(
            "SELECT * FROM read_json(\n  {},\n  \
             format = 'newline_delimited', compression = '{}', hive_partitioning = false,\n  \
             maximum_object_size = {ROW_BYTES},{}\n  columns = {{\n{}\n  }}\n)",
            self.string(&files),
            // DuckDB does not detect the `.gz` extension if the path contains a `?`.
            if archive.is_compressed() { "gzip" } else { "uncompressed" },
            if self.allows_empty { " allow_empty = true," } else { "" },
            columns
        );
        let query = if self.allows_empty { self.with_columns_even_if_empty(&read) } else { read };
        format!("CREATE OR REPLACE VIEW {} AS\n{query}", self.table(STORED))
    }

    fn view(&self, table: Table, query: &str) -> Vec<String> {
        let name = self.table(table.name());
        // `COMMENT ON` accepts only a single literal, so `string` must not need to concatenate.
        let doc = |text: &str| self.string(&escaped(text.to_owned()));
        let columns = table.columns().filter_map(|column| {
            Some(format!(
                "COMMENT ON COLUMN {name}.{} IS {}",
                self.identifier(column.name()),
                doc(comment(table, column)?)
            ))
        });
        let view = format!("CREATE OR REPLACE VIEW {name} AS\n{query}");
        [view, format!("COMMENT ON VIEW {name} IS {}", doc(table.doc()))]
            .into_iter()
            .chain(columns)
            .collect()
    }

    fn cast(&self, text: &str, to: Scalar) -> String {
        let ty = match to {
            Scalar::Bool => "BOOLEAN",
            Scalar::Integer => "BIGINT",
            Scalar::Double => "DOUBLE",
            Scalar::Timestamp => "TIMESTAMPTZ",
            Scalar::Text => "VARCHAR",
        };
        format!("TRY_CAST({text} AS {ty})")
    }

    fn contains_match(&self, text: &str, pattern: &str) -> String {
        format!("regexp_matches({text}, {pattern})")
    }

    fn filter_map_list(&self, value: &str, item: &str, list: &str, condition: &str) -> String {
        format!("[{value} FOR {item} IN ({list}) IF {condition}]")
    }

    fn first(&self, list: &str) -> String {
        format!("list_extract({list}, 1)")
    }

    fn length(&self, list: &str) -> String {
        format!("len({list})")
    }

    fn entry(&self, name: &str, value: &str) -> String {
        format!("{{'name': {name}, 'value': {value}}}")
    }

    fn entries(&self, object: &str) -> String {
        entries_of_map(self, &format!("json_transform({object}, '\"MAP(VARCHAR, VARCHAR)\"')"))
    }

    fn items(&self, text: &str) -> String {
        format!("json_transform(TRY_CAST({text} AS JSON), '[\"VARCHAR\"]')")
    }
}

/// Escapes glob characters. DuckDB treats every path as a glob, except for HTTP URLs.
fn literal_path(path: &str) -> String {
    let is_web = path.starts_with("http://") || path.starts_with("https://");
    let escape = |character: char| match character {
        '*' | '?' | '[' if !is_web => format!("[{character}]"),
        _ => character.to_string(),
    };
    path.chars().map(escape).collect()
}
