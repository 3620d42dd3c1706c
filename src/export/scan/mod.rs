//! Splits text into cells. This stage handles only syntax: it does not know where a document's rows
//! are, or what a column means.

pub mod table;

/// A contiguous piece of a document, which is the unit of parallel work. It may end in the middle
/// of a row.
#[derive(Clone, Copy)]
pub struct Block<'t> {
    pub text: &'t str,
    /// Whether the document ends here. If not, an incomplete row may continue in the next block.
    pub is_last: bool,
}
