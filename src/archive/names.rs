//! The file of names: one JSON object a line, oldest first. Lines are only ever added.

use std::path::Path;
use std::{fs, io};

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::layout::NAMES;
use crate::{Name, Names};

/// The names that pulls have kept in `folder`. There are none unless one was asked for them.
///
/// # Errors
///
/// If their file may not be read, or has a line that is no name.
pub fn names(folder: impl AsRef<Path>) -> io::Result<Names> {
    let path = folder.as_ref().join(NAMES);
    let in_file = |kind, cause: String| io::Error::new(kind, format!("{}{cause}", path.display()));
    let bytes = read(&path).map_err(|error| in_file(error.kind(), format!(": {error}")))?;
    let mut names = Names::new();
    for (number, name) in lines(&bytes) {
        let damaged = || format!(":{number}: this line is no name; mend or remove it");
        names.add(name.ok_or_else(|| in_file(io::ErrorKind::InvalidData, damaged()))?);
    }
    Ok(names)
}

pub(super) fn read(path: &Path) -> io::Result<Vec<u8>> {
    match fs::read(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(Vec::new()),
        outcome => outcome,
    }
}

/// The number of each line that is not blank, and its name unless it is damaged.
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
