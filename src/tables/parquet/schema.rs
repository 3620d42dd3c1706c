//! The Parquet schema, metadata and writer settings for a table.

use std::sync::Arc;

use parquet::basic::{Compression, LogicalType, Repetition, TimeUnit, Type as Physical};
use parquet::errors::Result;
use parquet::file::metadata::KeyValue;
use parquet::file::properties::{EnabledStatistics, WriterProperties, WriterPropertiesBuilder};
use parquet::schema::types::{ColumnPath, Type, TypePtr};

use crate::catalogue::{self, ID};
use crate::tables::model::{Column, ColumnType, Scalar, Table};

/// The metadata key for the table's name, and the prefix of the keys for descriptions.
pub const TABLE_KEY: &str = "looker_events.table";

/// A column whose dictionary outgrows this in one row group, such as a session ID, has too few
/// repeats to benefit from one.
const MAX_DICTIONARY_BYTES: usize = 128 << 10;

pub fn schema(table: Table) -> Result<TypePtr> {
    let fields = table.columns().map(field).collect::<Result<_>>()?;
    Ok(Arc::new(Type::group_type_builder(table.name()).with_fields(fields).build()?))
}

fn field(column: Column) -> Result<TypePtr> {
    let name = column.name();
    match column.ty() {
        ColumnType::Scalar(scalar) => primitive(name, Repetition::OPTIONAL, scalar),
        // Polars reads Parquet's own JSON type as bytes.
        ColumnType::Json => primitive(name, Repetition::OPTIONAL, Scalar::Text),
        ColumnType::List(item) => list(name, primitive("element", Repetition::REQUIRED, item)?),
        ColumnType::Entries => {
            let text = |name| primitive(name, Repetition::REQUIRED, Scalar::Text);
            list(
                name,
                group("element", Repetition::REQUIRED, None, vec![text("name")?, text("value")?])?,
            )
        }
    }
}

fn primitive(name: &str, repetition: Repetition, scalar: Scalar) -> Result<TypePtr> {
    let (physical, logical) = match scalar {
        Scalar::Bool => (Physical::BOOLEAN, None),
        Scalar::Integer => (Physical::INT64, None),
        Scalar::Double => (Physical::DOUBLE, None),
        Scalar::Timestamp => {
            (Physical::INT64, Some(LogicalType::timestamp(true, TimeUnit::MICROS)))
        }
        Scalar::Text => (Physical::BYTE_ARRAY, Some(LogicalType::String)),
    };
    let builder = Type::primitive_type_builder(name, physical);
    Ok(Arc::new(builder.with_repetition(repetition).with_logical_type(logical).build()?))
}

/// The three levels that the Parquet format prescribes for a list.
fn list(name: &str, element: TypePtr) -> Result<TypePtr> {
    let repeated = group("list", Repetition::REPEATED, None, vec![element])?;
    group(name, Repetition::OPTIONAL, Some(LogicalType::List), vec![repeated])
}

fn group(
    name: &str,
    repetition: Repetition,
    logical: Option<LogicalType>,
    fields: Vec<TypePtr>,
) -> Result<TypePtr> {
    let builder =
        Type::group_type_builder(name).with_repetition(repetition).with_logical_type(logical);
    Ok(Arc::new(builder.with_fields(fields).build()?))
}

/// The settings of every file, with the table's name and the descriptions as metadata.
pub fn described<'a>(
    name: &str,
    doc: &str,
    column_docs: impl IntoIterator<Item = (&'a str, &'a str)>,
) -> WriterPropertiesBuilder {
    let pair =
        |suffix: &str, value: &str| KeyValue::new(format!("{TABLE_KEY}{suffix}"), value.to_owned());
    let column_docs = column_docs.into_iter().map(|(name, doc)| pair(&format!(".doc.{name}"), doc));
    let metadata = [pair("", name), pair(".doc", doc)].into_iter().chain(column_docs);
    WriterProperties::builder()
        .set_compression(Compression::SNAPPY)
        .set_dictionary_page_size_limit(MAX_DICTIONARY_BYTES)
        .set_statistics_enabled(EnabledStatistics::Chunk)
        // The offset index is useless without page statistics, and would stay in memory until the
        // file is closed.
        .set_offset_index_disabled(true)
        .set_key_value_metadata(Some(metadata.collect()))
}

pub fn properties(table: Table) -> WriterProperties {
    let column_docs = table.columns().map(|column| (column.name(), column.doc()));
    let mut properties = described(table.name(), table.doc(), column_docs);
    for column in table.columns().filter(|column| rarely_repeats(*column)) {
        properties =
            properties.set_column_dictionary_enabled(ColumnPath::from(column.name()), false);
    }
    // The minimum and maximum of a JSON column are of no use to a query.
    for column in table.columns().filter(|column| column.ty() == ColumnType::Json) {
        properties = properties.set_column_statistics_enabled(
            ColumnPath::from(column.name()),
            EnabledStatistics::None,
        );
    }
    properties.build()
}

/// Whether dictionary encoding would cost time without saving space.
fn rarely_repeats(column: Column) -> bool {
    matches!(column.ty(), ColumnType::Json | ColumnType::Scalar(Scalar::Timestamp | Scalar::Double))
        || column.name() == catalogue::common()[ID].column_name()
}
