//! Writes the `names` table as Parquet.

use std::sync::Arc;

use parquet::data_type::{BoolType, ByteArray, ByteArrayType, DataType, Int64Type};
use parquet::errors::Result;
use parquet::file::writer::{SerializedFileWriter, SerializedRowGroupWriter};
use parquet::schema::parser::parse_message_type;

use super::schema::described;
use crate::{Name, Names};

const SCHEMA: &str = "message names {
    optional binary type (STRING);
    optional binary id (STRING);
    optional binary field (STRING);
    optional binary name (STRING);
    optional int64 seen (TIMESTAMP(MICROS, true));
    optional boolean is_latest;
}";

const DOC: &str =
    "The current and former names of the users, dashboards and other IDs in the events.";
const COLUMN_DOCS: [(&str, &str); 6] = [
    ("type", "The type of the ID, such as UserId."),
    ("id", "The ID, as text."),
    ("field", "The Looker field that held the name, such as user.email."),
    ("name", "The name."),
    ("seen", "When a pull first saw the name."),
    ("is_latest", "Whether this is the ID's latest name in this field."),
];

pub fn names_file(names: &Names, table: &str) -> Result<Vec<u8>> {
    let properties = described(table, DOC, COLUMN_DOCS).build();
    let schema = Arc::new(parse_message_type(SCHEMA)?);
    let mut file = SerializedFileWriter::new(Vec::new(), schema, Arc::new(properties))?;
    let mut group = file.next_row_group()?;
    let texts: [fn(&Name) -> &str; 4] =
        [|name| &name.ty, |name| &name.id, |name| &name.field, |name| &name.text];
    for text in texts {
        write::<ByteArrayType>(&mut group, names, |name| Some(ByteArray::from(text(name))))?;
    }
    write::<Int64Type>(&mut group, names, |name| name.seen.map(|seen| seen.as_microsecond()))?;
    write::<BoolType>(&mut group, names, |name| Some(names.is_latest(name)))?;
    group.close()?;
    file.into_inner()
}

fn write<T: DataType>(
    group: &mut SerializedRowGroupWriter<'_, Vec<u8>>,
    names: &Names,
    cell: impl Fn(&Name) -> Option<T::T>,
) -> Result<()> {
    let Some(mut column) = group.next_column()? else { return Ok(()) };
    let levels: Vec<i16> = names.iter().map(|name| cell(name).is_some().into()).collect();
    let values: Vec<T::T> = names.iter().filter_map(cell).collect();
    column.typed::<T>().write_batch(&values, Some(&levels), None)?;
    column.close()
}
