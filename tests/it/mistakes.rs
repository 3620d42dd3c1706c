//! The error report for each kind of mistake in the YAML.

use expect_test::{Expect, expect};

use crate::support::{compile, text_of};

pub fn base() -> String {
    text_of("tests/fixtures/spec/base.yaml")
}

/// Shows the report for a dependent's file, without the snippets.
pub fn check(extra: &str, expected: Expect) {
    let report = compile(&base(), Some(extra)).err().expect("the file has mistakes");
    let brief = |mistake: &str| {
        let after = |mark: &str| {
            mistake
                .lines()
                .filter_map(|line| line.trim().strip_prefix(mark))
                .collect::<Vec<_>>()
                .join("")
        };
        let earlier = Some(after("::: extra.yaml:"))
            .filter(|place| !place.is_empty())
            .map(|place| format!(", first at {place}"));
        format!(
            "{} {}{}\n    {}\n",
            after("--> extra.yaml:"),
            mistake.lines().next().unwrap().trim_start_matches("error: "),
            earlier.unwrap_or_default(),
            after("= ")
        )
    };
    expected.assert_eq(&report.split("\n\n").map(brief).collect::<String>());
}

/// Shows the report for the attributes of one event, which start on line 6.
pub fn check_attributes(attributes: &[&str], expected: Expect) {
    let lines: String = attributes.iter().map(|line| format!("      {line}\n")).collect();
    check(
        &format!("events:\n  e:\n    topic: misc\n    trigger: T.\n    attributes:\n{lines}"),
        expected,
    );
}

#[test]
fn a_report_has_every_mistake_with_its_line_and_fix() {
    let yaml = base()
        + "  pong:\n    topic: msic\n    trigger: \"\"\n    attributes:\n      né: {type: boolean}\n";
    let expected = expect![[r#"
        error: unknown topic `msic`
          --> events.yaml:23:12
           |
        23 |     topic: msic
           |            ^^^^
           = fix: did you mean `misc`?

        error: the trigger of `pong` is empty
          --> events.yaml:24:15
           |
        24 |     trigger: ""
           |               ^
           = fix: add `trigger:` with a sentence that says when Looker records the event

        error: unknown type `boolean`
          --> events.yaml:26:18
           |
        26 |       né: {type: boolean}
           |                  ^^^^^^^
           = fix: did you mean `bool`?
    "#]];
    expected.assert_eq(&compile(&yaml, None).err().unwrap());
    let as_windows_saves_it = format!("\u{feff}{}", yaml.replace('\n', "\r\n"));
    assert_eq!(compile(&as_windows_saves_it, None).err(), compile(&yaml, None).err());
}

#[test]
fn a_byte_order_mark_crlf_and_an_empty_file_are_fine() {
    assert!(compile(&format!("\u{feff}{}", base().replace('\n', "\r\n")), None).is_ok());
    assert!(compile(&base(), Some("")).is_ok() && compile(&base(), Some("# nothing\n")).is_ok());
}

#[test]
fn syntax() {
    check(
        "events:\n  é:\n    trigger: a: b\n",
        expect![[r#"
            3:15 invalid YAML: mapping values are not allowed in this context at line 3 column 15
                fix: indent with spaces, put a space after each key's colon, close every bracket, and quote text that contains `: ` or starts with punctuation
        "#]],
    );
    check(
        "events:\n  e:\n    topic: misc\n    trigger: Set to #{val}.\n",
        expect![[r#"
        4:14 ` #` starts a comment, which cuts this text short
            fix: quote the whole text, or put a space after `#` if it is a comment
    "#]],
    );
}

#[test]
fn unknown_keys() {
    check(
        "event:\n  a: {}\nevents:\n  e: {topic: misc, triger: T., <<: {}}\n",
        expect![[r#"
            1:1 unknown key `event`
                fix: did you mean `events`?
            4:3 `e` has no trigger
                fix: add `trigger:` with a sentence that says when Looker records the event
            4:20 unknown key `triger`
                fix: did you mean `trigger`?
        "#]],
    );
    check_attributes(
        &["a: {type: text, doc: One, two.}", "b: {type: text, colour: red}"],
        expect![[r#"
            6:33 unknown key `two.`
                fix: inside `{...}` a comma ends the text before it, so quote that text
            7:23 unknown key `colour`
                fix: use one of `type`, `doc`, `optional`, `sensitive`, `aliases`, `name_of`, `renamed_to`, `equals`, `min`, `max`, `pattern`, `example`, `at_least`, `among`, `not_before`, `known_from`, `rust`, `template`, `allow`
        "#]],
    );
}

#[test]
fn wrong_shapes() {
    check_attributes(
        &["a: text", "b: {type: text, aliases: c, optional: maybe}", "d: {type: text, doc: [x]}"],
        expect![[r#"
            6:10 the type must be written as `{type: ...}`
                fix: write `a: {type: text}`
            7:32 expected a list here
                fix: write it as `[first, second]`
            7:45 `optional` cannot be `maybe`
                fix: write `true` or `false`
            8:23 expected text here
                fix: quote text that starts with `[` or `{`, or that contains `: `
        "#]],
    );
}

#[test]
fn unknown_types_topics_and_sets() {
    check_attributes(
        &[
            "a: {type: UserID}",
            "b: {type: list<int>}",
            "c: {type: blob}",
            "d: {type: list<list<text>>}",
            "e: {type: ip, sensitive: high}",
        ],
        expect![[r#"
            6:17 unknown type `UserID`
                fix: did you mean `UserId`?
            7:17 unknown type `list<int>`
                fix: did you mean `list<integer>`?
            8:17 unknown type `blob`
                fix: use text, bool, integer, count, number, seconds, milliseconds, timestamp, ip or list<T>, or define it under `types`
            9:17 unknown type `list<list<text>>`
                fix: a list cannot contain lists, so use `text`, which keeps the value unchanged
            10:32 unknown sensitivity `high`
                fix: write `personal`, `secret` or `none`
        "#]],
    );
    check(
        "events:\n  e: {topic: elsewhere, trigger: T., include: [timings]}\n  f: {}\n",
        expect![[r#"
            2:14 unknown topic `elsewhere`
                fix: define it under `topics`
            2:48 unknown set `timings`
                fix: did you mean `timing`?
            3:3 `f` has no topic
                fix: add `topic:` with one of the names under `topics`
            3:3 `f` has no trigger
                fix: add `trigger:` with a sentence that says when Looker records the event
        "#]],
    );
    check(
        "sets:\n  unused:\n    a: {type: txet}\n",
        expect![[r#"
        3:15 unknown type `txet`
            fix: did you mean `text`?
    "#]],
    );
}

#[test]
fn bad_type_definitions() {
    let types = "types:\n  A: {id: string}\n  B: {doc: b}\n  C: {values: [a, a, nil]}\n  text: {id: text}\n  D: {id: number, example: x}\n  UserId: {id: text}\n";
    check(
        types,
        expect![[r#"
            2:11 unknown kind of ID `string`
                fix: write `number` or `text`
            3:3 `B` must be either an ID or an enum
                fix: give it one of `id: number`, `id: text` or `values: [first, second]`
            4:19 the value `a` is given twice, first at 4:16
                fix: merge the two, or remove one
            4:22 `nil` is read as a missing value
                fix: remove it, and mark the attribute `optional: true`
            5:3 `text` is a built-in type
                fix: choose another name
            6:28 `x` is not a valid `D`
                fix: write digits, such as `42`
            7:3 `UserId` is the type of every event's `sudo_user_id`
                fix: keep it `id: number`
            7:3 `UserId` is the type of every event's `user_id`
                fix: keep it `id: number`
        "#]],
    );
}

#[test]
fn given_twice() {
    check(
        "events:\n  e: {topic: misc, trigger: T.}\n  \"\\x65\": {topic: misc, trigger: T.}\n",
        expect![[r#"
            3:3 the event `e` is given twice, first at 2:3
                fix: merge the two, or remove one
        "#]],
    );
    check_attributes(
        &["a: {type: text}", "a: {type: bool}", "b: {type: text, aliases: [a]}"],
        expect![[r#"
            7:7 the attribute `a` is given twice, first at 6:7
                fix: merge the two, or remove one
            8:33 the attribute `a` is given twice, first at 6:7
                fix: merge the two, or remove one
        "#]],
    );
    check(
        "events:\n  e: {topic: misc, trigger: T., include: [my_set], attributes: {ended: {type: text}}}\nsets:\n  my_set: {ended: {type: text}}\n",
        expect![[r#"
            2:65 the attribute `ended` is given twice, first at 2:43
                fix: merge the two, or remove one
        "#]],
    );
}

#[test]
fn collisions_in_rust() {
    check(
        "events:\n  a_b: {topic: misc, trigger: T.}\n  \"a_#{b}\": {topic: misc, trigger: T., attributes: {b: {type: text}}}\n",
        expect![[r#"
            3:4 `a_b` and `a_#{b}` both become `AB` in Rust
                fix: give it another Rust name with `rust: OtherName`
            3:53 `b` and `b` both become `b` in Rust
                fix: give it another Rust name with `rust: other_name`
        "#]],
    );
    check_attributes(
        &["user_ID: {type: text}", "user id: {type: text}", "c: {type: text, rust: Not Valid}"],
        expect![[r#"
            6:23 warning: `user_ID` has the type `text`, so `--about user=...` would miss it
                fix: write `type: UserId`, or add `allow: [plain_id]` if it is another kind of ID
            7:7 `user_ID` and `user id` both become `user_id` in Rust
                fix: give it another Rust name with `rust: other_name`
            7:23 warning: `user id` has the type `text`, so `--about user=...` would miss it
                fix: write `type: UserId`, or add `allow: [plain_id]` if it is another kind of ID
            8:29 `Not Valid` is not a valid Rust name here
                fix: write it as `not_valid`
        "#]],
    );
}

#[test]
fn collisions_with_ours() {
    check(
        "types:\n  Seconds: {id: text}\n  K: {values: [other]}\nevents:\n  unknown: {topic: misc, trigger: T.}\n",
        expect![[r#"
            2:3 `Seconds` becomes `Seconds` in Rust, which is a reserved name
                fix: choose another name
            3:16 `other` becomes `Other` in Rust, which is a reserved name
                fix: write the value as `{name: value, rust: OtherName}`
            5:3 `unknown` becomes `Unknown` in Rust, which is a reserved name
                fix: give it another Rust name with `rust: OtherName`
        "#]],
    );
    check_attributes(
        &["event.user_id: {type: text}"],
        expect![[r#"
            6:7 `event.user_id` is a common attribute, which every event already has
                fix: remove it from here
            6:29 warning: `event.user_id` has the type `text`, so `--about user=...` would miss it
                fix: write `type: UserId`, or add `allow: [plain_id]` if it is another kind of ID
        "#]],
    );
}

#[test]
fn bad_templates() {
    let event = |name: &str| format!("  \"{name}\": {{topic: misc, trigger: T.}}\n");
    let events: String =
        ["a_#{x", "b_#{}", "c_#{x}#{y}", "d_#{x}_#{x}", "#{x}"].map(event).concat();
    check(
        &format!("events:\n{events}"),
        expect![[r#"
        2:4 the name template `a_#{x` has a `#{` that is never closed
            fix: write it like `set_#{id}_to_#{val}`, or add `template: false` if Looker sends exactly this
        3:4 the name template `b_#{}` has a part whose name is not letters, digits and `_`
            fix: write it like `set_#{id}_to_#{val}`, or add `template: false` if Looker sends exactly this
        4:4 the name template `c_#{x}#{y}` has two parts with nothing between them
            fix: write it like `set_#{id}_to_#{val}`, or add `template: false` if Looker sends exactly this
        5:4 the name template `d_#{x}_#{x}` has the same part twice
            fix: write it like `set_#{id}_to_#{val}`, or add `template: false` if Looker sends exactly this
        6:4 the name template `#{x}` would match every name
            fix: write it like `set_#{id}_to_#{val}`, or add `template: false` if Looker sends exactly this
    "#]],
    );
}

#[test]
fn bad_examples_and_equals() {
    check_attributes(
        &[
            "a: {type: count, example: -1}",
            "b: {type: timestamp, example: 2026-02-30T00:00:00Z}",
            "c: {type: list<ip>, example: [nowhere]}",
            "d: {type: list<text>, example: x, equals: x}",
            "e: {type: bool, equals: yes}",
            "f: {type: Status, equals: failed}",
            "g: {type: bool, equals: true, example: false}",
        ],
        expect![[r#"
            6:33 `-1` is not a valid `count`
                fix: write a whole number that is not negative, such as `3`
            7:37 `2026-02-30T00:00:00Z` is not a valid `timestamp`
                fix: write a time in UTC, such as `2026-03-14T09:00:07Z`
            8:7 warning: `c` holds IP addresses, but does not state `sensitive`, so it is treated as personal
                fix: add `sensitive: personal`, or `sensitive: none` if it is safe to show
            8:37 `nowhere` is not a valid `ip`
                fix: write an address in its shortest form, such as `203.0.113.7`
            9:38 `x` is not a valid `list<text>`
                fix: write a list, such as `[first, second]`
            9:49 `equals` does not apply to a list
                fix: remove it
            10:31 `yes` is not a valid `bool`
                fix: write `true` or `false`
            11:33 `failed` is not a valid `Status`
                fix: write one of `done`
            12:46 the example differs from `equals`
                fix: remove the example
        "#]],
    );
}

#[test]
fn bad_rules() {
    check_attributes(
        &[
            "count: {type: count, example: 5}",
            "a: {type: count, at_least: [cuont]}",
            "b: {type: text, not_before: count}",
            "c: {type: list<count>, among: c}",
            "d: {type: count, at_least: [count], example: 4}",
        ],
        expect![[r#"
            7:35 unknown attribute `cuont`
                fix: did you mean `count`?
            8:35 `not_before` cannot compare `text` with `count`
                fix: use it on two timestamps
            9:37 `c` is compared with itself
                fix: name another attribute
            10:7 the example of `d` breaks its rule: at least `count`
                fix: give these attributes examples that agree
        "#]],
    );
}

#[test]
fn the_common_attributes_are_not_to_be_taken_away() {
    check(
        "common:\n  zone: {type: text}\n",
        expect![[r#"
        2:3 `common` cannot be extended
            fix: remove it; other columns are kept in `context`
    "#]],
    );
    let report =
        compile(&base().replace("created: {type: timestamp", "created: {type: text"), None)
            .err()
            .unwrap();
    assert!(
        report.starts_with(
            "error: `common` must have `created` with the type `timestamp`\n --> events.yaml:5:3"
        ),
        "{report}"
    );
    let marked =
        base().replace("created: {type: timestamp", "created: {mark: late, type: timestamp");
    assert!(compile(&marked, None).err().unwrap().contains("only a `bool` can have a `mark`"));
}

#[test]
fn names_and_differences() {
    check(
        "types:\n  A: {id: text, names: {explore: a}}\n  B: {values: [b], names: {}}\nevents:\n  e:\n    \
         topic: misc\n    trigger: T.\n    says: '{a without b}'\n    attributes: {a: {type: text}, b: {type: text}}\n",
        expect![[r#"
            2:3 `A` needs `explore`, `id` and `fields` under `names`
                fix: write them as `{explore: look, id: look.id, fields: [look.title]}`
            3:3 `B` is an enum, and only IDs have `names`
                fix: remove `names`
            8:12 `a` and `b` are not two lists of one type
                fix: write `{a}`
        "#]],
    );
}

#[test]
fn bad_renames() {
    check(
        "events:\n  pong: {topic: misc, trigger: T., renamed_to: pnig}\n",
        expect![[r#"
            2:48 unknown event `pnig`
                fix: did you mean `ping`?
        "#]],
    );
    let shipped = base() + "  pong: {topic: misc, trigger: T., renamed_to: ping}\n";
    let to_itself = shipped.replace("renamed_to: ping", "renamed_to: pong");
    let report = compile(&to_itself, None).err().unwrap();
    assert!(report.starts_with("error: `renamed_to` leads from `pong` back to itself"), "{report}");

    let cycle = compile(&shipped, Some("events: {ping: {renamed_to: pong}}")).unwrap();
    assert!(cycle.warnings.starts_with("warning: `renamed_to` leads from `ping` back to itself"));
    assert!(cycle.events.iter().all(|event| event.renamed_to.is_none()));
}

#[test]
fn bad_name_of() {
    check_attributes(
        &[
            "a: {type: count, name_of: UserId}",
            "b: {type: text, name_of: user}",
            "c: {type: text, name_of: Status}",
            "d: {type: text, name_of: EventId}",
        ],
        expect![[r#"
            6:33 `name_of` does not apply to a `count`
                fix: remove it, or change the type to `text`
            7:32 unknown ID type `user`
                fix: did you mean `UserId`?
            8:32 unknown ID type `Status`
                fix: name an ID under `types`; this is an enum
            9:32 `EventId` has no `names`, so it cannot be searched by name
                fix: remove `name_of`, or add `names` to the type
        "#]],
    );
}

#[test]
fn bad_limits_and_patterns() {
    check_attributes(
        &[
            "a: {type: text, min: 1}",
            "b: {type: count, min: -1, max: 1.5}",
            "c: {type: number, min: 2, max: 1.0}",
            "d: {type: count, max: 5, example: 6}",
            "e: {type: count, pattern: '.'}",
            "f: {type: text, pattern: 'a)|(b'}",
            "g: {type: text, pattern: '[0-9]+'}",
            "h: {type: count, minimum: 1}",
        ],
        expect![[r#"
            6:28 `min` does not apply to a `text`
                fix: remove it, or change the type to a number. For text, use `pattern`
            7:29 `-1` is not a valid `count`
                fix: write a whole number that is not negative, such as `3`
            7:38 `1.5` is not a valid `count`
                fix: write a whole number that is not negative, such as `3`
            8:38 `max` is less than `min`
                fix: swap them, or remove one
            9:7 the example of `d` breaks its rule: at most 5
                fix: give it an `example` that keeps the rule
            10:34 `pattern` does not apply to a `count`
                fix: remove it, or use it on text or a text ID
            11:33 invalid pattern: found closing ')' without matching '('
                fix: write a regular expression in single quotes, without look-around or backreferences
            12:7 the example of `g` breaks its rule: of the form `[0-9]+`
                fix: give it an `example` that keeps the rule
            13:24 unknown key `minimum`
                fix: did you mean `min`?
        "#]],
    );
}

#[test]
fn bad_known_values_and_aliases() {
    check(
        "types:
  A: {id: number, known: [1], pattern: '.'}
  B: {id: text, pattern: '[a-z_.]+', known: [a, a, a_b, a.b, '1', {name: c, aliases: [d]}]}
  C: {values: [{name: a, aliases: [b, nil]}, b]}
  D: {values: [{name: a, aliases: [b]}], open: true, example: b}",
        expect![[r#"
            2:27 only a text ID has `known` values
                fix: write `id: text`, or list an enum's values under `values`
            2:41 `pattern` does not apply to a `A`
                fix: remove it, or use it on text or a text ID
            3:49 the value `a` is given twice, first at 3:46
                fix: merge the two, or remove one
            3:57 `a_b` and `a.b` both become `A_B` in Rust
                fix: write the value as `{name: value, rust: OTHER_NAME}`
            3:63 `1` does not match the pattern `[a-z_.]+`
                fix: correct one of them. A pattern must match the whole value
            3:77 unknown key `aliases`
                fix: use one of `name`, `doc`, `rust`
            4:39 `nil` is read as a missing value
                fix: remove it, and mark the attribute `optional: true`
            4:46 the value `b` is given twice, first at 4:36
                fix: merge the two, or remove one
            5:63 `b` is not a valid `D`
                fix: write the value itself, and not its alias
        "#]],
    );
}

#[test]
fn bad_renamed_attributes() {
    check(
        "events:
  a: {topic: misc, trigger: T., attributes: {size: {type: count, renamed_to: area}}}
  b:
    topic: misc
    trigger: T.
    renamed_to: a
    attributes: {x: {type: count, renamed_to: sise}, y: {type: text, renamed_to: size}}",
        expect![[r#"
            2:78 `size` is renamed, but its event is not
                fix: add `renamed_to` to the event, or use `aliases` for two names in one event
            7:47 unknown attribute `sise`
                fix: did you mean `size`?
            7:82 `y` is a `text`, but `size` is a `count`
                fix: give both the same type
        "#]],
    );
}

#[test]
fn names_that_differ_only_in_punctuation_build_or_point_to_the_rust_key() {
    for values in ["['>', '>=']", "[on, off]", "[Self]"] {
        assert_eq!(compile(&base().replace("[done]", values), None).err(), None);
    }
    check(
        "types:
  A: {values: [+1, -1, Other]}
events:
  ping: {attributes: {client_id: {type: text}, client.id: {type: text}}}",
        expect![[r#"
            2:20 `+1` and `-1` both become `N1` in Rust
                fix: write the value as `{name: value, rust: OtherName}`
            2:24 `Other` becomes `Other` in Rust, which is a reserved name
                fix: write the value as `{name: value, rust: OtherName}`
            4:48 `client_id` and `client.id` both become `client_id` in Rust
                fix: give it another Rust name with `rust: other_name`
        "#]],
    );
}

#[test]
fn a_merge_key_adds_the_keys_that_are_not_written() {
    let yaml = base()
        + "    attributes: &all
      a: &shared {type: count, optional: false, doc: Shared.}
      b: {<<: *shared, optional: true}
      '<<': {type: text}
  pong: {topic: misc, trigger: T., attributes: {<<: [*all], a: {type: bool}}}";
    let catalogue = compile(&yaml, None).unwrap();
    let attributes = catalogue.events[1].attributes.iter();
    let attributes = attributes.map(|it| format!("{} {} {}", it.name, it.ty, it.optional));
    assert!(attributes.eq(["a bool false", "b count true", "<< text false"]));
}
