use serde_json::{Value, json};

use super::{HEADER, SAMPLE, output};

#[test]
fn a_table_is_aligned_and_has_no_bars_in_a_pipe() {
    let expected = "user    count\n3           8\n(none)      6\n7           5\n12          3\n31          2\ntotal      24\n";
    assert_eq!(output(&["summary", SAMPLE, "--by", "user"], ""), expected);
}

#[test]
fn counts_by_each_key() {
    let csv = |by| output(&["summary", SAMPLE, "--user", "12", "--format", "csv", "--by", by], "");
    assert_eq!(csv("topic"), "topic,count\nauthentication,3\nqueries,2\nschedules,1\n");
    assert_eq!(csv("category"), "category,count\nauthentication,3\nquery,2\nscheduler,1\n");
    let days: Value =
        serde_json::from_str(&output(&["summary", SAMPLE, "--by", "day", "--format", "json"], ""))
            .unwrap();
    assert_eq!(
        days,
        json!([{"day": "2026-03-13", "count": 9}, {"day": "2026-03-14", "count": 15}])
    );
}

#[test]
fn events_that_share_an_id_get_a_warning() {
    let run = super::run(
        &["summary", "-"],
        "event.id,name,created\n1,login,2026-03-14 10:00\n1,login,2026-03-14 10:01:37\n",
    );
    assert!(run.stderr.contains("repeat an ID"), "{}", run.stderr);
}

#[test]
fn csv_runs_no_formula() {
    assert_eq!(
        output(&["summary", "-", "--format", "csv"], &format!("{HEADER}1,=cmd(),,\n")),
        "name,count\n'=cmd(),1\n"
    );
}

#[test]
fn several_groupings_have_a_column_each() {
    let by = |groupings, format| {
        output(
            &["summary", SAMPLE, "--name", "run_query", "--by", groupings, "--format", format],
            "",
        )
    };
    assert_eq!(
        by("hour,actor,view", "csv"),
        "hour,actor,view,count\n2026-03-13 08:00,7,orders,1\n2026-03-14 02:00,12,salaries,1\n2026-03-14 07:00,3,orders,1\n"
    );
    let rows: Value =
        serde_json::from_str(&by("runtime,is_api_call,look_id,count", "json")).unwrap();
    assert_eq!(
        rows[0],
        json!({"runtime": 1.25, "is_api_call": false, "look_id": null, "attributes.count": null, "count": 2})
    );
}

#[test]
fn times_follow_the_count_in_the_zone_of_the_report() {
    let by_user = |format| {
        let flags = ["--user", "31", "--by", "user", "--times", "--format", format];
        let zones = ["--input-timezone", "UTC", "--timezone", "UTC+1"];
        output(&[&["summary", SAMPLE], &flags[..], &zones].concat(), "")
    };
    assert_eq!(
        by_user("csv"),
        "user,count,first,last\n31,2,2026-03-13T09:30:19+01:00,2026-03-14T08:45:21+01:00\n"
    );
    assert!(by_user("text").contains("2  2026-03-13 09:30:19  2026-03-14 08:45:21\n"));
}
