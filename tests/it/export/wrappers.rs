//! Rows are found by structure, in any wrapper and any order of keys.

use proptest::prelude::*;

use super::{assert_is_sample, events, findings, gzip, ids, notices, reader, sample, webhook};
use crate::support::{codes, pairs, seeded};

/// Members that Looker and connectors put next to rows, and that resemble rows.
const DECOYS: [&str; 9] = [
    r#""id": "0c1d2e3f""#,
    r#""name": "Audit""#,
    r#""fields": {"dimensions": [{"name": "event.id", "category": "dimension", "label": "Event ID"}], "pivots": []}"#,
    r#""query": {"id": 9, "filters": {"event.id": "12", "event.name": "login"}}"#,
    r#""schema": {"properties": {"event.id": {"type": "integer"}, "event.name": {"type": "string"}}}"#,
    r#""folder": {"id": 1, "name": "login"}"#,
    r#""bookmark": {"event.id": 12, "event.created_time": "2026-03-14 09:00"}"#,
    r#""errors": [], "error": null, "attachment": null"#,
    r#""owners": [{"id": 7, "name": "Ana"}]"#,
];

/// A random wrapper, as the text before and after its contents.
fn any_wrapper() -> impl Strategy<Value = (String, String)> {
    let key = prop::sample::select(["data", "rows", "value", "record", "_source"].as_slice());
    let decoys = prop::sample::subsequence(DECOYS.as_slice(), 0..=DECOYS.len()).prop_shuffle();
    (key, decoys, any::<prop::sample::Index>(), any::<bool>()).prop_map(
        |(key, decoys, place, is_listed)| {
            let (before, after) = decoys.split_at(place.index(decoys.len() + 1));
            let before: String = before.iter().map(|decoy| format!("{decoy}, ")).collect();
            let after: String = after.iter().map(|decoy| format!(", {decoy}")).collect();
            let (open, close) = if is_listed { ("[", "]") } else { ("", "") };
            (format!("{{{before}\"{key}\": {open}"), format!("{close}{after}}}"))
        },
    )
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn any_wrappers_around_all_rows_or_each_give_the_same_events(wrappers in prop::collection::vec(any_wrapper(), 1..4)) {
        let wrap = |json: &str| wrappers.iter().fold(json.to_owned(), |inner, (before, after)| format!("{before}{inner}{after}"));
        let expected = events(&sample("api.json"));
        for form in ["api.json", "detail.json"] {
            prop_assert_eq!(&events(&wrap(&sample(form))), &expected);
        }
        for form in ["rows.jsonl", "expected.jsonl"] {
            prop_assert_eq!(&events(&sample(form).lines().map(|row| wrap(row) + "\n").collect::<String>()), &expected);
        }
    }
}

#[test]
fn a_wrapper_and_what_comes_before_its_rows_may_be_of_any_size() {
    let row = |id| {
        format!(r#"{{"event.id": {{"value": {id}}}, "event.name": {{"value": "delete_space"}}}}"#)
    };
    let rows: Vec<String> = (0..30_000).map(row).collect();
    let fields = vec![r#"{"name": "event.id"}"#; 50_000].join(",");
    let listed = format!(
        r#"{{"id": "ab", "reply": {{"fields": [{fields}], "id": 5, "data": [{}]}}}}"#,
        rows.join(",")
    );
    let keyed = format!(
        "{{{}}}",
        rows.iter()
            .enumerate()
            .map(|(key, row)| format!("\"{key}\": {row}"))
            .collect::<Vec<_>>()
            .join(",")
    );
    for json in [listed, keyed] {
        assert!(ids(reader(&json).threads(2)) == (0..30_000).collect::<Vec<_>>());
    }
}

#[test]
fn a_connectors_other_messages_are_skipped_and_counted() {
    let records: String = sample("rows.jsonl")
        .lines()
        .map(|row| format!("{{\"type\": \"RECORD\", \"record\": {row}}}\n"))
        .collect();
    let stream = format!(
        "{{\"type\": \"SCHEMA\", {}, \"key_properties\": []}}\n{records}{{\"type\": \"STATE\", \"value\": {{}}}}\n",
        DECOYS[4]
    );
    assert_is_sample(&stream);
    assert_eq!(notices(&stream), ["in: messages without events skipped: 2"]);
}

#[test]
fn skipping_what_evidently_belongs_to_events_is_an_error() {
    let row = r#"{"event.id": 1, "event.name": "delete_space"}"#;
    let in_a_string = serde_json::json!(row);
    let renamed = r#"{"Nr": 2, "Was": "login", "Wann": "2026-03-14 09:00"}"#;
    for json in [
        format!(r#"{{"record": {row}}} {{"record": {in_a_string}}}"#),
        format!(r#"{{"record": {row}}} {{"record": {renamed}}}"#),
        format!(r#"{{"record": {row}, "event.sudo_user_id": 7}}"#),
        format!(r#"{{"data": [{row}], "more": [{renamed}]}}"#),
        format!(r#"{{"data": [{row}], "csv": "Nr,Was,Wann\n2,login,2026-03-14 09:00"}}"#),
    ] {
        let is_ok: Vec<bool> = reader(&json).events().unwrap().map(|it| it.is_ok()).collect();
        assert!(is_ok.contains(&true) && is_ok.contains(&false), "{json}");
    }
}

#[test]
fn among_rows_any_other_object_is_unreadable() {
    let row = r#"{"event.id": 1, "event.name": "delete_space"}"#;
    for json in [format!("{{\"Nr\": 2}}\n{row}\n"), format!(r#"{{"data": [{row}, {{"Nr": 2}}]}}"#)]
    {
        assert_eq!(codes(&findings(reader(&json))), ["unreadable_row"]);
    }
}

#[test]
fn a_row_keeps_its_nested_cells_in_any_key_order() {
    let own = r#""event.id": 1, "event.name": "delete_space""#;
    for cell in ["[]", r#"{"id": 7, "name": "Ana"}"#, r#"[{"event.id": 2, "event.name": "login"}]"#]
    {
        for json in
            [format!(r#"{{"data": {cell}, {own}}}"#), format!(r#"{{{own}, "data": {cell}}}"#)]
        {
            let read = events(&json);
            assert_eq!((read.len(), pairs(&read[0].context)), (1, vec![("data", cell)]));
        }
    }
    assert_eq!(
        ids(reader(
            r#"{"attributes": {"id": 3, "name": "login"}, "data": [], "id": 2, "name": "create_theme"}"#
        )),
        [2]
    );
}

#[test]
fn cells_are_unwrapped_whichever_key_comes_first() {
    let read =
        events(r#"{"note": "a", "event.id": {"value": 1}, "event.name": {"value": "login"}}"#);
    assert_eq!((read[0].id.get(), &*read[0].name()), (1, "login"));
}

#[test]
fn an_attachment_may_be_of_any_form_and_at_any_depth() {
    for form in ["download.csv", "detail.json", "webhook.json"] {
        assert_is_sample(&webhook(&gzip(sample(form).as_bytes())));
    }
    assert_is_sample(&format!(r#"[{{"id": 4, "body": {}}}]"#, sample("webhook.json")));
}
