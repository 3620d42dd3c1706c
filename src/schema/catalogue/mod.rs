//! The catalogue's description of each attribute and type.
//!
//! Start from an [`EventKind`](crate::EventKind), or from [`common`].
//!
//! ```
//! # use looker_events::EventKind;
//! let kind: EventKind = "login".parse()?;
//! for attribute in kind.attributes() {
//!     println!("{}: {}. {}", attribute.name(), attribute.ty(), attribute.doc());
//! }
//! # Ok::<(), looker_events::ParseError>(())
//! ```

mod attribute;
mod kind;
pub(crate) mod template;
mod types;

pub(crate) use attribute::Constraint;
pub use attribute::{Attribute, Rule};
pub(crate) use kind::{EventInfo, Reference, TopicInfo};
pub use types::{ListedValue, NameSource, NamedType, Sensitivity, Type};

use crate::generated::{COMMON, TYPES};

/// Returns the attributes that every event has.
pub fn common() -> &'static [Attribute] {
    &COMMON
}

/// Returns every type that has [names](NamedType::names), with their source.
pub(crate) fn name_sources() -> impl Iterator<Item = (&'static NamedType, &'static NameSource)> {
    TYPES.iter().filter_map(|ty| Some((ty, ty.names?)))
}

// Positions in `common()`, which the code generator guarantees.
pub(crate) const ID: usize = 0;
pub(crate) const NAME: usize = 1;

#[cfg(any(feature = "export", feature = "query"))]
pub(crate) const CREATED: usize = position_of("created");
pub(crate) const USER: usize = position_of("user_id");
pub(crate) const SUDO_USER: usize = position_of("sudo_user_id");

/// Returns the position of a common attribute. The code generator checks that it exists.
const fn position_of(name: &str) -> usize {
    let mut position = 0;
    while !COMMON[position].name.as_bytes().eq_ignore_ascii_case(name.as_bytes()) {
        position += 1;
    }
    position
}
