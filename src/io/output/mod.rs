//! Atomic file replacement: write a temporary file (a *draft*) next to the target, then rename it.

#[cfg_attr(
    not(any(feature = "pull", feature = "tables")),
    allow(dead_code, reason = "only archives and tables are folders")
)]
mod access;
mod draft;
mod file;
mod target;

pub(crate) use access::Access;
pub use file::OutputFile;
#[cfg(any(feature = "pull", feature = "tables"))]
pub(crate) use {access::create_private_folder, draft::Draft};

/// The compression level for archive files and other gzip output. Higher levels take about twice as
/// long to save a tenth of the size.
pub const GZIP_LEVEL: u32 = 3;
