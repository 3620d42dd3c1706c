//! The names of the files in the folder.
//!
//! Each file of events owns the IDs from the number in its name up to the next file's. Everything
//! else is hidden, so that warehouses ignore it.

use std::collections::BTreeSet;
use std::io;
use std::ops::RangeInclusive;
use std::path::Path;

const PREFIX: &str = "events-";
pub const SUFFIX: &str = ".jsonl.gz";
/// The length of the largest ID, so that names sort in the order of their IDs.
const DIGITS: usize = 20;

pub const MANIFEST: &str = ".manifest";
pub const NAMES: &str = ".names";
/// A folder. No name in it ends in [`SUFFIX`], or a recursive pattern would match it.
pub const SET_ASIDE: &str = ".set-aside";

/// The name of the file for the IDs from `start` on.
pub fn name(start: u64) -> String {
    format!("{PREFIX}{start:0DIGITS$}{SUFFIX}")
}

/// The inverse of [`name`].
pub fn start(name: &str) -> Option<u64> {
    start_within(name).filter(|start| self::name(*start) == name)
}

/// Like [`start`], but also for a copy whose name has a prefix or another ending.
pub fn start_within(name: &str) -> Option<u64> {
    let digits = name.rsplit_once(PREFIX)?.1.get(..DIGITS)?;
    digits.parse().ok().filter(|_| digits.bytes().all(|byte| byte.is_ascii_digit()))
}

/// The IDs that the file at `start` owns, among the files at `starts`.
pub fn owned_ids(starts: &BTreeSet<u64>, start: u64) -> RangeInclusive<u64> {
    let next = starts.range(start..).find(|next| **next > start);
    start..=next.map_or(u64::MAX, |next| next - 1)
}

/// Adds a file's path to an error about it.
pub fn error_at(path: &Path) -> impl Fn(io::Error) -> io::Error {
    move |error| io::Error::new(error.kind(), format!("{}: {error}", path.display()))
}
