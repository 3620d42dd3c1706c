//! Resolves the keys that name another attribute: the rules `at_least`, `among` and `not_before`,
//! and `refers`.

use std::sync::Arc;

use super::types;
use crate::codegen::mistake::Mistakes;
use crate::codegen::model::{Attribute, NamedType, Reference, Rule, Scalar, Type, TypeKind};
use crate::codegen::spec::{self, Text};
use crate::codegen::spelling;

/// The types that a rule can compare.
struct RuleKind {
    key: &'static str,
    needs: &'static str,
    fits: fn(&Type, &Type) -> bool,
}

const AT_LEAST: RuleKind = RuleKind {
    key: "at_least",
    needs: "numbers of one type",
    fits: |own, other| own == other && !own.is_list && own.item.is_quantity(),
};
const AMONG: RuleKind = RuleKind {
    key: "among",
    needs: "an item or a list, and a list of the same type",
    fits: |own, other| own.item == other.item && other.is_list,
};
const NOT_BEFORE: RuleKind = RuleKind {
    key: "not_before",
    needs: "two timestamps",
    fits: |own, other| own == other && !own.is_list && own.item == Scalar::Timestamp,
};

/// Adds to the `rules` of `attributes`, which are in the same order as `specs`.
pub fn resolve_rules(
    specs: &[spec::Attribute],
    attributes: &mut [Attribute],
    mistakes: &mut Mistakes,
) {
    for (own, spec) in specs.iter().enumerate() {
        let mut resolve = |kind: &RuleKind, name: &Text| {
            let other = find_attribute(name, attributes, mistakes)?;
            let (own_type, other_type) = (&attributes[own].ty, &attributes[other].ty);
            if own == other {
                mistakes.add(
                    name.span,
                    format!("`{}` is compared with itself", name.value),
                    "name another attribute",
                );
            } else if (kind.fits)(own_type, other_type) {
                return Some(other);
            } else if spec.has_type(own_type) && specs[other].has_type(other_type) {
                let cause =
                    format!("`{}` cannot compare `{own_type}` with `{other_type}`", kind.key);
                mistakes.add(name.span, cause, format!("use it on {}", kind.needs));
            }
            None
        };

        let terms: Vec<Option<usize>> =
            spec.at_least.iter().map(|name| resolve(&AT_LEAST, name)).collect();
        let terms: Option<Vec<usize>> = terms.into_iter().collect();
        let rules = [
            terms.filter(|terms| !terms.is_empty()).map(Rule::AtLeast),
            spec.among.as_ref().and_then(|name| resolve(&AMONG, name)).map(Rule::Among),
            spec.not_before
                .as_ref()
                .and_then(|name| resolve(&NOT_BEFORE, name))
                .map(Rule::NotBefore),
        ];
        attributes[own].rules.extend(rules.into_iter().flatten());
    }
}

/// Resolves one entry of `refers`, which says that an attribute also holds an ID of another type.
pub fn resolve_refers(
    written: &spec::Reference,
    attributes: &[Attribute],
    types: &[Arc<NamedType>],
    mistakes: &mut Mistakes,
) -> Option<Reference> {
    let (Some(attribute), Some(to), true) =
        (&written.attribute, &written.to, written.when.is_some() != written.is.is_empty())
    else {
        let fix = "write `{attribute: a, to: SomeId}`, and add `when: b, is: [x, y]` if it only \
            applies to some events";
        mistakes.add(written.span, "this entry of `refers` is incomplete", fix);
        return None;
    };
    let attribute = find_text_attribute(attribute, attributes, mistakes);
    let when = written.when.as_ref().map(|when| find_text_attribute(when, attributes, mistakes));
    let to = types::resolve_id(to, types, mistakes)?;
    let when = match when {
        Some(position) => {
            let deciding = &attributes[position?];
            let values = written.is.iter().map(|value| listed_spelling(value, deciding, mistakes));
            Some((position?, values.collect()))
        }
        None => None,
    };
    Some(Reference { attribute: attribute?, to, when })
}

/// Returns a value in `is` as the deciding attribute holds it. Reports a value that its enum does
/// not list, since that would never match.
fn listed_spelling(value: &Text, deciding: &Attribute, mistakes: &mut Mistakes) -> String {
    let Scalar::Named(named) = &deciding.ty.item else { return value.value.clone() };
    let spelling = named.canonical(&value.value);
    let listed = named.listed_names();
    if named.kind == (TypeKind::Enum { open: false }) && !listed.contains(&spelling) {
        let fix = match spelling::nearest(spelling, listed.iter().copied()) {
            Some(near) => format!("did you mean `{near}`?"),
            None => {
                format!("write one of `{}`, or add it to `{}`", listed.join("`, `"), named.name)
            }
        };
        mistakes.add_lint(value.span, format!("`{}` has no value `{spelling}`", named.name), fix);
    }
    spelling.to_owned()
}

/// Returns the position of the attribute `name`, which must hold a single piece of text.
fn find_text_attribute(
    name: &Text,
    attributes: &[Attribute],
    mistakes: &mut Mistakes,
) -> Option<usize> {
    let position = find_attribute(name, attributes, mistakes)?;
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

/// Returns the position of the attribute called `name`, or reports that there is none.
fn find_attribute(name: &Text, attributes: &[Attribute], mistakes: &mut Mistakes) -> Option<usize> {
    let known = attributes.iter().map(|attribute| attribute.name.as_str());
    mistakes.find("attribute", name, known, "name an attribute of this event")
}
