//! Resolves `refers`, which says that an attribute holds an ID of another type too.

use std::sync::Arc;

use super::{lookup, types};
use crate::codegen::mistake::Mistakes;
use crate::codegen::model::{Attribute, NamedType, Reference, Scalar, TypeKind};
use crate::codegen::spec::{self, Text};
use crate::codegen::spelling;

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
    let to = types::resolve_id(to, types, mistakes)?;
    let values = written.is.iter().map(|value| value.value.clone()).collect();
    let when = match when {
        Some(position) => Some((position?, values)),
        None => None,
    };
    if let Some((position, _)) = when {
        written.is.iter().for_each(|value| check_listed(value, &attributes[position], mistakes));
    }
    Some(Reference { attribute: attribute?, to, when, instead: written.instead })
}

/// A value that a closed enum does not list would hardly ever hold.
fn check_listed(value: &Text, deciding: &Attribute, mistakes: &mut Mistakes) {
    let Scalar::Named(named) = &deciding.ty.item else { return };
    let TypeKind::Enum { values, open: false } = &named.kind else { return };
    let listed: Vec<&str> = values.iter().map(|listed| listed.looker.as_str()).collect();
    if listed.contains(&value.value.as_str()) {
        return;
    }
    let fix = match spelling::nearest(&value.value, listed.iter().copied()) {
        Some(near) => format!("did you mean `{near}`?"),
        None => format!("write one of `{}`, or add it to `{}`", listed.join("`, `"), named.name),
    };
    mistakes.add_lint(value.span, format!("`{}` has no value `{}`", named.name, value.value), fix);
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
