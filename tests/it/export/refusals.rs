//! Input that is refused whole, rows that are reported one by one, and warnings.

use looker_events::export::ErrorKind::*;
use looker_events::export::Reader;

use super::{HEADER, assert_refused, events, findings, gzip, notices, reader, rows, sample};

#[test]
fn missing_columns() {
    for input in
        ["Event Name,Event Attribute Name,Event Attribute Value\nlogin,ip,::1\n", r#"[{"event.name": "login"}]"#]
    {
        assert_refused(reader(input), MissingColumn, &["in:1", "add the field event.id"]);
    }
    assert_refused(reader("Event ID,User ID\n1,7\n"), MissingColumn, &["add the field event.name"]);
    assert_refused(
        reader("Event ID,Event Name,Name,Value\n"),
        MissingColumn,
        &["--column HEADER=event_attribute.name"],
    );
}

#[test]
fn columns_that_cannot_be_told_apart() {
    assert_refused(reader("ID,Name,Name,Value\n1,login,ip,::1\n"), AmbiguousColumns, &["`Name`", "--column"]);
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
        "looker_error\nQuery timed out\n".to_owned(),
        sample("download.csv") + "looker_error,Query timed out\n",
    ] {
        assert_refused(reader(&input), QueryFailed, &["Query timed out"]);
    }
    assert_eq!(events(&format!("{HEADER}1,login_failure,,msg,looker_error\n")).len(), 1, "a stranger can type it");
}

#[test]
fn json_that_is_cut_anywhere_is_refused() {
    let api = r#"[{"event.id": 12, "event.name": "é\n", "x": {"value": null}}, {"event.id": 13, "event.name": "b"}]"#;
    for whole in [api.to_owned(), format!(r#"{{"fields": {{"a": [1]}}, "data": {api}, "timezone": "UTC"}}"#)] {
        assert_eq!(events(&whole).len(), 2);
        for length in (1..whole.len()).filter(|length| whole.is_char_boundary(*length)) {
            assert_refused(reader(&whole[..length]), Truncated, &["cut short"]);
        }
    }
}

#[test]
fn other_files_that_are_cut_short() {
    assert_refused(reader(&format!("{HEADER}1,login,,type,\"sa")), Truncated, &["in:2", "quoted cell"]);
    assert_refused(reader(&format!("{HEADER}{}2,log", rows([1]))), Truncated, &["in:3"]);
    assert_refused(reader(&sample("rows.jsonl")[..500]), Truncated, &["in:2"]);
    assert_refused(reader(&gzip(sample("download.csv").as_bytes())[..700]), Truncated, &["compressed"]);
}

#[test]
fn other_things_in_place_of_data() {
    assert_refused(reader("\n<!DOCTYPE html>\n<title>Log In</title>"), NotAnExport, &["login page"]);
    assert_refused(reader("apples,pears\n1,2\n"), NotAnExport, &["no header"]);
    assert_refused(reader("%PDF-1.7"), NotAnExport, &["PDF"]);
    assert_refused(
        reader(r#"{"attachment": {"mimetype": "application/zip;base64", "data": "UEs="}}"#),
        NotAnExport,
        &["binary"],
    );
    assert_refused(reader("[{\"event.id\": 1},\n{\"event.id\" 2}]"), Syntax, &["in:2", "`:`"]);
    assert_refused(reader(r#"{"data": [], "event.id": 3, "event.name": "login"}"#), Syntax, &["`data`"]);
    assert_refused(Reader::new(), InvalidOption, &["nothing to read"]);
    assert_refused(Reader::new().file("no/such/file.csv"), Io, &["no/such/file.csv"]);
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
        let ids: Vec<u64> = reader(&input).events().unwrap().flatten().map(|event| event.id.get()).collect();
        let found = findings(reader(&input));
        assert_eq!((ids, found.len(), found[0].found()), (vec![1, 9], 1, Some(bad)));
        assert!(found[0].to_string().starts_with("in:3: error[unreadable_row]"), "{}", found[0]);
    }
}

#[test]
fn rows_above_the_header_are_not_taken_for_titles() {
    assert_eq!(findings(reader(&format!("{}{HEADER}", rows([1]))))[0].code().as_str(), "unreadable_row");
}

#[test]
fn an_unreadable_row_does_not_give_a_secret_away() {
    let found = findings(reader(&format!("{HEADER}x,create_sso_url,,nonce,hunter2\n")));
    assert!(!format!("{found:?}").contains("hunter2"));
}

#[test]
fn an_empty_result_says_so() {
    for input in ["", " \n", "[]", HEADER, r#"{"metadata": {}, "rows": []}"#] {
        assert_eq!((events(input).len(), notices(input)), (0, vec!["in: the export is empty: 0 events".to_owned()]));
    }
}

#[test]
fn exactly_a_row_limit_gets_a_warning() {
    for (count, is_warned) in [(499, false), (500, true), (501, false), (5000, true), (100_000, true)] {
        let heard = notices(&format!("{HEADER}{}", rows(0..count)));
        assert_eq!(heard.iter().any(|notice| notice.contains(&format!("exactly {count} rows"))), is_warned);
    }
    assert_eq!(notices(&format!("{HEADER}{}{HEADER}{}", rows(0..500), rows(500..510))).len(), 1);
}
