//! Entries that are valid but probably unintended: errors in `events.yaml`, and warnings in an extra
//! file.

use expect_test::{Expect, expect};

use crate::codegen::model::Sensitivity;
use crate::mistakes::base;
use crate::support::compile;

fn shipped() -> String {
    base().replace("topics:", "secret_words: [token, api_key]\ntopics:")
}

fn event_with(attributes: &[&str]) -> String {
    let lines: String = attributes.iter().map(|line| format!("      {line}\n")).collect();
    format!("  e:\n    topic: misc\n    trigger: T.\n    attributes:\n{lines}")
}

fn event_saying(says: &str, more: &str) -> String {
    let attributes = "attributes: {board: {type: text}, user: {type: UserId}}";
    format!("  e: {{topic: misc, trigger: T., says: {says:?}, {more}{attributes}}}\n")
}

/// Compares the errors for `events` in the shipped file. In an extra file they must be warnings.
fn check(events: &str, expected: Expect) {
    let messages = |report: &str| -> String {
        let is_message = |line: &&str| line.starts_with("error: ") || line.contains(" = fix: ");
        report.lines().filter(is_message).map(|line| line.trim().to_owned() + "\n").collect()
    };
    let errors = compile(&(shipped() + events), None).err().expect("the file has mistakes");
    expected.assert_eq(&messages(&errors));
    let warnings = compile(&shipped(), Some(&format!("events:\n{events}"))).unwrap().warnings;
    assert_eq!(warnings.matches("warning: ").count(), errors.matches("error: ").count());
}

fn assert_accepted(events: &str) {
    assert_eq!(compile(&(shipped() + events), None).err(), None);
    assert_eq!(compile(&shipped(), Some(&format!("events:\n{events}"))).unwrap().warnings, "");
}

/// Returns the labels of the attributes of the event `e`.
fn labels(shipped: &str, extra: &str) -> Vec<Option<&'static str>> {
    let catalogue = compile(shipped, Some(extra)).unwrap();
    let event = catalogue.events.iter().find(|event| event.name == "e").unwrap();
    event.attributes.iter().map(|it| it.sensitivity.map(Sensitivity::name)).collect()
}

#[test]
fn an_attribute_that_was_masked_while_unlisted_needs_a_label() {
    let event = event_with(&[
        "api_token: {type: text}",
        "oldApiKeys: {type: list<text>, aliases: [API key]}",
        "nonce: {type: text}",
        "pin_1: {type: text}",
        "from: {type: list<ip>}",
        "client_ip: {type: text}",
        "token: {type: integer}",
        "apikeys: {type: Status}",
        "email: {type: text}",
        "phoneNumber: {type: count}",
    ]) + "  f:\n    topic: misc\n    trigger: T.\n    attributes:\n      \
        nonce: {type: text, sensitive: secret}\n      'pin_#{n}': {type: text, sensitive: secret}\n";
    check(
        &event,
        expect![[r#"
            error: `api_token` is named like a secret, but does not state `sensitive`
            = fix: add `sensitive: secret`, or `sensitive: none` if it is safe to show
            error: `oldApiKeys` is named like a secret, but does not state `sensitive`
            = fix: add `sensitive: secret`, or `sensitive: none` if it is safe to show
            error: `nonce` is named like a secret, but does not state `sensitive`
            = fix: add `sensitive: secret`, or `sensitive: none` if it is safe to show
            error: `pin_1` is named like a secret, but does not state `sensitive`
            = fix: add `sensitive: secret`, or `sensitive: none` if it is safe to show
            error: `from` holds IP addresses, but does not state `sensitive`
            = fix: add `sensitive: personal`, or `sensitive: none` if it is safe to show
            error: `client_ip` is named like personal data, but does not state `sensitive`
            = fix: add `sensitive: personal`, or `sensitive: none` if it is safe to show
            error: `token` is named like a secret, but does not state `sensitive`
            = fix: add `sensitive: secret`, or `sensitive: none` if it is safe to show
            error: `apikeys` is named like a secret, but does not state `sensitive`
            = fix: add `sensitive: secret`, or `sensitive: none` if it is safe to show
            error: `email` is named like personal data, but does not state `sensitive`
            = fix: add `sensitive: personal`, or `sensitive: none` if it is safe to show
            error: `phoneNumber` is named like personal data, but does not state `sensitive`
            = fix: add `sensitive: personal`, or `sensitive: none` if it is safe to show
        "#]],
    );
    let [secret, personal] = [Some("secret"), Some("personal")];
    assert_eq!(
        labels(&shipped(), &format!("events:\n{event}")),
        [secret, secret, secret, secret, personal, personal, secret, secret, personal, personal]
    );
}

#[test]
fn none_opts_out_and_flags_and_times_need_no_label() {
    let event = event_with(&[
        "token_kind: {type: text, sensitive: none}",
        "server: {type: ip, sensitive: none}",
        "has_token: {type: bool}",
        "token_made_at: {type: timestamp}",
        "tokenizer: {type: text}",
        "zip: {type: text}",
    ]);
    assert_accepted(&event);
    assert_eq!(labels(&shipped(), &format!("events:\n{event}")), [None; 6]);
}

#[test]
fn an_extra_file_neither_weakens_nor_adds_a_shipped_label() {
    let shipped =
        shipped() + &event_with(&["a: {type: text, sensitive: personal}", "pin: {type: text}"]);
    let extra =
        "secret_words: [pin]\nevents: {e: {attributes: {a: {type: text, sensitive: none}}}}";
    assert_eq!(labels(&shipped, extra), [Some("personal"), None]);
}

#[test]
fn names_that_would_never_match() {
    let attributes = [
        "'tile_${n}': {type: text}",
        "'`size`': {type: text}",
        "a: {type: text, aliases: ['`b`']}",
    ];
    let events =
        "  set_flag_{id}: {topic: misc, trigger: T.}\n  '`pin`': {topic: misc, trigger: T.}\n";
    check(
        &(events.to_owned() + &event_with(&attributes)),
        expect![[r#"
        error: `set_flag_{id}` has braces without a `#`, so it is not a name template
        = fix: write `"set_flag_#{id}"`, or add `template: false` if Looker sends exactly this
        error: the backticks are part of the name `pin`
        = fix: remove them, or add `allow: [backticks]` if Looker sends them
        error: `tile_${n}` has braces without a `#`, so it is not a name template
        = fix: write `"tile_#{n}"`, or add `template: false` if Looker sends exactly this
        error: the backticks are part of the name `size`
        = fix: remove them, or add `allow: [backticks]` if Looker sends them
        error: the backticks are part of the name `b`
        = fix: remove them, or add `allow: [backticks]` if Looker sends them
    "#]],
    );
    assert_accepted(
        "  set_flag_{id}: {topic: misc, trigger: T., template: false}\n  \
         '`pin`': {topic: misc, trigger: T., allow: [backticks]}\n",
    );
    let in_a_value = compile(&base().replace("[done]", "['`done`']"), None).err().unwrap();
    assert!(in_a_value.starts_with("error: the backticks are part of the name `done`"));
}

#[test]
fn an_id_with_a_built_in_type() {
    check(
        &event_with(&["user_id: {type: integer}", "oldUserIds: {type: text}"]),
        expect![[r#"
        error: `user_id` has the type `integer`, so `--about user=...` would miss it
        = fix: write `type: UserId`, or add `allow: [plain_id]` if it is another kind of ID
        error: `oldUserIds` has the type `text`, so `--about user=...` would miss it
        = fix: write `type: list<UserId>`, or add `allow: [plain_id]` if it is another kind of ID
    "#]],
    );
    let accepted = event_with(&[
        "external_user_id: {type: text, allow: [plain_id]}",
        "superuser_id: {type: count}",
        "has_user_id: {type: bool}",
        "user_id: {type: text}",
    ]);
    assert_accepted(&(accepted + "    refers: [{attribute: user_id, to: UserId}]\n"));
}

#[test]
fn a_name_with_a_space_at_its_end_or_an_id_of_another_type() {
    check(
        &("  'pin ': {topic: misc, trigger: T.}\n".to_owned()
            + &event_with(&["' a': {type: text}", "user_id: {type: EventId}"])),
        expect![[r#"
            error: "pin " starts or ends with a space, so it would never match
            = fix: remove the space, or add `allow: [spaces]` if Looker sends it
            error: " a" starts or ends with a space, so it would never match
            = fix: remove the space, or add `allow: [spaces]` if Looker sends it
            error: `user_id` has the type `EventId`, so `--about user=...` would miss it
            = fix: write `type: UserId`, or add `allow: [plain_id]` if it is another kind of ID
        "#]],
    );
    assert_accepted(&event_with(&["' a': {type: text, allow: [spaces]}"]));
}

#[test]
fn a_sentence_with_a_subject_or_a_stray_space() {
    let sentences = [
        "Someone pinned {board}.",
        "the user pinned {board}",
        "{user} pinned a widget",
        "pinned [to {board}] today",
        "pinned [to {board}]",
        "pinned [to {board}], twice",
        "pinned [ to {board}]",
    ];
    let numbered = |(n, says)| event_saying(says, "").replacen("  e:", &format!("  e{n}:"), 1);
    check(
        &sentences.into_iter().enumerate().map(numbered).collect::<String>(),
        expect![[r#"
        error: `says` follows the actor, so the log would read "user 7 Someone pinned {board}."
        = fix: start with a lower-case verb in the past tense, as in `pinned {board}`, or add `allow: [wording]`
        error: `says` follows the actor, so the log would read "user 7 the user pinned {board}"
        = fix: start with a lower-case verb in the past tense, as in `pinned {board}`, or add `allow: [wording]`
        error: `says` follows the actor, so the log would read "user 7 {user} pinned a widget"
        = fix: start with a lower-case verb in the past tense, as in `pinned {board}`, or add `allow: [wording]`
        error: `says` can leave a stray space, as in "pinned  today"
        = fix: put the space inside the brackets, as in `pinned[ to {board}] today`, or add `allow: [wording]`
        error: `says` can leave a stray space, as in "pinned "
        = fix: put the space inside the brackets, as in `pinned[ to {board}] today`, or add `allow: [wording]`
        error: `says` can leave a stray space, as in "pinned , twice"
        = fix: put the space inside the brackets, as in `pinned[ to {board}] today`, or add `allow: [wording]`
        error: `says` can leave a stray space, as in "pinned  to {board}"
        = fix: put the space inside the brackets, as in `pinned[ to {board}] today`, or add `allow: [wording]`
    "#]],
    );
    for says in sentences {
        assert_accepted(&event_saying(says, "allow: [wording], "));
    }
    for says in
        ["pinned[ to {board}] today", "pinned [{board} ]widgets", "added .lkml[ to {board}]"]
    {
        assert_accepted(&event_saying(says, ""));
    }
}
