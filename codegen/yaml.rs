//! Parses YAML into a tree that records the position of each entry. This is the only module that
//! uses serde_yaml.
//!
//! serde_yaml has no spans, drops duplicate keys from maps, and reads `1.10` as 1.1. So the text is
//! parsed twice. The first pass records only the shape of each node. The second pass reads every
//! scalar as a string, which usually borrows from the source, so its address gives its position.

use std::cell::Cell;
use std::fmt;

use serde::de::{
    Deserialize, DeserializeSeed, Deserializer, Error, IgnoredAny, MapAccess, SeqAccess, Visitor,
};

use super::mistake::{File, Mistakes, Span, YamlFile};

/// A scalar exactly as it was written.
#[derive(Clone, Default)]
pub struct Text {
    pub value: String,
    pub span: Span,
}

#[derive(Clone)]
pub struct Node {
    /// The position of a scalar. A list or map has the position of the scalar before it, usually
    /// its key.
    pub span: Span,
    pub kind: NodeKind,
}

#[derive(Clone)]
pub enum NodeKind {
    Null,
    Scalar(String),
    List(Vec<Node>),
    Map(Vec<(Text, Node)>),
}

pub fn parse(source: &YamlFile, file: File, mistakes: &mut Mistakes) -> Option<Node> {
    let text = source.text.as_str();
    let scalars = ScalarReader { text, last: Cell::new(Span { file, start: 0, end: 0 }) };
    let tree = serde_yaml::from_str(text).and_then(|shape| match shape {
        // An empty file has no scalar to locate.
        Shape::Null => Ok(Node { span: scalars.last.get(), kind: NodeKind::Null }),
        _ => Tree { shape: &shape, scalars: &scalars }
            .deserialize(serde_yaml::Deserializer::from_str(text)),
    });
    match tree {
        Ok(tree) => {
            report_truncated_scalars(&tree, text, mistakes);
            Some(tree)
        }
        Err(error) => {
            let start = error.location().map_or(0, |location| location.index());
            let fix = if text.get(start..).is_some_and(|rest| rest.starts_with('`')) {
                "write a name without backticks, and quote a description that starts with one"
            } else {
                "indent with spaces, put a space after each key's colon, close every bracket, and \
                 quote text that contains `: ` or starts with punctuation"
            };
            mistakes.add(Span { file, start, end: start }, format!("invalid YAML: {error}"), fix);
            None
        }
    }
}

/// Reports text that a comment truncates. `trigger: Set to #{val}` is valid YAML for "Set to".
fn report_truncated_scalars(node: &Node, text: &str, mistakes: &mut Mistakes) {
    match &node.kind {
        NodeKind::Scalar(_) => {
            let comment = text.get(node.span.end..).and_then(|rest| rest.strip_prefix(" #"));
            if comment
                .is_some_and(|comment| comment.starts_with(|next: char| !next.is_whitespace()))
            {
                mistakes.add(
                    node.span,
                    "` #` starts a comment, which cuts this text short",
                    "quote the whole text, or put a space after `#` if it is a comment",
                );
            }
        }
        NodeKind::List(items) => {
            items.iter().for_each(|item| report_truncated_scalars(item, text, mistakes))
        }
        NodeKind::Map(entries) => {
            entries.iter().for_each(|(_, value)| report_truncated_scalars(value, text, mistakes))
        }
        NodeKind::Null => {}
    }
}

/// The result of the first pass.
enum Shape {
    Null,
    Scalar,
    List(Vec<Shape>),
    Map(Vec<Shape>),
}

impl<'de> Deserialize<'de> for Shape {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(ShapeVisitor)
    }
}

struct ShapeVisitor;

macro_rules! visit_as {
    ($shape:expr; $($method:ident($($value:ty)?)),*) => {
        $(fn $method<E: Error>(self $(, _: $value)?) -> Result<Shape, E> {
            Ok($shape)
        })*
    };
}

impl<'de> Visitor<'de> for ShapeVisitor {
    type Value = Shape;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a value without a `!` tag")
    }

    visit_as!(Shape::Null; visit_unit(), visit_none());
    visit_as!(Shape::Scalar; visit_str(&str), visit_bool(bool), visit_f64(f64));
    visit_as!(Shape::Scalar; visit_i64(i64), visit_u64(u64), visit_i128(i128), visit_u128(u128));

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<Shape, A::Error> {
        std::iter::from_fn(|| list.next_element().transpose())
            .collect::<Result<_, _>>()
            .map(Shape::List)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Shape, A::Error> {
        let entries = std::iter::from_fn(|| map.next_entry::<IgnoredAny, Shape>().transpose());
        entries.map(|entry| entry.map(|(_, value)| value)).collect::<Result<_, _>>().map(Shape::Map)
    }
}

/// Reads scalars, and remembers the position of the last one.
struct ScalarReader<'a> {
    text: &'a str,
    last: Cell<Span>,
}

impl ScalarReader<'_> {
    fn found(&self, value: &str, start: usize, len: usize) -> Text {
        self.last.set(Span { start, end: start + len, ..self.last.get() });
        Text { value: value.to_owned(), span: self.last.get() }
    }
}

impl<'de> DeserializeSeed<'de> for &ScalarReader<'_> {
    type Value = Text;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Text, D::Error> {
        deserializer.deserialize_str(self)
    }
}

impl<'de> Visitor<'de> for &ScalarReader<'_> {
    type Value = Text;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("text")
    }

    fn visit_borrowed_str<E: Error>(self, value: &'de str) -> Result<Text, E> {
        match value.as_ptr().addr().checked_sub(self.text.as_ptr().addr()) {
            Some(start) if start + value.len() <= self.text.len() => {
                Ok(self.found(value, start, value.len()))
            }
            _ => self.visit_str(value),
        }
    }

    /// Text with escapes or several lines does not borrow from the source. It starts at the first
    /// content after the previous scalar.
    fn visit_str<E: Error>(self, value: &str) -> Result<Text, E> {
        let mut rest = self.text.get(self.last.get().end..).unwrap_or_default();
        rest = rest.strip_prefix(['"', '\'']).unwrap_or(rest);
        loop {
            rest = rest.trim_start_matches([' ', '\n', ':', ',', '-', '[', ']', '{', '}']);
            match rest.strip_prefix('#') {
                Some(comment) => rest = comment.trim_start_matches(|character| character != '\n'),
                None => return Ok(self.found(value, self.text.len() - rest.len(), 0)),
            }
        }
    }
}

/// The second pass: reads a node whose shape is known.
#[derive(Clone, Copy)]
struct Tree<'a> {
    shape: &'a Shape,
    scalars: &'a ScalarReader<'a>,
}

impl<'de> DeserializeSeed<'de> for Tree<'_> {
    type Value = Node;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Node, D::Error> {
        let span = self.scalars.last.get();
        let kind = match self.shape {
            Shape::Null => {
                // `null` and `~` have a position of their own. An omitted value has its key's.
                let written = self.scalars.deserialize(deserializer)?;
                let span = if written.value.is_empty() { span } else { written.span };
                self.scalars.last.set(span);
                return Ok(Node { span, kind: NodeKind::Null });
            }
            Shape::List(_) | Shape::Map(_) => deserializer.deserialize_any(self)?,
            Shape::Scalar => {
                let Text { value, span } = self.scalars.deserialize(deserializer)?;
                return Ok(Node { span, kind: NodeKind::Scalar(value) });
            }
        };
        Ok(Node { span, kind })
    }
}

impl<'a> Tree<'a> {
    fn children(self) -> impl Iterator<Item = Tree<'a>> {
        let shapes = match self.shape {
            Shape::List(shapes) | Shape::Map(shapes) => shapes.as_slice(),
            Shape::Null | Shape::Scalar => &[],
        };
        shapes.iter().map(move |shape| Tree { shape, ..self })
    }
}

impl<'de> Visitor<'de> for Tree<'_> {
    type Value = NodeKind;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a list or a map")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<NodeKind, A::Error> {
        let items = self.children().filter_map(|child| list.next_element_seed(child).transpose());
        items.collect::<Result<_, _>>().map(NodeKind::List)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<NodeKind, A::Error> {
        let entries = self
            .children()
            .filter_map(|child| map.next_entry_seed(self.scalars, child).transpose());
        Ok(NodeKind::Map(apply_merge_keys(entries.collect::<Result<_, _>>()?, self.scalars.text)))
    }
}

/// Replaces each `<<: *other` with the entries of the other maps. A key that is already there wins.
fn apply_merge_keys(entries: Vec<(Text, Node)>, text: &str) -> Vec<(Text, Node)> {
    let (mut merged, mut inherited) = (Vec::new(), Vec::new());
    for (key, value) in entries {
        let is_quoted = || text[..key.span.start].ends_with(['"', '\'']);
        let maps = match &value.kind {
            NodeKind::List(items) => items.as_slice(),
            _ => std::slice::from_ref(&value),
        };
        let entries_of = |map: &Node| match &map.kind {
            NodeKind::Map(entries) if key.value == "<<" && !is_quoted() => Some(entries.clone()),
            _ => None,
        };
        match maps.iter().map(entries_of).collect::<Option<Vec<_>>>() {
            Some(others) if !others.is_empty() => inherited.extend(others.concat()),
            _ => merged.push((key, value)),
        }
    }
    for (key, value) in inherited {
        if merged.iter().all(|(own, _)| own.value != key.value) {
            merged.push((key, value));
        }
    }
    merged
}
