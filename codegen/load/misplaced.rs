//! Finds entries that are valid, but are in the wrong section or at the wrong depth.
//!
//! An entry's keys show whether it is an event, a type or an attribute. Wherever something else is
//! expected, the entry is reported once and skipped. [`strays`] finds the skipped events and types
//! again, so that they are still checked, and cause no further errors where they are used.

use super::keys::{ATTRIBUTE_KEYS, EVENT_KEYS, FILE_KEYS};
use crate::codegen::mistake::Mistakes;
use crate::codegen::yaml::{Entry, Node, NodeKind};

/// Returns what the entry's keys show it to be, in a map that should hold `expected` entries.
fn identify((name, node): &Entry, expected: &str) -> Option<&'static str> {
    let has_text =
        |node: &Node, key| node.get(key).is_some_and(|it| matches!(it.kind, NodeKind::Scalar(_)));
    // A set may have an attribute that is called `attributes`.
    let has_attributes = node.get("attributes").is_some_and(|it| !has_text(it, "type"));
    let has_values = node.get("values").is_some_and(|it| matches!(it.kind, NodeKind::List(_)));
    // In an attribute or a set, `id` and `values` have other likely meanings.
    let could_be_a_type =
        name.value.starts_with(char::is_uppercase) || !matches!(expected, "attribute" | "set");

    match (has_text(node, "type"), has_text(node, "topic") || has_text(node, "trigger")) {
        (true, false) if !matches!(expected, "type" | "set") => Some("attribute"),
        (true, _) => None,
        (false, is_event) if is_event || has_attributes => Some("event"),
        _ => (could_be_a_type && (has_text(node, "id") || has_values)).then_some("type"),
    }
}

/// Reports `entry` if it is not of the `expected` kind, and returns whether it did.
pub fn report(entry: &Entry, expected: &str, mistakes: &mut Mistakes) -> bool {
    let Some(found) = identify(entry, expected).filter(|found| *found != expected) else {
        return false;
    };
    let home = match found {
        "attribute" => "its event's `attributes:`".to_owned(),
        _ => format!("`{found}s:`"),
    };
    let (name, _) = entry;
    mistakes.add(
        name.span,
        format!("the {found} `{}` is in the wrong section or at the wrong depth", name.value),
        format!("move it under {home}, and indent it one level. Add that line if it is missing"),
    );
    true
}

/// Returns the events or types that belong in `section`, but are beside it or in another section.
pub fn strays<'n>(root: &'n Node, section: &str, what: &str) -> Vec<&'n Entry> {
    let home = root.entries().iter().position(|(name, _)| name.value == section);
    let mut strays = Vec::new();
    for (position, entry @ (name, node)) in root.entries().iter().enumerate() {
        if !FILE_KEYS.contains(&name.value.as_str()) {
            strays.push(entry);
        } else if Some(position) != home {
            strays.extend(node.entries());
        }
    }
    strays.retain(|entry| identify(entry, "set") == Some(what));
    strays
}

/// Reports the keys of an event or attribute that are level with its name. Returns the rest.
pub fn without_unindented_keys<'n>(
    entries: &[&'n Entry],
    what: &str,
    mistakes: &mut Mistakes,
) -> Vec<&'n Entry> {
    let keys = match what {
        "event" => EVENT_KEYS,
        "attribute" => ATTRIBUTE_KEYS,
        _ => &[],
    };
    let is_key =
        |entry: &Entry| keys.contains(&entry.0.value.as_str()) && identify(entry, what).is_none();
    let mut kept = Vec::new();
    for group in entries.chunk_by(|_, next| is_key(next)) {
        let is_empty = matches!(group[0].1.kind, NodeKind::Null);
        // After a complete attribute, `type: text` is more likely an attribute called `type`.
        let Some((key, _)) = group.get(1).filter(|_| is_empty || what == "event") else {
            kept.extend(group);
            continue;
        };
        mistakes.add(
            key.span,
            format!("the key `{}` is at the wrong depth", key.value),
            format!("indent it and the keys after it, so that they are under their {what}'s name"),
        );
        kept.extend((!is_empty).then_some(group[0]));
    }
    kept
}
