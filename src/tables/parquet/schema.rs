//! The Parquet schema, metadata and writer settings for a table.

use parquet::basic::Compression;
use parquet::errors::Result;
use parquet::file::metadata::KeyValue;
use parquet::file::properties::{EnabledStatistics, WriterProperties};
use parquet::schema::parser::parse_message_type;
use parquet::schema::types::{ColumnPath, Type};

use crate::catalogue::{self, ID};
use crate::tables::model::{Column, ColumnType, Scalar, Table};

/// The metadata key for the table's name, and the prefix of the keys for descriptions.
pub const TABLE_KEY: &str = "looker_events.table";

/// A column whose dictionary outgrows this in one row group, such as a session ID, has too few
/// repeats to benefit from one.
const MAX_DICTIONARY_BYTES: usize = 128 << 10;

pub fn schema(table: Table) -> Result<Type> {
    let fields: String = table.columns().map(field).collect();
    parse_message_type(&format!("message {table} {{ {fields} }}"))
}

fn field(column: Column) -> String {
    let name = column.name();
    // The three levels that the Parquet format prescribes for a list.
    let list = |element: &str| {
        format!("optional group {name} (LIST) {{ repeated group list {{ required {element} }} }}")
    };
    match column.ty() {
        ColumnType::Scalar(scalar) => format!("optional {}", primitive(name, scalar)),
        // Polars reads Parquet's own JSON type as bytes.
        ColumnType::Json => format!("optional {}", primitive(name, Scalar::Text)),
        ColumnType::List(item) => list(&primitive("element", item)),
        ColumnType::Entries => {
            list("group element { required binary name (STRING); required binary value (STRING); }")
        }
    }
}

fn primitive(name: &str, scalar: Scalar) -> String {
    match scalar {
        Scalar::Bool => format!("boolean {name};"),
        Scalar::Integer => format!("int64 {name};"),
        Scalar::Double => format!("double {name};"),
        Scalar::Timestamp => format!("int64 {name} (TIMESTAMP(MICROS, true));"),
        Scalar::Text => format!("binary {name} (STRING);"),
    }
}

/// The writer's settings, with the table's name and the descriptions as metadata.
pub fn properties(table: Table) -> WriterProperties {
    let pair =
        |suffix: &str, value: &str| KeyValue::new(format!("{TABLE_KEY}{suffix}"), value.to_owned());
    let mut metadata = vec![pair("", table.name()), pair(".doc", table.doc())];
    let mut properties = WriterProperties::builder()
        .set_compression(Compression::SNAPPY)
        .set_dictionary_page_size_limit(MAX_DICTIONARY_BYTES)
        .set_statistics_enabled(EnabledStatistics::Chunk)
        // The offset index is useless without page statistics, and would stay in memory until the
        // file is closed.
        .set_offset_index_disabled(true);
    for column in table.columns() {
        metadata.push(pair(&format!(".doc.{}", column.name()), column.doc()));
        let path = ColumnPath::from(column.name());
        if rarely_repeats(column) {
            properties = properties.set_column_dictionary_enabled(path.clone(), false);
        }
        // The minimum and maximum of a JSON column are of no use to a query.
        if column.ty() == ColumnType::Json {
            properties = properties.set_column_statistics_enabled(path, EnabledStatistics::None);
        }
    }
    properties.set_key_value_metadata(Some(metadata)).build()
}

/// Whether dictionary encoding would cost time without saving space.
fn rarely_repeats(column: Column) -> bool {
    matches!(column.ty(), ColumnType::Json | ColumnType::Scalar(Scalar::Timestamp | Scalar::Double))
        || column.name() == catalogue::common()[ID].column_name()
}
