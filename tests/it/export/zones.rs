//! No spelling of a zone is read with the wrong sign, or ignored.

use looker_events::export::{ErrorKind, parse_time_zone};
use looker_events::jiff::tz::TimeZone;

use super::{HEADER, assert_refused, collect, findings, notices_of, reader};
use crate::support::json;

const NOON: &str =
    r#"[{"event.id": 1, "event.name": "login", "event.created_time": "2026-01-14 12:00"}]"#;

#[test]
fn noon_in_each_spelling() {
    for (zone, utc) in [
        ("UTC", "12:00"),
        ("UTC+2", "10:00"),
        ("gmt+02:00", "10:00"),
        ("UTC +5:30", "06:30"),
        ("UTC−5", "17:00"),
        ("+0200", "10:00"),
        ("-05:00", "17:00"),
        ("Europe/Zurich", "11:00"),
        ("Etc/GMT+2", "14:00"),
        ("CET-1CEST,M3.5.0,M10.5.0/3", "11:00"),
    ] {
        let stated = format!(r#"{{"timezone": "{zone}", "data": {NOON}}}"#);
        for reader in [reader(NOON).timezone(parse_time_zone(zone).unwrap()), reader(&stated)] {
            assert_eq!(
                json(&collect(reader).unwrap()[0])["created"],
                format!("2026-01-14T{utc}:00Z"),
                "{zone}"
            );
        }
    }
    for doubtful in ["CET+1", "PST-8", "UTC2", "Mars/Olympus", ""] {
        assert!(parse_time_zone(doubtful).is_err(), "{doubtful}");
    }
}

#[test]
fn the_viewers_zone_is_none() {
    let webhook = format!(
        r#"{{"scheduled_plan": {{"query": {{"query_timezone": "user_timezone"}}}}, "data": {NOON}}}"#
    );
    assert!(notices_of(reader(&webhook))[0].contains("`Reader::timezone`"));
    let in_tokyo = || reader(&webhook).timezone(TimeZone::get("Asia/Tokyo").unwrap());
    assert_eq!(notices_of(in_tokyo()), [""; 0]);
    assert_eq!(json(&collect(in_tokyo()).unwrap()[0])["created"], "2026-01-14T03:00:00Z");
}

#[test]
fn a_zone_holds_within_its_own_wrapper_alone() {
    let tiles = format!(
        r#"{{"tiles": [{{"timezone": "Asia/Tokyo", "data": {NOON}}}, {{"data": {NOON}}}]}}"#
    );
    assert_refused(reader(&tiles), ErrorKind::AmbiguousTime, &["only some"]);
    let offsets = format!(
        r#"{{"timezone": "+01:00", "data": {NOON}}} {{"timezone": "+02:00", "data": {NOON}}}"#
    );
    assert_refused(reader(&offsets), ErrorKind::AmbiguousTime, &["changes its time zone"]);
}

#[test]
fn stored_text_that_is_typed_later_takes_the_zone() {
    let line = r#"{"id": 1, "name": "mail_opened", "extra": [{"name": "build_time", "value": "2026-01-14 12:00"}]}"#;
    let read = collect(reader(line).timezone(parse_time_zone("UTC-5").unwrap())).unwrap();
    assert_eq!(json(&read[0])["attributes"]["build_time"], "2026-01-14T17:00:00Z");
}

#[test]
fn times_that_differ_by_an_offset_point_to_the_zone() {
    let advice = |time| {
        findings(reader(&format!("{HEADER}1,login,2026-03-14 09:00:07,,\n1,login,{time},,\n")))[0]
            .message()
    };
    assert!(
        advice("2026-03-14 02:00:07")
            .contains("7:00 hours apart, so one file is probably in another time zone")
    );
    assert!(!advice("2026-03-14 02:00:08").contains("zone"));
}

#[test]
fn rows_without_a_name_point_to_the_zone_if_their_event_has_another_time() {
    let rows = "1,login,2026-03-14 09:00:07,,\n1,,2026-03-14 04:00:07,ip,::1\n";
    let message = findings(reader(&format!("{HEADER}{rows}"))).pop().unwrap().message();
    assert!(message.contains("5:00 hours apart, so one file is probably in another time zone"));
}
