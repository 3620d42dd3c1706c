//! The file of names: one JSON object on each line, oldest first. Lines are only ever added.

use std::path::Path;
use std::{fs, io};

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::layout::NAMES;
use crate::{Name, Names};

/// The names that pulls have stored in `folder`. There are none unless a pull was asked for names.
///
/// # Errors
///
/// If the folder does not exist, or if the file of names cannot be read or has an invalid line.
pub fn names(folder: impl AsRef<Path>) -> io::Result<Names> {
    let at = |path: &Path, error: io::Error| {
        io::Error::new(error.kind(), format!("{}: {error}", path.display()))
    };
    let folder = folder.as_ref();
    fs::read_dir(folder).map_err(|error| at(folder, error))?;
    let path = folder.join(NAMES);
    let bytes = read(&path).map_err(|error| at(&path, error))?;
    let mut names = Names::new();
    for (number, name) in lines(&bytes) {
        let Some(name) = name else {
            let place = path.display();
            let message = format!(
                "{place}:{number}: invalid name record; fix or delete this line, or pull again"
            );
            return Err(io::Error::new(io::ErrorKind::InvalidData, message));
        };
        names.add(name);
    }
    Ok(names)
}

/// What is wrong with the file, as the end of a sentence about it. `expected_bytes` is the size that
/// the manifest has recorded.
pub(super) fn fault(bytes: &[u8], expected_bytes: Option<u64>) -> Option<String> {
    if let Some((number, _)) = lines(bytes).find(|(_, name)| name.is_none()) {
        return Some(format!("has an invalid name record on line {number}"));
    }
    let expected = expected_bytes.filter(|expected| (bytes.len() as u64) < *expected)?;
    Some(format!("has shrunk from {expected} to {} bytes", bytes.len()))
}

#[cfg(feature = "pull")]
pub(super) fn valid_lines(bytes: &[u8]) -> Vec<u8> {
    let valid = bytes.split(|byte| *byte == b'\n').filter(|line| parse(line).is_some());
    valid.flat_map(|line| [line, b"\n"]).flatten().copied().collect()
}

/// A file that does not exist reads as empty.
pub(super) fn read(path: &Path) -> io::Result<Vec<u8>> {
    match fs::read(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(Vec::new()),
        outcome => outcome,
    }
}

/// The number of each line that is not blank, and its name unless the line is invalid.
pub(super) fn lines(bytes: &[u8]) -> impl Iterator<Item = (usize, Option<Name>)> {
    let numbered = (1..).zip(bytes.split(|byte| *byte == b'\n'));
    numbered.filter(|(_, line)| !line.trim_ascii().is_empty()).map(|(at, line)| (at, parse(line)))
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
pub(super) fn push_line(out: &mut Vec<u8>, name: Name) -> io::Result<()> {
    let Name { ty, id, field, text, seen } = name;
    let seen = serde_json::to_value(seen)?;
    serde_json::to_writer(&mut *out, &NameRecord { field, id, name: text, seen, ty })?;
    out.push(b'\n');
    Ok(())
}
