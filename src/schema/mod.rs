//! The schema crate: everything that the generated code needs. It uses nothing else in `src/`.

pub(crate) mod advice;
pub mod catalogue;
pub(crate) mod event;
pub(crate) mod macros;
pub(crate) mod shared;
pub(crate) mod stored;
pub(crate) mod text;
pub(crate) mod validate;
pub(crate) mod value;
