//! `pull --names`, and how the other commands use names.

use std::fs;
use std::path::Path;

use looker_events::Event;
use looker_events::events::{DeleteDashboard, DisableUser};
use serde_json::{Value, json};

use super::pull::pull;
use super::{Run, output, run};
use crate::stand_in::{Looker, StandIn};

fn user(id: u64, email: &str, name: &str) -> Value {
    json!({"user.id": id, "user.email": email, "user.name": name})
}

fn serve() -> StandIn {
    let events = [
        Event::new(1, DisableUser::default().with_user_id(12)).with_user_id(7),
        Event::new(2, DeleteDashboard::default().with_dashboard_id("42")).with_user_id(12),
        Event::new(3, DeleteDashboard::default().with_dashboard_id("43")).with_user_id(7),
    ];
    let now = "2026-03-14T09:00Z".parse().ok();
    let mut looker = Looker::with(events.map(|mut event| {
        event.created = now;
        event
    }));
    let dashboard = |id: u64, title: &str| json!({"dashboard.id": id, "dashboard.title": title});
    looker.lists.extend([
        ("user", vec![user(7, "ana@example.com", "Kim"), user(12, "ben@example.com", "Kim")]),
        ("dashboard", vec![dashboard(42, "Sales, EMEA"), dashboard(43, "42")]),
        ("look", Vec::new()),
        ("group", Vec::new()),
        ("role", Vec::new()),
    ]);
    StandIn::start(looker, 0, None).unwrap()
}

fn pull_names(home: &Path, server: &StandIn) -> Run {
    let run = pull(home, &server.url(), &[], &["--names"]);
    assert_eq!(run.code, 0, "{}", run.stderr);
    run
}

fn ask(home: &Path, args: &[&str]) -> Run {
    run(&[args, &[home.join("archive").to_str().unwrap()]].concat(), "")
}

fn ids(run: &Run) -> String {
    run.stdout.lines().map(|line| line.split("  ").nth(1).unwrap()).collect()
}

#[test]
fn names_are_shown_beside_ids_unless_they_are_masked() {
    let home = tempfile::tempdir().unwrap();
    pull_names(home.path(), &serve());
    let log = ask(home.path(), &["log"]).stdout;
    assert!(log.contains("user 7 (ana@example.com, Kim)  disabled user 12 (ben@example.com, Kim)"));
    let redacted = ask(home.path(), &["log", "--redact"]).stdout;
    assert!(redacted.contains(r#"dashboard 42 ("Sales, EMEA")"#) && !redacted.contains("Kim"));

    let count =
        |flags: &[&str]| ask(home.path(), &[&["summary", "--by=user"], flags].concat()).stdout;
    assert!(count(&[]).contains("\n7 (ana@example.com, Kim)  "));
    assert!(
        count(&["--format=csv"])
            .starts_with("user,count,user name\n7,2,\"ana@example.com, Kim\"\n")
    );
    assert!(!count(&["--redact"]).contains("Kim"));
}

#[test]
fn filters_accept_a_name_that_matches_one_id() {
    let home = tempfile::tempdir().unwrap();
    pull_names(home.path(), &serve());
    for (flag, value, expected) in [
        ("--user", "ANA@example.com", "13"),
        ("--user", "ben@example.com,7", "123"),
        ("--about", "user=ben@example.com", "12"),
        ("--about", "dashboard=sales, emea", "2"),
        ("--about", "dashboard=42", "2"),
        ("--about", "dashboard=44", ""),
    ] {
        let run = ask(home.path(), &["log", flag, value]);
        assert_eq!(
            (run.code, ids(&run).as_str(), run.stderr.as_str()),
            (0, expected, ""),
            "{value}"
        );
    }
    for (flag, value, words) in [
        ("--user", "kim", "7 (ana@example.com, Kim), 12 (ben@example.com, Kim)"),
        ("--user", "7,nobody", "`nobody`"),
        ("--about", "role=Admin", "`Admin`"),
        ("--about", "dashboard=Sails", "`Sails`"),
    ] {
        let run = ask(home.path(), &["log", flag, value]);
        assert!(run.code == 2 && run.stderr.contains(words), "{value}: {}", run.stderr);
    }
}

#[test]
fn what_is_renamed_or_deleted_keeps_its_old_names() {
    let (home, server) = (tempfile::tempdir().unwrap(), serve());
    pull_names(home.path(), &server);
    let file = home.path().join("archive/.names");
    let first = fs::read_to_string(&file).unwrap();
    server.looker().lists.insert("user", vec![user(7, "lima@example.com", "Kim")]);
    pull(home.path(), &server.url(), &[], &[]);
    assert_eq!(fs::read_to_string(&file).unwrap(), first);

    assert!(pull_names(home.path(), &server).stdout.contains("and 1 name,"));
    assert!(fs::read_to_string(&file).unwrap().starts_with(&first));
    let log = ask(home.path(), &["log", "--user", "ana@example.com"]).stdout;
    assert!(log.contains("user 7 (lima@example.com, Kim)  disabled user 12 (ben@"), "{log}");

    let tables = home.path().join("tables");
    let write = |flags: &[&str]| {
        ask(home.path(), &[&["tables", "-o", tables.to_str().unwrap()], flags].concat())
    };
    assert_eq!(write(&["--to=csv"]).code, 0);
    let csv = fs::read_to_string(tables.join("names.csv")).unwrap();
    let row = |name: &str| csv.lines().find(|line| line.contains(name)).unwrap();
    assert!(row("UserId,7,user.email,ana@").ends_with(",false") && row("lima@").ends_with(",true"));
    assert_eq!(write(&["--redact"]).code, 0);
    let parquet =
        String::from_utf8_lossy(&fs::read(tables.join("names.parquet")).unwrap()).into_owned();
    assert!(parquet.contains("Sales") && !parquet.contains("example.com"));
    assert!(!tables.join("names.csv").exists());
}

#[test]
fn a_capped_list_is_read_to_its_end_and_an_incomplete_one_is_a_warning() {
    let (home, server) = (tempfile::tempdir().unwrap(), serve());
    let users =
        (1..=25).map(|id| user(id, &format!("u{id}@example.com"), "\u{1b}[2J  x")).collect();
    server.looker().lists.insert("user", users);
    server.looker().lists.insert("role", vec![json!({"role.id": 1})]);
    server.looker().quirks.cap = Some(10);
    let run = pull_names(home.path(), &server);
    assert!(
        run.stdout.contains("added 3 events") && run.stdout.contains("52 names"),
        "{}",
        run.stdout
    );
    assert!(run.stderr.contains("warning: names may be missing: the Explore `role`"));
    let log = ask(home.path(), &["log", "--user=u12@example.com"]).stdout;
    assert!(log.contains(r#"user 12 (u12@example.com, "\u001b[2J \u0020x")  deleted"#), "{log}");
}

#[test]
fn a_truncated_file_of_names_is_reported_and_repaired() {
    let (home, server) = (tempfile::tempdir().unwrap(), serve());
    pull_names(home.path(), &server);
    let file = home.path().join("archive/.names");
    let first_line =
        fs::read_to_string(&file).unwrap().split_inclusive('\n').next().unwrap().to_owned();
    for (text, fault) in [(first_line.clone(), "has shrunk"), (first_line + "{\"ty", "on line 2")] {
        fs::write(&file, text).unwrap();
        let check = ask(home.path(), &["check"]);
        assert!(check.code == 1 && check.stdout.contains(fault), "{}", check.stdout);
        let log = ask(home.path(), &["log"]);
        assert!(ids(&log) == "123" && log.stderr.contains(".names"), "{}", log.stderr);

        assert!(pull(home.path(), &server.url(), &[], &["--names"]).stderr.contains(fault));
        assert!(!ask(home.path(), &["check"]).stdout.contains(".names"));
        assert_eq!(ask(home.path(), &["log", "--user", "ben@example.com"]).code, 0);
    }
}

#[test]
fn a_pipe_has_the_same_names_as_a_file() {
    let mut csv =
        "Event ID,Event Name,User ID,User Email,Event Attribute Name,Event Attribute Value
1,login_failure,,,user_id_offered,ben@example.com
2,login,12,ben@example.com,,
"
        .to_owned();
    // Longer than the part that is looked at for a column of names.
    csv.extend((3..40_000).map(|id| format!("{id},login,7,ana@example.com,msg,{:100}.\n", "")));
    for user in ["12", "ben@example.com"] {
        assert_eq!(ids(&run(&["log", "-", "--user", user], &csv)), "12");
    }
    let limited = run(&["log", "-", "--user", "12", "--max-memory", "8"], &csv);
    assert!(
        limited.code == 2 && limited.stderr.contains("save it as a file"),
        "{}",
        limited.stderr
    );
}

#[test]
fn an_exports_own_column_serves_as_names() {
    let home = tempfile::tempdir().unwrap();
    let path = home.path().join("export.csv");
    let rows =
        "1,login,12,,ben@example.com\n2,login,7,12,ana@example.com\n3,login,7,,ana@example.com";
    let header = "Event ID,Event Name,User ID,Event Sudo User ID,User Email";
    fs::write(&path, format!("{header}\n{rows}\n")).unwrap();
    let path = path.to_str().unwrap();
    assert_eq!(ids(&run(&["log", path, "--user", "Ben@example.com"], "")), "12");
    assert!(output(&["summary", path, "--by=actor"], "").contains("\n12 (ben@example.com)  "));
    assert_eq!(
        output(&["summary", path, "--by=user", "--format=csv"], ""),
        "user,count\n7,2\n12,1\n"
    );
}
