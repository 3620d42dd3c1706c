//! Limits that keep a malicious or damaged file from exhausting memory. docs/exports.md lists them.

use super::error::{ErrorKind, Refusal};

pub const MIB: usize = 1 << 20;

/// Looker's own values reach 2 MB.
pub const VALUE_BYTES: usize = 16 * MIB;
/// A webhook's whole attachment is one string, so this is well above a value.
pub const ROW_BYTES: usize = 128 * MIB;
pub const COLUMNS: usize = 1000;
pub const NESTING: usize = 64;
pub const ENTRIES_PER_EVENT: usize = crate::schema::stored::MAX_ENTRIES;
/// Enough for a stored event with [`ENTRIES_PER_EVENT`] entries, each of which has two keys.
pub const KEYS_PER_VALUE: usize = 4 * ENTRIES_PER_EVENT;
pub const EVENTS_PER_ID: usize = 10_000;
/// The deepest realistic case has four levels: a folder of webhooks, each with a zip of workbooks.
pub const CONTAINER_DEPTH: usize = 5;
/// The total for all folders, zips and attachments.
const MEMBERS: usize = 200_000;
pub const DEFAULT_MEMORY_BYTES: usize = 2048 * MIB;

#[cold]
pub fn exceeded(what: &str, limit: impl std::fmt::Display) -> Refusal {
    let cause = format!("{what} exceeds the limit of {limit}");
    Refusal::new(
        ErrorKind::Limit,
        cause,
        "check that this is a Looker export, and that it is not damaged",
    )
}

#[inline]
fn check(what: &str, count: usize, limit: usize) -> Result<(), Refusal> {
    if count > limit { Err(exceeded(what, limit)) } else { Ok(()) }
}

pub fn check_members(count: usize) -> Result<(), Refusal> {
    check("the number of files", count, MEMBERS)
}

#[inline]
pub fn check_nesting(depth: usize) -> Result<(), Refusal> {
    check("the nesting of JSON", depth, NESTING)
}

#[inline]
pub fn check_keys(count: usize) -> Result<(), Refusal> {
    check("the number of keys in a value", count, KEYS_PER_VALUE)
}

pub fn too_many_columns() -> Refusal {
    exceeded("the number of columns", COLUMNS)
}

pub fn too_large(what: &str, limit: usize) -> Refusal {
    exceeded(what, format_args!("{} MiB", limit / MIB))
}

/// Whether `bytes` can be allocated now. A failed allocation aborts the process, so call this
/// before a large one.
pub fn has_room_for(bytes: usize) -> bool {
    let mut probe = Vec::<u8>::new();
    let has_room = probe.try_reserve_exact(bytes).is_ok();
    std::hint::black_box(probe);
    has_room
}
