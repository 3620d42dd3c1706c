//! Guesses an attribute's type from its values. A type is chosen only if it can hold every value
//! exactly. The fallback is `text`.

use std::collections::BTreeMap;

use serde_json::Value;

use crate::catalogue::{Attribute, Sensitivity, Type};
use crate::generated::TYPES;
use crate::schema::shared::naming;
use crate::schema::text::is_null;
use crate::schema::text::secrets::is_secret_name;
use crate::{EventKind, REDACTED};

/// From the most specific type to the least.
const GUESSES: [Type; 7] =
    [Type::Bool, Type::Count, Type::Integer, Type::Number, Type::Timestamp, Type::Ip, Type::Text];

/// A summary of an attribute's values so far. It stores none of them.
#[derive(Clone, Copy, Debug, Default)]
pub struct SeenValues {
    /// For each guess, whether a value or list item has ruled it out.
    ruled_out: [bool; GUESSES.len()],
    has_items: bool,
    has_lists: bool,
    has_singles: bool,
    has_emails: bool,
    has_rounded: bool,
    /// How many events had a value.
    pub events: u64,
}

/// A summary of the events with one name.
#[derive(Clone, Debug, Default)]
pub struct SeenEvents {
    pub events: u64,
    /// Only the attributes that the catalogue lacks.
    pub attributes: BTreeMap<String, SeenValues>,
}

impl SeenValues {
    pub fn observe(&mut self, text: &str) {
        if text == REDACTED || is_null(text) {
            return;
        }
        self.has_emails |= text.contains('@');
        self.has_rounded |= text.contains("E+");
        match list_items(text) {
            Some(items) => {
                self.has_lists = true;
                items.iter().for_each(|item| self.observe_item(item));
            }
            None => {
                self.has_singles = true;
                self.observe_item(text);
            }
        }
    }

    fn observe_item(&mut self, text: &str) {
        self.has_items = true;
        for (ruled_out, guess) in self.ruled_out.iter_mut().zip(GUESSES) {
            *ruled_out = *ruled_out || !fits(text, guess);
        }
    }

    pub fn merge(&mut self, other: Self) {
        self.ruled_out =
            std::array::from_fn(|guess| self.ruled_out[guess] || other.ruled_out[guess]);
        self.has_items |= other.has_items;
        self.has_lists |= other.has_lists;
        self.has_singles |= other.has_singles;
        self.has_emails |= other.has_emails;
        self.has_rounded |= other.has_rounded;
        self.events += other.events;
    }

    /// Returns the guessed type as `events.yaml` spells it.
    pub fn ty(&self, name: &str) -> String {
        let item = self.item_type(name);
        if self.has_lists && !self.has_singles { format!("list<{item}>") } else { item.to_string() }
    }

    fn item_type(&self, name: &str) -> Type {
        if self.has_lists && self.has_singles {
            return Type::Text;
        }
        let guess = GUESSES
            .into_iter()
            .zip(self.ruled_out)
            .find(|(_, ruled_out)| self.has_items && !ruled_out);
        match (
            guess.map_or(Type::Text, |(guess, _)| guess),
            usual_type(name).or_else(|| id_type(name)),
        ) {
            (Type::Count, Some(id @ Type::NumberId(_))) => id,
            (Type::Count | Type::Text, Some(id @ Type::TextId(_))) if !self.has_rounded => id,
            (guess, _) => guess,
        }
    }

    /// Returns whether the name suggests an ID type that the values do not fit.
    pub fn is_plain_id(&self, name: &str) -> bool {
        id_type_name(name).is_some() && self.item_type(name).named().is_none()
    }

    /// Returns the label to suggest. An attribute that the build wants a label for always gets one.
    pub fn sensitivity(&self, name: &str) -> Option<Sensitivity> {
        let item = self.item_type(name);
        let labels: Vec<Sensitivity> =
            listed_attributes(name).filter_map(Attribute::sensitivity).collect();
        // A flag such as `has_password` holds nothing sensitive, whatever its name.
        let is_named = |test: fn(&str) -> bool| item != Type::Bool && test(name);
        if labels.contains(&Sensitivity::Secret) || is_named(is_secret_name) {
            return Some(Sensitivity::Secret);
        }
        let is_personal = !labels.is_empty()
            || item == Type::Ip
            || self.has_emails
            || is_named(naming::is_personal_name);
        is_personal.then_some(Sensitivity::Personal)
    }
}

/// Returns the catalogue's attributes that have this name or alias, in any event.
fn listed_attributes(name: &str) -> impl Iterator<Item = &'static Attribute> {
    EventKind::ALL.iter().filter_map(move |kind| kind.attribute(name))
}

/// Returns the type of the catalogue's attributes with this name, if they all have the same one.
fn usual_type(name: &str) -> Option<Type> {
    let mut types = listed_attributes(name).map(Attribute::ty).map(Type::item);
    types.next().filter(|first| types.all(|other| other == *first))
}

/// Returns the name of the ID type that an attribute is named after, as the build would.
fn id_type_name(attribute: &str) -> Option<&'static str> {
    let ids = TYPES.iter().filter(|ty| ty.values().is_empty());
    naming::id_type_named_by(attribute, ids.map(|ty| ty.name()))
}

/// Returns that ID type, if an attribute in the catalogue shows whether it is a number or text.
fn id_type(attribute: &str) -> Option<Type> {
    let name = id_type_name(attribute)?;
    let listed = EventKind::ALL.iter().flat_map(|kind| kind.attributes());
    listed.map(|it| it.ty().item()).find(|ty| ty.named().is_some_and(|named| named.name() == name))
}

fn list_items(text: &str) -> Option<Vec<String>> {
    let item = |item: Value| match item {
        Value::String(text) => Some(text),
        Value::Number(_) | Value::Bool(_) => Some(item.to_string()),
        _ => None,
    };
    serde_json::from_str::<Vec<Value>>(text).ok()?.into_iter().map(item).collect()
}

/// Returns whether `text` looks like a value of type `guess`. This is stricter than the reader:
/// `007`, `1,234` and `1` are more likely a code, a pair and a count than 7, 1234 and true.
fn fits(text: &str, guess: Type) -> bool {
    let digits = text.strip_prefix('-').unwrap_or(text);
    let is_plain_number = digits.starts_with(|first: char| first.is_ascii_digit())
        && digits.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.')
        && digits.matches('.').count() <= 1
        && (!digits.starts_with('0') || digits == "0" || digits.starts_with("0."));
    let has_usual_spelling = match guess {
        Type::Bool => text.eq_ignore_ascii_case("true") || text.eq_ignore_ascii_case("false"),
        Type::Count | Type::Integer => is_plain_number && !text.contains('.'),
        Type::Number => {
            is_plain_number && (text.contains('.') || text.len() <= f64::DIGITS as usize)
        }
        Type::Timestamp => text.contains(':'),
        Type::Ip => text.contains(['.', ':']),
        _ => true,
    };
    has_usual_spelling && guess.accepts(text)
}
