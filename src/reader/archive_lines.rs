//! Decompresses one file of an archive, and keeps the lines that a query cannot skip.
//!
//! This only handles a *regular* file: gzip around UTF-8, with one valid stored event on each line,
//! in ascending order of ID and within the file's range. That is all that `pull` ever writes. At the
//! first sign of anything else, it gives up, and the file is read as an export instead. That slower
//! reader accepts more, and explains what it cannot accept.
//!
//! So the lines must normally be held until the end of the file, which is also where gzip reveals
//! damage. But a canonical file whose bytes still have the CRC that `pull` recorded is *intact*: it is
//! known to be regular, and its lines are handed over in parts. Checking that CRC costs a little, so
//! it is only done once the kept lines fill a part.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::{Range, RangeInclusive};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use simdutf8::basic::from_utf8;

use crate::Location;
use crate::archive::EventFile;
use crate::archive::file::{Extent, Seal, Skimmer, checksum_of_stream};
use crate::catalogue::{CREATED, NAME};
use crate::export::{Progress, ProgressReader};
use crate::filter::skip::Skipper;
use crate::io::builder::CommonCells;
use crate::io::clock::{Clock, starts_with_year};
use crate::io::gzip::Gunzip;
use crate::io::limits::{self, MIB};
use crate::io::stored_line::{CanonicalLine, StoredLine, has_entries};
use crate::schema::text;

/// Small enough to stay in the processor's cache between being decompressed and being searched.
const BLOCK_BYTES: usize = 128 * 1024;
/// The lines of an intact file are handed over once there are this many bytes. Threads wait for each
/// other after every part, so it should take a few milliseconds to process.
const PART_BYTES: usize = 4 * MIB;
/// Each time a file's kept lines grow by this much, the system is asked whether it has more memory.
const MEMORY_STEP: usize = 32 * MIB;

/// How the files of archives are read.
pub struct LineOptions<'a> {
    pub skipper: Option<Skipper>,
    /// Whether a line may be kept without its own attributes.
    pub only_common_attributes: bool,
    /// Whether the number of events of each name can take the place of a file.
    pub only_counts: bool,
    pub clock: Clock,
    pub max_memory: usize,
    pub progress: Option<Progress<'a>>,
    pub spare_buffers: SpareBuffers,
}

/// The buffers of blocks that are no longer needed. Allocators keep freed memory for each thread, so
/// without reusing these, every thread would end up with enough for a whole file.
#[derive(Default)]
pub struct SpareBuffers(Mutex<Vec<Buffers>>);

impl SpareBuffers {
    pub fn put(&self, LineBlock { mut buffers, .. }: LineBlock) {
        if buffers.text.capacity() == BLOCK_BYTES {
            buffers.text.clear();
            buffers.lines.clear();
            self.0.lock().unwrap_or_else(PoisonError::into_inner).push(buffers);
        }
    }

    /// Returns empty buffers. New ones start without capacity if `is_first`, since most queries keep
    /// only a few lines of a file.
    fn take(&self, is_first: bool) -> Buffers {
        let spare = self.0.lock().unwrap_or_else(PoisonError::into_inner).pop();
        let capacity = if is_first { 0 } else { BLOCK_BYTES };
        spare
            .unwrap_or_else(|| Buffers { text: String::with_capacity(capacity), lines: Vec::new() })
    }
}

/// The file is not regular, or is too large to hold as text.
pub struct Irregular;

/// Some lines of one file, in order. Each is a valid stored event.
pub struct LineBlock {
    file: Arc<str>,
    is_canonical: bool,
    buffers: Buffers,
}

struct Buffers {
    /// The lines, with nothing between them.
    text: String,
    /// Each line's offset in `text`, and its number in the file.
    lines: Vec<(u32, u32)>,
}

impl LineBlock {
    /// The text from the start of the line at `index` to the end of the block.
    #[inline]
    pub fn text_from(&self, index: usize) -> Option<&str> {
        let (offset, _) = self.buffers.lines.get(index)?;
        self.buffers.text.get(*offset as usize..)
    }

    /// The text of the first `count` common attributes of the line at `index`, if it is canonical and
    /// has no `extra` or `context`.
    #[inline]
    pub fn common_cells(&self, index: usize, count: usize) -> Option<CommonCells<'_>> {
        let text = self.text_from(index).filter(|_| self.is_canonical)?;
        let later = self.text_from(index + 1).map_or(0, str::len);
        let mut line = CanonicalLine::new(text, text.len() - later);
        line.leading_values(count).filter(|_| !line.has_entries())
    }

    pub fn location(&self, index: usize) -> Location {
        let line = self.buffers.lines.get(index).map(|(_, number)| u64::from(*number));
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
    text: Gunzip<ProgressReader<'a, Arc<File>>>,
    /// Its first `filled` bytes are text that has not been split into lines yet.
    buffer: Vec<u8>,
    filled: usize,
    chooser: Chooser,
    integrity: Integrity,
    /// For a file that the manifest lacks. It spares the audit from decompressing the file again.
    skim: Option<(Skimmer, Arc<OnceLock<Option<Extent>>>)>,
    has_ended: bool,
}

enum Integrity {
    /// The file, and the CRC that it should have.
    Unchecked(Arc<File>, u32),
    Intact,
    /// Only the end of the file will tell.
    Unknown,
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
        let mut bytes = Arc::new(File::open(&file.path).map_err(|_| Irregular)?);
        // A pull may have replaced the file since the manifest was read.
        let is_unchanged = Seal::of(&mut bytes).is_ok_and(|seal| seal == file.seal);
        bytes.rewind().map_err(|_| Irregular)?;
        let crc = file.canonical_crc.filter(|_| is_unchanged);
        Ok(Self {
            integrity: crc
                .map_or(Integrity::Unknown, |crc| Integrity::Unchecked(bytes.clone(), crc)),
            skim: file.contents.is_none().then(|| (Skimmer::default(), file.skimmed.clone())),
            has_ended: false,
            text: Gunzip::new(ProgressReader::new(bytes, options.progress.clone())),
            buffer: vec![0; BLOCK_BYTES],
            filled: 0,
            chooser: Chooser {
                file: name.clone(),
                is_canonical: crc.is_some(),
                next_ids: ids,
                line_number: 0,
                kept: KeptLines::default(),
            },
        })
    }

    pub fn kept_bytes(&self) -> usize {
        self.chooser.kept.bytes
    }

    /// Whether the file has ended with the right gzip checksum.
    pub fn has_ended(&self) -> bool {
        self.has_ended
    }

    /// Whether the kept lines should be taken before the file has ended.
    pub fn has_part(&self) -> bool {
        self.is_intact() && self.kept_bytes() >= PART_BYTES
    }

    pub fn take_lines(&mut self) -> KeptLines {
        std::mem::take(&mut self.chooser.kept)
    }

    fn is_intact(&self) -> bool {
        matches!(self.integrity, Integrity::Intact)
    }

    /// Reads the next block of text, and keeps or skips its lines.
    pub fn read_block(&mut self, options: &LineOptions<'_>) -> Result<(), Irregular> {
        let is_last = self.fill_buffer()?;
        let text = &self.buffer[..self.filled];
        let whole_lines = match memchr::memrchr(b'\n', text) {
            _ if is_last => text,
            Some(last_newline) => &text[..=last_newline],
            None => return self.grow_buffer(options),
        };
        let (used, bytes_before) = (whole_lines.len(), self.kept_bytes());
        self.chooser.choose_lines(whole_lines, options)?;
        if let Some((skimmer, extent)) = &mut self.skim {
            skimmer.add(whole_lines);
            if is_last {
                extent.get_or_init(|| skimmer.extent());
            }
        }
        self.buffer.copy_within(used..self.filled, 0);
        self.filled -= used;

        self.has_ended = is_last;
        if self.kept_bytes() >= PART_BYTES {
            self.check_integrity().map_err(|_| Irregular)?;
        }
        let has_grown = self.kept_bytes() / MEMORY_STEP > bytes_before / MEMORY_STEP;
        let is_too_large = !self.is_intact()
            && (self.kept_bytes() > options.max_memory
                || (has_grown && !limits::has_room_for(4 * MEMORY_STEP)));
        let is_empty = is_last && self.chooser.line_number == 0;
        let has_too_many_lines = self.chooser.line_number > u64::from(u32::MAX);
        if is_too_large || is_empty || has_too_many_lines { Err(Irregular) } else { Ok(()) }
    }

    fn check_integrity(&mut self) -> io::Result<()> {
        let Integrity::Unchecked(file, expected) = &mut self.integrity else { return Ok(()) };
        // Decompression carries on from this position.
        let position = file.stream_position()?;
        file.rewind()?;
        let is_intact = checksum_of_stream(&**file)? == *expected;
        file.seek(SeekFrom::Start(position))?;
        self.integrity = if is_intact { Integrity::Intact } else { Integrity::Unknown };
        Ok(())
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
    fn grow_buffer(&mut self, options: &LineOptions<'_>) -> Result<(), Irregular> {
        // An intact file gets a higher limit, because it cannot be read again as an export once some
        // of its lines have been handed over.
        let limit = if self.is_intact() { options.max_memory } else { 0 }.max(limits::VALUE_BYTES);
        if self.buffer.len() >= limit || !limits::has_room_for(4 * self.buffer.len()) {
            return Err(Irregular);
        }
        self.buffer.resize(2 * self.buffer.len(), 0);
        Ok(())
    }
}

impl Chooser {
    /// `text` is whole lines. Only the last line of a file may lack its newline.
    fn choose_lines(&mut self, text: &[u8], options: &LineOptions<'_>) -> Result<(), Irregular> {
        let skipper = options.skipper.as_ref().filter(|_| self.is_canonical);
        match skipper.and_then(|skipper| skipper.candidates(text)) {
            Some(offsets) => self.choose_lines_at(&offsets, text, options),
            None => self.choose_among_all_lines(text, options),
        }
    }

    /// Only looks at the lines that contain one of `offsets`, or have `extra` or `context`.
    fn choose_lines_at(
        &mut self,
        mut offsets: &[usize],
        text: &[u8],
        options: &LineOptions<'_>,
    ) -> Result<(), Irregular> {
        let mut stored = StoredLine::default();
        for range in line_ranges(text) {
            let found = offsets.iter().take_while(|offset| **offset < range.end).count();
            offsets = &offsets[found..];
            let line = &text[range];
            if found > 0 || has_entries(line) {
                let line = from_utf8(line).map_err(|_| Irregular)?;
                self.choose_line(line, line.len(), &mut stored, options)?;
            } else {
                self.line_number += 1;
                self.kept.skipped += 1;
            }
        }
        Ok(())
    }

    fn choose_among_all_lines(
        &mut self,
        text: &[u8],
        options: &LineOptions<'_>,
    ) -> Result<(), Irregular> {
        let text = from_utf8(text).map_err(|_| Irregular)?;
        let mut stored = StoredLine::default();
        for range in line_ranges(text.as_bytes()) {
            self.choose_line(&text[range.start..], range.len(), &mut stored, options)?;
        }
        Ok(())
    }

    /// Keeps or skips the line that is the first `length` bytes of `text`.
    #[inline(always)]
    fn choose_line<'t>(
        &mut self,
        text: &'t str,
        length: usize,
        stored: &mut StoredLine<'t>,
        options: &LineOptions<'_>,
    ) -> Result<(), Irregular> {
        self.line_number += 1;
        let choice = match self.is_canonical.then(|| choose_canonical(text, length, options)) {
            Some(Some(choice)) => choice,
            _ => {
                self.scan_and_check(text, length, stored)?;
                choose_scanned(&text[..length], stored, options)
            }
        };
        match choice {
            Choice::Skip => self.kept.skipped += 1,
            Choice::Keep => self.keep(&text[..length], "", options),
            Choice::KeepCommon(length) => self.keep(&text[..length], "{}}", options),
        }
        Ok(())
    }

    /// Scans the first `length` bytes of `text` into `stored`, and checks that this line belongs in a
    /// regular file.
    #[inline]
    fn scan_and_check<'t>(
        &mut self,
        text: &'t str,
        length: usize,
        stored: &mut StoredLine<'t>,
    ) -> Result<(), Irregular> {
        if !stored.scan_line(text, length) || !self.next_ids.contains(&stored.id()) {
            return Err(Irregular);
        }
        if self.is_canonical {
            return Ok(());
        }
        self.next_ids = stored.id().checked_add(1).ok_or(Irregular)?..=*self.next_ids.end();

        // The meaning of a date such as 03/04/2026 depends on the other dates in its file.
        let created = text::trim(stored.common(CREATED));
        let is_date_clear = created.is_empty() || starts_with_year(created);
        // Each entry takes more than a byte, so a short line is within every limit.
        let is_within_limits =
            length <= limits::ENTRIES_PER_EVENT || stored.event(&Clock::UTC).is_some();
        let has_name = !text::trim(stored.common(NAME)).is_empty();
        if is_date_clear && is_within_limits && has_name { Ok(()) } else { Err(Irregular) }
    }

    /// Keeps `start` followed by `end` as one line.
    #[inline]
    fn keep(&mut self, start: &str, end: &str, options: &LineOptions<'_>) {
        let (blocks, length) = (&mut self.kept.blocks, start.len() + end.len());
        if blocks.last().is_none_or(|block| block.buffers.text.len() + length > BLOCK_BYTES) {
            let buffers = options.spare_buffers.take(blocks.is_empty());
            blocks.push(LineBlock {
                file: self.file.clone(),
                is_canonical: self.is_canonical,
                buffers,
            });
        }
        if let Some(LineBlock { buffers, .. }) = blocks.last_mut() {
            // A line starts within the block's size, and `read_block` checks the line number.
            buffers.lines.push((buffers.text.len() as u32, self.line_number as u32));
            buffers.text.extend([start, end]);
        }
        self.kept.bytes += length;
    }
}

/// Where each line of `text` is, without its newline.
#[inline]
fn line_ranges(text: &[u8]) -> impl Iterator<Item = Range<usize>> {
    let unterminated = text.last().filter(|byte| **byte != b'\n').map(|_| text.len());
    let ends = memchr::memchr_iter(b'\n', text).chain(unterminated);
    ends.scan(0, |start, end| Some(std::mem::replace(start, end + 1)..end))
}

enum Choice {
    Skip,
    Keep,
    /// Keep this many bytes, which end just before the object of attributes.
    KeepCommon(usize),
}

/// Chooses for the line that is the first `length` bytes of `text`, unless that needs a full scan.
#[inline]
fn choose_canonical(text: &str, length: usize, options: &LineOptions<'_>) -> Option<Choice> {
    let line = CanonicalLine::new(text, length);
    if let Some(skipper) = &options.skipper
        && skipper.skips_canonical_line(line)?
    {
        return Some(Choice::Skip);
    }
    let common_length = options.only_common_attributes.then(|| line.common_length());
    Some(common_length.flatten().map_or(Choice::Keep, Choice::KeepCommon))
}

/// Chooses for the line that was scanned from `text`.
#[inline]
fn choose_scanned(text: &str, line: &StoredLine<'_>, options: &LineOptions<'_>) -> Choice {
    if options.skipper.as_ref().is_some_and(|skipper| skipper.skips_line(text, line)) {
        return Choice::Skip;
    }
    let may_cut = options.only_common_attributes && text.starts_with('{');
    line.common_length().filter(|_| may_cut).map_or(Choice::Keep, Choice::KeepCommon)
}
