//! An event in words: who did it, and what they did.

use std::fmt;
use std::sync::LazyLock;

use super::redact::is_secret_name;
use super::words::{push_pair, push_phrase, push_text};
use crate::catalogue::{SUDO_USER, Type, USER};
use crate::generated::COMMON;
use crate::says::{self, Piece};
use crate::{Event, EventKind, REDACTED, Value, printable};

/// Room for most phrases, so that their text seldom has to grow.
const USUAL_BYTES: usize = 64;

/// The `says` of each kind.
static PATTERNS: LazyLock<Vec<Option<Vec<Piece<'static>>>>> =
    LazyLock::new(|| EventKind::ALL.iter().map(|kind| says::parse(kind.says()?).ok()).collect());

/// What happened, in words, from [`Event::sentence`]. It displays as its two parts, two spaces
/// apart.
///
/// It is one line, is safe for a terminal, and holds no secret. The wording may change between
/// releases.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Sentence {
    words: String,
    details: String,
}

impl Sentence {
    /// The sentence itself, without a subject: `added user 42 to group 3`.
    pub fn words(&self) -> &str {
        &self.words
    }

    /// The attributes that the words leave out, as `name=value`. It may be empty.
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

/// As the text that it displays.
impl serde::Serialize for Sentence {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl Event {
    /// What happened, in the words of the event's `says`. Without those, it is in the words of its
    /// trigger.
    ///
    /// ```
    /// use looker_events::{Event, events::AddGroupUser};
    ///
    /// let event = Event::new(1, AddGroupUser::default().with_group_id(3).with_user_id(42)).with_user_id(7);
    /// assert_eq!(format!("{} {}", event.who(), event.sentence()), "user 7 added user 42 to group 3");
    /// ```
    pub fn sentence(&self) -> Sentence {
        let mut draft =
            Draft { event: self, words: String::with_capacity(USUAL_BYTES), used: Vec::new() };
        let pattern = self.kind().and_then(|kind| PATTERNS[kind as usize].as_deref());
        if !pattern.is_some_and(|pieces| draft.try_pieces(pieces)) {
            draft.push_trigger();
        }
        Sentence { details: draft.details(), words: draft.words }
    }

    /// Who acted: `user 7`, `user 12 as user 7` under sudo, or `no user`.
    ///
    /// If the export had `user.name` or `user.email`, that follows the account that it describes,
    /// which is `user_id`.
    pub fn who(&self) -> String {
        let mut who = String::with_capacity(USUAL_BYTES);
        if self.is_sudo() {
            self.push_user(&mut who, SUDO_USER);
            who.push_str(" as ");
        }
        self.push_user(&mut who, USER);
        let labelled = |wanted: &str| {
            let letters = |header: &str| {
                header
                    .bytes()
                    .filter(u8::is_ascii_alphanumeric)
                    .map(|byte| byte.to_ascii_lowercase())
                    .eq(wanted.bytes())
            };
            self.context.iter().find(|entry| letters(&entry.name) && entry.value != REDACTED)
        };
        let mut separator = " (";
        for entry in ["username", "useremail"].into_iter().filter_map(labelled) {
            who.push_str(std::mem::replace(&mut separator, ", "));
            push_text(&mut who, &entry.value);
        }
        who + if separator == ", " { ")" } else { "" }
    }

    fn push_user(&self, out: &mut String, position: usize) {
        let unreadable = || self.unreadable(COMMON[position].looker_field()?).map(Value::Text);
        match self.common(position).or_else(unreadable) {
            Some(user) => push_phrase(out, &user, COMMON[position].ty),
            None => out.push_str("no user"),
        }
    }
}

/// A sentence that is being written.
struct Draft<'e> {
    event: &'e Event,
    words: String,
    /// The positions of the attributes that the words hold.
    used: Vec<usize>,
}

impl Draft<'_> {
    /// Writes all of the pieces, or none if a value is missing.
    fn try_pieces(&mut self, pieces: &[Piece<'_>]) -> bool {
        let before = (self.words.len(), self.used.len());
        let is_whole = pieces.iter().all(|piece| self.push_piece(piece).is_some());
        if !is_whole {
            self.words.truncate(before.0);
            self.used.truncate(before.1);
        }
        is_whole
    }

    fn push_piece(&mut self, piece: &Piece<'_>) -> Option<()> {
        match piece {
            Piece::Words(words) => self.push_own(words),
            Piece::Value(name) => self.push_value(name)?,
            Piece::Optional(inner) => _ = self.try_pieces(inner),
            Piece::Choice { name, if_true, if_false } => {
                let position = self.event.kind()?.position(name)?;
                let flag = self
                    .event
                    .payload
                    .fields()
                    .value(position)?
                    .as_bool()
                    .filter(|_| !self.is_secret(position))?;
                self.push_own(if flag { if_true } else { if_false });
                self.used.push(position);
            }
        }
        Some(())
    }

    fn push_value(&mut self, name: &str) -> Option<()> {
        let (event, kind) = (self.event, self.event.kind()?);
        let Some(position) = kind.position(name) else {
            let part = kind.info().template?.parts.iter().position(|part| *part == name)?;
            push_phrase(
                &mut self.words,
                &event.payload.fields().value(kind.attributes().len() + part)?,
                Type::Text,
            );
            return Some(());
        };
        // A masked address is in `extra`.
        let mask = || event.unreadable(name).filter(|text| *text == REDACTED).map(Value::Text);
        let value = event.payload.fields().value(position).or_else(mask)?;
        let value = if self.is_secret(position) { Value::Text(REDACTED) } else { value };
        let mut references =
            kind.info().references.iter().filter(|reference| reference.attribute == position);
        let reference = references.find(|reference| event.holds(reference) == Some(true));
        push_phrase(
            &mut self.words,
            &value,
            reference.map_or(kind.attributes()[position].ty, |reference| reference.to),
        );
        self.used.push(position);
        self.used
            .extend(reference.and_then(|reference| reference.when).map(|(deciding, _)| deciding));
        Some(())
    }

    /// The catalogue's own words. An extra file may have anything in them.
    fn push_own(&mut self, words: &str) {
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
            .map_or("an event that the catalogue does not list", EventKind::trigger);
        let first_sentence = trigger.split(". ").next().unwrap_or_default().trim_end_matches('.');
        let clause = first_sentence.strip_prefix("Someone ").unwrap_or(first_sentence);
        let is_name =
            clause.starts_with("Looker") || clause.chars().nth(1).is_some_and(char::is_uppercase);
        let mut characters = clause.chars();
        let initial = characters
            .next()
            .map(|initial| if is_name { initial } else { initial.to_ascii_lowercase() });
        self.push_own(&initial.into_iter().chain(characters).collect::<String>());
        self.words.push_str(" (");
        push_text(&mut self.words, &self.event.name());
        self.words.push(')');
    }

    fn is_secret(&self, position: usize) -> bool {
        self.event.kind().is_some_and(|kind| kind.attributes()[position].is_secret())
    }

    fn details(&self) -> String {
        let (event, mut details) = (self.event, String::with_capacity(2 * USUAL_BYTES));
        let attributes = event.kind().map_or(&[][..], EventKind::attributes).iter().enumerate();
        for (position, attribute) in
            attributes.filter(|(position, _)| !self.used.contains(position))
        {
            let Some(value) = event.payload.fields().value(position) else { continue };
            push_pair(
                &mut details,
                attribute.name,
                &if attribute.is_secret() { Value::Text(REDACTED) } else { value },
            );
        }
        for entry in &event.extra {
            let position = event.kind().and_then(|kind| kind.position(&entry.name));
            if entry.value != REDACTED
                || !position.is_some_and(|position| self.used.contains(&position))
            {
                push_pair(
                    &mut details,
                    &entry.name,
                    &Value::Text(if is_secret_name(&entry.name) { REDACTED } else { &entry.value }),
                );
            }
        }
        details
    }
}
