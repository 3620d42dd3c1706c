//! Which text parses to which value, and which is ambiguous and so is kept as text.

use proptest::prelude::*;
use serde_json::{Value, json};

use crate::support::{event, json, pairs, seeded};

/// Checks that each text in `parsed` is stored as its value, and that each text in `kept` ends up
/// in `extra` unchanged.
fn check((name, attribute): (&str, &str), parsed: &[(&str, Value)], kept: &[&str]) {
    for (text, value) in parsed {
        let event = event(name, &[(attribute, text)]);
        assert_eq!(
            (&json(&event)["attributes"][attribute], event.extra.len()),
            (value, 0),
            "{text:?}"
        );
    }
    for text in kept {
        let event = event(name, &[(attribute, text)]);
        assert_eq!(
            (event.attribute(attribute), pairs(&event.extra)),
            (None, vec![(attribute, *text)])
        );
    }
}

fn all<'a>(spellings: &[&'a str], value: Value) -> Vec<(&'a str, Value)> {
    spellings.iter().map(|text| (*text, value.clone())).collect()
}

#[test]
fn text_is_kept_unchanged() {
    let parsed =
        [(" a ", json!(" a ")), ("nil", json!("nil")), ("null", json!("null")), ("", Value::Null)];
    check(("login_failure", "msg"), &parsed, &[]);
}

#[test]
fn booleans() {
    check(
        ("login", "ldap"),
        &all(&["true", "Yes", "1", " TRUE ", "t"], json!(true)),
        &["2", "ja", "truee"],
    );
    check(("login", "ldap"), &all(&["false", "No", "0", "f"], json!(false)), &[]);
    check(("login", "ldap"), &all(&["", " ", "nil", "null", r"\N", "NA"], Value::Null), &[]);
}

#[test]
fn warehouse_null_markers_apply_only_to_numbers_booleans_and_times() {
    let spellings = [r"\N", "NA", "N/A", "<NA>", "NaN", "nan", "NaT", "None"];
    for attribute in [
        ("run_query", "runtime"),
        ("delete_user", "user_id"),
        ("mail_opened", "build_time"),
        ("delete_alert", "duration"),
    ] {
        check(attribute, &all(&spellings, Value::Null), &[]);
    }
    for attribute in [("run_query", "model"), ("delete_dashboard", "dashboard_id")] {
        check(attribute, &spellings.map(|text| (text, json!(text))), &[]);
    }
    check(("login", "ip"), &[], &spellings);
}

#[test]
fn counts() {
    let million = [
        "1234567",
        "1,234,567",
        "1.234.567",
        "1 234 567",
        "1'234'567",
        "1234567.0",
        "1,234,567.00",
    ];
    let kept =
        ["-1", "1.5", "1.234", "12,34", "1,2345", "0,123", "1e3", "+5", "18446744073709551616"];
    check(("generating_pdf", "items"), &all(&million, json!(1_234_567)), &kept);
    check(
        ("search_scheduled_plans", "limit"),
        &[("-1", json!(-1)), ("-1,000", json!(-1000))],
        &["--1", "9223372036854775808"],
    );
}

#[test]
fn ids() {
    check(
        ("delete_user", "user_id"),
        &all(&["1166", "1,166", "1166.0"], json!(1166)),
        &["1.23E+07", "1.166", "1.000", "-4", "192.168.100.200", "10.100.100.001"],
    );
    check(
        ("delete_user", "user_id"),
        &[("18446744073709551615", json!(u64::MAX)), ("1,000", json!(1000))],
        &[],
    );
    let parsed = [
        (" 12 ", json!("12")),
        ("007", json!("007")),
        ("1e5", json!("1e5")),
        ("shop::a", json!("shop::a")),
        ("nil", Value::Null),
    ];
    check(("delete_dashboard", "dashboard_id"), &parsed, &["1.23E+07", "1E+15"]);
}

#[test]
fn numbers() {
    let runtime = ("run_query", "runtime");
    let kept = [
        "1,234",
        "#N/A",
        "inf",
        "1e999",
        "1e-999",
        "9007199254740993",
        "0.12345678901234567890123",
        "1.2.3",
    ];
    check(
        runtime,
        &all(&["1234.5", "1,234.5", "1.234,5", "1234,5", "1.2345e3"], json!(1234.5)),
        &kept,
    );
    check(
        runtime,
        &[("0", json!(0)), ("12.0", json!(12)), ("0,125", json!(0.125)), ("-2.5", json!(-2.5))],
        &[],
    );
    check(
        runtime,
        &[("0.30000000000000004", json!(0.1 + 0.2)), ("0.10000000000000001", json!(0.1))],
        &[],
    );
    check(("delete_alert", "duration"), &[("0.25", json!(0.25))], &["-1"]);
}

#[test]
fn times() {
    let spellings = [
        "2026-03-14 21:05:00",
        "2026-03-14T21:05:00+00:00",
        "2026-03-14T21:05:00 UTC",
        "2026-03-14 21:05:00 +0000",
        "2026-03-14 16:05:00 -0500",
        "2026-03-14T22:05+01",
        "2026-03-14T21:05:00.000Z",
        "2026/03/14 21:05",
        "14.03.2026 21:05",
        "3/14/2026 9:05 PM",
        "3/14/26 9:05:00\u{202f}pm",
        "14 Mar 2026 21:05",
        "14-Mar-26 21:05",
        "March 14, 2026 at 9:05 PM",
        "Sat, 14 Mar 2026 21:05:00 GMT",
        "1773522300",
        "1773522300.0",
        "1773522300000",
        "1773522300000000",
        "1773522300000000000",
        "2026-03-14 23:05 UTC+2",
    ];
    let kept = [
        "03/04/2026 09:00",
        "2026-03-14",
        "2026-02-30 09:00",
        "2026-03-14 24:00",
        "2026-03-14 13:00 PM",
        "2026-03-14 09:00 PST",
        "26-03-14 09:00",
        "46095.375",
        "0.5",
        "202603142105",
        "14/02/99 10:00",
        "0000-01-01 00:00+01:00",
    ];
    let build_time = ("mail_opened", "build_time");
    check(build_time, &all(&spellings, json!("2026-03-14T21:05:00Z")), &kept);
    let parsed = [
        ("0", json!("1970-01-01T00:00:00Z")),
        ("1773522300250", json!("2026-03-14T21:05:00.25Z")),
        ("3/3/2026 12:10 AM", json!("2026-03-03T00:10:00Z")),
        ("2026-03-14 12:00:00.25 PM", json!("2026-03-14T12:00:00.25Z")),
    ];
    check(build_time, &parsed, &[]);
}

#[test]
fn addresses() {
    check(
        ("login", "ip"),
        &[("2001:DB8:0::1", json!("2001:db8::1"))],
        &["203.0.113", "203.0.113.7, 10.0.0.1"],
    );
}

#[test]
fn lists() {
    let kept = [
        "1,2",
        "x",
        "1, 2",
        "[1, x]",
        "[1,]",
        "[1, null]",
        "[[1]]",
        "{\"a\": 1}",
        "[1 234]",
        "[1.234]",
    ];
    check(
        ("user_roles_updated", "role_ids"),
        &all(&["[1, 2]", r#"["1","2"]"#, " [ 1 , \"2\" ] "], json!([1, 2])),
        &kept,
    );
    let parsed = [
        ("[]", json!([])),
        (r#"[:administer, :"two words"]"#, json!(["administer", "two words"])),
        ("administer", json!(["administer"])),
        (":sudo", json!(["sudo"])),
        ("[a, b]", json!(["a", "b"])),
        (r#"["a, \"b\"", "\ud83d\ude00"]"#, json!(["a, \"b\"", "😀"])),
    ];
    check(
        ("scheduler_deliver", "destination_types"),
        &parsed,
        &[r#"["a]"#, r#"["\ud83d"]"#, r#"["\x"]"#, "a,b", "[redacted]", r"\N"],
    );
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn lists_agree_with_serde_json(items in prop::collection::vec("(?s).{0,6}", 0..4)) {
        let event = event("scheduler_deliver", &[("destination_types", &serde_json::to_string(&items).unwrap())]);
        prop_assert_eq!(&json(&event)["attributes"]["destination_types"], &json!(items));
    }

    #[test]
    fn every_float_round_trips_exactly(number in prop::num::f64::NORMAL | prop::num::f64::SUBNORMAL) {
        let event = crate::support::through_json(&event("run_query", &[("runtime", &format!("{number:?}"))]));
        prop_assert_eq!(event.attribute("runtime"), Some(looker_events::Value::Number(number)));
    }
}
