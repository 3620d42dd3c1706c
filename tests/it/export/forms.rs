//! Every container that Looker and its collectors produce. The samples are synthetic.

use looker_events::export::{self, Reader};
use looker_events::jiff::tz::TimeZone;
use serde_json::{Value, json};

use super::{all_findings, assert_is_sample, collect, events, gzip, notices, reader, sample};
use crate::support::{codes, json, path};

#[test]
fn every_sample_gives_the_same_events_plain_and_in_gzip() {
    let files: Vec<_> = path("tests/fixtures/exports")
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect();
    assert_eq!(files.len(), 12);
    for file in files {
        if file.ends_with("resaved.csv") {
            let read = collect(export::Reader::new().file(file).encoding("windows-1252"));
            assert_eq!(read.unwrap(), events(&sample("expected.jsonl")));
            continue;
        }
        let bytes = std::fs::read(&file).unwrap();
        assert_is_sample(&bytes);
        assert_is_sample(&gzip(&bytes));
        assert_eq!(export::read(&file).unwrap().count(), 30);
    }
}

#[test]
fn gzip_files_joined_end_to_end() {
    let csv = sample("download.csv");
    let (first, second) = csv.as_bytes().split_at(5000);
    assert_is_sample(&[gzip(first), gzip(second)].concat());
}

#[test]
fn json_bi_before_24_4_and_with_totals() {
    let mut bi: Value = serde_json::from_str(&sample("bi.json")).unwrap();
    let rows = bi["rows"].as_array_mut().unwrap();
    rows.push(json!({"event.id": {"value": null}, "event.name": {"value": null}, "event.count": {"value": 30}}));
    assert_is_sample(&json!({"metadata": {"has_totals": true}, "data": rows}).to_string());
}

#[test]
fn json_as_editors_and_scripts_leave_it() {
    let api = sample("api.json");
    let rows: Vec<serde_json::Map<String, Value>> = serde_json::from_str(&api).unwrap();
    assert_is_sample(&serde_json::to_string_pretty(&rows).unwrap());
    assert_is_sample(&api.replace("}]", "},]"));
    assert_is_sample(&format!("{}\n{}", json!(rows[..50]), json!(rows[50..])));
    assert_is_sample(&api.replace(", \"event.sudo_user_id\": null", "").replace("ü", "\\u00fc"));
    assert_is_sample(
        &serde_json::to_string_pretty(
            &serde_json::from_str::<Value>(&sample("detail.json")).unwrap(),
        )
        .unwrap(),
    );
}

#[test]
fn json_lines_from_airbyte() {
    assert_is_sample(
        &sample("rows.jsonl")
            .replace("event.", "event_")
            .replace("attribute.", "attribute_")
            .replace("user.id", "user_id"),
    );
}

#[test]
fn json_lines_from_secops_skip_query_history() {
    let history = "{\"_looker_record_type\": \"history\", \"history.id\": 4, \"user.id\": 1}\n";
    let lines = history.to_owned()
        + &sample("rows.jsonl")
            .replace("{\"event.id", "{\"_looker_record_type\": \"event\", \"event.id")
        + history;
    assert_is_sample(&lines);
    assert_eq!(notices(&lines), ["in: query history rows skipped: 2"]);
}

#[test]
fn a_webhook_with_csv() {
    let attachment =
        json!({"mimetype": "text/csv", "extension": "csv", "data": sample("download.csv")});
    assert_is_sample(&json!({"type": "query", "attachment": attachment}).to_string());
}

#[test]
fn json_detail_has_its_own_time_zone_wherever_it_stands() {
    let data = r#""data": [{"event.id": {"value": 1}, "event.name": {"value": "delete_space"}, "event.created_time": {"value": "2026-01-06 20:00:00"}}]"#;
    let zone = r#""timezone": "America/New_York""#;
    for detail in [format!("{{{zone}, {data}}}"), format!("{{{data}, {zone}}}")] {
        let read = collect(reader(&detail).timezone(TimeZone::get("Asia/Tokyo").unwrap())).unwrap();
        assert_eq!(json(&read[0])["created"], "2026-01-07T01:00:00Z");
    }
}

#[test]
fn a_flag_that_was_not_exported_is_none() {
    let csv = "Event ID,Event Name\n1,login\n";
    assert_eq!(events(csv)[0].is_admin, None);
    assert_eq!(all_findings(reader(csv)), [], "without attribute columns, no attribute is missing");
    assert!(
        codes(&all_findings(reader("id,name,attribute_name,attribute_value\n1,delete_role,,\n")))
            .contains(&"missing_attribute")
    );
}

#[test]
fn a_stream_may_come_a_byte_at_a_time() {
    struct Trickle<'a>(&'a [u8]);
    impl std::io::Read for Trickle<'_> {
        fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
            let length = buffer.len().min(1);
            self.0.read(&mut buffer[..length])
        }
    }
    let bytes = gzip(sample("download.csv").as_bytes());
    assert_eq!(collect(Reader::new().stream("slow", Trickle(&bytes))).unwrap(), events(&bytes));
}

#[test]
fn a_zone_applies_to_its_own_rows_alone() {
    let rows =
        r#"[{"event.id": 1, "event.name": "login", "event.created_time": "2026-03-14 10:00"}]"#;
    let plan = json!({"query": {"query_timezone": "Asia/Tokyo"}});
    let webhook = json!({"scheduled_plan": plan, "attachment": {"data": rows}}).to_string();
    assert_eq!(json(&events(&webhook)[0])["created"], "2026-03-14T01:00:00Z");
    let joined = format!(r#"{rows} {{"timezone": "Asia/Tokyo", "data": {rows}}}"#);
    super::assert_refused(reader(&joined), export::ErrorKind::AmbiguousTime, &["its own file"]);
}

#[test]
fn an_object_among_plain_cells_is_kept_whole() {
    let value = r#"{"value": "a", "other": "b"}"#;
    let row = format!(
        r#"{{"id": 1, "name": "login_failure", "attribute_name": "msg", "attribute_value": {value}}}"#
    );
    assert_eq!(events(&row)[0].attribute_text("msg").as_deref(), Some(value));
}

#[test]
fn a_stored_line_reads_as_it_does_through_serde() {
    let line =
        r#"{"id": 1, "name": "enter_sudo", "extra": [{"name": "target_user_id", "value": "7"}]}"#;
    assert_eq!(events(line), [serde_json::from_str(line).unwrap()]);
}

fn api_rows() -> Vec<Value> {
    serde_json::from_str(&sample("api.json")).unwrap()
}

#[test]
fn keys_that_a_log_store_has_nested() {
    let nest = |row: &Value| {
        let mut nested = json!({});
        for (key, value) in row.as_object().unwrap() {
            let (view, field) = key.split_once('.').unwrap();
            nested[view][field] = value.clone();
        }
        nested
    };
    let rows: Vec<Value> = api_rows().iter().map(nest).collect();
    assert_is_sample(&json!(rows).to_string());
    let hits: Vec<Value> = rows.iter().map(|row| json!({"_id": "a1", "_source": row})).collect();
    let reply = json!({"took": 3, "hits": {"hits": hits}}).to_string();
    assert_is_sample(&reply);
    assert_eq!(notices(&reply), [""; 0]);
}

#[test]
fn a_wrapper_may_keep_a_whole_row_or_an_event_of_its_own_under_event() {
    for form in ["rows.jsonl", "expected.jsonl"] {
        let wrap = |row: &str| format!("{{\"event\": {row}}}\n");
        assert_is_sample(&sample(form).lines().map(wrap).collect::<String>());
    }
    let delivery = json!({"event": {"id": 5, "name": "delivery"}, "rows": api_rows()}).to_string();
    assert_is_sample(&delivery);
    assert!(notices(&delivery)[0].contains("outside the rows: 1, under `event`"));
}

#[test]
fn attributes_as_a_list_of_names_and_values() {
    let expected = events(
        "Event ID,Event Name,Attribute Name,Value\n1,login,ip,::1\n1,login,user_id,7\n2,logout,,\n",
    );
    let list = r#"[{"name": "ip", "value": "::1"}, {"key": "user_id", "value": 7}]"#;
    for input in [
        format!(
            r#"[{{"id": 1, "name": "login", "attributes": {list}}}, {{"id": 2, "name": "logout", "attributes": []}}]"#
        ),
        format!(
            "id,name,event_attributes\n1,login,\"{}\"\n2,logout,[null]\n",
            list.replace('"', "\"\"")
        ),
    ] {
        assert_eq!(events(&input), expected, "{input}");
    }
}

#[test]
fn lookers_own_two_tables() {
    let event = "id,name,category,created_at,user_id\n1,login,user,2026-03-14 09:00:07,7\n";
    let attributes = "id,name,value,event_id\n900,ip,::1,1\n901,type,email,1\n";
    let as_json = r#"[{"id": 900, "name": "ip", "value": "::1", "event_id": 1}, {"id": 902, "name": "ldap", "event_id": 1},
        {"id": 901, "name": "type", "value": "email", "event_id": 1}]"#;
    for attributes in [attributes, as_json] {
        let read = collect(reader(attributes).stream("event", event.as_bytes())).unwrap();
        assert_eq!(
            read.iter()
                .map(json)
                .map(|it| (it["attributes"].clone(), it["context"].clone()))
                .collect::<Vec<_>>(),
            [(json!({"ip": "::1", "type": "email"}), Value::Null)]
        );
    }
}

#[test]
fn an_empty_error_subtotals_and_a_bare_nan() {
    let with_errors = |nothing: Value| {
        let mut rows = api_rows();
        rows.iter_mut().for_each(|row| row["looker_error"] = nothing.clone());
        json!(rows).to_string()
    };
    assert_is_sample(&with_errors(json!("")));
    assert_is_sample(&with_errors(Value::Null));
    let csv = "Event ID,Event Name,looker_error\n1,logout,\n2,logout,NULL\n";
    assert_eq!(events(&csv.repeat(2)), events("Event ID,Event Name\n1,logout\n2,logout\n"));

    let subtotal = json!({"event.id": null, "event.name": "login", "event.count": 1, "$$$__grouping__$$$": ["event.name"]});
    let apart = format!(
        r#"{{"subtotals_data": {{"1": [{subtotal}]}}, "subtotal_sets": [["event.name"]], "data": {}}}"#,
        sample("api.json")
    );
    assert_is_sample(&apart);
    assert_eq!(notices(&apart), [""; 0]);
    assert_is_sample(&json!([vec![subtotal], api_rows()].concat()).to_string());

    assert_is_sample(&sample("api.json").replace(": null", ": NaN"));
}
