//! Files that are replaced whole or not at all.

mod draft;
mod file;
mod target;

#[cfg(any(feature = "pull", feature = "tables"))]
pub(crate) use draft::Draft;
pub use file::OutputFile;
