//! The input files, and the flags that say how to read them.

use std::io;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use looker_events::export::{self, Reader};
use looker_events::jiff::Timestamp;
use looker_events::jiff::tz::TimeZone;
use looker_events::query::Query;

use crate::filter::Redaction;
use crate::outcome::Failure;
use crate::paths::{self, is_standard_stream};
use crate::progress::Progress;
use crate::{terminal, warnings};

#[derive(Clone, clap::Args)]
#[command(next_help_heading = "Reading")]
pub struct Input {
    /// Exports in any form, or folders of them, merged by event ID. `-` is standard input
    #[arg(required = true, value_name = "FILE", help_heading = "Arguments")]
    pub files: Vec<PathBuf>,
    /// The time zone of filters and reports, and of input times that state none, such as
    /// Europe/Zurich or UTC+1 [default: UTC]
    #[arg(long, value_name = "ZONE", value_parser = time_zone, allow_hyphen_values = true)]
    timezone: Option<TimeZone>,
    /// The time zone of input times that state none, if it differs from --timezone
    #[arg(long, value_name = "ZONE", value_parser = time_zone, allow_hyphen_values = true)]
    input_timezone: Option<TimeZone>,
    /// How to read a date like 03/04/2026, if no other date in the file settles it
    #[arg(long, value_enum, value_name = "ORDER", ignore_case = true)]
    pub date_order: Option<DateOrder>,
    /// Map a renamed column to its Looker field, as in Nr=event.id. Can be repeated
    #[arg(long = "column", value_name = "HEADER=FIELD", value_parser = column, allow_hyphen_values = true)]
    pub columns: Vec<(String, String)>,
    /// The encoding of exports that have no byte-order mark, such as windows-1252 [default: UTF-8]
    #[arg(long, value_name = "LABEL")]
    encoding: Option<String>,
    /// Accept an export that only looks incomplete, such as one with exactly 500 rows
    #[arg(long)]
    assume_complete: bool,
    /// Stream files that are sorted by event ID, in constant memory and in their own order
    #[arg(long)]
    pub sorted: bool,
    /// How many threads to use [default: one for each core]
    #[arg(long, value_name = "COUNT")]
    pub threads: Option<NonZeroUsize>,
    /// Stop if the rows, groups or events held in memory exceed this many MiB [default: 2048]
    #[arg(long, value_name = "MIB")]
    pub max_memory: Option<usize>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum DateOrder {
    Dmy,
    Mdy,
}

pub fn time_zone(text: &str) -> Result<TimeZone, export::Error> {
    let zone = export::parse_time_zone(text)?;
    if text.to_lowercase().starts_with("etc/gmt")
        && text.contains(['+', '-'])
        && !text.ends_with("+0")
        && !text.ends_with("-0")
    {
        let offset = zone.to_offset(Timestamp::UNIX_EPOCH);
        terminal::say(format_args!(
            "warning: {text} is UTC{offset}, since such names have the opposite sign"
        ));
    }
    Ok(zone)
}

fn column(pair: &str) -> Result<(String, String), &'static str> {
    let (header, field) =
        pair.rsplit_once('=').ok_or("expected HEADER=FIELD, such as Nr=event.id")?;
    Ok((header.to_owned(), field.to_owned()))
}

impl Input {
    pub fn zone(&self) -> TimeZone {
        self.timezone.clone().unwrap_or(TimeZone::UTC)
    }

    pub fn thread_count(&self) -> usize {
        self.threads
            .or_else(|| std::thread::available_parallelism().ok())
            .map_or(1, NonZeroUsize::get)
    }

    /// Returns a copy that uses at most `most` threads, unless `--threads` was given.
    pub fn with_threads_up_to(&self, most: usize) -> Self {
        let threads = self.threads.or(NonZeroUsize::new(self.thread_count().min(most)));
        Self { threads, ..self.clone() }
    }

    /// Returns the total size of the inputs, if all are regular files.
    fn size(&self) -> Option<u64> {
        let size = |path: &PathBuf| {
            path.metadata()
                .ok()
                .filter(|file| file.is_file() && !is_standard_stream(path))
                .map(|file| file.len())
        };
        self.files.iter().map(size).sum()
    }

    /// Returns whether `target` may be one of the inputs. A pipe could come from any file.
    pub fn may_include(&self, target: &Path) -> bool {
        self.files.iter().any(|path| {
            let is_pipe = is_standard_stream(path) || !(path.is_file() || path.is_dir());
            target.exists() && (is_pipe || paths::contains(path, target))
        })
    }

    /// Returns a query for all events, which prints its warnings and shows a progress bar.
    pub fn query<'a>(&self, redaction: Redaction) -> Result<Query<'a>, Failure> {
        let progress = Arc::new(Progress::new(self.size()));
        let for_bytes = Arc::clone(&progress);
        let reader = self.reader()?.on_progress(move |bytes| for_bytes.advance(bytes));
        let query = Query::new(reader).timezone(self.zone()).redact(redaction.is_on);
        let mut printer = warnings::Printer::default();
        Ok(query
            .on_warning(move |warning| printer.print(warning))
            .on_searched(move |events| progress.show_events(events)))
    }

    fn reader<'a>(&self) -> Result<Reader<'a>, Failure> {
        if self.files.iter().filter(|path| is_standard_stream(path)).count() > 1 {
            return Err(Failure::Message(
                "standard input can be read only once; give `-` once".to_owned(),
            ));
        }
        let mut reader = Reader::new()
            .sorted(self.sorted)
            .assume_complete(self.assume_complete)
            .threads(self.thread_count());
        for path in &self.files {
            reader = if is_standard_stream(path) {
                reader.stream("<stdin>", io::stdin())
            } else {
                reader.file(path)
            };
        }
        for (header, field) in &self.columns {
            reader = reader.column(header, field);
        }
        if let Some(zone) = self.input_timezone.as_ref().or(self.timezone.as_ref()) {
            reader = reader.timezone(zone.clone());
        }
        if let Some(label) = &self.encoding {
            reader = reader.encoding(label);
        }
        if let Some(mib) = self.max_memory {
            reader = reader.max_memory(mib.saturating_mul(1 << 20));
        }
        Ok(match self.date_order {
            Some(DateOrder::Dmy) => reader.date_order(export::DateOrder::DayFirst),
            Some(DateOrder::Mdy) => reader.date_order(export::DateOrder::MonthFirst),
            None => reader,
        })
    }
}
