//! Encodes buffered rows and appends them to the tables' files.
//!
//! Encoding is about half of the work of writing, so it can run on worker threads. A worker takes
//! ownership of one table's file for one write. A table never has two workers, so its rows stay in
//! order.

use std::collections::{BTreeMap, BTreeSet};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{self, Receiver, Sender};
use std::{io, thread};

use super::folder::{Folder, NewFile};
use super::format::{Buffer, Encoder, Format};
use super::model::Table;

/// The unfinished file of each table.
pub struct FilePool {
    format: Format,
    /// The maximum number of worker threads. With zero, the caller's thread does the encoding.
    pub max_workers: usize,
    /// Each file is either in `idle`, or owned by a worker in `busy`.
    idle: BTreeMap<Table, TableFile>,
    busy: BTreeSet<Table>,
    /// Each worker hands its file back here.
    finished: (Sender<Finished>, Receiver<Finished>),
}

type Finished = (Table, io::Result<TableFile>);

struct TableFile {
    file: NewFile,
    encoder: Encoder,
}

impl FilePool {
    pub fn new(format: Format) -> Self {
        Self {
            format,
            max_workers: 0,
            idle: BTreeMap::new(),
            busy: BTreeSet::new(),
            finished: mpsc::channel(),
        }
    }

    pub fn begin(&mut self, table: Table, folder: &Folder) -> io::Result<()> {
        let (file, encoder) =
            (folder.begin(table.name(), self.format)?, Encoder::new(self.format, table)?);
        self.idle.insert(table, TableFile { file, encoder });
        Ok(())
    }

    pub fn write(&mut self, table: Table, rows: Buffer) -> io::Result<()> {
        while self.busy.len() >= self.max_workers.max(1) || self.busy.contains(&table) {
            self.wait_for_worker()?;
        }
        let TableFile { file, mut encoder } =
            self.idle.remove(&table).ok_or_else(|| io::Error::other("an earlier write failed"))?;
        let work = move || {
            file.append(&encoder.encode(rows)?)?;
            Ok(TableFile { file, encoder })
        };
        if self.max_workers == 0 {
            self.idle.insert(table, work()?);
        } else {
            let finished = self.finished.0.clone();
            thread::Builder::new().spawn(move || {
                let panicked = |_| Err(io::Error::other("a worker thread panicked"));
                finished
                    .send((table, catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(panicked)))
            })?;
            self.busy.insert(table);
        }
        Ok(())
    }

    fn wait_for_worker(&mut self) -> io::Result<()> {
        let (table, file) = self.finished.1.recv().map_err(io::Error::other)?;
        self.busy.remove(&table);
        self.idle.insert(table, file?);
        Ok(())
    }

    /// Completes every file, but does not rename any to its target yet.
    pub fn finish(&mut self) -> io::Result<Vec<NewFile>> {
        while !self.busy.is_empty() {
            self.wait_for_worker()?;
        }
        let end = |TableFile { file, encoder }| file.append(&encoder.finish()?).map(|()| file);
        let files: Vec<NewFile> =
            std::mem::take(&mut self.idle).into_values().map(end).collect::<io::Result<_>>()?;
        files.iter().try_for_each(NewFile::sync).map(|()| files)
    }
}

/// Waits for the workers, so that their drafts are deleted before the program exits.
impl Drop for FilePool {
    fn drop(&mut self) {
        self.finished.1.iter().take(self.busy.len()).for_each(drop);
    }
}
