//! Atomic file replacement: write a temporary file (a *draft*) next to the target, then rename it.

mod draft;
mod file;
mod target;

#[cfg(any(feature = "pull", feature = "tables"))]
pub(crate) use draft::Draft;
pub use file::OutputFile;

/// The compression level for archive files and other gzip output. Higher levels take about twice as
/// long to save a tenth of the size.
pub const GZIP_LEVEL: u32 = 3;
