//! The flag `--cursor-file`.

use std::path::PathBuf;

use looker_events::archive::Cursor;
use looker_events::query::Query;

use crate::outcome::Failure;

#[derive(clap::Args)]
pub struct CursorArgs {
    /// Only the events of an archive that are new since the last successful run with this file. The
    /// first run gives all
    #[arg(long, value_name = "FILE", help_heading = "Filters")]
    cursor_file: Option<PathBuf>,
}

/// The open cursor, if one was asked for.
pub struct OpenCursor(Option<Cursor>);

impl CursorArgs {
    pub fn open(&self) -> Result<OpenCursor, Failure> {
        let cursor = self.cursor_file.as_ref().map(Cursor::open).transpose();
        cursor.map(OpenCursor).map_err(|error| Failure::Message(error.to_string()))
    }
}

impl OpenCursor {
    pub fn is_kept(&self) -> bool {
        self.0.is_some()
    }

    pub fn apply<'a>(&'a mut self, query: Query<'a>) -> Query<'a> {
        self.0.iter_mut().fold(query, Query::cursor)
    }

    /// Call this after all output has been written. After an incomplete answer, it changes nothing.
    pub fn commit(self) -> Result<(), Failure> {
        self.0.map_or(Ok(()), Cursor::commit).map_err(|error| Failure::Message(error.to_string()))
    }
}
