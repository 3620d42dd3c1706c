//! The list of commands. The doc comments are the `--help`.

use clap::{Parser, Subcommand};

use crate::commands::{check, convert, explain, log, pull, sql, summary, tables};
use crate::input::Input;

/// Fetches, checks, converts and queries Looker's System Activity events
#[derive(Parser)]
#[command(
    version,
    after_help = "\
Examples:
  looker-events pull archive
  looker-events check events.csv
  looker-events convert events.csv -o events.jsonl
  looker-events log events.csv --about user=12
  looker-events summary events.csv --by user
  looker-events tables events.csv -o tables
  looker-events sql --dialect duckdb archive
  looker-events explain sudo
  looker-events schema > events.schema.json
  looker-events suggest events.csv > looker-extra.yaml
  looker-events completions bash

Exit codes:
  0  the answer is as complete as it can ever be
  1  the answer lacks something that you can mend, `check` found errors, or `pull` found a hole
  2  there is no answer, or `pull` could not finish"
)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Bring a folder of events up to date from Looker's API
    #[command(after_help = "\
Example:
  looker-events pull archive

It reads base_url, client_id and client_secret from looker.ini, or from LOOKERSDK_BASE_URL,
LOOKERSDK_CLIENT_ID and LOOKERSDK_CLIENT_SECRET.")]
    Pull(pull::Pull),
    /// Report invalid and unknown values in exports
    #[command(after_help = "Example:\n  looker-events check --strict events.csv attributes.csv")]
    Check(check::Check),
    /// Write the events as stored JSON or as CSV
    #[command(
        after_help = "Example:\n  looker-events convert history.jsonl today.csv -o history.jsonl"
    )]
    Convert(convert::Convert),
    /// Print each event as a line: when, who, and what they did
    #[command(after_help = "Example:\n  looker-events log events.csv --about user=12 --since 7d")]
    Log(log::Log),
    /// Count the events
    #[command(
        after_help = "Example:\n  looker-events summary events.csv --name login_failure --by day,ip"
    )]
    Summary(summary::Summary),
    /// Write a typed table for each type of event, as Parquet or CSV
    #[command(after_help = "Example:\n  looker-events tables archive -o tables")]
    Tables(tables::Tables),
    /// Print SQL that defines the same tables as views over an archive
    #[command(after_help = "Example:\n  looker-events sql --dialect duckdb archive > views.sql")]
    Sql(sql::Sql),
    /// Show the catalogue: all of it, one event, or a search
    #[command(after_help = "Example:\n  looker-events explain dashboard.run.start")]
    Explain(explain::Explain),
    /// Print the JSON Schema of stored JSON
    #[command(after_help = "Example:\n  looker-events schema > events.schema.json")]
    Schema,
    /// Draft catalogue entries for the events and attributes that the catalogue lacks
    #[command(after_help = "Example:\n  looker-events suggest events.csv > looker-extra.yaml")]
    Suggest(Input),
    /// Print a completion script for a shell
    #[command(after_help = "Example:\n  source <(looker-events completions bash)")]
    Completions {
        /// The shell to write the script for
        shell: clap_complete::Shell,
    },
}
