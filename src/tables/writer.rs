//! Writes a folder of tables in bounded memory.
//!
//! Events are converted in small batches ([`Rows`]). Each batch is split into one pending buffer
//! per table. A buffer goes to the [`FilePool`] to be encoded when it has enough rows, or when it
//! is the largest and the buffers together use too much memory. All output goes to drafts, which
//! `commit` renames once every table is complete.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::{fmt, io, mem};

use super::cells::RowSource;
use super::folder::Folder;
use super::format::Format;
use super::model::Table;
use super::names_table::{self, MentionedIds};
use super::pool::FilePool;
use super::rows::{BatchRows, RowSettings, Rows, TableRows};
use crate::{Event, Names};

/// A table's buffer is flushed at this many rows. In Parquet each flush is a row group, and engines
/// read row groups in parallel.
const GROUP_ROWS: u64 = 50_000;
/// When the buffers together exceed this size, the largest is flushed early.
const MAX_PENDING_BYTES: usize = 20 << 20;
/// Each worker holds a whole row group, so more workers would cost much memory for little speed.
const MAX_WORKERS: usize = 3;
const EVENTS_PER_BATCH: u64 = 256;

/// Writes a folder of tables: `events`, and one for each event type that occurs. See the [module
/// documentation](super) for an example.
///
/// Tables from an earlier run stay in place until [`commit`](Self::commit). Other files in the
/// folder are never modified. Secrets are masked, unless [`show_secrets`](Self::show_secrets) is set.
#[must_use = "the folder is unchanged unless `commit` is called"]
pub struct Writer {
    /// The events from `write` that have not been added yet. It also holds the settings.
    batch: Rows,
    mentioned: MentionedIds,
    /// The rows that have not been encoded yet.
    pending: BTreeMap<Table, TableRows>,
    row_counts: BTreeMap<Table, u64>,
    /// Set after a failed write. Rows may be missing, so `commit` must not replace the old tables.
    has_failed: bool,
    files: FilePool,
    names: Option<TableRows>,
    /// Declared last, so that it is dropped after the drafts that it contains.
    folder: Folder,
}

/// The result of [`Writer::commit`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Written {
    /// Each table that was written and its number of rows, starting with `events`.
    pub tables: Vec<(Table, u64)>,
    /// The files of an earlier run, in any format, that were deleted because this run did not
    /// replace them.
    pub removed: Vec<PathBuf>,
    /// Whether the table `names` was written too.
    pub has_names: bool,
}

impl Writer {
    /// Creates a writer for `folder`, and creates the folder if it does not exist. On Unix, a new
    /// folder and its files are private, and a new table gets the group access of the old ones.
    ///
    /// # Errors
    ///
    /// Fails if another writer has the folder, if files cannot be created in it, or if the file
    /// for `events` would overwrite a file that this crate did not write.
    pub fn create(folder: impl AsRef<Path>, format: Format) -> io::Result<Self> {
        let folder = Folder::open(folder.as_ref())?;
        let mut files = FilePool::new(format);
        files.begin(Table::EVENTS, &folder)?;
        Ok(Self {
            batch: Rows::new(format),
            mentioned: MentionedIds::default(),
            pending: BTreeMap::new(),
            row_counts: BTreeMap::from([(Table::EVENTS, 0)]),
            has_failed: false,
            files,
            names: None,
            folder,
        })
    }

    /// Sets the maximum number of threads that encode rows. The default is 1, which encodes on the
    /// caller's thread.
    pub fn threads(mut self, count: usize) -> Self {
        self.files.max_workers = if count > 1 { count.min(MAX_WORKERS) } else { 0 };
        self
    }

    /// Writes secrets, such as session IDs, as they are. By default they are
    /// [masked](Event::mask_secrets).
    pub fn show_secrets(mut self, is_shown: bool) -> Self {
        self.batch.settings.shows_secrets = is_shown;
        self
    }

    /// Limits [`write_names`](Self::write_names) to the IDs that the written events mention, so that
    /// a selection of events does not reveal everyone's name.
    pub fn only_mentioned_names(mut self, is_limited: bool) -> Self {
        self.batch.settings.tracks_mentions = is_limited;
        self
    }

    /// Returns a function that creates empty batches for [`append`](Self::append), on any thread.
    pub fn batches(&self) -> impl Fn() -> Rows + Send + Sync + use<> {
        let settings = self.batch.settings;
        move || Rows::with(settings)
    }

    /// Whether [`commit`](Self::commit) will replace or delete tables from an earlier run.
    pub fn replaces_tables(&self) -> bool {
        !self.folder.old.is_empty()
    }

    /// Writes one event.
    ///
    /// # Errors
    ///
    /// Fails if a file cannot be written, or if a table would overwrite a file that this crate did
    /// not write.
    pub fn write(&mut self, event: &Event) -> io::Result<()> {
        self.batch.push(event).inspect_err(|_| self.has_failed = true)?;
        if self.batch.events() < EVENTS_PER_BATCH {
            Ok(())
        } else {
            self.append(Rows::with(self.batch.settings))
        }
    }

    /// Writes a batch of events that have already been converted to rows.
    ///
    /// # Errors
    ///
    /// Fails like [`write`](Self::write), or if `rows` was created for a different format.
    pub fn append(&mut self, rows: Rows) -> io::Result<()> {
        let empty = Rows::with(self.batch.settings);
        let earlier = mem::replace(&mut self.batch, empty);
        self.add_batch(earlier)
            .and_then(|()| self.add_batch(rows))
            .inspect_err(|_| self.has_failed = true)
    }

    /// Writes a file for `table` even if it gets no rows, so that queries on it still work for a
    /// period with no such events.
    ///
    /// # Errors
    ///
    /// Fails like [`write`](Self::write).
    pub fn include(&mut self, table: Table) -> io::Result<()> {
        if !self.row_counts.contains_key(&table) {
            self.files.begin(table, &self.folder)?;
            self.row_counts.insert(table, 0);
        }
        Ok(())
    }

    /// Writes the `names` table, after the events. No file is written if it would be empty.
    ///
    /// # Errors
    ///
    /// Fails like [`write`](Self::write).
    pub fn write_names(&mut self, names: &Names) -> io::Result<()> {
        self.append(Rows::with(self.batch.settings))?;
        let RowSettings { format, shows_secrets, tracks_mentions } = self.batch.settings;
        let mentioned = tracks_mentions.then_some(&self.mentioned);
        let mut rows = TableRows::new(format, Table::NAMES);
        for name in names.iter().filter(|it| names_table::is_wanted(it, mentioned, shows_secrets)) {
            rows.push(RowSource::Name(name, names.is_latest(name)))?;
        }
        self.names = (rows.count > 0).then_some(rows);
        Ok(())
    }

    fn add_batch(&mut self, batch: Rows) -> io::Result<()> {
        self.mentioned.0.extend(batch.mentioned.0);
        for (table, BatchRows { first, rest }) in batch.tables {
            self.include(table)?;
            let format = self.batch.settings.format;
            let pending =
                self.pending.entry(table).or_insert_with(|| TableRows::new(format, table));
            let count_before = pending.count;
            for event in &first {
                pending.push(RowSource::Event(event, table, &mut Vec::new()))?;
            }
            if let Some(rest) = rest {
                pending.buffer.append(rest.buffer)?;
                pending.count += rest.count;
            }
            *self.row_counts.entry(table).or_default() += pending.count - count_before;
            if pending.count >= GROUP_ROWS {
                self.flush(table)?;
            }
        }
        while let Some(largest) = self.largest_if_full() {
            self.flush(largest)?;
        }
        Ok(())
    }

    /// The table with the largest buffer, if the buffers together use too much memory.
    fn largest_if_full(&self) -> Option<Table> {
        let sizes = self.pending.iter().map(|(table, rows)| (rows.buffer.bytes(), *table));
        let is_full = sizes.clone().map(|(bytes, _)| bytes).sum::<usize>() > MAX_PENDING_BYTES;
        is_full.then(|| sizes.max()).flatten().map(|(_, table)| table)
    }

    fn flush(&mut self, table: Table) -> io::Result<()> {
        self.pending.remove(&table).map_or(Ok(()), |rows| self.files.write(table, rows.buffer))
    }

    /// Completes every table, and only then replaces the old tables.
    ///
    /// # Errors
    ///
    /// Fails like [`write`](Self::write), or if an earlier call to `write` or
    /// [`append`](Self::append) failed.
    pub fn commit(mut self) -> io::Result<Written> {
        if self.has_failed {
            return Err(io::Error::other("an earlier write failed, so the tables are incomplete"));
        }
        self.append(Rows::with(self.batch.settings))?;
        let has_names = self.names.is_some();
        if let Some(names) = self.names.take() {
            self.files.begin(Table::NAMES, &self.folder)?;
            self.files.write(Table::NAMES, names.buffer)?;
        }
        for (table, pending) in mem::take(&mut self.pending) {
            self.files.write(table, pending.buffer)?;
        }
        let removed = self.folder.replace_with(self.files.finish()?)?;
        Ok(Written { tables: self.row_counts.into_iter().collect(), removed, has_names })
    }
}

impl fmt::Debug for Writer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Writer")
            .field("format", &self.batch.settings.format)
            .finish_non_exhaustive()
    }
}
