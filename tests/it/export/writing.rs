//! Written events read back unchanged, and their text is escaped.

use std::fs;
use std::io::Write;

use looker_events::export::{Format, OutputFile, Writer};
use looker_events::{Entry, Event, EventKind};
use proptest::prelude::*;

use super::{HEADER, all_findings, events, reader, sample};
use crate::stored::any_event;
use crate::support::{awkward_text, event, pairs, seeded, through_json};

fn written(events: &[Event], format: Format) -> String {
    let mut writer = Writer::new(Vec::new(), format);
    events.iter().for_each(|event| writer.write(event).unwrap());
    String::from_utf8(writer.finish().unwrap()).unwrap()
}

#[test]
fn every_example_survives_rows_and_json_with_no_finding() {
    let numbered = |(id, kind): (u64, &EventKind)| {
        let mut example = kind.example();
        example.id = id.into();
        example
    };
    let examples: Vec<Event> = (1..).zip(EventKind::ALL).map(numbered).collect();
    for format in [Format::Csv, Format::JsonLines] {
        let text = written(&examples, format);
        assert_eq!(events(&text), examples);
        assert_eq!(all_findings(reader(&text)), []);
    }
}

#[test]
fn csv_has_the_rows_of_the_event_attribute_explore() {
    let csv = written(&events(&sample("download.csv"))[1..2], Format::Csv);
    let expected = "Event ID,Event Name,Event Category,Event Created Time,Event User ID,Event Sudo User ID,\
        Event Is Looker Employee (Yes / No),Event Is Admin (Yes / No),Event Is API Call (Yes / No),\
        Event Attribute Name,Event Attribute Value,Event Context Name,Event Context Value\n\
        1200002,create_query,query,2026-03-14T09:00:00Z,1000,1,No,No,No,query_id,4977,,\n";
    assert_eq!(csv, expected);
}

#[test]
fn json_has_no_raw_control_character() {
    let json = written(
        &[event("login_failure", &[("msg", "\u{1b}\u{7f}\u{9b}\u{202e}é€")])],
        Format::JsonLines,
    );
    assert!(json.contains(r#""\u001b\u007f\u009b\u202eé€""#), "{json}");
}

#[test]
fn a_target_is_replaced_only_on_commit() {
    let directory = tempfile::tempdir().unwrap();
    let target = directory.path().join("out");
    fs::write(&target, "old").unwrap();
    OutputFile::create(&target).unwrap().write_all(b"abandoned").unwrap();
    let mut output = OutputFile::create(&target).unwrap();
    output.write_all(b"new").unwrap();
    assert_eq!(fs::read_to_string(&target).unwrap(), "old");
    output.commit().unwrap();
    assert_eq!(
        (
            fs::read_to_string(&target).unwrap().as_str(),
            directory.path().read_dir().unwrap().count()
        ),
        ("new", 1)
    );
}

#[cfg(unix)]
#[test]
fn a_target_keeps_its_links_and_permissions() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let directory = tempfile::tempdir().unwrap();
    let [target, link] = ["out", "link"].map(|name| directory.path().join(name));
    fs::write(&target, "old").unwrap();
    fs::set_permissions(&target, fs::Permissions::from_mode(0o600)).unwrap();
    symlink(&target, &link).unwrap();
    OutputFile::create(&link).unwrap().commit().unwrap();
    let metadata = target.metadata().unwrap();
    assert_eq!(
        (link.is_symlink(), metadata.len(), metadata.permissions().mode() & 0o777),
        (true, 0, 0o600)
    );
}

proptest! {
    #![proptest_config(seeded(1000))]

    #[test]
    fn any_event_reads_back_and_runs_no_formula(
        (mut event, _) in any_event(),
        context in prop::collection::btree_set((awkward_text(), awkward_text()), 0..4),
    ) {
        event.context = context.into_iter().map(|(name, value)| Entry::new(name, value)).collect();
        let through_serde = looker_events::printable(serde_json::to_string(&event).unwrap());
        let event = [event];
        let line = written(&event, Format::JsonLines);
        let line = line.strip_suffix('\n').unwrap();
        let steers_a_terminal = |it: char| it.is_control() || it == '\u{202e}';
        prop_assert!(!line.contains(steers_a_terminal));
        prop_assert_eq!(looker_events::printable(line), through_serde);
        let csv = written(&event, Format::Csv);
        prop_assert_eq!(events(&csv), event.clone());
        prop_assert_eq!(events(&written(&event, Format::JsonLines)), event);
        for record in csv::Reader::from_reader(csv.as_bytes()).records() {
            prop_assert!(!record.unwrap().iter().any(|cell| cell.starts_with(['=', '+', '-', '@', '\t', '\r'])));
        }
    }
}

/// The null markers for numbers, booleans and times in other tools' exports.
const NULL_WORDS: [&str; 9] = [r"\N", "NA", "N/A", "<NA>", "NaN", "NaT", "None", "(null)", "∅"];

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn a_stored_null_marker_survives_csv(
        (mut event, rows) in any_event(),
        word in prop::sample::select(NULL_WORDS.as_slice()),
        context in prop::collection::btree_set((awkward_text(), awkward_text()), 0..9),
    ) {
        let name = rows[0].0.as_str();
        event.extra.extend([Entry::new(name, word), Entry::new(word, word)]);
        event.context = context.into_iter().map(|(name, value)| Entry::new(name, value)).collect();
        let stored = [through_json(&event)];

        let read = events(&written(&stored, Format::Csv));
        let is_in_its_field = read[0].attribute_text(name).as_deref() == Some(word);
        prop_assert!(is_in_its_field || pairs(&read[0].extra).contains(&(name, word)));
        prop_assert!(pairs(&read[0].extra).contains(&(word, word)));
        prop_assert_eq!(read, stored);
    }
}

#[test]
fn null_markers_still_apply_in_other_files() {
    for word in NULL_WORDS {
        let export = format!("{HEADER}1,delete_role,,role_id,{word}\n");
        assert_eq!(events(&export), [event("delete_role", &[])]);

        // Our own CSV, after a data frame has filled its empty cells.
        let ours = written(&[event("delete_role", &[])], Format::Csv);
        let filled = ours.replace(",,,,\n", &(format!(",{word}").repeat(4) + "\n"));
        assert!(filled != ours && events(&filled)[0].extra.is_empty(), "{filled}");
    }
}

#[test]
fn events_that_differ_only_in_an_unreadable_time_stay_apart() {
    let plain =
        "event.id,name,created\n1,login,2026-03-14 10:00\n1,login,2026-03-14 25:00\n1,login,soon\n";
    // From the fuzzer: the time comes after another value that is kept as text.
    let late = "event.id,name,created,attribute_name,value\n1,login,,ip,x\n1,login,.04.2026 9:00,,\n1,login,.04,,\n";
    for (csv, count) in [(plain, 3), (late, 2)] {
        let read = events(csv);
        assert_eq!(read.len(), count);
        assert!(
            [Format::JsonLines, Format::Csv]
                .iter()
                .all(|format| events(&written(&read, *format)) == read)
        );
    }
}

/// From the fuzzer.
#[test]
fn spaces_around_a_name_are_trimmed_in_every_format() {
    let read = events(
        r#"{"id": 1, "name": "  create_query", "category": " ", "attributes": {"query_id": "4977"}}"#,
    );
    assert_eq!(read, [event("create_query", &[("query_id", "4977")])]);
    assert_eq!(events(&written(&read, Format::Csv)), read);
}
