//! Decodes a document to UTF-8, one block at a time.
//!
//! The encoding is the one that a byte-order mark states, or else the one that the user gave, or
//! else UTF-8. Invalid bytes are an error, and are never replaced with U+FFFD.

use std::io::{self, Read};

use encoding_rs::{DecoderResult, Encoding};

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
}

impl<'a> Decoder<'a> {
    /// `first` is a copy of the first few bytes of `bytes`.
    pub fn new(bytes: Bytes<'a>, first: &[u8], encoding: &'static Encoding) -> Self {
        let looks_binary = encoding.is_ascii_compatible()
            && Encoding::for_bom(first).is_none()
            && first.iter().any(|byte| matches!(byte, 0..=8));
        let decoder = encoding.new_decoder();
        Self { bytes, decoder, is_exhausted: false, looks_binary }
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
        }
        Ok(text)
    }

    fn decode(&mut self, piece: &[u8], text: &mut String) -> Result<(), Refusal> {
        let room = self.decoder.max_utf8_buffer_length_without_replacement(piece.len());
        text.reserve(room.unwrap_or_default());
        match self.decoder.decode_to_string_without_replacement(piece, text, self.is_exhausted) {
            (DecoderResult::InputEmpty, _) => Ok(()),
            _ if self.looks_binary => {
                Err(Refusal::other_format("a binary file", "export as CSV or JSON")
                    .skippable_if(true))
            }
            _ => {
                let cause = format!("the text is not valid {}", self.decoder.encoding().name());
                let fix = Message::from(
                    "save it as UTF-8, or name its encoding, which for a file from Excel is usually ",
                ) + Setting::Encoding("windows-1252".to_owned());
                Err(Refusal::new(ErrorKind::Encoding, cause, fix).on_line(lines(text.as_bytes())))
            }
        }
    }
}
