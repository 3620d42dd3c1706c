//! Decompresses one file of an archive, and keeps the lines that a query cannot skip.
//!
//! This only handles a *regular* file: gzip around UTF-8, with one valid stored event on each line,
//! in ascending order of ID and within the file's range. That is all that `pull` ever writes. At the
//! first sign of anything else, it gives up, and the file is read as an export instead. That slower
//! reader accepts more, and explains what it cannot accept.

use std::fs::File;
use std::io::{Read, Seek};
use std::ops::RangeInclusive;
use std::sync::Arc;

use crate::archive::EventFile;
use crate::archive::file::Seal;
use crate::catalogue::{CREATED, NAME};
use crate::export::base::clock::{Clock, starts_with_year};
use crate::export::base::limits::{self, MIB};
use crate::export::open::{Gunzip, Progress, ProgressReader};
use crate::export::stored_line::{CanonicalLine, StoredLine};
use crate::query::skip::Skipper;
use crate::{Location, text};

/// Small enough to stay in the processor's cache between being decompressed and being searched.
const BLOCK_BYTES: usize = 256 * 1024;
/// Each time a file's kept lines grow by this much, the system is asked whether it has more memory.
const MEMORY_STEP: usize = 32 * MIB;

/// How the files of archives are read.
pub struct LineOptions<'a> {
    pub skipper: Option<Skipper>,
    pub clock: Clock,
    pub max_memory: usize,
    pub progress: Option<Progress<'a>>,
}

/// The file is not regular, or is too large to hold as text.
pub struct Irregular;

/// Some lines of one file, in order. Each is a valid stored event.
pub struct LineBlock {
    file: Arc<str>,
    text: String,
    /// Each line's offset in `text`, and its number in the file.
    lines: Vec<(usize, u64)>,
}

impl LineBlock {
    /// The text from the start of the line at `index` to the end of the block.
    #[inline]
    pub fn text_from(&self, index: usize) -> Option<&str> {
        self.text.get(self.lines.get(index)?.0..)
    }

    pub fn location(&self, index: usize) -> Location {
        let line = self.lines.get(index).map(|(_, number)| *number);
        Location { file: self.file.clone(), line, row: None }
    }
}

/// The lines that were kept from a file.
#[derive(Default)]
pub struct KeptLines {
    pub blocks: Vec<LineBlock>,
    /// The total length of the lines.
    pub bytes: usize,
    /// How many other lines the file had.
    pub skipped: u64,
}

/// A file that is being read.
pub struct LineReader<'a> {
    text: Gunzip<ProgressReader<'a, File>>,
    /// Its first `filled` bytes are text that has not been split into lines yet.
    buffer: Vec<u8>,
    filled: usize,
    chooser: Chooser,
}

/// Checks each line of a file, and keeps or skips it.
struct Chooser {
    file: Arc<str>,
    /// Whether `pull` has verified these exact bytes, so that the lines need no checking.
    is_canonical: bool,
    /// The IDs that the next line may have.
    next_ids: RangeInclusive<u64>,
    line_number: u64,
    kept: KeptLines,
}

impl<'a> LineReader<'a> {
    /// Opens `file`, whose events must all be within `ids`. Locations call it `name`.
    pub fn open(
        file: &EventFile,
        name: &Arc<str>,
        ids: RangeInclusive<u64>,
        options: &LineOptions<'a>,
    ) -> Result<Self, Irregular> {
        let mut bytes = File::open(&file.path).map_err(|_| Irregular)?;
        // A pull may have replaced the file since the manifest was read.
        let is_unchanged = Seal::of(&mut bytes).is_ok_and(|seal| seal == file.seal);
        bytes.rewind().map_err(|_| Irregular)?;
        Ok(Self {
            text: Gunzip::new(ProgressReader::new(bytes, options.progress.clone())),
            buffer: vec![0; BLOCK_BYTES],
            filled: 0,
            chooser: Chooser {
                file: name.clone(),
                is_canonical: file.is_canonical() && is_unchanged,
                next_ids: ids,
                line_number: 0,
                kept: KeptLines::default(),
            },
        })
    }

    pub fn kept_bytes(&self) -> usize {
        self.chooser.kept.bytes
    }

    /// Reads the next block of text. At the end of the file, once gzip's checksum has been verified,
    /// returns all the lines that were kept.
    pub fn read_block(
        &mut self,
        options: &LineOptions<'_>,
    ) -> Result<Option<KeptLines>, Irregular> {
        let is_last = self.fill_buffer()?;
        let text = &self.buffer[..self.filled];
        let whole_lines = match memchr::memrchr(b'\n', text) {
            _ if is_last => text,
            Some(last_newline) => &text[..=last_newline],
            None => return self.grow_buffer().map(|()| None),
        };
        let (used, bytes_before) = (whole_lines.len(), self.kept_bytes());
        self.chooser.choose_lines(str::from_utf8(whole_lines).map_err(|_| Irregular)?, options)?;
        self.buffer.copy_within(used..self.filled, 0);
        self.filled -= used;

        let has_grown = self.kept_bytes() / MEMORY_STEP > bytes_before / MEMORY_STEP;
        let is_too_large = self.kept_bytes() > options.max_memory
            || (has_grown && !limits::has_room_for(4 * MEMORY_STEP));
        let is_empty = is_last && self.chooser.line_number == 0;
        if is_too_large || is_empty {
            return Err(Irregular);
        }
        Ok(is_last.then(|| std::mem::take(&mut self.chooser.kept)))
    }

    /// Returns whether the file has ended.
    fn fill_buffer(&mut self) -> Result<bool, Irregular> {
        while self.filled < self.buffer.len() {
            match self.text.read(&mut self.buffer[self.filled..]).map_err(|_| Irregular)? {
                0 => return Ok(true),
                count => self.filled += count,
            }
        }
        Ok(false)
    }

    /// Makes room for a line that is longer than the buffer.
    fn grow_buffer(&mut self) -> Result<(), Irregular> {
        if self.buffer.len() >= limits::VALUE_BYTES {
            return Err(Irregular);
        }
        self.buffer.resize(2 * self.buffer.len(), 0);
        Ok(())
    }
}

impl Chooser {
    /// `text` is whole lines. Only the last line of a file may lack its newline.
    fn choose_lines(&mut self, text: &str, options: &LineOptions<'_>) -> Result<(), Irregular> {
        let newlines = memchr::memchr_iter(b'\n', text.as_bytes());
        let unterminated = (!text.is_empty() && !text.ends_with('\n')).then_some(text.len());
        let (mut start, mut stored) = (0, StoredLine::default());
        for end in newlines.chain(unterminated) {
            self.line_number += 1;
            let line = &text[start..end];
            let is_skipped = match (&options.skipper, self.is_canonical) {
                (None, true) => Some(false),
                (Some(skipper), true) => skipper
                    .skips_canonical_line(&mut CanonicalLine::new(&text[start..], line.len())),
                (_, false) => None,
            };
            let is_skipped = match is_skipped {
                Some(is_skipped) => is_skipped,
                None => {
                    self.scan_and_check(line, &mut stored)?;
                    options.skipper.as_ref().is_some_and(|skipper| skipper.skips_line(&stored))
                }
            };
            if is_skipped {
                self.kept.skipped += 1;
            } else {
                self.keep(line);
            }
            start = end + 1;
        }
        Ok(())
    }

    /// Scans `line` into `stored`, and checks that it belongs in a regular file.
    #[inline]
    fn scan_and_check<'t>(
        &mut self,
        line: &'t str,
        stored: &mut StoredLine<'t>,
    ) -> Result<(), Irregular> {
        if !stored.scan_line(line) || !self.next_ids.contains(&stored.id()) {
            return Err(Irregular);
        }
        self.next_ids = stored.id().checked_add(1).ok_or(Irregular)?..=*self.next_ids.end();

        // The meaning of a date such as 03/04/2026 depends on the other dates in its file.
        let created = text::trim(stored.common(CREATED));
        let is_date_clear = created.is_empty() || starts_with_year(created);
        // Each entry takes more than a byte, so a short line is within every limit.
        let is_within_limits =
            line.len() <= limits::ENTRIES_PER_EVENT || stored.event(&Clock::UTC).is_some();
        let has_name = !text::trim(stored.common(NAME)).is_empty();
        if is_date_clear && is_within_limits && has_name { Ok(()) } else { Err(Irregular) }
    }

    #[inline]
    fn keep(&mut self, line: &str) {
        let blocks = &mut self.kept.blocks;
        if blocks.last().is_none_or(|block| block.text.len() + line.len() > BLOCK_BYTES) {
            // Most queries keep only a few lines, so the first block starts small.
            let text = String::with_capacity(if blocks.is_empty() { 0 } else { BLOCK_BYTES });
            blocks.push(LineBlock { file: self.file.clone(), text, lines: Vec::new() });
        }
        if let Some(block) = blocks.last_mut() {
            block.lines.push((block.text.len(), self.line_number));
            block.text.push_str(line);
        }
        self.kept.bytes += line.len();
    }
}
