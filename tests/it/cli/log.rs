use looker_events::jiff::{SignedDuration, Timestamp};

use super::{HEADER, SAMPLE, output, run};

fn ids(log: &str) -> Vec<&str> {
    log.lines().map(|line| line.split("  ").nth(1).unwrap()).collect()
}

#[test]
fn who_gave_user_12_sudo() {
    let log =
        output(&["log", SAMPLE, "--where", "user_id=12", "--where", "added_permissions=sudo"], "");
    let columns: Vec<&str> = log.split("  ").take(4).collect();
    assert_eq!(
        columns,
        ["2026-03-13 09:10:45", "5009", "user 3", "gave user 12 the permissions see_users, sudo"]
    );
    assert_eq!(log.lines().count(), 1);
}

#[test]
fn every_condition_must_hold() {
    assert_eq!(
        ids(&output(&["log", SAMPLE, "--about", "user=12", "--about", "user=3"], "")),
        ["5008", "5009", "5023"]
    );
    assert_eq!(
        ids(&output(&["log", SAMPLE, "--about", "ip=198.51.100.23", "--name", "login"], "")),
        ["5014"]
    );
}

#[test]
fn the_zone_sudo_and_masks_show() {
    let log = output(
        &["log", "-", "--user", "12", "--timezone", "UTC-5", "--redact"],
        &output(&["convert", SAMPLE], ""),
    );
    assert!(
        log.contains("2026-03-13 21:14:55  5017  user 12 as user 7  got a query's results as csv"),
        "{log}"
    );
    assert!(!["198.51", "salaries.total", "drop@"].iter().any(|value| log.contains(value)));
    assert!(!output(&["log", SAMPLE], "").contains("8841"));
}

#[test]
fn relative_times_count_back_from_now() {
    let row = |hours: i64| {
        format!("{hours},login,{}\n", Timestamp::now() - SignedDuration::from_hours(hours))
    };
    let csv = format!("id,name,created\n{}", [0, 11, 13, 60, 200].map(row).concat());
    let kept = |flags: &[&str]| ids(&output(&[&["log", "-"], flags].concat(), &csv)).join(" ");
    assert_eq!(kept(&["--since", "12h"]), "0 11");
    assert_eq!(kept(&["--since", "7d", "--until", "12h"]), "13 60");
    assert_eq!(kept(&["--since", "yesterday"]), "0 11 13");
    // In a zone where it is about noon, the day cannot change during the test.
    let noon = format!("UTC{:+}", 12 - Timestamp::now().as_second() / 3600 % 24);
    assert_eq!(kept(&["--since", "today", "--timezone", &noon]), "0 11");
    assert_eq!(kept(&["--until", "yesterday", "--timezone", &noon]), "13 60 200");
}

#[test]
fn an_event_left_out_by_an_unreadable_value_gets_a_warning() {
    let run = run(
        &["log", "-", "--name", "delete_user", "--where", "user_id=12"],
        &format!("{HEADER}1,delete_user,user_id,twelve\n"),
    );
    assert_eq!((run.code, run.stdout.as_str()), (0, ""));
    assert!(
        run.stderr.contains("left out 1 event only because a value is unreadable"),
        "{}",
        run.stderr
    );
}

#[test]
fn an_attribute_that_only_the_files_know_can_be_asked_for() {
    let csv = format!("{HEADER}1,login,zz,a\n2,login,zz,b\n");
    assert_eq!(ids(&output(&["log", "-", "--where", "zz=b"], &csv)), ["2"]);
    assert_eq!(output(&["log", "-", "--where", "zz=c"], &csv), "");
}

#[test]
fn csv_and_json_end_with_the_actor_and_each_of_their_names() {
    let csv = "Event ID,Event Name,User ID,Event Sudo User ID,User Email,User Name\n\
        1,login,7,,ana@example.com,\"=Lima, Ana\"\n2,login,7,12,ana@example.com,Ana\n3,login,,,,\n";
    let log = |flags: &[&str]| output(&[&["log", "-"], flags].concat(), csv);
    let ends = [
        ",details,actor_id,actor_email,actor_name",
        ",7,ana@example.com,\"'=Lima, Ana\"",
        // The export's columns describe the impersonated account, and not the actor.
        ",12,,",
        ",,,",
    ];
    let lines = log(&["--format=csv"]);
    assert_eq!(lines.lines().count(), ends.len());
    assert!(lines.lines().zip(ends).all(|(line, end)| line.ends_with(end)), "{lines}");

    let end = r#","actor_id":7,"actor_email":"ana@example.com","actor_name":"=Lima, Ana","#;
    assert!(log(&["--format=json"]).lines().next().unwrap().contains(end));
    assert!(!log(&["--format=json", "--redact"]).contains("Ana"));
}
