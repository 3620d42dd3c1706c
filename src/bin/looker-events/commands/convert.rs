//! The `convert` command, which writes events as stored JSON or as CSV.

use std::io;
use std::path::PathBuf;

use looker_events::export::{Format, NoticeKind, OutputFile, Writer};
use looker_events::query::{Match, Report};
use looker_events::{Code, Entry, Finding, REDACTED};

use crate::filter::{FilterArgs, Redaction};
use crate::input::Input;
use crate::outcome::{Failure, Verdict};
use crate::output::Output;
use crate::terminal::{self, count};
use crate::warnings;

/// The typical size of a batch's output, so that its buffer seldom has to grow.
const PART_BYTES: usize = 1024 * 1024;

#[derive(clap::Args)]
pub struct Convert {
    /// Stored JSON with one event per line, or CSV with Event Attribute rows [default: from the
    /// extension after -o, else json]
    #[arg(long, value_enum, value_name = "FORMAT")]
    pub to: Option<Target>,
    /// Write to this file, which is replaced only if the command succeeds. It may be an input. A
    /// name that ends in .gz is compressed
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    #[command(flatten)]
    pub redaction: Redaction,
    #[command(flatten)]
    pub filter: FilterArgs,
    #[command(flatten)]
    pub input: Input,
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Target {
    #[value(alias = "jsonl")]
    Json,
    Csv,
}

/// The output for one batch of events.
struct Part {
    writer: io::Result<Writer<Vec<u8>>>,
    extras: Extras,
}

/// The events that have a value in `extra` because it is invalid or unknown.
#[derive(Default)]
struct Extras {
    count: u64,
    first_reason: Option<Finding>,
}

pub fn run(args: &Convert) -> Result<Verdict, Failure> {
    let query = args.filter.apply(args.input.query(args.redaction)?);
    let format = args.to.map(|target| match target {
        Target::Json => Format::JsonLines,
        Target::Csv => Format::Csv,
    });
    let mut output = Output::open(args.output.as_deref(), format)?;
    let format = output.format;
    let is_an_input = args.output.as_ref().is_some_and(|target| args.input.may_include(target));

    let start = || Part {
        writer: Ok(Writer::appending(Vec::with_capacity(PART_BYTES), format)),
        extras: Extras::default(),
    };
    let add = |part: &mut Part, found: Match<'_>| {
        if args.redaction.is_on {
            part.extras.add_redacted(&found);
        } else {
            part.extras.add(&found);
        }
        if let Ok(writer) = &mut part.writer
            && let Err(error) = writer.write(&found.into_event())
        {
            part.writer = Err(error);
        }
    };
    let mut extras = Extras::default();
    let report = query.fold(start, add, |part| {
        extras.count += part.extras.count;
        extras.first_reason = extras.first_reason.take().or(part.extras.first_reason);
        output.write(part.writer.and_then(Writer::finish))
    })?;

    if extras.count > 0 {
        let events = count(extras.count, "event");
        let masked = if args.redaction.is_on { ", where they are masked" } else { "" };
        terminal::say(format_args!(
            "note: {events} kept values as text in `extra`{masked}; `check` says why"
        ));
    }
    extras.first_reason.iter().for_each(terminal::say_first);
    let name = output.name.clone();
    if let Some(file) = output.finish()? {
        if file.replaces_a_file() && !warnings::may_replace(&report, &name, "file")? {
            return Ok(Verdict::Faulty);
        }
        commit(file, &name, &report, is_an_input)
            .map_err(|error| Failure::writing(&name, &error))?;
    }
    warnings::print_if_empty(&report, &args.input.zone());
    Ok(Verdict::of(&report))
}

impl Extras {
    fn add(&mut self, found: &Match<'_>) {
        let event = found.event();
        // Masks and the values of templated attributes are expected in `extra`.
        let is_expected = |entry: &Entry| {
            entry.value == REDACTED
                || event.kind().and_then(|kind| kind.attribute_template(&entry.name)).is_some()
        };
        if !event.extra.iter().all(is_expected) {
            self.count += 1;
            if self.first_reason.is_none() {
                self.first_reason = found.findings().into_iter().min_by_key(Finding::code);
            }
        }
    }

    /// All of `extra` is masked by now, so only the findings tell which values were unexpected.
    fn add_redacted(&mut self, found: &Match<'_>) {
        use Code::{ConflictingAttribute, InvalidValue, UnknownAttribute, UnknownEvent};

        let is_about_extra = |finding: &Finding| {
            matches!(
                finding.code(),
                InvalidValue | ConflictingAttribute | UnknownEvent | UnknownAttribute
            )
        };
        if !found.event().extra.is_empty() && found.findings().iter().any(is_about_extra) {
            self.count += 1;
        }
    }
}

/// Puts the new file in place, without losing what may be the only copy of an event.
fn commit(file: OutputFile, name: &str, report: &Report, is_an_input: bool) -> io::Result<()> {
    let mut notices = report.warnings().iter().filter_map(|warning| warning.notice());
    let holds_less = report.matched() < report.searched()
        || notices.any(|it| matches!(it.kind(), NoticeKind::Skipped | NoticeKind::Formulas));
    if file.replaces_a_file() && is_an_input && holds_less {
        let kept = file.keep_replaced()?;
        terminal::say(format_args!(
            "note: {name} now holds less than was read, so the old file is kept, unchanged, as {}",
            kept.display()
        ));
    }
    file.commit()
}
