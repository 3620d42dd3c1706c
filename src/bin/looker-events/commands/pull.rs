//! `pull`.

use std::path::{Path, PathBuf};
use std::time::Duration;

use looker_events::jiff::Timestamp;
use looker_events::jiff::tz::TimeZone;
use looker_events::pull::{self, Report, Settings};

use crate::bound::{self, Bound};
use crate::outcome::{Failure, Verdict};
use crate::progress::Progress;
use crate::terminal::{self, count};
use crate::{input, signals};

#[derive(clap::Args)]
pub struct Pull {
    /// The archive's folder, which is made if it is not there
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// For a first pull, leave out what is older than this, such as 2026-03-14 or 30d
    #[arg(long, value_name = "WHEN")]
    since: Option<Bound>,
    /// How long before the archive's newest event to read again, for what came late
    #[arg(long, value_name = "SPAN", default_value = "2h", value_parser = span)]
    overlap: Duration,
    /// The zone of --since, and of times in attributes that have none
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
        bound::span(text).map(|span| span.unsigned_abs())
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
    let mut holes_said = 0;
    let mut pull = pull::Pull::new(settings, &args.folder)
        .overlap(args.overlap)
        .timezone(args.timezone.clone())
        .on_progress(|report| {
            // At once, since no later pull can tell.
            for hole in &report.holes[holes_said..] {
                terminal::say(format_args!(
                    "error: the archive has a hole: {hole}; pull more often"
                ));
            }
            holes_said = report.holes.len();
            progress.show(report.percent, count(report.added, "new event"));
        });
    if let Some(since) = &args.since {
        pull = pull.since(since.moment(&args.timezone, Timestamp::now(), false));
    }
    let report = pull.run()?;
    drop(progress);
    if args.since.is_some() && !report.is_first {
        terminal::say("note: --since is for a first pull, and this archive has events already");
    }
    terminal::print_outcome(&summary(&report, &args.folder))
        .map(|()| Verdict::faulty_if(!report.holes.is_empty()))
}

fn summary(report: &Report, folder: &Path) -> String {
    let mut line = format!("added {}", count(report.added, "event"));
    line.extend(report.span.map(|(earliest, latest)| format!(" from {earliest} to {latest}")));
    if report.completed > 0 {
        line += &format!(" and completed {}", report.completed);
    }
    line += &format!(", in {}", count(report.queries, "call"));
    if report.with_findings > 0 {
        line += &format!(
            "; {} with findings, which `looker-events check {}` shows",
            report.with_findings,
            folder.display()
        );
    }
    line
}
