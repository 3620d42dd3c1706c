//! Tells a file that has lost something from one that is only ahead of the manifest.

use std::fmt;
use std::path::{Path, PathBuf};

use jiff::Timestamp;

use super::contents::Contents;
use super::file::{Entry, Line, Reading};
use crate::printable;

/// A file that is absent, cannot be read or has lost events. It displays the file, what is wrong,
/// and the fix.
#[derive(Clone, Debug, PartialEq)]
pub struct Damage {
    path: PathBuf,
    fault: String,
    /// What the file held.
    contents: Option<Contents>,
}

pub(super) const MISSING: &str = "is missing";

impl Damage {
    pub(super) fn new(path: PathBuf, fault: String, entry: Option<&Entry>) -> Self {
        Self { path, fault, contents: entry.map(|entry| entry.contents.clone()) }
    }

    /// The file.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Whether what is lost could have held an event from `since` on and before `until`.
    pub fn touches(&self, since: Option<Timestamp>, until: Option<Timestamp>) -> bool {
        self.contents.as_ref().is_none_or(|contents| contents.touches(since, until))
    }

    /// What is wrong and the fix, without the file's name.
    pub(crate) fn message(&self) -> String {
        let fault = &self.fault;
        let Some(Contents { first, last, .. }) = &self.contents else {
            return format!("this file of the archive {fault}; pull again");
        };
        format!(
            "this file of the archive {fault}, which leaves a hole from {first} to {last}; restore \
             it from a backup, or pull again to fetch what Looker still has"
        )
    }
}

impl fmt::Display for Damage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&printable(format_args!("{}: {}", self.path.display(), self.message())))
    }
}

/// What is wrong with a file that has been read, if anything.
///
/// Release 0.2, or a pull that was killed, leaves a file with more than its entry says. A pull never
/// takes anything away.
pub fn fault(reading: &Reading, entry: Option<&Entry>) -> Option<String> {
    let loss = || {
        let entry = entry.filter(|entry| entry.seal != reading.seal)?;
        let listed = listed_part(&reading.lines, &entry.contents);
        let (had, has) = (entry.contents.events, listed.len() as u64);
        if has < had {
            return Some(format!("has lost {} of its {had} events", had - has));
        }
        let bytes: u64 = listed.iter().map(|line| line.json.len() as u64).sum();
        let has_grown = bytes > entry.contents.text_bytes || listed.len() < reading.lines.len();
        let is_only_repacked = entry.seal.trailer == reading.seal.trailer;
        let has_other_events = has == had && !has_the_same_ids(listed, &entry.contents);
        let has_changed = bytes < entry.contents.text_bytes || !(has_grown || is_only_repacked);
        (has_other_events || has_changed).then(|| "has been changed".to_owned())
    };
    reading.fault.clone().or_else(loss)
}

/// The lines up to the last event of `contents`.
pub fn listed_part<'l>(lines: &'l [Line], contents: &Contents) -> &'l [Line] {
    &lines[..lines.partition_point(|line| line.id <= contents.last.id.get())]
}

pub fn has_the_same_ids(lines: &[Line], contents: &Contents) -> bool {
    let sum = lines.iter().fold(0_u64, |sum, line| sum.wrapping_add(line.id));
    lines.len() as u64 == contents.events && sum == contents.id_sum
}
