//! Stored JSON, format 1.

use looker_events::events::Login;
use looker_events::{Entry, Event, EventKind};
use proptest::prelude::*;
use serde_json::json;

use crate::support::{
    UNLISTED, awkward_text, event, json, json_lines, pairs, seeded, text_of, through_json,
};

fn read(line: &str) -> Event {
    serde_json::from_str(line).unwrap()
}

#[test]
fn is_written_as_specified() {
    let login = Login::default().with_type("saml").with_ldap(false).with_user_id(7);
    let mut event = Event::new(1_200_005, login)
        .with_category("authentication")
        .with_created("2026-03-14T09:00:07Z".parse::<looker_events::jiff::Timestamp>().unwrap())
        .with_user_id(7)
        .with_is_looker_employee(false)
        .with_is_admin(true)
        .with_attribute("ip", "unknown");
    event.context.push(Entry::new("user.email", "ana@example.com"));
    let expected = concat!(
        r#"{"id":1200005,"name":"login","category":"authentication","created":"2026-03-14T09:00:07Z","user_id":7,"#,
        r#""sudo_user_id":null,"is_looker_employee":false,"is_admin":true,"is_api_call":null,"#,
        r#""attributes":{"type":"saml","ldap":false,"user_id":7},"extra":[{"name":"ip","value":"unknown"}],"#,
        r#""context":[{"name":"user.email","value":"ana@example.com"}]}"#,
    );
    assert_eq!(serde_json::to_string(&event).unwrap(), expected);
}

/// The fixture was written by the first release. Never regenerate it: a failure here means lost
/// history.
#[test]
fn the_first_release_opens_whole() {
    let fixture = text_of("tests/fixtures/format-1.jsonl");
    let events: Vec<Event> = fixture.lines().map(read).collect();
    assert_eq!(events.iter().map(json).collect::<Vec<_>>(), json_lines(&fixture));
    assert_eq!(
        events.iter().filter_map(Event::kind).collect::<std::collections::HashSet<_>>().len(),
        319
    );
    #[cfg(feature = "export")]
    assert_eq!(crate::export::events(&fixture), events);
}

#[test]
fn keys_are_read_in_any_order() {
    let line = r#"{"extra":[{"value":"2","name":"role_id"}],"attributes":{"role_id":1},"user_id":7,"name":"delete_role","id":1}"#;
    assert_eq!(
        read(line),
        event("delete_role", &[("role_id", "1"), ("role_id", "2")]).with_user_id(7)
    );
}

#[test]
fn an_attribute_that_has_since_been_learned_moves_to_its_field() {
    let event = read(
        r#"{"id":1,"name":"delete_role","attributes":{},"extra":[{"name":"role_id","value":"3"}]}"#,
    );
    assert_eq!((&json(&event)["attributes"], event.extra.len()), (&json!({"role_id": 3}), 0));
}

#[test]
fn what_an_earlier_release_kept_stays_although_it_now_means_no_value() {
    let line = r#"{"id":1,"name":"delete_role","attributes":{},"extra":[{"name":"role_id","value":"NA"}]}"#;
    assert_eq!(pairs(&read(line).extra), [("role_id", "NA")]);
}

#[test]
fn what_a_later_release_wrote_is_kept() {
    let event = read(
        r#"{"id":1,"name":"delete_role","zone":"eu","attributes":{"zz":[1,"a",null,{"b":1.5}],"zy":true}}"#,
    );
    assert_eq!(pairs(&event.extra), [("zz", r#"[1, "a", null, {"b": 1.5}]"#), ("zy", "true")]);
    assert_eq!(pairs(&event.context), [("zone", "eu")]);
}

#[test]
fn a_bad_common_value_is_kept_apart_from_the_attributes() {
    let event =
        read(r#"{"id":1,"user_id":"root","name":"delete_user","attributes":{"user_id":4}}"#);
    assert_eq!((event.user_id, pairs(&event.extra)), (None, vec![("event.user_id", "root")]));
    assert_eq!(event.validate()[0].attribute(), Some("event.user_id"));
}

#[test]
fn a_line_that_is_not_an_event_is_an_error() {
    for (line, reason) in [
        (r#"{"name":"login"}"#, "missing field `id`"),
        (r#"{"id":1}"#, "missing field `name`"),
        (r#"{"id":1,"id":2,"name":"login"}"#, "duplicate field `id`"),
        (r#"{"id":"x","name":"login"}"#, "`x` is not a numeric ID"),
        (r#"{"id":1,"name":"login","extra":[{"name":"a"}]}"#, "missing field `value`"),
    ] {
        assert!(
            serde_json::from_str::<Event>(line).unwrap_err().to_string().starts_with(reason),
            "{line}"
        );
    }
}

/// Generates an event of any kind, with any text in its attributes and in some unknown ones.
pub fn any_event() -> impl Strategy<Value = (Event, Vec<(String, String)>)> {
    let kinds: Vec<EventKind> =
        EventKind::ALL.iter().copied().filter(|kind| !kind.attributes().is_empty()).collect();
    prop::sample::select(kinds).prop_flat_map(|kind| {
        let known = prop::sample::select(
            kind.attributes().iter().map(|it| it.name().to_owned()).collect::<Vec<_>>(),
        );
        let rows = prop::collection::vec(
            (prop_oneof![4 => known, 1 => awkward_text()], awkward_text()),
            1..6,
        );
        (prop_oneof![9 => Just(kind.name()), 1 => Just(UNLISTED)], rows).prop_map(|(name, rows)| {
            let borrowed: Vec<(&str, &str)> =
                rows.iter().map(|(name, text)| (name.as_str(), text.as_str())).collect();
            (event(name, &borrowed), rows)
        })
    })
}

proptest! {
    #![proptest_config(seeded(3000))]

    #[test]
    fn any_text_in_any_attribute_survives((built, rows) in any_event()) {
        let read = through_json(&built);
        prop_assert_eq!(&read, &built);
        for (name, text) in &rows {
            let is_kept_as_text = pairs(&read.extra).contains(&(name, text));
            // Otherwise the text must be the field's value, or one of the spellings of "no value".
            let alone = event(&read.name(), &[(name, text)]);
            let is_in_its_field = alone.extra.is_empty() && alone.attribute(name).is_some() && alone.attribute(name) == read.attribute(name);
            let is_no_value = ["", "nil", "null", "NULL"].contains(&text.trim());
            prop_assert!(is_kept_as_text || is_in_its_field || is_no_value, "{name:?} = {text:?} was lost");
        }
    }
}
