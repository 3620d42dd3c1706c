//! Resolves collisions between the attributes of one event.
//!
//! When two attributes collide, the one with the greater [`Origin`] wins. Two from the same file
//! are left for `check` to report.

use std::cmp::Reverse;

use super::rust_names::TakenNames;
use crate::codegen::mistake::{File, Mistakes};
use crate::codegen::spec::{Attribute, Event, Example, Origin, RustName, Text};
use crate::codegen::{naming, template};

pub fn resolve_collisions(event: &mut Event, mistakes: &mut Mistakes) {
    let mut ranked: Vec<_> = event.attributes.drain(..).enumerate().collect();
    ranked.sort_by_key(|(_, attribute)| Reverse(attribute.origin));
    let mut kept = Vec::new();
    for (position, attribute) in ranked {
        admit(position, attribute, &mut kept, mistakes);
    }

    // Each part of the event's name has a field too.
    let mut taken = TakenNames::new(naming::field_name);
    let split = template::split(&event.name.value).ok().filter(|_| event.is_template);
    for part in split.into_iter().flat_map(|(_, parts)| parts) {
        let part = Text { value: part.to_owned(), span: event.name.span };
        taken.reserve(&part, &RustName::default());
    }
    for (_, attribute) in kept.iter_mut().filter(|(_, attribute)| !attribute.is_template) {
        if attribute.origin != Origin::Extra {
            taken.give_way(&attribute.name, &mut attribute.rust, mistakes);
        }
        taken.reserve(&attribute.name, &attribute.rust);
    }

    kept.sort_by_key(|(position, _)| *position);
    event.attributes = kept.into_iter().map(|(_, attribute)| attribute).collect();
}

/// Adds `attribute` to those that outrank it, each of which has its position in the event.
///
/// It loses the aliases that they use. It is merged into one that has its name, and left out if its
/// name is an alias of one.
fn admit(
    position: usize,
    mut attribute: Attribute,
    kept: &mut Vec<(usize, Attribute)>,
    mistakes: &mut Mistakes,
) {
    let winners: Vec<_> =
        kept.iter_mut().filter(|(_, winner)| can_resolve(winner, &attribute)).collect();
    for (_, winner) in &winners {
        attribute.aliases.retain(|alias| winner.names().all(|name| name.value != alias.value));
    }
    for (first_position, winner) in winners {
        if have_same_name(winner, &attribute) {
            *first_position = position.min(*first_position);
            return inherit(winner, attribute);
        }
        if let Some(alias) = winner.aliases.iter().find(|it| it.value == attribute.name.value) {
            if alias.span.file == File::Extra {
                let cause = format!(
                    "`{}` is an alias of `{}`, so the shipped attribute of that name is left out",
                    alias.value, winner.name.value
                );
                mistakes.warn(alias.span, cause, "to use the shipped attribute, remove the alias");
            }
            return take_stricter_label(winner, &mut attribute);
        }
    }
    kept.push((position, attribute));
}

/// Fills in whatever `winner` leaves unstated from `other`.
fn inherit(winner: &mut Attribute, mut other: Attribute) {
    take_stricter_label(winner, &mut other);
    winner.optional |= other.optional;
    winner.allow.append(&mut other.allow);
    winner.doc = other.doc.or(winner.doc.take());
    winner.name_of = winner.name_of.take().or(other.name_of);
    winner.renamed_to = winner.renamed_to.take().or(other.renamed_to);
    winner.pattern = winner.pattern.take().or(other.pattern);
    // One limit from each file could leave no valid value.
    if winner.min.is_none() && winner.max.is_none() {
        (winner.min, winner.max) = (other.min, other.max);
    }
    winner.among = winner.among.take().or(other.among);
    winner.not_before = winner.not_before.take().or(other.not_before);
    if winner.at_least.is_empty() {
        winner.at_least = other.at_least;
    }
    winner.aliases.append(&mut other.aliases);

    // An example must agree with `equals`, so neither is inherited if they would differ.
    if winner.equals.is_none() && agree(winner.example.as_ref(), other.equals.as_ref()) {
        winner.equals = other.equals;
    }
    if winner.example.is_none() && agree(other.example.as_ref(), winner.equals.as_ref()) {
        winner.example = other.example;
    }
}

fn agree(example: Option<&Example>, equals: Option<&Text>) -> bool {
    match (example, equals) {
        (Some(Example::One(example)), Some(equals)) => example.value == equals.value,
        _ => true,
    }
}

/// Keeps the stricter of the two labels, so that a merge never unmasks a value.
fn take_stricter_label(winner: &mut Attribute, other: &mut Attribute) {
    let strictness = |attribute: &Attribute| match &attribute.sensitive {
        None => 0,
        Some(label) if label.value == "none" => 1,
        Some(label) if label.value == "secret" => 3,
        // `personal`, or an unknown label that `check` reports.
        Some(_) => 2,
    };
    if strictness(other) > strictness(winner) {
        winner.sensitive = other.sensitive.take();
    }
}

/// Returns whether a collision between two attributes is resolved here, instead of being a mistake.
/// Two shipped sets count, since only the extra file brought them together.
fn can_resolve(one: &Attribute, other: &Attribute) -> bool {
    one.is_template == other.is_template
        && (one.origin != other.origin || one.origin == Origin::Included)
}

/// Templates count as the same if only the names of their parts differ, since they match the same
/// attributes.
fn have_same_name(one: &Attribute, other: &Attribute) -> bool {
    if one.is_template {
        template::fixed_text(&one.name.value) == template::fixed_text(&other.name.value)
    } else {
        one.name.value == other.name.value
    }
}
