//! Tests that run the command as a process.

mod check;
mod completeness;
mod convert;
mod cursor;
mod explain;
mod filters;
mod log;
mod names;
mod output;
mod pull;
mod questions;
mod redaction;
mod schema;
mod sql;
mod suggest;
mod summary;
mod tables;
#[cfg(target_os = "linux")]
mod terminal;

use std::io::Write;
use std::process::{Command, Stdio};

use crate::support::path;

const HEADER: &str = "Event ID,Event Name,Event Attribute Name,Event Attribute Value\n";
const SAMPLE: &str = "examples/sample.csv";

struct Run {
    code: i32,
    stdout: String,
    stderr: String,
}

fn command(args: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_looker-events"));
    command
        .args(args)
        .current_dir(path(""))
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    command
}

fn run(args: &[&str], stdin: &str) -> Run {
    let mut child = command(args).spawn().unwrap();
    let (mut pipe, stdin) = (child.stdin.take().unwrap(), stdin.to_owned());
    std::thread::spawn(move || pipe.write_all(stdin.as_bytes()));
    let output = child.wait_with_output().unwrap();
    let [stdout, stderr] =
        [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    Run { code: output.status.code().unwrap(), stdout, stderr }
}

/// Returns the standard output of a run that must succeed.
#[track_caller]
fn output(args: &[&str], stdin: &str) -> String {
    let run = run(args, stdin);
    assert_eq!(run.code, 0, "{}", run.stderr);
    run.stdout
}

#[test]
fn bad_usage_and_unreadable_input_exit_with_2() {
    for (args, words) in [
        (&["check"][..], "FILE"),
        (&["check", "missing.csv"], "missing.csv"),
        (&["convert", "--to", "csv", "Cargo.lock"], "Cargo.lock"),
        (&["check", "-", "-"], "only once"),
        (&["check", SAMPLE, "--timezone", "Mars/Olympus"], "America/New_York"),
        (&["check", SAMPLE, "--column", "Nr"], "HEADER=FIELD"),
        (&["summary", SAMPLE, "--topic", "dashbords"], "did you mean `dashboards`?"),
        (&["summary", SAMPLE, "--name", "login_failur"], "did you mean `login_failure`?"),
        (&["summary", SAMPLE, "--since", "lately"], "2026-03-14"),
        (&["log", SAMPLE, "--about", "usr=1"], "did you mean `user`?"),
        (&["log", SAMPLE, "--about", "zzzz=1"], "dashboard, "),
        (&["log", SAMPLE, "--about", "user=ana"], "numeric ID"),
        (&["log", SAMPLE, "--where", "stauts=error"], "did you mean `status`?"),
        (&["summary", SAMPLE, "--by", "day,acter"], "did you mean `actor`?"),
    ] {
        let run = run(args, "");
        assert_eq!((run.code, run.stdout.as_str()), (2, ""), "{args:?}");
        assert!(run.stderr.contains(words), "{}", run.stderr);
    }
}

#[test]
fn an_unreadable_row_exits_with_1_in_every_command() {
    for command in ["check", "convert", "log", "summary", "suggest"] {
        let run = run(&[command, "-"], &format!("{HEADER}1,delete_space,,\nbroken\n"));
        assert_eq!(run.code, 1);
        assert!((run.stdout + &run.stderr).contains("<stdin>:3"), "{command}");
    }
}

#[test]
fn control_characters_never_come_out_raw() {
    let csv = format!(
        "{HEADER}1,\u{1b}[2J\u{9b},\u{7}a,\u{1b}]0;x\n2,delete_role,role_id,\u{1b}[1m\n\u{1b}[0m\n"
    );
    for args in [
        &["check"][..],
        &["check", "--format=json"],
        &["convert"],
        &["log"],
        &["summary"],
        &["summary", "--format=json"],
        &["suggest"],
    ] {
        let run = run(&[args, &["-"]].concat(), &csv);
        assert!(
            !(run.stdout + &run.stderr).contains(|it: char| it.is_control() && it != '\n'),
            "{args:?}"
        );
    }
}

#[test]
fn every_command_has_an_example_in_its_help() {
    for command in [
        "pull",
        "check",
        "convert",
        "log",
        "summary",
        "tables",
        "sql",
        "explain",
        "schema",
        "suggest",
        "completions",
    ] {
        assert!(
            output(&[command, "--help"], "")
                .split_once("Example:")
                .unwrap()
                .1
                .contains(&format!("looker-events {command}"))
        );
    }
    assert_eq!(
        output(&["--version"], ""),
        format!("looker-events {}\n", env!("CARGO_PKG_VERSION"))
    );
    assert!(output(&["completions", "bash"], "").contains("--date-order"));
}

#[cfg(target_os = "linux")]
#[test]
fn running_out_of_memory_is_an_error_and_not_an_abort() {
    let rows = format!("yes '1,login_failure,msg,{}'", "x".repeat(4000));
    let script =
        format!("ulimit -v 400000; (printf '{HEADER}'; {rows}) | \"$0\" check --threads 1 -");
    let output = Command::new("sh")
        .args(["-c", &script, env!("CARGO_BIN_EXE_looker-events")])
        .output()
        .unwrap();
    let stderr = String::from_utf8(output.stderr).unwrap();
    assert!(
        output.status.code() == Some(2) && stderr.contains("running out of memory"),
        "{stderr}"
    );
}

#[test]
fn advice_names_flags_and_quotes_them_for_the_shell() {
    let timed = |time: &str| format!("Event ID,Event Name,Event Created Time\n1,login,{time}\n");
    let attribute = format!("{HEADER}1,mail_opened,build_time,03/04/2026 10:00\n");
    for (args, input, advice) in [
        (
            &["log", "-", "--where", "msg=%it's $HOME%"][..],
            HEADER.to_owned(),
            r"--where 'msg~it'\''s $HOME'",
        ),
        (&["log", "-"], "a,b\n1,login\n".to_owned(), "with --column HEADER=FIELD"),
        (&["log", "-"], timed("03/04/2026 10:00"), "pass --date-order dmy or --date-order mdy"),
        (&["log", "-", "--column", "Nr=event.id"], timed(""), "check --column"),
        (&["log", "-", "--sorted"], timed("\n3,login,\n2,login,"), "leave out --sorted,"),
        (&["log", "-", "--max-memory", "0"], timed(""), "or raise --max-memory"),
        (&["check", "-"], attribute.clone(), "use --date-order)"),
        (&["check", "-", "--format", "json"], attribute, "use --date-order)"),
        (&["pull", "unused", "--config", "absent.ini"], String::new(), "with --config"),
    ] {
        let Run { stdout, stderr, .. } = run(args, &input);
        let said = stdout + &stderr;
        assert!(said.contains(advice) && !said.contains("::"), "{said}");
    }
}
