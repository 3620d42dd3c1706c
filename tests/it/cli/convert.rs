use std::fs;

use super::{HEADER, SAMPLE, command, output, run};
use crate::support::{UNLISTED, json_lines, text_of};

const DOWNLOAD: &str = "tests/fixtures/exports/download.csv";

#[test]
fn gives_the_expected_events_directly_and_by_way_of_csv() {
    let expected = json_lines(&text_of("tests/fixtures/exports/expected.jsonl"));
    assert_eq!(json_lines(&output(&["convert", DOWNLOAD], "")), expected);
    assert_eq!(
        json_lines(&output(&["convert", "-"], &output(&["convert", "--to", "csv", DOWNLOAD], ""))),
        expected
    );
}

#[test]
fn the_reading_flags_reach_the_reader() {
    let args = [
        "convert",
        "-",
        "--column",
        "Nr=event.id",
        "--date-order",
        "mdy",
        "--timezone",
        "-05:00",
        "--sorted",
    ];
    let events = json_lines(&output(
        &args,
        "Nr,name,created\n2,login,3/4/2026 9:00\n1,login,3/4/2026 8:00\n",
    ));
    assert_eq!(
        (&events[0]["id"], &events[0]["created"]),
        (&2.into(), &"2026-03-04T14:00:00Z".into())
    );
}

#[test]
fn filters() {
    let stored = output(&["convert", SAMPLE], "");
    let ids = |filter: &[&str]| -> Vec<u64> {
        let events = json_lines(&output(&[&["convert", "-"], filter].concat(), &stored));
        events.iter().map(|event| event["id"].as_u64().unwrap() - 5000).collect()
    };
    assert_eq!(ids(&["--name", "enter_sudo,exit_sudo", "--name", "login_user"]), [15, 19, 21]);
    assert_eq!(ids(&["--topic", "groups"]), [6]);
    assert_eq!(
        ids(&["--user", "12"]),
        [14, 15, 16, 17, 18, 19],
        "three of these were done as user 7"
    );
    assert_eq!(ids(&["--until", "2026-03-13"]), [1, 2, 3, 4, 5, 6, 7, 8, 9]);
    assert_eq!(
        ids(&["--since", "2026-03-14T07:45:20Z", "--until", "2026-03-14 07:52:36"]),
        [21, 22]
    );
    assert_eq!(ids(&["--since", "2026-03-14T00:00[America/New_York]"]), [20, 21, 22, 23, 24]);
    assert_eq!(
        ids(&["--since", "2026-03-14", "--timezone", "America/New_York"]),
        [20, 21, 22, 23, 24]
    );
    assert_eq!(
        output(
            &["convert", "-", "--name", UNLISTED],
            &format!("{HEADER}1,{UNLISTED},,\n2,login,,\n")
        )
        .lines()
        .count(),
        1
    );
}

#[test]
fn redacted_output_holds_no_personal_value_and_reads_without_errors() {
    for format in ["json", "csv"] {
        let redacted = output(&["convert", "--redact", "--to", format, SAMPLE], "");
        assert!(
            !["example.", "203.0.113", "198.51.100", "8841"]
                .iter()
                .any(|value| redacted.contains(value))
        );
        assert_eq!(
            output(&["check", "-"], &redacted).lines().last(),
            output(&["check", SAMPLE], "").lines().last()
        );
    }
    let run = run(
        &["convert", "--redact", "-"],
        &format!("{HEADER}x,login,ip,203.0.113.7\n1,login,ip,203.0.113\n"),
    );
    assert!(!(run.stdout + &run.stderr).contains("203.0.113"));
}

#[test]
fn the_output_may_be_an_input_and_is_replaced_only_when_all_went_well() {
    let directory = tempfile::tempdir().unwrap();
    let target = directory.path().join("history");
    let name = target.to_str().unwrap();
    assert_eq!(
        run(&["convert", "-", "-o", name], &format!("{HEADER}1,delete_space,,\nbroken\n")).code,
        1
    );
    output(&["convert", name, SAMPLE, "-o", name], "");
    let history = fs::read_to_string(&target).unwrap();
    assert_eq!(history.lines().count(), 25);

    for (input, code) in [("<html>", 2), (&format!("{HEADER}2,delete_space,,\nbroken\n"), 1)] {
        assert_eq!(run(&["convert", name, "-", "-o", name], input).code, code);
        assert_eq!(fs::read_to_string(&target).unwrap(), history);
    }
    assert_eq!(directory.path().read_dir().unwrap().count(), 1);
}

#[test]
fn a_closed_pipe_ends_quietly() {
    for args in [&["convert", SAMPLE][..], &["explain"], &["schema"], &["completions", "zsh"]] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = command(args).stdout(writer).output().unwrap();
        assert_eq!((output.status.code(), output.stderr.as_slice()), (Some(0), &[][..]));
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_an_error() {
    let full = fs::File::options().write(true).open("/dev/full").unwrap();
    let output = command(&["convert", SAMPLE]).stdout(full).output().unwrap();
    assert_eq!(output.status.code(), Some(2));
    assert!(String::from_utf8(output.stderr).unwrap().contains("No space left"));
}

#[test]
fn the_output_is_the_same_at_any_thread_count() {
    let row = |id: u32| {
        format!(
            "{},delete_role,role_id,{}\n",
            id * 7919 % 9973,
            if id.is_multiple_of(50) { "x,y" } else { "1" }
        )
    };
    let csv = HEADER.to_owned() + &(0..30_000).map(row).collect::<String>();
    for args in [&["convert"][..], &["check"], &["check", "--format=json"]] {
        let [one, many] =
            ["1", "7"].map(|threads| run(&[args, &["-", "--threads", threads]].concat(), &csv));
        assert!(!one.stdout.is_empty() && one.stdout == many.stdout && one.stderr == many.stderr);
    }
}
