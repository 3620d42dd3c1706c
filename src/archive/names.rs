//! The file of names: one JSON object a line, oldest first. Lines are only ever added.

use std::path::Path;
use std::{fs, io};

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

fn parse(line: &[u8]) -> Option<Name> {
    let object: Value = serde_json::from_slice(line).ok()?;
    let text = |key: &str| object[key].as_str().map(str::to_owned);
    Some(Name {
        ty: text("type")?,
        id: text("id")?,
        field: text("field")?,
        text: text("name")?,
        seen: text("seen").and_then(|seen| seen.parse().ok()),
    })
}

#[cfg(feature = "pull")]
pub(super) fn line(Name { ty, id, field, text, seen }: &Name) -> String {
    let object =
        serde_json::json!({"type": ty, "id": id, "field": field, "name": text, "seen": seen});
    format!("{object}\n")
}
