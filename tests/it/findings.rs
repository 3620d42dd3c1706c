//! Each finding of `Event::validate`, and that the offending value is kept.

use expect_test::{Expect, expect};
use looker_events::events::DeleteAlert;
use looker_events::{Code, EventKind};

use crate::support::{UNLISTED, codes, event, json, through_json};

/// Compares the event's findings, except for missing attributes, and then its stored values.
fn check(name: &str, attributes: &[(&str, &str)], expected: Expect) {
    let event = event(name, attributes);
    assert_eq!(through_json(&event), event);
    let findings =
        event.validate().into_iter().filter(|finding| finding.code() != Code::MissingAttribute);
    let stored = json(&event);
    let lines: String = findings.map(|finding| format!("{finding}\n")).collect();
    expected.assert_eq(&format!("{lines}{} {}\n", stored["attributes"], stored["extra"]));
}

#[test]
fn invalid_value() {
    check(
        "login",
        &[("ip", "unknown"), ("ldap", "perhaps"), ("user_id", "7")],
        expect![[r#"
        error[invalid_value]: event 1 (login): `ip` is `unknown`; expected an IP address
        error[invalid_value]: event 1 (login): `ldap` is `perhaps`; expected true or false
        {"user_id":7} [{"name":"ip","value":"unknown"},{"name":"ldap","value":"perhaps"}]
    "#]],
    );
}

#[test]
fn invalid_value_for_equals() {
    check(
        "support_access_enabled",
        &[("support_access_open", "false")],
        expect![[r#"
        error[invalid_value]: event 1 (support_access_enabled): `support_access_open` is `false`; expected `true`
        {"support_access_open":false} null
    "#]],
    );
    check(
        "support_access_disabled",
        &[("support_access_open", "false"), ("support_access_open_until", "nil")],
        expect![[r#"
            {"support_access_open":false} null
        "#]],
    );
}

#[test]
fn conflicting_attribute() {
    check(
        "delete_role",
        &[("role_id", "1"), ("role_id", "1.0"), ("role_id", "2"), ("role_id", "2")],
        expect![[r#"
        error[conflicting_attribute]: event 1 (delete_role): `role_id` is also `2`; expected only `1`
        {"role_id":1} [{"name":"role_id","value":"2"}]
    "#]],
    );
}

#[test]
fn unknown_event() {
    check(
        "enter_sodu",
        &[("target_user_id", "7")],
        expect![[r#"
        warning[unknown_event]: event 1 (enter_sodu): the event is unknown; expected an event in the catalogue; did you mean `enter_sudo`?
        {} [{"name":"target_user_id","value":"7"}]
    "#]],
    );
}

#[test]
fn unknown_attribute() {
    check(
        "delete_role",
        &[("roel_id", "1"), (UNLISTED, "x")],
        expect![[r#"
        warning[unknown_attribute]: event 1 (delete_role): `roel_id` is unknown; expected an attribute of this event; did you mean `role_id`?
        warning[unknown_attribute]: event 1 (delete_role): `zz_never_listed` is unknown; expected an attribute of this event
        {} [{"name":"roel_id","value":"1"},{"name":"zz_never_listed","value":"x"}]
    "#]],
    );
}

#[test]
fn unknown_value_only_for_a_closed_enum() {
    let event = through_json(&event("update_saml_config", &[("action", "enabeld")]));
    let finding = &event.validate()[0];
    assert_eq!(
        (finding.code(), finding.found(), finding.suggestion()),
        (Code::UnknownValue, Some("enabeld"), Some("enabled"))
    );
    assert!(finding.expected().contains("`modified`"));
    assert_eq!(json(&event)["attributes"]["action"], "enabeld");
    check(
        "login",
        &[("type", "telepathy")],
        expect![[r#"
        {"type":"telepathy"} null
    "#]],
    );
}

#[test]
fn missing_attribute_only_where_it_is_not_optional() {
    let findings = event("create_user", &[("user_id", "nil")]).validate();
    let code = |name| {
        findings
            .iter()
            .find(|finding| finding.attribute() == Some(name))
            .map(|finding| finding.code())
    };
    assert_eq!([code("user_id"), code("reason")], [Some(Code::MissingAttribute), None]);
}

#[test]
fn inconsistent() {
    let counts = |total| {
        [("total_destinations", total), ("channel_destinations", "2"), ("email_destinations", "3")]
    };
    check(
        "create_alert",
        &counts("4"),
        expect![[r#"
        warning[inconsistent]: event 1 (create_alert): `total_destinations` is `4`; expected it to be at least `channel_destinations` + `email_destinations`
        {"channel_destinations":2,"email_destinations":3,"total_destinations":4} null
    "#]],
    );
    check(
        "create_alert",
        &counts("5"),
        expect![[r#"
        {"channel_destinations":2,"email_destinations":3,"total_destinations":5} null
    "#]],
    );
    let permissions = [("added_permissions", r#"["sudo"]"#), ("new_permissions", r#"["explore"]"#)];
    check(
        "user_permission_elevation",
        &permissions,
        expect![[r#"
        warning[inconsistent]: event 1 (user_permission_elevation): `added_permissions` is `["sudo"]`; expected it to be among `new_permissions`
        {"added_permissions":["sudo"],"new_permissions":["explore"]} null
    "#]],
    );
    let times = [("started_at", "2026-03-14 09:00:01"), ("completed_at", "2026-03-14 09:00:00")];
    check(
        "scheduler_deliver",
        &times,
        expect![[r#"
        warning[inconsistent]: event 1 (scheduler_deliver): `completed_at` is `2026-03-14T09:00:00Z`; expected it to be not before `started_at`
        {"completed_at":"2026-03-14T09:00:00Z","started_at":"2026-03-14T09:00:01Z"} null
    "#]],
    );
    check(
        "scheduler_execute",
        &times[1..],
        expect![[r#"
        {"completed_at":"2026-03-14T09:00:00Z"} null
    "#]],
    );
}

#[test]
fn a_number_that_json_cannot_hold_is_kept_as_text() {
    let mut event = EventKind::DeleteAlert.example();
    event.get_mut::<DeleteAlert>().unwrap().duration = Some(f64::NAN.into());
    assert_eq!(codes(&event.validate()), ["invalid_value"]);
    assert_eq!(through_json(&event).extra[0].value, "NaN");
}

#[test]
fn messages_escape_control_characters() {
    let event = EventKind::DeleteRole.example().with_attribute("role_id", "\u{1b}[2J\n\u{202e}");
    assert!(event.validate()[0].to_string().contains(r"`\u001b[2J\u000a\u202e`"));
}
