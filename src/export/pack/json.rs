//! Parses a block of JSON. The [`Walker`] finds each element, and this module packs it if it is a
//! row, or records it otherwise.

use super::block_facts::{Mark, MessageRecord, unreadable_row};
use super::block_rows::BlockRows;
use super::json_row::RowReader;
use super::syntax::{Stop, Syntax};
use crate::export::columns::Renames;
use crate::export::locate::json::{Bracket, JsonMessage, Nesting, Step, Walker, hides_events};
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
    let mut parser = Parser {
        block,
        walker: Walker::new(nesting, renames),
        rows: RowReader::new(renames),
        renames,
        output,
    };
    let mut scanner = Scanner::new(block.text);
    let (mut line, mut breaks) = (0, memchr::memchr_iter(b'\n', block.text.as_bytes()).peekable());
    loop {
        skip_separators(&mut scanner);
        let start = scanner.at;
        while breaks.next_if(|at| *at < start).is_some() {
            line += 1;
        }
        let is_at_end = parser.walker.nesting.innermost().is_none() && start == block.text.len();
        let needs_more_text = match parser.step(&mut scanner, line) {
            Ok(()) => false,
            Err(Fault::Refused(refusal)) => return Err(refusal.on_line(line)),
            Err(Fault::Unfinished) if is_at_end || !block.is_last => true,
            Err(Fault::Unfinished) => !parser.skip_bad_line(&mut scanner, start, line, None)?,
            Err(Fault::Malformed(expected)) => {
                !parser.skip_bad_line(&mut scanner, start, line, Some(expected))?
            }
        };
        if needs_more_text {
            return Ok(Stop {
                bytes: start,
                lines: line,
                syntax: Syntax::Json(parser.walker.nesting),
            });
        }
    }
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

fn malformed(scanner: Scanner<'_>, expected: &str) -> Refusal {
    let line = lines(&scanner.text.as_bytes()[..scanner.at]);
    let cause = format!("the JSON is malformed: expected {expected}");
    Refusal::new(ErrorKind::Syntax, cause, "fix that line, or download the file again")
        .on_line(line)
}

struct Parser<'t, 's> {
    block: Block<'t>,
    walker: Walker<'t, 's>,
    rows: RowReader<'t, 's>,
    renames: &'s Renames,
    output: &'s mut BlockRows,
}

impl<'t> Parser<'t, '_> {
    /// Reads one bracket, member or row. Nothing is packed on failure, so the step can be retried.
    fn step(&mut self, scanner: &mut Scanner<'t>, line: u32) -> Result<(), Fault> {
        let nesting = self.walker.nesting;
        self.output.facts.has_row_numbers |= nesting.innermost() == Some(Bracket::Array);
        let step = match self.walker.step(scanner)? {
            Step::Object => self.object(scanner, line)?,
            step => step,
        };
        let facts = &mut self.output.facts;
        match step {
            // `object` has already packed the row.
            Step::Object => facts.row_depths |= 1 << nesting.depth(),
            Step::Row => {
                self.rows.read(scanner, line, self.output)?;
                self.output.facts.row_depths |= 1 << nesting.depth();
            }
            Step::Entered => facts.marks.push(Mark::Entered),
            Step::Left(bracket) => facts.marks.push(Mark::Left(bracket)),
            Step::Metadata { zone, skipped_key, is_event_data } => {
                facts.skipped_keys.has_event_data |= is_event_data;
                facts.marks.extend(zone.map(|zone| Mark::Zone(zone.into_owned())));
                skipped_key.into_iter().for_each(|key| facts.skipped_keys.add(&key));
            }
            Step::Attachment(attachment) => {
                facts.marks.push(Mark::Attachment);
                facts.attachments.push(attachment);
            }
            Step::FailedStatus(refusal) => _ = facts.failed_status.get_or_insert((line, refusal)),
            Step::Message(message) => self.note_message(message, nesting.depth(), line),
            Step::NonObject(json) => self.output.reject(line, json, "an object"),
        }
        Ok(())
    }

    /// Packs the object if it is obviously a row, as nearly all are. Otherwise asks the walker to
    /// classify it.
    fn object(&mut self, scanner: &mut Scanner<'t>, line: u32) -> Result<Step<'t>, Fault> {
        let mut rewound = *scanner;
        let fault = match self.rows.read_if_obvious(scanner, line, self.output) {
            Ok(true) => return Ok(Step::Object),
            Ok(false) => None,
            Err(fault) => Some(fault),
        };
        // A wrapper may extend past the block or exceed the limits for a row, so errors from
        // reading the object as a row count only if it cannot be classified either.
        match (self.walker.examine(&mut rewound), fault) {
            (Ok(step), _) => {
                *scanner = rewound;
                Ok(step)
            }
            (Err(Fault::Unfinished), Some(Fault::Refused(_))) if !self.block.is_last => {
                Err(Fault::Unfinished)
            }
            (Err(refusal @ Fault::Refused(_)), _) | (Err(refusal), None) => Err(refusal),
            (Err(_), Some(fault)) => Err(fault),
        }
    }

    fn note_message(&mut self, message: JsonMessage<'t>, depth: u8, line: u32) {
        let row = self.output.skip_row(line);
        let facts = &mut self.output.facts;
        if facts.no_rows_error.is_none() {
            facts.no_rows_error = message.refusal(self.renames).map(|refusal| (row, refusal));
        }
        let finding = || unreadable_row(message.0, [], "a numeric event ID".into());
        if hides_events(message.0) {
            facts.unreadable.push((row, finding()));
        } else if message.has_content() {
            facts.messages.push(MessageRecord { row, depth, finding: finding() });
        }
    }

    /// Reports the line at `start` as unreadable and skips it. Returns `false` if the line
    /// continues in the next block.
    ///
    /// In JSON Lines, reading can resume after a bad line. In other JSON there is no safe place to
    /// resume, so this fails. `expected` is `None` if the file ended in the middle of a value.
    fn skip_bad_line(
        &mut self,
        scanner: &mut Scanner<'t>,
        start: usize,
        line: u32,
        expected: Option<&str>,
    ) -> Result<bool, Refusal> {
        let rest = &self.block.text[start..];
        let first_line = rest.split_inclusive('\n').next().unwrap_or_default();
        let is_json_line = self.walker.nesting.innermost().is_none() && first_line.trim() != "{";
        let expected = match expected {
            Some(expected) if is_json_line => expected,
            Some(expected) => return Err(malformed(*scanner, expected)),
            // A truncated line consumes the next line as its value, and so can reach the end of the
            // file.
            None if is_json_line && rest[first_line.len()..].starts_with('{') => "a closing `}`",
            None => {
                let last_line = lines(self.block.text.trim_end().as_bytes());
                return Err(Refusal::truncated("before its JSON is closed").on_line(last_line));
            }
        };
        let is_complete = self.block.is_last || first_line.ends_with('\n');
        if is_complete {
            self.output.reject(line, first_line, format!("valid JSON, with {expected}"));
            scanner.at = start + first_line.len();
        }
        Ok(is_complete)
    }
}
