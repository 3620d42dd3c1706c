use expect_test::expect;
use looker_events::EventKind;
use serde_json::json;

use super::{HEADER, SAMPLE, output, run};
use crate::support::json_lines;

#[test]
fn a_clean_file_passes_quietly() {
    let run = run(
        &["check", "--strict", "-"],
        &serde_json::to_string(&EventKind::Login.example()).unwrap(),
    );
    assert_eq!(
        (run.code, run.stdout.as_str(), run.stderr.as_str()),
        (0, "1 event, 0 errors, 0 warnings\n", "")
    );
    assert!(output(&["check", SAMPLE], "").contains("24 events, 0 errors"));
}

#[test]
fn findings_are_grouped_with_a_count_and_a_first_location() {
    let run = run(
        &["check", "-"],
        "id,name,user_id\n1,enter_sodu,7\n2,delete_role,x\n3,delete_role,y\noops\n",
    );
    assert_eq!(run.code, 1);
    expect![[r#"
        error[invalid_value] delete_role event.user_id: 2 times
          <stdin>:3: event 2 (delete_role): `event.user_id` is `x`; expected a numeric ID

        error[unreadable_row]: 1 time
          <stdin>:5: cannot read the row `oops`; expected 3 cells as in the header, not 1

        warning[unknown_event] enter_sodu: 1 time
          <stdin>:2: event 1 (enter_sodu): the event is unknown; expected an event in the catalogue; did you mean `enter_sudo`?

        3 events, 3 errors, 1 warning
    "#]].assert_eq(&run.stdout);
}

#[test]
fn warnings_fail_only_when_strict() {
    let csv = format!("{HEADER}1,delete_role,,\n");
    assert_eq!(
        [run(&["check", "-"], &csv).code, run(&["check", "--strict", "-"], &csv).code],
        [0, 1]
    );
}

#[test]
fn json_has_one_finding_a_line() {
    let expected = json!({
        "code": "missing_attribute", "level": "warning", "event_id": 4, "event": "delete_role", "attribute": "role_id",
        "message": "event 4 (delete_role): `role_id` has no value; expected a numeric ID",
        "found": null, "expected": "a numeric ID", "file": "<stdin>", "line": 2, "row": null,
    });
    assert!(
        json_lines(&output(
            &["check", "--format", "json", "-"],
            &format!("{HEADER}4,delete_role,,\n")
        ))
        .contains(&expected)
    );
}

#[test]
fn the_number_of_groups_is_bounded() {
    let report = output(
        &["check", "-"],
        &(HEADER.to_owned() + &(0..2500).map(|id| format!("{id},zz{id},,\n")).collect::<String>()),
    );
    assert!(
        report.contains("warning[unknown_event] (others): 500 times")
            && report.ends_with("2500 warnings\n")
    );
}

#[test]
fn an_unknown_event_points_to_suggest() {
    let csv = format!("{}1,{},,\n", HEADER, crate::support::UNLISTED);
    assert!(run(&["check", "-"], &csv).stderr.contains("looker-events suggest"));
}
