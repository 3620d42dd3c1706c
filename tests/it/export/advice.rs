//! Advice about missing or doubtful columns, and that the suggested calls fix the problem.

use looker_events::export::{ErrorKind, Notice, NoticeKind, Reader};

use super::{all_notices, assert_refused, collect, events, reader, sample};

/// Applies each `Reader::column` call that `message` suggests.
fn with_suggested<'a>(reader: Reader<'a>, message: &str) -> Reader<'a> {
    let calls = message.split("`Reader::column(\"").skip(1);
    calls
        .map(|call| call.split_once("\")`").unwrap().0.split_once("\", \"").unwrap())
        .fold(reader, |reader, (header, field)| reader.column(header, field))
}

fn kinds(csv: &str) -> Vec<NoticeKind> {
    all_notices(reader(csv)).iter().map(|notice| notice.kind()).collect()
}

#[test]
fn the_suggested_calls_fix_the_error() {
    let (csv, api) = (sample("download.csv"), sample("api.json"));
    for input in [
        csv.replace("Event Attribute ", "").replace("Event ", "").replacen("User ID", "ID", 1),
        csv.replace("Event Attribute Name", "Name"),
        csv.replace("Event ID", "Nr"),
        csv.replace("Event Name", "Was"),
        api.replace("event_attribute.value", "Wert"),
        api.replace("event_attribute.name", "Key"),
    ] {
        let message = reader(&input).events().unwrap_err().to_string();
        assert_eq!(
            collect(with_suggested(reader(&input), &message)).unwrap(),
            events(&csv),
            "{message}"
        );
    }
}

#[test]
fn all_duplicate_headers_are_fixed_in_one_retry() {
    let csv = "ID,Name,ID,Name,ID,Name,Value\n1,delete_role,7,Ana,90,role_id,3\n";
    let message = reader(csv).events().unwrap_err().to_string();
    let read = collect(with_suggested(reader(csv), &message)).unwrap();
    assert_eq!(
        (read[0].to_string(), read[0].user_id),
        ("delete_role role_id=3".to_owned(), Some(7.into()))
    );
}

#[test]
fn a_header_is_quoted_for_rust() {
    let csv = "Event Name,Event Created Time,\"a\\\"\"nr\"\nlogin,,1\n";
    let call = r#"`Reader::column("a\\\"nr", "event.id")`"#;
    assert_refused(reader(csv), ErrorKind::MissingColumn, &[call]);
}

#[test]
fn a_missing_time_or_user_gets_a_notice() {
    let csv = sample("download.csv");
    let renamed = csv.replace("Event Created Time", "Event Timestamp");
    let notice = all_notices(reader(&renamed))[0].to_string();
    assert_eq!(
        collect(with_suggested(reader(&renamed), &notice)).unwrap(),
        events(&csv),
        "{notice}"
    );

    assert_eq!(
        kinds(&sample("api.json").replace("user.id", "user.email")),
        [NoticeKind::MissingColumn]
    );
    for whole in
        [csv, sample("expected.jsonl"), sample("rows.jsonl").replacen("\"user.id\": 1166, ", "", 1)]
    {
        assert_eq!(kinds(&whole), []);
    }
}

#[test]
fn a_generic_header_that_is_not_about_events_gets_a_notice() {
    let header = "ID,Name,Created Time,User ID\n";
    for (rows, is_doubtful) in [
        ("7,login,2026-03-14 09:00,\n7,login,2026-03-14 10:00,\n", true),
        ("1,Ana Lima,,\n", true),
        ("1,role_id,,\n", true),
        ("1,login,,\n1,login,,\n2,Odd Name,,\n", false),
        ("1,zz_never_listed,,\n", false),
    ] {
        assert_eq!(
            kinds(&format!("{header}{rows}")) == [NoticeKind::DoubtfulColumn],
            is_doubtful,
            "{rows}"
        );
    }
}

#[test]
fn no_call_is_suggested_for_rows_that_are_not_events() {
    let row = sample("rows.jsonl").lines().next().unwrap().to_owned();
    for (input, cause) in [
        (
            "History ID,History Created Time,User ID\n4059,2026-03-14 09:00:07,7\n".to_owned(),
            "another Explore",
        ),
        ("ID,Name,ID,Name\n7,Ana,3,Admins\n".to_owned(), "another Explore"),
        ("id,created_at,source\n4059,2026-03-14 09:00:07,api\n".to_owned(), "pull the events"),
        ("apples,pears\n1,2\n".to_owned(), "pull the events"),
        ("Event Name,Event Count\nlogin,12\n".to_owned(), "add the field event.id"),
        ("Event Name,Event Created Time,Role ID\nlogin,,3\n".to_owned(), "add the field event.id"),
        ("Event ID,User Name\n1,Ana\n".to_owned(), "add the field event.name"),
        ("id,name,value,event_id\n900,ip,::1,1\n".to_owned(), "the export of the events"),
        (r#"[{"history.id": 4059, "history.source": "api"}]"#.to_owned(), "not Looker events"),
        (
            r#"[{"insertId": "k0", "jsonPayload": {"message": "hello"}}]"#.to_owned(),
            "Cloud Logging",
        ),
        (r#"[{"level": "info", "text": "hello"}]"#.to_owned(), "log entries"),
        (serde_json::json!({"content": [{"text": row}]}).to_string(), "inside a string"),
        (serde_json::json!({"scheduled_plan": {}, "data": row}).to_string(), "inside a string"),
        (serde_json::json!({"message": row}).to_string(), "inside a string"),
        (serde_json::json!(sample("api.json")).to_string(), "inside a string"),
    ] {
        let message = collect(reader(&input)).unwrap_err().to_string();
        assert!(message.contains(cause) && !message.contains("::column"), "{message}");
    }
}

#[test]
fn peoples_names_are_never_suggested_as_event_names() {
    for csv in [
        "Created Time,Name,Event ID,Name,Value\n2026-03-14 09:00,Ana Lima,1,role_id,3\n",
        "Event ID,Name,Name\n1,ana@example.com,ben\n",
        "Event Created Time,Name,ID,ID\n2026-03-14 09:00,Ana Lima,1,7\n",
        "Event Created Time,Name,Nr\n2026-03-14 09:00,Ana Lima,1\n",
        "Event ID,Wer\n1,Ana Lima\n2,login\n3,Ben Okoro\n",
        r#"[{"event.id": 1, "Was": "Ana Lima"}]"#,
        r#"[{"Event ID": 1, "Created": "", "Name": "Ana Lima", "Name": "role_id", "Value": "3"}]"#,
    ] {
        let message = collect(reader(csv)).unwrap_err().to_string();
        assert!(!message.contains("::column(\""), "{message}");
    }
    let csv = "Created Time,Name,Event ID,Name,Value\n2026-03-14 09:00,Ana Lima,1,role_id,3\n";
    assert_refused(reader(csv), ErrorKind::MissingColumn, &["add the field event.name"]);
}

#[test]
fn a_column_is_suggested_only_if_its_values_fit_the_field() {
    let attributes = "Event Attribute Name,Event Attribute Value";
    for (header, wrong, right) in [
        ("Event Name,Event Created Time,Key", "login,,ab-1", "login,,1"),
        // A row number, and a user's ID.
        (
            &format!("Event Name,{attributes},Nr"),
            "login,ip,::1,1\nlogin,ldap,true,2",
            "login,ip,::1,1\nlogin,ldap,true,1",
        ),
        (
            "Event Name,Event Created Time,Nr",
            "login,2026-03-14 09:00,7\nlogin,2026-03-14 10:00,7",
            "login,2026-03-14 09:00,7\nlogin,2026-03-14 10:00,8",
        ),
        ("Event ID,Event Name,User ID,Format", "1,login,7,csv", "1,login,7,2026-03-14 09:00"),
        ("Event ID,Event Name,Created,Who", "1,login,,Ana Lima", "1,login,,7"),
        ("Event ID,Event Name,Value,Group Name", "1,login,::1,Admins", "1,login,::1,ip"),
        ("Event ID,Event Name,Attribute Name,Wert", "1,login,ip,Admins", "1,login,ip,::1"),
    ] {
        let suggests_a_column = |rows: &str| {
            let csv = format!("{header}\n{rows}\n");
            let advice = match collect(reader(&csv)) {
                Ok(_) => all_notices(reader(&csv)).iter().map(Notice::to_string).collect(),
                Err(error) => error.to_string(),
            };
            advice.contains("::column")
        };
        assert!(!suggests_a_column(wrong) && suggests_a_column(right), "{header}");
    }
}

#[test]
fn advice_uses_values_to_distinguish_columns_with_the_same_header() {
    let header = ["ID", "Name", "Created Time", "ID", "Name", "ID", "Name", "Value"];
    let rows = [
        ["1", "login", "2026-03-14 09:00", "7", "Ana Lima", "900", "ip", "::1"],
        ["1", "login", "2026-03-14 09:00", "7", "Ana Lima", "901", "ldap", "true"],
        ["2", "delete_role", "2026-03-14 10:00", "7", "Ana Lima", "902", "role_id", "3"],
    ];
    for first_column in 0..header.len() {
        let line = |mut cells: [&str; 8]| {
            cells.rotate_left(first_column);
            cells.join(",") + "\n"
        };
        let csv = line(header) + &rows.map(line).concat();
        let message = reader(&csv).events().unwrap_err().to_string();
        let read = collect(with_suggested(reader(&csv), &message)).unwrap();
        let read: Vec<_> =
            read.iter().map(|event| (event.id.get(), event.to_string(), event.user_id)).collect();
        let expected = [
            (1, "login ldap=true ip=::1".to_owned(), Some(7.into())),
            (2, "delete_role role_id=3".to_owned(), Some(7.into())),
        ];
        assert_eq!(read, expected, "{message}");
    }
}
