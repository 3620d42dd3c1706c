//! The sentences that describe events.

use looker_events::catalogue::Sensitivity;
use looker_events::{Entry, EventKind};
use proptest::prelude::*;

use crate::codegen::emit::example;
use crate::stored::any_event;
use crate::support::{UNLISTED, awkward_text, catalogue, event, seeded};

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
            &[("role_id", "3"), ("old_user_ids", "[3, 9]"), ("new_user_ids", "[3, 7, 12]")]
        ),
        "changed who holds role 3, adding users 7, 12, removing user 9  old_user_ids=[3,9] new_user_ids=[3,7,12]"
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
        r#"added a user to group 3  user_id="x y""#
    );
    assert_eq!(sentence("tag_ref", &[("success", "false")]), "failed to tag a commit in a project");
    assert_eq!(sentence("tag_ref", &[]), "tagged or failed to tag a commit in a project");
    assert_eq!(
        sentence(UNLISTED, &[("a", "1")]),
        "did something that the catalogue does not list (zz_never_listed)  a=1"
    );
}

#[test]
fn whichever_values_are_missing_the_words_stand_and_a_failure_shows() {
    for kind in EventKind::ALL.iter().filter(|kind| kind.says().is_some()) {
        let example = kind.example();
        let values: Vec<_> =
            example.attributes().map(|(it, value)| (it.name(), value.to_string())).collect();
        let words = |is_kept: &dyn Fn(&str) -> bool, flag: Option<(&str, &str)>| {
            let kept = values.iter().filter(|(name, _)| is_kept(name));
            let kept: Vec<_> =
                kept.map(|(name, value)| (*name, value.as_str())).chain(flag).collect();
            event(&example.name(), &kept).sentence().words().to_owned()
        };
        let without_one = values.iter().map(|(gone, _)| words(&|name| name != *gone, None));
        for line in without_one.chain([words(&|_| false, None)]) {
            let is_tidy = line.trim() == line && !line.contains("  ") && !line.contains(" ,");
            assert!(is_tidy && !line.contains(&format!("({})", example.name())), "{line}");
        }
        for (flag, _) in &values {
            if kind.says().unwrap().contains(&format!("{{{flag}|")) {
                let [yes, no] = ["true", "false"].map(|it| words(&|_| false, Some((flag, it))));
                let is_optional = yes == no && !yes.contains(" or ");
                assert!(yes != no || is_optional && !flag.starts_with("success"), "{no}");
            }
        }
    }
}

#[test]
fn each_page_of_the_rustdoc_shows_the_line_that_its_example_gives() {
    for listed in catalogue().events.iter().filter(|listed| listed.says.is_some()) {
        let example = event(&listed.example_name(), &[]).kind().unwrap().example();
        assert_eq!(example::sentence(listed).as_deref(), Some(example.sentence().words()));
    }
}

#[test]
fn lookers_own_staff_and_the_api_show() {
    let mut login = event("login", &[]).with_user_id(7);
    (login.is_looker_employee, login.is_api_call) = (Some(true), Some(true));
    assert_eq!(login.who(), "user 7 [Looker staff] [API]");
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
