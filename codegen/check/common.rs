//! Checks the `common` section against what the hand-written runtime relies on.

use std::sync::Arc;

use super::namespace::Namespace;
use super::{attributes, examples};
use crate::codegen::mistake::{File, Mistakes};
use crate::codegen::model::{Attribute, NamedType, Scalar};
use crate::codegen::spec::{self, Spec};

/// Names that would clash with the other fields or setters of `Event`, or with keys of stored JSON.
const RESERVED: &[&str] = &["payload", "attributes", "attribute", "extra", "context"];

/// The attributes that hand-written code uses, with their types. `id` and `name` must come first.
const NEEDED: [(&str, &str); 5] = [
    ("id", "EventId"),
    ("name", "text"),
    ("created", "timestamp"),
    ("user_id", "UserId"),
    ("sudo_user_id", "UserId"),
];

pub fn check(spec: &Spec, types: &[Arc<NamedType>], mistakes: &mut Mistakes) -> Vec<Attribute> {
    let fields = Namespace::fields(RESERVED).without_rust_key();
    let mut common = attributes::check(&spec.common, types, fields, mistakes);
    examples::check(&spec.common, &mut common, &[], mistakes);

    for (rank, (name, ty)) in NEEDED.into_iter().enumerate() {
        let position = common.iter().position(|attribute| attribute.name == name);
        if !position.is_some_and(|position| {
            common[position].ty.to_string() == ty && (rank > 1 || position == rank)
        }) {
            let span = spec
                .common
                .get(position.unwrap_or(0))
                .map(|attribute| attribute.name.span)
                .unwrap_or_default();
            let cause = format!("`common` must have `{name}` with the type `{ty}`");
            mistakes.add(span, cause, "restore it; `id` comes first and `name` second");
        }
    }
    for (written, attribute) in spec.common.iter().zip(&common) {
        if !attribute.columns.first().is_some_and(|field| field.contains('.')) {
            let cause = format!("`{}` does not name its Looker field", attribute.name);
            mistakes.add(
                written.name.span,
                cause,
                format!("add `columns: [event.{}]`", attribute.name),
            );
        }
        if let Some(mark) = written.mark.as_ref().filter(|_| attribute.ty.to_string() != "bool") {
            mistakes.add(mark.span, "only a `bool` can have a `mark`", "remove it");
        }
        if let Scalar::Named(named) = &attribute.ty.item
            && let Some(ty) = spec.types.iter().find(|ty| ty.name.value == named.name)
            && (ty.name.span.file == File::Extra || attribute.name == "id")
            && !attribute.ty.item.is_number_id()
        {
            let cause =
                format!("`{}` is the type of every event's `{}`", named.name, attribute.name);
            mistakes.add(ty.name.span, cause, "keep it `id: number`");
        }
    }
    common
}

/// Reports an event's attribute that is named like a common one's Looker field. In `extra`, the two
/// could not be told apart.
pub fn check_not_shadowed(
    attributes: &[spec::Attribute],
    common: &[Attribute],
    mistakes: &mut Mistakes,
) {
    for name in attributes.iter().flat_map(spec::Attribute::names) {
        if common.iter().any(|common| common.columns.first() == Some(&name.value)) {
            mistakes.add(
                name.span,
                format!("`{}` is a common attribute, which every event already has", name.value),
                "remove it from here",
            );
        }
    }
}
