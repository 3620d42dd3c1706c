//! Keeps two processes from changing an archive, a cursor or a folder of tables at once.

use std::fs::{File, TryLockError};
use std::io;
use std::path::Path;

use crate::io::output::Access;

/// A locked file. The system releases the lock when the process ends, however it ends.
#[derive(Debug)]
pub struct Lock(File);

impl Lock {
    /// Creates the file with `access` if it does not exist. Returns `None` if it is locked already.
    pub fn take(path: &Path, access: Access) -> io::Result<Option<Self>> {
        let file = access.create_file(path).or_else(|error| match error.kind() {
            io::ErrorKind::AlreadyExists => File::options().read(true).write(true).open(path),
            _ => Err(error),
        })?;
        Self::of(file)
    }

    /// Returns `None` if `file` is locked already.
    pub fn of(file: File) -> io::Result<Option<Self>> {
        match file.try_lock() {
            Ok(()) => Ok(Some(Self(file))),
            Err(TryLockError::WouldBlock) => Ok(None),
            Err(TryLockError::Error(error)) => Err(error),
        }
    }
}

impl Drop for Lock {
    /// Closing the file is not enough, because a child process that another thread has just started
    /// may still hold a copy of the descriptor.
    fn drop(&mut self) {
        let _ = self.0.unlock();
    }
}
