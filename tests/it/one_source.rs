//! The catalogue is the single source of truth: a few lines in an extra file, and all the rest follows.

use std::fs;
use std::process::Command;

use crate::dependents::{Dependent, target};
use crate::support::text_of;

const EXTRA: &str = r#"
events:
  zz.pin_widget:
    topic: dashboards
    trigger: Someone pinned a widget.
    says: "pinned a widget to {board}"
    attributes:
      board: {type: DashboardId, doc: Where the widget now sits.}
      slot number: {type: count, doc: Its place from the left.}
"#;

const EXPORT: &str = "Event ID,Event Name,Event Created Time,User ID,Event Attribute Name,Event Attribute Value
1,zz.pin_widget,2026-03-14 09:00:07,7,board,42
1,zz.pin_widget,2026-03-14 09:00:07,7,slot number,3
2,zz.pin_widget,2026-03-14 09:00:08,7,board,43
2,zz.pin_widget,2026-03-14 09:00:08,7,slot number,last
";

const MAIN: &str = r#"
fn main() {
    for event in looker_events::export::read("export.csv").unwrap().map(Result::unwrap) {
        let pinned: &looker_events::events::ZzPinWidget = event.get().unwrap();
        let codes: Vec<_> = event.validate().iter().map(|finding| finding.code().as_str()).collect();
        println!("{:?} {codes:?}", pinned.slot_number);
    }
}"#;

#[test]
fn an_added_event_reaches_every_part_of_the_product() {
    let dependent = Dependent::new(&text_of("events.yaml"), EXTRA, MAIN);
    dependent.enable("cli");
    dependent.write("app/export.csv", EXPORT);
    assert_eq!(dependent.succeed(&["run"]).0, "Some(3) []\nNone [\"invalid_value\"]\n", "its struct and validation");

    dependent.succeed(&["doc", "--no-deps", "-p", "looker-events"]);
    let page = fs::read_to_string(target().join("doc/looker_events/events/struct.ZzPinWidget.html")).unwrap();
    assert!(page.contains("Its place from the left.") && page.contains("<code>zz_pin_widget</code>"), "its page");

    dependent.succeed(&["build", "-p", "looker-events", "--bin", "looker-events"]);
    let command = |line: &str| {
        let mut command = Command::new(target().join("debug/looker-events"));
        let output = command.args(line.split(' ')).current_dir(dependent.app()).output().unwrap();
        assert!(output.status.success(), "{output:?}");
        String::from_utf8(output.stdout).unwrap()
    };
    let schema = jsonschema::validator_for(&serde_json::from_str(&command("schema")).unwrap()).unwrap();
    let stored = command("convert export.csv --about dashboard=42");
    let is_valid = |line: &str| schema.is_valid(&serde_json::from_str(line).unwrap());
    assert!(is_valid(&stored) && !is_valid(&stored.replace(r#"number":3"#, r#"number":"3""#)), "its schema entry");

    assert_eq!(
        command("log export.csv --about dashboard=42"),
        "2026-03-14 09:00:07  1  user 7  pinned a widget to dashboard 42  \"slot number\"=3\n"
    );

    command("tables export.csv --about dashboard=42 --to csv -o tables");
    let table = fs::read_to_string(dependent.app().join("tables/zz_pin_widget.csv")).unwrap();
    assert!(table.contains(",board,slot_number,event_extra\n") && table.ends_with(",42,3,\n"), "{table}");

    let script = command("sql --dialect duckdb archive");
    assert!(script.contains(r#"VIEW "zz_pin_widget" AS"#) && script.contains(r#"AS BIGINT) AS "slot_number""#));
}
