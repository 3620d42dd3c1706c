//! Rows that are in memory, as JSON Lines, so that they take the same path as any export.

use std::io::{self, Cursor, Read};

use serde::Serializer;

/// Spells each row only when it is read. A row's number is thus its line.
pub struct RowsAsJson<I> {
    rows: I,
    line: Cursor<Vec<u8>>,
}

impl<I> RowsAsJson<I> {
    pub fn new(rows: I) -> Self {
        Self { rows, line: Cursor::default() }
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
