//! Renames shipped entries whose Rust names the extra file uses.
//!
//! A renamed entry gets a trailing `_`. Names are derived without one, except for keywords such as
//! `self`, so a later release cannot claim the new name.

use crate::codegen::mistake::Mistakes;
use crate::codegen::spec::{RustName, Text};

/// The Rust names that the extra file uses in one namespace.
pub struct TakenNames {
    derive: fn(&str) -> String,
    /// Each Rust name, with the Looker name of its entry.
    names: Vec<(String, Text)>,
}

impl TakenNames {
    pub fn new(derive: fn(&str) -> String) -> Self {
        Self { derive, names: Vec::new() }
    }

    pub fn reserve(&mut self, name: &Text, rust: &RustName) {
        self.names.push((rust.resolve(name, self.derive), name.clone()));
    }

    /// Returns whether the extra file has an entry with this Looker name. A shipped entry is then
    /// merged with it, and not renamed.
    pub fn has_looker_name(&self, name: &Text) -> bool {
        self.names.iter().any(|(_, holder)| holder.value == name.value)
    }

    /// Renames the shipped entry `name` in Rust, with a warning, if its Rust name is taken.
    pub fn give_way(&self, name: &Text, rust: &mut RustName, mistakes: &mut Mistakes) {
        let holder = |rust: &RustName| {
            let wanted = rust.resolve(name, self.derive);
            self.names.iter().find(|(taken, _)| *taken == wanted)
        };
        let Some((wanted, first_holder)) = holder(rust) else { return };
        while holder(rust).is_some() {
            rust.suffix.push('_');
        }
        let cause = format!(
            "`{}` is `{wanted}` in Rust, so the shipped `{}` becomes `{}`",
            first_holder.value,
            name.value,
            rust.resolve(name, self.derive)
        );
        let fix = "if they are the same thing, delete yours; otherwise nothing needs to change";
        mistakes.warn(first_holder.span, cause, fix);
    }
}
