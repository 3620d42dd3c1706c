//! Resolves `renamed_to`, which links an event to the newer name of the same action.

use crate::codegen::mistake::Mistakes;
use crate::codegen::model::Event;
use crate::codegen::spec;

/// Sets `renamed_to` on `events`, which are in the same order as `specs`.
pub fn check(specs: &[spec::Event], events: &mut [Event], mistakes: &mut Mistakes) {
    let targets: Vec<Option<usize>> =
        specs.iter().map(|spec| find_target(spec, specs, mistakes)).collect();

    for (position, spec) in specs.iter().enumerate() {
        let Some(written) = &spec.renamed_to else { continue };
        if leads_back_to(position, &targets) {
            // A later release can close a cycle with an extra file, which must still build.
            mistakes.add_lint(
                written.span,
                format!("`renamed_to` leads from `{}` back to itself", spec.name.value),
                "put `renamed_to` only on the event with the older name",
            );
        } else {
            events[position].renamed_to = targets[position];
        }
    }
}

fn find_target(event: &spec::Event, all: &[spec::Event], mistakes: &mut Mistakes) -> Option<usize> {
    let target = event.renamed_to.as_ref()?;
    let names = || all.iter().map(|event| event.name.value.as_str());
    let position = names().position(|name| name == target.value);
    if position.is_none() {
        let others = names().filter(|name| *name != event.name.value);
        let fix = "add an event with the newer name under `events`";
        mistakes.add_unknown(target.span, ("event", &target.value), others, fix);
    }
    position
}

fn leads_back_to(start: usize, targets: &[Option<usize>]) -> bool {
    let path = std::iter::successors(targets[start], |position| targets[*position]);
    // The path may end in a cycle that does not include `start`.
    path.take(targets.len()).any(|position| position == start)
}
