//! A folder -> the files in it, at any depth, in the order of their paths.

use std::collections::{HashMap, HashSet};
use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use super::input::{Content, Input, Origin};
use crate::archive::{Archive, EventFile, Scope, file};
use crate::export::base::sieve::Period;
use crate::export::base::{Notice, NoticeKind, Refusal, limits};

pub fn members(
    folder: &Path,
    origin: &Origin,
    period: Period,
    notices: &mut Vec<Notice>,
) -> Result<Vec<Input<'static>>, Refusal> {
    let mut members = Vec::new();
    let mut waiting = vec![folder.to_owned()];
    // Links can lead back to a folder that has been listed.
    let mut listed = HashSet::new();
    let mut archived = HashMap::new();
    while let Some(path) = waiting.pop() {
        let label = format!("`{}`", path.strip_prefix(folder).unwrap_or(&path).display());
        let in_folder =
            |error: io::Error| io::Error::new(error.kind(), format!("{}: {error}", path.display()));
        let metadata = fs::metadata(&path).map_err(in_folder)?;
        if metadata.is_file() {
            let origin = origin.member(members.len(), &path.display().to_string(), label);
            let content = archived.remove(&path).map_or(Content::Path(path), Content::Archived);
            members.push(Input { origin, content });
        } else if !metadata.is_dir() {
            notices.push(Notice::new(
                &origin.name,
                NoticeKind::Skipped,
                format!("skipped {label}, which is no plain file"),
            ));
        } else if listed.insert(fs::canonicalize(&path).map_err(in_folder)?) {
            let archive = Archive::open(&path).map_err(in_folder)?;
            notices.extend(archive.notices(
                &path,
                Scope { since: period.0, until: period.1, reads_attributes: false },
            ));
            let files = archive.into_files().into_iter().filter(is_in_its_place);
            archived.extend(files.map(|file| (file.path.clone(), Box::new(file))));
            waiting.extend(visible_entries(&path).map_err(in_folder)?.into_iter().rev());
        }
        if members.len() + waiting.len() > limits::MEMBERS {
            return Err(limits::exceeded("the number of files", limits::MEMBERS));
        }
    }
    Ok(members)
}

/// A file that no manifest vouches for may be a copy, or anything else under such a name. It is then
/// read like any export.
fn is_in_its_place(file: &EventFile) -> bool {
    file.contents.is_some() || file::first_id(&file.path).is_some_and(|id| file.ids.contains(&id))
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

/// Names that start with a dot, and what macOS and Office leave beside a file.
pub fn is_hidden(name: &str) -> bool {
    (name.starts_with('.') && !matches!(name, "." | ".."))
        || name.starts_with("~$")
        || name == "__MACOSX"
}
