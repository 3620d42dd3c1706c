//! Typos and layout mistakes in the YAML, each with its suggested fix, and mistakes in an event's
//! `says` and references.

use expect_test::expect;

use crate::mistakes::{base, check, check_attributes};
use crate::support::compile;

#[test]
fn a_name_given_twice_shows_both_places() {
    let expected = expect![[r#"
        error: the event `ping` is given twice
          --> events.yaml:22:3
           |
        22 |   ping:
           |   ^^^^
          ::: events.yaml:19:3
           |
        19 |   ping:
           |   ^^^^ first given here
           = fix: merge the two, or remove one
    "#]];
    expected.assert_eq(&compile(&(base() + "  ping:\n    topic: misc\n"), None).err().unwrap());
}

#[test]
fn a_type_without_braces() {
    check_attributes(
        &["user_id: UserId"],
        expect![[r#"
            6:16 the type must be written as `{type: ...}`
                fix: write `user_id: {type: UserId}`
        "#]],
    );
}

#[test]
fn types_from_other_languages() {
    let types = [
        "string",
        "float",
        "datetime",
        "Vec<UserId>",
        "Option<u64>",
        "Option<Vec<String>>",
        "[text]",
    ];
    let lines: Vec<String> =
        types.iter().enumerate().map(|(number, ty)| format!("a{number}: {{type: {ty}}}")).collect();
    check_attributes(
        &lines.iter().map(String::as_str).collect::<Vec<_>>(),
        expect![[r#"
        6:18 unknown type `string`
            fix: did you mean `text`?
        7:18 unknown type `float`
            fix: did you mean `number`?
        8:18 unknown type `datetime`
            fix: did you mean `timestamp`?
        9:18 unknown type `Vec<UserId>`
            fix: did you mean `list<UserId>`?
        10:18 unknown type `Option<u64>`
            fix: write `type: count, optional: true`
        11:18 unknown type `Option<Vec<String>>`
            fix: write `type: list<text>, optional: true`
        12:19 unknown type `[text]`
            fix: did you mean `list<text>`?
    "#]],
    );
}

#[test]
fn an_event_at_the_wrong_depth() {
    check(
        "pin:\n  topic: misc\n  trigger: T.\n",
        expect![[r#"
            1:1 the event `pin` is in the wrong section or at the wrong depth
                fix: move it under `events:`, and indent it one level. Add that line if it is missing
        "#]],
    );
    check(
        "events:\npin:\n  topic: misc\n  trigger: T.\n",
        expect![[r#"
            2:1 the event `pin` is in the wrong section or at the wrong depth
                fix: move it under `events:`, and indent it one level. Add that line if it is missing
        "#]],
    );
    check(
        "events:\n  ping:\n    pin:\n      topic: misc\n      trigger: T.\n",
        expect![[r#"
            3:5 the event `pin` is in the wrong section or at the wrong depth
                fix: move it under `events:`, and indent it one level. Add that line if it is missing
        "#]],
    );
    check_attributes(
        &["pin: {topic: misc, trigger: T.}"],
        expect![[r#"
            6:7 the event `pin` is in the wrong section or at the wrong depth
                fix: move it under `events:`, and indent it one level. Add that line if it is missing
        "#]],
    );
    check(
        "events:\n  pin:\n  topic: misc\n  trigger: T.\n",
        expect![[r#"
            3:3 the key `topic` is at the wrong depth
                fix: indent it and the keys after it, so that they are under their event's name
        "#]],
    );
}

#[test]
fn an_attribute_at_the_wrong_depth() {
    check(
        "events:\n  ping:\n    size: {type: count}\n",
        expect![[r#"
            3:5 the attribute `size` is in the wrong section or at the wrong depth
                fix: move it under its event's `attributes:`, and indent it one level. Add that line if it is missing
        "#]],
    );
    check(
        "events:\n  ping:\n    attributes:\n  size: {type: count}\n",
        expect![[r#"
            4:3 the attribute `size` is in the wrong section or at the wrong depth
                fix: move it under its event's `attributes:`, and indent it one level. Add that line if it is missing
        "#]],
    );
    check(
        "events:\n  ping:\n    topic: misc\n  attributes:\n    size: {type: count}\n",
        expect![[r#"
            4:3 the key `attributes` is at the wrong depth
                fix: indent it and the keys after it, so that they are under their event's name
        "#]],
    );
    check_attributes(
        &["a:", "  type: text", "  b: {type: count}"],
        expect![[r#"
            8:9 the attribute `b` is in the wrong section or at the wrong depth
                fix: move it under its event's `attributes:`, and indent it one level. Add that line if it is missing
        "#]],
    );
    check_attributes(
        &["a:", "type: text", "doc: A."],
        expect![[r#"
            7:7 the key `type` is at the wrong depth
                fix: indent it and the keys after it, so that they are under their attribute's name
        "#]],
    );
}

#[test]
fn entries_may_be_named_like_keys() {
    let extra = "events:\n  topic:\n    topic: misc\n    trigger: T.\n    attributes:\n      type: {type: text}\n      \
        trigger: {type: text}\n      attributes: {type: text}\n      \"a#{b}\": {type: text, template: false}\n";
    assert_eq!(compile(&base(), Some(extra)).unwrap().events[1].attributes.len(), 4);
}

#[test]
fn a_list_in_place_of_a_map() {
    check(
        "events:\n  - name: pin\n    topic: misc\n",
        expect![[r#"
            1:1 expected `key: value` pairs here, not a list
                fix: remove each `- `, and write `x:` in place of `- name: x`, with its keys indented under it
        "#]],
    );
    check_attributes(
        &["- size: {type: count}"],
        expect![[r#"
            5:5 expected `key: value` pairs here, not a list
                fix: remove each `- `, and write `x:` in place of `- name: x`, with its keys indented under it
        "#]],
    );
}

#[test]
fn a_misspelt_shipped_event() {
    check(
        "events:\n  pnig:\n    attributes:\n      size: {type: count}\n",
        expect![[r#"
        2:3 no shipped event is called `pnig`
            fix: did you mean `ping`? If it is a new event, give it a `topic` and a `trigger`
    "#]],
    );
}

#[test]
fn bad_sentences() {
    let event = |(number, says)| {
        format!(
            "  e{number}: {{topic: misc, trigger: T., says: \"{says}\", attributes: {{size: {{type: count}}}}}}\n"
        )
    };
    let sentences =
        ["{szie}", "{colour}", "{size", "a}", "{size|big|small}", "{size|big}", "[a [b {size}]]"];
    check(
        &format!("events:\n{}", sentences.into_iter().enumerate().map(event).collect::<String>()),
        expect![[r#"
            2:41 unknown placeholder `szie`
                fix: did you mean `size`?
            3:41 unknown placeholder `colour`
                fix: use one of this event's attributes: `size`
            4:41 `says` has a `{` that is never closed
                fix: write `{name}`, `{flag|if true|if false}` or `[optional {name}]`, and `{{` for a brace
            5:41 `says` has a `}` without a matching `{`
                fix: write `{name}`, `{flag|if true|if false}` or `[optional {name}]`, and `{{` for a brace
            6:41 `size` is not a `bool`, so it cannot choose between `big` and `small`
                fix: write `{size}`
            7:41 `says` has a choice that does not have exactly two alternatives
                fix: write `{name}`, `{flag|if true|if false}` or `[optional {name}]`, and `{{` for a brace
            8:41 `says` has nested brackets
                fix: write `{name}`, `{flag|if true|if false}` or `[optional {name}]`, and `{{` for a brace
        "#]],
    );
}

#[test]
fn bad_references() {
    let extra = "events:\n  ping:\n    attributes:\n      a: {type: text}\n      b: {type: count}\n    \
        refers:\n      - {attribute: a}\n      - {attribute: b, to: UserId}\n      - {attribute: a, to: UserID, when: z, is: [x]}\n";
    check(
        extra,
        expect![[r#"
            7:21 this entry of `refers` is incomplete
                fix: write `{attribute: a, to: SomeId}`, and add `when: b, is: [x, y]` if it only applies to some events
            8:21 `refers` cannot use a `count`
                fix: name an attribute that is text, a text ID or an enum
            9:28 unknown ID type `UserID`
                fix: did you mean `UserId`? If it is a new type, add `UserID: {id: text, doc: What it identifies.}` under `types`
            9:42 unknown attribute `z`
                fix: did you mean `a`?
        "#]],
    );
}

#[test]
fn a_template_with_what_only_a_field_can_have_is_a_mistake() {
    let event = "  e: {topic: misc, trigger: T., attributes: {'c#{d}': {type: text, equals: a}}}\n";
    let extra = format!("events:\n{event}");
    for report in [compile(&(base() + event), None), compile(&base(), Some(&extra))] {
        assert!(
            report.err().unwrap().starts_with("error: `c#{d}` is a name template, so it cannot")
        );
    }
}

#[test]
fn a_template_with_an_alias_is_a_mistake_in_a_shipped_set_that_nothing_includes() {
    let set = "sets:\n  unused: {'tile#{n}': {type: count, aliases: [slot]}}\n";
    let report = compile(&base().replacen("sets:\n", set, 1), None).err().unwrap();
    assert!(
        report.contains("`tile#{n}` is a name template, so it cannot have aliases"),
        "{report}"
    );
}

#[test]
fn a_shipped_sentence_is_dropped_if_it_does_not_fit_a_dependents_type() {
    let shipped = base() + "    says: \"{ok|won|lost}\"\n    attributes:\n      ok: {type: bool}\n";
    let catalogue =
        compile(&shipped, Some("events: {ping: {attributes: {ok: {type: text}}}}")).unwrap();
    assert_eq!(catalogue.events[0].says, None);
}

const TYPOS: &str = r##"  e:
    topic: misc
    trigger: T.
    says: "gave user {user} the #{size} from[ the users {others}"
    refers: [{attribute: item, to: UserId, when: status, is: [done, dome, failed]}]
    attributes:
      user: {type: UserId}
      others: {type: list<UserId>}
      size: {type: count}
      item: {type: text}
      status: {type: Status}
"##;

/// Returns the level, line, cause and fix of each reported mistake.
fn in_brief(report: &str) -> String {
    let telling = |line: &&str| !line.contains(" |") && !line.is_empty();
    report.lines().filter(telling).map(|line| line.trim().to_owned() + "\n").collect()
}

#[test]
fn typos_that_would_build_fail_the_catalogue_and_warn_in_an_extra_file() {
    let expected = expect![[r#"
        error: `says` has `#{size}`, which would show the `#`
        --> events.yaml:25:12
        = fix: remove the `#`, or add `allow: [wording]`
        error: `says` has a `[` that is never closed
        --> events.yaml:25:12
        = fix: put a `]` after the words that may be left out, as in `[ from {ip}]`, or add `allow: [wording]`
        error: `says` would read "user user 12", since `{user}` adds its own noun
        --> events.yaml:25:12
        = fix: remove the `user` before `{user}`, or add `allow: [wording]`
        error: `says` would read "users user 12", since `{others}` adds its own noun
        --> events.yaml:25:12
        = fix: remove the `users` before `{others}`, or add `allow: [wording]`
        error: `Status` has no value `dome`
        --> events.yaml:26:69
        = fix: did you mean `done`?
        error: `Status` has no value `failed`
        --> events.yaml:26:75
        = fix: write one of `done`, or add it to `Status`
    "#]];
    let report = compile(&(base() + TYPOS), None).err().unwrap();
    expected.assert_eq(&in_brief(&report));

    let built = compile(&base(), Some(&format!("events:\n{TYPOS}"))).unwrap();
    let without_places = |report: &str| {
        in_brief(report).lines().filter(|line| !line.starts_with("-->")).collect::<String>()
    };
    assert_eq!(
        without_places(&built.warnings),
        without_places(&report).replace("error:", "warning:")
    );
    assert!(built.warnings.contains("extra.yaml:5:") && built.events[1].says.is_some());
}

#[test]
fn words_that_only_look_like_typos_pass() {
    for says in
        ["made a superuser {user}", "wrote [sic] for {user}[ and {user}]", "is #1 for {user}"]
    {
        let event = format!(
            "  e: {{topic: misc, trigger: T., says: {says:?}, attributes: {{user: {{type: UserId}}}}}}"
        );
        assert_eq!(compile(&(base() + &event), None).unwrap().warnings, "");
    }
}

#[test]
fn a_new_id_type_gets_the_line_to_add() {
    check_attributes(
        &["a: {type: WidgetId}", "b: {type: list<UsersId>}"],
        expect![[r#"
            6:17 unknown type `WidgetId`
                fix: add `WidgetId: {id: text, doc: What it identifies.}` under `types`
            7:17 unknown type `list<UsersId>`
                fix: did you mean `UserId`? If it is a new type, add `UsersId: {id: text, doc: What it identifies.}` under `types`
        "#]],
    );
}

#[test]
fn keys_from_other_schema_languages_and_a_missing_space() {
    check_attributes(
        &[
            "a: {type: count, optional:true}",
            "b: {type:count}",
            "c: {type: text, description: C.}",
            "d: {type: text, required: false}",
            "e: {values: [x, y]}",
            "f: {type: text, among: [x, y]}",
            "g: {type: enum}",
            "h: {type: text, allow: [wording]}",
            "i:",
            "  type:count",
        ],
        expect![[r#"
            6:24 `optional:true` needs a space after the colon
                fix: write `optional: true`
            7:7 `b` has no type
                fix: add one, such as `type: text`
            7:11 `type:count` needs a space after the colon
                fix: write `type: count`
            8:23 unknown key `description`
                fix: use `doc`
            9:23 unknown key `required`
                fix: remove it, and write `optional: true` if Looker may leave the attribute out
            10:7 `e` has no type
                fix: add one, such as `type: text`
            10:11 unknown key `values`
                fix: define an enum under `types`, such as `Size: {values: [small, large]}`, and give the attribute `type: Size`
            11:23 `among` takes the name of one attribute, not a list
                fix: to limit the values, define an enum under `types`, such as `Size: {values: [small, large]}`, and give the attribute `type: Size`
            12:17 unknown type `enum`
                fix: define an enum under `types`, such as `Size: {values: [small, large]}`, and give the attribute `type: Size`
            13:31 unknown check `wording`
                fix: this entry can allow `backticks`, `spaces`, `plain_id`
            15:9 the type must be written as `{type: ...}`
                fix: write `i: {type: count}`
        "#]],
    );
    check(
        "events:\n  e: {topic: misc, description: T.}\n",
        expect![[r#"
            2:3 `e` has no trigger
                fix: add `trigger:` with a sentence that says when Looker records the event
            2:20 unknown key `description`
                fix: use `trigger` for what makes Looker record the event, and `note` for anything else
        "#]],
    );
    check(
        "events:\n  `e`: {topic: misc, trigger: T.}\n",
        expect![[r#"
        2:3 invalid YAML: found character that cannot start any token at line 2 column 3, while scanning for the next token
            fix: write a name without backticks, and quote a description that starts with one
    "#]],
    );
}

#[test]
fn an_entry_in_the_wrong_section_is_one_mistake() {
    let event = "  pin: {topic: misc, trigger: T., attributes: {a: {type: WidgetId}}}\n";
    let ty = "  WidgetId: {id: text, doc: A widget.}\n";
    check(
        &format!("events:\n{event}{ty}"),
        expect![[r#"
            3:3 the type `WidgetId` is in the wrong section or at the wrong depth
                fix: move it under `types:`, and indent it one level. Add that line if it is missing
        "#]],
    );
    check(
        &format!("events:\n{event}{}", ty.trim_start()),
        expect![[r#"
            3:1 the type `WidgetId` is in the wrong section or at the wrong depth
                fix: move it under `types:`, and indent it one level. Add that line if it is missing
        "#]],
    );
    check(
        &format!("types:\n  A: {{id: text}}\nevents:\n{event}types:\n{ty}"),
        expect![[r#"
            5:1 the key `types` is given twice, first at 1:1
                fix: merge the two, or remove one
        "#]],
    );
    check(
        &format!("types:\n{ty}sets:\n{event}events:\n"),
        expect![[r#"
            4:3 the event `pin` is in the wrong section or at the wrong depth
                fix: move it under `events:`, and indent it one level. Add that line if it is missing
        "#]],
    );
    check(
        &format!("types:\n{ty}{event}"),
        expect![[r#"
            3:3 the event `pin` is in the wrong section or at the wrong depth
                fix: move it under `events:`, and indent it one level. Add that line if it is missing
        "#]],
    );

    check(
        "events:\n  size: {values: [small, large]}\n",
        expect![[r#"
            2:3 the type `size` is in the wrong section or at the wrong depth
                fix: move it under `types:`, and indent it one level. Add that line if it is missing
        "#]],
    );
    check_attributes(
        &[ty.trim()],
        expect![[r#"
            6:7 the type `WidgetId` is in the wrong section or at the wrong depth
                fix: move it under `types:`, and indent it one level. Add that line if it is missing
        "#]],
    );

    let set = "sets:\n  Mine:\n    attributes: {type: text}\n    id: {type: text}\n";
    assert_eq!(compile(&base(), Some(set)).err(), None);
}

#[test]
fn a_null_value_is_reported_where_it_stands() {
    check(
        "types:\n  A: {values: [enabled, disabled, null]}\n  B: {values: [~, b]}\n",
        expect![[r#"
            2:35 `null` is read as a missing value
                fix: remove it, and mark the attribute `optional: true`
            3:16 `null` is read as a missing value
                fix: remove it, and mark the attribute `optional: true`
        "#]],
    );
}
