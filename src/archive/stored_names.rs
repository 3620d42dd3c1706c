//! The file of names: one JSON object on each line, oldest first. Lines are only ever added.

use std::io::{self, BufRead, BufReader};
use std::path::Path;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::layout::{NAMES, error_at};
use super::records;
use crate::{Name, Names};

/// The names that pulls have stored in `folder`.
///
/// # Errors
///
/// If the folder does not exist, or if the file of names cannot be read, has an invalid line or is
/// larger than 256 MiB.
pub fn names(folder: impl AsRef<Path>) -> io::Result<Names> {
    let folder = folder.as_ref();
    folder.read_dir().map_err(error_at(folder))?;
    let (path, mut names) = (folder.join(NAMES), Names::new());
    let add = |name, _: &[u8]| _ = names.add(name);
    let Some(number) = read(&path, add).map_err(error_at(&path))?.first_invalid_line else {
        return Ok(names);
    };
    let place = path.display();
    let message =
        format!("{place}:{number}: invalid name record; fix or delete this line, or pull again");
    Err(io::Error::new(io::ErrorKind::InvalidData, message))
}

/// What is wrong with the file, as the end of a sentence about it. `expected_bytes` is the size that
/// the manifest has recorded.
pub(crate) fn fault(path: &Path, expected_bytes: Option<u64>) -> io::Result<Option<String>> {
    let NamesScan { bytes, first_invalid_line } = read(path, |_, _| {})?;
    let invalid = first_invalid_line.map(|it| format!("has an invalid name record on line {it}"));
    let expected = expected_bytes.filter(|expected| bytes < *expected);
    Ok(invalid.or(expected.map(|expected| format!("has shrunk from {expected} to {bytes} bytes"))))
}

#[derive(Default)]
pub(crate) struct NamesScan {
    bytes: u64,
    first_invalid_line: Option<u64>,
}

/// Gives each valid name to `accept`, with its line. A file that does not exist has none.
pub(crate) fn read(path: &Path, mut accept: impl FnMut(Name, &[u8])) -> io::Result<NamesScan> {
    let Some(file) = records::open(path)? else { return Ok(NamesScan::default()) };
    let mut scan = NamesScan { bytes: file.limit(), first_invalid_line: None };
    for (number, line) in (1..).zip(BufReader::new(file).split(b'\n')) {
        let line = line?;
        match parse(&line) {
            Some(name) => accept(name, &line),
            None if line.trim_ascii().is_empty() => {}
            None => _ = scan.first_invalid_line.get_or_insert(number),
        }
    }
    Ok(scan)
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
pub(crate) fn push_line(out: &mut Vec<u8>, name: Name) -> io::Result<()> {
    let Name { ty, id, field, text, seen } = name;
    let seen = serde_json::to_value(seen)?;
    records::push(out, &NameRecord { field, id, name: text, seen, ty })
}
