//! Serde and accessors for the parts of an event.

use std::collections::HashMap;
use std::fmt::Debug;

use looker_events::catalogue::Sensitivity;
use looker_events::events::{Login, LoginFailure, SetLegacyFeatureIdToVal};
use looker_events::jiff::Timestamp;
use looker_events::types::{DashboardId, Milliseconds, Permission, QueryStatus, Seconds, UserId};
use looker_events::{Code, Entry, EventKind, Level, Location, Payload, Topic, Value};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{from_str, from_value, json, to_value};

use crate::support::{UNLISTED, event};

#[test]
fn a_struct_is_its_attributes() {
    let login = Login::default().with_type("saml").with_user_id(7);
    assert_eq!(to_value(&login).unwrap(), json!({"type": "saml", "user_id": 7}));
    assert_eq!(
        from_str::<Login>(r#"{"user_id": "7", "type": "saml", "ip": null}"#).unwrap(),
        login
    );

    let template = SetLegacyFeatureIdToVal::default().with_id("4").with_val("true");
    assert_eq!(
        from_value::<SetLegacyFeatureIdToVal>(to_value(&template).unwrap()).unwrap(),
        template
    );
}

#[test]
fn every_payload_survives() {
    for payload in EventKind::ALL
        .iter()
        .map(|kind| kind.example().payload)
        .chain([Payload::from_name(UNLISTED)])
    {
        assert_eq!(from_value::<Payload>(to_value(&payload).unwrap()).unwrap(), payload);
    }
    assert_eq!(
        to_value(event("delete_role", &[("role_id", "3")]).payload).unwrap(),
        json!({"name": "delete_role", "attributes": {"role_id": 3}})
    );
}

#[test]
fn a_value_that_has_no_field_is_an_error_and_is_not_quoted() {
    for attributes in [json!({"ip": "hunter2"}), json!({"zz": "hunter2"})] {
        let errors = [
            from_value::<Login>(attributes.clone()).unwrap_err(),
            from_value::<Payload>(json!({"attributes": attributes, "name": "login"})).unwrap_err(),
        ];
        assert!(
            errors
                .iter()
                .map(ToString::to_string)
                .all(|error| error.contains("`Event` instead") && !error.contains("hunter2"))
        );
    }
}

#[test]
fn the_small_types() {
    let spelled = json!(["invalid_value", "error", "2026-03-14T09:00:07Z", {"file": "a.csv", "line": 3, "row": null}]);
    let read: (Code, Level, Timestamp, looker_events::Location) =
        from_value(spelled.clone()).unwrap();
    assert_eq!(
        (read.0, read.1, read.3.to_string()),
        (Code::InvalidValue, Level::Error, "a.csv:3".to_owned())
    );
    assert_eq!(to_value(read).unwrap(), spelled);
}

#[track_caller]
fn assert_survives_cbor<T: Serialize + DeserializeOwned + PartialEq + Debug>(value: &T) {
    let mut bytes = Vec::new();
    ciborium::into_writer(value, &mut bytes).unwrap();
    assert_eq!(ciborium::from_reader::<T, _>(&*bytes).unwrap(), *value);
}

#[track_caller]
fn assert_survives<T: Serialize + DeserializeOwned + PartialEq + Debug>(value: T) {
    assert_survives_cbor(&value);
    assert_eq!(bincode::deserialize::<T>(&bincode::serialize(&value).unwrap()).unwrap(), value);
    assert_eq!(from_str::<T>(&serde_json::to_string(&value).unwrap()).unwrap(), value);
}

#[test]
fn every_value_type_survives_with_and_without_a_self_describing_format() {
    for number in [0.0, 2.0, 0.1, 1e20] {
        assert_survives((Seconds::new(number), Milliseconds::new(number)));
    }
    assert_eq!(serde_json::to_string(&Seconds::new(2.0)).unwrap(), "2");
    assert_survives((UserId::new(u64::MAX), DashboardId::new("42"), Permission::new("sudo")));
    assert_survives([QueryStatus::Killed, "zz".into()]);
    assert_survives((
        Code::Hole,
        Level::Error,
        Sensitivity::Secret,
        Topic::Users,
        EventKind::Login,
    ));
    assert_survives(Entry::new("a", "7".repeat(5000)));
    assert_survives(from_value::<Location>(json!({"file": "a.csv", "line": 3})).unwrap());
}

#[test]
fn every_event_survives_cbor() {
    for kind in EventKind::ALL {
        let event = kind.example().with_attribute("zz", "2");
        assert_survives_cbor(&event);
        assert_survives_cbor(&event.payload);
    }
    assert_survives_cbor(&event("run_alert", &[("runtime", "2")]));
}

#[test]
fn accessors() {
    let mut login = event("login", &[]);
    login.add_attribute("user_id", "7");
    let user = login.attribute("user_id").unwrap();
    assert_eq!(
        (user.as_u64(), user.as_i64(), user.as_f64(), user.as_str()),
        (Some(7), Some(7), Some(7.0), None)
    );
    assert_eq!(
        (
            Value::Unsigned(u64::MAX).as_i64(),
            Value::Integer((1 << 53) + 1).as_f64(),
            Value::Integer(-1).as_u64()
        ),
        (None, None, None)
    );
    assert_eq!(login.topic(), Some(Topic::Authentication));

    let payload = login.payload.downcast::<LoginFailure>().unwrap_err();
    assert_eq!(payload.downcast::<Login>().unwrap().user_id, Some(7.into()));
    assert_eq!(HashMap::from([(DashboardId::new("42"), 1)]).get("42"), Some(&1));
}
