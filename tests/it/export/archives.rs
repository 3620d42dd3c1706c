//! Zip files, alone and inside other containers.

use std::io::{Cursor, Write};

use looker_events::export::ErrorKind;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

use super::{
    HEADER, assert_is_sample, assert_refused, gzip, notices, reader, rows, sample, webhook,
};

fn zip_with(method: CompressionMethod, files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in files {
        zip.start_file(*name, SimpleFileOptions::default().compression_method(method)).unwrap();
        zip.write_all(bytes).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

pub fn zip(files: &[(&str, &[u8])]) -> Vec<u8> {
    zip_with(CompressionMethod::DEFLATE, files)
}

#[test]
fn a_dashboards_zip_gives_its_tiles_of_events() {
    let csv = sample("download.csv");
    let dashboard = zip(&[
        ("audit/per_day.csv", b",Event Created Date,Event Count\n1,2026-03-14,30\n"),
        ("audit/events.csv", csv.as_bytes()),
        ("__MACOSX/audit/._events.csv", b"\0\x05\x16\x07"),
    ]);
    assert_eq!(notices(&dashboard), ["in: skipped `audit/per_day.csv`, which contains no events"]);
    assert_is_sample(&dashboard);
    assert_is_sample(&gzip(&dashboard));
    assert_is_sample(&webhook(&dashboard));
    assert_is_sample(&zip_with(
        CompressionMethod::STORE,
        &[("inner.zip", &dashboard), ("a.gz", &gzip(csv.as_bytes()))],
    ));
}

#[test]
fn damage_is_never_read_as_data() {
    let mut stored = zip_with(
        CompressionMethod::STORE,
        &[("a.csv", format!("{HEADER}{}", rows([7777])).as_bytes())],
    );
    assert_refused(reader(&stored[..stored.len() / 2]), ErrorKind::NotAnExport, &["cut short"]);
    let digit = stored.windows(4).position(|bytes| bytes == b"7777").unwrap();
    stored[digit] = b'8';
    assert_refused(reader(&stored), ErrorKind::Io, &["in (a.csv)", "checksum"]);
}

#[test]
fn the_limits_reach_inside() {
    let csv = HEADER.to_owned() + &rows(0..40_000);
    assert_refused(
        reader(&zip(&[("a.csv", csv.as_bytes())])).max_memory(1 << 20),
        ErrorKind::Limit,
        &["1 MiB"],
    );
    let nested = (0..6).fold(HEADER.as_bytes().to_vec(), |inner, _| zip(&[("a", &inner)]));
    assert_refused(reader(&nested), ErrorKind::Limit, &["nesting"]);
    let listed = [&b"PK\x03\x04"[..], &b"PK\x01\x02".repeat(200_001)].concat();
    assert_refused(reader(&listed), ErrorKind::Limit, &["number of files"]);
}
