//! Standard output, standard error and the progress bar. Nothing that could steer a terminal leaves through here.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::sync::LazyLock;

use indicatif::ProgressBar;
use looker_events::{Finding, printable};
use serde::Serialize;

use crate::outcome::Failure;

pub const STDOUT: &str = "standard output";

/// Hidden until work has gone on for long enough.
pub static PROGRESS: LazyLock<ProgressBar> = LazyLock::new(ProgressBar::hidden);

#[derive(Clone, Copy, Default, PartialEq, clap::ValueEnum)]
pub enum TextOrJson {
    #[default]
    Text,
    Json,
}

fn visible_lines(text: &str) -> String {
    text.split('\n').map(printable).collect::<Vec<_>>().join("\n")
}

/// One line on standard error. There is nowhere to report that this failed.
pub fn say(line: impl Display) {
    let line = printable(line) + "\n";
    let _ = PROGRESS.suspend(|| io::stderr().write_all(line.as_bytes()));
}

/// Gives the first of several findings as an example, after a line that has counted them.
pub fn say_first(finding: &Finding) {
    if let Some(location) = finding.location() {
        say(format_args!("note: the first is {location}: {}", finding.message()));
    }
}

/// Results for people, or JSON.
pub fn print(text: &str) -> Result<(), Failure> {
    print_data(visible_lines(text).as_bytes())
}

pub fn print_json(value: &impl Serialize) -> Result<(), Failure> {
    let json = serde_json::to_string_pretty(value).map_err(|error| Failure::Message(error.to_string()))?;
    print(&(json + "\n"))
}

/// Results that must reach a file or a pipe to the byte. On a terminal they are made visible all the same.
pub fn print_data(bytes: &[u8]) -> Result<(), Failure> {
    let mut stdout = io::stdout().lock();
    let written = if stdout.is_terminal() {
        let text = visible_lines(&String::from_utf8_lossy(bytes));
        PROGRESS.suspend(|| stdout.write_all(text.as_bytes()))
    } else {
        stdout.write_all(bytes)
    };
    written.and_then(|()| stdout.flush()).map_err(|error| Failure::writing(STDOUT, &error))
}

/// `1 event`, `2 events`.
pub fn count(number: u64, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// Lines of cells in columns. The last cell is not padded.
pub fn columns<const N: usize>(indent: &str, rows: &[[String; N]]) -> String {
    let rows: Vec<[String; N]> = rows.iter().map(|row| row.each_ref().map(printable)).collect();
    let width = |column: usize| rows.iter().map(|row| console::measure_text_width(&row[column])).max().unwrap_or(0);
    let widths: [usize; N] = std::array::from_fn(|column| width(column).min(60));
    let line = |row: &[String; N]| {
        let cells =
            row.iter().zip(widths).map(|(cell, width)| console::pad_str(cell, width, console::Alignment::Left, None));
        format!("{indent}{}\n", cells.collect::<Vec<_>>().join("  ").trim_end())
    };
    rows.iter().map(line).collect()
}
