use jsonschema::Validator;
use looker_events::EventKind;
use serde_json::{Value, json};

use super::output;
use crate::support::{json, json_lines, text_of};

fn validator() -> Validator {
    let schema: Value = serde_json::from_str(&output(&["schema"], "")).unwrap();
    assert!(jsonschema::draft202012::meta::is_valid(&schema));
    jsonschema::draft202012::options().should_validate_formats(true).build(&schema).unwrap()
}

#[test]
fn accepts_all_that_convert_writes() {
    let fixture = "tests/fixtures/format-1.jsonl";
    let stored = json_lines(&(text_of(fixture) + &output(&["convert", "--redact", fixture], "")));
    let validator = validator();
    for event in stored.into_iter().chain(EventKind::ALL.iter().map(|kind| json(&kind.example()))) {
        assert!(validator.is_valid(&event), "{event}");
    }
}

#[test]
fn rejects_values_of_the_wrong_type() {
    let validator = validator();
    for (kind, pointer, value) in [
        (EventKind::Login, "/id", json!("1")),
        (EventKind::Login, "/name", Value::Null),
        (EventKind::Login, "/created", json!("2026-03-14 09:00:07")),
        (EventKind::Login, "/is_admin", json!("Yes")),
        (EventKind::Login, "/attributes/ip", json!("nowhere")),
        (EventKind::Login, "/attributes/user_id", json!(-1)),
        (EventKind::Login, "/attributes/ldap", Value::Null),
        (EventKind::Login, "/attributes", json!({"role_id": 1})),
        (EventKind::RunQuery, "/attributes/dashboard_id", json!(42)),
        (EventKind::UpdateRoleUsers, "/attributes/new_user_ids", json!(["1"])),
        (EventKind::SetLegacyFeatureIdToVal, "/attributes/legacy_feature_id", json!(true)),
    ] {
        let mut event = json(&kind.example());
        *event.pointer_mut(pointer).unwrap() = value;
        assert!(!validator.is_valid(&event), "{event}");
    }
    assert!(!validator.is_valid(&json!({"id": 1, "name": "login"})));
}
