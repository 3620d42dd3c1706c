//! A folder -> the files in it, at any depth, in the order of their paths.

use std::collections::HashSet;
use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use super::input::{Content, Input, Origin};
use crate::archive::{Archive, layout};
use crate::export::base::{Notice, NoticeKind, Refusal, limits};

pub fn members(
    folder: &Path,
    origin: &Origin,
    notices: &mut Vec<Notice>,
) -> Result<Vec<Input<'static>>, Refusal> {
    let mut members = Vec::new();
    let mut waiting = vec![folder.to_owned()];
    // Links can lead back to a folder that has been listed.
    let mut listed = HashSet::new();
    while let Some(path) = waiting.pop() {
        let label = format!("`{}`", path.strip_prefix(folder).unwrap_or(&path).display());
        let in_folder =
            |error: io::Error| io::Error::new(error.kind(), format!("{}: {error}", path.display()));
        let metadata = fs::metadata(&path).map_err(in_folder)?;
        if metadata.is_file() {
            let origin = origin.member(members.len(), &path.display().to_string(), label);
            members.push(Input { origin, content: Content::Path(path) });
        } else if !metadata.is_dir() {
            notices.push(Notice::new(
                &origin.name,
                NoticeKind::Skipped,
                format!("skipped {label}, which is no plain file"),
            ));
        } else if listed.insert(fs::canonicalize(&path).map_err(in_folder)?) {
            if path.join(layout::MANIFEST).exists() {
                notices.extend(losses(&Archive::open(&path)?, &path));
            }
            waiting.extend(visible_entries(&path).map_err(in_folder)?.into_iter().rev());
        }
        if members.len() + waiting.len() > limits::MEMBERS {
            return Err(limits::exceeded("the number of files", limits::MEMBERS));
        }
    }
    Ok(members)
}

/// What an archive lacks.
fn losses(archive: &Archive, folder: &Path) -> Vec<Notice> {
    let notice =
        |path: &Path, kind, message| Notice::new(&path.display().to_string().into(), kind, message);
    let holes = archive.holes().iter();
    let holes = holes
        .map(|hole| notice(folder, NoticeKind::Hole, format!("the archive has a hole: {hole}")));
    let damage =
        archive.damage().map(|it| notice(it.path(), NoticeKind::DamagedFile, it.message()));
    holes.chain(damage).collect()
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
