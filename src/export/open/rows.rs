//! Presents in-memory rows as JSON Lines, so that they go through the same code as any export.

use std::io::{self, Cursor, Read};

use serde::Serializer;

use super::decode::BYTE_ORDER_MARK;

/// A reader that serializes each row on demand. Each row is one line, so line numbers in errors are
/// row numbers.
pub struct RowsAsJson<I> {
    rows: I,
    line: Cursor<Vec<u8>>,
}

impl<I> RowsAsJson<I> {
    pub fn new(rows: I) -> Self {
        Self { rows, line: Cursor::new(BYTE_ORDER_MARK.into()) }
    }
}

impl<I, C, T> Read for RowsAsJson<I>
where
    I: Iterator<Item: IntoIterator<Item = (C, T)>>,
    C: AsRef<str>,
    T: AsRef<str>,
{
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.line.position() == self.line.get_ref().len() as u64
            && let Some(row) = self.rows.next()
        {
            let cells: Vec<(C, T)> = row.into_iter().collect();
            let pairs = cells.iter().map(|(column, text)| (column.as_ref(), text.as_ref()));
            let mut line = Vec::new();
            serde_json::Serializer::new(&mut line).collect_map(pairs)?;
            line.push(b'\n');
            self.line = Cursor::new(line);
        }
        self.line.read(buffer)
    }
}
