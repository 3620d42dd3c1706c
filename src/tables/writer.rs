//! Rows -> a folder of tables, in bounded memory.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::path::{Path, PathBuf};
use std::{fmt, io, mem};

use super::folder::{Folder, NewFile};
use super::format::{Encoder, Format};
use super::model::Table;
use super::rows::{Rows, Share};
use crate::Event;

/// A table's rows are written once there are this many. Engines read such groups in parallel.
const GROUP_ROWS: u64 = 100_000;
/// When all tables together hold more than this, the largest is written sooner.
const MOST_WAITING_BYTES: usize = 64 << 20;
const EVENTS_PER_BATCH: u64 = 256;

/// Fills a folder with `events` and with a table for each type that occurs. See the [module](super) for an example.
///
/// The tables of an earlier run stay until [`commit`](Self::commit), and no other file is ever touched.
#[must_use = "the folder is left as it was unless `commit` is called"]
pub struct Writer {
    format: Format,
    batch: Rows,
    tables: BTreeMap<Table, Open>,
    waiting_bytes: usize,
    /// Rows may be missing, so the tables must not replace any.
    has_failed: bool,
    /// Last, so that it is dropped after the hidden files in it.
    folder: Folder,
}

/// What a [`Writer`] has done.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Written {
    /// Each table with the number of its rows, starting with `events`.
    pub tables: Vec<(Table, u64)>,
    /// Tables of an earlier run that this one has no file for, in any format. They are gone.
    pub removed: Vec<PathBuf>,
}

impl Writer {
    /// Starts on `folder`, which is made if it is not there.
    ///
    /// # Errors
    ///
    /// If no file can be made there, or someone else's file has the name of the table `events`.
    pub fn create(folder: impl AsRef<Path>, format: Format) -> io::Result<Self> {
        let folder = Folder::open(folder.as_ref())?;
        let tables = BTreeMap::from([(Table::EVENTS, Open::new(Table::EVENTS, format, &folder)?)]);
        Ok(Self { format, batch: Rows::new(format), tables, waiting_bytes: 0, has_failed: false, folder })
    }

    /// Whether committing would do away with tables that are there now.
    pub fn replaces_tables(&self) -> bool {
        !self.folder.old.is_empty()
    }

    /// Writes one event.
    ///
    /// # Errors
    ///
    /// If a file cannot be written, or someone else's file has a table's name.
    pub fn write(&mut self, event: &Event) -> io::Result<()> {
        self.batch.push(event).inspect_err(|_| self.has_failed = true)?;
        if self.batch.events() < EVENTS_PER_BATCH { Ok(()) } else { self.append(Rows::new(self.format)) }
    }

    /// Writes events that have been laid out already.
    ///
    /// # Errors
    ///
    /// As for [`write`](Self::write), and if `rows` are for another format.
    pub fn append(&mut self, rows: Rows) -> io::Result<()> {
        let earlier = mem::replace(&mut self.batch, Rows::new(self.format));
        self.take(earlier).and_then(|()| self.take(rows)).inspect_err(|_| self.has_failed = true)
    }

    fn take(&mut self, rows: Rows) -> io::Result<()> {
        for (table, share) in rows.tables {
            let open = match self.tables.entry(table) {
                Entry::Occupied(open) => open.into_mut(),
                Entry::Vacant(place) => place.insert(Open::new(table, self.format, &self.folder)?),
            };
            open.waiting.buffer.append(&share.buffer)?;
            open.waiting.rows += share.rows;
            self.waiting_bytes += share.buffer.bytes();
            if open.waiting.rows >= GROUP_ROWS {
                self.waiting_bytes -= open.flush(self.format)?;
            }
        }
        while self.waiting_bytes > MOST_WAITING_BYTES
            && let Some(largest) = self.tables.values_mut().max_by_key(|open| open.waiting.buffer.bytes())
        {
            self.waiting_bytes -= largest.flush(self.format)?;
        }
        Ok(())
    }

    /// Finishes every table, and only then puts them in the place of the old ones.
    ///
    /// # Errors
    ///
    /// As for [`write`](Self::write), and if any write has failed before.
    pub fn commit(mut self) -> io::Result<Written> {
        if self.has_failed {
            return Err(io::Error::other("an earlier write failed, so the tables are not whole"));
        }
        self.append(Rows::new(self.format))?;
        let (mut tables, mut files) = (Vec::new(), Vec::new());
        for (table, mut open) in mem::take(&mut self.tables) {
            open.flush(self.format)?;
            open.file.append(&open.encoder.finish()?)?;
            tables.push((table, open.written_rows));
            files.push(open.file);
        }
        files.iter().try_for_each(NewFile::sync)?;
        Ok(Written { tables, removed: self.folder.replace_with(files)? })
    }
}

impl fmt::Debug for Writer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Writer").field("format", &self.format).finish_non_exhaustive()
    }
}

/// A table that is being written.
struct Open {
    table: Table,
    file: NewFile,
    encoder: Encoder,
    waiting: Share,
    written_rows: u64,
}

impl Open {
    fn new(table: Table, format: Format, folder: &Folder) -> io::Result<Self> {
        let (file, encoder) = (folder.begin(table, format)?, Encoder::new(format, table)?);
        Ok(Self { table, file, encoder, waiting: Share::new(format, table), written_rows: 0 })
    }

    /// Writes the rows that wait, and returns how much memory they took.
    fn flush(&mut self, format: Format) -> io::Result<usize> {
        let Share { buffer, rows } = mem::replace(&mut self.waiting, Share::new(format, self.table));
        let bytes = buffer.bytes();
        if rows > 0 {
            self.file.append(&self.encoder.encode(buffer)?)?;
            self.written_rows += rows;
        }
        Ok(bytes)
    }
}
