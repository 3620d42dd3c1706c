//! Reads one document in blocks, in parallel.
//!
//! Parsing is inherently sequential: whether a line break ends a row depends on every quote before
//! it. So blocks are parsed speculatively. Each is cut where a row probably ends, and is parsed on
//! the assumption that the previous block ended with a complete row and did not change the
//! [`Syntax`].
//!
//! The results are then checked in order. Suppose that a cut falls inside a quoted cell:
//!
//! ```text
//! block 1   ...  7,login,msg,"first line
//! block 2   second line"  ...
//! ```
//!
//! Block 1 stops before the incomplete row, and leaves that text over. The assumption for block 2
//! is now known to be wrong, so its result is discarded, and it is parsed again with the leftover
//! text in front.
//!
//! A result is used only if its assumption held, so the output is always that of a sequential read,
//! whatever the number of threads.

use std::sync::Arc;

use super::block_facts::BlockFacts;
use super::block_rows::BlockRows;
use super::packed::PackedRows;
use super::parse::parse;
use super::syntax::{Stop, Syntax};
use crate::Location;
use crate::export::open::{Decoder, Origin};
use crate::export::options::Options;
use crate::export::scan::Block;
use crate::io::{Error, Refusal, limits, parallel};

/// Available memory is checked each time that an incomplete row grows by this much.
const LONG_ROW_BYTES: usize = 4 * limits::MIB;

/// A block's rows, and their position in the file.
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

/// The result of parsing one block.
pub struct Parsed {
    pub rows: PlacedRows,
    /// Each run's event ID, and its offset in the rows.
    pub runs: Vec<(u64, u32)>,
    pub facts: BlockFacts,
}

/// Receives each block, in the order of the text.
type Accept<'r> = dyn FnMut(Parsed) -> Result<(), Error> + Send + 'r;

/// A document that is being read.
pub struct BlockReader<'a> {
    decoder: Decoder<'a>,
    /// The text after the last cut, which starts the next block.
    tail: String,
    position: Position,
    /// The blocks that were read ahead, and the result of that read.
    ahead: Option<(Vec<Parsed>, Result<bool, Error>)>,
}

/// How far the document has been parsed, not counting speculative results.
struct Position {
    file: Arc<str>,
    syntax: Syntax,
    line: u64,
    row: u64,
    /// The start of an incomplete row.
    leftover: String,
    /// The length at which to parse `leftover` again. Waiting until it doubles keeps the work
    /// linear for a long row.
    retry_at: usize,
}

type ParseResult = Result<(BlockRows, Stop), Refusal>;

impl<'a> BlockReader<'a> {
    pub fn new(origin: &Origin, decoder: Decoder<'a>) -> Self {
        let (file, syntax) = (origin.name.clone(), Syntax::Unknown(origin.role));
        let position =
            Position { file, syntax, line: 1, row: 1, leftover: String::new(), retry_at: 0 };
        Self { decoder, tail: String::new(), position, ahead: None }
    }

    /// Reads the first `blocks` on this thread, and keeps them for the next [`read`](Self::read).
    pub fn read_ahead(&mut self, blocks: usize, options: &Options) {
        let mut parsed = Vec::new();
        let mut keep = |block| {
            parsed.push(block);
            Ok(())
        };
        // The first block decides the syntax of the rest.
        let has_ended = match self.read(1, options, 1, &mut keep) {
            Ok(false) => self.read(blocks - 1, options, 1, &mut keep),
            has_ended => has_ended,
        };
        self.ahead = Some((parsed, has_ended));
    }

    /// Reads up to `blocks` more blocks. Returns `true` at the end of the document.
    pub fn read(
        &mut self,
        blocks: usize,
        options: &Options,
        threads: usize,
        accept: &mut Accept<'_>,
    ) -> Result<bool, Error> {
        let Self { decoder, tail, position, ahead } = self;
        if let Some((blocks, has_ended)) = ahead.take() {
            return blocks.into_iter().try_for_each(accept).and(has_ended);
        }
        let assumed = position.syntax.clone();
        let (blocks, threads) =
            if let Syntax::Unknown(_) = assumed { (1, 1) } else { (blocks, threads) };
        let parse =
            |syntax: &Syntax, text: &str, is_last| parse(syntax, Block { text, is_last }, options);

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
        let speculate =
            |text: Result<String, Refusal>| text.map(|text| (parse(&assumed, &text, false), text));
        parallel::in_order(threads, texts.take(blocks), speculate, |speculated| {
            let (parsed, text) =
                speculated.map_err(|refusal| position.error_after_leftover(refusal))?;
            if position.leftover.is_empty() && position.syntax == assumed {
                return position.advance(parsed, &text, accept);
            }
            position.extend_leftover(&text)?;
            if position.leftover.len() < position.retry_at {
                return Ok(());
            }
            let text = std::mem::take(&mut position.leftover);
            position.advance(parse(&position.syntax, &text, false), &text, accept)
        })?;

        if decoder.is_exhausted() {
            position.extend_leftover(tail)?;
            let text = std::mem::take(&mut position.leftover);
            position.advance(parse(&position.syntax, &text, true), &text, accept)?;
        }
        Ok(decoder.is_exhausted())
    }
}

impl Position {
    /// Accepts the result of parsing `text`, and keeps the part that was not consumed.
    fn advance(
        &mut self,
        parsed: ParseResult,
        text: &str,
        accept: &mut Accept<'_>,
    ) -> Result<(), Error> {
        let (output, stop) = parsed.map_err(|refusal| refusal.in_file(&self.file, self.line))?;
        let ((packed, runs), facts) = (output.packer.finish(), output.facts);
        let (first_line, first_row) = (self.line, facts.has_row_numbers.then_some(self.row));
        self.line += u64::from(stop.lines);
        self.row += packed.rows() as u64;
        self.syntax = stop.syntax;

        let leftover = &text[stop.bytes..];
        if leftover.len() > limits::ROW_BYTES {
            return Err(limits::too_large("a row", limits::ROW_BYTES)
                .on_line(0)
                .in_file(&self.file, self.line));
        }
        self.leftover = leftover.to_owned();
        self.retry_at = (2 * leftover.len()).min(limits::ROW_BYTES + 1);
        accept(Parsed {
            rows: PlacedRows { packed, file: self.file.clone(), first_line, first_row },
            runs,
            facts,
        })
    }

    fn extend_leftover(&mut self, text: &str) -> Result<(), Error> {
        // Growing, decoding and keeping a long row takes up to three copies of it.
        let length = self.leftover.len() + text.len();
        let has_grown = length / LONG_ROW_BYTES > self.leftover.len() / LONG_ROW_BYTES;
        if has_grown && !limits::has_room_for(3 * length + LONG_ROW_BYTES) {
            return Err(Refusal::out_of_memory().on_line(0).in_file(&self.file, self.line));
        }
        self.leftover += text;
        Ok(())
    }

    fn error_after_leftover(&self, refusal: Refusal) -> Error {
        refusal.in_file(&self.file, self.line + self.leftover.matches('\n').count() as u64)
    }
}
