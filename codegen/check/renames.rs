//! Resolves `renamed_to`, on events and on their attributes.

use crate::codegen::mistake::Mistakes;
use crate::codegen::model::{Attribute, Event};
use crate::codegen::spec;

/// Sets `renamed_to` on `events` and their attributes. The events are in the same order as `specs`.
pub fn resolve(specs: &[spec::Event], events: &mut [Event], mistakes: &mut Mistakes) {
    let targets: Vec<Option<usize>> =
        specs.iter().map(|spec| find_target(spec, specs, mistakes)).collect();

    for (position, spec) in specs.iter().enumerate() {
        if let Some(written) =
            spec.renamed_to.as_ref().filter(|_| leads_back_to(position, &targets))
        {
            // A later release can close a cycle with an extra file, which must still build.
            mistakes.add_lint(
                written.span,
                format!("`renamed_to` leads from `{}` back to itself", spec.name.value),
                "put `renamed_to` only on the event with the older name",
            );
        } else {
            events[position].renamed_to = targets[position];
        }
        for written in spec.attributes.iter().filter(|it| it.renamed_to.is_some()) {
            let mut own = events[position].attributes.iter();
            let Some(own) = own.position(|it| it.name == written.name.value) else { continue };
            let newer = targets[position].map(|target| &events[target]);
            let renamed_to =
                newer_name(written, &events[position].attributes[own], newer, mistakes);
            events[position].attributes[own].renamed_to = renamed_to;
        }
    }
}

fn find_target(event: &spec::Event, all: &[spec::Event], mistakes: &mut Mistakes) -> Option<usize> {
    let known = all.iter().map(|event| event.name.value.as_str());
    let fix = "add an event with the newer name under `events`";
    mistakes.find("event", event.renamed_to.as_ref()?, known, fix)
}

fn leads_back_to(start: usize, targets: &[Option<usize>]) -> bool {
    let path = std::iter::successors(targets[start], |position| targets[*position]);
    // The path may end in a cycle that does not include `start`.
    path.take(targets.len()).any(|position| position == start)
}

/// Returns the name that `attribute` has in `newer`, the event that its own was renamed to.
fn newer_name(
    written: &spec::Attribute,
    attribute: &Attribute,
    newer: Option<&Event>,
    mistakes: &mut Mistakes,
) -> Option<String> {
    let name = written.renamed_to.as_ref()?;
    let Some(newer) = newer else {
        let cause = format!("`{}` is renamed, but its event is not", attribute.name);
        let fix = "add `renamed_to` to the event, or use `aliases` for two names in one event";
        mistakes.add(name.span, cause, fix);
        return None;
    };
    let known = newer.attributes.iter().map(|it| it.name.as_str());
    let fix = format!("name an attribute of `{}`", newer.name);
    let other = &newer.attributes[mistakes.find("attribute", name, known, &fix)?];
    if other.ty != attribute.ty {
        let cause = format!(
            "`{}` is a `{}`, but `{}` is a `{}`",
            attribute.name, attribute.ty, other.name, other.ty
        );
        mistakes.add(name.span, cause, "give both the same type");
        return None;
    }
    Some(other.name.clone())
}
