//! The flag `--cursor-file`.

use std::path::{Path, PathBuf};

use looker_events::archive::Cursor;
use looker_events::query::Query;

use crate::input::Input;
use crate::outcome::Failure;
use crate::paths;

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
    /// Opening creates the file, so a path that the command also reads or writes is refused first.
    pub fn open(&self, input: &Input, output: Option<&Path>) -> Result<OpenCursor, Failure> {
        let Some(path) = &self.cursor_file else { return Ok(OpenCursor(None)) };
        let mut taken = input.files.iter().map(PathBuf::as_path).chain(output);
        if taken.any(|other| paths::contains(other, path)) {
            return Err(Failure::Message(format!(
                "the cursor {} is the output, or is within the input; give it a file of its own, \
                 outside the archive",
                path.display()
            )));
        }
        let cursor = Cursor::open(path).map_err(|error| Failure::Message(error.to_string()))?;
        Ok(OpenCursor(Some(cursor)))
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
