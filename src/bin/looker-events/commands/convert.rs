//! The `convert` command, which writes events as stored JSON or as CSV.

use std::io;
use std::path::PathBuf;

use looker_events::export::{Format, NoticeKind, OutputFile, Writer};
use looker_events::query::{Match, Report};

use crate::cursor::CursorArgs;
use crate::filter::{FilterArgs, Redaction};
use crate::input::Input;
use crate::outcome::{Failure, Outcome};
use crate::output::Output;
use crate::terminal;
use crate::warnings;

/// The typical size of a batch's output, so that its buffer seldom has to grow.
const PART_BYTES: usize = 1024 * 1024;

#[derive(clap::Args)]
pub struct Convert {
    /// Stored JSON with one event per line, or CSV with Event Attribute rows [default: from the
    /// extension after -o, else json]
    #[arg(long, value_enum, value_name = "FORMAT")]
    pub to: Option<FileFormat>,
    /// Write to this file, which is replaced only if the command succeeds. It may be an input. A
    /// name that ends in .gz is compressed
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    #[command(flatten)]
    pub redaction: Redaction,
    #[command(flatten)]
    pub filter: FilterArgs,
    #[command(flatten)]
    pub cursor: CursorArgs,
    #[command(flatten)]
    pub input: Input,
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum FileFormat {
    Json,
    Csv,
}

pub fn run(args: &Convert) -> Result<Outcome, Failure> {
    let mut cursor = args.cursor.open(&args.input, args.output.as_deref())?;
    let query = cursor.apply(args.filter.apply(args.input.query(args.redaction)?));
    let format = args.to.map(|target| match target {
        FileFormat::Json => Format::JsonLines,
        FileFormat::Csv => Format::Csv,
    });
    let mut output = Output::open(args.output.as_deref(), format)?;
    let format = output.format;
    let is_an_input = args.output.as_ref().is_some_and(|target| args.input.may_include(target));

    let start = || Ok(Writer::appending(Vec::with_capacity(PART_BYTES), format));
    let add = |part: &mut io::Result<Writer<Vec<u8>>>, found: Match<'_>| {
        if let Ok(writer) = part
            && let Err(error) = writer.write(&found.into_event())
        {
            *part = Err(error);
        }
    };
    let report = query.fold(start, add, |part| output.write(part.and_then(Writer::finish)))?;

    let name = output.name.clone();
    if let Some(file) = output.finish()? {
        if file.replaces_a_file() && !warnings::may_replace(&report, &name, "file", is_an_input)? {
            return Ok(Outcome::Faulty);
        }
        // The events must be on disk before the cursor moves past them.
        let synced = if cursor.is_kept() { file.sync() } else { Ok(()) };
        synced
            .and_then(|()| commit(file, &name, &report, is_an_input))
            .map_err(|error| Failure::writing(&name, &error))?;
    }
    cursor.commit()?;
    warnings::print_if_empty(&report, &args.input.zone());
    Ok(Outcome::of(&report))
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
