//! What the commands say about a query on standard error.

use std::io::{self, IsTerminal};
use std::path::Path;

use looker_events::export::NoticeKind;
use looker_events::jiff::tz::TimeZone;
use looker_events::query::{Report, Warning, WarningKind};

use crate::outcome::Failure;
use crate::terminal::{self, count};
use crate::{flags, times};

/// The most unreadable rows that are printed. `check --format json` lists them all.
const MOST_ROWS: u64 = 20;

/// Prints a query's warnings. When it is dropped, it says how many unreadable rows it left out.
#[derive(Default)]
pub struct Printer {
    rows: u64,
}

impl Printer {
    pub fn print(&mut self, warning: &Warning) {
        let is_row = warning.kind() == WarningKind::UnreadableRow;
        self.rows += u64::from(is_row);
        if !is_row || self.rows <= MOST_ROWS {
            print(warning);
        }
    }
}

impl Drop for Printer {
    fn drop(&mut self) {
        if self.rows > MOST_ROWS {
            let rows = count(self.rows - MOST_ROWS, "more row");
            terminal::say(format_args!(
                "error: {rows} could not be read; `check --format json` lists them all"
            ));
        }
    }
}

pub fn print(warning: &Warning) {
    let warning = warning.clone().with_setting_names(flags::flag);
    match warning.kind() {
        // A row's finding has its own level.
        WarningKind::UnreadableRow => terminal::say(&warning),
        _ => terminal::say(format_args!("warning: {warning}")),
    }
    if warning.kind() == WarningKind::DuplicateId {
        warning.finding().into_iter().for_each(terminal::say_first);
    }
}

/// On a terminal, says what was searched if nothing was found. Scripts rely on silence.
pub fn print_if_empty(report: &Report, zone: &TimeZone) {
    if report.matched() > 0 || !(io::stdout().is_terminal() && io::stderr().is_terminal()) {
        return;
    }
    let period = report.period().map_or(String::new(), |period| {
        let [start, end] = [period.start(), period.end()].map(|time| times::local(*time, zone));
        format!(", searched from {start} to {end}")
    });
    terminal::say(format_args!("no match in {}{period}", count(report.searched(), "event")));
}

/// Returns whether the answer may replace `target`, an existing `file` or `folder`. An incomplete
/// answer may not, and this says so. An input without any events is an error. So is one empty
/// folder among several inputs, unless the target's own events were read too.
pub fn may_replace(
    report: &Report,
    target: &str,
    kind: &str,
    was_read: bool,
) -> Result<bool, Failure> {
    let kept = format!("{target} is left as it was, since");
    let notices = report.warnings().iter().filter_map(Warning::notice);
    let mut empty =
        notices.filter(|it| it.kind() == NoticeKind::Empty).map(|it| it.location().file());
    let empty_folder = empty.find(|name| !was_read && Path::new(name).is_dir());
    if !report.is_complete() {
        terminal::say(format_args!(
            "error: {kept} the answer is incomplete; fix the input, or write to a new {kind}"
        ));
    } else if let Some(input) = empty_folder.or((report.searched() == 0).then_some("the input")) {
        return Err(Failure::Message(format!(
            "{kept} there is nothing in {input}; check that it is the right one, and is mounted"
        )));
    }
    Ok(report.is_complete())
}
