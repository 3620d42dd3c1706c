//! All integration tests, with a module per subject.

#[path = "../../codegen/mod.rs"]
mod codegen;

mod support;

// The catalogue and the generator.
mod catalogue;
mod dependents;
mod editor_schema;
mod mistakes;
mod released;

// The types.
mod events;
mod findings;
mod spellings;
mod stored;

// Exports.
#[cfg(feature = "export")]
mod export;

#[cfg(feature = "cli")]
mod cli;
