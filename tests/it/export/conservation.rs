//! The reader never loses a value without reporting it.
//!
//! These properties generate documents of many shapes, in which every value is a unique marker. Each
//! marker must then appear in an event, or be covered by a notice, a finding or an error.

use looker_events::export::{Notice, NoticeKind, Reader};
use proptest::prelude::*;
use proptest::sample::select;
use serde_json::{Value, json};

use super::{gzip, webhook};
use crate::support::seeded;

/// The ways to write an event as rows.
#[derive(Clone, Copy, Debug)]
enum Spelling {
    Flat,
    Cells,
    Nested,
    HalfNested,
    Listed,
    NestedListed,
    OddlyListed,
    Tables,
    Stored,
    Renamed,
    InAString,
}
use Spelling::*;

/// The spellings that must be read in full.
const SUPPORTED: [Spelling; 8] =
    [Flat, Cells, Nested, HalfNested, Listed, NestedListed, Tables, Stored];
/// The spellings that may be skipped, as long as the reader reports it.
const UNSUPPORTED: [Spelling; 3] = [OddlyListed, Renamed, InAString];

/// The structure of a document: rows, and the wrappers and other values around them.
#[derive(Clone, Debug)]
enum Shape {
    Event(Spelling),
    List(Vec<Shape>),
    Keyed(&'static str, Box<Shape>),
    /// Each row in an object of its own, and a stray value before or after it.
    Envelopes(&'static str, Box<Shape>, Option<(Stray, bool)>),
    /// A stray value before or after a list of rows.
    Beside(Box<Shape>, Stray, bool),
    Task(&'static str, Box<Shape>),
    Attached(Box<Shape>),
}

#[derive(Clone, Copy, Debug)]
struct Stray {
    key: &'static str,
    form: u8,
}

/// What the reader must do with a marker, unless it refuses the whole document.
#[derive(Clone, Copy, PartialEq)]
enum Expected {
    /// Put it in its event.
    Read,
    /// Put it in its event, or name this key in a notice.
    Named(&'static str),
    /// Put it in its event, or report in any notice or finding that something was skipped.
    Reported,
    /// Refuse the document. A notice is not enough.
    Refused,
}

#[derive(Default)]
struct Writer {
    markers: Vec<(String, Expected)>,
    last_id: u64,
    /// The length to which the next marker is padded.
    marker_bytes: usize,
}

impl Writer {
    fn marker(&mut self, expected: Expected) -> String {
        let marker = format!("mark{}z", self.markers.len());
        self.markers.push((marker.clone(), expected));
        let padding = std::mem::take(&mut self.marker_bytes).saturating_sub(marker.len());
        marker + &"x".repeat(padding)
    }

    fn rows(&mut self, spelling: Spelling) -> Vec<String> {
        self.last_id += 1;
        let (id, name, time) = (self.last_id, "login_failure", "2026-03-14 09:00:00");
        let expected = if matches!(spelling, Renamed | InAString) {
            Expected::Reported
        } else {
            Expected::Read
        };
        let pairs = [("msg", self.marker(expected)), ("zz_unlisted", self.marker(expected))];
        let (category, email) = (self.marker(expected), self.marker(expected));
        let bare = json!({"id": id, "name": name, "created_time": time, "category": category});
        let flat = json!({"event.id": id, "event.name": name, "event.created_time": time, "event.category": category, "user.email": email});
        let nested = json!({"event": bare, "user": {"id": 7, "email": email}});
        let pair = |(name, value): &(&str, String)| json!({"name": name, "value": value});
        let list: Vec<Value> = pairs.iter().map(pair).collect();
        let each =
            |row: &dyn Fn(&(&str, String)) -> Value| pairs.iter().map(row).collect::<Vec<_>>();
        let flat_rows = each(&|(name, value)| {
            joined(&flat, json!({"event_attribute.name": name, "event_attribute.value": value}))
        });
        let map_members = |member: &dyn Fn(&String, &Value) -> (String, Value)| -> Vec<Value> {
            let members = |row: &Value| {
                row.as_object().unwrap().iter().map(|(key, value)| member(key, value)).collect()
            };
            flat_rows.iter().map(|row| Value::Object(members(row))).collect()
        };
        let rows = match spelling {
            Flat => flat_rows.clone(),
            Cells => map_members(&|key, value| (key.clone(), json!({"value": value}))),
            Nested => each(&|it| joined(&nested, json!({"event_attribute": pair(it)}))),
            HalfNested => each(&|it| joined(&flat, json!({"event_attribute": pair(it)}))),
            Listed => vec![joined(&flat, json!({"attributes": list}))],
            NestedListed => vec![joined(&nested, json!({"event_attribute": list}))],
            OddlyListed => vec![joined(&flat, json!({"attributes": [list[0], pairs[1].1]}))],
            Tables => {
                let attributes = each(&|it| joined(&pair(it), json!({"id": 900, "event_id": id})));
                [vec![joined(&bare, json!({"email": email}))], attributes].concat()
            }
            Stored => {
                let rest =
                    json!({"attributes": {"msg": pairs[0].1}, "extra": [list[1]], "email": email});
                vec![joined(&bare, rest)]
            }
            Renamed => map_members(&|key, value| (format!("x{key}"), value.clone())),
            InAString => flat_rows.iter().map(|row| row.to_string().into()).collect(),
        };
        rows.iter().map(Value::to_string).collect()
    }

    fn stray(&mut self, Stray { key, form }: Stray, is_beside_list: bool) -> String {
        let marker = self.marker(Expected::Named(key));
        // A plain value beside a list describes the result, unless its key is a field's.
        let first_form = u8::from(is_beside_list && !key.contains('.'));
        let value = match form.max(first_form) {
            0 => json!(marker),
            1 => json!({"ip": marker}),
            2 => json!([{"name": "ip", "value": marker}]),
            3 => json!([marker]),
            _ => json!(json!({"ip": marker}).to_string()),
        };
        format!("\"{key}\": {value}")
    }

    /// Returns the JSON values of a shape. There may be several, since an event has several rows.
    fn values(&mut self, shape: &Shape) -> Vec<String> {
        let list = |values: Vec<String>| format!("[{}]", values.join(", "));
        let object = |held: String, stray: String, is_before: bool| match is_before {
            true => format!("{{{stray}, {held}}}"),
            false => format!("{{{held}, {stray}}}"),
        };
        match shape {
            Shape::Event(spelling) => self.rows(*spelling),
            Shape::List(shapes) => shapes.iter().flat_map(|shape| self.values(shape)).collect(),
            Shape::Keyed(key, held) => vec![format!("{{\"{key}\": {}}}", list(self.values(held)))],
            Shape::Envelopes(key, held, stray) => {
                let is_around_rows = matches!(**held, Shape::Event(_));
                let values =
                    self.values(held).into_iter().map(|value| format!("\"{key}\": {value}"));
                let wrap = |held| match stray {
                    Some((stray, is_before)) => {
                        object(held, self.stray(*stray, !is_around_rows), *is_before)
                    }
                    None => format!("{{{held}}}"),
                };
                values.map(wrap).collect()
            }
            Shape::Beside(held, stray, is_before) => {
                let held = format!("\"data\": {}", list(self.values(held)));
                vec![object(held, self.stray(*stray, true), *is_before)]
            }
            Shape::Task(status, held) => {
                let done = format!(
                    r#""a": {{"status": "complete", "data": {}}}"#,
                    list(self.values(held))
                );
                // The failed task's rows are missing from the document.
                self.marker(Expected::Refused);
                vec![format!(r#"{{{done}, "b": {{"status": "{status}", "data": null}}}}"#)]
            }
            Shape::Attached(held) => vec![webhook(&gzip(list(self.values(held)).as_bytes()))],
        }
    }
}

fn joined(one: &Value, other: Value) -> Value {
    let members = |object: &Value| object.as_object().unwrap().clone();
    Value::Object(members(one).into_iter().chain(members(&other)).collect())
}

fn any_stray() -> impl Strategy<Value = Stray> {
    let keys = ["note", "user.email", "params", "details", "event_attribute.value", "more"];
    (select(keys.to_vec()), 0..5u8).prop_map(|(key, form)| Stray { key, form })
}

/// With `is_clean`, generates only shapes that the reader must read without any report.
fn any_shape(is_clean: bool) -> impl Strategy<Value = Shape> {
    let spellings =
        if is_clean { SUPPORTED.to_vec() } else { [&SUPPORTED[..], &UNSUPPORTED].concat() };
    select(spellings).prop_map(Shape::Event).prop_recursive(3, 12, 3, move |inner| {
        let held = || inner.clone().prop_map(Box::new);
        let list_key = select(["data", "rows", "hits", "events"].as_slice());
        let row_key = || select(["record", "_source", "jsonPayload"].as_slice());
        let clean = prop_oneof![
            prop::collection::vec(inner.clone(), 2..4).prop_map(Shape::List),
            (list_key, held()).prop_map(|(key, held)| Shape::Keyed(key, held)),
            (row_key(), held()).prop_map(|(key, held)| Shape::Envelopes(key, held, None)),
            held().prop_map(Shape::Attached),
        ];
        let status = select(["killed", "expired", "error", "running", "added"].as_slice());
        let unusual = prop_oneof![
            4 => (row_key(), held(), any_stray(), any::<bool>())
                .prop_map(|(key, held, stray, is_before)| Shape::Envelopes(key, held, Some((stray, is_before)))),
            4 => (held(), any_stray(), any::<bool>())
                .prop_map(|(held, stray, is_before)| Shape::Beside(held, stray, is_before)),
            1 => (status, held()).prop_map(|(status, held)| Shape::Task(status, held)),
        ];
        if is_clean { clean.boxed() } else { prop_oneof![clean, unusual].boxed() }
    })
}

/// Everything that the reader returned or reported for a document.
#[derive(Debug, Default)]
struct Outcome {
    events: String,
    notices: Vec<String>,
    unreadable_rows: usize,
    refusal: Option<String>,
}

fn read(document: &str, threads: usize) -> Outcome {
    let (mut outcome, mut notices) = (Outcome::default(), Vec::new());
    let callback = |notice: Notice| {
        if notice.kind() == NoticeKind::Skipped {
            notices.push(notice.to_string());
        }
    };
    match Reader::new()
        .stream("in", document.as_bytes())
        .threads(threads)
        .on_notice(callback)
        .events()
    {
        Ok(events) => events.for_each(|event| match event {
            Ok(event) => outcome.events += &serde_json::to_string(&event).unwrap(),
            Err(error) if error.finding().is_some() => outcome.unreadable_rows += 1,
            Err(error) => outcome.refusal = Some(error.to_string()),
        }),
        Err(error) => outcome.refusal = Some(error.to_string()),
    }
    Outcome { notices, ..outcome }
}

/// Returns the markers that are in no event, and that no report covers.
fn lost(writer: &Writer, outcome: &Outcome) -> Vec<String> {
    let says = |words: &str| outcome.notices.iter().any(|notice| notice.contains(words));
    let has_reported = outcome.unreadable_rows > 0 || !outcome.notices.is_empty();
    // A stray value is skipped together with an unsupported row next to it.
    let has_unsupported_rows =
        writer.markers.iter().any(|(_, expected)| *expected == Expected::Reported);
    let is_covered = |expected: Expected| match expected {
        Expected::Read | Expected::Refused => false,
        Expected::Named(key) => says(&format!("`{key}`")) || (has_unsupported_rows && has_reported),
        Expected::Reported => has_reported,
    };
    let is_lost = |(marker, expected): &&(String, Expected)| {
        outcome.refusal.is_none() && !outcome.events.contains(marker) && !is_covered(*expected)
    };
    writer.markers.iter().filter(is_lost).map(|(marker, _)| marker.clone()).collect()
}

fn document(writer: &mut Writer, shape: &Shape, is_lines: bool) -> String {
    let values = writer.values(shape);
    if is_lines { values.join("\n") } else { format!("[{}]", values.join(",\n")) }
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn a_supported_shape_is_read_in_full_without_notices(shape in any_shape(true), is_lines: bool) {
        let mut writer = Writer::default();
        let document = document(&mut writer, &shape, is_lines);
        let outcome = read(&document, 1);
        let is_quiet = outcome.notices.is_empty() && outcome.unreadable_rows == 0 && outcome.refusal.is_none();
        prop_assert!(is_quiet, "{outcome:?}\n{document}");
        prop_assert_eq!(lost(&writer, &outcome), [""; 0], "{}", document);
        // The value must be in its field, and not merely somewhere in `context`.
        prop_assert_eq!(outcome.events.matches(r#""msg":"mark"#).count() as u64, writer.last_id);
    }

    #[test]
    fn any_other_shape_loses_no_value_silently(shape in any_shape(false), is_lines: bool) {
        let mut writer = Writer::default();
        let document = document(&mut writer, &shape, is_lines);
        let outcome = read(&document, 1);
        prop_assert_eq!(lost(&writer, &outcome), [""; 0], "{:?}\n{}", outcome, document);
    }

    #[test]
    fn no_cell_of_a_table_is_lost_silently(
        headers in prop::collection::vec(select(TABLE_HEADERS.as_slice()), 0..5),
        rows in prop::collection::vec((0..4u8, -1..2isize), 1..5),
        delimiter in select([",", ";", "\t", "|"].as_slice()),
    ) {
        let mut writer = Writer::default();
        let mut lines = vec![[&["Event ID", "Event Name"], &headers[..]].concat().join(delimiter)];
        for (id, surplus) in rows {
            let mut cells = vec![if id == 0 { String::new() } else { id.to_string() }, "login".to_owned()];
            cells.extend((0..headers.len().saturating_add_signed(surplus)).map(|_| writer.marker(Expected::Reported)));
            lines.push(cells.join(delimiter));
        }
        let document = lines.join("\n") + "\n";
        let outcome = read(&document, 1);
        prop_assert_eq!(lost(&writer, &outcome), [""; 0], "{:?}\n{}", outcome, document);
    }
}

/// Omits `Event Attribute ID`, and an attribute's name without its value. Neither has event data.
const TABLE_HEADERS: [&str; 11] = [
    "",
    "#",
    "ID",
    "Name",
    "Category",
    "Created Time",
    "User ID",
    "Event User ID",
    "User Email",
    "attributes",
    "looker_error",
];

proptest! {
    #![proptest_config(seeded(12))]

    /// One size exceeds the reader's lookahead, and the other exceeds a block.
    #[test]
    fn a_large_value_is_not_lost_silently(
        shape in any_shape(false),
        marker_bytes in select([70_000, 1_200_000].as_slice()),
        is_lines: bool,
    ) {
        let mut writer = Writer { marker_bytes, ..Writer::default() };
        let outcome = read(&document(&mut writer, &shape, is_lines), 2);
        prop_assert_eq!(lost(&writer, &outcome), [""; 0], "{:?}", outcome.notices);
    }
}

#[test]
fn a_value_past_the_limit_is_refused_in_every_spelling() {
    for spelling in [Nested, Listed, Stored] {
        let mut writer = Writer { marker_bytes: (16 << 20) + 1, ..Writer::default() };
        let shape = Shape::Envelopes("record", Box::new(Shape::Event(spelling)), None);
        let refusal = read(&document(&mut writer, &shape, false), 1).refusal;
        assert!(refusal.is_some_and(|refusal| refusal.contains("16 MiB")), "{spelling:?}");
    }
}
