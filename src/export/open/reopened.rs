//! A file that is open only while it is read from. Sorted files are read side by side, and there may
//! be more of them than a process may have open.

use std::fs::{File, Metadata};
use std::io::{self, Read, Seek, SeekFrom};
use std::path::PathBuf;
use std::time::SystemTime;

pub struct Reopened {
    path: PathBuf,
    state: (u64, Option<SystemTime>),
    position: u64,
}

fn state(metadata: &Metadata) -> (u64, Option<SystemTime>) {
    (metadata.len(), metadata.modified().ok())
}

impl Reopened {
    pub fn new(path: PathBuf) -> io::Result<Self> {
        Ok(Self { state: state(&path.metadata()?), path, position: 0 })
    }
}

impl Read for Reopened {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut file = File::open(&self.path)?;
        if state(&file.metadata()?) != self.state {
            return Err(io::Error::other("it has changed while it was read"));
        }
        file.seek(SeekFrom::Start(self.position))?;
        let count = file.read(buffer)?;
        self.position += count as u64;
        Ok(count)
    }
}
