//! Converts the YAML tree to a [`Spec`].
//!
//! Unknown keys, duplicate keys and values of the wrong shape are reported, and loading continues.

mod keyed_map;
pub mod keys;
mod misplaced;
mod unknown_keys;

use std::borrow::Cow;

use self::keyed_map::{KeyedMap, list, named, text};
use self::keys::{
    ATTRIBUTE_KEYS, COMMON_KEYS, EVENT_KEYS, FILE_KEYS, KNOWN_KEYS, NAMES_KEYS, REFERENCE_KEYS,
    TYPE_KEYS, VALUE_KEYS,
};
pub use self::unknown_keys::DEFINE_AN_ENUM;
use crate::codegen::mistake::{File, Mistakes};
use crate::codegen::spec::{
    Attribute, Event, Example, Lint, ListedValue, NameSource, Origin, Reference, RustName, Set,
    Spec, Text, Topic, Type,
};
use crate::codegen::template;
use crate::codegen::yaml::{Node, NodeKind};

pub fn load(root: &Node, mistakes: &mut Mistakes) -> Spec {
    let mut file = KeyedMap::new(root, FILE_KEYS, mistakes);
    Spec {
        common: file.section("common", "attribute", |name, node, mistakes| {
            attribute(name, node, COMMON_KEYS, mistakes)
        }),
        types: file.section("types", "type", named_type),
        secret_words: file.texts("secret_words"),
        topics: file.section("topics", "topic", |name, node, mistakes| Topic {
            name,
            rust: RustName::default(),
            doc: text(node, mistakes),
        }),
        sets: file.section("sets", "set", |name, node, mistakes| Set {
            name,
            attributes: attributes(node, mistakes),
        }),
        listed_by_google: file.texts("listed_by_google"),
        events: file.section("events", "event", event),
    }
}

fn named_type(name: Text, node: &Node, mistakes: &mut Mistakes) -> Type {
    let mut map = KeyedMap::new(node, TYPE_KEYS, mistakes);
    let values = |keys| {
        move |node: &Node, mistakes: &mut Mistakes| {
            list(node, |node, mistakes| listed_value(node, keys, mistakes), mistakes)
        }
    };
    Type {
        name,
        rust: RustName::default(),
        doc: map.text("doc"),
        id: map.text("id"),
        values: map.read("values", values(VALUE_KEYS)),
        known: map.read("known", values(KNOWN_KEYS)).unwrap_or_default(),
        pattern: map.text("pattern"),
        called: map.text("called"),
        open: map.flag("open").unwrap_or(false),
        example: map.text("example"),
        names: map.read("names", name_source),
        allow: allowed_lints(&mut map, &[Lint::Backticks, Lint::Spaces]),
    }
}

fn name_source(node: &Node, mistakes: &mut Mistakes) -> NameSource {
    let mut map = KeyedMap::new(node, NAMES_KEYS, mistakes);
    NameSource {
        explore: map.text("explore"),
        id: map.text("id"),
        fields: map.texts("fields"),
        sensitive: map.text("sensitive"),
    }
}

fn listed_value(node: &Node, keys: &[&'static str], mistakes: &mut Mistakes) -> ListedValue {
    let plain =
        |name| ListedValue { name, rust: RustName::default(), doc: None, aliases: Vec::new() };
    match node.kind {
        // As text, it gets the same error as a quoted `null`.
        NodeKind::Null => return plain(Text { value: "null".to_owned(), span: node.span }),
        NodeKind::Scalar(_) | NodeKind::List(_) => return plain(text(node, mistakes)),
        NodeKind::Map(_) => {}
    }
    let mut map = KeyedMap::new(node, keys, mistakes);
    let name = map.text("name").unwrap_or(Text { value: String::new(), span: node.span });
    let (doc, aliases) = (map.text("doc"), map.texts("aliases"));
    ListedValue { name, rust: rust_name(&mut map), doc, aliases }
}

fn event(name: Text, node: &Node, mistakes: &mut Mistakes) -> Event {
    let mut map = KeyedMap::new(node, EVENT_KEYS, mistakes);
    Event {
        is_template: map.flag("template").unwrap_or(true) && name.value.contains("#{"),
        name,
        rust: rust_name(&mut map),
        topic: map.text("topic"),
        trigger: map.text("trigger"),
        says: map.text("says"),
        note: map.text("note"),
        known_from: map.text("known_from"),
        renamed_to: map.text("renamed_to"),
        include: map.texts("include"),
        attributes: map.read("attributes", attributes).unwrap_or_default(),
        refers: map
            .read("refers", |node, mistakes| list(node, reference, mistakes))
            .unwrap_or_default(),
        allow: allowed_lints(&mut map, &[Lint::Backticks, Lint::Spaces, Lint::Wording]),
        is_shared: false,
    }
}

/// Reads the `allow` list, which may name any of `applicable`.
fn allowed_lints(map: &mut KeyedMap<'_>, applicable: &[Lint]) -> Vec<Lint> {
    let names: Vec<&str> = applicable.iter().map(|lint| lint.name()).collect();
    let lint = |node: &Node, mistakes: &mut Mistakes| {
        let written = text(node, mistakes);
        let otherwise = format!("this entry can allow `{}`", names.join("`, `"));
        Some(applicable[mistakes.find("check", &written, names.iter().copied(), &otherwise)?])
    };
    let listed = map.read("allow", |node, mistakes| list(node, lint, mistakes));
    let mut allowed: Vec<Lint> = listed.into_iter().flatten().flatten().collect();
    if map.flag("template") == Some(false) {
        allowed.push(Lint::Braces);
    }
    allowed
}

fn rust_name(map: &mut KeyedMap<'_>) -> RustName {
    RustName { chosen: map.text("rust"), suffix: String::new() }
}

fn reference(node: &Node, mistakes: &mut Mistakes) -> Reference {
    let mut map = KeyedMap::new(node, REFERENCE_KEYS, mistakes);
    let (attribute, to, when) = (map.text("attribute"), map.text("to"), map.text("when"));
    Reference {
        span: attribute.as_ref().or(to.as_ref()).map_or(node.span, |text| text.span),
        attribute,
        to,
        when,
        is: map.texts("is"),
    }
}

fn attributes(node: &Node, mistakes: &mut Mistakes) -> Vec<Attribute> {
    named(
        node,
        "attribute",
        |name, node, mistakes| attribute(name, node, ATTRIBUTE_KEYS, mistakes),
        mistakes,
    )
}

fn attribute(name: Text, node: &Node, keys: &[&'static str], mistakes: &mut Mistakes) -> Attribute {
    let node = &*with_braces(&name, node, mistakes);
    let mut map = KeyedMap::new(node, keys, mistakes);
    Attribute {
        // An attribute with a `rust:` name is meant to be a field.
        is_template: map.flag("template").unwrap_or(node.get("rust").is_none())
            && template::fixed_text(&name.value).is_some(),
        origin: if name.span.file == File::Extra { Origin::Extra } else { Origin::Shipped },
        name,
        rust: rust_name(&mut map),
        ty: map.read("type", type_name),
        doc: map.text("doc"),
        known_from: map.text("known_from"),
        optional: map.flag("optional").unwrap_or(false),
        sensitive: map.text("sensitive"),
        name_of: map.text("name_of"),
        aliases: map.texts("aliases"),
        columns: map.texts("columns"),
        mark: map.text("mark"),
        renamed_to: map.text("renamed_to"),
        equals: map.text("equals"),
        min: map.text("min"),
        max: map.text("max"),
        pattern: map.text("pattern"),
        example: map.read("example", |node, mistakes| match node.kind {
            NodeKind::List(_) => Example::List(node.span, list(node, text, mistakes)),
            _ => Example::One(text(node, mistakes)),
        }),
        at_least: map.texts("at_least"),
        among: map.read("among", among).flatten(),
        not_before: map.text("not_before"),
        allow: allowed_lints(&mut map, &[Lint::Backticks, Lint::Spaces, Lint::PlainId]),
    }
}

/// Reports `name: count`, and returns the `{type: count}` that was meant.
fn with_braces<'n>(name: &Text, node: &'n Node, mistakes: &mut Mistakes) -> Cow<'n, Node> {
    let (NodeKind::Scalar(written), span) = (&node.kind, node.span) else {
        return Cow::Borrowed(node);
    };
    // Without a space, `type:count` is one scalar too.
    let ty = written.strip_prefix("type:").unwrap_or(written);
    let fix = format!("write `{}: {{type: {ty}}}`", name.value);
    mistakes.add(span, "the type must be written as `{type: ...}`", fix);
    let key = Text { value: "type".to_owned(), span };
    let value = Node { span, kind: NodeKind::Scalar(ty.to_owned()) };
    Cow::Owned(Node { span, kind: NodeKind::Map(vec![(key, value)]) })
}

/// `among` names another attribute, but is easily mistaken for a list of allowed values.
fn among(node: &Node, mistakes: &mut Mistakes) -> Option<Text> {
    if matches!(node.kind, NodeKind::List(_)) {
        let fix = format!("to limit the values, {DEFINE_AN_ENUM}");
        mistakes.add(node.span, "`among` takes the name of one attribute, not a list", fix);
        return None;
    }
    Some(text(node, mistakes))
}

/// YAML reads `[UserId]` as a list. Turning it back into text lets `check` suggest `list<UserId>`.
fn type_name(node: &Node, mistakes: &mut Mistakes) -> Text {
    match &node.kind {
        NodeKind::List(items) if items.len() == 1 => {
            let item = text(&items[0], mistakes);
            Text { value: format!("[{}]", item.value), ..item }
        }
        _ => text(node, mistakes),
    }
}
