//! Rows -> a folder of tables, in bounded memory.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::{fmt, io, mem};

use super::cells::Prepared;
use super::files::Files;
use super::folder::{Folder, NewFile};
use super::format::{Buffer, Format};
use super::model::Table;
use super::names;
use super::rows::{Rows, Share};
use crate::{Event, Names};

/// A table's rows are written once there are this many. Engines read such groups in parallel.
const GROUP_ROWS: u64 = 50_000;
/// When all tables together hold more than this, the largest is written sooner.
const MOST_WAITING_BYTES: usize = 20 << 20;
/// Each holds a group of rows, so more would cost more memory than they save time.
const MOST_HELPERS: usize = 3;
const EVENTS_PER_BATCH: u64 = 256;

/// Fills a folder with `events` and with a table for each type that occurs. See the [module](super)
/// for an example.
///
/// The tables of an earlier run stay until [`commit`](Self::commit), and no other file is ever
/// touched.
#[must_use = "the folder is left as it was unless `commit` is called"]
pub struct Writer {
    format: Format,
    batch: Rows,
    waiting: BTreeMap<Table, Waiting>,
    row_counts: BTreeMap<Table, u64>,
    waiting_bytes: usize,
    /// Rows may be missing, so the tables must not replace any.
    has_failed: bool,
    files: Files,
    names: Option<NewFile>,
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
        let mut files = Files::new(format);
        files.begin(Table::EVENTS, &folder)?;
        Ok(Self {
            format,
            batch: Rows::new(format),
            waiting: BTreeMap::new(),
            row_counts: BTreeMap::from([(Table::EVENTS, 0)]),
            waiting_bytes: 0,
            has_failed: false,
            files,
            names: None,
            folder,
        })
    }

    /// How many threads may encode rows. With one, the default, the caller's own thread does it.
    pub fn threads(mut self, count: usize) -> Self {
        self.files.helpers = if count > 1 { count.min(MOST_HELPERS) } else { 0 };
        self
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
        if self.batch.events() < EVENTS_PER_BATCH {
            Ok(())
        } else {
            self.append(Rows::new(self.format))
        }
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

    /// Gives `table` a file even if it gets no rows, so that a query on it works on a quiet day.
    ///
    /// # Errors
    ///
    /// As for [`write`](Self::write).
    pub fn include(&mut self, table: Table) -> io::Result<()> {
        if !self.row_counts.contains_key(&table) {
            self.files.begin(table, &self.folder)?;
            self.row_counts.insert(table, 0);
        }
        Ok(())
    }

    /// Writes the table `names`, unless there are none.
    ///
    /// # Errors
    ///
    /// As for [`write`](Self::write).
    pub fn write_names(&mut self, names: &Names) -> io::Result<()> {
        self.names = None;
        if !names.is_empty() {
            let file = self.folder.begin(&names::table_name(), self.format)?;
            file.append(&self.format.names_file(names)?)?;
            file.sync()?;
            self.names = Some(file);
        }
        Ok(())
    }

    fn take(&mut self, rows: Rows) -> io::Result<()> {
        for (table, share) in rows.tables {
            self.include(table)?;
            *self.row_counts.entry(table).or_default() += share.rows;
            let waiting = self.waiting.entry(table).or_insert_with(|| Waiting {
                buffer: Buffer::new(self.format, table),
                rows: 0,
                bytes: 0,
            });
            let before = waiting.bytes;
            waiting.add(table, share)?;
            self.waiting_bytes = self.waiting_bytes - before + waiting.bytes;
            if waiting.rows >= GROUP_ROWS {
                self.flush(table)?;
            }
        }
        while self.waiting_bytes > MOST_WAITING_BYTES
            && let Some((largest, _)) = self.waiting.iter().max_by_key(|(_, waiting)| waiting.bytes)
        {
            self.flush(*largest)?;
        }
        Ok(())
    }

    fn flush(&mut self, table: Table) -> io::Result<()> {
        let Some(waiting) = self.waiting.remove(&table) else { return Ok(()) };
        self.waiting_bytes -= waiting.bytes;
        self.files.write(table, waiting.buffer)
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
        for (table, waiting) in mem::take(&mut self.waiting) {
            self.files.write(table, waiting.buffer)?;
        }
        let mut files = self.files.finish()?;
        files.extend(self.names.take());
        let removed = self.folder.replace_with(files)?;
        Ok(Written { tables: self.row_counts.into_iter().collect(), removed })
    }
}

impl fmt::Debug for Writer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Writer").field("format", &self.format).finish_non_exhaustive()
    }
}

/// The rows of a table that have not been written yet.
struct Waiting {
    buffer: Buffer,
    rows: u64,
    bytes: usize,
}

impl Waiting {
    fn add(&mut self, table: Table, share: Share) -> io::Result<()> {
        for event in &share.first {
            self.buffer.push(&Prepared::new(event), table, &mut Vec::new())?;
        }
        share.rest.into_iter().try_for_each(|rest| self.buffer.append(rest))?;
        (self.rows, self.bytes) = (self.rows + share.rows, self.buffer.bytes());
        Ok(())
    }
}
