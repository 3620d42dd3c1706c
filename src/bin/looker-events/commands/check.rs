//! The `check` command, which validates events and groups the findings.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::sync::mpsc;

use looker_events::query::{Report, Warning, WarningKind};
use looker_events::{Code, Finding, Level, printable};

use crate::filter::Redaction;
use crate::input::Input;
use crate::outcome::{Failure, Outcome};
use crate::terminal::{self, TextOrJson, count};
use crate::{flags, warnings};

/// Findings with these codes all differ from one another, so a group shows several of them.
const LISTED_CODES: [Code; 3] = [Code::UnreadableRow, Code::Hole, Code::DamagedFile];
const MOST_LISTED: usize = 10;

/// Beyond this many groups, further findings are grouped by code alone, which bounds the report
/// and its memory.
const MOST_GROUPS: usize = 2000;
/// What such a group has in place of an event's name.
const OTHERS: &str = "(others)";

#[derive(clap::Args)]
pub struct Check {
    /// Fail on warnings too
    #[arg(long)]
    pub strict: bool,
    /// Print findings in groups, or each as a line of JSON
    #[arg(long, value_enum, default_value_t)]
    pub format: TextOrJson,
    #[command(flatten)]
    pub redaction: Redaction,
    #[command(flatten)]
    pub input: Input,
}

pub fn run(args: &Check) -> Result<Outcome, Failure> {
    let mut total = FindingTotals::new(args.format);
    let printed = read(args, &mut total).and_then(|report| {
        terminal::print_data(total.json_lines.as_bytes())?;
        let counts = [
            count(report.searched(), "event"),
            count(total.errors, "error"),
            count(total.warnings, "warning"),
        ];
        let (coverage, counts) = (describe(&report), counts.join(", "));
        match args.format {
            TextOrJson::Text => terminal::print(&format!("{}{coverage}{counts}\n", total.text())),
            TextOrJson::Json => {
                coverage.lines().filter(|line| !line.is_empty()).for_each(terminal::say);
                terminal::say(counts);
                Ok(())
            }
        }
    });
    if printed.is_ok()
        && total
            .groups
            .keys()
            .any(|(code, ..)| matches!(code, Code::UnknownEvent | Code::UnknownAttribute))
    {
        terminal::say("note: `looker-events suggest` drafts the YAML for what the catalogue lacks");
    }
    match printed {
        Ok(()) | Err(Failure::ClosedPipe) => Ok(Outcome::faulty_if(
            total.errors + total.gaps > 0 || (args.strict && total.warnings > 0),
        )),
        Err(failure) => Err(failure),
    }
}

/// Adds every finding to `total`.
fn read(args: &Check, total: &mut FindingTotals) -> Result<Report, Failure> {
    // Unreadable rows, holes and damaged files are results here, and not warnings.
    let (send_row, rows) = mpsc::channel();
    let mut losses = Vec::new();
    let on_warning = |warning: &Warning| match (warning.kind(), warning.finding()) {
        (WarningKind::UnreadableRow, Some(row)) => _ = send_row.send(row.clone()),
        (WarningKind::Notice, Some(_)) => losses.push(warning.clone()),
        _ => warnings::print(warning),
    };
    let so_far = &mut *total;
    let outcome = args.input.query(args.redaction)?.on_warning(on_warning).fold(
        || FindingTotals::new(args.format),
        |batch, found| found.findings().into_iter().for_each(|finding| batch.add(finding)),
        move |mut batch| {
            rows.try_iter().for_each(|row| batch.add(row));
            let lines = std::mem::take(&mut batch.json_lines);
            so_far.merge(batch);
            terminal::print_data(lines.as_bytes())
        },
    );
    let losses = losses.into_iter().map(|loss| loss.with_setting_names(flags::flag));
    for finding in losses.filter_map(|loss| loss.finding().cloned()) {
        if outcome.is_ok() { total.add(finding) } else { terminal::say(finding) }
    }
    let report = outcome?;
    let damage = report.archives().filter_map(|(_, archive)| archive.damage_to_names());
    damage.filter_map(|damage| damage.notice().finding()).for_each(|finding| total.add(finding));

    // These have been printed as warnings, but are no findings.
    let notices = report.warnings().iter().filter_map(Warning::notice);
    total.gaps =
        notices.filter(|it| it.makes_incomplete() && it.finding().is_none()).count() as u64;
    total.warnings += total.gaps;
    Ok(report)
}

/// The coverage of each archive.
fn describe(report: &Report) -> String {
    let archives = report.archives().filter(|(_, archive)| !archive.coverage().ranges().is_empty());
    archives
        .map(|(folder, it)| format!("{}: {}\n\n", printable(folder.display()), it.coverage()))
        .collect()
}

#[derive(Default)]
struct FindingTotals {
    format: TextOrJson,
    errors: u64,
    warnings: u64,
    /// How many of the warnings say that the input is incomplete.
    gaps: u64,
    json_lines: String,
    /// By code, event and attribute.
    groups: BTreeMap<(Code, String, String), Group>,
    /// How many of the groups are not [`OTHERS`].
    named_groups: usize,
}

#[derive(Default)]
struct Group {
    count: u64,
    first: Vec<Finding>,
}

impl FindingTotals {
    fn new(format: TextOrJson) -> Self {
        Self { format, ..Self::default() }
    }

    fn add(&mut self, finding: Finding) {
        let finding = finding.with_setting_names(flags::flag);
        *if finding.level() == Level::Warning { &mut self.warnings } else { &mut self.errors } += 1;
        match self.format {
            TextOrJson::Json => {
                self.json_lines += &terminal::as_json(&finding);
                self.json_lines.push('\n');
            }
            TextOrJson::Text => {
                let [event, attribute] = [finding.event_name(), finding.attribute()]
                    .map(|it| it.unwrap_or_default().to_owned());
                self.extend((finding.code(), event, attribute), 1, [finding]);
            }
        }
    }

    fn merge(&mut self, later: Self) {
        self.errors += later.errors;
        self.warnings += later.warnings;
        later
            .groups
            .into_iter()
            .for_each(|(key, group)| self.extend(key, group.count, group.first));
    }

    fn extend(
        &mut self,
        key: (Code, String, String),
        count: u64,
        first: impl IntoIterator<Item = Finding>,
    ) {
        let shown = if LISTED_CODES.contains(&key.0) { MOST_LISTED } else { 1 };
        let is_overflow = key.1 == OTHERS && key.2.is_empty();
        let is_new = !is_overflow && !self.groups.contains_key(&key);
        let key = if is_new && self.named_groups == MOST_GROUPS {
            (key.0, OTHERS.to_owned(), String::new())
        } else {
            self.named_groups += usize::from(is_new);
            key
        };
        let group = self.groups.entry(key).or_default();
        group.count += count;
        group.first.extend(first.into_iter().take(shown - group.first.len()));
    }

    fn text(&self) -> String {
        let mut text = String::new();
        let mut groups: Vec<_> = self.groups.iter().collect();
        groups.sort_by_key(|((code, ..), _)| Reverse(code.level()));
        for ((code, event, attribute), group) in groups {
            let subject: String = [event, attribute]
                .iter()
                .filter(|it| !it.is_empty())
                .map(|it| format!(" {it}"))
                .collect();
            text += &format!(
                "{}[{code}]{}: {}\n",
                code.level(),
                printable(subject),
                count(group.count, "time")
            );
            for finding in &group.first {
                let place =
                    finding.location().map(|location| format!("{location}: ")).unwrap_or_default();
                text += &format!("  {place}{}\n", finding.message());
            }
            if LISTED_CODES.contains(code) && group.count > MOST_LISTED as u64 {
                text += "  (--format json lists them all)\n";
            }
            text.push('\n');
        }
        text
    }
}
