//! The `suggest` command, which drafts YAML for events and attributes that the catalogue lacks.

use looker_events::spec::Gaps;

use crate::input::Input;
use crate::outcome::{Failure, Verdict};
use crate::reading::{self, Faults, Question};
use crate::terminal;

pub fn run(input: &Input) -> Result<Verdict, Failure> {
    let mut gaps = Gaps::new();
    let totals = reading::fold(
        input,
        Question::default(),
        Faults::Shown,
        Gaps::new,
        |gaps, record| gaps.observe(record.event()),
        |tally| {
            gaps.merge(tally.result);
            Ok(())
        },
    )?;
    terminal::print(&gaps.to_yaml())?;
    Ok(totals.verdict())
}
