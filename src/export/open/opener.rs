//! Detects an input's format from its first bytes, and opens it.

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::sync::Arc;

use encoding_rs::{Encoding, UTF_8};

use super::decode::{Bytes, Decoder};
use super::formats;
use super::input::{Content, Input, Origin};
use super::reopening::ReopeningFile;
use super::shared::MemoryMeter;
use crate::io::gzip::Gunzip;
use crate::io::{Notice, Refusal, limits};

/// A callback that receives the number of bytes in each read.
pub type Progress<'a> = Arc<dyn Fn(u64) + Send + Sync + 'a>;

/// How every line that this crate stores begins.
const STORED_START: &[u8] = b"{\"id\":";
const MAX_GZIP_LAYERS: usize = 3;
/// Enough to include tar's magic bytes, which are the furthest into a file.
const MAGIC_BYTES: u64 = 262;

#[derive(Default)]
pub struct Opener<'a> {
    pub progress: Option<Progress<'a>>,
    /// The encoding that the user gave.
    pub encoding: Option<&'static Encoding>,
    /// Tracks the size of the zips and attachments in memory.
    pub meter: MemoryMeter,
    /// Whether so many files are being read at once that further ones must be closed between reads.
    pub is_near_file_limit: bool,
}

pub enum Opened<'a> {
    Document(Decoder<'a>),
    /// A zip or a workbook. Its members are listed separately, because that can take a lot of
    /// memory.
    Zip(Bytes<'a>),
}

impl<'a> Opener<'a> {
    pub fn open(&self, content: Content<'a>) -> Result<Opened<'a>, Refusal> {
        let progress = self.progress.clone();
        let mut bytes: Bytes<'a> = match content {
            Content::Path(path) if self.is_near_file_limit && path.is_file() => {
                Box::new(ProgressReader { bytes: ReopeningFile::new(path)?, progress })
            }
            Content::Path(path) => Box::new(ProgressReader { bytes: File::open(path)?, progress }),
            Content::Stream(bytes) => Box::new(ProgressReader { bytes, progress }),
            Content::Part(unpack) => unpack(),
        };
        for _ in 0..=MAX_GZIP_LAYERS {
            let mut start = Vec::new();
            bytes.by_ref().take(MAGIC_BYTES).read_to_end(&mut start)?;
            bytes = Box::new(Cursor::new(start.clone()).chain(bytes));
            match start.as_slice() {
                [0x1f, 0x8b, ..] => bytes = Box::new(Gunzip::new(bytes)),
                [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => {
                    return Ok(Opened::Zip(bytes));
                }
                _ => {
                    // Stored JSON is UTF-8, whatever the exports that it is merged with are.
                    let encoding = self.encoding.filter(|_| !start.starts_with(STORED_START));
                    formats::check(&start, encoding.is_some())?;
                    let decoder = Decoder::new(bytes, &start, encoding.unwrap_or(UTF_8));
                    return Ok(Opened::Document(decoder));
                }
            }
        }
        Err(limits::exceeded("the number of gzip layers", MAX_GZIP_LAYERS))
    }

    /// Lists the members of a zip or the sheets of a workbook.
    #[cfg(feature = "zip")]
    pub fn members(
        &self,
        zip: Bytes<'_>,
        origin: &Origin,
        notices: &mut Vec<Notice>,
    ) -> Result<Vec<Input<'static>>, Refusal> {
        super::zip_file::members(zip, origin, &self.meter, notices)
    }

    #[cfg(not(feature = "zip"))]
    pub fn members(
        &self,
        _: Bytes<'_>,
        _: &Origin,
        _: &mut Vec<Notice>,
    ) -> Result<Vec<Input<'static>>, Refusal> {
        let fix = "enable the `zip` or `excel` feature";
        Err(Refusal::other_format("a zip archive or a workbook", fix))
    }
}

/// A reader that reports its progress to a callback.
pub struct ProgressReader<'a, R> {
    bytes: R,
    progress: Option<Progress<'a>>,
}

impl<'a, R> ProgressReader<'a, R> {
    pub fn new(bytes: R, progress: Option<Progress<'a>>) -> Self {
        Self { bytes, progress }
    }
}

impl<R: Read> Read for ProgressReader<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.bytes.read(buffer)?;
        self.progress.iter().for_each(|report| report(count as u64));
        Ok(count)
    }
}
