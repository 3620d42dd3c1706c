//! Parses `sensitive`, and requires it wherever leaving it out would reveal a value.
//!
//! The library masks an unlisted attribute whose name looks like a secret's, and `redact` masks
//! every unlisted attribute. A listed attribute is masked only if it has a label. So listing
//! `api_token` without one would unmask it, and the editor has to choose a label, which may be
//! `none`.

use crate::codegen::mistake::{File, Mistakes};
use crate::codegen::model::{Attribute, Scalar, Sensitivity};
use crate::codegen::secret_names::SecretNames;
use crate::codegen::spec::{self, Spec, Text};
use crate::codegen::{naming, template};

/// Returns `None` for the label `none`, and after reporting an unknown label.
pub fn parse(label: &Text, mistakes: &mut Mistakes) -> Option<Sensitivity> {
    let (known, fix) = (["personal", "secret", "none"], "write `personal`, `secret` or `none`");
    let position = mistakes.find("sensitivity", label, known, fix)?;
    [Sensitivity::Personal, Sensitivity::Secret].get(position).copied()
}

/// Collects the names that the library masks in an attribute that the catalogue does not list.
pub fn secret_names<'a>(spec: &'a Spec, words: Vec<&'a str>) -> SecretNames<'a> {
    let (mut attributes, mut templates) = (Vec::new(), Vec::new());
    for attribute in spec.events.iter().flat_map(|event| &event.attributes) {
        if attribute.sensitive.as_ref().is_none_or(|label| label.value != "secret") {
            continue;
        }
        match template::split(&attribute.name.value) {
            Ok((fixed, _)) if attribute.is_template => {
                templates.push((fixed[0], fixed[fixed.len() - 1]))
            }
            _ => attributes.extend(attribute.names().map(|name| name.value.as_str())),
        }
    }
    SecretNames { words, attributes, templates }
}

/// Reports `attribute` if it needs a label and has none.
///
/// In an extra file this is only a warning, so the attribute gets the label that it needs.
pub fn require_label(
    written: &spec::Attribute,
    attribute: &mut Attribute,
    secrets: &SecretNames<'_>,
    mistakes: &mut Mistakes,
) {
    if written.sensitive.is_some() {
        return;
    }
    let Some((reason, sensitivity)) = needed_label(written, attribute, secrets) else { return };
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
    written: &spec::Attribute,
    attribute: &Attribute,
    secrets: &SecretNames<'_>,
) -> Option<(&'static str, Sensitivity)> {
    // A flag such as `has_password` holds nothing sensitive, whatever its name.
    let is_named = |test: &dyn Fn(&str) -> bool| {
        attribute.ty.item != Scalar::Bool && written.names().any(|name| test(&name.value))
    };
    let is_time =
        matches!(attribute.ty.item, Scalar::Timestamp | Scalar::Seconds | Scalar::Milliseconds);
    if !is_time && is_named(&|name| secrets.find(name).is_some()) {
        return Some(("is named like a secret", Sensitivity::Secret));
    }
    if attribute.ty.item == Scalar::Ip {
        return Some(("holds IP addresses", Sensitivity::Personal));
    }
    if is_named(&naming::is_personal_name) {
        return Some(("is named like personal data", Sensitivity::Personal));
    }
    let of_names = attribute.name_of.as_ref()?.names.as_ref()?.sensitivity?;
    Some(("holds sensitive names", of_names))
}
