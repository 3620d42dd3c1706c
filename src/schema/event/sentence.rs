//! Describes an event in words: who acted, and what they did.

use std::collections::HashSet;
use std::fmt;
use std::sync::LazyLock;

use super::entry::is_same_heading;
use super::names::Names;
use super::phrases::{push_pair, push_phrase, push_unknown};
use super::quoting::push_text;
use crate::catalogue::{Attribute, SUDO_USER, Type, USER};
use crate::generated::COMMON;
use crate::schema::shared::says::{self, Piece};
use crate::schema::value::slot::Fields;
use crate::{Entry, Event, EventKind, REDACTED, Value, printable};

/// An initial capacity that is enough for most sentences.
const TYPICAL_LEN: usize = 64;

/// The parsed `says` of each kind.
static PATTERNS: LazyLock<Vec<Option<Vec<Piece<'static>>>>> =
    LazyLock::new(|| EventKind::ALL.iter().map(|kind| says::parse(kind.says()?).ok()).collect());

/// A description of what happened, from [`Event::sentence`]. It displays as its
/// [words](Self::words) and its [details](Self::details), separated by two spaces.
///
/// A sentence is one line, is safe to print to a terminal, and contains no secrets. The wording may
/// change between releases.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Sentence {
    words: String,
    details: String,
}

impl Sentence {
    /// Returns the sentence without a subject, such as `added user 42 to group 3`.
    pub fn words(&self) -> &str {
        &self.words
    }

    /// Returns the attributes that the words leave out, as `name=value` pairs. This may be empty.
    pub fn details(&self) -> &str {
        &self.details
    }
}

impl fmt::Display for Sentence {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.details.is_empty() {
            f.pad(&self.words)
        } else {
            f.pad(&format!("{}  {}", self.words, self.details))
        }
    }
}

/// Serializes the sentence as its displayed text.
impl serde::Serialize for Sentence {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl Event {
    /// Describes what happened, using the event's `says` pattern, or its trigger if it has none.
    ///
    /// ```
    /// use looker_events::{Event, events::AddGroupUser};
    ///
    /// let event = Event::new(1, AddGroupUser::default().with_group_id(3).with_user_id(42)).with_user_id(7);
    /// assert_eq!(format!("{} {}", event.who(), event.sentence()), "user 7 added user 42 to group 3");
    /// ```
    pub fn sentence(&self) -> Sentence {
        self.sentence_with(&Names::new())
    }

    /// Like [`sentence`](Self::sentence), but follows each ID with its name, if `names` has one.
    pub fn sentence_with(&self, names: &Names) -> Sentence {
        let words = String::with_capacity(TYPICAL_LEN);
        let (attributes, fields) =
            (self.kind().map_or(&[][..], EventKind::attributes), self.payload.fields());
        let mut writer =
            SentenceWriter { event: self, attributes, fields, names, words, used: Vec::new() };
        match self.kind().and_then(|kind| PATTERNS[kind as usize].as_deref()) {
            Some(pieces) => pieces.iter().for_each(|piece| writer.push_piece_or_placeholder(piece)),
            None => writer.push_trigger(),
        }
        Sentence { details: writer.details(), words: writer.words }
    }

    /// Describes who acted: `user 7`, `user 12 as user 7` under sudo, or `no user`. The text ends
    /// in `[Looker staff]` or `[API]` if the event has that flag.
    ///
    /// If the export had a `user.name` or `user.email` column, its value follows the `user_id`
    /// account, which is the one that it describes.
    pub fn who(&self) -> String {
        self.who_with(&Names::new())
    }

    /// Like [`who`](Self::who), but follows each user with their name, if `names` has one.
    pub fn who_with(&self, names: &Names) -> String {
        let mut who = String::with_capacity(32);
        if self.is_sudo() {
            self.push_user(&mut who, SUDO_USER, names);
            who.push_str(" as ");
        }
        let in_column = |field: &str| {
            let is_field = |entry: &&Entry| is_same_heading(&entry.name, field);
            self.context.iter().find(is_field).filter(|entry| entry.value != REDACTED)
        };
        let own = ["user.name", "user.email"].map(in_column);
        let no_names = Names::new();
        self.push_user(&mut who, USER, if own == [None, None] { names } else { &no_names });
        for (position, entry) in own.iter().flatten().enumerate() {
            who.push_str(if position == 0 { " (" } else { ", " });
            push_text(&mut who, &entry.value);
        }
        if own != [None, None] {
            who.push(')');
        }
        for (position, attribute) in COMMON.iter().enumerate() {
            if let Some(mark) = attribute.mark
                && self.common(position) == Some(Value::Bool(true))
            {
                who.extend([" [", mark, "]"]);
            }
        }
        who
    }

    fn push_user(&self, out: &mut String, position: usize, names: &Names) {
        let unreadable = || self.unreadable(COMMON[position].looker_field()?).map(Value::Text);
        match self.common(position).or_else(unreadable) {
            Some(user) => push_phrase(out, user.items(), COMMON[position].ty, names),
            None => out.push_str("no user"),
        }
    }
}

/// A sentence that is being written.
struct SentenceWriter<'e> {
    event: &'e Event,
    attributes: &'static [Attribute],
    fields: &'e dyn Fields,
    names: &'e Names,
    words: String,
    /// The positions of the attributes that the words include.
    used: Vec<usize>,
}

impl<'e> SentenceWriter<'e> {
    /// Writes a piece, or a placeholder if its value is missing. The rest of the sentence is kept,
    /// since it may report a failure.
    fn push_piece_or_placeholder(&mut self, piece: &Piece<'_>) {
        match (self.push_piece(piece), piece) {
            (None, Piece::Choice { if_true, if_false, .. }) => {
                self.push_literal(&format!("{if_true} or {if_false}"))
            }
            (None, Piece::Value(name)) => match self.difference(name) {
                Some((items, ty)) => push_phrase(&mut self.words, &items, ty, self.names),
                None => {
                    let name = says::difference(name).map_or(*name, |(list, _)| list);
                    let ty = self.position(name).map_or(Type::Text, |at| self.type_at(at).0);
                    push_unknown(&mut self.words, ty);
                }
            },
            _ => {}
        }
    }

    /// Writes all of the pieces, or none if a value is missing.
    fn push_if_complete(&mut self, pieces: &[Piece<'_>]) {
        let before = (self.words.len(), self.used.len());
        if !pieces.iter().all(|piece| self.push_piece(piece).is_some()) {
            self.words.truncate(before.0);
            self.used.truncate(before.1);
        }
    }

    /// Writes a piece. If its value is missing, writes nothing and returns `None`.
    fn push_piece(&mut self, piece: &Piece<'_>) -> Option<()> {
        match piece {
            Piece::Words(words) => self.push_literal(words),
            Piece::Value(name) => self.push_value(name)?,
            Piece::Optional(inner) => self.push_if_complete(inner),
            Piece::Choice { name, if_true, if_false } => {
                let position = self.position(name)?;
                self.push_literal(if self.value_at(position)?.as_bool()? {
                    if_true
                } else {
                    if_false
                });
                self.used.push(position);
            }
        }
        Some(())
    }

    fn push_value(&mut self, name: &str) -> Option<()> {
        let Some(position) = self.position(name) else {
            let (items, ty) = self.difference(name)?;
            return (!items.is_empty())
                .then(|| push_phrase(&mut self.words, &items, ty, self.names));
        };
        // A masked IP address is in `extra`.
        let mask = || self.event.unreadable(name).filter(|text| *text == REDACTED).map(Value::Text);
        let value = self.value_at(position).or_else(mask)?;
        let (ty, deciding) = self.type_at(position);
        push_phrase(&mut self.words, value.items(), ty, self.names);
        self.used.push(position);
        self.used.extend(deciding);
        Some(())
    }

    fn position(&self, name: &str) -> Option<usize> {
        self.event.kind()?.field_position(name)
    }

    fn value_at(&self, position: usize) -> Option<Value<'e>> {
        let value = self.fields.value(position)?;
        let is_secret = self.attributes.get(position).is_some_and(Attribute::is_secret);
        Some(if is_secret { Value::Text(REDACTED) } else { value })
    }

    /// Returns an attribute's type after applying `refers`, and the position of the attribute that
    /// decided it.
    fn type_at(&self, position: usize) -> (Type, Option<usize>) {
        let Some(kind) = self.event.kind() else { return (Type::Text, None) };
        let reference = kind.info().references.iter().find(|reference| {
            reference.attribute == position && self.event.holds(reference) == Some(true)
        });
        match reference {
            Some(reference) => (reference.to, reference.when.map(|(deciding, _)| deciding)),
            // The parts of a name template follow the attributes.
            None => (self.attributes.get(position).map_or(Type::Text, Attribute::ty), None),
        }
    }

    /// Returns the items of `{new without old}`. Both lists are still shown in the details.
    fn difference(&self, name: &str) -> Option<(Vec<Value<'e>>, Type)> {
        let (list, other) = says::difference(name)?;
        let (position, other) = (self.position(list)?, self.value_at(self.position(other)?)?);
        let (list, other) = (self.value_at(position)?, other.as_list()?);
        let other: HashSet<String> = other.iter().map(Value::to_string).collect();
        let items = list.as_list()?.iter().filter(|item| !other.contains(&item.to_string()));
        let is_masked = other.contains(REDACTED);
        (!is_masked).then(|| (items.cloned().collect(), self.type_at(position).0))
    }

    /// Writes words from the catalogue. They are escaped, because an extra file may contain any
    /// text.
    fn push_literal(&mut self, words: &str) {
        if words.bytes().all(|byte| matches!(byte, b' '..=b'~')) {
            self.words.push_str(words)
        } else {
            self.words.push_str(&printable(words))
        }
    }

    /// `Someone made a data agent.` becomes `made a data agent (create_agent)`.
    fn push_trigger(&mut self) {
        let trigger = self
            .event
            .kind()
            .map_or("did something that the catalogue does not list", EventKind::trigger);
        let first_sentence = trigger.split(". ").next().unwrap_or_default().trim_end_matches('.');
        let clause = first_sentence.strip_prefix("Someone ").unwrap_or(first_sentence);
        let is_name =
            clause.starts_with("Looker") || clause.chars().nth(1).is_some_and(char::is_uppercase);
        let mut characters = clause.chars();
        let initial = characters
            .next()
            .map(|initial| if is_name { initial } else { initial.to_ascii_lowercase() });
        self.push_literal(&initial.into_iter().chain(characters).collect::<String>());
        self.words.push_str(" (");
        push_text(&mut self.words, &self.event.name());
        self.words.push(')');
    }

    fn details(&self) -> String {
        let (event, mut details) = (self.event, String::with_capacity(2 * TYPICAL_LEN));
        let attributes = self.attributes.iter().enumerate();
        for (position, attribute) in attributes.filter(|(at, _)| !self.used.contains(at)) {
            if let Some(value) = self.value_at(position) {
                push_pair(&mut details, attribute.name, &value);
            }
        }
        for entry in &event.extra {
            let position = event.kind().and_then(|kind| kind.position(&entry.name));
            if entry.value != REDACTED
                || !position.is_some_and(|position| self.used.contains(&position))
            {
                push_pair(&mut details, &entry.name, &Value::Text(&entry.masked()));
            }
        }
        details
    }
}
