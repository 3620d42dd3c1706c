//! Lists the files in a zip. Each is decompressed as it is read, so only the zip itself is in
//! memory.

use std::io::{self, Cursor, Read};

use flate2::CrcReader;
use flate2::bufread::DeflateDecoder;
use zip::{CompressionMethod, ZipArchive};

use super::decode::Bytes;
use super::folder::is_hidden;
use super::formats::damaged_zip;
use super::input::{Content, Input, Origin};
use super::shared::{MemoryMeter, SharedBytes};
use crate::io::limits::{self, MIB};
use crate::io::{Notice, Refusal};

/// A zip's index is at its end, so the whole file must be read into memory.
const MAX_ZIP_BYTES: usize = 512 * MIB;
/// The extra memory that must be available to list and read the members.
const HEADROOM_BYTES: usize = 64 * MIB;

type ZipIndex = ZipArchive<Cursor<SharedBytes>>;

/// Lists the files in a zip, or the sheets if the zip is a workbook.
#[cfg_attr(
    not(feature = "excel"),
    expect(unused_variables, clippy::ptr_arg, reason = "only a workbook gives notices")
)]
pub fn members(
    bytes: Bytes<'_>,
    origin: &Origin,
    meter: &MemoryMeter,
    notices: &mut Vec<Notice>,
) -> Result<Vec<Input<'static>>, Refusal> {
    let mut zip = Vec::new();
    // This returns an error if memory runs out, where growing a vector would abort.
    if bytes.take(MAX_ZIP_BYTES as u64).read_to_end(&mut zip)? == MAX_ZIP_BYTES {
        return Err(limits::too_large("the zip or workbook", MAX_ZIP_BYTES));
    }
    let zip = meter.hold(zip);
    // The parsed index is several times larger than the stored one, so count its entries before
    // parsing it.
    let entries = memchr::memmem::find_iter(zip.as_ref(), b"PK\x01\x02").count();
    limits::check_members(entries)?;
    if !limits::has_room_for(HEADROOM_BYTES + 1024 * entries) {
        return Err(Refusal::out_of_memory());
    }
    let mut index = ZipArchive::new(Cursor::new(zip.clone())).map_err(damaged_zip)?;
    let has = |name: &str| index.index_for_name(name).is_some();
    if has("xl/workbook.bin") || (has("mimetype") && has("content.xml")) {
        return Err(Refusal::other_format(
            "a binary (.xlsb) or OpenDocument (.ods) file",
            "save it as .xlsx or CSV",
        ));
    }
    if has("word/document.xml") || has("ppt/presentation.xml") {
        return Err(Refusal::other_format("a Word or PowerPoint file", "export as CSV or JSON")
            .skippable_if(true));
    }
    if has("[Content_Types].xml") {
        #[cfg(feature = "excel")]
        return super::workbook::sheets(&mut index, zip.as_ref(), origin, notices);
        #[cfg(not(feature = "excel"))]
        return Err(Refusal::other_format("an Excel workbook", "enable the `excel` feature"));
    }
    files(&mut index, &zip, origin)
}

fn files(
    index: &mut ZipIndex,
    zip: &SharedBytes,
    origin: &Origin,
) -> Result<Vec<Input<'static>>, Refusal> {
    let mut members = Vec::new();
    let mut unclaimed_bytes = zip.as_ref().len() as u64;
    for position in 0..index.len() {
        let file = index.by_index_raw(position).map_err(damaged_zip)?;
        let name = String::from_utf8_lossy(file.name_raw()).into_owned();
        if file.is_dir() || name.split(['/', '\\']).any(is_hidden) {
            continue;
        }
        let is_deflated = file.compression() == CompressionMethod::DEFLATE;
        if file.encrypted() || !(is_deflated || file.compression() == CompressionMethod::STORE) {
            let what = format!(
                "a zip in which `{name}` is encrypted or uses an unsupported compression method"
            );
            return Err(Refusal::other_format(&what, "extract it, and pass the folder"));
        }
        // Reject overlapping files, which zip bombs use to expand without limit.
        unclaimed_bytes = unclaimed_bytes
            .checked_sub(file.compressed_size())
            .ok_or_else(|| damaged_zip("its files overlap"))?;
        let mut compressed = Cursor::new(zip.clone());
        compressed
            .set_position(file.data_start().ok_or_else(|| damaged_zip("a file has no data"))?);
        let (compressed, checksum) = (compressed.take(file.compressed_size()), file.crc32());
        let unpack = move || -> Bytes<'static> {
            let bytes: Bytes<'static> = if is_deflated {
                Box::new(DeflateDecoder::new(compressed))
            } else {
                Box::new(compressed)
            };
            Box::new(ChecksumReader { bytes: CrcReader::new(bytes), checksum })
        };
        let origin =
            origin.member(position, &format!("{} ({name})", origin.name), format!("`{name}`"));
        members.push(Input { origin, content: Content::Part(Box::new(unpack)) });
    }
    Ok(members)
}

/// Verifies the checksum at the end of the file.
struct ChecksumReader {
    bytes: CrcReader<Bytes<'static>>,
    checksum: u32,
}

impl Read for ChecksumReader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.bytes.read(buffer)?;
        if count == 0 && !buffer.is_empty() && self.bytes.crc().sum() != self.checksum {
            return Err(io::Error::new(io::ErrorKind::InvalidData, "the checksum does not match"));
        }
        Ok(count)
    }
}
