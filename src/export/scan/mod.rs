//! Text -> cells. It knows nothing of wrappers, or of what a column means.

mod block;
pub mod json;
pub mod table;

pub use block::Block;
