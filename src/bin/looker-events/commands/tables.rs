//! The `tables` command, which writes one table for each event type.

use std::io;
use std::path::PathBuf;

use looker_events::query::Match;
use looker_events::tables::{Format, Rows, Table, Writer, Written};

use crate::filter::{FilterArgs, Redaction};
use crate::input::Input;
use crate::outcome::{Failure, Outcome};
use crate::terminal::{self, count};
use crate::{paths, signals, warnings};

/// More threads would build rows faster than they can be encoded, which only uses memory.
const MAX_THREADS: usize = 8;

#[derive(clap::Args)]
pub struct Tables {
    /// The folder to fill. The tables of an earlier run are replaced, and other files are left
    /// alone
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    /// Parquet for engines and data frames, or CSV for spreadsheets
    #[arg(long, value_enum, value_name = "FORMAT", default_value = "parquet")]
    to: TableFormat,
    /// Write a table for every type of event, even those with no events
    #[arg(long)]
    all_tables: bool,
    /// Write secrets, such as session IDs, instead of masking them
    #[arg(long, conflicts_with = "is_on")]
    show_secrets: bool,
    #[command(flatten)]
    redaction: Redaction,
    #[command(flatten)]
    filter: FilterArgs,
    #[command(flatten)]
    input: Input,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum TableFormat {
    Parquet,
    Csv,
}

pub fn run(args: &Tables) -> Result<Outcome, Failure> {
    let input = args.input.with_threads_up_to(MAX_THREADS);
    let query = args.filter.apply(input.query(args.redaction)?);
    let format = match args.to {
        TableFormat::Parquet => Format::Parquet,
        TableFormat::Csv => Format::Csv,
    };
    let name = args.output.display().to_string();
    let failure = |error: io::Error| Failure::writing(&name, &error);
    if paths::is_standard_stream(&args.output) {
        return Err(Failure::Message(
            "tables are several files; name a folder after -o".to_owned(),
        ));
    }
    paths::check_is_outside_archives(&args.output)?;
    if input.files.iter().any(|path| path.is_dir() && paths::contains(path, &args.output)) {
        let cause = "is within a folder that is read, where the tables would be taken for exports";
        return Err(Failure::Message(format!("{name} {cause}; name a folder outside it")));
    }
    signals::clean_up_when_interrupted();
    let mut writer = Writer::create(&args.output, format)
        .map_err(failure)?
        .threads(input.thread_count())
        .show_secrets(args.show_secrets)
        .only_mentioned_names(!args.filter.is_empty());

    if args.all_tables {
        Table::all().try_for_each(|table| writer.include(table)).map_err(failure)?;
    }

    let new_batch = writer.batches();
    let add = |rows: &mut io::Result<Rows>, found: Match<'_>| {
        if let Ok(so_far) = rows
            && let Err(error) = so_far.push(found.event())
        {
            *rows = Err(error);
        }
    };
    let append = |rows: io::Result<Rows>| rows.and_then(|it| writer.append(it)).map_err(failure);
    let report = query.fold(|| Ok(new_batch()), add, append)?;
    let names = report.try_names()?;
    if writer.replaces_tables() && !warnings::may_replace(&report, &name, "folder", false)? {
        return Ok(Outcome::Faulty);
    }
    writer.write_names(names).map_err(failure)?;
    let written = writer.commit().map_err(failure)?;
    terminal::print_outcome(&summary(&written, &name))?;
    Ok(Outcome::of(&report))
}

fn summary(written: &Written, folder: &str) -> String {
    let events = count(written.tables.first().map_or(0, |(_, rows)| *rows), "event");
    let mut line =
        format!("wrote {events} to {} in {folder}", count(written.tables.len() as u64, "table"));
    if written.has_names {
        line += ", with a table of names";
    }
    if !written.removed.is_empty() {
        line += &format!(", and removed {}", count(written.removed.len() as u64, "older table"));
    }
    line
}
