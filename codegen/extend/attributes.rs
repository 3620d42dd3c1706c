//! Resolves collisions between the attributes of one event.
//!
//! When two attributes collide, the one with the greater [`Origin`] wins. Two from the same file
//! are left for `check` to report.

use std::cmp::Reverse;

use super::rust_names::TakenNames;
use crate::codegen::mistake::Mistakes;
use crate::codegen::spec::{Attribute, Event, Example, Origin, RustName, Text};
use crate::codegen::{naming, template};

pub fn resolve_collisions(event: &mut Event, mistakes: &mut Mistakes) {
    let parts = parts(event);
    resolve_aliases(&mut event.attributes, mistakes);
    merge_duplicates(&mut event.attributes);
    resolve_rust_names(&mut event.attributes, &parts, mistakes);
}

/// Returns the parts of the event's name template, each of which has a field.
fn parts(event: &Event) -> Vec<Text> {
    let split = template::split(&event.name.value).ok().filter(|_| event.is_template);
    let part = |part: &str| Text { value: part.to_owned(), span: event.name.span };
    split.into_iter().flat_map(|(_, parts)| parts).map(part).collect()
}

/// Makes each name belong to one attribute. The loser drops the name if it is an alias, and is
/// removed if it is its own name.
fn resolve_aliases(attributes: &mut Vec<Attribute>, mistakes: &mut Mistakes) {
    let ranking = ranking(attributes);
    let mut is_kept = vec![true; attributes.len()];
    for (rank, &winner) in ranking.iter().enumerate() {
        for &loser in &ranking[rank + 1..] {
            let are_both_kept = is_kept[winner] && is_kept[loser];
            let Ok([winner, other]) = attributes.get_disjoint_mut([winner, loser]) else {
                continue;
            };
            if !are_both_kept
                || !can_resolve(winner, other)
                || winner.name.value == other.name.value
            {
                continue;
            }
            other.aliases.retain(|alias| winner.names().all(|name| name.value != alias.value));
            if let Some(alias) = winner.aliases.iter().find(|it| it.value == other.name.value) {
                report_replaced(alias, winner, mistakes);
                take_stricter_label(winner, other);
                is_kept[loser] = false;
            }
        }
    }
    let mut is_kept = is_kept.into_iter();
    attributes.retain(|_| is_kept.next().unwrap_or(true));
}

fn report_replaced(alias: &Text, owner: &Attribute, mistakes: &mut Mistakes) {
    if owner.origin == Origin::Extra {
        let cause = format!(
            "`{}` is an alias of `{}`, so the shipped attribute of that name is left out",
            alias.value, owner.name.value
        );
        mistakes.warn(alias.span, cause, "to use the shipped attribute, remove the alias");
    }
}

/// Merges attributes that have the same name. The result takes the position of the first.
fn merge_duplicates(attributes: &mut Vec<Attribute>) {
    for mut attribute in std::mem::take(attributes) {
        let duplicate = attributes.iter_mut().find(|earlier| {
            can_resolve(earlier, &attribute) && have_same_name(earlier, &attribute)
        });
        let Some(earlier) = duplicate else {
            attributes.push(attribute);
            continue;
        };
        if attribute.origin > earlier.origin {
            std::mem::swap(earlier, &mut attribute);
        }
        inherit(earlier, attribute);
    }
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
    other.aliases.retain(|alias| winner.names().all(|name| name.value != alias.value));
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

fn resolve_rust_names(attributes: &mut [Attribute], parts: &[Text], mistakes: &mut Mistakes) {
    let mut taken = TakenNames::new(naming::field_name);
    parts.iter().for_each(|part| taken.reserve(part, &RustName::default()));
    for position in ranking(attributes) {
        let Attribute { name, rust, origin, is_template: false, .. } = &mut attributes[position]
        else {
            continue;
        };
        if *origin != Origin::Extra {
            taken.give_way(name, rust, mistakes);
        }
        taken.reserve(name, rust);
    }
}

/// Returns the positions of the attributes, from the greatest origin to the least.
fn ranking(attributes: &[Attribute]) -> Vec<usize> {
    let mut positions: Vec<usize> = (0..attributes.len()).collect();
    positions.sort_by_key(|position| Reverse(attributes[*position].origin));
    positions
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
