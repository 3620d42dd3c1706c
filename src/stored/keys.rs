//! The keys of a stored event that follow its common attributes.

pub(crate) const ATTRIBUTES: &str = "attributes";
pub(crate) const EXTRA: &str = "extra";
pub(crate) const CONTEXT: &str = "context";
