//! The catalogue is the single source of truth: events that are added in an extra file reach
//! every part of the product. They are the README's example, one that uses every key about values,
//! and those that `suggest` drafts. All share one build.

use std::fs;
use std::process::Command;

use looker_events::export::{self, csv_cell};
use looker_events::spec::Gaps;

use crate::dependents::{Dependent, target};
use crate::support::text_of;

const EXPORT: &str =
    "Event ID,Event Name,Event Created Time,User ID,Event Attribute Name,Event Attribute Value
1,pin_widget,2026-03-14 09:00:07,7,board,42
1,pin_widget,2026-03-14 09:00:07,7,slot,3
2,pin_widget,2026-03-14 09:00:08,7,board,43
2,pin_widget,2026-03-14 09:00:08,7,slot,last
";

const TYPES: &str = "
types:
  Shape: {id: text, pattern: '[a-z]+', known: [round, {name: flat, doc: It has no depth.}]}
  Finish: {values: [{name: matte, aliases: [matt], doc: Not shiny.}, glossy]}
";

const EVENTS: &str = r#"
  paint_gadget:
    topic: dashboards
    trigger: Someone painted a widget.
    renamed_to: paint_widget
    attributes:
      layers: {type: count, renamed_to: coats}
      brush: {type: text}
  paint_widget:
    topic: dashboards
    trigger: Someone painted a widget.
    attributes:
      coats: {type: count, min: 5, max: 9}
      shapes: {type: list<Shape>}
      finish: {type: Finish}
      color: {type: text, pattern: '#[0-9a-f]{6}', example: '#00ff00'}
      "wait_#{n}": {type: list<seconds>, max: 60}
"#;

const MAIN: &str = r#"
use looker_events::{Event, EventKind, Payload, export, types::Shape};
use looker_events::events::{Login, PaintGadget, PaintWidget, PinWidget};

fn main() {
    for event in export::read("export.csv").unwrap().map(Result::unwrap) {
        let pinned: &PinWidget = event.get().unwrap();
        let slot: Option<u64> = pinned.slot;
        println!("{slot:?}");
        event.validate().iter().for_each(|finding| println!("{}", finding.message()));
    }

    let drafted: Vec<_> = export::read("drafted.csv").unwrap().map(Result::unwrap).collect();
    assert!(drafted.iter().all(|it| it.extra.is_empty() && !matches!(it.payload, Payload::Unknown(_))));
    assert_eq!(drafted[1].get::<Login>().unwrap().zz_mfa, Some(true));

    let example = EventKind::PaintWidget.example();
    assert_eq!(example.validate(), []);
    assert_eq!(PaintWidget::example().shapes, Some(vec![Shape::ROUND]));
    let findings = |name, text| {
        let event = example.clone().with_attribute_replaced(name, text);
        assert!(event.attribute(name).is_some());
        event.validate().iter().map(|it| format!("{}: {}", it.code(), it.expected())).collect::<String>()
    };
    for (name, text) in [("coats", "5"), ("coats", "9"), ("shapes", "[oval]"), ("finish", "matt"), ("wait_1", "[60]")] {
        assert_eq!(findings(name, text), "");
    }
    assert_eq!(findings("coats", "4"), "out_of_range: it to be at least 5");
    assert_eq!(findings("coats", "10"), "out_of_range: it to be at most 9");
    assert_eq!(findings("wait_1", "[1, 60.5]"), "out_of_range: it to be at most 60");
    assert_eq!(findings("shapes", "[flat, 3d]"), "pattern_mismatch: it to be of the form `[a-z]+`");
    assert!(findings("color", "x#00ff00").starts_with("pattern_mismatch"));

    let old = Event::new(1, PaintGadget::default().with_layers(6).with_brush("wide"));
    let new = old.with_newest_name();
    assert_eq!((new.get::<PaintWidget>().unwrap().coats, &*new.extra[0].value), (Some(6), "wide"));
}"#;

/// Returns an export with names that are awkward in YAML or in Rust.
fn export_to_draft() -> String {
    let long = "x".repeat(1500);
    let names = [
        "Login",
        "unknown",
        "zz.widget",
        "zz_#{",
        "zz_#{x}",
        "self",
        "Option",
        "类型",
        "+",
        "true",
        "a: b #c",
        "\u{1b}[0m\"\\",
        "<<",
        &long,
    ];
    let mut rows = vec![
        (1, "zz_widget", "size", "3"),
        (2, "login", "zz_mfa", "true"),
        (2, "login", "User ID", "x"),
    ];
    rows.extend([
        (3, "set_legacy_feature_1_to_on", "id", "x"),
        (3, "set_legacy_feature_1_to_on", "val", "x"),
    ]);
    rows.extend(
        (4..)
            .zip(names)
            .flat_map(|(id, name)| [(id, name, name, "1"), (1, "zz_widget", name, "1")]),
    );
    let row =
        |(id, event, name, value)| format!("{id},{},{},{value}\n", csv_cell(event), csv_cell(name));
    let rows: String = rows.into_iter().map(row).collect();
    format!("Event ID,Event Name,Event Attribute Name,Event Attribute Value\n{rows}")
}

fn draft(export: &str) -> String {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, export).unwrap();
    let mut gaps = Gaps::new();
    export::read(file.path()).unwrap().for_each(|event| gaps.observe(&event.unwrap()));
    gaps.to_yaml()
}

#[test]
fn an_added_event_reaches_every_part_of_the_product() {
    let readme = text_of("README.md");
    let yaml = readme.split("```yaml\n").nth(1).unwrap().split("```").next().unwrap();
    let drafted = export_to_draft();
    let extra = format!("{TYPES}{}{yaml}{EVENTS}", draft(&drafted));
    let dependent = Dependent::new(&text_of("events.yaml"), &extra, MAIN);

    dependent.succeed(&["doc", "--no-deps", "-p", "looker-events"]);
    let page = |item: &str| {
        fs::read_to_string(target().join(format!("doc/looker_events/{item}.html"))).unwrap()
    };
    for (item, text) in [
        ("events/struct.PinWidget", "Its place from the left."),
        ("events/struct.PinWidget", "<code>pin_widget</code>"),
        ("events/struct.PaintWidget", "<code>coats</code> is at most 9."),
        ("events/struct.PaintWidget", "with_newest_name"),
        ("events/struct.PaintGadget", "renamed to <code>coats</code>"),
        ("events/struct.Login", "Listed on <a"),
        ("types/struct.Shape", "It has no depth."),
        ("types/struct.Shape", "<code>[a-z]+</code>"),
        ("types/enum.Finish", "<code>matt</code>"),
    ] {
        assert!(page(item).contains(text), "{item} lacks {text}");
    }
    assert!(!page("events/struct.PinWidget").contains("Listed on"));

    // Enabled after rustdoc has run, which would otherwise check all the command's dependencies.
    dependent.enable("cli");
    dependent.write("app/export.csv", EXPORT);
    dependent.write("app/drafted.csv", &drafted);
    let finding = "`slot` is `last`; expected a whole number that is not negative";
    assert_eq!(
        dependent.succeed(&["run"]).0,
        format!("Some(3)\nNone\nevent 2 (pin_widget): {finding}\n")
    );

    dependent.succeed(&["build", "-p", "looker-events", "--bin", "looker-events"]);
    let command = |line: &str| {
        let mut command = Command::new(target().join("debug/looker-events"));
        let output = command.args(line.split(' ')).current_dir(dependent.app()).output().unwrap();
        assert!(output.status.success(), "{output:?}");
        String::from_utf8(output.stdout).unwrap()
    };
    let schema: serde_json::Value = serde_json::from_str(&command("schema")).unwrap();
    for text in [command("explain paint_widget"), schema["$defs"]["PaintWidget"].to_string()] {
        for fact in ["at least 5", "at most 9", "#[0-9a-f]{6}", "[a-z]+", "flat", "matt"] {
            assert!(text.replace("matte", "").contains(fact), "{text} lacks {fact}");
        }
    }
    let schema = jsonschema::validator_for(&schema).unwrap();
    let stored = command("convert export.csv --about dashboard=42");
    let is_valid = |line: &str| schema.is_valid(&serde_json::from_str(line).unwrap());
    assert!(
        is_valid(&stored) && !is_valid(&stored.replace(r#"slot":3"#, r#"slot":"3""#)),
        "its schema entry"
    );

    let line = "user 7  pinned a widget to dashboard 42  slot=3";
    assert_eq!(
        command("log export.csv --about dashboard=42"),
        format!("2026-03-14 09:00:07  1  {line}\n")
    );
    assert!(readme.contains(finding) && readme.contains(line));

    command("tables export.csv --about dashboard=42 --to csv -o tables");
    let table = fs::read_to_string(dependent.app().join("tables/pin_widget.csv")).unwrap();
    assert!(table.contains(",board,slot,event_extra\n") && table.ends_with(",42,3,\n"), "{table}");

    let script = command("sql --dialect duckdb archive");
    assert!(
        script.contains(r#"VIEW "pin_widget" AS"#) && script.contains(r#"AS BIGINT) AS "slot""#)
    );
}
