//! Several files, repeated rows, and rows that disagree.

use looker_events::export::Reader;

use super::{HEADER, collect, events, findings, reader, sample};
use crate::support::{codes, json, pairs};

fn both<'a>(first: &'a str, second: &'a str) -> Reader<'a> {
    Reader::new().stream("first", first.as_bytes()).stream("second", second.as_bytes())
}

#[test]
fn overlapping_exports_in_any_forms_give_no_duplicates() {
    let [csv, stored, api] = ["download.csv", "expected.jsonl", "api.json"].map(sample);
    let later: String = stored.lines().skip(10).map(|line| format!("{line}\n")).collect();
    let earlier: String = csv.lines().take(70).map(|line| format!("{line}\n")).collect();
    for (first, second) in [(&later, &earlier), (&csv, &csv), (&api, &stored)] {
        assert_eq!(collect(both(first, second)).unwrap(), events(&stored));
        assert_eq!(findings(both(first, second)), []);
    }
}

#[test]
fn the_two_explores_make_one_history() {
    let attributes =
        "event_attribute.event_id,event_attribute.name,event_attribute.value\n2,role_id,3\n";
    let plain = "Event ID,Event Name,User ID\n2,delete_role,7\n1,delete_space,8\n";
    let read: Vec<_> = collect(both(attributes, plain)).unwrap().iter().map(json).collect();
    assert_eq!(
        (&read[0]["name"], &read[1]["user_id"], &read[1]["attributes"]["role_id"]),
        (&"delete_space".into(), &7.into(), &3.into())
    );
    assert_eq!(findings(both(attributes, plain)), []);

    let orphans = findings(both(attributes, "Event ID,Event Name\n1,delete_space\n"));
    assert_eq!(
        (codes(&orphans), orphans[0].found()),
        (vec!["unreadable_row"], Some("2,role_id,3"))
    );
}

#[test]
fn rows_that_a_join_repeats_collapse_into_context() {
    let row = |attribute, role| format!("1,add_group_user,{attribute},ana@example.com,{role}\n");
    let rows = ["group_id,3", "user_id,4", "zz,5"]
        .map(|attribute| row(attribute, "Viewer") + &row(attribute, "Admin"));
    let read = events(&format!(
        "event.id,event.name,event_attribute.name,event_attribute.value,user.email,role.name\n{}",
        rows.concat()
    ));
    assert_eq!(
        pairs(&read[0].context),
        [("role.name", "Viewer"), ("role.name", "Admin"), ("user.email", "ana@example.com")]
    );
    assert_eq!((read.len(), pairs(&read[0].extra)), (1, vec![("zz", "5")]));
}

#[test]
fn the_earlier_file_wins_a_conflict_and_the_later_is_located() {
    let file = |user, role| {
        format!(
            "id,name,user_id,attribute_name,attribute_value\n\n1,delete_role,{user},role_id,{role}\n"
        )
    };
    let (first, second) = (file(7, 3), file(8, 4));
    assert_eq!(
        pairs(&collect(both(&first, &second)).unwrap()[0].extra),
        [("event.user_id", "8"), ("role_id", "4")]
    );
    let found = findings(both(&first, &second));
    assert_eq!(codes(&found), ["conflicting_attribute"; 2]);
    assert!(found.iter().all(|finding| finding.location().unwrap().to_string() == "second:3"));
}

#[test]
fn rows_that_share_only_an_id_stay_apart() {
    let csv = format!(
        "{HEADER}1,delete_role,2026-03-14 09:00,role_id,3\n1,delete_user,2026-03-14 09:00,user_id,4\n\
         1,delete_role,2026-03-14 10:01,role_id,5\n1,delete_role,14.03.2026 09:00:00,role_id,3\n"
    );
    let attributes: Vec<String> =
        events(&csv).iter().map(|event| json(event)["attributes"].to_string()).collect();
    assert_eq!(attributes, [r#"{"role_id":3}"#, r#"{"user_id":4}"#, r#"{"role_id":5}"#]);
    let found = findings(reader(&csv));
    assert_eq!(codes(&found), ["duplicate_id"; 2]);
    assert!(found[0].to_string().starts_with(
        "in:3: error[duplicate_id]: event 1 (delete_user): the same ID is used by `delete_role`"
    ));
}

#[test]
fn a_finding_points_at_the_row_of_its_value() {
    let csv = format!(
        "{HEADER}1,login_failure,,msg,\"two\nlines\"\n2,delete_space,,,\n1,login_failure,,ip,nowhere\n"
    );
    assert_eq!(findings(reader(&csv))[0].location().unwrap().to_string(), "in:5");
    let api = sample("api.json").replacen("\"203.0.113.6\"", "\"nowhere\"", 1);
    assert_eq!(findings(reader(&api))[0].location().unwrap().to_string(), "in:1 (row 20)");
}

#[test]
fn a_row_without_common_cells_never_joins_the_row_before() {
    let lines = "{\"event.id\": 1, \"event.name\": \"delete_space\"}\n{\"event_attribute.name\": \"a\", \"event_attribute.value\": \"b\"}\n";
    assert_eq!(codes(&findings(reader(lines))), ["unreadable_row"]);
}
