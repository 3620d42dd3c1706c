//! Building events and reading their values.

mod secrets;

use std::time::Duration;

use looker_events::events::{
    AddGroupUser, CreateSsoUrl, Login, RunQuery, SetLegacyFeatureIdToVal, UpdateRoleUsers,
};
use looker_events::types::{DashboardId, Milliseconds, QueryStatus, UserId};
use looker_events::{Entry, Event, EventKind, EventType, Name, Names, Payload, REDACTED, Value};
use serde_json::json;

use crate::support::{UNLISTED, event, json, pairs, through_json};

#[test]
fn setters_take_plain_values() {
    let payload = UpdateRoleUsers::default().with_role_id(3).with_new_user_ids([1, 2]);
    assert_eq!(
        json(&Event::new(9, payload))["attributes"],
        json!({"role_id": 3, "new_user_ids": [1, 2]})
    );
    let login = Login::default().with_type("saml").with_ip([203, 0, 113, 7]);
    assert_eq!(
        json(&Event::new(9, login))["attributes"],
        json!({"type": "saml", "ip": "203.0.113.7"})
    );
}

#[test]
fn who_acted_and_who_was_acted_on_never_mix() {
    let event =
        event("add_group_user", &[("user_id", "42"), ("id", "5"), ("name", "x")]).with_user_id(7);
    assert_eq!(
        (event.id.get(), &*event.name(), event.user_id),
        (1, "add_group_user", Some(UserId::new(7)))
    );
    assert_eq!(event.get::<AddGroupUser>().unwrap().user_id, Some(UserId::new(42)));
    assert_eq!(event.attribute("user_id"), Some(Value::Unsigned(42)));
    assert_eq!(through_json(&event), event);
}

#[test]
fn the_actor_is_the_person_behind_a_sudo() {
    let plain = event("login", &[]).with_user_id(7);
    assert_eq!(plain.actor(), Some(UserId::new(7)));
    assert_eq!(plain.clone().with_sudo_user_id(1).actor(), Some(UserId::new(1)));
    assert_eq!(plain.with_attribute("event.sudo_user_id", "1.2E+07").actor(), None);
}

#[test]
fn downcasts_only_to_its_own_type() {
    let mut event = EventKind::RunQuery.example();
    assert!(event.get::<Login>().is_none());
    event.get_mut::<RunQuery>().unwrap().status = Some(QueryStatus::Killed);
    assert_eq!(event.attribute("status"), Some(Value::Text("killed")));
    assert_eq!(RunQuery::KIND, EventKind::RunQuery);
}

#[test]
fn a_template_splits_at_the_last_separator_and_gives_the_name_back() {
    for (name, id, val) in [
        ("set_legacy_feature_12_to_true", Some("12"), Some("true")),
        ("set_legacy_feature_link_to_look_to_false", Some("link_to_look"), Some("false")),
        ("set_legacy_feature_é_to__to_", Some("é"), Some("_to_")),
        ("set_legacy_feature_#{id}_to_#{val}", None, None),
    ] {
        let event = through_json(&event(name, &[]));
        let parts = event.get::<SetLegacyFeatureIdToVal>().unwrap();
        assert_eq!((parts.id.as_deref(), parts.val.as_deref(), &*event.name()), (id, val, name));
    }
    for name in ["set_legacy_feature__to_x", "set_legacy_feature_1_to_", "set_legacy_feature_to_"] {
        assert!(
            matches!(Payload::from_name(name), Payload::Unknown(unknown) if unknown.name() == name)
        );
    }
}

#[test]
fn an_alias_fills_the_same_field() {
    let event = event(
        "create_scheduled_plan_destination",
        &[("id", "5"), ("scheduled_plan_destination_id", "5")],
    );
    assert_eq!(json(&event)["attributes"], json!({"scheduled_plan_destination_id": 5}));
    assert_eq!(event.extra, []);
}

#[test]
fn unknown_attributes_can_be_looked_up() {
    assert_eq!(event(UNLISTED, &[("size", "3")]).attribute("size"), Some(Value::Text("3")));
}

#[test]
fn debug_and_findings_never_show_a_secret() {
    let known = event("create_sso_url", &[("nonce", "hunter1"), ("nonce", "hunter2")]);
    let unknown = event(UNLISTED, &[("nonce", "hunter3")]);
    let findings = known.validate();
    let shown = format!(
        "{known:?} {known:#?} {:?} {unknown:?} {findings:?} {}",
        known.get::<CreateSsoUrl>(),
        findings[0]
    );
    assert!(!shown.contains("hunter") && shown.contains(REDACTED), "{shown}");
    assert_eq!(pairs(&known.extra), [("nonce", "hunter2")]);
}

#[test]
fn redaction_masks_and_leaves_a_valid_event() {
    let rows = [
        ("type", "email"),
        ("ip", "203.0.113.7"),
        ("ip", "bad"),
        ("user_id_offered", "ana"),
        ("msg", "ana?"),
    ];
    let mut event = event("login_failure", &rows);
    event.context.push(Entry::new("user.email", "ana@example.com"));
    event.redact();
    assert_eq!(
        json(&event)["attributes"],
        json!({"type": "email", "user_id_offered": REDACTED, "msg": REDACTED})
    );
    assert_eq!(
        (pairs(&event.extra), pairs(&event.context)),
        (vec![("ip", REDACTED)], vec![("user.email", REDACTED)])
    );
    assert_eq!(through_json(&event), event);
}

#[test]
fn every_redacted_example_is_valid() {
    for kind in EventKind::ALL {
        let mut event = kind.example();
        event.redact();
        assert_eq!(through_json(&event).validate(), [], "{kind}");
    }
}

#[test]
fn small_types_convert_as_one_would_guess() {
    assert_eq!("7".parse(), Ok(UserId::new(7)));
    assert!("seven".parse::<UserId>().is_err());
    assert_eq!(DashboardId::new("shop::overview").to_string(), "shop::overview");
    assert_eq!(QueryStatus::from("error"), QueryStatus::Error);
    assert_eq!(serde_json::from_str::<QueryStatus>("\"zz\"").unwrap().as_str(), "zz");
    assert_eq!(Milliseconds::new(250.0).to_duration(), Some(Duration::from_millis(250)));
}

#[test]
fn public_types_have_the_usual_traits() {
    fn id<T: Eq + Ord + std::hash::Hash + std::fmt::Display + std::str::FromStr + Send + Sync>() {}
    fn error<T: std::error::Error + Send + Sync + 'static>() {}
    id::<UserId>();
    id::<DashboardId>();
    id::<EventKind>();
    error::<looker_events::ParseError>();
    #[cfg(feature = "export")]
    error::<looker_events::export::Error>();
    assert!(size_of::<Event>() <= 192, "payloads are boxed so that events stay small");
}

#[test]
fn a_real_value_takes_the_field_from_a_mask() {
    let merged = event("login_failure", &[("msg", REDACTED), ("msg", "real")]);
    assert_eq!(
        (merged.attribute("msg"), pairs(&merged.extra)),
        (Some(Value::Text("real")), vec![("msg", REDACTED)])
    );
    assert_eq!(through_json(&merged), merged);
}

#[test]
fn an_event_displays_on_one_safe_line() {
    let event = event(
        "enter_sudo",
        &[("target_user_id", "7"), ("session_id", "hunter2"), ("a\n", "\u{1b}")],
    );
    assert_eq!(
        event.to_string(),
        r#"enter_sudo target_user_id=7 session_id="[redacted]" a\u000a="\u001b""#
    );
    assert_eq!(format!("{:>4}", Value::Unsigned(7)), "   7");
}

#[test]
fn a_structs_example_is_the_payload_of_its_kinds_example() {
    assert_eq!(Some(&Login::example()), EventKind::Login.example().get());
    assert_eq!(SetLegacyFeatureIdToVal::example().id.as_deref(), Some("1"));
}

#[test]
fn names_are_looked_up_by_typed_id() {
    let user = EventKind::Login.attribute("user_id").unwrap().ty().named().unwrap();
    let mut names = Names::new();
    names.extend([
        Name::new(user, 7, "user.name", "Ana Old"),
        Name::new(user, 7, "user.name", "Ana Lima"),
    ]);
    let ana = UserId::new(7);
    assert_eq!(names.get(&ana, "user.name"), Some("Ana Lima"));
    assert_eq!(names.get(&ana, "user.email"), None);
    assert!(names.of_id(&ana).eq(["Ana Lima"]));
    assert_eq!(names.of_id(&DashboardId::new("7")).count(), 0);
    assert_eq!(names.of_id(&QueryStatus::Killed).count(), 0);
}
