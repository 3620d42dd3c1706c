//! Has shipped entries give up the Rust names that the extra file uses.
//!
//! They get a `_` at the end. No entry can have such a name of its own, so it stays theirs whatever
//! later releases add.

use crate::codegen::mistake::Mistakes;
use crate::codegen::spec::{RustName, Text};

/// The Rust names that the extra file has in one namespace.
pub struct Taken {
    derive: fn(&str) -> String,
    /// With the Looker name that has each.
    names: Vec<(String, Text)>,
}

impl Taken {
    pub fn new(derive: fn(&str) -> String) -> Self {
        Self { derive, names: Vec::new() }
    }

    pub fn keep(&mut self, name: &Text, rust: &RustName) {
        self.names.push((rust.spelled(name, self.derive), name.clone()));
    }

    /// Whether an entry of this very name is kept. A shipped one is then merged with it.
    pub fn has_namesake(&self, name: &Text) -> bool {
        self.names.iter().any(|(_, holder)| holder.value == name.value)
    }

    /// Changes the Rust name of the shipped entry `name`, if another entry has it.
    pub fn give_way(&self, name: &Text, rust: &mut RustName, mistakes: &mut Mistakes) {
        let holder = |rust: &RustName| {
            let wanted = rust.spelled(name, self.derive);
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
            rust.spelled(name, self.derive)
        );
        let fix = "if they are one thing, delete yours; if not, both work as they are";
        mistakes.warn(first_holder.span, cause, fix);
    }
}
