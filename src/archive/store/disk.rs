//! The two ways in which a file changes. The simulation replaces them, to kill a pull at any write.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

use super::error::Error;
use crate::io::output::{Access, OutputFile};

/// Each change is atomic, and is on the disk before the call returns.
pub trait Disk {
    /// A file that does not exist yet gets `access`.
    fn replace(&mut self, path: &Path, bytes: &[u8], access: Access) -> Result<(), Error>;
    fn remove(&mut self, path: &Path) -> Result<(), Error>;
}

pub struct RealDisk;

impl Disk for RealDisk {
    fn replace(&mut self, path: &Path, bytes: &[u8], access: Access) -> Result<(), Error> {
        let create = Error::cannot("create a temporary file and set its mode", path);
        let mut file = OutputFile::create_with(path, access).map_err(create)?;
        file.write_all(bytes).map_err(Error::at(path))?;
        file.sync().map_err(Error::cannot("sync the file to the disk", path))?;
        file.commit().map_err(Error::cannot("rename the temporary file", path))?;
        sync_folder_of(path)
    }

    fn remove(&mut self, path: &Path) -> Result<(), Error> {
        fs::remove_file(path).map_err(Error::cannot("remove the file", path))?;
        sync_folder_of(path)
    }
}

/// Without this, a later change could survive a power cut while this one is lost. Not every system
/// can sync a folder.
fn sync_folder_of(path: &Path) -> Result<(), Error> {
    let Some(folder) = path.parent().filter(|_| cfg!(unix)) else { return Ok(()) };
    File::open(folder).and_then(|folder| folder.sync_all()).or_else(|error| match error.kind() {
        io::ErrorKind::InvalidInput | io::ErrorKind::Unsupported => Ok(()),
        _ => Err(Error::cannot("sync the folder to the disk", path)(error)),
    })
}
