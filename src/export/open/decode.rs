//! Decodes a document to UTF-8, one block at a time.
//!
//! UTF-16 is recognized from the first bytes. UTF-8 and Windows-1252 agree on ASCII, so the choice
//! between them waits for the first block with another byte: the document is UTF-8 if that block is
//! valid UTF-8, and Windows-1252 otherwise.
//!
//! Windows-1252 can decode any bytes, so it would silently garble other text. A document is
//! therefore rejected if it also contains non-ASCII UTF-8, or if most of its non-ASCII bytes come
//! in long runs, as they do in non-Western code pages. No byte is ever replaced with U+FFFD.

use std::io::Read;

use encoding_rs::{DecoderResult, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::io::bytes::lines;
use crate::io::{ErrorKind, Refusal};

pub type Bytes<'a> = Box<dyn Read + Send + 'a>;

/// Small enough to stay in the CPU cache between being read and being parsed.
const BLOCK_BYTES: usize = 256 * 1024;

/// Reads one document, and tracks what is known about its encoding.
pub struct Decoder<'a> {
    bytes: Bytes<'a>,
    encoding: Encoding,
    /// The first bytes of a character that the previous block split.
    unfinished: Vec<u8>,
    is_exhausted: bool,
    has_started: bool,
}

enum Encoding {
    /// Only ASCII so far, which is valid in both UTF-8 and Windows-1252.
    Undecided,
    Utf8,
    Windows1252,
    Utf16(Box<encoding_rs::Decoder>),
}

impl<'a> Decoder<'a> {
    /// `first` is a copy of the first few bytes of `bytes`.
    pub fn new(bytes: Bytes<'a>, first: &[u8]) -> Self {
        let encoding = match first {
            [0xff, 0xfe, ..] | [1..=255, 0, 1..=255, 0, ..] => {
                Encoding::Utf16(Box::new(UTF_16LE.new_decoder()))
            }
            [0xfe, 0xff, ..] | [0, 1..=255, 0, 1..=255, ..] => {
                Encoding::Utf16(Box::new(UTF_16BE.new_decoder()))
            }
            _ => Encoding::Undecided,
        };
        Self { bytes, encoding, unfinished: Vec::new(), is_exhausted: false, has_started: false }
    }

    pub fn is_exhausted(&self) -> bool {
        self.is_exhausted
    }

    pub fn is_windows_1252(&self) -> bool {
        matches!(self.encoding, Encoding::Windows1252)
    }

    /// Returns `start` followed by the next decoded block. The line number in an error is relative
    /// to `start`.
    pub fn read_after(&mut self, start: &str) -> Result<String, Refusal> {
        let mut bytes = Vec::with_capacity(start.len() + self.unfinished.len() + BLOCK_BYTES);
        bytes.extend_from_slice(start.as_bytes());
        bytes.append(&mut self.unfinished);
        self.is_exhausted =
            self.bytes.by_ref().take(BLOCK_BYTES as u64).read_to_end(&mut bytes)? < BLOCK_BYTES;

        let is_first = !std::mem::replace(&mut self.has_started, true);

        if let Encoding::Utf16(decoder) = &mut self.encoding {
            return utf16(decoder, start, &bytes[start.len()..], self.is_exhausted);
        }
        if !self.is_exhausted {
            let high_bytes = bytes.iter().rev().take(3).take_while(|byte| !byte.is_ascii()).count();
            let lead = (bytes.len() - high_bytes..bytes.len()).rev().find(|at| bytes[*at] >= 0xc0);
            self.unfinished.extend(bytes.drain(lead.unwrap_or(bytes.len())..));
        }
        if !self.is_windows_1252() {
            match String::from_utf8(bytes) {
                Ok(text) if matches!(self.encoding, Encoding::Undecided) && text.is_ascii() => {
                    return Ok(text);
                }
                Ok(text) => {
                    self.encoding = Encoding::Utf8;
                    return Ok(text);
                }
                Err(error) => bytes = error.into_bytes(),
            }
        }
        if is_first && bytes.iter().take(512).any(|byte| matches!(byte, 0..=8)) {
            return Err(
                Refusal::other_format("a binary file", "export as CSV or JSON").skippable_if(true)
            );
        }
        self.windows_1252(start, &bytes[start.len()..])
    }

    fn windows_1252(&mut self, start: &str, block: &[u8]) -> Result<String, Refusal> {
        let lines_before = |at: usize| lines(start.as_bytes()) + lines(&block[..at]);
        let first_invalid = encoding_rs::Encoding::utf8_valid_up_to(block);
        if self.is_exhausted
            && str::from_utf8(block)
                .is_err_and(|error| error.error_len().is_none() && self.has_utf8(block))
        {
            return Err(
                Refusal::truncated("inside a character").on_line(lines_before(first_invalid))
            );
        }
        // Western text has at most a few accented letters in a row. Greek, Cyrillic and East Asian
        // text has long runs of non-ASCII bytes.
        let runs = || block.split(u8::is_ascii).map(<[u8]>::len);
        if self.has_utf8(block) || runs().filter(|run| *run > 4).sum::<usize>() * 2 > runs().sum() {
            let first_high = block.iter().take_while(|byte| byte.is_ascii()).count();
            let line =
                lines_before(if self.is_windows_1252() { first_high } else { first_invalid });
            return Err(encoding_error(
                "the text mixes encodings, or is neither UTF-8 nor Windows-1252",
            )
            .on_line(line));
        }
        self.encoding = Encoding::Windows1252;
        Ok(start.to_owned() + &WINDOWS_1252.decode_without_bom_handling(block).0)
    }

    /// Whether the document contains any valid non-ASCII UTF-8, up to the end of `block`.
    fn has_utf8(&self, block: &[u8]) -> bool {
        matches!(self.encoding, Encoding::Utf8)
            || block.utf8_chunks().any(|chunk| !chunk.valid().is_ascii())
    }
}

fn utf16(
    decoder: &mut encoding_rs::Decoder,
    start: &str,
    block: &[u8],
    is_last: bool,
) -> Result<String, Refusal> {
    let mut text = start.to_owned();
    text.reserve(
        decoder.max_utf8_buffer_length_without_replacement(block.len()).unwrap_or_default(),
    );
    match decoder.decode_to_string_without_replacement(block, &mut text, is_last) {
        (DecoderResult::InputEmpty, _) => Ok(text),
        (_, read) if is_last && read == block.len() => {
            Err(Refusal::truncated("inside a character").on_line(lines(text.as_bytes())))
        }
        _ => Err(encoding_error("the text is not valid UTF-16").on_line(lines(text.as_bytes()))),
    }
}

fn encoding_error(cause: &str) -> Refusal {
    Refusal::new(
        ErrorKind::Encoding,
        cause,
        "use the original file from Looker, or save it as UTF-8",
    )
}
