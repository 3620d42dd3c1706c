//! One module for each command, with its flags. Their doc comments are the `--help`.

pub mod check;
pub mod convert;
pub mod explain;
pub mod log;
pub mod pull;
pub mod sql;
pub mod suggest;
pub mod summary;
pub mod tables;
