//! The unit of work.

/// A stretch of a file's text.
#[derive(Clone, Copy)]
pub struct Block<'t> {
    pub text: &'t str,
    pub is_last: bool,
}
