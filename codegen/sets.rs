//! Replaces each event's `include` with the attributes of the sets that it names.

use super::mistake::Mistakes;
use super::spec::{Set, Spec};

/// `inherited` are the sets of another file that this one may use too.
pub fn expand(spec: &mut Spec, inherited: &[Set], mistakes: &mut Mistakes) {
    let sets: Vec<&Set> = spec.sets.iter().chain(inherited).collect();
    for event in &mut spec.events {
        // Each attribute goes with the place where this event asks for it.
        let mut wanted = Vec::new();
        for name in event.include.drain(..) {
            match sets.iter().find(|set| set.name.value == name.value) {
                Some(set) => wanted
                    .extend(set.attributes.iter().map(|attribute| (name.span, attribute.clone()))),
                None => {
                    let known = sets.iter().map(|set| set.name.value.as_str());
                    mistakes.add_unknown(
                        name.span,
                        ("set", &name.value),
                        known,
                        "define it under `sets`",
                    );
                }
            }
        }
        wanted.extend(event.attributes.drain(..).map(|attribute| (attribute.name.span, attribute)));

        let mut places = Vec::new();
        for (span, attribute) in wanted {
            match event
                .attributes
                .iter()
                .position(|earlier| earlier.name.value == attribute.name.value)
            {
                Some(earlier) => mistakes.add_given_twice(
                    (places[earlier], span),
                    "attribute",
                    &attribute.name.value,
                ),
                None => {
                    places.push(span);
                    event.attributes.push(attribute);
                }
            }
        }
    }
}
