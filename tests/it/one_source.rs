//! The catalogue is the single source of truth: the README's example event, added in an extra file,
//! reaches every part of the product.

use std::fs;
use std::process::Command;

use crate::dependents::{Dependent, target};
use crate::support::text_of;

const EXPORT: &str =
    "Event ID,Event Name,Event Created Time,User ID,Event Attribute Name,Event Attribute Value
1,pin_widget,2026-03-14 09:00:07,7,board,42
1,pin_widget,2026-03-14 09:00:07,7,slot,3
2,pin_widget,2026-03-14 09:00:08,7,board,43
2,pin_widget,2026-03-14 09:00:08,7,slot,last
";

const MAIN: &str = r#"
fn main() {
    for event in looker_events::export::read("export.csv").unwrap().map(Result::unwrap) {
        let pinned: &looker_events::events::PinWidget = event.get().unwrap();
        let slot: Option<u64> = pinned.slot;
        println!("{slot:?}");
        event.validate().iter().for_each(|finding| println!("{}", finding.message()));
    }
}"#;

#[test]
fn an_added_event_reaches_every_part_of_the_product() {
    let readme = text_of("README.md");
    let yaml = readme.split("```yaml\n").nth(1).unwrap().split("```").next().unwrap();
    let dependent = Dependent::new(&text_of("events.yaml"), &format!("events:\n{yaml}"), MAIN);

    dependent.succeed(&["doc", "--no-deps", "-p", "looker-events"]);
    let page = fs::read_to_string(target().join("doc/looker_events/events/struct.PinWidget.html"))
        .unwrap();
    assert!(
        page.contains("Its place from the left.") && page.contains("<code>pin_widget</code>"),
        "its page"
    );

    // Enabled after rustdoc has run, which would otherwise check all the command's dependencies.
    dependent.enable("cli");
    dependent.write("app/export.csv", EXPORT);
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
    let schema =
        jsonschema::validator_for(&serde_json::from_str(&command("schema")).unwrap()).unwrap();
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
