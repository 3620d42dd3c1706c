//! What the commands say about a query on standard error.

use std::io::{self, IsTerminal};

use looker_events::jiff::tz::TimeZone;
use looker_events::query::{Report, Warning, WarningKind};

use crate::terminal::{self, count};
use crate::{flags, times};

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

/// Says that unreadable rows keep `target`, a `file` or a `folder`, from being replaced.
pub fn print_not_replaced(report: &Report, target: &str, kind: &str) {
    let rows = count(report.unreadable_rows(), "row");
    terminal::say(format_args!(
        "error: {target} is left as it was, since {rows} could not be read; fix the input, or \
         write to a new {kind}"
    ));
}
