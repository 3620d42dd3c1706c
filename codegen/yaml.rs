//! Parses YAML into a tree that records the position of each entry. This is the only module that
//! uses serde_yaml.
//!
//! serde_yaml has no spans, drops duplicate keys from maps, and reads `1.10` as 1.1. So the text is
//! parsed twice. The first pass lists the shape of each node, in the order of the text. The second
//! pass reads every scalar as a string, which usually borrows from the source, so its address gives
//! its position.

use std::{fmt, vec};

use serde::de::{DeserializeSeed, Deserializer, Error, IgnoredAny, MapAccess, SeqAccess, Visitor};

use super::mistake::{File, Mistakes, Span, Text, YamlFile};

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
    Map(Vec<Entry>),
}

/// A key of a map, with its value.
pub type Entry = (Text, Node);

impl Node {
    /// Returns the entries of a map. Any other node has none.
    pub fn entries(&self) -> &[Entry] {
        if let NodeKind::Map(entries) = &self.kind { entries } else { &[] }
    }

    pub fn get(&self, wanted: &str) -> Option<&Self> {
        self.entries().iter().find(|(key, _)| key.value == wanted).map(|(_, value)| value)
    }
}

pub fn parse(source: &YamlFile, file: File, mistakes: &mut Mistakes) -> Option<Node> {
    let text = source.text.as_str();
    match read_twice(text, Span { file, start: 0, end: 0 }, mistakes) {
        Ok(tree) => Some(tree),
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

fn read_twice(text: &str, start: Span, mistakes: &mut Mistakes) -> serde_yaml::Result<Node> {
    let mut shapes = Vec::new();
    FirstPass(&mut shapes).deserialize(serde_yaml::Deserializer::from_str(text))?;
    // An empty file has no scalar to locate.
    if let [Shape::Null] = shapes[..] {
        return Ok(Node { span: start, kind: NodeKind::Null });
    }
    let mut second_pass = SecondPass { text, shapes: shapes.into_iter(), last: start, mistakes };
    second_pass.deserialize(serde_yaml::Deserializer::from_str(text))
}

enum Shape {
    Null,
    Scalar,
    Collection,
}

struct FirstPass<'a>(&'a mut Vec<Shape>);

impl<'de> DeserializeSeed<'de> for FirstPass<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        deserializer.deserialize_any(self)
    }
}

macro_rules! visit_as {
    ($shape:expr; $($method:ident($($value:ty)?)),*) => {
        $(fn $method<E: Error>(self $(, _: $value)?) -> Result<(), E> {
            self.0.push($shape);
            Ok(())
        })*
    };
}

impl<'de> Visitor<'de> for FirstPass<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a value without a `!` tag")
    }

    visit_as!(Shape::Null; visit_unit(), visit_none());
    visit_as!(Shape::Scalar; visit_str(&str), visit_bool(bool), visit_f64(f64));
    visit_as!(Shape::Scalar; visit_i64(i64), visit_u64(u64), visit_i128(i128), visit_u128(u128));

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<(), A::Error> {
        self.0.push(Shape::Collection);
        while list.next_element_seed(FirstPass(self.0))?.is_some() {}
        Ok(())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<(), A::Error> {
        self.0.push(Shape::Collection);
        while map.next_key::<IgnoredAny>()?.is_some() {
            // A key is text, even if it is spelled `null`.
            self.0.push(Shape::Scalar);
            map.next_value_seed(FirstPass(self.0))?;
        }
        Ok(())
    }
}

struct SecondPass<'a> {
    text: &'a str,
    /// The shapes of the nodes that are still to be read.
    shapes: vec::IntoIter<Shape>,
    /// The position of the last scalar.
    last: Span,
    mistakes: &'a mut Mistakes,
}

impl SecondPass<'_> {
    fn scalar(&mut self, value: &str, start: usize, len: usize) -> NodeKind {
        self.last = Span { start, end: start + len, ..self.last };
        NodeKind::Scalar(value.to_owned())
    }

    /// `trigger: Set to #{val}` is valid YAML for "Set to".
    fn report_if_truncated(&mut self) {
        let comment = self.text.get(self.last.end..).and_then(|rest| rest.strip_prefix(" #"));
        if comment.is_some_and(|comment| comment.starts_with(|next: char| !next.is_whitespace())) {
            self.mistakes.add(
                self.last,
                "` #` starts a comment, which cuts this text short",
                "quote the whole text, or put a space after `#` if it is a comment",
            );
        }
    }
}

impl<'de> DeserializeSeed<'de> for &mut SecondPass<'_> {
    type Value = Node;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Node, D::Error> {
        let before = self.last;
        match self.shapes.next() {
            Some(Shape::Scalar) => {
                let kind = deserializer.deserialize_str(&mut *self)?;
                self.report_if_truncated();
                Ok(Node { span: self.last, kind })
            }
            Some(Shape::Null) => {
                // `null` and `~` have a position of their own. An omitted value has its key's.
                deserializer.deserialize_str(&mut *self)?;
                if self.last.start == self.last.end {
                    self.last = before;
                }
                Ok(Node { span: self.last, kind: NodeKind::Null })
            }
            _ => Ok(Node { span: before, kind: deserializer.deserialize_any(self)? }),
        }
    }
}

impl<'de> Visitor<'de> for &mut SecondPass<'_> {
    type Value = NodeKind;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("text")
    }

    fn visit_borrowed_str<E: Error>(self, value: &'de str) -> Result<NodeKind, E> {
        match value.as_ptr().addr().checked_sub(self.text.as_ptr().addr()) {
            Some(start) if start + value.len() <= self.text.len() => {
                Ok(self.scalar(value, start, value.len()))
            }
            _ => self.visit_str(value),
        }
    }

    /// Text with escapes or several lines does not borrow from the source. It starts at the first
    /// content after the previous scalar.
    fn visit_str<E: Error>(self, value: &str) -> Result<NodeKind, E> {
        let mut rest = self.text.get(self.last.end..).unwrap_or_default();
        rest = rest.strip_prefix(['"', '\'']).unwrap_or(rest);
        loop {
            rest = rest.trim_start_matches([' ', '\n', ':', ',', '-', '[', ']', '{', '}']);
            match rest.strip_prefix('#') {
                Some(comment) => rest = comment.trim_start_matches(|character| character != '\n'),
                None => return Ok(self.scalar(value, self.text.len() - rest.len(), 0)),
            }
        }
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<NodeKind, A::Error> {
        let items = std::iter::from_fn(|| list.next_element_seed(&mut *self).transpose());
        items.collect::<Result<_, _>>().map(NodeKind::List)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<NodeKind, A::Error> {
        let mut entries = Vec::new();
        while let Some(Node { span, kind }) = map.next_key_seed(&mut *self)? {
            let NodeKind::Scalar(value) = kind else { return Err(Error::custom("expected a key")) };
            entries.push((Text { value, span }, map.next_value_seed(&mut *self)?));
        }
        Ok(NodeKind::Map(apply_merge_keys(entries, self.text)))
    }
}

/// Replaces each `<<: *other` with the entries of the other maps. A key that is already there wins.
fn apply_merge_keys(entries: Vec<Entry>, text: &str) -> Vec<Entry> {
    let (mut merged, mut inherited) = (Vec::new(), Vec::new());
    for (key, value) in entries {
        let is_merge = key.value == "<<" && !text[..key.span.start].ends_with(['"', '\'']);
        let is_map = |node: &Node| matches!(node.kind, NodeKind::Map(_));
        match value.kind {
            NodeKind::Map(entries) if is_merge => inherited.extend(entries),
            NodeKind::List(maps) if is_merge && maps.iter().all(is_map) => {
                inherited.extend(maps.iter().flat_map(Node::entries).cloned())
            }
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
