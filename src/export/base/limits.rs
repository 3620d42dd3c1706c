//! Bounds that keep a hostile or broken file from exhausting memory. docs/exports.md states them.

use super::error::{ErrorKind, Refusal};

pub const MIB: usize = 1 << 20;

/// Looker's own values reach 2 MB.
pub const VALUE_BYTES: usize = 16 * MIB;
/// A webhook's whole attachment is one string, so this is well above a value.
pub const ROW_BYTES: usize = 128 * MIB;
pub const COLUMNS: usize = 1000;
pub const NESTING: usize = 64;
pub const ENTRIES_PER_EVENT: usize = crate::stored::MOST_ENTRIES;
/// Leaves room for a stored event at the limit above, which has two keys an entry.
pub const KEYS_PER_VALUE: usize = 4 * ENTRIES_PER_EVENT;
pub const EVENTS_PER_ID: usize = 10_000;
/// A folder of webhooks, each with a zip of workbooks, is four.
pub const CONTAINER_DEPTH: usize = 5;
/// For all folders, archives and attachments together.
pub const MEMBERS: usize = 200_000;
pub const DEFAULT_MEMORY_BYTES: usize = 2048 * MIB;

pub fn exceeded(what: &str, limit: impl std::fmt::Display) -> Refusal {
    let cause = format!("{what} is past the limit of {limit}");
    Refusal::new(
        ErrorKind::Limit,
        cause,
        "check that this is a Looker export, and that it is not damaged",
    )
}

pub fn too_large(what: &str, limit: usize) -> Refusal {
    exceeded(what, format_args!("{} MiB", limit / MIB))
}

/// A failed allocation aborts, so this asks ahead whether the system has room.
pub fn has_room_for(bytes: usize) -> bool {
    let mut probe = Vec::<u8>::new();
    let has_room = probe.try_reserve_exact(bytes).is_ok();
    std::hint::black_box(probe);
    has_room
}
