//! Lists the files in a folder, at any depth, in the order of their paths.

use std::collections::HashSet;
use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use super::input::Origin;
use crate::io::{Notice, NoticeKind, Refusal, limits};

/// Everything below a folder that is not hidden.
#[derive(Default)]
pub struct Listing {
    pub files: Vec<(Origin, PathBuf)>,
    /// The folder itself, and each folder below it.
    pub folders: Vec<PathBuf>,
}

pub fn list(folder: &Path, origin: &Origin, notices: &mut Vec<Notice>) -> Result<Listing, Refusal> {
    let mut listing = Listing::default();
    let mut waiting = vec![folder.to_owned()];
    // A symbolic link can lead back to a folder that has already been listed.
    let mut visited = HashSet::new();
    while let Some(path) = waiting.pop() {
        let label = format!("`{}`", path.strip_prefix(folder).unwrap_or(&path).display());
        let with_path =
            |error: io::Error| io::Error::new(error.kind(), format!("{}: {error}", path.display()));
        let metadata = fs::metadata(&path).map_err(with_path)?;
        if metadata.is_file() {
            let origin = origin.member(listing.files.len(), &path.display().to_string(), label);
            listing.files.push((origin, path));
        } else if !metadata.is_dir() {
            let message = format!("skipped {label}, which is not a regular file");
            notices.push(Notice::new(&origin.name, NoticeKind::Skipped, message));
        } else if visited.insert(fs::canonicalize(&path).map_err(with_path)?) {
            waiting.extend(visible_entries(&path).map_err(with_path)?.into_iter().rev());
            listing.folders.push(path);
        }
        if listing.files.len() + waiting.len() > limits::MEMBERS {
            return Err(limits::exceeded("the number of files", limits::MEMBERS));
        }
    }
    Ok(listing)
}

fn visible_entries(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut paths = Vec::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        if !is_hidden(&entry.file_name().to_string_lossy()) {
            paths.push(entry.path());
        }
    }
    paths.sort();
    Ok(paths)
}

/// Whether a name starts with a dot, or is a metadata file that macOS or Office creates.
pub fn is_hidden(name: &str) -> bool {
    (name.starts_with('.') && !matches!(name, "." | ".."))
        || name.starts_with("~$")
        || name == "__MACOSX"
}
