//! Every question in the README and docs/questions.md, asked of events that nearly answer it.

use looker_events::jiff::{SignedDuration, Timestamp};
use serde_json::{Value, json};

use super::output;
use crate::support::{json_lines, text_of};

/// The events, with IDs from 1. Each has its name, `user_id`, any further keys, and its attributes.
fn near_misses() -> String {
    let grant = |by: u64, to: u64, added: &str, now: &[&str]| {
        let attributes =
            json!({"user_id": to, "added_permissions": [added], "new_permissions": now});
        ("user_permission_elevation", json!({"user_id": by}), attributes)
    };
    let by = |user: u64| json!({"user_id": user});
    let long_ago = Timestamp::now() - SignedDuration::from_hours(8 * 24);
    let events = [
        grant(3, 12, "sudo", &["sudo"]),
        grant(4, 12, "explore", &["sudo", "explore"]),
        grant(12, 99, "sudo", &["sudo"]),
        grant(3, 99, "administer", &["administer"]),
        grant(3, 99, "see_users", &["administer", "see_users"]),
        // 6
        ("login_failure", json!({}), json!({"ip": "198.51.100.23"})),
        ("login_failure", json!({}), json!({"ip": "198.51.100.23"})),
        ("login_failure", json!({}), json!({"ip": "203.0.113.9"})),
        ("login", by(3), json!({"ip": "198.51.100.23"})),
        // 10
        ("export_query", by(3), json!({"export_format": "csv"})),
        ("export_query", by(3), json!({"export_format": "json_fe"})),
        (
            "export_query",
            json!({"user_id": 7, "sudo_user_id": 12}),
            json!({"export_format": "xlsx"}),
        ),
        // 13
        ("update_dashboard", by(3), json!({"dashboard_id": "42"})),
        ("move_dashboard", by(3), json!({"dashboard_id": "42"})),
        ("delete_dashboard", by(3), json!({"dashboard_id": "42"})),
        ("fetch_dashboard", by(3), json!({"dashboard_id": "42"})),
        ("delete_dashboard", by(42), json!({"dashboard_id": "420"})),
        ("delete_look", by(3), json!({"look_id": 42})),
        // 19
        ("save_project_file", by(3), json!({})),
        ("run_query", json!({"user_id": 5, "is_looker_employee": true}), json!({"model": "shop"})),
        ("enter_sudo", by(12), json!({"target_user_id": 7})),
        // 22
        (
            "login",
            json!({"user_id": 7, "context": [{"name": "user.email", "value": "ana@example.com"}]}),
            json!({}),
        ),
        ("login", json!({"user_id": 7, "created": long_ago}), json!({})),
        ("disable_user", by(3), json!({"user_id": 7})),
        ("scheduler_deliver", by(3), json!({"status": "error"})),
        ("scheduler_deliver", by(3), json!({"status": "failure"})),
        ("scheduler_deliver", by(3), json!({"status": "success"})),
        ("run_query", by(3), json!({"status": "error"})),
        // 29
        (
            "add_external_email_to_scheduled_task",
            by(3),
            json!({"external email": "drop@example.org"}),
        ),
        ("login_failure", json!({}), json!({"user_id_offered": "drop@example.org"})),
        ("login_failure", json!({}), json!({"user_id_offered": "eavesdrop@example.org"})),
    ];
    let now = Timestamp::now();
    let line = |(id, (name, common, attributes)): (u64, (&str, Value, Value))| {
        let mut event =
            json!({"id": id, "name": name, "created": now, "is_looker_employee": false});
        event["attributes"] = attributes;
        event.as_object_mut().unwrap().extend(common.as_object().unwrap().clone());
        format!("{event}\n")
    };
    (1..).zip(events).map(line).collect()
}

/// The documented flags, with the IDs that `log` must print or the counts that `summary` must.
const ANSWERS: [(&str, &[u64]); 12] = [
    ("--where user_id=12 --where added_permissions=sudo", &[1]),
    ("--name login_failure --where ip --by day,ip --min 2", &[2]),
    ("--name export_query --where 'export_format!=json_fe' --by actor", &[1, 1]),
    ("--where added_permissions=administer", &[4]),
    ("--name login_failure --where 'ip!=203.0.113.0/24'", &[6, 7]),
    ("--about dashboard=42 --name 'update_*,move_*,delete_*'", &[13, 14, 15]),
    ("--topic projects", &[19]),
    ("--where event.sudo_user_id", &[12]),
    ("--name scheduler_deliver --where status=error,failure", &[25, 26]),
    ("--grep drop@example.org", &[29, 30, 31]),
    ("--name login --by user --times", &[2, 1]),
    ("--user ana@example.com --since 7d", &[12, 22]),
];

#[test]
fn each_documented_question_finds_its_events_and_no_near_miss() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("events.jsonl");
    std::fs::write(&path, near_misses()).unwrap();

    let page = text_of("docs/questions.md");
    let pages = text_of("README.md") + page.split("\n## Lines").next().unwrap();
    let mut asked = Vec::new();
    for line in pages.lines() {
        let Some(line) = line.trim_start_matches("$ ").strip_prefix("looker-events ") else {
            continue;
        };
        let [command @ ("log" | "summary"), _, flags] = line.splitn(3, ' ').collect::<Vec<_>>()[..]
        else {
            continue;
        };
        let answer = ANSWERS.iter().find(|(known, _)| *known == flags);
        let (_, expected) = answer.unwrap_or_else(|| panic!("add near misses for `{flags}`"));

        let mut args = vec![command, path.to_str().unwrap(), "--format=json"];
        args.extend(flags.split(' ').map(|word| word.trim_matches('\'')));
        let printed = output(&args, "");
        let (rows, key) = match command {
            "log" => (json_lines(&printed), "id"),
            _ => (serde_json::from_str(&printed).unwrap(), "count"),
        };
        let found: Vec<u64> = rows.iter().map(|row| row[key].as_u64().unwrap()).collect();
        assert_eq!(found, *expected, "{flags}");
        asked.push(flags);
    }
    assert!(ANSWERS.iter().all(|(flags, _)| asked.contains(flags)));
}
