//! A zip -> the files in it. Each is unpacked as it is read, so only the zip itself is held.

use std::io::{self, Cursor, Read};

use flate2::CrcReader;
use flate2::bufread::DeflateDecoder;
use zip::{CompressionMethod, ZipArchive};

use super::decode::Bytes;
use super::folder::is_hidden;
use super::input::{Content, Input, Origin};
use super::shared::{Meter, Shared};
use crate::export::base::limits::{self, MIB};
use crate::export::base::{ErrorKind, Notice, Refusal};

/// A zip's index is at its end, so all of it must be held.
const ZIP_BYTES: usize = 512 * MIB;
/// What listing and reading its members may take besides.
const HEADROOM: usize = 64 * MIB;

type Archive = ZipArchive<Cursor<Shared>>;

#[cfg_attr(
    not(feature = "excel"),
    expect(unused_variables, clippy::ptr_arg, reason = "only a workbook gives notices")
)]
pub fn members(
    bytes: Bytes<'_>,
    origin: &Origin,
    meter: &Meter,
    notices: &mut Vec<Notice>,
) -> Result<Vec<Input<'static>>, Refusal> {
    let zip = meter.hold(read_whole(bytes)?);
    // The index takes several times its size once it is parsed, so its entries are counted first.
    let entries = memchr::memmem::find_iter(zip.as_ref(), b"PK\x01\x02").count();
    if entries > limits::MEMBERS {
        return Err(limits::exceeded("the number of files", limits::MEMBERS));
    }
    if !limits::has_room_for(HEADROOM + 1024 * entries) {
        return Err(Refusal::out_of_memory());
    }
    let mut archive = ZipArchive::new(Cursor::new(zip.clone())).map_err(damaged)?;
    let has = |name: &str| archive.index_for_name(name).is_some();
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
        return super::workbook::sheets(&mut archive, zip.as_ref(), origin, notices);
        #[cfg(not(feature = "excel"))]
        return Err(Refusal::other_format("an Excel workbook", "turn on the `excel` feature"));
    }
    files(&mut archive, &zip, origin)
}

fn read_whole(bytes: Bytes<'_>) -> Result<Vec<u8>, Refusal> {
    let mut bytes = bytes.take(ZIP_BYTES as u64);
    let mut zip = Vec::new();
    // In steps, since doubling could ask for far more than it needs.
    let mut step = 64 * 1024;
    loop {
        if zip.try_reserve_exact(step).is_err() || (step >= MIB && !limits::has_room_for(HEADROOM))
        {
            return Err(Refusal::out_of_memory());
        }
        if bytes.by_ref().take(step as u64).read_to_end(&mut zip)? < step {
            break;
        }
        step = zip.len().min(16 * MIB);
    }
    if zip.len() == ZIP_BYTES {
        Err(limits::too_large("the zip or workbook", ZIP_BYTES))
    } else {
        Ok(zip)
    }
}

fn files(
    archive: &mut Archive,
    zip: &Shared,
    origin: &Origin,
) -> Result<Vec<Input<'static>>, Refusal> {
    let mut members = Vec::new();
    let mut unclaimed = zip.as_ref().len() as u64;
    for position in 0..archive.len() {
        let file = archive.by_index_raw(position).map_err(damaged)?;
        let name = String::from_utf8_lossy(file.name_raw()).into_owned();
        if file.is_dir() || name.split(['/', '\\']).any(is_hidden) {
            continue;
        }
        let is_deflated = file.compression() == CompressionMethod::DEFLATE;
        if file.encrypted() || !(is_deflated || file.compression() == CompressionMethod::STORE) {
            let what = format!(
                "a zip in which `{name}` is encrypted, or packed by another method than deflate"
            );
            return Err(Refusal::other_format(&what, "unpack it, and pass the folder"));
        }
        // Files that share their bytes are how a small zip unpacks without end.
        unclaimed = unclaimed
            .checked_sub(file.compressed_size())
            .ok_or_else(|| damaged("its files overlap"))?;
        let mut packed = Cursor::new(zip.clone());
        packed.set_position(file.data_start().ok_or_else(|| damaged("a file has no data"))?);
        let (packed, checksum) = (packed.take(file.compressed_size()), file.crc32());
        let unpack = move || -> Bytes<'static> {
            let bytes: Bytes<'static> =
                if is_deflated { Box::new(DeflateDecoder::new(packed)) } else { Box::new(packed) };
            Box::new(Checked { bytes: CrcReader::new(bytes), checksum })
        };
        let origin =
            origin.member(position, &format!("{} ({name})", origin.name), format!("`{name}`"));
        members.push(Input { origin, content: Content::Part(Box::new(unpack)) });
    }
    Ok(members)
}

/// Fails at the end of a file that does not have its checksum.
struct Checked {
    bytes: CrcReader<Bytes<'static>>,
    checksum: u32,
}

impl Read for Checked {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.bytes.read(buffer)?;
        if count == 0 && !buffer.is_empty() && self.bytes.crc().sum() != self.checksum {
            return Err(io::Error::new(
                io::ErrorKind::InvalidData,
                "it does not match its checksum",
            ));
        }
        Ok(count)
    }
}

fn damaged(reason: impl std::fmt::Display) -> Refusal {
    let cause = format!("the zip or workbook is damaged or cut short: {reason}");
    Refusal::new(ErrorKind::NotAnExport, cause, "download it again, or export as CSV")
}
