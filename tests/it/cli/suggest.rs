use expect_test::expect;
use looker_events::export::csv_cell;
use proptest::prelude::*;

use super::{HEADER, SAMPLE, output};
use crate::dependents::Dependent;
use crate::support::{awkward_text, compile, seeded, text_of};

fn csv<'a>(rows: impl IntoIterator<Item = (usize, &'a str, &'a str, &'a str)>) -> String {
    let row = |(id, event, name, value)| {
        format!("{id},{},{},{}\n", csv_cell(event), csv_cell(name), csv_cell(value))
    };
    HEADER.to_owned() + &rows.into_iter().map(row).collect::<String>()
}

#[test]
fn infers_types_and_copies_no_value() {
    let first = [
        ("zz_size", "3"),
        ("zz_ratio", "2"),
        ("zz_offset", "-4"),
        ("zz_code", "007"),
        ("zz_pinned", "true"),
        ("zz_at", "2026-03-14 09:00:07"),
        ("zz_from", "203.0.113.7"),
        ("zz_tags", "[1, 2]"),
        ("adding_group_id", "7"),
        ("zz_api_token", "hunter2"),
        ("session_id", "abc"),
        ("zz_owner", "ana@example.com"),
    ];
    let second = [("zz_size", "4"), ("zz_ratio", "0.5"), ("zz_pinned", "nil"), ("zz_tags", "[]")];
    let rows = first
        .map(|(name, value)| (1, "zz_widget", name, value))
        .into_iter()
        .chain(second.map(|(name, value)| (2, "zz_widget", name, value)));
    let known = [
        (3, "delete_role", "zz_forced", "false"),
        (4, "update_saml_config", "action", "zz_hidden"),
    ];
    expect![[r#"
        # For LOOKER_EVENTS_EXTRA. Types and sensitivity are guessed from the values: review them.
        # ConfigAction has more values, which `check` names. Add them as `types: {ConfigAction: {values: [...]}}`.
        topics:
          uncatalogued: Events that the catalogue does not list.
        events:
          delete_role:
            attributes:
              zz_forced: {type: bool}
          zz_widget:
            topic: uncatalogued
            trigger: Seen in an export, and not described yet.
            attributes:
              adding_group_id: {type: GroupId, optional: true}
              session_id: {type: text, optional: true, sensitive: secret}
              zz_api_token: {type: text, optional: true, sensitive: secret}
              zz_at: {type: timestamp, optional: true}
              zz_code: {type: text, optional: true}
              zz_from: {type: ip, optional: true, sensitive: personal}
              zz_offset: {type: integer, optional: true}
              zz_owner: {type: text, optional: true, sensitive: personal}
              zz_pinned: {type: bool, optional: true}
              zz_ratio: {type: number}
              zz_size: {type: count}
              zz_tags: {type: list<count>}
    "#]]
    .assert_eq(&output(&["suggest", "-"], &csv(rows.chain(known))));
}

#[test]
fn a_draft_builds_without_warnings() {
    let attributes = [
        ("zz_user_id", "7"),
        ("zz_external_user_id", "ana"),
        ("zz_passphrase", "x"),
        ("zz_client_ip", "unknown"),
        ("zz_{n}", "1"),
        ("`zz`", "1"),
    ];
    let rows = attributes.map(|(name, value)| (1, "`zz_{id}`", name, value));
    let yaml = output(&["suggest", "-"], &csv(rows));
    assert!(yaml.contains("zz_user_id: {type: UserId}"), "{yaml}");
    assert_eq!(compile(&text_of("events.yaml"), Some(&yaml)).unwrap().warnings, "");
}

#[test]
fn with_nothing_to_add_it_still_builds() {
    assert!(compile(&text_of("events.yaml"), Some(&output(&["suggest", SAMPLE], ""))).is_ok());
}

#[test]
fn the_loop_ends_in_typed_events_in_a_dependent() {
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
    let export = csv(rows);

    let main = r#"
        use looker_events::{events, export, Payload};
        fn main() {
            let read: Vec<_> = export::read("export.csv").unwrap().map(Result::unwrap).collect();
            assert!(read.iter().all(|event| event.extra.is_empty() && !matches!(event.payload, Payload::Unknown(_))));
            println!("{:?} {:?}", read[0].attribute("size"), read[1].get::<events::Login>().unwrap().zz_mfa);
        }"#;
    let dependent =
        Dependent::new(&text_of("events.yaml"), &output(&["suggest", "-"], &export), main);
    dependent.write("app/export.csv", &export);
    assert_eq!(dependent.succeed(&["run"]).0, "Some(Unsigned(3)) Some(true)\n");
}

proptest! {
    #![proptest_config(seeded(3))]

    #[test]
    fn any_names_give_a_file_that_compiles(names in prop::collection::vec(awkward_text(), 150)) {
        let rows = names.iter().enumerate().flat_map(|(id, name)| [(id, name.as_str(), "a", "1"), (999, "login", name.as_str(), "1")]);
        let yaml = super::run(&["suggest", "-"], &csv(rows)).stdout;
        let catalogue = compile(&text_of("events.yaml"), Some(&yaml)).map_err(TestCaseError::fail)?;
        for name in names.iter().map(|name| name.trim()).filter(|name| !name.is_empty()) {
            prop_assert!(catalogue.events.iter().any(|event| event.name == name), "{name:?}");
        }
    }
}
