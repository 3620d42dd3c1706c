//! Serde and accessors for the parts of an event.

use std::collections::HashMap;

use looker_events::events::{Login, LoginFailure, SetLegacyFeatureIdToVal};
use looker_events::jiff::Timestamp;
use looker_events::types::DashboardId;
use looker_events::{Code, EventKind, Level, Payload, Topic, Value};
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
