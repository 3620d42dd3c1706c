//! What is said of columns that are missing or in doubt, and that the calls offered do mend them.

use looker_events::export::{ErrorKind, NoticeKind, Reader};

use super::{all_notices, assert_refused, collect, events, reader, sample};

/// Makes each call of `Reader::column` that `message` offers.
fn with_offered<'a>(reader: Reader<'a>, message: &str) -> Reader<'a> {
    let calls = message.split("`Reader::column(\"").skip(1);
    calls
        .map(|call| call.split_once("\")`").unwrap().0.split_once("\", \"").unwrap())
        .fold(reader, |reader, (header, field)| reader.column(header, field))
}

fn kinds(csv: &str) -> Vec<NoticeKind> {
    all_notices(reader(csv)).iter().map(|notice| notice.kind()).collect()
}

#[test]
fn the_calls_in_a_refusal_mend_the_file() {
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
            collect(with_offered(reader(&input), &message)).unwrap(),
            events(&csv),
            "{message}"
        );
    }
}

#[test]
fn any_number_of_columns_that_read_alike_is_mended_at_one_try() {
    let csv = "ID,Name,ID,Name,ID,Name,Value\n1,delete_role,7,Ana,90,role_id,3\n";
    let message = reader(csv).events().unwrap_err().to_string();
    let read = collect(with_offered(reader(csv), &message)).unwrap();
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
    assert_eq!(collect(with_offered(reader(&renamed), &notice)).unwrap(), events(&csv), "{notice}");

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
fn a_bare_header_that_is_plainly_another_views_gets_a_notice() {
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
fn no_call_is_offered_that_would_make_events_of_other_rows() {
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
        ("id,name,value,event_id\n900,ip,::1,1\n".to_owned(), "the file of the events"),
        (r#"[{"history.id": 4059, "history.source": "api"}]"#.to_owned(), "not Looker's events"),
        (r#"[{"insertId": "k0", "jsonPayload": {"message": "hello"}}]"#.to_owned(), "log entries"),
        (serde_json::json!({"content": [{"text": row}]}).to_string(), "inside a string"),
        (serde_json::json!({"scheduled_plan": {}, "data": row}).to_string(), "inside a string"),
        (serde_json::json!({"message": row}).to_string(), "inside a string"),
        (serde_json::json!(sample("api.json")).to_string(), "inside a string"),
    ] {
        let message = collect(reader(&input)).unwrap_err().to_string();
        assert!(message.contains(cause) && !message.contains("::column"), "{message}");
    }
}
