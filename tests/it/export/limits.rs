//! The documented limits: realistic input fits, and input above a limit is refused.

use std::io::{Read, repeat};

use looker_events::export::ErrorKind::Limit;
use looker_events::export::Reader;
use serde_json::json;

use super::{HEADER, assert_refused, collect, events, gzip, reader, rows};
use crate::support::pairs;

#[test]
fn a_value() {
    let csv = |bytes| format!("{HEADER}1,login_failure,,msg,\"{}\"\n", "x".repeat(bytes));
    assert_eq!(events(&csv(3 << 20))[0].attribute("msg").unwrap().to_string().len(), 3 << 20);
    assert_refused(reader(&csv((16 << 20) + 1)), Limit, &["in:2", "a value", "16 MiB"]);
}

#[test]
fn a_row_that_never_ends() {
    let endless = format!("{HEADER}1,login,,type,\"");
    assert_refused(
        Reader::new().stream("in", endless.as_bytes().chain(repeat(b'x'))),
        Limit,
        &["in:2", "128 MiB"],
    );
}

#[test]
fn columns_and_nesting() {
    let wide = |columns: usize| {
        let others: String = (2..columns).map(|column| format!(",c{column}")).collect();
        format!("Event ID,Event Name{others}\n1,login{others}\n")
    };
    assert_eq!(events(&wide(1000))[0].context.len(), 998);
    assert_refused(reader(&wide(1001)), Limit, &["columns", "1000"]);
    assert_refused(reader(&format!("{HEADER}{}", ",".repeat(2000))), Limit, &["columns"]);
    assert_refused(reader(&format!("[{{\"a\": {}", "[".repeat(100_000))), Limit, &["nesting"]);
    assert_refused(
        reader(&format!("[{{\"a\": [{{{}", "\"b\":1,".repeat(50_000))),
        Limit,
        &["keys"],
    );
}

#[test]
fn attributes_per_event() {
    let csv = |names: &mut dyn Iterator<Item = u32>| {
        HEADER.to_owned() + &names.map(|name| format!("1,login,,a{name},x\n")).collect::<String>()
    };
    assert_eq!(events(&csv(&mut (0..10_000).cycle().take(35_000)))[0].extra.len(), 10_000);
    assert_refused(reader(&csv(&mut (0..10_001))), Limit, &["event 1", "10000"]);
}

#[test]
fn memory_after_decompression() {
    let packed = gzip(format!("{HEADER}{}", rows(0..40_000)).as_bytes());
    assert_refused(reader(&packed).max_memory(1 << 20), Limit, &["1 MiB", "`Reader::sorted`"]);
    assert_refused(reader(&gzip(&gzip(&gzip(&packed)))), Limit, &["gzip"]);
}

#[test]
fn unreadable_rows_do_not_pile_up_in_memory() {
    let bad_row = format!("x,login,,msg,{}\n", "y".repeat(200));
    let csv = format!("{HEADER}{}{}{}", rows([2]), bad_row.repeat(60_000), rows([1]));
    let read = reader(&csv).max_memory(10 << 20).events().unwrap();
    let (events, errors): (Vec<_>, Vec<_>) = read.partition(Result::is_ok);
    assert_eq!((events.len(), errors.len()), (2, 60_000));
}

#[test]
fn items_in_a_list() {
    let list = format!("[{}1]", "1,".repeat(1_000_000));
    assert!(
        events(&format!("{HEADER}1,user_roles_updated,,role_ids,\"{list}\"\n"))[0].extra[0].value
            == list
    );
}

#[test]
fn events_per_id() {
    let csv =
        HEADER.to_owned() + &(0..10_001).map(|name| format!("1,e{name},,,\n")).collect::<String>();
    assert_refused(reader(&csv), Limit, &["events with the ID 1"]);
}

#[test]
fn a_value_above_the_limit_is_refused_in_any_wrapper() {
    let large = "x".repeat((16 << 20) + 1);
    let row = |id, value: &str| {
        format!(
            r#"{{"event.id": {id}, "event.name": "zz", "event_attribute.name": "a", "event_attribute.value": "{value}"}}"#
        )
    };
    let rows = [row(1, "small"), row(2, &large), row(3, "small")].join(",\n");
    for (before, after) in [("[", "]"), (r#"{"data": ["#, "]}"), (r#"{"a": {"rows": ["#, "]}}")] {
        assert_refused(reader(&format!("{before}{rows}{after}")), Limit, &["16 MiB"]);
    }
}

#[test]
fn a_count_of_stored_events_does_not_hold_their_attributes() {
    let line = |id| {
        let attributes = json!({"msg": "x".repeat(2000)});
        let context = if id == 999 { json!([{"name": "a", "value": "b"}]) } else { json!([]) };
        let event = json!({"id": id, "name": "login_failure", "user_id": 7, "attributes": attributes, "context": context});
        format!("{event}\n")
    };
    let stored: String = (0..1000).map(line).collect();
    assert_refused(reader(&stored).max_memory(1 << 20), Limit, &["1 MiB"]);
    let read = collect(reader(&stored).max_memory(1 << 20).only_common_attributes()).unwrap();
    assert_eq!((read.len(), read[999].user_id), (1000, Some(7.into())));
    assert_eq!(pairs(&read[999].context), [("a", "b")]);
}
