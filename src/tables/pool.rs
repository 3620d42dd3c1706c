//! Encodes buffered rows and appends them to the tables' files.
//!
//! Encoding is about half of the work of writing, so it can run on worker threads. A worker takes
//! ownership of one table's file for one write. A table never has two workers, so its rows stay in
//! order.

use std::collections::BTreeMap;
use std::io;
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread::{self, JoinHandle};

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
    busy: BTreeMap<Table, JoinHandle<io::Result<TableFile>>>,
    /// Workers send their table here when they finish.
    finished: (Sender<Table>, Receiver<Table>),
}

/// Reports that a worker has finished when it is dropped, which also covers a panic.
struct DoneGuard(Table, Sender<Table>);

impl Drop for DoneGuard {
    fn drop(&mut self) {
        // Sending fails only if the pool has been dropped.
        let _ = self.1.send(self.0);
    }
}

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
            busy: BTreeMap::new(),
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
        while self.busy.len() >= self.max_workers.max(1) || self.busy.contains_key(&table) {
            self.wait_for_worker()?;
        }
        let mut table_file =
            self.idle.remove(&table).ok_or_else(|| io::Error::other("an earlier write failed"))?;
        let work = move || {
            table_file
                .encoder
                .encode(rows)
                .and_then(|bytes| table_file.file.append(&bytes))
                .map(|()| table_file)
        };
        if self.max_workers == 0 {
            self.idle.insert(table, work()?);
        } else {
            let guard = DoneGuard(table, self.finished.0.clone());
            let job = move || {
                let _guard = guard;
                work()
            };
            self.busy.insert(table, thread::Builder::new().spawn(job)?);
        }
        Ok(())
    }

    fn wait_for_worker(&mut self) -> io::Result<()> {
        let table = self.finished.1.recv().map_err(io::Error::other)?;
        if let Some(worker) = self.busy.remove(&table) {
            self.idle.insert(
                table,
                worker.join().map_err(|_| io::Error::other("a worker thread panicked"))??,
            );
        }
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
        std::mem::take(&mut self.busy).into_values().for_each(|worker| drop(worker.join()));
    }
}
