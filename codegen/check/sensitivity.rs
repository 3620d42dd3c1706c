//! Parses `sensitive`, and requires it wherever leaving it out would reveal a value.
//!
//! The library masks an unlisted attribute whose name looks like a secret's, and `redact` masks
//! every unlisted attribute. A listed attribute is masked only if it has a label. So listing
//! `api_token` without one would unmask it, and the editor has to choose a label, which may be
//! `none`.

use crate::codegen::mistake::{File, Mistakes};
use crate::codegen::model::{Attribute, Scalar, Sensitivity, TypeKind};
use crate::codegen::spec::{self, Spec, Text};
use crate::codegen::{naming, secrets, template};

/// Returns `None` for the label `none`, and after reporting an unknown label.
pub fn parse(label: &Text, mistakes: &mut Mistakes) -> Option<Sensitivity> {
    match label.value.as_str() {
        "personal" => Some(Sensitivity::Personal),
        "secret" => Some(Sensitivity::Secret),
        "none" => None,
        other => {
            let known = ["personal", "secret", "none"];
            let fix = "write `personal`, `secret` or `none`";
            mistakes.add_unknown(label.span, ("sensitivity", other), known, fix);
            None
        }
    }
}

/// The names that the library masks in an attribute that the catalogue does not list.
pub struct SecretNames<'a> {
    words: Vec<&'a str>,
    /// The names and aliases of the attributes that are labelled `secret`, in any event.
    names: Vec<&'a str>,
    /// The fixed text of the attribute templates that are labelled `secret`.
    templates: Vec<Vec<String>>,
}

impl<'a> SecretNames<'a> {
    /// `words` are the `secret_words`, in snake case.
    pub fn new(spec: &'a Spec, words: Vec<&'a str>) -> Self {
        let (mut names, mut templates) = (Vec::new(), Vec::new());
        for attribute in spec.events.iter().flat_map(|event| &event.attributes) {
            if attribute.sensitive.as_ref().is_none_or(|label| label.value != "secret") {
                continue;
            }
            if attribute.is_template {
                templates.extend(template::fixed_text(&attribute.name.value));
            } else {
                names.extend(attribute.names().map(|name| name.value.as_str()));
            }
        }
        Self { words, names, templates }
    }

    /// Reports `attribute` if it needs a label and has none.
    ///
    /// In an extra file this is only a warning, so the attribute gets the label that it needs.
    pub fn require_label(
        &self,
        written: &spec::Attribute,
        attribute: &mut Attribute,
        mistakes: &mut Mistakes,
    ) {
        if written.sensitive.is_some() {
            return;
        }
        let Some((reason, sensitivity)) = self.needed_label(written, attribute) else { return };
        let label = sensitivity.name();
        let mut cause = format!("`{}` {reason}, but does not state `sensitive`", attribute.name);
        // A dependent's secret words and labels do not change the shipped attributes.
        if written.name.span.file == File::Extra {
            attribute.sensitivity = Some(sensitivity);
            cause += &format!(", so it is treated as {label}");
        }
        let fix = format!("add `sensitive: {label}`, or `sensitive: none` if it is safe to show");
        mistakes.add_lint(written.name.span, cause, fix);
    }

    /// Returns why the attribute needs a label, and the likely one.
    fn needed_label(
        &self,
        written: &spec::Attribute,
        attribute: &Attribute,
    ) -> Option<(&'static str, Sensitivity)> {
        let is_text = match &attribute.ty.item {
            Scalar::Named(named) => named.kind == TypeKind::TextId,
            item => *item == Scalar::Text,
        };
        let is_text_named =
            |test: &dyn Fn(&str) -> bool| is_text && written.names().any(|name| test(&name.value));
        if is_text_named(&|name| self.contains(name)) {
            return Some(("is named like a secret", Sensitivity::Secret));
        }
        if attribute.ty.item == Scalar::Ip || is_text_named(&naming::is_address_name) {
            return Some(("holds IP addresses", Sensitivity::Personal));
        }
        let of_names = attribute.name_of.as_ref()?.names.as_ref()?.sensitivity?;
        Some(("holds sensitive names", of_names))
    }

    fn contains(&self, name: &str) -> bool {
        // Ignoring the middle of a template can only ask for more labels.
        let could_match = |fixed: &Vec<String>| match fixed.as_slice() {
            [first, .., last] => name.starts_with(first) && name.ends_with(last),
            _ => false,
        };
        secrets::has_word(name, &self.words)
            || secrets::find_name(name, &self.names).is_some()
            || self.templates.iter().any(could_match)
    }
}
