//! Decodes a document to UTF-8, one block at a time.
//!
//! The encoding is the one that a byte-order mark states, or else the one that the user gave, or
//! else UTF-8. Invalid bytes are an error, and are never replaced with U+FFFD.
//!
//! The user's encoding applies to many files at once, and most encodings accept any bytes. So a
//! document that is not ASCII and yet is valid UTF-8 to its end is refused instead of garbled.

use std::io::{self, Read};

use encoding_rs::{DecoderResult, Encoding, UTF_8};

use crate::io::bytes::lines;
use crate::io::{ErrorKind, Refusal};
use crate::schema::advice::{Message, Setting};

pub type Bytes<'a> = Box<dyn Read + Send + 'a>;

/// Text that this crate has decoded or generated starts with this, so that the user's encoding does
/// not apply to it.
pub const BYTE_ORDER_MARK: &str = "\u{feff}";

/// Small enough to stay in the CPU cache between being read and being parsed.
const BLOCK_BYTES: usize = 256 * 1024;

/// A block is read in pieces on the stack. A second block on the heap would add page faults, and one
/// that the threads share would move between their caches.
const PIECE_BYTES: usize = 64 * 1024;

pub struct Decoder<'a> {
    bytes: Bytes<'a>,
    decoder: encoding_rs::Decoder,
    is_exhausted: bool,
    /// Whether the document starts with control codes, which no text has.
    looks_binary: bool,
    /// Decodes the bytes a second time, for as long as they could be UTF-8 that `decoder` garbles.
    as_utf8: Option<encoding_rs::Decoder>,
    is_ascii: bool,
}

impl<'a> Decoder<'a> {
    /// `first` is a copy of the first few bytes of `bytes`.
    pub fn new(bytes: Bytes<'a>, first: &[u8], encoding: &'static Encoding) -> Self {
        let may_be_utf8 = encoding.is_ascii_compatible() && Encoding::for_bom(first).is_none();
        Self {
            bytes,
            decoder: encoding.new_decoder(),
            is_exhausted: false,
            looks_binary: may_be_utf8 && first.iter().any(|byte| matches!(byte, 0..=8)),
            as_utf8: (may_be_utf8 && encoding != UTF_8).then(|| UTF_8.new_decoder()),
            is_ascii: true,
        }
    }

    pub fn is_exhausted(&self) -> bool {
        self.is_exhausted
    }

    /// Returns `start` followed by the next decoded block. The line number in an error is relative
    /// to `start`.
    pub fn read_after(&mut self, start: &str) -> Result<String, Refusal> {
        // A character that the previous block split can add a few bytes.
        let mut text = String::with_capacity(start.len() + BLOCK_BYTES + 16);
        text += start;
        let (mut piece, mut left) = ([0; PIECE_BYTES], BLOCK_BYTES);
        while left > 0 && !self.is_exhausted {
            let length = match self.bytes.read(&mut piece[..left.min(PIECE_BYTES)]) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                length => length?,
            };
            (left, self.is_exhausted) = (left - length, length == 0);
            self.decode(&piece[..length], &mut text)?;
            self.check_is_not_utf8(&piece[..length])?;
        }
        Ok(text)
    }

    fn check_is_not_utf8(&mut self, piece: &[u8]) -> Result<(), Refusal> {
        let Some(as_utf8) = &mut self.as_utf8 else { return Ok(()) };
        self.is_ascii &= piece.is_ascii();
        if !append(as_utf8, piece, &mut String::new()) {
            self.as_utf8 = None;
        } else if self.is_exhausted && !self.is_ascii {
            let cause = format!("the text is UTF-8, not {}", self.decoder.encoding().name());
            let fix =
                Message::advising("convert it alone with ", Setting::Encoding("utf-8".into()))
                    + ", then merge";
            return Err(Refusal::new(ErrorKind::Encoding, cause, fix));
        }
        Ok(())
    }

    fn decode(&mut self, piece: &[u8], text: &mut String) -> Result<(), Refusal> {
        if append(&mut self.decoder, piece, text) {
            return Ok(());
        }
        if self.looks_binary {
            let refusal = Refusal::other_format("a binary file", "export as CSV or JSON");
            return Err(refusal.skippable_if(true));
        }
        let cause = format!("the text is not valid {}", self.decoder.encoding().name());
        let fix = Message::from(
            "save it as UTF-8, or name its encoding, which for a file from Excel is usually ",
        ) + Setting::Encoding("windows-1252".to_owned());
        Err(Refusal::new(ErrorKind::Encoding, cause, fix).on_line(lines(text.as_bytes())))
    }
}

/// Decodes `piece`, and returns whether it was valid. An empty piece ends the document.
fn append(decoder: &mut encoding_rs::Decoder, piece: &[u8], text: &mut String) -> bool {
    text.reserve(
        decoder.max_utf8_buffer_length_without_replacement(piece.len()).unwrap_or_default(),
    );
    let (result, _) = decoder.decode_to_string_without_replacement(piece, text, piece.is_empty());
    result == DecoderResult::InputEmpty
}
