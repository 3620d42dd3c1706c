//! The file of names: one JSON object on each line, oldest first. Lines are only ever added.

use std::io::{self, BufRead, BufReader};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::damage::Damage;
use super::layout::{NAMES, error_at};
use super::manifest::{self, Manifest};
use super::records;
use crate::{Name, Names};

/// The names that pulls have stored in `folder`.
///
/// # Errors
///
/// If the folder does not exist, or if the file of names cannot be read, has an invalid line, is
/// smaller than the last pull left it, or is larger than 256 MiB.
pub fn names(folder: impl AsRef<Path>) -> io::Result<Names> {
    let folder = folder.as_ref();
    folder.read_dir().map_err(error_at(folder))?;
    let (path, mut names) = (folder.join(NAMES), Names::new());
    let add = |name, _: &[u8]| _ = names.add(name);
    match read(&path, manifest::load(folder)?.valid(), add).map_err(error_at(&path))? {
        Some(fault) => {
            Err(io::Error::new(io::ErrorKind::InvalidData, damage(path, &fault).to_string()))
        }
        None => Ok(names),
    }
}

pub(super) fn damage(path: PathBuf, fault: &str) -> Damage {
    let fix = "restore it from a backup, or pull again to repair it";
    Damage::new(path, format!("{fault}, so names may be missing; {fix}"))
}

/// Gives each valid name to `accept`, with its line. A file that does not exist has none.
///
/// Returns what is wrong with the file, as the end of a sentence about it.
pub fn read(
    path: &Path,
    manifest: Option<&Manifest>,
    mut accept: impl FnMut(Name, &[u8]),
) -> io::Result<Option<String>> {
    let (file, mut fault) = (records::open(path)?, None);
    let bytes = file.as_ref().map_or(0, io::Take::limit);
    let lines = file.into_iter().flat_map(|file| BufReader::new(file).split(b'\n'));
    for (number, line) in (1_u64..).zip(lines) {
        let line = line?;
        if let Some(name) = parse(&line) {
            accept(name, &line);
        } else if !line.trim_ascii().is_empty() {
            fault.get_or_insert_with(|| format!("has an invalid name record on line {number}"));
        }
    }
    let expected = manifest.and_then(|it| it.names_bytes).filter(|expected| bytes < *expected);
    Ok(fault.or(expected.map(|expected| format!("has shrunk from {expected} to {bytes} bytes"))))
}

/// One line of the file. The fields are in the order in which they are written.
#[derive(Deserialize, Serialize)]
struct NameRecord {
    field: String,
    id: String,
    name: String,
    /// Any JSON, because a name is still usable if its time is not.
    #[serde(default)]
    seen: Value,
    #[serde(rename = "type")]
    ty: String,
}

fn parse(line: &[u8]) -> Option<Name> {
    let NameRecord { field, id, name, seen, ty } = serde_json::from_slice(line).ok()?;
    let seen = seen.as_str().and_then(|seen| seen.parse().ok());
    Some(Name { ty, id, field, text: name, seen })
}

#[cfg(feature = "pull")]
pub fn push_line(out: &mut Vec<u8>, name: Name) -> io::Result<()> {
    let Name { ty, id, field, text, seen } = name;
    let seen = serde_json::to_value(seen)?;
    records::push(out, &NameRecord { field, id, name: text, seen, ty })
}
