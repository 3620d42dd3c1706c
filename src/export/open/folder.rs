//! Lists the files in a folder, at any depth, in the order of their paths.

use std::collections::HashSet;
use std::io;
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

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
    // A folder that several links lead to is listed once.
    let mut visited = HashSet::new();
    let is_visible = |path: &Path| {
        path == folder || !path.file_name().is_some_and(|name| is_hidden(&name.to_string_lossy()))
    };
    let mut entries = WalkDir::new(folder)
        .follow_links(true)
        .sort_by_file_name()
        .into_iter()
        .filter_entry(|entry| is_visible(entry.path()));
    while let Some(entry) = entries.next() {
        let entry = match entry {
            Err(error) if error.loop_ancestor().is_some() => continue,
            // An editor's lock file is a hidden link that leads nowhere.
            Err(error) if !error.path().is_none_or(is_visible) => continue,
            entry => entry.map_err(with_path)?,
        };
        let (file_type, path) = (entry.file_type(), entry.into_path());
        let label = format!("`{}`", path.strip_prefix(folder).unwrap_or(&path).display());
        if file_type.is_file() {
            let origin = origin.member(listing.files.len(), &path.display().to_string(), label);
            listing.files.push((origin, path));
        } else if !file_type.is_dir() {
            let message = format!("skipped {label}, which is not a regular file");
            notices.push(Notice::new(&origin.name, NoticeKind::Skipped, message));
        } else if visited.insert(path.canonicalize()?) {
            listing.folders.push(path);
        } else {
            entries.skip_current_dir();
        }
        limits::check_members(listing.files.len() + listing.folders.len())?;
    }
    Ok(listing)
}

/// The system's error with its path. walkdir's own message omits the cause.
pub fn with_path(error: walkdir::Error) -> io::Error {
    match error.path().zip(error.io_error()) {
        Some((path, cause)) => io::Error::new(cause.kind(), format!("{}: {cause}", path.display())),
        None => error.into(),
    }
}

/// Whether a name starts with a dot, or is a metadata file that macOS or Office creates.
pub fn is_hidden(name: &str) -> bool {
    (name.starts_with('.') && !matches!(name, "." | ".."))
        || name.starts_with("~$")
        || name == "__MACOSX"
}
