//! The reader's own path for stored JSON, held to `Event`'s `Deserialize`.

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

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn a_line_reads_or_fails_as_through_serde_whatever_came_before(member in any_member(), place in 0..3_usize) {
        let mut members = vec![r#""id":1"#, r#""name":"run_query""#, r#""attributes":{}"#];
        members.insert(place, &member);
        let line = format!("{{{}}}\n", members.join(","));
        let expected = serde_json::from_str::<Event>(&line).ok();
        for input in [line.clone(), format!("{FIRST}{line}")] {
            let read = collect(reader(&input)).ok().and_then(|mut events| events.pop());
            prop_assert_eq!(&read, &expected, "{}", input);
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
