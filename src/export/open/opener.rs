//! Tells what an input is by its first bytes, and opens it.

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::sync::Arc;

use super::decode::{Bytes, Decoder};
use super::formats;
use super::gzip::Gunzip;
use super::input::{Content, Input, Origin};
use super::reopened::Reopened;
use super::shared::Meter;
use crate::export::base::{Notice, Refusal, limits};

pub type Progress<'a> = Arc<dyn Fn(u64) + Send + Sync + 'a>;

const MOST_GZIP_LAYERS: usize = 3;
/// Enough for a tar file's mark, which comes latest.
const TELLING_BYTES: u64 = 262;

#[derive(Default)]
pub struct Opener<'a> {
    pub progress: Option<Progress<'a>>,
    /// Counts the archives and attachments that are in memory.
    pub meter: Meter,
    /// Whether so many files are being read that further ones should not stay open.
    pub is_crowded: bool,
}

pub enum Opened<'a> {
    Document(Decoder<'a>),
    /// A zip or a workbook. It has not been listed yet, since that can take much memory.
    Zip(Bytes<'a>),
}

impl<'a> Opener<'a> {
    pub fn open(&self, content: Content<'a>) -> Result<Opened<'a>, Refusal> {
        let progress = self.progress.clone();
        let mut bytes: Bytes<'a> = match content {
            Content::Path(path) if self.is_crowded && path.is_file() => {
                Box::new(Counted { bytes: Reopened::new(path)?, progress })
            }
            Content::Path(path) => Box::new(Counted { bytes: File::open(path)?, progress }),
            Content::Stream(bytes) => Box::new(Counted { bytes, progress }),
            Content::Part(unpack) => unpack(),
        };
        for _ in 0..=MOST_GZIP_LAYERS {
            let mut start = Vec::new();
            bytes.by_ref().take(TELLING_BYTES).read_to_end(&mut start)?;
            bytes = Box::new(Cursor::new(start.clone()).chain(bytes));
            match start.as_slice() {
                [0x1f, 0x8b, ..] => bytes = Box::new(Gunzip::new(bytes)),
                [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => {
                    return Ok(Opened::Zip(bytes));
                }
                _ => {
                    return formats::check(&start)
                        .map(|()| Opened::Document(Decoder::new(bytes, &start)));
                }
            }
        }
        Err(limits::exceeded("the number of gzip layers", MOST_GZIP_LAYERS))
    }

    /// Lists the members of a zip or the sheets of a workbook.
    #[cfg(feature = "zip")]
    pub fn members(
        &self,
        zip: Bytes<'_>,
        origin: &Origin,
        notices: &mut Vec<Notice>,
    ) -> Result<Vec<Input<'static>>, Refusal> {
        super::archive::members(zip, origin, &self.meter, notices)
    }

    #[cfg(not(feature = "zip"))]
    pub fn members(
        &self,
        _: Bytes<'_>,
        _: &Origin,
        _: &mut Vec<Notice>,
    ) -> Result<Vec<Input<'static>>, Refusal> {
        let fix = "turn on the `zip` or `excel` feature";
        Err(Refusal::other_format("a zip archive or a workbook", fix))
    }
}

/// Reports how many bytes pass through it.
pub struct Counted<'a, R> {
    bytes: R,
    progress: Option<Progress<'a>>,
}

impl<'a, R> Counted<'a, R> {
    pub fn new(bytes: R, progress: Option<Progress<'a>>) -> Self {
        Self { bytes, progress }
    }
}

impl<R: Read> Read for Counted<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.bytes.read(buffer)?;
        self.progress.iter().for_each(|report| report(count as u64));
        Ok(count)
    }
}
