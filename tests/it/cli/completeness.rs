//! What the exit codes promise, and that the library agrees with the command.

use std::fs;
use std::path::Path;

use looker_events::export::{self, ErrorKind, Reader};
use looker_events::query::Filter;
use tempfile::TempDir;

use super::{Run, SAMPLE, output, run};
use crate::support::path;

const BARE: &str =
    "Event ID,Event Name,Event Created Time,User ID\n1,login,2026-03-01 00:00:00,7\n";

fn text(path: &Path) -> &str {
    path.to_str().unwrap()
}

/// A copy of a fixture, as `archive` in a new folder.
fn copy_of(fixture: &str) -> TempDir {
    let home = tempfile::tempdir().unwrap();
    fs::create_dir(home.path().join("archive")).unwrap();
    for entry in fs::read_dir(path("tests/fixtures").join(fixture)).unwrap().map(Result::unwrap) {
        fs::copy(entry.path(), home.path().join("archive").join(entry.file_name())).unwrap();
    }
    home
}

#[test]
fn an_incomplete_or_empty_input_replaces_no_output() {
    let home = copy_of("archive-3");
    let [archive, empty, out] = ["archive", "empty", "out.jsonl"].map(|it| home.path().join(it));
    fs::create_dir(&empty).unwrap();
    fs::remove_file(archive.join("events-00000000000000000011.jsonl.gz")).unwrap();
    output(&["convert", SAMPLE, "-o", text(&out)], "");
    let lines = || fs::read_to_string(&out).unwrap().lines().count();
    for (input, code) in [(&archive, 1), (&empty, 2)] {
        assert_eq!(
            (run(&["convert", text(input), "-o", text(&out)], "").code, lines()),
            (code, 24)
        );
    }
    let beside = run(&["convert", SAMPLE, text(&empty), "--user", "999", "-o", text(&out)], "");
    assert_eq!((beside.code, lines()), (2, 24));
    output(&["convert", text(&out), text(&empty), "-o", text(&out)], "");
    output(&["convert", SAMPLE, "--user", "999", "-o", text(&out)], "");
    assert_eq!(lines(), 0);

    let (events, errors): (Vec<_>, Vec<_>) =
        export::read(&archive).unwrap().partition(Result::is_ok);
    let kinds: Vec<_> = errors.into_iter().map(|it| it.unwrap_err().kind()).collect();
    assert_eq!((events.len(), kinds), (10, vec![ErrorKind::Incomplete]));
}

#[test]
fn a_hole_is_a_warning_for_the_command_and_an_error_for_a_program_without_a_callback() {
    let archive = path("tests/fixtures/archive-2");
    let Run { code, stderr, .. } = run(&["log", text(&archive)], "");
    assert!(code == 0 && stderr.contains("hole"), "{stderr}");
    let last = export::read(&archive).unwrap().last().unwrap();
    assert_eq!(last.unwrap_err().kind(), ErrorKind::Incomplete);
    assert!(Reader::new().file(&archive).on_notice(drop).events().unwrap().all(|it| it.is_ok()));
}

#[test]
fn a_period_that_no_pull_has_reached_fails_only_if_it_is_asked_for() {
    let code =
        |flags: &[&str]| run(&[&["log", "tests/fixtures/archive-3"], flags].concat(), "").code;
    assert_eq!([code(&[]), code(&["--since", "1d"])], [0, 1]);
}

#[test]
fn an_export_at_a_row_limit_is_incomplete_unless_the_user_vouches_for_it() {
    let rows = (2..=500).map(|id| format!("{id},logout,2026-03-01 00:00:00,7\n"));
    let csv = BARE.to_owned() + &rows.collect::<String>();
    for command in ["summary", "check", "log"] {
        let Run { code, stderr, .. } = run(&[command, "-"], &csv);
        assert!(code == 1 && stderr.contains("--assume-complete"), "{command}: {stderr}");
        assert_eq!(run(&[command, "-", "--assume-complete"], &csv).code, 0);
    }
    assert!(!run(&["check", "-", "--strict"], &csv).stdout.contains(" 0 warnings"));
}

#[test]
fn a_column_that_the_question_needs_is_named() {
    for (args, column, code) in [
        (&["log", "--about", "dashboard=42"][..], "attributes", 2),
        (&["log", "--where", "status=error"], "attributes", 2),
        (&["log", "--where", "event.sudo_user_id"], "sudo_user_id", 2),
        (&["convert", "--where", "is_admin=yes"], "is_admin", 2),
        (&["summary", "--by", "category"], "category", 2),
        (&["summary", "--by", "ip"], "attributes", 2),
        (&["log", "--user", "7"], "sudo_user_id", 1),
        (&["log", "--grep", "login"], "attributes", 1),
        (&["summary", "--by", "actor"], "sudo_user_id", 1),
    ] {
        let run = run(&[args, &["-"]].concat(), BARE);
        assert!(run.code == code && run.stderr.contains(column), "{args:?}: {}", run.stderr);
        assert_eq!(run.stdout.is_empty(), code == 2, "{args:?}");
    }
    assert_eq!(run(&["log", "-", "--since", "1d"], "Event ID,Event Name\n1,login\n").code, 2);
    assert_eq!(run(&["log", "-", "--name", "delete_user"], BARE).stderr, "");

    let reader =
        Reader::new().stream("bare", BARE.as_bytes()).filter(Filter::new().users([7.into()]));
    let kinds: Vec<_> = reader.events().unwrap().map(|it| it.err().map(|it| it.kind())).collect();
    assert_eq!(kinds, [None, Some(ErrorKind::Incomplete)]);
}

#[test]
fn the_two_explores_together_are_complete_only_if_both_have_the_event() {
    let home = tempfile::tempdir().unwrap();
    let events = home.path().join("events.csv");
    fs::write(&events, BARE).unwrap();
    let header =
        "Event ID,Event Name,Event Created Time,User ID,Event Attribute Name,Event Attribute Value";
    for (id, code) in [(1, 0), (2, 1)] {
        let attributes = format!("{header}\n{id},login,2026-03-01 00:00:00,7,ip,::1\n");
        assert_eq!(run(&["log", text(&events), "-", "--where", "ip=::1"], &attributes).code, code);
    }
}

#[test]
fn only_the_first_unreadable_rows_are_printed() {
    let Run { code, stderr, .. } =
        run(&["log", "-"], &(BARE.to_owned() + &"x,login,,\n".repeat(120)));
    assert!(
        code == 1 && stderr.lines().count() == 21 && stderr.contains("100 more rows"),
        "{stderr}"
    );
}

#[test]
fn groups_and_the_newest_events_respect_the_memory_limit() {
    for args in [&["summary", "--by", "event.id"][..], &["log", "-n", "5"]] {
        let run = run(&[args, &["tests/fixtures/archive-3", "--max-memory", "0"]].concat(), "");
        assert!(run.code == 2 && run.stderr.contains("--max-memory"), "{}", run.stderr);
    }
}
