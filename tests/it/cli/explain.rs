use looker_events::EventKind;
use serde_json::Value;

use super::{output, run};

fn explain_json(word: &[&str]) -> Vec<Value> {
    serde_json::from_str(&output(&[&["explain", "--format", "json"], word].concat(), "")).unwrap()
}

#[test]
fn lists_the_whole_catalogue() {
    let listing = output(&["explain"], "");
    assert!(EventKind::ALL.iter().all(|kind| listing.contains(&format!("  {kind} "))));
    assert_eq!(explain_json(&[]).len(), EventKind::ALL.len());
}

#[test]
fn shows_one_event() {
    let events = explain_json(&["login"]);
    assert_eq!((events.len(), &events[0]["topic"]), (1, &"authentication".into()));
    let ip = events[0]["attributes"]
        .as_array()
        .unwrap()
        .iter()
        .find(|attribute| attribute["name"] == "ip")
        .unwrap();
    assert_eq!(
        (&ip["type"], &ip["sensitive"], ip["doc"].is_string()),
        (&"ip".into(), &"personal".into(), true)
    );
    assert!(output(&["explain", "run_query"], "").contains("killed"));
}

#[test]
fn searches_names_triggers_and_attributes() {
    let names = |word| {
        explain_json(&[word])
            .iter()
            .map(|event| event["name"].as_str().unwrap().to_owned())
            .collect::<Vec<_>>()
    };
    assert!(
        ["enter_sudo", "login_user"].iter().all(|name| names("SUDO").contains(&name.to_string()))
    );
    assert!(names("nonce").contains(&"create_sso_url".to_owned()));
    assert!(run(&["explain", "enter_sodu"], "").stderr.contains("did you mean `enter_sudo`?"));
}

#[test]
fn several_words_must_all_be_found() {
    let found = explain_json(&["sudo", "API"]);
    assert!(
        found.iter().any(|event| event["name"] == "login_user")
            && found.iter().all(|event| event["name"] != "enter_sudo")
    );
}

#[test]
fn admin_leads_to_how_admin_rights_are_granted() {
    let listing = output(&["explain", "admin"], "");
    assert!(
        ["user_permission_elevation", "user_roles_updated", "`administer`"]
            .iter()
            .all(|word| listing.contains(word))
    );
}

#[test]
fn an_attribute_says_where_it_is_known_from() {
    let details = output(&["explain", "dashboard.run.start"], "");
    let row = details.lines().find(|line| line.starts_with("  started_at ")).unwrap();
    assert!(row.contains("known from the public LookML"), "{row}");
}

#[test]
fn renamed_events_point_to_each_other() {
    assert!(output(&["explain", "delete_space"], "").contains("  Renamed to delete_folder.\n"));
    assert!(output(&["explain", "delete_folder"], "").contains("  Renamed from delete_space.\n"));
    assert_eq!(explain_json(&["delete_space"])[0]["renamed_to"], "delete_folder");
    assert_eq!(explain_json(&["delete_folder"])[0]["renamed_from"][0], "delete_space");
}
