//! Reads one file block by block, on as many threads as allowed.
//!
//! Each block is cut where a row probably ends, and is parsed on the guess that the one before left
//! nothing over and did not change the syntax. The results are then taken in order. A block whose
//! guess was wrong is parsed again with what was left over, so the outcome is that of reading from
//! start to end, at any number of threads.

use std::sync::Arc;

use super::block_facts::BlockFacts;
use super::block_rows::BlockRows;
use super::packed::PackedRows;
use super::parse::parse;
use super::syntax::{Stop, Syntax};
use crate::Location;
use crate::export::base::{Error, Refusal, limits, parallel};
use crate::export::columns::Renames;
use crate::export::open::{Decoder, Role};
use crate::export::scan::Block;

const LONG_ROW_BYTES: usize = 4 * limits::MIB;

/// A block's rows, and their place in the file.
pub struct PlacedRows {
    pub packed: PackedRows,
    pub file: Arc<str>,
    first_line: u64,
    /// Set for the rows of a JSON array.
    first_row: Option<u64>,
}

impl PlacedRows {
    pub fn row_location(&self, row: u32) -> Location {
        let row_number = self.first_row.map(|first| first + u64::from(row));
        Location { row: row_number, ..self.line_location(self.packed.line(row)) }
    }

    pub fn line_location(&self, line: u32) -> Location {
        Location {
            file: self.file.clone(),
            line: Some(self.first_line + u64::from(line)),
            row: None,
        }
    }
}

/// All that a block came to.
pub struct Parsed {
    pub rows: PlacedRows,
    /// Each run's event ID, and its offset in the rows.
    pub runs: Vec<(u64, u32)>,
    pub facts: BlockFacts,
}

/// Receives each block, in the order of the text.
type Accept<'r> = dyn FnMut(Parsed) -> Result<(), Error> + Send + 'r;

/// A document that is being read.
pub struct Source<'a> {
    pub decoder: Decoder<'a>,
    /// What follows the last cut.
    tail: String,
    position: Position,
}

/// How far the file has been parsed for certain.
struct Position {
    file: Arc<str>,
    syntax: Syntax,
    line: u64,
    row: u64,
    /// The start of a row that has not ended yet.
    left_over: String,
    /// A long row is parsed again only when it has doubled, or the work would be quadratic.
    retry_at: usize,
}

type Outcome = Result<(BlockRows, Stop), Refusal>;

impl<'a> Source<'a> {
    pub fn new(file: Arc<str>, decoder: Decoder<'a>, role: Role) -> Self {
        let syntax = Syntax::Unknown(role);
        let position =
            Position { file, syntax, line: 1, row: 1, left_over: String::new(), retry_at: 0 };
        Self { decoder, tail: String::new(), position }
    }

    /// Reads up to `blocks` more, and returns whether that was the end.
    pub fn read(
        &mut self,
        blocks: usize,
        renames: &Renames,
        threads: usize,
        accept: &mut Accept<'_>,
    ) -> Result<bool, Error> {
        let Self { decoder, tail, position } = self;
        let assumed = position.syntax.clone();
        let (blocks, threads) =
            if let Syntax::Unknown(_) = assumed { (1, 1) } else { (blocks, threads) };
        let parse =
            |syntax: &Syntax, text: &str, is_last| parse(syntax, Block { text, is_last }, renames);

        let mut has_failed = false;
        let texts = std::iter::from_fn(|| {
            (!decoder.is_exhausted() && !has_failed).then(|| {
                let mut text = decoder.read_after(tail).inspect_err(|_| has_failed = true)?;
                *tail = text.split_off(
                    assumed.guess_end(&text).filter(|end| *end > 0).unwrap_or(text.len()),
                );
                Ok(text)
            })
        });
        let guess =
            |text: Result<String, Refusal>| text.map(|text| (parse(&assumed, &text, false), text));
        parallel::in_order(threads, texts.take(blocks), guess, |guessed| {
            let (parsed, text) =
                guessed.map_err(|refusal| position.refuse_after_left_over(refusal))?;
            if position.left_over.is_empty() && position.syntax == assumed {
                return position.advance(parsed, &text, accept);
            }
            position.extend_left_over(&text)?;
            if position.left_over.len() < position.retry_at {
                return Ok(());
            }
            let text = std::mem::take(&mut position.left_over);
            position.advance(parse(&position.syntax, &text, false), &text, accept)
        })?;

        if decoder.is_exhausted() {
            position.extend_left_over(tail)?;
            let text = std::mem::take(&mut position.left_over);
            position.advance(parse(&position.syntax, &text, true), &text, accept)?;
        }
        Ok(decoder.is_exhausted())
    }
}

impl Position {
    fn advance(
        &mut self,
        parsed: Outcome,
        text: &str,
        accept: &mut Accept<'_>,
    ) -> Result<(), Error> {
        let (taken, stop) = parsed.map_err(|refusal| refusal.in_file(&self.file, self.line))?;
        let ((packed, runs), facts) = (taken.packer.finish(), taken.facts);
        let (first_line, first_row) = (self.line, facts.has_row_numbers.then_some(self.row));
        self.line += u64::from(stop.lines);
        self.row += packed.rows() as u64;
        self.syntax = stop.syntax;

        let left_over = &text[stop.bytes..];
        if left_over.len() > limits::ROW_BYTES {
            return Err(limits::too_large("a row", limits::ROW_BYTES)
                .on_line(0)
                .in_file(&self.file, self.line));
        }
        self.left_over = left_over.to_owned();
        self.retry_at = (2 * left_over.len()).min(limits::ROW_BYTES + 1);
        accept(Parsed {
            rows: PlacedRows { packed, file: self.file.clone(), first_line, first_row },
            runs,
            facts,
        })
    }

    fn extend_left_over(&mut self, text: &str) -> Result<(), Error> {
        // Growing, decoding and keeping a long row takes up to three copies of it.
        let length = self.left_over.len() + text.len();
        let has_grown = length / LONG_ROW_BYTES > self.left_over.len() / LONG_ROW_BYTES;
        if has_grown && !limits::has_room_for(3 * length + LONG_ROW_BYTES) {
            return Err(Refusal::out_of_memory().on_line(0).in_file(&self.file, self.line));
        }
        self.left_over += text;
        Ok(())
    }

    fn refuse_after_left_over(&self, refusal: Refusal) -> Error {
        refusal.in_file(&self.file, self.line + self.left_over.matches('\n').count() as u64)
    }
}
