//! Runs a command's work over its files, with the notices and the progress bar.

use std::io::{self, IsTerminal};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use indicatif::{ProgressDrawTarget, ProgressStyle};
use looker_events::Finding;
use looker_events::export::{self, Batch, Reader, Record};
use looker_events::jiff::tz::TimeZone;

use crate::outcome::Failure;
use crate::terminal::{self, PROGRESS};

/// Work that is quicker than this shows no bar.
const PATIENCE: Duration = Duration::from_millis(300);

#[derive(clap::Args)]
#[command(next_help_heading = "Reading")]
pub struct Input {
    /// Exports in any form, merged by event ID. `-` is standard input
    #[arg(required = true, value_name = "FILE", help_heading = "Arguments")]
    pub files: Vec<PathBuf>,
    /// The zone of times that have none, such as Europe/Zurich or +01:00
    #[arg(long, value_name = "ZONE", default_value = "UTC", value_parser = time_zone, allow_hyphen_values = true)]
    pub timezone: TimeZone,
    /// How to read 03/04/2026 when no other date in the file tells
    #[arg(long, value_enum, value_name = "ORDER", ignore_case = true)]
    pub date_order: Option<DateOrder>,
    /// Say what a renamed column holds, as in Nr=event.id. Repeat it for more
    #[arg(long = "column", value_name = "HEADER=FIELD", value_parser = column)]
    pub columns: Vec<(String, String)>,
    /// Stream files that are sorted by event ID, in constant memory and in their own order
    #[arg(long)]
    pub sorted: bool,
    /// How many threads to use [default: one for each core]
    #[arg(long, value_name = "COUNT")]
    pub threads: Option<std::num::NonZeroUsize>,
    /// Stop when the rows held in memory pass this many MiB [default: 2048]
    #[arg(long, value_name = "MIB")]
    pub max_memory: Option<usize>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum DateOrder {
    #[value(alias = "day-first")]
    Dmy,
    #[value(alias = "month-first")]
    Mdy,
}

fn time_zone(name: &str) -> Result<TimeZone, &'static str> {
    let parser = looker_events::jiff::fmt::temporal::DateTimeParser::new();
    let zone = parser.parse_time_zone(name).ok().filter(|zone| !zone.is_unknown());
    zone.ok_or("expected a name such as America/New_York, or an offset such as -05:00")
}

fn column(pair: &str) -> Result<(String, String), &'static str> {
    let (header, field) = pair.rsplit_once('=').ok_or("expected HEADER=FIELD, such as Nr=event.id")?;
    Ok((header.to_owned(), field.to_owned()))
}

/// What one batch came to.
pub struct Tally<T> {
    pub result: T,
    pub events: u64,
    /// Events that have the ID of the one before.
    duplicates: u64,
    pub unreadable: Vec<Finding>,
}

/// Folds each batch's records into a `T` on any thread, and hands the results to `collect` in order.
pub fn fold<T: Send>(
    input: &Input,
    start: impl Fn() -> T + Sync,
    add: impl Fn(&mut T, Record<'_>) + Sync,
    mut collect: impl FnMut(Tally<T>) -> Result<(), Failure> + Send,
) -> Result<(), Failure> {
    let work = |batch: Batch<'_>| {
        let mut tally = Tally { result: start(), events: 0, duplicates: 0, unreadable: Vec::new() };
        let mut last_id = None;
        for record in batch {
            match record {
                Ok(record) => {
                    tally.events += 1;
                    tally.duplicates += u64::from(last_id.replace(record.event().id) == Some(record.event().id));
                    add(&mut tally.result, record);
                }
                Err(error) => tally.unreadable.push(error.finding().cloned().ok_or(error)?),
            }
        }
        Ok::<_, export::Error>(tally)
    };
    let progress = Progress::new(input);
    let reader = reader(input)?.on_progress(|bytes| progress.advance(bytes, 0));
    let mut duplicates = 0;
    let outcome = reader.for_each_batch(work, |tally| {
        let tally = tally?;
        progress.advance(0, tally.events);
        duplicates += tally.duplicates;
        collect(tally)
    });
    PROGRESS.finish_and_clear();
    PROGRESS.set_draw_target(ProgressDrawTarget::hidden());
    if duplicates > 0 {
        terminal::say(format_args!(
            "warning: events that repeat an ID with another name or time, and are kept apart: {duplicates}"
        ));
    }
    outcome
}

/// Reports rows on standard error, for the commands whose results have no place for them. Returns how many.
pub fn report_unreadable(rows: &[Finding], hide_content: bool) -> u64 {
    for row in rows {
        match row.location().filter(|_| hide_content) {
            Some(location) => {
                terminal::say(format_args!("{location}: error[{}]: expected {}", row.code(), row.expected()))
            }
            None => terminal::say(row),
        }
    }
    rows.len() as u64
}

pub fn is_standard_stream(path: &Path) -> bool {
    path == Path::new("-")
}

fn reader<'a>(input: &Input) -> Result<Reader<'a>, Failure> {
    if input.files.iter().filter(|path| is_standard_stream(path)).count() > 1 {
        return Err(Failure::Message("standard input can be read only once; give `-` once".to_owned()));
    }
    let threads = input.threads.or_else(|| std::thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get);
    let mut reader = Reader::new()
        .timezone(input.timezone.clone())
        .sorted(input.sorted)
        .threads(threads)
        .on_notice(|notice| terminal::say(format_args!("warning: {notice}")));
    for path in &input.files {
        reader = if is_standard_stream(path) { reader.stream("<stdin>", io::stdin()) } else { reader.file(path) };
    }
    for (header, field) in &input.columns {
        reader = reader.column(header, field);
    }
    if let Some(mib) = input.max_memory {
        reader = reader.max_memory(mib.saturating_mul(1 << 20));
    }
    Ok(match input.date_order {
        Some(DateOrder::Dmy) => reader.date_order(export::DateOrder::DayFirst),
        Some(DateOrder::Mdy) => reader.date_order(export::DateOrder::MonthFirst),
        None => reader,
    })
}

struct Progress {
    /// `None` if there is no terminal to draw on.
    started: Option<Instant>,
    events: AtomicU64,
}

impl Progress {
    fn new(input: &Input) -> Self {
        let size = |path: &Path| {
            path.metadata().ok().filter(|it| it.is_file() && !is_standard_stream(path)).map(|it| it.len())
        };
        let total: Option<u64> = input.files.iter().map(|path| size(path)).sum();
        let template =
            if total.is_some() { "{wide_bar} {bytes}/{total_bytes} {msg}" } else { "{spinner} {bytes} {msg}" };
        PROGRESS.set_style(ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar()));
        PROGRESS.set_length(total.unwrap_or(u64::MAX));
        Self { started: io::stderr().is_terminal().then(Instant::now), events: AtomicU64::new(0) }
    }

    fn advance(&self, bytes: u64, events: u64) {
        let Some(started) = self.started else { return };
        if PROGRESS.is_hidden() && started.elapsed() > PATIENCE {
            PROGRESS.set_draw_target(ProgressDrawTarget::stderr());
        }
        PROGRESS.inc(bytes);
        if events > 0 {
            PROGRESS.set_message(terminal::count(self.events.fetch_add(events, Ordering::Relaxed) + events, "event"));
        }
    }
}
