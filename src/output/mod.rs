//! Files that are replaced whole or not at all.

mod draft;
mod file;
mod target;

#[cfg(any(feature = "pull", feature = "tables"))]
pub(crate) use draft::Draft;
pub use file::OutputFile;

/// The level at which the archive's files, and any others in gzip, are compressed. Higher levels
/// take twice the time for a tenth less.
pub const GZIP_LEVEL: u32 = 3;
