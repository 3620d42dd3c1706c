//! Columns that are missing, doubtful or another table's.

use looker_events::export::{ErrorKind, NoticeKind};

use super::{all_notices, assert_refused, collect, events, reader, sample};
use crate::support::pairs;

fn kinds(csv: &str) -> Vec<NoticeKind> {
    all_notices(reader(csv)).iter().map(|notice| notice.kind()).collect()
}

#[test]
fn a_wrong_file_is_told_its_headers_the_fields_and_how_to_map_them() {
    for (input, headers) in [
        ("apples;pears\n1;2\n", "`apples`, `pears`"),
        ("History ID,User ID\n4059,7\n", "`History ID`, `User ID`"),
        ("Nr,Event Name\n1,login\n", "`Nr`, `Event Name`"),
        ("Event ID,Was\n1,login\n", "`Event ID`, `Was`"),
        ("ID,Name,ID\n1,login,7\n", "`ID`, `Name`, `ID`"),
        (r#"[{"history.id": 4059, "history.source": "api"}]"#, "`history.id`, `history.source`"),
        (r#"{"message": {"data": "c2VjcmV0"}, "subscription": "s"}"#, "`message`, `subscription`"),
        (r#"{"message": {"data": "c2VjcmV0"}}"#, "`message`"),
    ] {
        let error = collect(reader(input)).unwrap_err();
        let message = error.to_string();
        let parts =
            [&format!("the headers are: {headers};"), "event.id, event.name", "Reader::column"];
        assert!(parts.iter().all(|part| message.contains(part)), "{message}");
        assert!(!error.redacted().to_string().contains(headers));
    }
}

#[test]
fn a_line_that_is_not_a_header_is_not_quoted() {
    for input in ["hunter2\n", "1,create_sso_url,nonce,hunter2\n"] {
        assert!(!collect(reader(input)).unwrap_err().to_string().contains("hunter2"));
    }
}

#[test]
fn rows_inside_a_string_are_named() {
    let row = sample("rows.jsonl").lines().next().unwrap().to_owned();
    for input in [
        serde_json::json!({"content": [{"text": row}]}),
        serde_json::json!({"scheduled_plan": {}, "data": row}),
        serde_json::json!({"message": row}),
        serde_json::json!(sample("api.json")),
    ] {
        assert_refused(reader(&input.to_string()), ErrorKind::NotAnExport, &["inside a string"]);
    }
}

#[test]
fn a_missing_time_or_user_gets_a_notice() {
    let csv = sample("download.csv");
    for lacking in
        [csv.replace("Created Time", "When"), csv.replace("User ID,Event Sudo", "Who,Event Sudo")]
    {
        assert_eq!(kinds(&lacking), [NoticeKind::MissingColumn]);
    }
    for whole in
        [csv, sample("expected.jsonl"), sample("rows.jsonl").replacen("\"user.id\": 1166, ", "", 1)]
    {
        assert_eq!(kinds(&whole), []);
    }
}

#[test]
fn a_generic_header_that_is_not_about_events_is_refused_until_it_is_named() {
    let csv = |rows| format!("ID,Name,Created Time,User ID\n{rows}");
    for (rows, header, field) in [
        ("7,login,2026-03-14 09:00,\n7,login,2026-03-14 10:01,\n", "ID", "event.id"),
        ("1,Ana Lima,,\n2,Ben,,\n", "Name", "event.name"),
        ("1,ana@example.com,,\n2,x,,\n", "Name", "event.name"),
        ("1,role_id,,\n2,x,,\n", "Name", "event.name"),
    ] {
        let (csv, call) = (csv(rows), format!("`Reader::column({header:?}, {field:?})`"));
        for is_sorted in [false, true] {
            assert_refused(reader(&csv).sorted(is_sorted), ErrorKind::AmbiguousColumns, &[&call]);
        }
        assert_eq!(collect(reader(&csv).column(header, field)).unwrap().len(), 2);
    }
    let untimed =
        "ID,Event Name,Attribute Name,Value\n7,delete_role,role_id,3\n7,delete_role,role_id,4\n";
    assert_refused(reader(untimed), ErrorKind::AmbiguousColumns, &["another ID"]);
    for rows in ["1,login,,\n1,login,,\n2,Odd Name,,\n", "1,zz_never_listed,,\n2,zz,,\n"] {
        assert_eq!(events(&csv(rows)).len(), 2);
    }
}

#[test]
fn an_id_for_each_attribute_is_refused_until_it_is_named() {
    let csv = |rows: &[(u64, &str, &str)]| {
        let row =
            |(id, time, name): &(u64, &str, &str)| format!("{id},add_group_user,{time},{name},3\n");
        format!(
            "ID,Name,Created Time,Attribute Name,Value\n{}",
            String::from_iter(rows.iter().map(row))
        )
    };
    let (nine, ten) = ("2026-03-14 09:00:07", "2026-03-14 10:00:07");
    for rows in [
        &[(900, nine, "group_id"), (901, nine, "user_id")][..],
        &[(900, nine, "group_id"), (903, ten, "group_id"), (905, nine, "user_id")],
        &[(901, "", "user_id"), (900, "", "group_id")],
    ] {
        let (csv, words) = (csv(rows), ["attribute's ID", r#"`Reader::column("ID", "event.id")`"#]);
        for is_sorted in [false, true] {
            assert_refused(reader(&csv).sorted(is_sorted), ErrorKind::AmbiguousColumns, &words);
        }
        assert_eq!(collect(reader(&csv).column("ID", "event.id")).unwrap().len(), rows.len());
    }
    for rows in [
        // Two events in one second, sorted by attribute.
        &[(1, nine, "group_id"), (2, nine, "group_id"), (1, nine, "user_id"), (2, nine, "user_id")]
            [..],
        // Filtered to one attribute, and to one value.
        &[(1, nine, "user_id"), (2, nine, "user_id")],
        &[(1, nine, "group_id"), (2, ten, "user_id")],
        &[(1, "", "group_id"), (7, "", "user_id")],
    ] {
        assert_eq!(events(&csv(rows)).len(), 2, "{rows:?}");
    }
}

#[test]
fn a_bare_user_id_is_the_actor_only_among_bare_headers() {
    for start in ["event.id,event.name", "Event ID,Event Name"] {
        let csv = format!("{start},user_id\n1,add_group_user,120\n");
        let calls = [r#"("user_id", "event.user_id")"#, r#"("user_id", "other.user_id")"#];
        assert_refused(reader(&csv), ErrorKind::AmbiguousColumns, &calls);
        let actor = |field| collect(reader(&csv).column("user_id", field)).unwrap()[0].user_id;
        assert_eq!([actor("event.user_id"), actor("other.user_id")], [Some(120.into()), None]);
    }
    for actor in ["user.id", "event.user_id"] {
        let event = &events(&format!("event.id,event.name,user_id,{actor}\n1,login,120,7\n"))[0];
        assert_eq!(
            (event.user_id, pairs(&event.context)),
            (Some(7.into()), vec![("user_id", "120")])
        );
    }
    for start in ["id,name", "event_id,event_name"] {
        assert_eq!(events(&format!("{start},user_id\n1,login,7\n"))[0].user_id, Some(7.into()));
    }
}

#[test]
fn our_own_tables_are_output_only() {
    for input in [
        "event_id,event_name,event_user_id,group_id,user_id,event_extra\n1,add_group_user,7,2,120,\n",
        r#"{"event_id": 1, "event_name": "login", "event_attributes": {}, "event_extra": []}"#,
    ] {
        assert_refused(reader(input), ErrorKind::NotAnExport, &["output only"]);
    }
}
