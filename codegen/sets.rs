//! Replaces each event's `include` with the attributes of the sets that it names.

use super::mistake::{Mistakes, UniqueNames};
use super::spec::{Attribute, Event, Origin, Set, Spec};

/// Expands every `include` in `spec`. For an extra file, `inherited` are the shipped sets.
pub fn expand(spec: &mut Spec, inherited: &[Set], mistakes: &mut Mistakes) {
    let sets: Vec<&Set> = spec.sets.iter().chain(inherited).collect();
    for event in &mut spec.events {
        expand_event(event, &sets, mistakes);
    }
}

fn expand_event(event: &mut Event, sets: &[&Set], mistakes: &mut Mistakes) {
    let mut attributes: Vec<Attribute> = Vec::new();
    let mut names = UniqueNames::new("attribute");
    for included in event.include.drain(..) {
        let known = sets.iter().map(|set| set.name.value.as_str());
        let Some(position) = mistakes.find("set", &included, known, "define it under `sets`")
        else {
            continue;
        };
        let set = sets[position];
        let is_inherited = set.name.span.file != included.span.file;
        for attribute in &set.attributes {
            let origin = if is_inherited { Origin::Included } else { attribute.origin };
            // Sets may overlap. If they agree on an attribute's type, the first is used.
            let is_included = attributes.iter().any(|earlier| {
                earlier.origin == origin
                    && earlier.name.value == attribute.name.value
                    && earlier.type_name() == attribute.type_name()
            });
            // A duplicate from a shipped set is not the dependent's mistake. `extend` merges it.
            if !is_included
                && (is_inherited || names.insert(&attribute.name.value, included.span, mistakes))
            {
                attributes.push(Attribute { origin, ..attribute.clone() });
            }
        }
    }
    event.attributes.retain(|own| names.insert(&own.name.value, own.name.span, mistakes));
    event.attributes.splice(..0, attributes);
}
