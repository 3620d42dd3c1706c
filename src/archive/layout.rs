//! What the things in the folder are called.
//!
//! Each file of events owns the IDs from the one in its name up to the next file's. All else is
//! hidden, so that release 0.2 and every warehouse pass it over.

const PREFIX: &str = "events-";
pub const SUFFIX: &str = ".jsonl.gz";
/// As many as the largest ID has, so that names sort as their IDs do.
const DIGITS: usize = 20;

pub const MANIFEST: &str = ".manifest";
pub const NAMES: &str = ".names";
/// A folder. No name in it ends in [`SUFFIX`], or a pattern for all subfolders would find it.
pub const SET_ASIDE: &str = ".set-aside";

/// The name of the file for the IDs from `start` on.
pub fn name(start: u64) -> String {
    format!("{PREFIX}{start:0DIGITS$}{SUFFIX}")
}

pub fn start(name: &str) -> Option<u64> {
    start_of_any_form(name).filter(|start| self::name(*start) == name)
}

/// The same for a file that someone has unpacked or renamed, too.
pub fn start_of_any_form(name: &str) -> Option<u64> {
    let digits = name.strip_prefix(PREFIX)?.get(..DIGITS)?;
    digits.parse().ok().filter(|_| digits.bytes().all(|byte| byte.is_ascii_digit()))
}
