//! The `pull` command, which updates an archive from Looker's API.

use std::path::{Path, PathBuf};
use std::time::Duration;

use looker_events::jiff::Timestamp;
use looker_events::jiff::tz::TimeZone;
use looker_events::pull::{self, Report, Settings};
use looker_events::query::When;

use crate::outcome::{Failure, Outcome};
use crate::progress::Progress;
use crate::terminal::{self, count};
use crate::{input, signals};

#[derive(clap::Args)]
pub struct Pull {
    /// The archive's folder, which is created if it does not exist
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// Fetch the names of users, dashboards, Looks, groups and roles now [default: once a day]
    #[arg(long, conflicts_with = "no_names")]
    names: bool,
    /// Never fetch names
    #[arg(long)]
    no_names: bool,
    /// On the first pull, skip events before this time, such as 2026-03-14 or 30d
    #[arg(long, value_name = "WHEN")]
    since: Option<When>,
    /// How far to go back for events and attributes that arrived late
    #[arg(long, value_name = "SPAN", default_value = "24h", value_parser = span)]
    overlap: Duration,
    /// After a successful pull, delete the files whose events are all before this time, such as 400d,
    /// and never fetch them again
    #[arg(long, value_name = "WHEN")]
    drop_before: Option<When>,
    /// Check every file, and not only those whose events Looker still has
    #[arg(long)]
    verify: bool,
    /// Continue although base_url has changed and no events in common prove that this is the archive's
    /// instance
    #[arg(long)]
    same_instance: bool,
    /// Print the address and each call on standard error, without secrets or values of events
    #[arg(short, long)]
    verbose: bool,
    /// The zone of --since and --drop-before, and of times in attributes that have none
    #[arg(long, value_name = "ZONE", default_value = "UTC", value_parser = input::time_zone, allow_hyphen_values = true)]
    timezone: TimeZone,
    /// The settings file. LOOKERSDK_* variables override it [default: looker.ini]
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// The section of that file [default: the first]
    #[arg(long, value_name = "NAME")]
    section: Option<String>,
}

fn span(text: &str) -> Result<Duration, &'static str> {
    let span = if text == "0" {
        Some(Duration::ZERO)
    } else {
        text.parse::<When>().ok().and_then(|when| when.ago())
    };
    span.ok_or("expected a span such as 30min, 2h or 7d")
}

pub fn run(args: &Pull) -> Result<Outcome, Failure> {
    let since = args.past_moment("--since", args.since.as_ref(), "no event would be stored")?;
    let drop_before = args.past_moment(
        "--drop-before",
        args.drop_before.as_ref(),
        "nearly all events would be deleted",
    )?;
    let settings = Settings::load(args.config.as_deref(), args.section.as_deref())?;
    describe_settings(&settings, args);

    signals::clean_up_when_interrupted();
    let progress = Progress::in_percent();
    progress.show(0, "asking Looker".to_owned());
    let mut printed = Printed::default();
    let mut pull = pull::Pull::new(settings, &args.folder)
        .overlap(args.overlap)
        .timezone(args.timezone.clone())
        .verify(args.verify)
        .same_instance(args.same_instance)
        .on_progress(|report| {
            printed.print_new_problems(report);
            progress.show(report.percent, count(report.added, "new event"));
        });
    if args.names || args.no_names {
        pull = pull.names(args.names);
    }
    if let Some(moment) = since {
        pull = pull.since(moment);
    }
    if let Some(moment) = drop_before {
        pull = pull.drop_before(moment);
    }
    if args.verbose {
        pull = pull.on_call(|call| terminal::say(format_args!("call: {call}")));
    }
    let report = pull.run()?;
    drop(progress);

    print_final_warnings(&report);
    terminal::print_outcome(&summary(&report, &args.folder))
        .map(|()| Outcome::faulty_if(!report.holes.is_empty()))
}

impl Pull {
    /// Refuses a time in the future, which is almost certainly a typo.
    fn past_moment(
        &self,
        flag: &str,
        when: Option<&When>,
        consequence: &str,
    ) -> Result<Option<Timestamp>, Failure> {
        let now = Timestamp::now();
        match when.map(|when| when.start(now, &self.timezone)) {
            Some(moment) if moment > now => Err(Failure::Message(format!(
                "{flag} {moment} is in the future, so {consequence}; give a time in the past"
            ))),
            moment => Ok(moment),
        }
    }
}

fn describe_settings(settings: &Settings, args: &Pull) {
    let address = settings.base_url();
    if let Some((file, ignored)) = args.config.as_ref().zip(settings.overridden_base_url()) {
        terminal::say(format_args!(
            "warning: pulling from {address}, because LOOKERSDK_BASE_URL overrides {ignored} in {}; \
             unset the variable to use the file's address",
            file.display()
        ));
    }
    if !settings.verifies_certificates() {
        terminal::say(
            "warning: verify_ssl is off, so anyone who intercepts the connection can steal the API key",
        );
    }
    if args.verbose {
        terminal::say(format_args!("address: {address}"));
    }
}

/// How many of a report's problems have been printed. They are printed as they occur, because the
/// pull may fail afterwards.
#[derive(Default)]
struct Printed {
    warnings: usize,
    set_aside: usize,
    holes: usize,
}

impl Printed {
    fn print_new_problems(&mut self, report: &Report) {
        let Report { warnings, set_aside, holes, .. } = report;
        for warning in &warnings[self.warnings..] {
            terminal::say(format_args!("warning: {warning}"));
        }
        for file in &set_aside[self.set_aside..] {
            terminal::say(format_args!("warning: {file}"));
        }
        for hole in &holes[self.holes..] {
            terminal::say(format_args!("error: the archive has a hole: {hole}"));
        }
        *self = Self { warnings: warnings.len(), set_aside: set_aside.len(), holes: holes.len() };
    }
}

fn print_final_warnings(report: &Report) {
    for cause in &report.names_missed {
        terminal::say(format_args!("warning: names may be missing: {cause}"));
    }
    if report.restored > 0 {
        let events = count(report.restored, "event");
        terminal::say(format_args!(
            "warning: fetched {events} again, because files were missing or damaged"
        ));
    }
    if report.respelled > 0 {
        let events = count(report.respelled, "event");
        terminal::say(format_args!(
            "warning: {events} had invalid Unicode, which is stored as an escape such as \\xff"
        ));
    }
}

fn summary(report: &Report, folder: &Path) -> String {
    let mut line = format!("added {}", count(report.added, "event"));
    line.extend(report.span.map(|(earliest, latest)| format!(" from {earliest} to {latest}")));
    if report.completed > 0 {
        line += &format!(" and completed {}", report.completed);
    }
    if report.names_added > 0 {
        line += &format!(" and {}", count(report.names_added, "name"));
    }
    line += &format!(", in {}", count(report.queries, "call"));
    if report.merged > 0 {
        line += &format!("; removed {}", count(report.merged, "duplicate"));
    }
    if report.dropped > 0 {
        line += &format!("; dropped {}", count(report.dropped, "old event"));
    }
    if report.awaiting_attributes > 0 {
        line += &format!(
            "; Looker has no attributes yet for {}",
            count(report.awaiting_attributes, "event")
        );
    }
    if report.with_findings > 0 {
        line += &format!(
            "; {} with findings, which `looker-events check {}` shows",
            report.with_findings,
            folder.display()
        );
    }
    line
}
