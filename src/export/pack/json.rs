//! The rows of every JSON form. `locate` says what comes next, and this packs it or takes note of
//! it.

use super::block_facts::{Mark, MessageSeen, unreadable_row};
use super::block_rows::BlockRows;
use super::json_row::RowReader;
use super::syntax::{Stop, Syntax};
use crate::export::base::bytes::lines;
use crate::export::base::{ErrorKind, Refusal};
use crate::export::columns::Renames;
use crate::export::locate::json::{Bracket, Message, Place, Step, Walker};
use crate::export::scan::Block;
use crate::export::scan::json::{Fault, Scanner};

pub fn parse(
    block: Block<'_>,
    place: Place,
    renames: &Renames,
    taken: &mut BlockRows,
) -> Result<Stop, Refusal> {
    let mut parser = Parser {
        block,
        walker: Walker::new(place, renames),
        rows: RowReader::new(renames),
        renames,
        taken,
    };
    let mut scanner = Scanner::new(block.text);
    let (mut line, mut breaks) = (0, memchr::memchr_iter(b'\n', block.text.as_bytes()).peekable());
    loop {
        skip_separators(&mut scanner);
        let start = scanner.at;
        while breaks.next_if(|at| *at < start).is_some() {
            line += 1;
        }
        let is_whole = parser.walker.place.innermost().is_none() && start == block.text.len();
        let must_wait = match parser.step(&mut scanner, line) {
            Ok(()) => false,
            Err(Fault::Refused(refusal)) => return Err(refusal.on_line(line)),
            Err(Fault::Unfinished) if is_whole || !block.is_last => true,
            Err(Fault::Unfinished) => !parser.skip_bad_line(&mut scanner, start, line, None)?,
            Err(Fault::Malformed(expected)) => {
                !parser.skip_bad_line(&mut scanner, start, line, Some(expected))?
            }
        };
        if must_wait {
            return Ok(Stop {
                bytes: start,
                lines: line,
                syntax: Syntax::Json(parser.walker.place),
            });
        }
    }
}

/// Commas count as white space here, so that no state depends on them. Files joined end to end
/// bring their marks.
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
    Refusal::new(ErrorKind::Syntax, cause, "mend it there, or download the file again")
        .on_line(line)
}

struct Parser<'t, 's> {
    block: Block<'t>,
    walker: Walker<'t, 's>,
    rows: RowReader<'t, 's>,
    renames: &'s Renames,
    taken: &'s mut BlockRows,
}

impl<'t> Parser<'t, '_> {
    /// Reads one bracket, member or row. It packs nothing unless it succeeds.
    fn step(&mut self, scanner: &mut Scanner<'t>, line: u32) -> Result<(), Fault> {
        let place = self.walker.place;
        self.taken.facts.has_row_numbers |= place.innermost() == Some(Bracket::List);
        let step = match self.walker.step(scanner)? {
            Step::Object => self.object(scanner, line)?,
            step => step,
        };
        let facts = &mut self.taken.facts;
        match step {
            // It has been packed.
            Step::Object => facts.row_depths |= 1 << place.depth(),
            Step::Row => {
                self.rows.read(scanner, line, self.taken)?;
                self.taken.facts.row_depths |= 1 << place.depth();
            }
            Step::Entered => facts.marks.push(Mark::Entered),
            Step::Left(bracket) => facts.marks.push(Mark::Left(bracket)),
            Step::Beside { zone, unread_key } => {
                facts.marks.extend(zone.map(|zone| Mark::Zone(zone.into_owned())));
                unread_key.into_iter().for_each(|key| facts.unread_keys.add(&key));
            }
            Step::Attachment(attachment) => {
                facts.marks.push(Mark::Attachment);
                facts.attachments.push(attachment);
            }
            Step::FailedStatus(refusal) => _ = facts.failed_status.get_or_insert((line, refusal)),
            Step::Message(message) => self.note_message(message, place.depth(), line),
            Step::Stray(json) => self.taken.reject(line, json, "an object"),
        }
        Ok(())
    }

    /// Packs the object if it is plainly a row, as nearly all are. If not, has it examined.
    fn object(&mut self, scanner: &mut Scanner<'t>, line: u32) -> Result<Step<'t>, Fault> {
        let mut again = *scanner;
        let fault = match self.rows.read_if_plain(scanner, line, self.taken) {
            Ok(true) => return Ok(Step::Object),
            Ok(false) => None,
            Err(fault) => Some(fault),
        };
        // A wrapper runs past the end of the block and the limits of a row, so its faults as a row
        // do not count.
        match (self.walker.examine(&mut again), fault) {
            (Ok(step), _) => {
                *scanner = again;
                Ok(step)
            }
            (Err(Fault::Unfinished), Some(Fault::Refused(_))) if !self.block.is_last => {
                Err(Fault::Unfinished)
            }
            (Err(refusal @ Fault::Refused(_)), _) | (Err(refusal), None) => Err(refusal),
            (Err(_), Some(fault)) => Err(fault),
        }
    }

    fn note_message(&mut self, message: Message<'t>, depth: u8, line: u32) {
        let row = self.taken.pass_over(line);
        let facts = &mut self.taken.facts;
        if facts.no_export.is_none() {
            facts.no_export = message.refusal(self.renames).map(|refusal| (row, refusal));
        }
        if message.has_content() {
            facts.messages.push(MessageSeen {
                row,
                depth,
                finding: unreadable_row(message.0, "a numeric event ID".into()),
            });
        }
    }

    /// Reports the line at `start` and steps over it, or returns false if its end has not been read
    /// yet.
    ///
    /// One bad line of JSON Lines need not stop the rest. Anywhere else there is no telling where
    /// to go on. `expected` is `None` if the file ended first.
    fn skip_bad_line(
        &mut self,
        scanner: &mut Scanner<'t>,
        start: usize,
        line: u32,
        expected: Option<&str>,
    ) -> Result<bool, Refusal> {
        let rest = &self.block.text[start..];
        let first_line = rest.split_inclusive('\n').next().unwrap_or_default();
        let stands_alone = self.walker.place.innermost().is_none() && first_line.trim() != "{";
        let expected = match expected {
            Some(expected) if stands_alone => expected,
            Some(expected) => return Err(malformed(*scanner, expected)),
            // A line that breaks off takes the next for its value, and so runs into the end of the
            // file.
            None if stands_alone && rest[first_line.len()..].starts_with('{') => "a closing `}`",
            None => {
                let last_line = lines(self.block.text.trim_end().as_bytes());
                return Err(Refusal::truncated("before its JSON is closed").on_line(last_line));
            }
        };
        let has_ended = self.block.is_last || first_line.ends_with('\n');
        if has_ended {
            self.taken.reject(line, first_line, format!("valid JSON, with {expected}"));
            scanner.at = start + first_line.len();
        }
        Ok(has_ended)
    }
}
