//! Encodes a Parquet file, one row group at a time.

use std::fs::File;
use std::io;

use parquet::file::metadata::ParquetMetaDataReader;
use parquet::file::writer::SerializedFileWriter;

use super::columns::Columns;
use super::schema::{self, TABLE_KEY};
use crate::tables::model::Table;

/// Returns the encoded bytes instead of writing them to a file, so that hundreds of tables do not
/// need hundreds of open files.
pub struct Encoder(SerializedFileWriter<Vec<u8>>);

impl Encoder {
    pub fn new(table: Table) -> io::Result<Self> {
        let (schema, properties) = (schema::schema(table)?, schema::properties(table));
        Ok(Self(SerializedFileWriter::new(Vec::new(), schema.into(), properties.into())?))
    }

    /// Encodes `columns` as a row group, and returns the bytes to append to the file.
    pub fn row_group(&mut self, columns: Columns) -> io::Result<Vec<u8>> {
        let mut group = self.0.next_row_group()?;
        let mut parts: Vec<_> = columns.into_parts().map(Vec::into_iter).collect();
        while let Some(mut column) = group.next_column()? {
            let mut leaves = parts.iter_mut().filter_map(Iterator::next);
            leaves.try_for_each(|leaf| leaf.write(column.untyped()))?;
            column.close()?;
        }
        group.close()?;
        self.0.flush()?;
        Ok(std::mem::take(self.0.inner_mut()))
    }

    /// Returns the file's remaining bytes, which end with the footer.
    pub fn finish(self) -> io::Result<Vec<u8>> {
        let columns = self.0.schema_descr().num_columns();
        let mut bytes = self.0.into_inner()?;
        declare_type_order(&mut bytes, columns);
        Ok(bytes)
    }
}

/// Patches the footer to declare `TYPE_ORDER` for every column.
///
/// The parquet crate always declares `IEEE_754_TOTAL_ORDER` for a double, and older readers reject
/// such a file. No column contains NaN, so the statistics are also correct for `TYPE_ORDER`.
fn declare_type_order(file: &mut [u8], columns: usize) {
    // The two orders in Thrift's compact encoding. The footer ends with one for each column.
    const TYPE_ORDER: [u8; 3] = [0x1c, 0, 0];
    const TOTAL_ORDER: [u8; 3] = [0x2c, 0, 0];
    // The footer's stop byte, its length, and `PAR1`.
    const TRAILER: usize = 9;

    let Some(start) = file.len().checked_sub(TRAILER + columns * TYPE_ORDER.len()) else { return };
    let orders = &mut file[start..].as_chunks_mut().0[..columns];
    if orders.iter().all(|order| [TYPE_ORDER, TOTAL_ORDER].contains(order)) {
        orders.fill(TYPE_ORDER);
    }
}

/// The name of the table in `file`, if this crate wrote it.
pub fn table_name(file: &File) -> Option<String> {
    let metadata = ParquetMetaDataReader::new().parse_and_finish(file).ok()?;
    metadata
        .file_metadata()
        .key_value_metadata()?
        .iter()
        .find(|pair| pair.key == TABLE_KEY)?
        .value
        .clone()
}
