//! The reader's parser of stored JSON, compared with `Event`'s `Deserialize`.

use looker_events::Event;
use proptest::prelude::*;

use super::{collect, events, findings, reader};
use crate::support::{pairs, seeded};

const FIRST: &str = "{\"id\":0,\"name\":\"delete_space\",\"attributes\":{}}\n";

fn any_member() -> impl Strategy<Value = String> {
    let key = prop::sample::select(["runtime", "model", "history_id", "zz"].as_slice());
    let value = r#"null|true|"a\\"é"|"NA"|12|-4|1e3|2\.50|0\.125|007|1\.|\[1,"a",null\]|\{"b" : \[1\.0\]\}|\[1,\]"#;
    prop_oneof![
        (key.clone(), value)
            .prop_map(|(key, value)| format!(r#""attributes":{{"{key}":{value}}}"#)),
        (key, value)
            .prop_map(|(key, value)| format!(r#""extra":[{{"value":{value},"name":"{key}"}}]"#)),
        ("user_id|zone|extra|context", value)
            .prop_map(|(key, value)| format!(r#""{key}":{value}"#)),
    ]
}

/// Each event name as it is written, and without the padding that the reader removes.
const NAMES: &[(&str, &str)] = &[
    (r#""run_query""#, r#""run_query""#),
    (r#""run_query""#, r#""run_query""#),
    (r#""run\u005fquery""#, r#""run_query""#),
    (r#"" run_query\t""#, r#""run_query""#),
    (r#""set_legacy_feature_12_to_on""#, r#""set_legacy_feature_12_to_on""#),
    (r#""zz é""#, r#""zz é""#),
    (r#"" ""#, r#""""#),
    ("null", "null"),
    ("12", "12"),
];
const TIMES: &[&str] = &[
    r#""2026-03-14T09:00:07Z""#,
    r#""2026-03-14T09:00:07.250Z""#,
    r#""2026-03-14T09:00:07+05:30""#,
    r#"" 2026-03-14 09:00:07 ""#,
    r#""2026-03-14""#,
    r#""14/03/2026 09:00""#,
    r#""2026-02-30T09:00:07Z""#,
    r#""soon""#,
    r#""N/A""#,
    r#""""#,
    "1773478807",
    "null",
];

proptest! {
    #![proptest_config(seeded(2500))]

    #[test]
    fn a_line_reads_or_fails_as_through_serde_whatever_came_before(
        (name, trimmed_name) in prop::sample::select(NAMES),
        time in prop::sample::select(TIMES),
        member in any_member(),
        place in 0..4_usize,
    ) {
        let line_with = |name: &str| {
            let (name, time) = (format!(r#""name":{name}"#), format!(r#""created":{time}"#));
            let mut members = vec![r#""id":1"#, &name, &time, r#""attributes":{}"#];
            members.insert(place, &member);
            format!("{{{}}}\n", members.join(","))
        };
        let line = line_with(name);
        // If the keys are out of order, serde follows the line, and the reader puts common values first.
        let sorted = |mut event: Event| {
            event.extra.sort_by(|a, b| a.name.cmp(&b.name));
            event
        };
        let expected = serde_json::from_str::<Event>(&line_with(trimmed_name)).ok().map(sorted);
        for input in [line.clone(), format!("{FIRST}{line}")] {
            let read = collect(reader(&input)).ok().and_then(|mut events| events.pop());
            prop_assert_eq!(&read.map(sorted), &expected, "{}", input);
        }
    }
}

#[test]
fn long_numbers_keep_their_digits() {
    let line = r#"{"id":1,"name":"run_query","attributes":{"runtime":0.12345678901234567890123,"zz":[123456789012345678901234567890]}}"#;
    let kept =
        [("runtime", "0.12345678901234567890123"), ("zz", "[123456789012345678901234567890]")];
    assert_eq!(pairs(&events(line)[0].extra), kept);
}

#[test]
fn a_line_is_stored_or_not_by_its_own_values() {
    let lines = "{\"id\":1,\"name\":\"login\",\"extra\":null}\n{\"id\":2,\"name\":\"login\",\"extra\":[{\"name\":\"ip\",\"value\":\"::1\"}]}\n";
    assert_eq!(events(lines)[1].to_string(), "login ip=::1");
}

#[test]
fn what_is_expected_of_a_bad_line_never_quotes_it() {
    for bad in [
        r#"{"id":"ana","name":"login","attributes":{}}"#,
        r#"{"id":1,"id":2,"name":"ana","attributes":{}}"#,
        r#"{"id":1,"name":"login","attributes":"ana"}"#,
        r#"{"id":1,"name":"login","attributes":{},"extra":[{"ana":"x"}]}"#,
        "{\"id\":1,\"name\":\"login\",\"attributes\":{\"type\":\"ana\0\"}}",
    ] {
        for input in [bad.to_owned(), format!("{FIRST}{bad}")] {
            let found = findings(reader(&input));
            assert!(
                found.len() == 1
                    && found[0].expected().starts_with("a stored event")
                    && !found[0].expected().contains("ana"),
                "{found:?}"
            );
        }
    }
}
