//! The tables' files while they are written. Encoding is half of the work, so other threads may do
//! it.

use std::collections::BTreeMap;
use std::io;
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread::{self, JoinHandle};

use super::folder::{Folder, NewFile};
use super::format::{Buffer, Encoder, Format};
use super::model::Table;

pub struct Files {
    format: Format,
    /// How many other threads may be at work.
    pub helpers: usize,
    /// Each file is either here or with a helper.
    idle: BTreeMap<Table, TableFile>,
    busy: BTreeMap<Table, JoinHandle<io::Result<TableFile>>>,
    /// The tables whose helpers have ended.
    ended: (Sender<Table>, Receiver<Table>),
}

/// Announces a helper's end when it is dropped, and so after a panic too.
struct Ending(Table, Sender<Table>);

impl Drop for Ending {
    fn drop(&mut self) {
        // Nobody listens once the files have been given up.
        let _ = self.1.send(self.0);
    }
}

struct TableFile {
    file: NewFile,
    encoder: Encoder,
}

impl Files {
    pub fn new(format: Format) -> Self {
        Self {
            format,
            helpers: 0,
            idle: BTreeMap::new(),
            busy: BTreeMap::new(),
            ended: mpsc::channel(),
        }
    }

    pub fn begin(&mut self, table: Table, folder: &Folder) -> io::Result<()> {
        let (file, encoder) =
            (folder.begin(table.name(), self.format)?, Encoder::new(self.format, table)?);
        self.idle.insert(table, TableFile { file, encoder });
        Ok(())
    }

    pub fn write(&mut self, table: Table, rows: Buffer) -> io::Result<()> {
        while self.busy.len() >= self.helpers.max(1) || self.busy.contains_key(&table) {
            self.wait_for_a_helper()?;
        }
        let mut open =
            self.idle.remove(&table).ok_or_else(|| io::Error::other("an earlier write failed"))?;
        let work = move || {
            open.encoder.encode(rows).and_then(|bytes| open.file.append(&bytes)).map(|()| open)
        };
        if self.helpers == 0 {
            self.idle.insert(table, work()?);
        } else {
            let ending = Ending(table, self.ended.0.clone());
            let help = move || {
                let _ending = ending;
                work()
            };
            self.busy.insert(table, thread::Builder::new().spawn(help)?);
        }
        Ok(())
    }

    fn wait_for_a_helper(&mut self) -> io::Result<()> {
        let table = self.ended.1.recv().map_err(io::Error::other)?;
        if let Some(helper) = self.busy.remove(&table) {
            self.idle
                .insert(table, helper.join().map_err(|_| io::Error::other("a thread failed"))??);
        }
        Ok(())
    }

    /// Ends every file. They are still hidden.
    pub fn finish(&mut self) -> io::Result<Vec<NewFile>> {
        while !self.busy.is_empty() {
            self.wait_for_a_helper()?;
        }
        let end = |TableFile { file, encoder }| file.append(&encoder.finish()?).map(|()| file);
        let files: Vec<NewFile> =
            std::mem::take(&mut self.idle).into_values().map(end).collect::<io::Result<_>>()?;
        files.iter().try_for_each(NewFile::sync).map(|()| files)
    }
}

/// A helper's hidden file must be gone before the program ends.
impl Drop for Files {
    fn drop(&mut self) {
        std::mem::take(&mut self.busy).into_values().for_each(|helper| drop(helper.join()));
    }
}
