//! The two ways in which a file changes. A simulation puts its own in their place.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

use crate::output::OutputFile;

/// Each change is whole or not at all, and is on the disk before the next begins.
pub trait Disk {
    fn replace(&mut self, path: &Path, bytes: &[u8]) -> io::Result<()>;
    fn remove(&mut self, path: &Path) -> io::Result<()>;
}

pub struct RealDisk;

impl Disk for RealDisk {
    fn replace(&mut self, path: &Path, bytes: &[u8]) -> io::Result<()> {
        let mut file = OutputFile::create(path)?;
        file.write_all(bytes)?;
        file.sync()?;
        file.commit()?;
        sync_folder_of(path)
    }

    fn remove(&mut self, path: &Path) -> io::Result<()> {
        fs::remove_file(path)?;
        sync_folder_of(path)
    }
}

/// Or a later file could outlive this one in a power cut. Not every system can sync a folder.
fn sync_folder_of(path: &Path) -> io::Result<()> {
    let Some(folder) = path.parent().filter(|_| cfg!(unix)) else { return Ok(()) };
    File::open(folder)?.sync_all().or_else(|error| match error.kind() {
        io::ErrorKind::InvalidInput | io::ErrorKind::Unsupported => Ok(()),
        _ => Err(error),
    })
}
