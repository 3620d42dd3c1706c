//! Standard output, standard error and the progress bar. Control characters in data are escaped
//! before they reach a terminal.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::sync::LazyLock;

use indicatif::ProgressBar;
use looker_events::{Finding, printable};
use serde::Serialize;

use crate::flags;
use crate::outcome::Failure;

pub const STDOUT: &str = "standard output";

/// The progress bar. It is global because all output has to suspend it.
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

/// Prints one line on standard error. A failure is ignored, because there is nowhere to report it.
pub fn say(line: impl Display) {
    let line = printable(line) + "\n";
    let _ = PROGRESS.suspend(|| io::stderr().write_all(line.as_bytes()));
}

/// Prints the first of several findings as an example, after a line that counted them.
pub fn say_first(finding: &Finding) {
    let finding = finding.clone().with_setting_names(flags::flag);
    if let Some(location) = finding.location() {
        say(format_args!("note: the first is {location}: {}", finding.message()));
    }
}

/// Prints a report or JSON, with control characters escaped.
pub fn print(text: &str) -> Result<(), Failure> {
    print_data(visible_lines(text).as_bytes())
}

/// Prints the line that says what a command did. A closed pipe is ignored, so that the exit code
/// still reports the result.
pub fn print_outcome(line: &str) -> Result<(), Failure> {
    match print_data((printable(line) + "\n").as_bytes()) {
        Err(Failure::ClosedPipe) => Ok(()),
        printed => printed,
    }
}

/// Returns `value` as one line of JSON that cannot control a terminal.
pub fn as_json(value: &impl Serialize) -> String {
    printable(serde_json::to_string(value).unwrap_or_default())
}

pub fn print_json(value: &impl Serialize) -> Result<(), Failure> {
    let json =
        serde_json::to_string_pretty(value).map_err(|error| Failure::Message(error.to_string()))?;
    print(&(json + "\n"))
}

/// Prints data byte for byte to a file or a pipe, and with control characters escaped to a
/// terminal.
pub fn print_data(bytes: &[u8]) -> Result<(), Failure> {
    if io::stdout().is_terminal() {
        print_safe(&visible_lines(&String::from_utf8_lossy(bytes)))
    } else {
        write_out(bytes)
    }
}

/// Prints text whose untrusted parts are already escaped, so that its colour codes are kept.
pub fn print_safe(text: &str) -> Result<(), Failure> {
    if text.is_empty() { Ok(()) } else { PROGRESS.suspend(|| write_out(text.as_bytes())) }
}

fn write_out(bytes: &[u8]) -> Result<(), Failure> {
    let mut stdout = io::stdout().lock();
    stdout
        .write_all(bytes)
        .and_then(|()| stdout.flush())
        .map_err(|error| Failure::writing(STDOUT, &error))
}

/// Formats a number with its noun: `1 event`, `2 events`.
pub fn count(number: u64, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// Aligns rows of cells in columns, after `indent`.
pub fn columns(indent: &str, rows: &[impl AsRef<[String]>]) -> String {
    aligned(rows.iter()).map(|line| format!("{indent}{line}")).collect()
}

/// Returns each row as a line, with its cells in columns. It goes through `rows` twice, so that they
/// need not all be in memory.
pub fn aligned(
    rows: impl Iterator<Item = impl AsRef<[String]>> + Clone,
) -> impl Iterator<Item = String> {
    const MAX_WIDTH: usize = 60;
    let mut widths: Vec<usize> = Vec::new();
    for row in rows.clone() {
        widths.resize(widths.len().max(row.as_ref().len()), 0);
        for (width, cell) in widths.iter_mut().zip(row.as_ref()) {
            *width = console::measure_text_width(&printable(cell)).clamp(*width, MAX_WIDTH);
        }
    }
    rows.map(move |row| {
        let pad = |(cell, width): (&String, &usize)| {
            console::pad_str(&printable(cell), *width, console::Alignment::Left, None).into_owned()
        };
        let cells: Vec<String> = row.as_ref().iter().zip(&widths).map(pad).collect();
        cells.join("  ").trim_end().to_owned() + "\n"
    })
}
