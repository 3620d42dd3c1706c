//! YAML tree -> spec. Reports unknown keys, repeated keys and values of the wrong shape, and carries on.

use std::collections::HashSet;

use super::mistake::{Mistakes, Span};
use super::spec::{Attribute, EnumValue, Event, Example, Set, Spec, Text, Topic, Type};
use super::yaml::{Content, Node};

// The keys of each kind of entry. A test holds docs/events.schema.json to them.
pub const FILE_KEYS: &[&str] = &["common", "types", "topics", "sets", "events"];
pub const TYPE_KEYS: &[&str] = &["id", "values", "open", "example", "doc"];
pub const VALUE_KEYS: &[&str] = &["name", "rust"];
pub const EVENT_KEYS: &[&str] =
    &["topic", "trigger", "attributes", "include", "note", "known_from", "rust", "template"];
pub const COMMON_KEYS: &[&str] = &["type", "doc", "columns", "optional", "example"];
pub const ATTRIBUTE_KEYS: &[&str] = &[
    "type",
    "doc",
    "optional",
    "sensitive",
    "aliases",
    "equals",
    "example",
    "at_least",
    "among",
    "not_before",
    "known_from",
    "rust",
];

pub fn load(root: &Node, mistakes: &mut Mistakes) -> Spec {
    let mut file = Record::new(root, FILE_KEYS, mistakes);
    Spec {
        common: file
            .section("common", "attribute", |name, node, mistakes| attribute(name, node, COMMON_KEYS, mistakes)),
        types: file.section("types", "type", named_type),
        topics: file.section("topics", "topic", |name, node, mistakes| Topic { name, doc: text(node, mistakes) }),
        sets: file.section("sets", "set", |name, node, mistakes| Set { name, attributes: attributes(node, mistakes) }),
        events: file.section("events", "event", event),
        retyped: false,
    }
}

fn named_type(name: Text, node: &Node, mistakes: &mut Mistakes) -> Type {
    let mut record = Record::new(node, TYPE_KEYS, mistakes);
    Type {
        name,
        doc: record.text("doc"),
        id: record.text("id"),
        values: record.read("values", |node, mistakes| list(node, enum_value, mistakes)),
        open: record.flag("open").unwrap_or(false),
        example: record.text("example"),
    }
}

fn enum_value(node: &Node, mistakes: &mut Mistakes) -> EnumValue {
    if !matches!(node.content, Content::Map(_)) {
        return EnumValue { name: text(node, mistakes), rust: None };
    }
    let mut record = Record::new(node, VALUE_KEYS, mistakes);
    let name = record.text("name").unwrap_or(Text { value: String::new(), span: node.span });
    EnumValue { name, rust: record.text("rust") }
}

fn event(name: Text, node: &Node, mistakes: &mut Mistakes) -> Event {
    let mut record = Record::new(node, EVENT_KEYS, mistakes);
    Event {
        is_template: record.flag("template").unwrap_or(true) && name.value.contains("#{"),
        name,
        rust: record.text("rust"),
        topic: record.text("topic"),
        trigger: record.text("trigger"),
        note: record.text("note"),
        known_from: record.text("known_from"),
        include: record.texts("include"),
        attributes: record.read("attributes", attributes).unwrap_or_default(),
    }
}

fn attributes(node: &Node, mistakes: &mut Mistakes) -> Vec<Attribute> {
    named(node, "attribute", |name, node, mistakes| attribute(name, node, ATTRIBUTE_KEYS, mistakes), mistakes)
}

fn attribute(name: Text, node: &Node, keys: &[&str], mistakes: &mut Mistakes) -> Attribute {
    let mut record = Record::new(node, keys, mistakes);
    Attribute {
        name,
        rust: record.text("rust"),
        ty: record.text("type"),
        doc: record.text("doc"),
        known_from: record.text("known_from"),
        optional: record.flag("optional").unwrap_or(false),
        sensitive: record.text("sensitive"),
        aliases: record.texts("aliases"),
        columns: record.texts("columns"),
        equals: record.text("equals"),
        example: record.read("example", |node, mistakes| match node.content {
            Content::List(_) => Example::List(node.span, list(node, text, mistakes)),
            _ => Example::One(text(node, mistakes)),
        }),
        at_least: record.texts("at_least"),
        among: record.text("among"),
        not_before: record.text("not_before"),
    }
}

/// A map whose keys are fixed.
struct Record<'a> {
    entries: Vec<(&'a Text, &'a Node)>,
    mistakes: &'a mut Mistakes,
}

impl<'a> Record<'a> {
    fn new(node: &'a Node, keys: &[&str], mistakes: &'a mut Mistakes) -> Self {
        let mut entries = entries(node, "key", mistakes);
        entries.retain(|(key, value)| {
            let is_known = keys.contains(&key.value.as_str());
            if !is_known {
                let otherwise = match value.content {
                    _ if key.value == "<<" => "merge keys are not applied; share attributes through `sets`".to_owned(),
                    Content::Null => "inside `{...}` a comma ends the text before it, so quote that text".to_owned(),
                    _ => format!("use one of `{}`", keys.join("`, `")),
                };
                mistakes.add_unknown(key.span, ("key", &key.value), keys.iter().copied(), &otherwise);
            }
            is_known
        });
        Self { entries, mistakes }
    }

    fn read<T>(&mut self, key: &str, read: impl FnOnce(&Node, &mut Mistakes) -> T) -> Option<T> {
        let (_, node) = self.entries.iter().find(|(name, _)| name.value == key)?;
        Some(read(node, self.mistakes))
    }

    fn section<T>(&mut self, key: &str, what: &str, read: impl Fn(Text, &Node, &mut Mistakes) -> T) -> Vec<T> {
        self.read(key, |node, mistakes| named(node, what, read, mistakes)).unwrap_or_default()
    }

    fn text(&mut self, key: &str) -> Option<Text> {
        self.read(key, text)
    }

    fn texts(&mut self, key: &str) -> Vec<Text> {
        self.read(key, |node, mistakes| list(node, text, mistakes)).unwrap_or_default()
    }

    fn flag(&mut self, key: &str) -> Option<bool> {
        let flag = self.text(key)?;
        let parsed = flag.value.to_ascii_lowercase().parse().ok();
        if parsed.is_none() {
            self.mistakes.add(flag.span, format!("`{key}` cannot be `{}`", flag.value), "write `true` or `false`");
        }
        parsed
    }
}

/// A map whose keys are names of the editor's choosing.
fn named<T>(
    node: &Node,
    what: &str,
    read: impl Fn(Text, &Node, &mut Mistakes) -> T,
    mistakes: &mut Mistakes,
) -> Vec<T> {
    entries(node, what, mistakes).into_iter().map(|(name, node)| read(name.clone(), node, mistakes)).collect()
}

fn entries<'a>(node: &'a Node, what: &str, mistakes: &mut Mistakes) -> Vec<(&'a Text, &'a Node)> {
    let entries = match &node.content {
        Content::Map(entries) => entries.as_slice(),
        Content::Null => &[],
        Content::Scalar(_) | Content::List(_) => {
            mistakes.add(node.span, "expected `key: value` pairs here", "write them as `{key: value}`, or one a line");
            &[]
        }
    };
    let mut seen = HashSet::new();
    let mut distinct = Vec::new();
    for (key, value) in entries {
        if seen.insert(&key.value) {
            distinct.push((key, value));
        } else {
            given_twice(key.span, what, &key.value, mistakes);
        }
    }
    distinct
}

pub(super) fn given_twice(span: Span, what: &str, name: &str, mistakes: &mut Mistakes) {
    mistakes.add(span, format!("the {what} `{name}` is given twice"), "merge the two, or remove one");
}

fn list<T>(node: &Node, read: impl Fn(&Node, &mut Mistakes) -> T, mistakes: &mut Mistakes) -> Vec<T> {
    match &node.content {
        Content::List(items) => items.iter().map(|item| read(item, mistakes)).collect(),
        _ => {
            mistakes.add(node.span, "expected a list here", "write it as `[first, second]`");
            Vec::new()
        }
    }
}

fn text(node: &Node, mistakes: &mut Mistakes) -> Text {
    let value = match &node.content {
        Content::Scalar(value) => value.clone(),
        Content::Null => String::new(),
        Content::List(_) | Content::Map(_) => {
            mistakes.add(node.span, "expected text here", "quote text that starts with `[` or `{`, or that holds `: `");
            "…".to_owned()
        }
    };
    Text { value, span: node.span }
}
