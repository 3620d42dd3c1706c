//! What a path to write to really names.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

/// As many as Linux follows.
const MOST_LINKS: usize = 40;

pub enum Target {
    /// A device, a pipe or an open descriptor.
    Direct(File),
    /// A plain file, or a name that is free. It is no link.
    Replaceable(PathBuf),
}

pub fn resolve(path: &Path) -> io::Result<Target> {
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        let folder = path.parent().unwrap_or(Path::new(""));
        // A descriptor links to the file behind it, which whoever opened it may be appending to.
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
    Err(io::Error::other("its links lead in a circle"))
}

fn is_descriptor_folder(folder: &Path) -> bool {
    fs::canonicalize(folder).is_ok_and(|real| {
        real == Path::new("/dev/fd") || (real.starts_with("/proc") && real.ends_with("fd"))
    })
}

fn open_descriptor(path: &Path) -> io::Result<File> {
    // Opened anew, a standard stream would not share its position with the shell's.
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
