//! Where a document's rows are, and what surrounds them.

pub mod envelope;
pub mod failure;
pub mod header;
