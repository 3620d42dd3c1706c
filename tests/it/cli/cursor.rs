//! `--cursor-file`, as an alert or a feed uses it.

use std::fs;
use std::path::Path;

use looker_events::Event;
use looker_events::events::UserPermissionElevation;
use looker_events::jiff::{SignedDuration, Timestamp};

use super::pull::pull;
use super::{Run, SAMPLE, command, run};
use crate::stand_in::{Looker, StandIn};
use crate::support::json_lines;

/// Events of the last hour. Those with even IDs grant sudo.
fn history(last: u64, now: Timestamp) -> Looker {
    let grant = |id: u64| {
        let added = if id.is_multiple_of(2) { "sudo" } else { "explore" };
        let payload = UserPermissionElevation::default().with_added_permissions([added]);
        Event::new(id, payload).with_created(now - SignedDuration::from_mins(60 - id as i64))
    };
    Looker::with((1..=last).map(grant))
}

fn arguments(home: &Path, name: &str) -> Vec<String> {
    let [archive, cursor] =
        ["archive", "grants.cursor"].map(|it| home.join(it).display().to_string());
    [name, &archive, "--where", "added_permissions=administer,sudo", "--cursor-file", &cursor]
        .map(str::to_owned)
        .into()
}

fn alert(home: &Path, name: &str, flags: &[&str]) -> Run {
    let arguments = arguments(home, name);
    run(&arguments.iter().map(String::as_str).chain(flags.iter().copied()).collect::<Vec<_>>(), "")
}

fn ids(run: &Run) -> Vec<u64> {
    json_lines(&run.stdout).iter().map(|line| line["id"].as_u64().unwrap()).collect()
}

#[test]
fn each_match_comes_once_and_a_quiet_day_prints_nothing() {
    let (home, now) = (tempfile::tempdir().unwrap(), Timestamp::now());
    let server = StandIn::start(Looker::default(), 0, None).unwrap();
    for (last, expected) in [(4, &[2, 4][..]), (4, &[]), (5, &[]), (9, &[6, 8])] {
        *server.looker() = history(last, now);
        assert_eq!(pull(home.path(), &server.url(), &[], &["--no-names"]).code, 0);
        let run = alert(home.path(), "log", &["--format", "json"]);
        assert_eq!((run.code, &ids(&run)[..], run.stderr.as_str()), (0, expected, ""));
    }
}

#[test]
fn a_run_that_fails_leaves_the_cursor_where_it_was() {
    let home = tempfile::tempdir().unwrap();
    let server = StandIn::start(history(4, Timestamp::now()), 0, None).unwrap();
    pull(home.path(), &server.url(), &[], &["--no-names"]);

    let cursor = home.path().join("grants.cursor").display().to_string();
    for (name, flags, words) in [
        ("log", &["-n", "1"][..], "newest"),
        ("log", &["--until", "1h"], "before a time"),
        ("log", &[SAMPLE], "one archive"),
        ("log", &["--where", "added_permissions=admin,sudo"], "`administer`"),
        ("log", &[home.path().to_str().unwrap()], "within the input"),
        ("convert", &["-o", &cursor], "is the output"),
        ("convert", &["--any", "stauts=x"], "`status`"),
        ("convert", &["-o", "/dev/null/out.jsonl"], "cannot write"),
    ] {
        let run = alert(home.path(), name, flags);
        assert!(run.code == 2 && run.stderr.contains(words), "{}", run.stderr);
    }
    let (closed, pipe) = std::io::pipe().unwrap();
    drop(closed);
    assert!(
        command(&[]).args(arguments(home.path(), "log")).stdout(pipe).status().unwrap().success()
    );
    assert_eq!(ids(&alert(home.path(), "convert", &[])), [2, 4]);

    fs::write(home.path().join("grants.cursor"), "{").unwrap();
    assert_eq!(alert(home.path(), "log", &[]).code, 2);
}

#[test]
fn an_alert_fails_once_pulls_have_stopped() {
    let home = tempfile::tempdir().unwrap();
    let cursor = home.path().join("old.cursor");
    let run =
        run(&["log", "tests/fixtures/archive-3", "--cursor-file", cursor.to_str().unwrap()], "");
    assert!(run.code == 1 && run.stderr.contains("pull again"), "{}", run.stderr);
    assert!(fs::read(cursor).unwrap_or_default().is_empty());
}
