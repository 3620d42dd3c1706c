//! Resolves `refers`, which says that an attribute holds an ID of another type too.

use std::sync::Arc;

use super::lookup;
use crate::codegen::mistake::Mistakes;
use crate::codegen::model::{Attribute, NamedType, Reference, Scalar, TypeKind};
use crate::codegen::spec::{self, Text};

pub fn check(
    written: &spec::Reference,
    attributes: &[Attribute],
    types: &[Arc<NamedType>],
    mistakes: &mut Mistakes,
) -> Option<Reference> {
    let (Some(attribute), Some(to), true) =
        (&written.attribute, &written.to, written.when.is_some() != written.is.is_empty())
    else {
        let fix = "write `{attribute: a, to: SomeId}`, and add `when: b, is: [x, y]` if it does \
            not always hold";
        mistakes.add(written.span, "this entry of `refers` is incomplete", fix);
        return None;
    };
    let attribute = textual(attribute, attributes, mistakes);
    let when = written.when.as_ref().map(|when| textual(when, attributes, mistakes));
    let ids = || types.iter().filter(|ty| !matches!(ty.kind, TypeKind::Enum { .. }));
    let Some(to) = ids().find(|ty| ty.name == to.value) else {
        mistakes.add_unknown(
            to.span,
            ("ID type", &to.value),
            ids().map(|ty| ty.name.as_str()),
            "name an ID under `types`",
        );
        return None;
    };
    let values = written.is.iter().map(|value| value.value.clone()).collect();
    let when = match when {
        Some(position) => Some((position?, values)),
        None => None,
    };
    Some(Reference { attribute: attribute?, to: to.clone(), when })
}

/// The position of an attribute that holds one piece of text.
fn textual(name: &Text, attributes: &[Attribute], mistakes: &mut Mistakes) -> Option<usize> {
    let position = lookup::position(name, attributes, mistakes)?;
    let ty = &attributes[position].ty;
    if ty.is_list || ty.item.is_number_id() || !matches!(ty.item, Scalar::Text | Scalar::Named(_)) {
        mistakes.add(
            name.span,
            format!("`refers` cannot use a `{ty}`"),
            "name an attribute that is text, a text ID or an enum",
        );
        return None;
    }
    Some(position)
}
