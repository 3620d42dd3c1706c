//! What the command shows only on a terminal. `script`, from util-linux, provides one.

use std::process::{Command, Stdio};

use super::{SAMPLE, run};
use crate::support::path;

/// Runs a shell command, in which `$BIN` is the program, and returns what the terminal received.
fn on_a_terminal(line: &str) -> String {
    let mut script = Command::new("script");
    script.args(["--quiet", "--return", "--command", line, "/dev/null"]);
    script.env("BIN", env!("CARGO_BIN_EXE_looker-events"));
    script.envs([("SHELL", "/bin/sh"), ("TERM", "xterm"), ("NO_COLOR", "1")]);
    // `script` ends the terminal's input when its own ends, so the pipe stays open meanwhile.
    let script = script.current_dir(path("")).stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut child = script.spawn().expect("`script` should be installed");
    let _input = child.stdin.take();
    let output = child.wait_with_output().unwrap();
    let text = String::from_utf8(output.stdout).unwrap().replace("\r\n", "\n");
    assert!(output.status.success(), "{text}");
    text
}

#[test]
fn an_empty_answer_says_what_was_searched_and_a_pipe_stays_silent() {
    for command in ["log", "summary", "convert"] {
        let args = [command, SAMPLE, "--user", "999", "--since", "2026-03-14"];
        let shown = on_a_terminal(&format!("\"$BIN\" {}", args.join(" ")));
        let line = "no match in 24 events, searched from 2026-03-14 00:00:00 to 2026-03-14 ";
        assert!(shown.contains(line), "{shown}");
        assert_eq!(run(&args, "").stderr, "");
    }
    assert!(!on_a_terminal(&format!("\"$BIN\" log {SAMPLE} --user 31")).contains("no match"));
}

#[test]
fn a_summary_shows_the_empty_spans_and_a_pipe_does_not() {
    let csv = "Event ID,Event Name,Event Created Time\n\
        1,login,2026-03-01 09:00:00\n2,login,2026-03-04 09:00:00\n";
    let counts = |table: &str| -> Vec<String> {
        let days = table.lines().filter_map(|line| line.split_once("2026-03-"));
        days.map(|(_, rest)| rest.split_whitespace().take(2).collect::<Vec<_>>().join(" "))
            .collect()
    };
    let shown = on_a_terminal(&format!("printf '{csv}' | \"$BIN\" summary - --by day"));
    assert_eq!(counts(&shown), ["01 1", "02 0", "03 0", "04 1"]);
    assert_eq!(counts(&run(&["summary", "-", "--by", "day"], csv).stdout), ["01 1", "04 1"]);
}
