//! YAML tree -> spec. Reports unknown keys, repeated keys and values of the wrong shape, and
//! carries on.

mod entries;
pub mod keys;
mod misplaced;
mod record;
mod unknown_keys;

pub use entries::load;
