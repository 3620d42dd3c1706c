//! Gives each entry a valid, unique Rust name.

use std::collections::HashMap;

use crate::codegen::mistake::Mistakes;
use crate::codegen::naming;
use crate::codegen::spec::{RustName, Text};

pub struct Namespace {
    derive: fn(&str) -> String,
    is_valid: fn(&str) -> bool,
    reserved: &'static [&'static str],
    fix: &'static str,
    /// Maps each Rust name to the Looker name that claimed it.
    taken: HashMap<String, String>,
}

impl Namespace {
    pub fn types(reserved: &'static [&'static str]) -> Self {
        Self::new(
            naming::type_name,
            naming::is_type_name,
            reserved,
            "give it another Rust name with `rust: OtherName`",
        )
    }

    pub fn named_types(reserved: &'static [&'static str]) -> Self {
        Self { derive: naming::named_type, ..Self::types(reserved) }.without_rust_key()
    }

    pub fn fields(reserved: &'static [&'static str]) -> Self {
        let is_field_name = |name: &str| naming::field_name(name) == name;
        Self::new(
            naming::field_name,
            is_field_name,
            reserved,
            "give it another Rust name with `rust: other_name`",
        )
    }

    pub fn variants() -> Self {
        Self {
            fix: "write the value as `{name: value, rust: OtherName}`",
            ..Self::types(&["Other"])
        }
    }

    pub fn constants() -> Self {
        let is_constant_name = |name: &str| naming::constant_name(name) == name;
        let fix = "write the value as `{name: value, rust: OTHER_NAME}`";
        Self::new(naming::constant_name, is_constant_name, &[], fix)
    }

    fn new(
        derive: fn(&str) -> String,
        is_valid: fn(&str) -> bool,
        reserved: &'static [&'static str],
        fix: &'static str,
    ) -> Self {
        Self { derive, is_valid, reserved, fix, taken: HashMap::new() }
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
        if let Some(Text { value, span }) = chosen.filter(|chosen| !(self.is_valid)(&chosen.value))
        {
            let fix = format!("write it as `{}`", (self.derive)(value));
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
