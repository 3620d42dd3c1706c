//! `convert`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use looker_events::export::{Format, OutputFile, Record, Writer};
use looker_events::{Finding, REDACTED};

use crate::filter::{Filter, FilterArgs};
use crate::input::{self, Input};
use crate::outcome::{Failure, Verdict};
use crate::terminal::{self, count};

/// About what a batch comes to, so that its buffer seldom grows.
const PART_BYTES: usize = 512 * 1024;

#[derive(clap::Args)]
pub struct Convert {
    /// Stored JSON, one event a line, or Event Attribute rows
    #[arg(long, value_enum, default_value_t, value_name = "FORMAT")]
    pub to: Target,
    /// Write to this file, which is replaced only if all goes well. It may be an input
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Mask sensitive attributes, and every value in `extra` and `context`
    #[arg(long)]
    pub redact: bool,
    #[command(flatten)]
    pub filter: FilterArgs,
    #[command(flatten)]
    pub input: Input,
}

#[derive(Clone, Copy, Default, clap::ValueEnum)]
pub enum Target {
    #[default]
    #[value(alias = "jsonl")]
    Json,
    Csv,
}

/// A batch's share of the output.
struct Part {
    writer: io::Result<Writer<Vec<u8>>>,
    with_extra: u64,
    first_reason: Option<Finding>,
}

pub fn run(args: &Convert) -> Result<Verdict, Failure> {
    let format = match args.to {
        Target::Json => Format::JsonLines,
        Target::Csv => Format::Csv,
    };
    if format != Format::Csv && args.output.as_ref().is_some_and(|path| path.extension().is_some_and(|it| it == "csv"))
    {
        terminal::say("warning: writing JSON to a .csv file; for CSV, add --to csv");
    }
    let filter = Filter::new(&args.filter, &args.input.timezone)?;
    let mut output = Output::open(args.output.as_deref(), format)?;
    let add = |part: &mut Part, record: Record<'_>| {
        if !filter.keeps(record.event()) {
            return;
        }
        if record.event().extra.iter().any(|entry| entry.value != REDACTED) {
            part.with_extra += 1;
            if part.with_extra == 1 && !args.redact {
                part.first_reason = record.findings().into_iter().min_by_key(Finding::code);
            }
        }
        let mut event = record.into_event();
        if args.redact {
            event.redact();
        }
        if let Ok(Err(error)) = part.writer.as_mut().map(|writer| writer.write(&event)) {
            part.writer = Err(error);
        }
    };

    let (mut unreadable, mut with_extra, mut first_reason) = (0, 0, None);
    let start = || Part {
        writer: Ok(Writer::appending(Vec::with_capacity(PART_BYTES), format)),
        with_extra: 0,
        first_reason: None,
    };
    input::fold(&args.input, start, add, |tally| {
        unreadable += input::report_unreadable(&tally.unreadable, args.redact);
        with_extra += tally.result.with_extra;
        first_reason = first_reason.take().or(tally.result.first_reason);
        output.write(tally.result.writer.and_then(Writer::finish))
    })?;
    filter.finish()?;

    if with_extra > 0 {
        terminal::say(format_args!(
            "note: {} kept values as text in `extra`; `check` says why",
            count(with_extra, "event")
        ));
    }
    if let Some((location, reason)) = first_reason.as_ref().and_then(|reason| Some((reason.location()?, reason))) {
        terminal::say(format_args!("note: the first is {location}: {}", reason.message()));
    }
    output.finish(unreadable).map(|()| Verdict::faulty_if(unreadable > 0))
}

struct Output {
    name: String,
    file: Option<OutputFile>,
    /// Held back until the input has proved readable.
    header: Option<Format>,
}

impl Output {
    fn open(path: Option<&Path>, format: Format) -> Result<Self, Failure> {
        let path = path.filter(|path| !input::is_standard_stream(path));
        let name = path.map_or(terminal::STDOUT.to_owned(), |path| path.display().to_string());
        let file = path.map(OutputFile::create).transpose().map_err(|error| Failure::writing(&name, &error))?;
        Ok(Self { name, file, header: Some(format) })
    }

    fn write(&mut self, bytes: io::Result<Vec<u8>>) -> Result<(), Failure> {
        if let Some(format) = self.header.take() {
            self.write(Writer::new(Vec::new(), format).finish())?;
        }
        let failure = |error| Failure::writing(&self.name, &error);
        match &mut self.file {
            Some(file) => bytes.and_then(|bytes| file.write_all(&bytes)).map_err(failure),
            None => terminal::print_data(&bytes.map_err(failure)?),
        }
    }

    fn finish(mut self, unreadable: u64) -> Result<(), Failure> {
        self.write(Ok(Vec::new()))?;
        match self.file {
            // The file that is there may be the only copy of those rows.
            Some(file) if unreadable > 0 && file.replaces_a_file() => {
                let (name, rows) = (self.name, count(unreadable, "row"));
                terminal::say(format_args!(
                    "error: {name} is left as it was, since {rows} could not be read; mend the input, or write to a new file"
                ));
                Ok(())
            }
            Some(file) => file.commit().map_err(|error| Failure::writing(&self.name, &error)),
            None => Ok(()),
        }
    }
}
