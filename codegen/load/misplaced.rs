//! Finds entries that are valid, but are in the wrong section, at the wrong depth, or in a list.
//!
//! An entry's keys show whether it is an event, a type or an attribute. A misplaced one is reported
//! once, with where to move it. It is then moved or dropped, so that it causes no further errors.

use super::keys::{ATTRIBUTE_KEYS, EVENT_KEYS, FILE_KEYS};
use crate::codegen::mistake::Mistakes;
use crate::codegen::spelling;
use crate::codegen::yaml::{Node, NodeKind, Text};

fn child<'n>(node: &'n Node, wanted: &str) -> Option<&'n Node> {
    let NodeKind::Map(entries) = &node.kind else { return None };
    entries.iter().find(|(key, _)| key.value == wanted).map(|(_, value)| value)
}

fn has_text(node: &Node, key: &str) -> bool {
    child(node, key).is_some_and(|value| matches!(value.kind, NodeKind::Scalar(_)))
}

fn is_event(node: &Node) -> bool {
    !has_text(node, "type")
        && (has_text(node, "topic")
            || has_text(node, "trigger")
            || child(node, "attributes").is_some())
}

fn is_type(node: &Node) -> bool {
    let has_values = child(node, "values").is_some_and(|it| matches!(it.kind, NodeKind::List(_)));
    (has_text(node, "id") || has_values) && !is_event(node) && !is_attribute(node)
}

/// Where attributes or sets are expected, `{id: text}` and `{values: [...]}` have other likely
/// meanings, so only a capitalized name marks a type.
fn is_capitalized_type(name: &Text, node: &Node) -> bool {
    name.value.starts_with(char::is_uppercase) && is_type(node)
}

/// Reports each event or type that is outside its section, and moves it there. A section that is
/// given twice is reported and merged.
///
/// Moving the entry, instead of dropping it, avoids further errors wherever it is used.
pub fn move_to_sections(root: &mut Node, mistakes: &mut Mistakes) {
    let has_events = child(root, "events").is_some();
    let NodeKind::Map(sections) = &mut root.kind else { return };
    let mut strays = Vec::new();
    for (name, mut node) in std::mem::take(sections) {
        if !FILE_KEYS.contains(&name.value.as_str()) {
            let Some(home) = home_section(&node) else {
                sections.push((name, node));
                continue;
            };
            let (what, fix) = match home {
                "types" => ("type", "move it into the `types` section"),
                _ if has_events => ("event", "indent it, so that it is under `events:`"),
                _ => ("event", "add the line `events:` above it, and indent the event under that"),
            };
            mistakes.add(
                name.span,
                format!("the {what} `{}` is at the wrong depth", name.value),
                fix,
            );
            strays.push((home, name, node));
            continue;
        }
        if let NodeKind::Map(entries) = &mut node.kind {
            strays.extend(remove_strays(&name.value, entries, mistakes));
        }
        match sections.iter_mut().find(|(earlier, _)| earlier.value == name.value) {
            Some((earlier, section)) => {
                mistakes.add_given_twice((earlier.span, name.span), "section", &name.value);
                if let NodeKind::Map(entries) = node.kind {
                    append(section, entries);
                }
            }
            None => sections.push((name, node)),
        }
    }

    for (home, name, node) in strays {
        let span = name.span;
        match sections.iter_mut().find(|(section, _)| section.value == home) {
            Some((_, section)) => append(section, vec![(name, node)]),
            None => {
                let section = Node { span, kind: NodeKind::Map(vec![(name, node)]) };
                sections.push((Text { value: home.to_owned(), span }, section));
            }
        }
    }
}

/// Returns the section that an entry belongs in, if its keys show it to be an event or a type.
fn home_section(node: &Node) -> Option<&'static str> {
    // A set may have an attribute that is called `attributes`.
    let could_be_a_set = child(node, "attributes").is_some_and(is_attribute);
    if is_event(node) && !could_be_a_set {
        Some("events")
    } else {
        is_type(node).then_some("types")
    }
}

/// Reports and returns the entries of `section` that belong in another one.
fn remove_strays(
    section: &str,
    entries: &mut Vec<(Text, Node)>,
    mistakes: &mut Mistakes,
) -> Vec<(&'static str, Text, Node)> {
    let mut strays = Vec::new();
    for (name, node) in std::mem::take(entries) {
        let could_be_a_set =
            section == "sets" && is_type(&node) && !is_capitalized_type(&name, &node);
        let Some(home) = home_section(&node).filter(|home| *home != section && !could_be_a_set)
        else {
            entries.push((name, node));
            continue;
        };
        let what = home.trim_end_matches('s');
        mistakes.add(
            name.span,
            format!("the {what} `{}` is in the `{section}` section", name.value),
            format!("move it below the line `{home}:`"),
        );
        strays.push((home, name, node));
    }
    strays
}

fn append(section: &mut Node, mut more: Vec<(Text, Node)>) {
    match &mut section.kind {
        NodeKind::Map(entries) => entries.append(&mut more),
        NodeKind::Null => section.kind = NodeKind::Map(more),
        // The section's own shape is wrong, which is reported when it is read.
        NodeKind::Scalar(_) | NodeKind::List(_) => {}
    }
}

fn is_attribute(node: &Node) -> bool {
    has_text(node, "type") && !has_text(node, "topic") && !has_text(node, "trigger")
}

/// Reports an unknown key if it is really an entry at the wrong depth, and returns whether it was.
pub fn report_key(key: &Text, value: &Node, keys: &[&str], mistakes: &mut Mistakes) -> bool {
    let name = &key.value;
    let is_typo = || spelling::nearest(name, keys.iter().copied()).is_some();
    // As patterns of a `match`, these lists would add ten seconds to compiling the build script.
    let [in_file, in_event, in_attribute] =
        [FILE_KEYS, EVENT_KEYS, ATTRIBUTE_KEYS].map(|known| known == keys);
    let (what, fix) = if (in_event || in_attribute) && is_capitalized_type(key, value) {
        ("type", "move it into the `types` section")
    } else if (in_file || in_event) && is_attribute(value) && !is_typo() {
        ("attribute", "indent it, so that it is under its event's `attributes:`")
    } else if (in_event || in_attribute) && is_event(value) && !is_typo() {
        ("event", "move it left, so that it lines up with the other events")
    } else if in_attribute && is_attribute(value) {
        ("attribute", "move it left, so that it lines up with the other attributes")
    } else {
        return false;
    };
    mistakes.add(key.span, format!("the {what} `{name}` is at the wrong depth"), fix);
    true
}

/// Reports and removes the entries that belong at another depth. `what` is the kind of entry that
/// the map should hold.
pub fn remove_entries(entries: &mut Vec<(&Text, &Node)>, what: &str, mistakes: &mut Mistakes) {
    let keys = if what == "event" { EVENT_KEYS } else { ATTRIBUTE_KEYS };
    let is_own_key = |(name, value): &(&Text, &Node)| {
        keys.contains(&name.value.as_str()) && !is_event(value) && !is_attribute(value)
    };
    let mut kept: Vec<(&Text, &Node)> = Vec::new();
    // Whether these keys belong to the empty entry before them, and the first was already reported.
    let mut is_unindented = false;
    for entry @ (name, value) in entries.drain(..) {
        let follows_empty =
            kept.last().is_some_and(|(_, last)| matches!(last.kind, NodeKind::Null));
        let (misplaced, fix) = match what {
            "event" | "attribute" if is_own_key(&entry) && is_unindented => continue,
            "event" | "attribute" if is_own_key(&entry) && (follows_empty || what == "event") => {
                is_unindented = follows_empty && kept.pop().is_some();
                (
                    "key",
                    format!(
                        "indent it and the keys after it, so that they are under their {what}'s name"
                    ),
                )
            }
            "event" if is_attribute(value) => {
                ("attribute", "indent it, so that it is under its event's `attributes:`".to_owned())
            }
            "attribute" if is_capitalized_type(name, value) => {
                ("type", "move it into the `types` section".to_owned())
            }
            "attribute" if is_event(value) => {
                ("event", "move it left, so that it lines up with the other events".to_owned())
            }
            _ => {
                is_unindented = false;
                kept.push(entry);
                continue;
            }
        };
        mistakes.add(
            name.span,
            format!("the {misplaced} `{}` is at the wrong depth", name.value),
            fix,
        );
    }
    *entries = kept;
}

/// Reports `- name: x` or `- x:` where a map is expected, and returns whether `node` is such a
/// list.
pub fn report_list(node: &Node, what: &str, mistakes: &mut Mistakes) -> bool {
    let NodeKind::List(items) = &node.kind else { return false };
    let Some(first @ Node { kind: NodeKind::Map(entries), .. }) = items.first() else {
        return false;
    };
    let Some((key, _)) = entries.first() else { return false };
    let fix = match child(first, "name") {
        Some(Node { kind: NodeKind::Scalar(name), .. }) => {
            format!(
                "write `{name}:` in place of `- name: {name}`, with its other keys indented under it"
            )
        }
        _ => format!("remove the `- ` before `{}`", key.value),
    };
    mistakes.add(key.span, format!("each {what} must be a key, not a list item"), fix);
    true
}
