//! The commands and their flags. The doc comments are the `--help`.

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueEnum};
use looker_events::jiff::tz::TimeZone;
use looker_events::types::UserId;
use looker_events::{ParseError, Topic};

use crate::filter::Bound;

/// Checks, converts and explains exports of Looker's System Activity events
#[derive(Parser)]
#[command(
    version,
    after_help = "\
Examples:
  looker-events check events.csv
  looker-events convert events.csv -o events.jsonl
  looker-events summary events.csv --by user
  looker-events explain sudo
  looker-events schema > events.schema.json
  looker-events suggest events.csv > looker-extra.yaml
  looker-events completions bash

Exit codes:
  0  fine
  1  `check` found errors, or a row could not be read
  2  bad usage, or input that cannot be read"
)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Report what is wrong or unknown in exports
    #[command(after_help = "Example:\n  looker-events check --strict events.csv attributes.csv")]
    Check(Check),
    /// Write the events as stored JSON or as CSV
    #[command(after_help = "Example:\n  looker-events convert history.jsonl today.csv -o history.jsonl")]
    Convert(Convert),
    /// Count the events
    #[command(after_help = "Example:\n  looker-events summary events.csv --name login_failure --by day")]
    Summary(Summary),
    /// Show the catalogue: all of it, one event, or a search
    #[command(after_help = "Example:\n  looker-events explain dashboard.run.start")]
    Explain(Explain),
    /// Print the JSON Schema of stored JSON
    #[command(after_help = "Example:\n  looker-events schema > events.schema.json")]
    Schema,
    /// Print YAML for what the exports have and the catalogue lacks
    #[command(after_help = "Example:\n  looker-events suggest events.csv > looker-extra.yaml")]
    Suggest(Input),
    /// Print a completion script for a shell
    #[command(after_help = "Example:\n  source <(looker-events completions bash)")]
    Completions {
        /// The shell to complete in
        shell: clap_complete::Shell,
    },
}

#[derive(Args)]
pub struct Check {
    /// Fail on warnings too
    #[arg(long)]
    pub strict: bool,
    /// Findings in groups, or each as a line of JSON
    #[arg(long, value_enum, default_value_t)]
    pub format: TextOrJson,
    #[command(flatten)]
    pub input: Input,
}

#[derive(Args)]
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
    pub filter: Filter,
    #[command(flatten)]
    pub input: Input,
}

#[derive(Args)]
pub struct Summary {
    /// What to count by. Days are those of --timezone
    #[arg(long, value_enum, default_value_t)]
    pub by: By,
    /// A table for reading, or data for another program
    #[arg(long, value_enum, default_value_t)]
    pub format: SummaryFormat,
    #[command(flatten)]
    pub filter: Filter,
    #[command(flatten)]
    pub input: Input,
}

#[derive(Args)]
pub struct Explain {
    /// An event's name, or a word to search for
    pub word: Option<String>,
    /// Text for reading, or a JSON array
    #[arg(long, value_enum, default_value_t)]
    pub format: TextOrJson,
}

#[derive(Args)]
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

#[derive(Args)]
#[command(next_help_heading = "Filters")]
pub struct Filter {
    /// Only events of this name. Repeat it, or separate with commas, for several
    #[arg(long = "name", value_name = "NAME", value_delimiter = ',')]
    pub names: Vec<String>,
    /// Only events of this topic. `explain` lists them
    #[arg(long = "topic", value_name = "TOPIC", value_delimiter = ',', value_parser = topic)]
    pub topics: Vec<Topic>,
    /// Only what this user did, as themselves or through sudo, and what was done as them
    #[arg(long = "user", value_name = "ID", value_delimiter = ',')]
    pub users: Vec<UserId>,
    /// Only events from this day or time on, such as 2026-03-14 or 2026-03-14T09:00Z
    #[arg(long, value_name = "WHEN")]
    pub since: Option<Bound>,
    /// Only events to the end of this day, or before this time
    #[arg(long, value_name = "WHEN")]
    pub until: Option<Bound>,
}

#[derive(Clone, Copy, Default, PartialEq, ValueEnum)]
pub enum TextOrJson {
    #[default]
    Text,
    Json,
}

#[derive(Clone, Copy, Default, ValueEnum)]
pub enum Target {
    #[default]
    #[value(alias = "jsonl")]
    Json,
    Csv,
}

#[derive(Clone, Copy, Default, ValueEnum)]
pub enum SummaryFormat {
    #[default]
    #[value(alias = "table")]
    Text,
    Json,
    Csv,
}

#[derive(Clone, Copy, Default, PartialEq, ValueEnum)]
pub enum By {
    #[default]
    Name,
    Category,
    Topic,
    User,
    Day,
}

#[derive(Clone, Copy, ValueEnum)]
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

fn topic(name: &str) -> Result<Topic, String> {
    name.parse().map_err(|error: ParseError| match error.suggestion() {
        Some(_) => error.to_string(),
        None => format!("expected one of {}", Topic::ALL.iter().map(|it| it.name()).collect::<Vec<_>>().join(", ")),
    })
}

fn column(pair: &str) -> Result<(String, String), &'static str> {
    let (header, field) = pair.rsplit_once('=').ok_or("expected HEADER=FIELD, such as Nr=event.id")?;
    Ok((header.to_owned(), field.to_owned()))
}
