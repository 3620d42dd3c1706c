//! Checks a guess about a column against the column's values.
//!
//! A header is only a hint: `Name` may hold people's names, and `Nr` may number the rows. Advice to
//! read such a column as a field would produce wrong events, so advice only offers a column whose
//! first values look like that field's.

use std::borrow::Cow;
use std::collections::HashMap;

use super::fields::{ATTRIBUTE_NAME, ATTRIBUTE_VALUE, FieldColumns};
use crate::EventKind;
use crate::catalogue::{Attribute, CREATED, ID, NAME, Type, USER};
use crate::generated::COMMON;
use crate::schema::text::time::ParsedTime;
use crate::schema::text::{is_missing, number};

/// The cells of one row.
pub type Row<'t> = Vec<Cow<'t, str>>;

/// The first rows under a header.
pub struct Sample<'t>(pub Vec<Row<'t>>);

impl Sample<'_> {
    /// Whether the values in `column` look like those of `field`. `known` has the columns of the
    /// other fields, as far as they are known.
    pub fn could_hold(&self, column: usize, field: usize, known: &FieldColumns) -> bool {
        if self.0.is_empty() {
            // There is no value to misread. A header alone is too little to suggest event names.
            return field != NAME;
        }
        match field {
            ID => self.mostly(column, is_id) && self.identifies_events(column, known),
            NAME => self.mostly(column, |value| EventKind::from_name(value).is_some()),
            CREATED => self.mostly(column, |value| ParsedTime::parse(value).is_some()),
            USER => self.mostly(column, is_id) && self.determines(known[ID], Some(column)),
            ATTRIBUTE_NAME => self.mostly(column, |value| attributes_named(value).next().is_some()),
            ATTRIBUTE_VALUE => self.holds_attribute_values(column, known),
            _ => COMMON
                .get(field)
                .is_none_or(|common| self.values(column).all(|value| common.ty.accepts(value))),
        }
    }

    /// Whether the values in `column` look like event names.
    pub fn name_evidence(&self, column: usize) -> NameEvidence {
        let mut evidence = NameEvidence::default();
        self.values(column).for_each(|name| evidence.observe(name));
        evidence
    }

    /// Whether rows that agree in the column `key` also agree in the column `dependent`. True if
    /// either column is unknown.
    pub fn determines(&self, key: Option<usize>, dependent: Option<usize>) -> bool {
        let mut first_seen = HashMap::new();
        self.0
            .iter()
            .filter_map(|row| value(row, key).zip(value(row, dependent)))
            .all(|(key, dependent)| *first_seen.entry(key).or_insert(dependent) == dependent)
    }

    /// Distinguishes an event ID from a user ID, which spans several events, and from a row number,
    /// which would turn each attribute into an event.
    fn identifies_events(&self, column: usize, known: &FieldColumns) -> bool {
        let agree = |rows: &[Row<'_>], column| value(&rows[0], column) == value(&rows[1], column);
        let seem_one_event = |rows: &&[Row<'_>]| {
            agree(rows, known[NAME])
                && agree(rows, known[CREATED])
                && !agree(rows, known[ATTRIBUTE_NAME])
        };
        let mut pairs = self.0.windows(2).filter(seem_one_event).peekable();
        let is_shared = pairs.peek().is_none() || pairs.any(|rows| agree(rows, Some(column)));
        is_shared
            && self.determines(Some(column), known[NAME])
            && self.determines(Some(column), known[CREATED])
    }

    /// Any value is valid for a text attribute, so only attributes of other types count.
    fn holds_attribute_values(&self, column: usize, known: &FieldColumns) -> bool {
        let is_valid = |row: &Row<'_>| {
            let (name, value) = value(row, known[ATTRIBUTE_NAME]).zip(value(row, Some(column)))?;
            let types: Vec<Type> = attributes_named(name).map(Attribute::ty).collect();
            let is_typed = !types.is_empty() && !types.contains(&Type::Text);
            is_typed.then(|| types.iter().any(|ty| ty.accepts(value)))
        };
        self.values(column).next().is_some() && at_least_half(self.0.iter().filter_map(is_valid))
    }

    /// Whether `column` has values, and at least half are valid. The rest may be damaged, or be
    /// names that the catalogue lacks.
    fn mostly(&self, column: usize, is_valid: impl Fn(&str) -> bool) -> bool {
        self.values(column).next().is_some() && at_least_half(self.values(column).map(is_valid))
    }

    fn values(&self, column: usize) -> impl Iterator<Item = &str> {
        self.0.iter().filter_map(move |row| value(row, Some(column)))
    }
}

/// The trimmed cell of `row` in `column`, if it has a value.
fn value<'r>(row: &'r Row<'_>, column: Option<usize>) -> Option<&'r str> {
    let cell = row.get(column?)?.trim();
    (!is_missing(cell)).then_some(cell)
}

fn at_least_half(results: impl Iterator<Item = bool>) -> bool {
    results.map(|passed| if passed { 1 } else { -1 }).sum::<i64>() >= 0
}

fn is_id(value: &str) -> bool {
    number::unsigned(value).or_else(|| number::grouped(value, '.')).is_some()
}

/// The attributes of all event types that have this name or alias.
fn attributes_named(name: &str) -> impl Iterator<Item = &'static Attribute> {
    EventKind::ALL.iter().filter_map(move |kind| kind.attribute(name))
}

/// What the values in a column with the generic header `Name` suggest. Later variants take
/// precedence.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum NameEvidence {
    /// All values could be names of events that the catalogue lacks.
    #[default]
    Inconclusive,
    /// Some value is a person's name, a title or an attribute's name.
    NotEvents,
    /// Some value is the name of a known event.
    Known,
}

impl NameEvidence {
    /// Takes one more value of the column into account.
    pub fn observe(&mut self, name: &str) {
        let is_attribute = || attributes_named(name).next().is_some();
        let is_title =
            || name.contains(|character: char| character.is_uppercase() || character == ' ');
        match self {
            Self::Known => {}
            _ if EventKind::from_name(name).is_some() => *self = Self::Known,
            Self::Inconclusive if is_title() || is_attribute() => *self = Self::NotEvents,
            _ => {}
        }
    }
}
