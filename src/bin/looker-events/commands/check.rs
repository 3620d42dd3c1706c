//! The `check` command, which validates events and groups the findings.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::path::PathBuf;
use std::sync::mpsc;

use looker_events::archive::Archive;
use looker_events::query::{Warning, WarningKind};
use looker_events::{Code, Finding, Level, printable};

use crate::filter::Redaction;
use crate::input::Input;
use crate::outcome::{Failure, Verdict};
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

pub fn run(args: &Check) -> Result<Verdict, Failure> {
    let mut total = Report::new(args.format);
    let archives = archives(&args.input.files);
    let printed = read(args, &archives, &mut total).and_then(|events| {
        terminal::print_data(total.json_lines.as_bytes())?;
        let counts = [
            count(events, "event"),
            count(total.errors, "error"),
            count(total.warnings, "warning"),
        ];
        let (coverage, counts) = (describe(&archives), counts.join(", "));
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
        Ok(()) | Err(Failure::ClosedPipe) => {
            Ok(Verdict::faulty_if(total.errors > 0 || (args.strict && total.warnings > 0)))
        }
        Err(failure) => Err(failure),
    }
}

/// Adds every finding to `total`, and returns the number of events.
fn read(args: &Check, archives: &[(PathBuf, Archive)], total: &mut Report) -> Result<u64, Failure> {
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
        || Report::new(args.format),
        |report, found| found.findings().into_iter().for_each(|finding| report.add(finding)),
        move |mut report| {
            rows.try_iter().for_each(|row| report.add(row));
            let lines = std::mem::take(&mut report.json_lines);
            so_far.merge(report);
            terminal::print_data(lines.as_bytes())
        },
    );
    let losses = losses.into_iter().map(|loss| loss.with_setting_names(flags::flag));
    let mut findings: Vec<Finding> = losses.filter_map(|loss| loss.finding().cloned()).collect();
    // The reader does not look for missing files in a large archive that has no manifest.
    for damage in archives.iter().flat_map(|(_, archive)| archive.damage()) {
        let finding = damage.notice().finding().filter(|finding| !findings.contains(finding));
        findings.extend(finding);
    }
    for finding in findings {
        if outcome.is_ok() { total.add(finding) } else { terminal::say(finding) }
    }
    Ok(outcome?.searched())
}

/// The archives in or below `inputs`, each with its folder.
fn archives(inputs: &[PathBuf]) -> Vec<(PathBuf, Archive)> {
    let mut archives = Vec::new();
    let mut waiting: Vec<PathBuf> = inputs.iter().rev().cloned().collect();
    // Links can lead back to a folder that has been seen.
    let mut seen = HashSet::new();
    while let Some(folder) = waiting.pop() {
        if !folder.is_dir() || !seen.insert(folder.canonicalize().ok()) {
            continue;
        }
        // The reader will report any folder that cannot be opened.
        let archive = Archive::open(&folder).ok().filter(|it| !it.coverage().ranges().is_empty());
        archives.extend(archive.map(|archive| (folder.clone(), archive)));
        let entries = folder.read_dir().into_iter().flatten().flatten();
        let visible =
            entries.filter(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."));
        let below: BTreeSet<PathBuf> = visible.map(|entry| entry.path()).collect();
        waiting.extend(below.into_iter().rev());
    }
    archives
}

/// The coverage of each archive. Also warns if its file of names is damaged.
fn describe(archives: &[(PathBuf, Archive)]) -> String {
    let mut text = String::new();
    for (folder, archive) in archives {
        text += &format!("{}: {}\n\n", printable(folder.display()), archive.coverage());
        if let Some(damage) = archive.damage_to_names() {
            terminal::say(format_args!("warning: {damage}"));
        }
    }
    text
}

struct Report {
    format: TextOrJson,
    errors: u64,
    warnings: u64,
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

impl Report {
    fn new(format: TextOrJson) -> Self {
        Self {
            format,
            errors: 0,
            warnings: 0,
            json_lines: String::new(),
            groups: BTreeMap::new(),
            named_groups: 0,
        }
    }

    fn add(&mut self, finding: Finding) {
        let finding = finding.with_setting_names(flags::flag);
        *if finding.level() == Level::Warning { &mut self.warnings } else { &mut self.errors } += 1;
        match self.format {
            TextOrJson::Json => {
                self.json_lines += &printable(serde_json::to_string(&finding).unwrap_or_default());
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
