//! Files of JSON Lines that are read whole: the manifest, the names and a cursor.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::file::checksum;
use crate::io::limits::MIB;

/// Enough for the names of a million users, or the manifest of 50,000 files.
const MOST_BYTES: usize = 256 * MIB;

/// Returns `None` if the file does not exist.
pub fn open(path: &Path) -> io::Result<Option<io::Take<File>>> {
    let file = match File::open(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
        file => file?,
    };
    let bytes = file.metadata()?.len();
    check_size(bytes)?;
    Ok(Some(file.take(bytes)))
}

/// Returns `None` if the file does not exist.
pub fn read(path: &Path) -> io::Result<Option<Vec<u8>>> {
    let Some(mut file) = open(path)? else { return Ok(None) };
    let mut bytes = Vec::with_capacity(file.limit() as usize);
    file.read_to_end(&mut bytes)?;
    Ok(Some(bytes))
}

/// Writers check this too, so that they never leave a file that cannot be read.
pub fn check_size(bytes: u64) -> io::Result<()> {
    if bytes > MOST_BYTES as u64 {
        let cause = format!(
            "the file exceeds the limit of {} MiB; if it is damaged, restore or delete it",
            MOST_BYTES / MIB
        );
        return Err(io::Error::other(cause));
    }
    Ok(())
}

pub fn push(text: &mut Vec<u8>, record: &impl Serialize) -> io::Result<()> {
    serde_json::to_writer(&mut *text, record)?;
    text.push(b'\n');
    check_size(text.len() as u64)
}

#[derive(Deserialize, Serialize)]
struct LastLine {
    checksum: u32,
}

/// Ends `text` with a line that holds its checksum.
pub fn push_checksum(text: &mut Vec<u8>) -> io::Result<()> {
    let last_line = LastLine { checksum: checksum(text) };
    push(text, &last_line)
}

/// The lines before the checksum, or `None` if that is absent or wrong.
pub fn checked_lines(text: &[u8]) -> Option<impl Iterator<Item = &[u8]>> {
    let last_break = memchr::memrchr(b'\n', text.trim_ascii_end())?;
    let (body, last_line) = text.split_at(last_break + 1);
    let expected = serde_json::from_slice::<LastLine>(last_line).ok()?.checksum;
    (expected == checksum(body)).then(|| body.split_inclusive(|byte| *byte == b'\n'))
}
