//! Parses a block of JSON with a [`Walker`], and recovers from a bad line of JSON Lines.

use super::block_rows::BlockRows;
use super::json_walker::Walker;
use super::syntax::{Stop, Syntax};
use crate::export::columns::Renames;
use crate::export::locate::json::Nesting;
use crate::export::scan::Block;
use crate::io::bytes::lines;
use crate::io::json::{Fault, Scanner};
use crate::io::{ErrorKind, Refusal};

pub fn parse(
    block: Block<'_>,
    nesting: Nesting,
    renames: &Renames,
    output: &mut BlockRows,
) -> Result<Stop, Refusal> {
    let mut walker = Walker::new(nesting, block.is_last, renames, output);
    let mut scanner = Scanner::new(block.text);
    let mut breaks = memchr::memchr_iter(b'\n', block.text.as_bytes()).peekable();
    loop {
        skip_separators(&mut scanner);
        let start = scanner.at;
        while breaks.next_if(|at| *at < start).is_some() {
            walker.line += 1;
        }
        let is_top_level = walker.nesting.innermost().is_none();
        let expected = match walker.step(&mut scanner) {
            Ok(()) => continue,
            Err(Fault::Refused(refusal)) => return Err(refusal.on_line(walker.line)),
            Err(Fault::Unfinished)
                if !block.is_last || (is_top_level && start == block.text.len()) =>
            {
                break Ok(stop_at(start, &walker));
            }
            Err(Fault::Unfinished) => None,
            Err(Fault::Malformed(expected)) => Some(expected),
        };
        let (line, expected) = bad_line(scanner, start, is_top_level, expected)?;
        if !block.is_last && !line.ends_with('\n') {
            break Ok(stop_at(start, &walker));
        }
        walker.output.reject(walker.line, line, format!("valid JSON, with {expected}"));
        scanner.at = start + line.len();
    }
}

fn stop_at(bytes: usize, walker: &Walker<'_, '_>) -> Stop {
    Stop { bytes, lines: walker.line, syntax: Syntax::Json(walker.nesting) }
}

/// Skips whitespace, commas and byte order marks. Treating commas as whitespace means that no state
/// depends on them. Concatenated files can have a byte order mark in the middle.
fn skip_separators(scanner: &mut Scanner<'_>) {
    loop {
        match scanner.rest() {
            [b' ' | b'\n' | b'\r' | b'\t' | b',', ..] => scanner.at += 1,
            [0xef, 0xbb, 0xbf, ..] => scanner.at += 3,
            _ => return,
        }
    }
}

/// Returns the line at `start`, in which the scanner failed, and what it lacks. `expected` is
/// `None` if the file ended in the middle of a value.
///
/// In JSON Lines, reading can resume after a bad line. In other JSON there is no safe place to
/// resume, so this fails.
fn bad_line<'t>(
    scanner: Scanner<'t>,
    start: usize,
    is_top_level: bool,
    expected: Option<&'static str>,
) -> Result<(&'t str, &'static str), Refusal> {
    let rest = &scanner.text[start..];
    let line = rest.split_inclusive('\n').next().unwrap_or_default();
    let is_json_line = is_top_level && line.trim() != "{";
    match expected {
        Some(expected) if is_json_line => Ok((line, expected)),
        Some(expected) => {
            let cause = format!("the JSON is malformed: expected {expected}");
            let fix = "fix that line, or download the file again";
            let line = lines(&scanner.text.as_bytes()[..scanner.at]);
            Err(Refusal::new(ErrorKind::Syntax, cause, fix).on_line(line))
        }
        // A truncated line consumes the next line as its value, and so can reach the file's end.
        None if is_json_line && rest[line.len()..].starts_with('{') => Ok((line, "a closing `}`")),
        None => {
            let last_line = lines(scanner.text.trim_end().as_bytes());
            Err(Refusal::truncated("before its JSON is closed").on_line(last_line))
        }
    }
}
