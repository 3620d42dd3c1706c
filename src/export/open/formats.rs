//! Recognizes unsupported formats by their magic bytes, so that the error can name them.

use crate::io::{ErrorKind, Refusal};
use crate::schema::advice::{Message, Setting};

const DECOMPRESS: &str = "decompress it first, because only gzip and zip are supported";
const REWRITE: &str = "write its rows as CSV or JSON Lines";
const EXPORT: &str = "export as CSV or JSON";

/// Fails if `start`, the first bytes of a file, belongs to an unsupported format. `has_encoding`
/// says whether the user has named one.
pub fn check(start: &[u8], has_encoding: bool) -> Result<(), Refusal> {
    // A data file may contain events, so it is never skipped. A picture can be.
    let data = |what: &str, fix: &str| Err(Refusal::other_format(what, fix));
    let picture = |what: &str| Err(Refusal::other_format(what, EXPORT).skippable_if(true));
    let unmarked = |label: &str| {
        let fix = Message::advising("pass ", Setting::Encoding(label.to_owned()));
        Err(Refusal::new(
            ErrorKind::Encoding,
            "this looks like UTF-16 without a byte-order mark",
            fix,
        ))
    };
    match start {
        [0xfd, b'7', b'z', b'X', b'Z', ..] => data("compressed with xz", DECOMPRESS),
        [0x28, 0xb5, 0x2f, 0xfd, ..] => data("compressed with zstd", DECOMPRESS),
        [b'B', b'Z', b'h', b'1'..=b'9', 0x31 | 0x17, ..] => {
            data("compressed with bzip2", DECOMPRESS)
        }
        [0x04, 0x22, 0x4d, 0x18, ..] => data("compressed with lz4", DECOMPRESS),
        [0xff, 0x06, 0, 0, b's', b'N', ..] => data("compressed with Snappy", DECOMPRESS),
        [b'7', b'z', 0xbc, 0xaf, ..] => data("a 7z archive", DECOMPRESS),
        [b'R', b'a', b'r', b'!', 0x1a, ..] => data("a RAR archive", DECOMPRESS),
        _ if start.get(257..) == Some(b"ustar") && start[256] == 0 => {
            data("a tar archive", "extract it, and pass the folder")
        }
        [b'P', b'A', b'R', b'1', 0x15, ..] => data("a Parquet file", REWRITE),
        [b'O', b'b', b'j', 1, ..] => data("an Avro file", REWRITE),
        [b'O', b'R', b'C', ..b' ', ..] => data("an ORC file", REWRITE),
        _ if start.starts_with(b"ARROW1\0") => data("an Arrow file", REWRITE),
        _ if start.starts_with(b"SQLite format 3\0") => data("an SQLite database", REWRITE),
        _ if start.get(8..12) == Some(b"DUCK") && start.get(13) == Some(&0) => {
            data("a DuckDB database", REWRITE)
        }
        _ if start.starts_with(b"-----BEGIN PGP MESSAGE")
            || start.starts_with(b"age-encryption.org/") =>
        {
            data("encrypted", "decrypt it first")
        }
        [0xd0, 0xcf, 0x11, 0xe0, ..] => {
            data("an old (.xls) or encrypted workbook", "save it as .xlsx or CSV")
        }
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => data("UTF-32 text", "save it as UTF-8"),
        [b'\t'..=b'~', 0, 1..=255, 0, 1..=255, 0, ..] if !has_encoding => unmarked("utf-16le"),
        [0, b'\t'..=b'~', 0, 1..=255, 0, 1..=255, ..] if !has_encoding => unmarked("utf-16be"),
        [b'%', b'P', b'D', b'F', ..] => picture("a PDF"),
        [0x89, b'P', b'N', b'G', ..] => picture("a PNG image"),
        [0xff, 0xd8, 0xff, ..] => picture("a JPEG image"),
        [b'G', b'I', b'F', b'8', b'7' | b'9', b'a', ..] => picture("a GIF image"),
        _ => Ok(()),
    }
}

#[cfg(feature = "zip")]
pub fn damaged_zip(reason: impl std::fmt::Display) -> Refusal {
    let cause = format!("the zip or workbook is damaged or cut short: {reason}");
    Refusal::new(ErrorKind::NotAnExport, cause, "download it again, or export as CSV")
}
