//! Turns events into lines, and lines into a file.

use std::io::{self, Write};

use flate2::Compression;
use flate2::write::GzEncoder;

use crate::Event;
use crate::archive::file::EventLine;
use crate::io::limits;
use crate::io::output::GZIP_LEVEL;
use crate::io::stored_line::{is_canonical, parse_event};
use crate::schema::stored::line::push_line;

impl EventLine {
    /// Returns `None` if a reader could not read the line back, because it exceeds a limit.
    pub fn new(event: &Event) -> Option<Self> {
        /// No value in a line of this size can exceed a limit.
        const SURELY_READABLE_BYTES: usize = 1 << 16;
        let mut json = Vec::with_capacity(512);
        push_line(&mut json, event).ok()?;
        // Typed values always read back as they were. Text in `extra` may not: an attribute that is
        // named like a common one, for example, can move into that field.
        if event.extra.is_empty() && event.context.is_empty() && json.len() <= SURELY_READABLE_BYTES
        {
            debug_assert_eq!(parse_event(json.trim_ascii_end()).as_ref(), Some(event));
            return Some(Self::with_json(event, &json, true));
        }
        let text = json.trim_ascii_end();
        let parsed = parse_event(text).filter(|_| json.len() < limits::ROW_BYTES)?;
        Some(Self::with_json(&parsed, &json, is_canonical(text, &parsed)))
    }
}

/// The file that holds these lines, as one gzip member.
pub fn compress(lines: &[EventLine]) -> io::Result<Vec<u8>> {
    let encoder = GzEncoder::new(Vec::new(), Compression::new(GZIP_LEVEL));
    let mut encoder = io::BufWriter::with_capacity(1 << 16, encoder);
    lines.iter().try_for_each(|line| encoder.write_all(&line.json))?;
    encoder.into_inner().map_err(io::IntoInnerError::into_error)?.finish()
}
