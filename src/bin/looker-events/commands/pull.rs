//! `pull`.

use std::path::{Path, PathBuf};
use std::time::Duration;

use looker_events::jiff::Timestamp;
use looker_events::jiff::tz::TimeZone;
use looker_events::pull::{self, Report, Settings};
use looker_events::query::When;

use crate::outcome::{Failure, Verdict};
use crate::progress::Progress;
use crate::terminal::{self, count};
use crate::{input, signals};

#[derive(clap::Args)]
pub struct Pull {
    /// The archive's folder, which is made if it is not there
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// Also keep the names of users, dashboards, Looks, groups and roles, for questions to show
    #[arg(long)]
    names: bool,
    /// For a first pull, leave out what is older than this, such as 2026-03-14 or 30d
    #[arg(long, value_name = "WHEN")]
    since: Option<When>,
    /// How far to go back for events and attributes that came late
    #[arg(long, value_name = "SPAN", default_value = "2h", value_parser = span)]
    overlap: Duration,
    /// Delete the oldest files as far as all their events are before this, such as 400d, and never
    /// fetch those again
    #[arg(long, value_name = "WHEN")]
    drop_before: Option<When>,
    /// Read every file in full, and repair any that is damaged
    #[arg(long)]
    verify: bool,
    /// Go on although base_url has changed and no events in common prove that this is the archive's
    /// instance
    #[arg(long)]
    same_instance: bool,
    /// Print each call on standard error, with no secret and no event's value
    #[arg(short, long)]
    verbose: bool,
    /// The zone of --since and --drop-before, and of times in attributes that have none
    #[arg(long, value_name = "ZONE", default_value = "UTC", value_parser = input::time_zone, allow_hyphen_values = true)]
    timezone: TimeZone,
    /// The file of settings. LOOKERSDK_* variables win over it [default: looker.ini]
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

pub fn run(args: &Pull) -> Result<Verdict, Failure> {
    let settings = Settings::load(args.config.as_deref(), args.section.as_deref())?;
    if !settings.verifies_certificates() {
        terminal::say(
            "warning: verify_ssl is off, so anyone on the way to Looker could take the API key",
        );
    }
    signals::clean_up_when_interrupted();
    let progress = Progress::in_percent();
    progress.show(0, "asking Looker".to_owned());
    let mut said = Said::default();
    let mut pull = pull::Pull::new(settings, &args.folder)
        .overlap(args.overlap)
        .timezone(args.timezone.clone())
        .names(args.names)
        .verify(args.verify)
        .same_instance(args.same_instance)
        .on_progress(|report| {
            said.catch_up(report);
            progress.show(report.percent, count(report.added, "new event"));
        });
    let moment = |when: &When| when.start(Timestamp::now(), &args.timezone);
    pull = args.since.iter().map(moment).fold(pull, pull::Pull::since);
    pull = args.drop_before.iter().map(moment).fold(pull, pull::Pull::drop_before);
    if args.verbose {
        pull = pull.on_call(|call| terminal::say(format_args!("call: {call}")));
    }
    let report = pull.run()?;
    drop(progress);
    if args.since.is_some() && !report.is_first {
        terminal::say("note: --since is for a first pull, and this archive has events already");
    }
    for cause in &report.names_missed {
        terminal::say(format_args!("warning: names may be missing: {cause}"));
    }
    if report.restored > 0 {
        let events = count(report.restored, "event");
        terminal::say(format_args!(
            "warning: fetched {events} again, of files that were missing or damaged"
        ));
    }
    if report.respelled > 0 {
        let events = count(report.respelled, "event");
        terminal::say(format_args!(
            "warning: {events} came with bytes that are no Unicode, which are stored spelled out, \
             as in \\xff"
        ));
    }
    terminal::print_outcome(&summary(&report, &args.folder))
        .map(|()| Verdict::faulty_if(!report.holes.is_empty()))
}

/// How much of a report's trouble has been said. It is said at once, in case the pull then stops.
#[derive(Default)]
struct Said {
    set_aside: usize,
    holes: usize,
}

impl Said {
    fn catch_up(&mut self, report: &Report) {
        for aside in &report.set_aside[self.set_aside..] {
            terminal::say(format_args!("warning: {aside}"));
        }
        for hole in &report.holes[self.holes..] {
            terminal::say(format_args!("error: the archive has a hole: {hole}"));
        }
        *self = Self { set_aside: report.set_aside.len(), holes: report.holes.len() };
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
