//! No spelling of a zone is read with the wrong sign, or ignored.

use std::io::Cursor;

use looker_events::export::{ErrorKind, Reader, parse_time_zone};
use looker_events::jiff::tz::TimeZone;

use super::{HEADER, assert_refused, collect, events, notices_of, reader};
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
fn the_viewers_zone_must_be_given() {
    let webhook = format!(
        r#"{{"scheduled_plan": {{"query": {{"query_timezone": "user_timezone"}}}}, "data": {NOON}}}"#
    );
    let attached = webhook.replace(
        &format!(r#""data": {NOON}"#),
        &format!(r#""attachment": {}"#, serde_json::json!({"data": NOON})),
    );
    for input in [&webhook, &attached] {
        assert_refused(reader(input), ErrorKind::AmbiguousTime, &["`Reader::timezone`"]);
        assert!(reader(input).sorted(true).events().is_err());
        assert_eq!(events(&input.replace("12:00", "12:00+01:00")).len(), 1, "no zone is needed");
    }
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

fn two_files<'a>(first_row: &str, second_row: &str) -> Reader<'a> {
    let file = |row| Cursor::new(format!("{HEADER}{row}\n"));
    Reader::new().stream("a", file(first_row)).stream("b", file(second_row))
}

#[test]
fn one_event_in_two_zones_is_refused() {
    let original = "1,login,2026-03-14 09:00:07,,";
    for (copy, apart) in [
        ("1,login,2026-03-14 02:00:07,,", "7:00 hours"),
        ("1,login,3/14/2026 14:45,,", "5:45 hours"),
        ("1,,2026-03-14 04:00:07,ip,::1", "5:00 hours"),
    ] {
        let words = ["b:2", "a:2", apart, "`Reader::timezone`"];
        assert_refused(two_files(original, copy), ErrorKind::AmbiguousTime, &words);
        for between in [HEADER, ""] {
            let joined = format!("{HEADER}{original}\n{between}{copy}\n");
            assert_refused(reader(&joined), ErrorKind::AmbiguousTime, &["in:2", apart]);
        }
    }
    for other in ["1,login,2026-03-14 02:00:08,,", "1,logout,2026-03-14 02:00:07,,"] {
        assert_eq!(collect(two_files(original, other)).unwrap().len(), 2);
    }
}

#[test]
fn a_stored_file_opens_whole_unless_another_was_appended_in_a_different_zone() {
    let line = |id, hour| {
        format!(
            r#"{{"id":{id},"name":"login","created":"2026-03-14T{hour}:00:07Z","attributes":{{}}}}"#
        )
    };
    assert_eq!(events(&[line(1, 10), line(1, 11), line(2, 10)].join("\n")).len(), 3);
    let appended = [line(1, 10), line(2, 10), line(1, 11), line(2, 11)].join("\n");
    assert_refused(reader(&appended), ErrorKind::AmbiguousTime, &["in:3", "1:00 hours"]);
}

#[test]
fn times_that_agree_to_the_minute_are_one_event_and_the_finer_wins() {
    let merged = |first: &str, second: &str| {
        let [first, second] = [first, second].map(|time| format!("1,login,2026-03-14 {time},,"));
        let [event] = collect(two_files(&first, &second)).unwrap().try_into().unwrap();
        (event.created.unwrap().to_string(), event.extra.len())
    };
    for (coarse, fine) in [("09:00", "09:00:59"), ("09:00:07", "09:00:07.25")] {
        let expected = (format!("2026-03-14T{fine}Z"), 0);
        assert_eq!([merged(coarse, fine), merged(fine, coarse)], [expected.clone(), expected]);
    }
    assert_eq!(merged("09:00:07", "09:00:08"), ("2026-03-14T09:00:07Z".to_owned(), 1));
}
