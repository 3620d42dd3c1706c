//! Writes events as stored JSON or CSV.

mod csv;

use std::io::{self, Write};

pub use csv::csv_cell;

use crate::Event;
use crate::schema::stored::line;

/// The buffer is written out once it reaches this size.
const BUFFER_BYTES: usize = 32 * 1024;
/// Room for a typical event, so that a writer of only one allocates once.
const EVENT_BYTES: usize = 1024;

/// The output format of a [`Writer`]. Reading either format back gives the same events.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// Stored JSON format 1: one event per line, with every control character escaped.
    #[default]
    JsonLines,
    /// The rows of the Event Attribute Explore, with two extra columns for `context`. A cell that a
    /// spreadsheet would run as a formula is prefixed with `'`.
    Csv,
}

impl Format {
    const ALL: [Self; 2] = [Self::JsonLines, Self::Csv];

    fn as_str(self) -> &'static str {
        match self {
            Self::JsonLines => "json",
            Self::Csv => "csv",
        }
    }
}

crate::schema::text::impl_name_traits!(Format, "`json` or `csv`");

/// A buffered writer of events. Call [`finish`](Self::finish) at the end, to flush it and check for
/// errors.
///
/// ```
/// use looker_events::EventKind;
/// use looker_events::export::{Format, Reader, Writer};
///
/// let event = EventKind::LoginFailure.example();
/// let mut writer = Writer::new(Vec::new(), Format::Csv);
/// writer.write(&event)?;
/// let csv = writer.finish()?;
///
/// assert_eq!(Reader::new().stream("csv", csv.as_slice()).events()?.next().transpose()?, Some(event));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[must_use = "call `finish`, which reports whether everything was written"]
pub struct Writer<W: Write> {
    /// `None` only during `finish`.
    out: Option<W>,
    format: Format,
    buffer: Vec<u8>,
}

impl<W: Write> Writer<W> {
    /// Creates a writer for a new file. It writes a header first, if the format has one.
    pub fn new(out: W, format: Format) -> Self {
        let mut writer = Self::appending(out, format);
        if format == Format::Csv {
            writer.buffer.extend(csv::header().bytes());
        }
        writer
    }

    /// Creates a writer that appends to an existing file, and so writes no header.
    pub fn appending(out: W, format: Format) -> Self {
        Self { out: Some(out), format, buffer: Vec::with_capacity(EVENT_BYTES) }
    }

    /// Writes one event.
    ///
    /// # Errors
    ///
    /// Returns any error from the underlying writer.
    pub fn write(&mut self, event: &Event) -> io::Result<()> {
        match self.format {
            Format::JsonLines => line::push_line(&mut self.buffer, event)?,
            Format::Csv => csv::push_rows(&mut self.buffer, event),
        }
        if self.buffer.len() < BUFFER_BYTES { Ok(()) } else { self.drain() }
    }

    /// Writes any buffered events, flushes, and returns the underlying writer.
    ///
    /// # Errors
    ///
    /// Returns any error from the underlying writer.
    pub fn finish(mut self) -> io::Result<W> {
        self.drain()?;
        let mut out = self.out.take().ok_or(io::ErrorKind::BrokenPipe)?;
        out.flush().map(|()| out)
    }

    fn drain(&mut self) -> io::Result<()> {
        let written = self.out.as_mut().map_or(Ok(()), |out| out.write_all(&self.buffer));
        self.buffer.clear();
        written
    }
}

/// Like `BufWriter`, writes any buffered events on drop and ignores errors.
impl<W: Write> Drop for Writer<W> {
    fn drop(&mut self) {
        let _ = self.drain();
    }
}

impl<W: Write> std::fmt::Debug for Writer<W> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Writer").field("format", &self.format).finish_non_exhaustive()
    }
}
