//! Rules that the build script and the library must agree on. `codegen/` includes these files too,
//! so they import only each other.

pub mod invisible;
#[cfg(feature = "spec")]
#[expect(dead_code, reason = "a draft names no types")]
pub mod naming;
pub mod pattern;
pub mod says;
pub mod secret_names;
pub mod spelling;
