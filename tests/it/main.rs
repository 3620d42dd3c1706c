//! All integration tests, with a module per subject.

#[path = "../../codegen/mod.rs"]
mod codegen;

#[cfg(feature = "pull")]
#[path = "../stand_in/mod.rs"]
mod stand_in;
mod support;

// The catalogue and the generator.
mod catalogue;
mod collisions;
mod dependents;
mod editor_schema;
mod layout;
mod lints;
mod mistakes;
mod released;
mod typos;

// The types.
mod events;
mod findings;
mod sentences;
mod serde_parts;
mod spellings;
mod stored;
mod subjects;
mod traits;

// Exports.
#[cfg(feature = "export")]
mod export;

#[cfg(feature = "pull")]
mod pull;

#[cfg(feature = "query")]
mod filters;

#[cfg(feature = "pull")]
mod queries;

#[cfg(all(feature = "pull", feature = "query"))]
mod skipping;

#[cfg(feature = "tables")]
mod tables;

#[cfg(feature = "cli")]
mod cli;
#[cfg(feature = "cli")]
mod one_source;
