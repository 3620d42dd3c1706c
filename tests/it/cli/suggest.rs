use expect_test::expect;
use looker_events::export::csv_cell;
use proptest::prelude::*;

use super::{HEADER, SAMPLE, output};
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
