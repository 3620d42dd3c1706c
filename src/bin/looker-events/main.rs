//! The `looker-events` command: a thin shell over the library's public API.

mod args;
mod commands;
mod cursor;
mod filter;
mod flags;
mod input;
mod outcome;
mod output;
mod paths;
mod progress;
mod signals;
mod terminal;
mod times;
mod warnings;

use std::process::ExitCode;

use clap::{CommandFactory, Parser};
use looker_events::spec::json_schema;

use args::{Cli, Command};
use commands::{check, convert, explain, log, pull, sql, suggest, summary, tables};
use outcome::{Failure, Outcome};

fn main() -> ExitCode {
    exit_code(match Cli::parse().command {
        Command::Pull(args) => pull::run(&args),
        Command::Check(args) => check::run(&args),
        Command::Convert(args) => convert::run(&args),
        Command::Log(args) => log::run(&args),
        Command::Summary(args) => summary::run(&args),
        Command::Tables(args) => tables::run(&args),
        Command::Sql(args) => sql::run(&args),
        Command::Explain(args) => explain::run(&args),
        Command::Schema => terminal::print(&(json_schema() + "\n")).map(|()| Outcome::Fine),
        Command::Suggest(input) => suggest::run(&input),
        Command::Completions { shell } => completions(shell),
    })
}

fn completions(shell: clap_complete::Shell) -> Result<Outcome, Failure> {
    // Write to a buffer first, because clap_complete panics if a write fails.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), env!("CARGO_BIN_NAME"), &mut script);
    terminal::print(&String::from_utf8_lossy(&script)).map(|()| Outcome::Fine)
}

fn exit_code(outcome: Result<Outcome, Failure>) -> ExitCode {
    let message = match outcome {
        Ok(Outcome::Fine) | Err(Failure::ClosedPipe) => return ExitCode::SUCCESS,
        Ok(Outcome::Faulty) => return ExitCode::from(1),
        Err(Failure::Message(message)) => message,
    };
    terminal::say(format_args!("error: {message}"));
    ExitCode::from(2)
}
