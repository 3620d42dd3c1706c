//! Reads maps, lists and text, and reports a node of the wrong shape.

use super::{misplaced, unknown_keys};
use crate::codegen::mistake::{Mistakes, Text, UniqueNames};
use crate::codegen::yaml::{Entry, Node, NodeKind};

/// A map whose keys are fixed.
pub struct KeyedMap<'a> {
    node: &'a Node,
    keys: &'a [&'a str],
    mistakes: &'a mut Mistakes,
}

impl<'a> KeyedMap<'a> {
    pub fn new(node: &'a Node, keys: &'a [&'a str], mistakes: &'a mut Mistakes) -> Self {
        for entry @ (key, _) in entries(node, "key", mistakes) {
            if !keys.contains(&key.value.as_str()) && !misplaced::report(entry, "key", mistakes) {
                unknown_keys::report(entry, keys, mistakes);
            }
        }
        Self { node, keys, mistakes }
    }

    pub fn read<T>(
        &mut self,
        key: &str,
        read: impl FnOnce(&Node, &mut Mistakes) -> T,
    ) -> Option<T> {
        let node = self.node.get(key).filter(|_| self.keys.contains(&key))?;
        Some(read(node, self.mistakes))
    }

    /// Reads a section of the file, together with its entries that are elsewhere by mistake.
    pub fn section<T>(
        &mut self,
        key: &str,
        what: &str,
        read: impl Fn(Text, &Node, &mut Mistakes) -> T,
    ) -> Vec<T> {
        let section = self.read(key, |node, mistakes| named(node, what, &read, mistakes));
        let strays = misplaced::strays(self.node, key, what).into_iter();
        let strays = strays.map(|(name, node)| read(name.clone(), node, self.mistakes));
        section.into_iter().flatten().chain(strays).collect()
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
    let entries = entries(node, what, mistakes);
    let mut entries = misplaced::without_unindented_keys(&entries, what, mistakes);
    entries.retain(|entry| !misplaced::report(entry, what, mistakes));
    entries.into_iter().map(|(name, node)| read(name.clone(), node, mistakes)).collect()
}

/// Returns the first entry with each key.
fn entries<'a>(node: &'a Node, what: &'a str, mistakes: &mut Mistakes) -> Vec<&'a Entry> {
    match node.kind {
        NodeKind::Map(_) | NodeKind::Null => {}
        NodeKind::List(_) => mistakes.add(
            node.span,
            "expected `key: value` pairs here, not a list",
            "remove each `- `, and write `x:` in place of `- name: x`, with its keys indented under it",
        ),
        NodeKind::Scalar(_) => mistakes.add(
            node.span,
            "expected `key: value` pairs here",
            "write them as `{key: value}`, or one per line",
        ),
    }
    let mut keys = UniqueNames::new(what);
    node.entries().iter().filter(|(key, _)| keys.insert(&key.value, key.span, mistakes)).collect()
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
