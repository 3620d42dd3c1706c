//! Entries that are right in themselves but stand at the wrong depth, or in a list.
//!
//! Each is told by its keys, reported with the move that was meant, and left out, so that it causes
//! no more mistakes.

use super::keys::{ATTRIBUTE_KEYS, EVENT_KEYS, FILE_KEYS};
use crate::codegen::mistake::Mistakes;
use crate::codegen::spelling;
use crate::codegen::yaml::{Content, Node, Text};

fn child<'n>(node: &'n Node, wanted: &str) -> Option<&'n Node> {
    let Content::Map(entries) = &node.content else { return None };
    entries.iter().find(|(key, _)| key.value == wanted).map(|(_, value)| value)
}

fn has_text(node: &Node, key: &str) -> bool {
    child(node, key).is_some_and(|value| matches!(value.content, Content::Scalar(_)))
}

fn is_event(node: &Node) -> bool {
    !has_text(node, "type")
        && (has_text(node, "topic")
            || has_text(node, "trigger")
            || child(node, "attributes").is_some())
}

fn is_attribute(node: &Node) -> bool {
    has_text(node, "type") && !has_text(node, "topic") && !has_text(node, "trigger")
}

/// For a key that `parent` may not have. Returns whether it was reported.
pub fn report_key(
    key: &Text,
    value: &Node,
    keys: &[&str],
    parent: &Node,
    mistakes: &mut Mistakes,
) -> bool {
    let name = &key.value;
    let is_slip = || spelling::nearest(name, keys.iter().copied()).is_some();
    let (what, fix) = match keys {
        FILE_KEYS if is_event(value) && child(parent, "events").is_some() => {
            ("event", "indent it, so that it stands under `events:`")
        }
        FILE_KEYS if is_event(value) => {
            ("event", "add the line `events:` above it, and indent the event under that")
        }
        FILE_KEYS | EVENT_KEYS if is_attribute(value) && !is_slip() => {
            ("attribute", "indent it, so that it stands under its event's `attributes:`")
        }
        EVENT_KEYS | ATTRIBUTE_KEYS if is_event(value) && !is_slip() => {
            ("event", "move it left, so that it lines up with the other events")
        }
        ATTRIBUTE_KEYS if is_attribute(value) => {
            ("attribute", "move it left, so that it lines up with the other attributes")
        }
        _ => return false,
    };
    mistakes.add(key.span, format!("the {what} `{name}` is at the wrong depth"), fix);
    true
}

/// Takes out of a map of events or attributes what belongs to another level.
pub fn remove_entries(entries: &mut Vec<(&Text, &Node)>, what: &str, mistakes: &mut Mistakes) {
    let keys = if what == "event" { EVENT_KEYS } else { ATTRIBUTE_KEYS };
    let is_own_key = |(name, value): &(&Text, &Node)| {
        keys.contains(&name.value.as_str()) && !is_event(value) && !is_attribute(value)
    };
    let mut kept: Vec<(&Text, &Node)> = Vec::new();
    // Whether the last entry was empty, and so is the one whose keys are not indented.
    let mut is_unindented = false;
    for entry @ (name, value) in entries.drain(..) {
        let follows_empty =
            kept.last().is_some_and(|(_, last)| matches!(last.content, Content::Null));
        let (misplaced, fix) = match what {
            "event" | "attribute" if is_own_key(&entry) && is_unindented => continue,
            "event" | "attribute" if is_own_key(&entry) && (follows_empty || what == "event") => {
                is_unindented = follows_empty && kept.pop().is_some();
                (
                    "key",
                    format!(
                        "indent it and the keys after it, so that they stand under their {what}'s name"
                    ),
                )
            }
            "event" if is_attribute(value) => (
                "attribute",
                "indent it, so that it stands under its event's `attributes:`".to_owned(),
            ),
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

/// For `- name: x` or `- x:` where a map is wanted. Returns whether `node` is such a list.
pub fn report_list(node: &Node, what: &str, mistakes: &mut Mistakes) -> bool {
    let Content::List(items) = &node.content else { return false };
    let Some(first @ Node { content: Content::Map(entries), .. }) = items.first() else {
        return false;
    };
    let Some((key, _)) = entries.first() else { return false };
    let fix = match child(first, "name") {
        Some(Node { content: Content::Scalar(name), .. }) => {
            format!(
                "write `{name}:` in place of `- name: {name}`, with its other keys indented under it"
            )
        }
        _ => format!("remove the `- ` before `{}`", key.value),
    };
    mistakes.add(
        key.span,
        format!("each {what} is a key of its own, and not an item of a list"),
        fix,
    );
    true
}
