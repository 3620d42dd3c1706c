//! A file that is reopened for each read. Sorted inputs are read side by side, and there may be
//! more of them than the limit on open files.

use std::fs::{File, Metadata};
use std::io::{self, Read, Seek, SeekFrom};
use std::path::PathBuf;
use std::time::SystemTime;

pub struct ReopeningFile {
    path: PathBuf,
    /// The file's size and modification time, to detect a change between reads.
    state: (u64, Option<SystemTime>),
    position: u64,
}

fn state(metadata: &Metadata) -> (u64, Option<SystemTime>) {
    (metadata.len(), metadata.modified().ok())
}

impl ReopeningFile {
    pub fn new(path: PathBuf) -> io::Result<Self> {
        Ok(Self { state: state(&path.metadata()?), path, position: 0 })
    }
}

impl Read for ReopeningFile {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut file = File::open(&self.path)?;
        if state(&file.metadata()?) != self.state {
            return Err(io::Error::other("the file changed while it was being read"));
        }
        file.seek(SeekFrom::Start(self.position))?;
        let count = file.read(buffer)?;
        self.position += count as u64;
        Ok(count)
    }
}
