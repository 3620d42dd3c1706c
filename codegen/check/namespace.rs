//! Gives each entry a valid, unique Rust name.

use std::collections::HashMap;

use crate::codegen::mistake::Mistakes;
use crate::codegen::naming;
use crate::codegen::spec::{RustName, Text};

pub struct Namespace {
    derive: fn(&str) -> String,
    /// Corrects a name that the editor chose. A valid name stays as it is.
    correct: fn(&str) -> String,
    reserved: &'static [&'static str],
    fix: &'static str,
    /// Maps each Rust name to the Looker name that claimed it.
    taken: HashMap<String, String>,
}

impl Namespace {
    fn new(derive: fn(&str) -> String, reserved: &'static [&str], fix: &'static str) -> Self {
        Self { derive, correct: derive, reserved, fix, taken: HashMap::new() }
    }

    pub fn types(reserved: &'static [&str]) -> Self {
        let fix = "give it another Rust name with `rust: OtherName`";
        Self { correct: naming::named_type, ..Self::new(naming::type_name, reserved, fix) }
    }

    pub fn named_types(reserved: &'static [&str]) -> Self {
        Self { derive: naming::named_type, ..Self::types(reserved) }.without_rust_key()
    }

    pub fn fields(reserved: &'static [&str]) -> Self {
        Self::new(naming::field_name, reserved, "give it another Rust name with `rust: other_name`")
    }

    pub fn variants() -> Self {
        let fix = "write the value as `{name: value, rust: OtherName}`";
        Self { fix, ..Self::types(&["Other"]) }
    }

    pub fn constants() -> Self {
        let fix = "write the value as `{name: value, rust: OTHER_NAME}`";
        Self::new(naming::constant_name, &[], fix)
    }

    /// For entries that have no `rust:` key, because the editor can simply rename them.
    pub fn without_rust_key(self) -> Self {
        Self { fix: "choose another name", ..self }
    }

    /// Returns the Rust name for `name`, and reports it if it is invalid, reserved or taken.
    pub fn claim(&mut self, name: &Text, rust: &RustName, mistakes: &mut Mistakes) -> String {
        let (looker, chosen) = (&name.value, rust.chosen.as_ref());
        if looker.is_empty() {
            mistakes.add(
                name.span,
                "a name cannot be empty",
                "spell it as Looker does, in quotes if it is `null`",
            );
        }
        if let Some(Text { value, span }) =
            chosen.filter(|it| (self.correct)(&it.value) != it.value)
        {
            let fix = format!("write it as `{}`", (self.correct)(value));
            mistakes.add(*span, format!("`{value}` is not a valid Rust name here"), fix);
        }
        let rust = rust.resolve(name, self.derive);
        let span = chosen.unwrap_or(name).span;
        if self.reserved.contains(&rust.as_str()) {
            mistakes.add(
                span,
                format!("`{looker}` becomes `{rust}` in Rust, which is a reserved name"),
                self.fix,
            );
        } else if let Some(earlier) = self.taken.insert(rust.clone(), looker.clone()) {
            mistakes.add(
                span,
                format!("`{earlier}` and `{looker}` both become `{rust}` in Rust"),
                self.fix,
            );
        }
        rust
    }
}
