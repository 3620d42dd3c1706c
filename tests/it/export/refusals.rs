//! Input that is refused whole, rows that are reported one by one, and warnings.

use looker_events::export::ErrorKind::*;
use looker_events::export::{Format, Reader, Writer};
use looker_events::{Event, Payload};

use super::{
    HEADER, assert_refused, collect, events, findings, gzip, notices, reader, rows, sample,
};

#[test]
fn missing_columns() {
    for input in [
        "Event Name,Event Attribute Name,Event Attribute Value\nlogin,ip,::1\n",
        r#"[{"event.name": "login"}]"#,
    ] {
        assert_refused(reader(input), MissingColumn, &["in:1", "no column contains event.id"]);
    }
    assert_refused(
        reader("Event ID,User ID\n1,7\n"),
        MissingColumn,
        &["no column contains event.name"],
    );
    assert_refused(
        reader("Event ID,Event Name,Name,Value\n"),
        MissingColumn,
        &["no column contains event_attribute.name"],
    );
}

#[test]
fn columns_that_cannot_be_told_apart() {
    assert_refused(
        reader("ID,Name,Name,Value\n1,login,ip,::1\n"),
        AmbiguousColumns,
        &["`Name`", "Reader::column"],
    );
    assert_refused(reader(r#"[{"event.id": 1, "event.id": 2}]"#), AmbiguousColumns, &["event.id"]);
}

#[test]
fn pivots() {
    for input in [
        ",Event Attribute Name,ip,ldap\nEvent ID,Event Name,Event Attribute Value,Event Attribute Value\n1,login,::1,false\n",
        ",Event Attribute Name,ip\nEvent ID,Event Name,Event Attribute Value\n1,login,::1\n",
        ",Event Attribute Name,ip,ldap\nEvent ID,Event Name,Event Count,Event Count\n1,login,1,1\n",
        r#"[{"event.id": 1, "event.name": "login", "event_attribute.value": {"event_attribute.name": {"ip": "::1"}}}]"#,
        r#"[{"event.id": 1, "event.name": "login", "event.count": {"event_attribute.name": {"ip": 1}}}]"#,
        r#"{"pivots": [{"key": "ip"}], "data": []}"#,
        r#"{"id": "0c1d", "data": [], "fields": {"pivots": [{"name": "event_attribute.name"}]}}"#,
        r#"[{"event.id": 1, "event.count": null}, {"event.id": 2, "event.count": {"event_attribute.name": {"ip": 1}}}]"#,
    ] {
        assert_refused(reader(input), Pivoted, &["without the pivot"]);
    }
}

#[test]
fn an_error_from_looker_anywhere_is_quoted() {
    for input in [
        r#"[{"looker_error": "Query timed out"}]"#.to_owned(),
        sample("api.json").replace("}]", r#"}, {"looker_error": "Query timed out"}]"#),
        sample("rows.jsonl") + r#"{"looker_error": "Query timed out"}"#,
        r#"{"metadata": {"x": [{"looker_error": "Query timed out"}]}, "rows": []}"#.to_owned(),
        r#"{"rows": [{"looker_error": {"value": "Query timed out"}}]}"#.to_owned(),
        r#"{"data": [], "errors": [{"message": "Query timed out"}]}"#.to_owned(),
        r#"{"message": "Query timed out", "documentation_url": "https://example.com"}"#.to_owned(),
        r#"{"attachment": {"data": "[{\"looker_error\": \"Query timed out\"}]"}}"#.to_owned(),
        r#"{"status": "error", "id": "ab12", "data": [], "errors": [{"message": "Query timed out"}]}"#.to_owned(),
        r#"{"ok": false, "error": {"message": "Query timed out"}}"#.to_owned(),
        r#"[{"event.id": 1, "looker_error": null}, {"event.id": 2, "looker_error": "Query timed out"}]"#.to_owned(),
        "| looker_error |\n| --- |\n| Query timed out |\n".to_owned(),
        "looker_error\nQuery timed out\n".to_owned(),
        "Event ID,Event Name,looker_error\n1,login,\n,,Query timed out\n".to_owned(),
        sample("download.csv") + "looker_error,Query timed out\n",
    ] {
        assert_refused(reader(&input), QueryFailed, &["Query timed out"]);
    }
    assert_eq!(
        events(&format!("{HEADER}1,login_failure,,msg,looker_error\n")).len(),
        1,
        "any user can type this text"
    );
}

#[test]
fn a_query_task_without_a_whole_result_is_refused_beside_any_other() {
    let good = format!(r#"{{"status": "complete", "data": {}}}"#, sample("detail.json"));
    for status in ["killed", "expired", "error", "running", "added"] {
        for rest in ["", r#", "data": null"#, r#", "data": []"#, r#", "data": {"id": "c8"}"#] {
            let bad = format!(r#"{{"status": "{status}"{rest}}}"#);
            for tasks in [format!(r#"{{"a": {good}, "b": {bad}}}"#), format!("[{bad}, {good}]")] {
                assert_refused(reader(&tasks), QueryFailed, &[status]);
            }
        }
    }
}

#[test]
fn json_that_is_cut_anywhere_is_refused() {
    let api = r#"[{"event.id": 12, "event.name": "é\n", "x": {"value": null}}, {"event.id": 13, "event.name": "b"}]"#;
    for whole in
        [api.to_owned(), format!(r#"{{"fields": {{"a": [1]}}, "data": {api}, "timezone": "UTC"}}"#)]
    {
        assert_eq!(events(&whole).len(), 2);
        for length in (1..whole.len()).filter(|length| whole.is_char_boundary(*length)) {
            assert_refused(reader(&whole[..length]), Truncated, &["cut short"]);
        }
    }
}

#[test]
fn other_files_that_are_cut_short() {
    assert_refused(
        reader(&format!("{HEADER}1,login,,type,\"sa")),
        Truncated,
        &["in:2", "quoted cell"],
    );
    assert_refused(reader(&format!("{HEADER}{}2,log", rows([1]))), Truncated, &["in:3"]);
    assert_refused(reader(&sample("rows.jsonl")[..500]), Truncated, &["in:2"]);
    assert_refused(
        reader(&gzip(sample("download.csv").as_bytes())[..700]),
        Truncated,
        &["compressed"],
    );
}

#[test]
fn other_things_in_place_of_data() {
    assert_refused(
        reader("\n<!DOCTYPE html>\n<title>Log In</title>"),
        NotAnExport,
        &["login page"],
    );
    assert_refused(reader("apples,pears\n1,2\n"), NotAnExport, &["no header"]);
    assert_refused(reader("%PDF-1.7"), NotAnExport, &["PDF"]);
    assert_refused(reader("[{\"event.id\": 1},\n{\"event.id\" 2}]"), Syntax, &["in:2", "`:`"]);
    assert_refused(Reader::new(), InvalidOption, &["nothing to read"]);
    assert_refused(Reader::new().file("no/such/file.csv"), Io, &["no/such/file.csv"]);
}

#[test]
fn a_format_that_is_not_read_is_refused_by_its_name() {
    let tar = [&[b'a'; 100][..], &[0; 157], b"ustar\0"].concat();
    let cases: [(&[u8], &str); 13] = [
        (b"\xfd7zXZ\0", "xz"),
        (b"\x28\xb5\x2f\xfd", "zstd"),
        (b"BZh91AY&SY", "bzip2"),
        (b"PAR1\x15\x04", "Parquet"),
        (b"SQLite format 3\0", "SQLite"),
        (&tar, "tar"),
        (&gzip(&tar), "tar"),
        (b"\x03\xf3\x80\x01", "binary"),
        (b"<html><table><tr><td>Event ID</td></tr></table></html>", "HTML table"),
        (b"<?xml version=\"1.0\"?><rows/>", "XML"),
        (br#"[{"logName": "x", "protoPayload": {"methodName": "login"}}]"#, "Cloud Audit Log"),
        (br#"{"event.id": {"0": 1}, "event.name": {"0": "login"}}"#, "orient="),
        (br#"{"scheduled_plan": {"download_url": "https://example.com/x"}, "attachment": null, "data": null}"#, "link"),
    ];
    for (bytes, name) in cases {
        assert_refused(reader(bytes), NotAnExport, &[name]);
    }
    assert_refused(reader(&super::webhook(b"%PDF-1.7")), NotAnExport, &["(attachment)", "PDF"]);
    assert_refused(reader(r#"{"status": "error", "data": []}"#), QueryFailed, &["status: error"]);
}

#[test]
fn gzip_may_be_padded_but_not_followed_by_other_data() {
    let packed = gzip(format!("{HEADER}{}", rows([1])).as_bytes());
    assert_eq!(events(&[&packed[..], &[0; 100_000]].concat()).len(), 1);
    assert_refused(reader(&[&packed[..], b"more"].concat()), Io, &["other data follows"]);
}

#[test]
fn half_a_surrogate_pair_makes_only_its_own_row_unreadable() {
    let row = |id, name| {
        format!(r#"{{"attribute_value": "a\ud83d", "attribute_name": "{name}", "event.id": {id}}}"#)
    };
    let array =
        format!(r#"[{}, {}, {{"event.id": 3, "event.name": "login"}}]"#, row(1, "a"), row(2, "b"));
    assert_eq!(findings(reader(&array)).len(), 2);
    assert_eq!(reader(&array).events().unwrap().flatten().count(), 1);
}

#[test]
fn a_typed_quote_hides_no_row() {
    let lines = "1,login_failure,,msg,\"admin\n2,enter_sudo,,target_user_id,9\n3,login_failure,,msg,admin\"\n";
    let csv = HEADER.to_owned() + lines;
    // Looker quotes its CSV, so in CSV this is one user's text, and must not become events.
    assert_eq!(collect(reader(&csv).assume_complete(true)).unwrap().len(), 1);
    assert_eq!(collect(reader(&csv)).unwrap_err().kind(), Incomplete);
    assert!(notices(&csv)[0].starts_with("in:2: a quoted cell contains lines that look like rows"));
    for text in [csv.replace(',', "\t"), csv.replace(',', "\t").replace("admin\"", "admin")] {
        let ids: Vec<u64> =
            reader(&text).events().unwrap().flatten().map(|event| event.id.get()).collect();
        assert_eq!((ids, findings(reader(&text)).len()), (vec![2, 3], 1));
    }
}

#[test]
fn a_redacted_error_quotes_nothing() {
    for input in [
        r#"[{"looker_error": "no row for ana@example.com"}]"#,
        "id,name,created\n1,login,03/04/2026 09:00\n",
    ] {
        let message = reader(input).events().unwrap_err().redacted().to_string();
        assert!(
            message.contains("[redacted]")
                && !message.contains("ana@")
                && !message.contains("03/04"),
            "{message}"
        );
    }
}

#[test]
fn one_bad_row_does_not_stop_the_rest() {
    let line = |id| format!("{{\"event.id\": {id}, \"event.name\": \"delete_space\"}}\n");
    let in_csv = [
        "x,login,,,",
        ",login,,,",
        "5,login",
        "5,login,,,,surplus",
        "5,create_theme,,id,name,x",
        "x,create_theme,,id,name",
        "5,login_failure,,msg,looker_error,x",
        "5,login,,type,\"saml",
    ]
    .map(|bad| (bad, format!("{HEADER}{}{bad}\n9,delete_role,,role_id,\"9\"\n", rows([1]))));
    let in_json = [
        "{\"event.id\": 5, \"event.na",
        "{\"event.id\": 5,",
        "{\"event.id\":",
        "{\"a\": [1",
        "oops",
        "{\"event.id\": null, \"event.name\": \"login\"}",
        "{\"id\": 5, \"attributes\": {}}",
    ]
    .map(|bad| (bad, format!("\n{}{bad}\n{}", line(1), line(9))));
    for (bad, input) in in_csv.into_iter().chain(in_json) {
        let ids: Vec<u64> =
            reader(&input).events().unwrap().flatten().map(|event| event.id.get()).collect();
        let found = findings(reader(&input));
        assert_eq!((ids, found.len(), found[0].found()), (vec![1, 9], 1, Some(bad)));
        assert!(found[0].to_string().starts_with("in:3: error[unreadable_row]"), "{}", found[0]);
    }
}

#[test]
fn rows_above_the_header_are_not_taken_for_titles() {
    assert_eq!(
        findings(reader(&format!("{}{HEADER}", rows([1]))))[0].code().as_str(),
        "unreadable_row"
    );
}

#[test]
fn an_unreadable_row_does_not_give_a_secret_away() {
    let found = findings(reader(&format!("{HEADER}x,create_sso_url,,nonce,hunter2\n")));
    assert!(!format!("{found:?}").contains("hunter2"));
    for bad in [
        r#"{"access_token": "hunter2"}"#,
        r#"{"event.id": "x", "Name": "NONCE", "Value": "hunter2"}"#,
    ] {
        let found = findings(
            reader(&format!("{{\"id\": 1, \"name\": \"login\", \"attributes\": {{}}}}\n{bad}\n"))
                .column("Value", "user.name"),
        );
        assert!(found.len() == 1 && !format!("{found:?}").contains("hunter2"), "{found:?}");
    }
}

#[test]
fn an_empty_result_says_so() {
    for input in [
        "",
        " \n",
        "[]",
        HEADER,
        r#"{"metadata": {}, "rows": []}"#,
        r#"{"id": "0c1d", "fields": {"dimensions": [{"name": "event.id"}]}, "data": []}"#,
    ] {
        assert_eq!(
            (events(input).len(), notices(input)),
            (0, vec!["in: the export is empty: 0 events".to_owned()])
        );
    }
}

#[test]
fn our_own_csv_is_never_taken_for_a_cut_export() {
    let mut writer = Writer::new(Vec::new(), Format::Csv);
    for id in 0..500 {
        writer.write(&Event::new(id, Payload::from_name("login"))).unwrap();
    }
    assert_eq!(events(&writer.finish().unwrap()).len(), 500);
}

#[test]
fn exactly_a_row_limit_gets_a_warning() {
    for (count, is_warned) in
        [(499, false), (500, true), (501, false), (5000, true), (50_000, true), (100_000, true)]
    {
        let messages = notices(&format!("{HEADER}{}", rows(0..count)));
        assert_eq!(
            messages.iter().any(|notice| notice.contains(&format!("exactly {count} rows"))),
            is_warned
        );
    }
    assert_eq!(notices(&format!("{HEADER}{}{HEADER}{}", rows(0..500), rows(500..510))).len(), 1);
}

/// A synthetic entry of Cloud Logging in `log`. The payload is before the log's name, as Google's
/// tools sort it.
fn log_entry(log: &str, payload: &str) -> String {
    format!(
        r#"{{"insertId": "k0", "jsonPayload": {payload}, "logName": "projects/p/logs/{log}", "timestamp": "2026-03-14T09:00:00Z"}}"#
    )
}

#[test]
fn cloud_logging_entries_are_refused_by_name_even_if_they_have_an_id() {
    let (looker, payload) =
        ("looker.googleapis.com%2Flogin", r#"{"eventId": "1", "eventName": "login"}"#);
    let entry = log_entry(looker, payload);
    for input in [
        format!("{entry}\n{entry}\n"),
        format!("[{entry}]"),
        format!(r#"{{"entries": [{entry}], "nextPageToken": "a"}}"#),
        entry.replace("insertId", "insert_id").replace("Payload", "_payload"),
        entry.replace("jsonPayload", "protoPayload"),
        log_entry("stdout", payload),
        log_entry(looker, r#"{"event": {"id": 1, "name": "login"}}"#),
        log_entry(
            looker,
            r#"{"eventId": 1, "eventName": "login", "createdAt": "2026-03-14 09:00"}"#,
        ),
        log_entry(
            looker,
            &format!(
                r#"{{"eventId": 1, "eventName": "login", "query": "{}"}}"#,
                "x".repeat(100_000)
            ),
        ),
        log_entry(looker, r#"{"message": "hello"}"#),
        r#"{"insertId": "k0", "logName": "x", "eventId": 1, "eventName": "login"}"#.to_owned(),
        "insertId,jsonPayload.eventId,jsonPayload.eventName,logName\nk0,1,login,x\n".to_owned(),
        "insert_id,log_name,event_id,event_name\nk0,x,1,login\n".to_owned(),
    ] {
        assert_refused(reader(&input), NotAnExport, &["Cloud Logging"]);
    }
}

#[test]
fn an_export_that_a_collector_sent_to_its_own_log_is_read() {
    for form in ["rows.jsonl", "expected.jsonl"] {
        let rows = sample(form);
        let log: String =
            rows.lines().map(|row| log_entry("run.googleapis.com%2Fstdout", row) + "\n").collect();
        assert_eq!(events(&log), events(&rows));
    }
}
