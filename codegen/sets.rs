//! Replaces each event's `include` with the attributes of the sets that it names.

use super::mistake::{Mistakes, Span};
use super::spec::{Attribute, Event, Origin, Set, Spec};

/// `inherited` are the shipped sets, which an extra file may use too.
pub fn expand(spec: &mut Spec, inherited: &[Set], mistakes: &mut Mistakes) {
    for event in &mut spec.events {
        let mut wanted = included(event, &spec.sets, inherited, mistakes);
        wanted.extend(event.attributes.drain(..).map(|attribute| (attribute.name.span, attribute)));
        report_repeats(&mut wanted, mistakes);
        event.attributes = wanted.into_iter().map(|(_, attribute)| attribute).collect();
    }
}

/// Each attribute goes with the place where this event asks for it.
fn included(
    event: &mut Event,
    own: &[Set],
    inherited: &[Set],
    mistakes: &mut Mistakes,
) -> Vec<(Span, Attribute)> {
    let mut wanted: Vec<(Span, Attribute)> = Vec::new();
    for name in event.include.drain(..) {
        let is_named = |set: &&Set| set.name.value == name.value;
        let (set, is_inherited) = match (own.iter().find(is_named), inherited.iter().find(is_named))
        {
            (Some(set), _) => (set, false),
            (None, Some(set)) => (set, true),
            (None, None) => {
                let known = own.iter().chain(inherited).map(|set| set.name.value.as_str());
                let otherwise = "define it under `sets`";
                mistakes.add_unknown(name.span, ("set", &name.value), known, otherwise);
                continue;
            }
        };
        for attribute in &set.attributes {
            let origin = if is_inherited { Origin::Included } else { attribute.origin };
            // Sets may overlap. Where they agree on the type, the first holds.
            let is_given = wanted.iter().any(|(_, earlier)| {
                earlier.origin == origin
                    && earlier.name.value == attribute.name.value
                    && earlier.type_name() == attribute.type_name()
            });
            if !is_given {
                wanted.push((name.span, Attribute { origin, ..attribute.clone() }));
            }
        }
    }
    wanted
}

/// A repeat that involves a set of the other file is nobody's mistake, and is left to `extend`.
fn report_repeats(wanted: &mut Vec<(Span, Attribute)>, mistakes: &mut Mistakes) {
    let mut places: Vec<(String, Span)> = Vec::new();
    wanted.retain(|(span, Attribute { name, origin, .. })| {
        if *origin == Origin::Included {
            return true;
        }
        let earlier = places.iter().find(|(earlier, _)| *earlier == name.value);
        let Some((_, earlier)) = earlier else {
            places.push((name.value.clone(), *span));
            return true;
        };
        mistakes.add_given_twice((*earlier, *span), "attribute", &name.value);
        false
    });
}
