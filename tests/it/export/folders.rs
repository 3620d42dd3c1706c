//! Folders, and which of their files are skipped.

use std::fs;

use looker_events::export::{ErrorKind, Reader};
use tempfile::TempDir;

use super::{HEADER, assert_refused, collect, gzip, ids, notices_of, rows};

fn folder(files: &[(&str, &[u8])]) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, bytes).unwrap();
    }
    folder
}

fn csv(ids: impl IntoIterator<Item = u64>) -> Vec<u8> {
    (HEADER.to_owned() + &rows(ids)).into_bytes()
}

#[test]
fn every_file_is_read_at_any_depth_but_hidden_ones() {
    let folder = folder(&[
        ("b.csv", &csv([3])),
        ("2026/03/a.gz", &gzip(&csv([1, 3]))),
        (".x", &csv([8])),
        (".git/y", &csv([9])),
    ]);
    #[cfg(unix)]
    std::os::unix::fs::symlink(folder.path(), folder.path().join("2026/loop")).unwrap();
    #[cfg(unix)]
    std::os::unix::fs::symlink("nowhere", folder.path().join(".#b.csv")).unwrap();
    for is_sorted in [false, true] {
        assert_eq!(ids(Reader::new().file(&folder).sorted(is_sorted)), [1, 3]);
    }
}

#[test]
fn many_files_give_the_same_at_any_thread_count() {
    let file = |number: u64| {
        (
            format!("{number:02}"),
            format!("{HEADER}1,delete_role,,role_id,{number}\n{}", rows([100 - number])),
        )
    };
    let files: Vec<(String, String)> = (0..40).map(file).collect();
    let folder = folder(
        &files.iter().map(|(name, text)| (name.as_str(), text.as_bytes())).collect::<Vec<_>>(),
    );
    for threads in [1, 4] {
        let read = collect(Reader::new().file(&folder).threads(threads)).unwrap();
        let later_values: Vec<u64> =
            read[0].extra.iter().map(|entry| entry.value.parse().unwrap()).collect();
        assert_eq!((read.len(), later_values), (41, (1..40).collect()));
    }
}

#[test]
fn a_file_that_holds_no_events_is_skipped_with_a_notice() {
    let others: [&[u8]; 10] = [
        b"These are the daily login events.\n",
        b",Event Name,Event Count\n1,login,40\n",
        b"User ID,User Name\n7,Ana\n",
        b"ID,Name\n7,Ana Lima\n",
        br#"[{"event.name": "login", "event.count": 40}]"#,
        br#"{"name": "audit", "files": ["a.csv"]}"#,
        b"[2026-03-14 09:00:00] delivered\n",
        b"<html><p>Delivered</p></html>",
        b"%PDF-1.7",
        b"\x03\xf3\x80\x01",
    ];
    for other in others {
        let with_events = folder(&[("events", &csv([1])), ("other", other)]);
        let messages = notices_of(Reader::new().file(&with_events));
        assert!(
            messages.len() == 1
                && messages[0].ends_with("skipped `other`, which contains no events"),
            "{messages:?}"
        );
        assert!(
            Reader::new().file(folder(&[("other", other)]).path()).events().is_err(),
            "alone, it is no export"
        );
    }
}

#[test]
fn a_file_that_looks_like_events_and_cannot_be_read_is_an_error() {
    let others: [(&[u8], ErrorKind); 8] = [
        (b"Event Name,Event Created Time\nlogin,2026-03-14 09:00\n", ErrorKind::MissingColumn),
        (b"Nr,Was,Wann\n1,login,2026-03-14 09:00\n", ErrorKind::NotAnExport),
        (b"ID,Name,ID\n1,login,7\n", ErrorKind::AmbiguousColumns),
        (br#"[{"Nr": 1, "Was": "login", "Wann": "2026-03-14 09:00"}]"#, ErrorKind::MissingColumn),
        (br#"[{"event.id": 1, "event.na"#, ErrorKind::Truncated),
        (br#"[{"looker_error": "Query timed out"}]"#, ErrorKind::QueryFailed),
        (b"<table><tr><td>Event ID</td></tr></table>", ErrorKind::NotAnExport),
        (b"\xfd7zXZ\0", ErrorKind::NotAnExport),
    ];
    for (other, kind) in others {
        assert_refused(
            Reader::new().file(folder(&[("events", &csv([1])), ("other", other)]).path()),
            kind,
            &["other"],
        );
    }
}

#[test]
fn an_empty_folder_says_so() {
    assert!(
        notices_of(Reader::new().file(folder(&[(".lock", b"")]).path()))[0].ends_with("0 events")
    );
}

#[cfg(unix)]
#[test]
fn a_broken_link_is_refused_with_its_name_and_the_cause() {
    let folder = folder(&[("a.csv", &csv([1]))]);
    std::os::unix::fs::symlink("unmounted", folder.path().join("b.csv")).unwrap();
    assert_refused(Reader::new().file(&folder), ErrorKind::Io, &["b.csv: No such file"]);
}
