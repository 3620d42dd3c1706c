//! `convert`.

use std::io;
use std::path::PathBuf;

use looker_events::export::{Format, OutputFile, Record, Writer};
use looker_events::{Entry, Finding, REDACTED};

use crate::filter::{Filter, FilterArgs};
use crate::input::Input;
use crate::outcome::{Failure, Verdict};
use crate::output::Output;
use crate::reading::{self, Question, Totals};
use crate::redaction::Redaction;
use crate::terminal::{self, count};

/// About what a batch comes to, so that its buffer seldom grows.
const PART_BYTES: usize = 1024 * 1024;

#[derive(clap::Args)]
pub struct Convert {
    /// Stored JSON, one event a line, or Event Attribute rows [default: by the name after -o, else
    /// json]
    #[arg(long, value_enum, value_name = "FORMAT")]
    pub to: Option<Target>,
    /// Write to this file, which is replaced only if all goes well. It may be an input. A name in
    /// .gz gets gzip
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

/// A batch's share of the output.
struct Part {
    writer: io::Result<Writer<Vec<u8>>>,
    remarks: Remarks,
}

/// What is to be said of the events, besides writing them.
#[derive(Default)]
struct Remarks {
    left_out: u64,
    with_extra: u64,
    first_reason: Option<Finding>,
}

pub fn run(args: &Convert) -> Result<Verdict, Failure> {
    let filter = Filter::new(&args.filter, &args.input)?;
    let format = args.to.map(|target| match target {
        Target::Json => Format::JsonLines,
        Target::Csv => Format::Csv,
    });
    let mut output = Output::open(args.output.as_deref(), format)?;
    let format = output.format;

    let start = || Part {
        writer: Ok(Writer::appending(Vec::with_capacity(PART_BYTES), format)),
        remarks: Remarks::default(),
    };
    let add = |part: &mut Part, record: Record<'_>| {
        if filter.keeps(&record) {
            part.add(record, args.redaction)
        } else {
            part.remarks.left_out += 1
        }
    };
    let mut remarks = Remarks::default();
    let is_an_input = args.output.as_ref().is_some_and(|target| args.input.may_include(target));
    // Before an input is replaced, every event that is left out must be counted.
    let question = if is_an_input { Question::default() } else { filter.question() };
    let totals =
        reading::fold(&args.input, question, args.redaction.faults(), start, add, |tally| {
            let Part { writer, remarks: more } = tally.result;
            remarks.left_out += more.left_out;
            remarks.with_extra += more.with_extra;
            remarks.first_reason = remarks.first_reason.take().or(more.first_reason);
            output.write(writer.and_then(Writer::finish))
        })?;
    filter.finish(&args.input)?;

    if remarks.with_extra > 0 {
        let events = count(remarks.with_extra, "event");
        terminal::say(format_args!(
            "note: {events} kept values as text in `extra`; `check` says why"
        ));
    }
    remarks.first_reason.iter().for_each(terminal::say_first);
    let name = output.name.clone();
    if let Some(file) = output.finish()? {
        let holds_less = is_an_input && (remarks.left_out > 0 || totals.has_skipped);
        commit(file, &name, &totals, holds_less)
            .map_err(|error| Failure::writing(&name, &error))?;
    }
    Ok(totals.verdict())
}

impl Part {
    fn add(&mut self, record: Record<'_>, redaction: Redaction) {
        // Masks and the values of templated attributes belong in `extra`.
        let is_templated = |entry: &Entry| {
            record.kind().and_then(|kind| kind.attribute_template(&entry.name)).is_some()
        };
        if record.event().extra.iter().any(|entry| entry.value != REDACTED && !is_templated(entry))
        {
            self.remarks.with_extra += 1;
            if self.remarks.first_reason.is_none() && !redaction.is_on {
                self.remarks.first_reason = record.findings().into_iter().min_by_key(Finding::code);
            }
        }
        let Ok(writer) = &mut self.writer else { return };
        if let Err(error) = redaction.with_event(record, |event| writer.write(event)) {
            self.writer = Err(error);
        }
    }
}

/// The file that is there may be the only copy of what the new one lacks.
fn commit(file: OutputFile, name: &str, totals: &Totals, holds_less: bool) -> io::Result<()> {
    if file.replaces_a_file() && totals.unreadable > 0 {
        totals.say_not_replaced(name, "file");
        return Ok(());
    }
    if file.replaces_a_file() && holds_less {
        let kept = file.keep_replaced()?;
        terminal::say(format_args!(
            "note: {name} now holds less than was read, so the old file is kept, unchanged, as {}",
            kept.display()
        ));
    }
    file.commit()
}
