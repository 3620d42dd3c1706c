//! Resolves an output path, and decides whether it can be replaced or must be written directly.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

/// The same limit as Linux.
const MAX_SYMLINKS: usize = 40;

pub enum Target {
    /// A device, a pipe or an open descriptor.
    Direct(File),
    /// A regular file or a path that does not exist yet. Never a symbolic link.
    Replaceable(PathBuf),
}

pub fn resolve(path: &Path) -> io::Result<Target> {
    let mut path = path.to_owned();
    for _ in 0..MAX_SYMLINKS {
        let folder = path.parent().unwrap_or(Path::new(""));
        // `/dev/fd/N` is a link to the open file. Following it would replace a file that the shell
        // may have opened for appending.
        if is_descriptor_folder(folder) {
            return open_descriptor(&path).map(Target::Direct);
        }
        match fs::symlink_metadata(&path) {
            Ok(found) if found.is_symlink() => path = folder.join(fs::read_link(&path)?),
            Ok(found) if !found.is_file() => {
                return File::options().write(true).open(path).map(Target::Direct);
            }
            _ => return Ok(Target::Replaceable(path)),
        }
    }
    Err(io::Error::other("too many levels of symbolic links"))
}

fn is_descriptor_folder(folder: &Path) -> bool {
    fs::canonicalize(folder).is_ok_and(|real| {
        real == Path::new("/dev/fd") || (real.starts_with("/proc") && real.ends_with("fd"))
    })
}

fn open_descriptor(path: &Path) -> io::Result<File> {
    // Duplicate a standard stream, because reopening it would not share the shell's file offset.
    #[cfg(unix)]
    {
        use std::os::fd::AsFd;
        if path.ends_with("1") {
            return io::stdout().as_fd().try_clone_to_owned().map(File::from);
        } else if path.ends_with("2") {
            return io::stderr().as_fd().try_clone_to_owned().map(File::from);
        }
    }
    File::options().append(true).open(path)
}
