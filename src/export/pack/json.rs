//! The rows of every JSON form: arrays, envelopes around arrays, and one object a line.

use super::shape::{Shape, Shapes};
use super::sink::Sink;
use super::state::{Place, Stop, Syntax};
use crate::Event;
use crate::catalogue::ID;
use crate::export::base::bytes::lines;
use crate::export::base::{ErrorKind, Refusal};
use crate::export::columns::{Renames, field_of};
use crate::export::locate::envelope;
use crate::export::scan::Block;
use crate::export::scan::json::{Fault, Object, Scanner};
use std::borrow::Cow;

impl Place {
    pub fn guess_end(self, text: &str) -> Option<usize> {
        match self {
            Self::Top => text.rfind('\n'),
            Self::Envelope => None,
            Self::Array { .. } => {
                let follows_row = |at: &usize| {
                    let before = text[..*at].trim_end().strip_suffix(',');
                    before.is_some_and(|before| before.trim_end().ends_with('}'))
                };
                memchr::memrchr_iter(b'{', text.as_bytes()).find(follows_row)
            }
        }
    }
}

pub fn parse(block: Block<'_>, renames: &Renames, place: Place, sink: &mut Sink) -> Result<Stop, Refusal> {
    let mut parser = Parser { block, place, sink, renames, object: Object::default(), shapes: Shapes::default() };
    let mut scanner = Scanner::new(block.text);
    let (mut line, mut breaks) = (0, memchr::memchr_iter(b'\n', block.text.as_bytes()).peekable());
    loop {
        skip_separators(&mut scanner);
        let start = scanner.at;
        while breaks.next_if(|at| *at < start).is_some() {
            line += 1;
        }
        let is_whole = parser.place == Place::Top && start == block.text.len();
        let must_wait = match parser.step(&mut scanner, line) {
            Ok(()) => false,
            Err(Fault::Refused(refusal)) => return Err(refusal.on_line(line)),
            Err(Fault::Unfinished) if is_whole || !block.is_last => true,
            Err(Fault::Unfinished) => !parser.skip_bad_line(&mut scanner, start, line, None)?,
            Err(Fault::Malformed(expected)) => !parser.skip_bad_line(&mut scanner, start, line, Some(expected))?,
        };
        if must_wait {
            return Ok(Stop { bytes: start, lines: line, syntax: Syntax::Json(parser.place) });
        }
    }
}

/// Commas count as white space here, so that no state depends on them. Files joined end to end bring their marks.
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
    Refusal::new(ErrorKind::Syntax, cause, "mend it there, or download the file again").on_line(line)
}

struct Parser<'t, 's> {
    block: Block<'t>,
    place: Place,
    sink: &'s mut Sink,
    renames: &'s Renames,
    object: Object<'t>,
    shapes: Shapes<'t>,
}

impl<'t> Parser<'t, '_> {
    /// Reads one bracket, member or row. It changes nothing unless it succeeds.
    fn step(&mut self, scanner: &mut Scanner<'t>, line: u32) -> Result<(), Fault> {
        let start = scanner.at;
        self.sink.facts.has_row_numbers |= matches!(self.place, Place::Array { .. });
        match (self.place, scanner.peek()?) {
            (Place::Top, b'[') => self.enter(scanner, Place::Array { in_envelope: false }),
            (Place::Envelope, b'}') | (Place::Array { in_envelope: false }, b']') => self.enter(scanner, Place::Top),
            (Place::Array { in_envelope: true }, b']') => self.enter(scanner, Place::Envelope),
            (Place::Envelope, _) => {
                let key = scanner.key()?;
                if envelope::holds_rows(&key, scanner.peek()?) {
                    self.enter(scanner, Place::Array { in_envelope: true });
                } else {
                    let facts = &mut self.sink.facts;
                    envelope::read_member(&key, &scanner.value()?, &mut facts.zones, &mut facts.attachments)?;
                }
            }
            (place, b'{') => {
                let is_envelope = |before: &[Cow<'t, str>], key: &str, first_byte| {
                    place == Place::Top
                        && envelope::is_marked_by(key, first_byte)
                        && !before.iter().any(|key| field_of(key) == Some(ID))
                };
                if self.object.scan(scanner, is_envelope)? {
                    self.row(&scanner.text[start..scanner.at], line)?;
                } else {
                    scanner.at = start;
                    self.enter(scanner, Place::Envelope);
                }
            }
            (Place::Top, _) => return Err(Fault::Malformed("an object on each line")),
            (Place::Array { .. }, _) => {
                envelope::check_not_failed("", &scanner.value()?)?;
                self.sink.reject(line, &scanner.text[start..scanner.at], "an object");
            }
        }
        Ok(())
    }

    /// Reports the line at `start` and steps over it, or returns false if its end has not been read yet.
    ///
    /// One bad line of JSON Lines need not stop the rest. Anywhere else there is no telling where to go on.
    /// `expected` is `None` if the file ended first.
    fn skip_bad_line(
        &mut self,
        scanner: &mut Scanner<'t>,
        start: usize,
        line: u32,
        expected: Option<&str>,
    ) -> Result<bool, Refusal> {
        let rest = &self.block.text[start..];
        let first_line = rest.split_inclusive('\n').next().unwrap_or_default();
        let stands_alone = self.place == Place::Top && first_line.trim() != "{";
        let expected = match expected {
            Some(expected) if stands_alone => expected,
            Some(expected) => return Err(malformed(*scanner, expected)),
            // A line that breaks off takes the next for its value, and so runs into the end of the file.
            None if stands_alone && rest[first_line.len()..].starts_with('{') => "a closing `}`",
            None => {
                let last_line = lines(self.block.text.trim_end().as_bytes());
                return Err(Refusal::truncated("before its JSON is closed").on_line(last_line));
            }
        };
        let has_ended = self.block.is_last || first_line.ends_with('\n');
        if has_ended {
            self.sink.reject(line, first_line, format!("valid JSON, with {expected}"));
            scanner.at = start + first_line.len();
        }
        Ok(has_ended)
    }

    /// Steps over a bracket.
    fn enter(&mut self, scanner: &mut Scanner<'_>, place: Place) {
        scanner.at += 1;
        self.place = place;
        self.sink.start_export();
    }

    fn row(&mut self, json: &str, line: u32) -> Result<(), Refusal> {
        let shape = self.shapes.shape(&mut self.object, self.renames)?;
        let Object { cells, unchanged, .. } = &self.object;
        match &*shape {
            Shape::Stored => match serde_json::from_str::<Event>(json) {
                Ok(event) => self.sink.take_stored(&event, line)?,
                Err(error) => self.sink.reject(line, json, format!("a stored event ({})", reason(&error))),
            },
            Shape::Row { layout, record_type } => {
                let record_type = record_type.map(|column| cells[column].to_lowercase());
                let has_id = !layout.cell(ID, cells).is_empty();
                if record_type.is_some_and(|it| it.contains("history") || !(has_id || it.contains("event"))) {
                    self.sink.skip_history(line);
                } else if !self.sink.take(layout, cells, *unchanged, line)? {
                    Shapes::check_not_failed(&self.object, layout)?;
                    self.sink.reject_without_id(layout, cells, line, json);
                }
            }
        }
        Ok(())
    }
}

/// serde_json's message without its position in the line, and without any value that it quotes.
fn reason(error: &serde_json::Error) -> String {
    let message = error.to_string();
    message.split(" at line ").next().unwrap_or_default().split(" \"").next().unwrap_or_default().to_owned()
}
