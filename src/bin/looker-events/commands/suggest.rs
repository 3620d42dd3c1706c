//! The `suggest` command, which drafts YAML for events and attributes that the catalogue lacks.

use looker_events::spec::Gaps;

use crate::filter::Redaction;
use crate::input::Input;
use crate::outcome::{Failure, Outcome};
use crate::terminal;

pub fn run(input: &Input) -> Result<Outcome, Failure> {
    let mut gaps = Gaps::new();
    let report = input.query(Redaction::default())?.fold(
        Gaps::new,
        |gaps, found| gaps.observe(found.event()),
        |batch| {
            gaps.merge(batch);
            Ok::<(), Failure>(())
        },
    )?;
    terminal::print(&gaps.to_yaml())?;
    Ok(Outcome::of(&report))
}
