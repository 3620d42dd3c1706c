//! `-o`: the format that the extension selects, and that replacing a file loses no data.

use std::fs;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::Command;

use super::{HEADER, SAMPLE, output, run};

fn text(path: &Path) -> &str {
    path.to_str().unwrap()
}

fn files_in(folder: &Path) -> Vec<PathBuf> {
    let mut files: Vec<PathBuf> =
        folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    files.sort();
    files
}

#[test]
fn the_name_picks_csv_and_gzip() {
    let folder = tempfile::tempdir().unwrap();
    for (name, format) in
        [("a.csv", "csv"), ("a.CSV.gz", "csv"), ("a.jsonl.gz", "json"), ("a.log", "json")]
    {
        let target = folder.path().join(name);
        output(&["convert", SAMPLE, "-o", text(&target)], "");
        let mut bytes: Box<dyn Read> = Box::new(fs::File::open(target).unwrap());
        if name.ends_with(".gz") {
            bytes = Box::new(flate2::read::GzDecoder::new(bytes));
        }
        assert_eq!(
            std::io::read_to_string(bytes).unwrap(),
            output(&["convert", SAMPLE, "--to", format], "")
        );
    }
    for name in ["b.xlsx", "b.parquet", "b.jsonl.zst"] {
        let target = folder.path().join(name);
        assert!(run(&["convert", SAMPLE, "-o", text(&target)], "").code == 2 && !target.exists());
    }
}

#[test]
fn an_input_that_is_replaced_by_fewer_events_is_backed_up() {
    let history = output(&["convert", SAMPLE], "");
    let titled = format!("A title\n{HEADER}1,delete_space,,\n");
    for (old, flags, is_kept) in [
        (&history, &["--name", "login"][..], true),
        (&titled, &[], true),
        (&history, &["--since", "2020-01-01"], false),
        (&history, &["--redact"], false),
    ] {
        let folder = tempfile::tempdir().unwrap();
        let target = folder.path().join("history");
        for input in [&target, folder.path()] {
            fs::write(&target, old).unwrap();
            let run = run(&[&["convert", text(input), "-o", text(&target)], flags].concat(), "");
            let files = files_in(folder.path());
            assert_eq!((run.code, files.len()), (0, 1 + usize::from(is_kept)), "{flags:?}");
            for kept in &files[1..] {
                assert!(
                    fs::read_to_string(kept).unwrap() == *old && run.stderr.contains(text(kept))
                );
                fs::remove_file(kept).unwrap();
            }
        }
    }
}

#[test]
fn under_redact_no_message_shows_content() {
    for input in [
        r#"{"id":"ana@example.com","name":"login","attributes":{}}"#,
        r#"[{"looker_error": "ana@example.com"}]"#,
    ] {
        let run = run(&["convert", "--redact", "-"], input);
        assert!(run.code > 0 && !run.stderr.contains("ana@"), "{}", run.stderr);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_descriptor_is_written_to_and_its_file_is_not_replaced() {
    let folder = tempfile::tempdir().unwrap();
    let script = r#"echo old > "$1"; "$0" convert $2 -o /dev/stdout >> "$1"; "$0" convert $2 -o /dev/fd/5 5>> "$1""#;
    let (target, sample) = (folder.path().join("log"), crate::support::path(SAMPLE));
    let arguments =
        ["-ec", script, env!("CARGO_BIN_EXE_looker-events"), text(&target), text(&sample)];
    assert!(Command::new("sh").args(arguments).output().unwrap().status.success());
    assert_eq!(
        fs::read_to_string(target).unwrap(),
        "old\n".to_owned() + &output(&["convert", SAMPLE], "").repeat(2)
    );
}

#[cfg(unix)]
#[test]
fn a_link_is_followed_even_to_a_file_that_is_not_there_and_the_owner_stays() {
    use std::os::unix::fs::{MetadataExt, chown, symlink};
    let folder = tempfile::tempdir().unwrap();
    let [link, target] = ["link", "target"].map(|name| folder.path().join(name));
    symlink("target", &link).unwrap();
    output(&["convert", SAMPLE, "-o", text(&link)], "");
    // Only root may change the owner. Any other user owns the file already, and must still own it
    // afterwards.
    let _ = chown(&target, Some(1234), Some(4321));
    let owner = || target.metadata().map(|file| (file.uid(), file.gid())).unwrap();
    let before = owner();
    output(&["convert", SAMPLE, "-o", text(&link)], "");
    assert_eq!((link.is_symlink(), owner()), (true, before));
}

#[cfg(unix)]
#[test]
fn an_interrupt_leaves_no_hidden_file() {
    use std::os::unix::process::ExitStatusExt;
    for (signal, number) in [("-INT", 2), ("-TERM", 15)] {
        let folder = tempfile::tempdir().unwrap();
        let mut child = super::command(&["convert", "-", "-o", text(&folder.path().join("out"))])
            .spawn()
            .unwrap();
        let _held_open = child.stdin.take();
        while files_in(folder.path()).is_empty() {
            assert!(child.try_wait().unwrap().is_none());
            std::thread::sleep(std::time::Duration::from_millis(5));
        }
        Command::new("sh").args(["-c", &format!("kill {signal} {}", child.id())]).status().unwrap();
        assert_eq!(
            (child.wait().unwrap().signal(), files_in(folder.path())),
            (Some(number), vec![])
        );
    }
}

#[cfg(target_os = "linux")]
#[test]
fn an_ignored_interrupt_stays_ignored() {
    let folder = tempfile::tempdir().unwrap();
    // The pipe's writer interrupts the command once its draft exists, and only then gives it rows.
    let script = r#"trap '' INT; cd "$1"; mkdir out; mkfifo in; "$0" convert in -o out/all &
        { until [ -n "$(ls -A out)" ]; do sleep 0.01; done; kill -INT $!; sleep 0.1; cat "$2"; } > in; wait $!"#;
    let sample = crate::support::path(SAMPLE);
    let arguments =
        ["-c", script, env!("CARGO_BIN_EXE_looker-events"), text(folder.path()), text(&sample)];
    assert!(Command::new("sh").args(arguments).output().unwrap().status.success());
}

#[cfg(unix)]
#[test]
fn a_new_file_is_private_and_a_replaced_one_keeps_its_mode() {
    use std::os::unix::fs::PermissionsExt;
    let folder = tempfile::tempdir().unwrap();
    let target = folder.path().join("out");
    let mode_after_writing = || {
        output(&["convert", SAMPLE, "-o", text(&target)], "");
        target.metadata().unwrap().permissions().mode() & 0o777
    };
    assert_eq!(mode_after_writing(), 0o600);
    fs::set_permissions(&target, fs::Permissions::from_mode(0o664)).unwrap();
    assert_eq!(mode_after_writing(), 0o664);
}

#[cfg(unix)]
#[test]
fn nothing_is_written_into_an_archive() {
    use std::os::unix::fs::symlink;
    let folder = tempfile::tempdir().unwrap();
    let at = |name: &str| folder.path().join(name);
    let file = format!("archive/events-{:020}.jsonl.gz", 0);
    let original = crate::support::gzip(output(&["convert", SAMPLE], "").as_bytes());
    fs::create_dir(at("archive")).unwrap();
    fs::write(at(&file), &original).unwrap();
    for (link, target) in [("to-folder", "archive"), ("to-file", &file), ("to-new", "archive/new")]
    {
        symlink(target, at(link)).unwrap();
    }
    for target in
        [&*file, "archive", "archive/a/b", "to-folder/x", "to-file", "to-new", "no/../archive/x"]
    {
        for command in ["convert", "tables"] {
            let run = run(&[command, SAMPLE, "--redact", "-o", text(&at(target))], "");
            assert!(run.code == 2 && run.stderr.contains("into the archive"), "{}", run.stderr);
        }
    }
    assert_eq!(
        (files_in(&at("archive")), fs::read(at(&file)).unwrap()),
        (vec![at(&file)], original)
    );
    output(&["convert", SAMPLE, "-o", text(&at("archive/../beside"))], "");
}
