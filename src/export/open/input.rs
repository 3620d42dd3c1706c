//! A path or a stream -> UTF-8 text, through any compression.

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::PathBuf;
use std::sync::Arc;

use flate2::read::MultiGzDecoder;
use jiff::tz::TimeZone;

use super::decode::{Bytes, Decoder};
use super::formats::other_format;
use crate::export::base::{Refusal, limits};

pub type Progress<'a> = Arc<dyn Fn(u64) + Send + Sync + 'a>;

const MOST_GZIP_LAYERS: usize = 3;

/// Something to read, not yet opened, so that any number of files can wait their turn.
pub struct Input<'a> {
    pub name: Arc<str>,
    pub content: Content<'a>,
}

pub enum Content<'a> {
    File(PathBuf),
    Stream(Bytes<'a>),
    /// A webhook's attachment, and the zone that the webhook states.
    Attachment(String, Option<TimeZone>),
    /// A workbook's sheet as CSV.
    #[cfg(feature = "excel")]
    Sheet(String),
}

pub enum Opened<'a> {
    Text(Decoder<'a>),
    /// Each sheet's name, and its cells as CSV.
    #[cfg(feature = "excel")]
    Workbook(Vec<(String, String)>),
}

impl<'a> Content<'a> {
    pub fn is_sheet(&self) -> bool {
        #[cfg(feature = "excel")]
        return matches!(self, Self::Sheet(_));
        #[cfg(not(feature = "excel"))]
        false
    }

    pub fn open(self, progress: Option<Progress<'a>>) -> Result<Opened<'a>, Refusal> {
        let mut bytes: Bytes<'a> = match self {
            Self::File(path) => Box::new(Counted { bytes: File::open(path)?, progress }),
            Self::Stream(bytes) => Box::new(Counted { bytes, progress }),
            Self::Attachment(text, _) => Box::new(Cursor::new(text)),
            #[cfg(feature = "excel")]
            Self::Sheet(text) => Box::new(Cursor::new(text)),
        };
        for _ in 0..=MOST_GZIP_LAYERS {
            let mut magic = Vec::new();
            bytes.by_ref().take(4).read_to_end(&mut magic)?;
            bytes = Box::new(Cursor::new(magic.clone()).chain(bytes));
            match magic.as_slice() {
                [0x1f, 0x8b, ..] => bytes = Box::new(MultiGzDecoder::new(bytes)),
                #[cfg(feature = "excel")]
                b"PK\x03\x04" => return super::workbook::sheets(bytes).map(Opened::Workbook),
                #[cfg(not(feature = "excel"))]
                b"PK\x03\x04" => return Err(other_format("a workbook or zip archive", "turn on the `excel` feature")),
                b"\xd0\xcf\x11\xe0" => {
                    return Err(other_format("an old or encrypted workbook", "save it as .xlsx or CSV"));
                }
                b"%PDF" | b"\x89PNG" => return Err(other_format("a PDF or an image", "export as CSV or JSON")),
                b"\xff\xfe\0\0" | b"\0\0\xfe\xff" => return Err(other_format("UTF-32 text", "save it as UTF-8")),
                _ => return Ok(Opened::Text(Decoder::new(bytes, &magic))),
            }
        }
        Err(limits::exceeded("the number of gzip layers", MOST_GZIP_LAYERS))
    }
}

struct Counted<'a, R> {
    bytes: R,
    progress: Option<Progress<'a>>,
}

impl<R: Read> Read for Counted<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.bytes.read(buffer)?;
        self.progress.iter().for_each(|report| report(count as u64));
        Ok(count)
    }
}
