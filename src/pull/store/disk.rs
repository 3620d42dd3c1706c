//! The two ways in which a file changes. The simulation replaces them, to kill a pull at any write.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

use super::error::FailedOperation;
use crate::io::output::{Access, OutputFile};

/// Each change is atomic, and is on the disk before the call returns.
pub trait Disk {
    /// A file that does not exist yet gets `access`.
    fn replace(&mut self, path: &Path, bytes: &[u8], access: Access) -> io::Result<()>;
    fn remove(&mut self, path: &Path) -> io::Result<()>;
}

pub struct RealDisk;

impl Disk for RealDisk {
    fn replace(&mut self, path: &Path, bytes: &[u8], access: Access) -> io::Result<()> {
        let create = FailedOperation::named("create a temporary file and set its mode");
        let mut file = OutputFile::create_with(path, access).map_err(create)?;
        file.write_all(bytes)?;
        file.sync().map_err(FailedOperation::named("sync the file to the disk"))?;
        file.commit().map_err(FailedOperation::named("rename the temporary file"))?;
        sync_folder_of(path)
    }

    fn remove(&mut self, path: &Path) -> io::Result<()> {
        fs::remove_file(path).map_err(FailedOperation::named("remove the file"))?;
        sync_folder_of(path)
    }
}

/// Without this, a later change could survive a power cut while this one is lost. Not every system
/// can sync a folder.
fn sync_folder_of(path: &Path) -> io::Result<()> {
    let Some(folder) = path.parent().filter(|_| cfg!(unix)) else { return Ok(()) };
    File::open(folder)?.sync_all().or_else(|error| match error.kind() {
        io::ErrorKind::InvalidInput | io::ErrorKind::Unsupported => Ok(()),
        _ => Err(FailedOperation::named("sync the folder to the disk")(error)),
    })
}
