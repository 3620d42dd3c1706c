//! The file formats for tables, and dispatch to the code for each.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};

use super::cells::{self, RowSource};
use super::csv;
use super::model::Table;
#[cfg(feature = "parquet")]
use super::parquet;

const MAX_HEADER_BYTES: u64 = 1 << 20;

/// The file format that a [`Writer`](super::Writer) produces.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// CSV with one row for each event, and lists as JSON. Text that a spreadsheet would run as a
    /// formula is prefixed with `'`.
    Csv,
    /// Parquet with Snappy compression and statistics. The descriptions of the table and its
    /// columns are in the metadata. Requires the `parquet` feature.
    #[cfg(feature = "parquet")]
    Parquet,
}

crate::schema::text::impl_name_traits!(Format, "a table format");

impl Format {
    const ALL: &[Self] = &[
        Self::Csv,
        #[cfg(feature = "parquet")]
        Self::Parquet,
    ];

    /// The format's name, which is also its file extension.
    fn as_str(self) -> &'static str {
        match self {
            Self::Csv => "csv",
            #[cfg(feature = "parquet")]
            Self::Parquet => "parquet",
        }
    }

    /// Whether `file` is a table that this crate wrote under the name `stem`.
    pub(super) fn is_ours(self, file: &File, stem: &str) -> bool {
        match self {
            Self::Csv => {
                let mut header = String::new();
                let is_read =
                    BufReader::new(file.take(MAX_HEADER_BYTES)).read_line(&mut header).is_ok();
                let mut tables = Table::all().chain([Table::NAMES]);
                is_read
                    && tables.any(|table| table.name() == stem && csv::is_header(&header, table))
            }
            #[cfg(feature = "parquet")]
            Self::Parquet => parquet::table_name(file).is_some_and(|name| name == stem),
        }
    }
}

/// Rows of one table that have not been encoded yet.
pub enum Buffer {
    Csv(csv::CsvRows),
    #[cfg(feature = "parquet")]
    Parquet(parquet::Columns),
}

impl Buffer {
    #[cfg_attr(
        not(feature = "parquet"),
        expect(unused_variables, reason = "a CSV buffer does not depend on the table")
    )]
    pub fn new(format: Format, table: Table) -> Self {
        match format {
            Format::Csv => Self::Csv(csv::CsvRows::default()),
            #[cfg(feature = "parquet")]
            Format::Parquet => Self::Parquet(parquet::Columns::new(table)),
        }
    }

    pub fn push(&mut self, row: RowSource<'_>) -> io::Result<()> {
        match self {
            Self::Csv(lines) => cells::write_row(row, lines),
            #[cfg(feature = "parquet")]
            Self::Parquet(columns) => cells::write_row(row, columns),
        }
    }

    pub fn append(&mut self, other: Self) -> io::Result<()> {
        match (self, other) {
            (Self::Csv(lines), Self::Csv(more)) => lines.0.extend(more.0),
            #[cfg(feature = "parquet")]
            (Self::Parquet(columns), Self::Parquet(more)) => columns.append(more),
            #[cfg(feature = "parquet")]
            _ => return Err(format_mismatch()),
        }
        Ok(())
    }

    pub fn bytes(&self) -> usize {
        match self {
            Self::Csv(lines) => lines.0.len(),
            #[cfg(feature = "parquet")]
            Self::Parquet(columns) => columns.bytes(),
        }
    }
}

/// Turns buffers into the bytes of one file.
pub enum Encoder {
    /// Holds the header until the first write.
    Csv(Vec<u8>),
    #[cfg(feature = "parquet")]
    Parquet(Box<parquet::Encoder>),
}

impl Encoder {
    pub fn new(format: Format, table: Table) -> io::Result<Self> {
        match format {
            Format::Csv => Ok(Self::Csv(csv::header(table).into())),
            #[cfg(feature = "parquet")]
            Format::Parquet => Ok(Self::Parquet(Box::new(parquet::Encoder::new(table)?))),
        }
    }

    pub fn encode(&mut self, buffer: Buffer) -> io::Result<Vec<u8>> {
        match (self, buffer) {
            (Self::Csv(header), Buffer::Csv(lines)) => {
                Ok([std::mem::take(header), lines.0].concat())
            }
            #[cfg(feature = "parquet")]
            (Self::Parquet(encoder), Buffer::Parquet(columns)) => encoder.row_group(columns),
            #[cfg(feature = "parquet")]
            _ => Err(format_mismatch()),
        }
    }

    pub fn finish(self) -> io::Result<Vec<u8>> {
        match self {
            Self::Csv(header) => Ok(header),
            #[cfg(feature = "parquet")]
            Self::Parquet(encoder) => encoder.finish(),
        }
    }
}

#[cfg(feature = "parquet")]
fn format_mismatch() -> io::Error {
    io::Error::new(
        io::ErrorKind::InvalidInput,
        "the rows were created for a different format than the writer",
    )
}
