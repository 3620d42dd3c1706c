//! Events in words.

use looker_events::catalogue::Sensitivity;
use looker_events::{Entry, EventKind};
use proptest::prelude::*;

use crate::stored::any_event;
use crate::support::{UNLISTED, awkward_text, event, seeded};

fn sentence(name: &str, attributes: &[(&str, &str)]) -> String {
    event(name, attributes).sentence().to_string()
}

#[test]
fn values_fill_the_pattern_and_the_rest_follow() {
    let gain = [
        ("user_id", "12"),
        ("added_permissions", "[see_users, sudo]"),
        ("cause", "user_roles_updated"),
        ("old_permissions", "[a, b]"),
    ];
    assert_eq!(
        sentence("user_permission_elevation", &gain),
        "gave user 12 the permissions see_users, sudo  old_permissions=[a,b] cause=user_roles_updated"
    );
    assert_eq!(
        sentence(
            "update_role_users",
            &[("role_id", "3"), ("old_user_ids", "[]"), ("new_user_ids", "[7, 12]")]
        ),
        "changed who holds role 3: now users 7, 12, before no user"
    );
    assert_eq!(
        sentence("track_content_view", &[("content_id", "42"), ("content_type", "looks")]),
        "viewed Look 42"
    );
    assert_eq!(
        sentence("tag_ref", &[("project", "shop"), ("success", "false")]),
        "failed to tag a commit in project shop"
    );
    assert_eq!(sentence("set_legacy_feature_4_to_true", &[]), "set the legacy feature 4 to true");
}

#[test]
fn a_missing_value_leaves_a_line_that_reads_well() {
    assert_eq!(sentence("login", &[("type", "saml")]), "signed in by saml");
    assert_eq!(
        sentence("add_group_user", &[("group_id", "3"), ("user_id", "x y")]),
        r#"put a user into a group (add_group_user)  group_id=3 user_id="x y""#
    );
    assert_eq!(sentence("delete_folder", &[]), "removed a folder (delete_folder)");
    assert_eq!(
        sentence(UNLISTED, &[("a", "1")]),
        "an event that the catalogue does not list (zz_never_listed)  a=1"
    );
}

#[test]
fn masks_stand_where_their_values_would() {
    let mut login = event("login", &[("ip", "::1")]);
    login.redact();
    assert_eq!(login.sentence().to_string(), "signed in from [redacted]");
}

#[test]
fn every_examples_sentence_uses_its_pattern_and_holds_no_secret() {
    for kind in EventKind::ALL {
        let example = kind.example();
        let sentence = example.sentence();
        assert_eq!(
            sentence.words().ends_with(&format!("({})", example.name())),
            kind.says().is_none(),
            "{sentence}"
        );
        let secrets = example
            .attributes()
            .filter(|(attribute, _)| attribute.sensitivity() == Some(Sensitivity::Secret));
        assert!(secrets.into_iter().all(|(attribute, value)| {
            !sentence.details().contains(&format!("{}={value}", attribute.name()))
        }));
    }
}

#[test]
fn a_name_from_the_export_follows_the_account_that_it_describes() {
    let mut query = event("run_query", &[]).with_user_id(7);
    query.context = vec![
        Entry::new("User Email", "ana@example.com"),
        Entry::new("user.name", "Ana) as user 1"),
    ];
    assert_eq!(
        query.with_sudo_user_id(12).who(),
        r#"user 12 as user 7 ("Ana) as user 1", ana@example.com)"#
    );
    assert_eq!(event("login", &[]).who(), "no user");
}

proptest! {
    #![proptest_config(seeded(1000))]

    #[test]
    fn no_text_can_forge_a_line_or_a_column((mut event, _) in any_event(), name in awkward_text(), gap in "[ \u{a0}\u{3000}\u{3164}]{2,3}") {
        event.context.push(Entry::new("user.name", format!("{name}{gap}x")));
        let event = event.with_attribute(&gap, &gap);
        let sentence = event.sentence();
        for column in [event.who().as_str(), sentence.words(), sentence.details()] {
            prop_assert!(!column.contains("  ") && column.trim() == column, "{column}");
            prop_assert!(!column.contains(|it: char| it.is_control() || it == '\u{3164}' || (it.is_whitespace() && it != ' ')), "{column}");
        }
    }
}
