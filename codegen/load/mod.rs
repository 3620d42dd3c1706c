//! Converts the YAML tree to a [`Spec`].
//!
//! Unknown keys, duplicate keys and values of the wrong shape are reported, and loading continues.

pub mod keys;
mod misplaced;
mod record;
mod unknown_keys;

use self::keys::{
    ATTRIBUTE_KEYS, COMMON_KEYS, EVENT_KEYS, FILE_KEYS, KNOWN_KEYS, NAMES_KEYS, REFERENCE_KEYS,
    TYPE_KEYS, VALUE_KEYS,
};
use self::record::{Record, list, named, text};
use self::unknown_keys::DEFINE_AN_ENUM;
use crate::codegen::mistake::{File, Mistakes};
use crate::codegen::spec::{
    Attribute, Event, Example, Lint, ListedValue, NameSource, Origin, Reference, RustName, Set,
    Spec, Text, Topic, Type,
};
use crate::codegen::template;
use crate::codegen::yaml::{Content, Node};

pub fn load(mut root: Node, mistakes: &mut Mistakes) -> Spec {
    misplaced::move_to_sections(&mut root, mistakes);
    let mut file = Record::new(&root, FILE_KEYS, mistakes);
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
    let mut record = Record::new(node, TYPE_KEYS, mistakes);
    let values = |keys| {
        move |node: &Node, mistakes: &mut Mistakes| {
            list(node, |node, mistakes| listed_value(node, keys, mistakes), mistakes)
        }
    };
    Type {
        name,
        rust: RustName::default(),
        doc: record.text("doc"),
        id: record.text("id"),
        values: record.read("values", values(VALUE_KEYS)),
        known: record.read("known", values(KNOWN_KEYS)).unwrap_or_default(),
        pattern: record.text("pattern"),
        called: record.text("called"),
        open: record.flag("open").unwrap_or(false),
        example: record.text("example"),
        names: record.read("names", name_source),
        allow: allowed_lints(&mut record, &[Lint::Backticks, Lint::Spaces]),
    }
}

fn name_source(node: &Node, mistakes: &mut Mistakes) -> NameSource {
    let mut record = Record::new(node, NAMES_KEYS, mistakes);
    NameSource {
        explore: record.text("explore"),
        id: record.text("id"),
        fields: record.texts("fields"),
        sensitive: record.text("sensitive"),
    }
}

fn listed_value(node: &Node, keys: &[&'static str], mistakes: &mut Mistakes) -> ListedValue {
    let plain =
        |name| ListedValue { name, rust: RustName::default(), doc: None, aliases: Vec::new() };
    match node.content {
        // As text, it gets the same error as a quoted `null`.
        Content::Null => return plain(Text { value: "null".to_owned(), span: node.span }),
        Content::Scalar(_) | Content::List(_) => return plain(text(node, mistakes)),
        Content::Map(_) => {}
    }
    let mut record = Record::new(node, keys, mistakes);
    let name = record.text("name").unwrap_or(Text { value: String::new(), span: node.span });
    let (doc, aliases) = (record.text("doc"), record.texts("aliases"));
    ListedValue { name, rust: rust_name(&mut record), doc, aliases }
}

fn event(name: Text, node: &Node, mistakes: &mut Mistakes) -> Event {
    let mut record = Record::new(node, EVENT_KEYS, mistakes);
    Event {
        is_template: record.flag("template").unwrap_or(true) && name.value.contains("#{"),
        name,
        rust: rust_name(&mut record),
        topic: record.text("topic"),
        trigger: record.text("trigger"),
        says: record.text("says"),
        note: record.text("note"),
        known_from: record.text("known_from"),
        renamed_to: record.text("renamed_to"),
        include: record.texts("include"),
        attributes: record.read("attributes", attributes).unwrap_or_default(),
        refers: record
            .read("refers", |node, mistakes| list(node, reference, mistakes))
            .unwrap_or_default(),
        allow: allowed_lints(&mut record, &[Lint::Backticks, Lint::Spaces, Lint::Wording]),
        is_shared: false,
    }
}

/// Reads the `allow` list, which may name any of `applicable`.
fn allowed_lints(record: &mut Record<'_>, applicable: &[Lint]) -> Vec<Lint> {
    let lint = |node: &Node, mistakes: &mut Mistakes| {
        let written = text(node, mistakes);
        let lint = applicable.iter().copied().find(|lint| lint.name() == written.value);
        if lint.is_none() {
            let names: Vec<&str> = applicable.iter().map(|lint| lint.name()).collect();
            let otherwise = format!("this entry can allow `{}`", names.join("`, `"));
            mistakes.add_unknown(written.span, ("check", &written.value), names, &otherwise);
        }
        lint
    };
    let listed = record.read("allow", |node, mistakes| list(node, lint, mistakes));
    let mut allowed: Vec<Lint> = listed.into_iter().flatten().flatten().collect();
    if record.flag("template") == Some(false) {
        allowed.push(Lint::Braces);
    }
    allowed
}

fn rust_name(record: &mut Record<'_>) -> RustName {
    RustName { chosen: record.text("rust"), suffix: String::new() }
}

fn reference(node: &Node, mistakes: &mut Mistakes) -> Reference {
    let mut record = Record::new(node, REFERENCE_KEYS, mistakes);
    let (attribute, to, when) = (record.text("attribute"), record.text("to"), record.text("when"));
    Reference {
        span: attribute.as_ref().or(to.as_ref()).map_or(node.span, |text| text.span),
        attribute,
        to,
        when,
        is: record.texts("is"),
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
    let bare_type = match &node.content {
        // Without a space, `type:count` is one scalar too.
        Content::Scalar(written) => {
            let value = written.strip_prefix("type:").unwrap_or(written).to_owned();
            Some(Text { value, span: node.span })
        }
        _ => None,
    };
    if let Some(Text { value, span }) = &bare_type {
        mistakes.add(
            *span,
            "the type must be written as `{type: ...}`",
            format!("write `{}: {{type: {value}}}`", name.value),
        );
    }
    let no_keys = Node { span: node.span, content: Content::Null };
    let mut record = Record::new(if bare_type.is_some() { &no_keys } else { node }, keys, mistakes);
    Attribute {
        // An attribute with a `rust:` name is meant to be a field.
        is_template: record.flag("template").unwrap_or(!record.has("rust"))
            && template::fixed_text(&name.value).is_some(),
        origin: if name.span.file == File::Extra { Origin::Extra } else { Origin::Shipped },
        name,
        rust: rust_name(&mut record),
        ty: record.read("type", type_name).or(bare_type),
        doc: record.text("doc"),
        known_from: record.text("known_from"),
        optional: record.flag("optional").unwrap_or(false),
        sensitive: record.text("sensitive"),
        name_of: record.text("name_of"),
        aliases: record.texts("aliases"),
        columns: record.texts("columns"),
        mark: record.text("mark"),
        renamed_to: record.text("renamed_to"),
        equals: record.text("equals"),
        min: record.text("min"),
        max: record.text("max"),
        pattern: record.text("pattern"),
        example: record.read("example", |node, mistakes| match node.content {
            Content::List(_) => Example::List(node.span, list(node, text, mistakes)),
            _ => Example::One(text(node, mistakes)),
        }),
        at_least: record.texts("at_least"),
        among: record.read("among", among).flatten(),
        not_before: record.text("not_before"),
        allow: allowed_lints(&mut record, &[Lint::Backticks, Lint::Spaces, Lint::PlainId]),
    }
}

/// `among` names another attribute, but is easily mistaken for a list of allowed values.
fn among(node: &Node, mistakes: &mut Mistakes) -> Option<Text> {
    if matches!(node.content, Content::List(_)) {
        let fix = format!("to limit the values, {DEFINE_AN_ENUM}");
        mistakes.add(node.span, "`among` takes the name of one attribute, not a list", fix);
        return None;
    }
    Some(text(node, mistakes))
}

/// YAML reads `[UserId]` as a list. Turning it back into text lets `check` suggest `list<UserId>`.
fn type_name(node: &Node, mistakes: &mut Mistakes) -> Text {
    match &node.content {
        Content::List(items) if items.len() == 1 => {
            let item = text(&items[0], mistakes);
            Text { value: format!("[{}]", item.value), ..item }
        }
        _ => text(node, mistakes),
    }
}
