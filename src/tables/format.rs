//! What differs between the formats of a table's file.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};

use super::cells::{self, Prepared};
use super::model::Table;
#[cfg(feature = "parquet")]
use super::parquet;
use super::{csv, names};
use crate::Names;

const LONGEST_HEADER: u64 = 1 << 20;

/// What a [`Writer`](super::Writer) writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// One row for each event, with lists as JSON. Text that a spreadsheet would run as a formula
    /// gets a `'` in front.
    Csv,
    /// Parquet with Snappy and statistics, and with the docs in its metadata. Needs the `parquet`
    /// feature.
    #[cfg(feature = "parquet")]
    Parquet,
}

crate::text::spelled_as_word!(Format, "a format of tables");

impl Format {
    pub(super) const ALL: &[Self] = &[
        Self::Csv,
        #[cfg(feature = "parquet")]
        Self::Parquet,
    ];

    /// Also the extension of its files.
    pub(super) fn as_str(self) -> &'static str {
        match self {
            Self::Csv => "csv",
            #[cfg(feature = "parquet")]
            Self::Parquet => "parquet",
        }
    }

    pub(super) fn names_file(self, names: &Names) -> io::Result<Vec<u8>> {
        match self {
            Self::Csv => Ok(names::csv(names)),
            #[cfg(feature = "parquet")]
            Self::Parquet => Ok(parquet::names_file(names, names::table_name())?),
        }
    }

    /// Whether `file` is a table that this crate wrote under the name `stem`.
    pub(super) fn is_ours(self, file: &File, stem: &str) -> bool {
        match self {
            Self::Csv => {
                let mut header = String::new();
                let is_read =
                    BufReader::new(file.take(LONGEST_HEADER)).read_line(&mut header).is_ok();
                match Table::all().find(|table| table.name() == stem) {
                    Some(table) => is_read && csv::is_header(&header, table),
                    None => stem == names::table_name() && header == names::CSV_HEADER,
                }
            }
            #[cfg(feature = "parquet")]
            Self::Parquet => parquet::table_name(file).is_some_and(|name| name == stem),
        }
    }
}

/// Rows of one table that are yet to be encoded.
pub enum Buffer {
    Csv(csv::Lines),
    #[cfg(feature = "parquet")]
    Parquet(parquet::Columns),
}

impl Buffer {
    #[cfg_attr(
        not(feature = "parquet"),
        expect(unused_variables, reason = "CSV is alike for every table")
    )]
    pub fn new(format: Format, table: Table) -> Self {
        match format {
            Format::Csv => Self::Csv(csv::Lines::default()),
            #[cfg(feature = "parquet")]
            Format::Parquet => Self::Parquet(parquet::Columns::new(table)),
        }
    }

    pub fn push(
        &mut self,
        event: &Prepared<'_>,
        table: Table,
        scratch: &mut Vec<u8>,
    ) -> io::Result<()> {
        match self {
            Self::Csv(lines) => {
                cells::lay_out(event, table, lines, scratch).map(|()| lines.end_row())
            }
            #[cfg(feature = "parquet")]
            Self::Parquet(columns) => {
                cells::lay_out(event, table, columns, scratch).map(|()| columns.end_row())
            }
        }
    }

    pub fn append(&mut self, other: Self) -> io::Result<()> {
        match (self, other) {
            (Self::Csv(lines), Self::Csv(more)) => lines.0.push_str(&more.0),
            #[cfg(feature = "parquet")]
            (Self::Parquet(columns), Self::Parquet(more)) => columns.append(more),
            #[cfg(feature = "parquet")]
            _ => return Err(other_format()),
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
    /// With the header, until that has been handed out.
    Csv(String),
    #[cfg(feature = "parquet")]
    Parquet(Box<parquet::Encoder>),
}

impl Encoder {
    pub fn new(format: Format, table: Table) -> io::Result<Self> {
        match format {
            Format::Csv => Ok(Self::Csv(csv::header(table))),
            #[cfg(feature = "parquet")]
            Format::Parquet => Ok(Self::Parquet(Box::new(parquet::Encoder::new(table)?))),
        }
    }

    pub fn encode(&mut self, buffer: Buffer) -> io::Result<Vec<u8>> {
        match (self, buffer) {
            (Self::Csv(header), Buffer::Csv(lines)) => {
                Ok((std::mem::take(header) + &lines.0).into_bytes())
            }
            #[cfg(feature = "parquet")]
            (Self::Parquet(encoder), Buffer::Parquet(columns)) => encoder.row_group(columns),
            #[cfg(feature = "parquet")]
            _ => Err(other_format()),
        }
    }

    pub fn finish(self) -> io::Result<Vec<u8>> {
        match self {
            Self::Csv(header) => Ok(header.into_bytes()),
            #[cfg(feature = "parquet")]
            Self::Parquet(encoder) => encoder.finish(),
        }
    }
}

#[cfg(feature = "parquet")]
fn other_format() -> io::Error {
    io::Error::new(
        io::ErrorKind::InvalidInput,
        "the rows are laid out for another format than the writer's",
    )
}
