//! Reads maps, lists and text, and reports a node of the wrong shape.

use std::borrow::Cow;
use std::collections::HashMap;

use super::{misplaced, unknown_keys};
use crate::codegen::mistake::Mistakes;
use crate::codegen::yaml::{Node, NodeKind, Text};

/// A map whose keys are fixed.
pub struct KeyedMap<'a> {
    entries: Vec<(&'a str, Cow<'a, Node>)>,
    mistakes: &'a mut Mistakes,
}

impl<'a> KeyedMap<'a> {
    pub fn new(node: &'a Node, keys: &[&'static str], mistakes: &'a mut Mistakes) -> Self {
        let (mut known, mut corrected) = (Vec::new(), Vec::new());
        for (key, value) in entries(node, "key", mistakes) {
            if keys.contains(&key.value.as_str()) {
                known.push((key.value.as_str(), Cow::Borrowed(value)));
            } else if !misplaced::report_key(key, value, keys, mistakes)
                && let Some((key, value)) = unknown_keys::report(key, value, keys, mistakes)
            {
                corrected.push((key, Cow::Owned(value)));
            }
        }
        // Lookups take the first match, so a correction never hides a key that was written.
        known.append(&mut corrected);
        Self { entries: known, mistakes }
    }

    pub fn read<T>(
        &mut self,
        key: &str,
        read: impl FnOnce(&Node, &mut Mistakes) -> T,
    ) -> Option<T> {
        let (_, node) = self.entries.iter().find(|(name, _)| *name == key)?;
        Some(read(node, self.mistakes))
    }

    pub fn section<T>(
        &mut self,
        key: &str,
        what: &str,
        read: impl Fn(Text, &Node, &mut Mistakes) -> T,
    ) -> Vec<T> {
        self.read(key, |node, mistakes| named(node, what, read, mistakes)).unwrap_or_default()
    }

    pub fn has(&self, key: &str) -> bool {
        self.entries.iter().any(|(name, _)| *name == key)
    }

    pub fn text(&mut self, key: &str) -> Option<Text> {
        self.read(key, text)
    }

    pub fn texts(&mut self, key: &str) -> Vec<Text> {
        self.read(key, |node, mistakes| list(node, text, mistakes)).unwrap_or_default()
    }

    pub fn flag(&mut self, key: &str) -> Option<bool> {
        let flag = self.text(key)?;
        let parsed = flag.value.to_ascii_lowercase().parse().ok();
        if parsed.is_none() {
            self.mistakes.add(
                flag.span,
                format!("`{key}` cannot be `{}`", flag.value),
                "write `true` or `false`",
            );
        }
        parsed
    }
}

/// Reads a map whose keys are names that the editor chose, such as the `events` section.
pub fn named<T>(
    node: &Node,
    what: &str,
    read: impl Fn(Text, &Node, &mut Mistakes) -> T,
    mistakes: &mut Mistakes,
) -> Vec<T> {
    if misplaced::report_list(node, what, mistakes) {
        return Vec::new();
    }
    let mut entries = entries(node, what, mistakes);
    misplaced::remove_entries(&mut entries, what, mistakes);
    entries.into_iter().map(|(name, node)| read(name.clone(), node, mistakes)).collect()
}

fn entries<'a>(node: &'a Node, what: &str, mistakes: &mut Mistakes) -> Vec<(&'a Text, &'a Node)> {
    let entries = match &node.kind {
        NodeKind::Map(entries) => entries.as_slice(),
        NodeKind::Null => &[],
        NodeKind::Scalar(_) | NodeKind::List(_) => {
            mistakes.add(
                node.span,
                "expected `key: value` pairs here",
                "write them as `{key: value}`, or one per line",
            );
            &[]
        }
    };
    let mut seen = HashMap::new();
    let mut distinct = Vec::new();
    for (key, value) in entries {
        match seen.get(&key.value) {
            Some(earlier) => mistakes.add_given_twice((*earlier, key.span), what, &key.value),
            None => {
                seen.insert(&key.value, key.span);
                distinct.push((key, value));
            }
        }
    }
    distinct
}

pub fn list<T>(
    node: &Node,
    read: impl Fn(&Node, &mut Mistakes) -> T,
    mistakes: &mut Mistakes,
) -> Vec<T> {
    match &node.kind {
        NodeKind::List(items) => items.iter().map(|item| read(item, mistakes)).collect(),
        _ => {
            mistakes.add(node.span, "expected a list here", "write it as `[first, second]`");
            Vec::new()
        }
    }
}

pub fn text(node: &Node, mistakes: &mut Mistakes) -> Text {
    let value = match &node.kind {
        NodeKind::Scalar(value) => value.clone(),
        NodeKind::Null => String::new(),
        NodeKind::List(_) | NodeKind::Map(_) => {
            mistakes.add(
                node.span,
                "expected text here",
                "quote text that starts with `[` or `{`, or that contains `: `",
            );
            "…".to_owned()
        }
    };
    Text { value, span: node.span }
}
