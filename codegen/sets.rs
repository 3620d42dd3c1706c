//! Replaces each event's `include` with the attributes of the sets that it names.

use super::mistake::{Mistakes, Span};
use super::spec::{Attribute, Event, Origin, Set, Spec};

/// Expands every `include` in `spec`. For an extra file, `inherited` are the shipped sets.
pub fn expand(spec: &mut Spec, inherited: &[Set], mistakes: &mut Mistakes) {
    for event in &mut spec.events {
        let mut attributes = included(event, &spec.sets, inherited, mistakes);
        attributes
            .extend(event.attributes.drain(..).map(|attribute| (attribute.name.span, attribute)));
        report_duplicates(&mut attributes, mistakes);
        event.attributes = attributes.into_iter().map(|(_, attribute)| attribute).collect();
    }
}

/// Returns the attributes that `event` includes, each with the position of its set's name in
/// `include`.
fn included(
    event: &mut Event,
    own: &[Set],
    inherited: &[Set],
    mistakes: &mut Mistakes,
) -> Vec<(Span, Attribute)> {
    let mut attributes: Vec<(Span, Attribute)> = Vec::new();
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
            // Sets may overlap. If they agree on an attribute's type, the first is used.
            let is_included = attributes.iter().any(|(_, earlier)| {
                earlier.origin == origin
                    && earlier.name.value == attribute.name.value
                    && earlier.type_name() == attribute.type_name()
            });
            if !is_included {
                attributes.push((name.span, Attribute { origin, ..attribute.clone() }));
            }
        }
    }
    attributes
}

/// Reports and removes duplicate attributes. A duplicate that comes from a shipped set is not the
/// dependent's mistake, so it is left for `extend` to merge.
fn report_duplicates(attributes: &mut Vec<(Span, Attribute)>, mistakes: &mut Mistakes) {
    let mut places: Vec<(String, Span)> = Vec::new();
    attributes.retain(|(span, Attribute { name, origin, .. })| {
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
