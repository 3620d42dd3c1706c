//! One filter on the values in an event, with everything else that it might have meant.
//!
//! Each `user`, `about`, `condition` and `any` of a query becomes a [`Term`]. A term has one exact
//! test, which decides the answer, and some loose readings, which only produce warnings. For
//! `status=error,failure` on a text attribute, the exact test looks for that whole text, and one
//! loose reading looks for `error` or `failure`.

use std::ops::ControlFlow;

use jiff::tz::TimeZone;

use super::names::attributes_with_names_of;
use crate::Event;
use crate::catalogue::{NamedType, SUDO_USER, Type, USER};
use crate::filter::{About, Condition, Filter, Operator, Verdict, judge_users};
use crate::generated::COMMON;
use crate::schema::advice::{Message, Setting};
use crate::schema::event::Seen;
use crate::types::UserId;

/// What people write between values when they mean "either".
pub const SEPARATORS: [char; 2] = [',', '|'];

/// The straight quotes, and the curly ones that come with text pasted from a document.
const QUOTES: [char; 6] = ['"', '\'', '“', '”', '‘', '’'];

/// One filter on the values in an event.
pub struct Term {
    /// The filter as the user wrote it.
    pub part: Setting,
    pub exact: Test,
    /// The first reading that changes the result for an event gets the blame.
    pub readings: Vec<Reading>,
    /// Passes every event that the exact test or a reading passes, for use in a prefilter.
    pub widened: Test,
    pub doubt: Option<Doubt>,
    /// Whether the nothing-to-test rule applies.
    pub needs_a_value: bool,
}

#[derive(Clone)]
pub enum Test {
    Users(Vec<UserId>),
    About(About),
    Condition(Condition),
}

/// Something else that the user may have meant by a term.
pub struct Reading {
    pub kind: ReadingKind,
    pub test: Test,
}

pub enum ReadingKind {
    /// The value without quotes or surrounding spaces, in any letter case.
    Spelling,
    /// Each piece between [`SEPARATORS`], read in the same way.
    Commas,
    /// The value as a name, with the filter that would find it.
    Name(Setting),
    /// A person's name in a text attribute, such as the one typed at a failed sign-in.
    TypedName(&'static str),
    /// The common attribute that an event's own attribute of the same name hides.
    CommonAttribute(Condition),
}

/// A value that looks like a mistake.
pub struct Doubt {
    pub message: Message,
    /// The doubt is dropped if an event passes this test.
    pub unless: Option<Test>,
}

impl Test {
    pub fn verdict(&self, event: &Event, zone: &TimeZone) -> Verdict {
        match self {
            Self::Users(users) => judge_users(event, users),
            Self::About(about) => about.verdict(event),
            Self::Condition(condition) => condition.verdict(event, Some(zone)),
        }
    }

    /// Returns whether `event` has any value that this test looks at, readable or not.
    pub fn has_value_in(&self, event: &Event) -> bool {
        match self {
            Self::Users(_) => [USER, SUDO_USER].into_iter().any(|position| {
                let unreadable = || event.unreadable(COMMON[position].looker_field()?);
                event.common(position).is_some() || unreadable().is_some()
            }),
            Self::About(about) => about.search(event, &mut |_| ControlFlow::Break(())).is_break(),
            Self::Condition(condition) => condition.name().is_in(event),
        }
    }

    /// Returns the text of each readable value that this test looks at.
    pub fn values_in(&self, event: &Event) -> Vec<String> {
        let mut values = Vec::new();
        match self {
            Self::Users(_) => {}
            Self::Condition(condition) => values = condition.tested_values(event),
            Self::About(about) => {
                let _ = about.search(event, &mut |seen| {
                    if let Seen::Value(value) = seen {
                        values.push(value.to_string());
                    }
                    ControlFlow::Continue(())
                });
            }
        }
        values
    }

    pub fn add_to(self, filter: Filter) -> Filter {
        match self {
            Self::Users(users) => filter.users(users),
            Self::About(about) => filter.with_subject(about),
            Self::Condition(condition) => filter.condition(condition),
        }
    }

    /// Returns a loose reading of a test on text. See `Wanted::loosened`.
    fn loosened(&self, alternatives: Vec<String>) -> Self {
        match self {
            Self::Users(_) => self.clone(),
            Self::About(about) => Self::About(about.loosened(alternatives)),
            Self::Condition(condition) => Self::Condition(condition.loosened(alternatives)),
        }
    }
}

impl Term {
    pub fn new(part: Setting, exact: Test) -> Self {
        let widened = exact.clone();
        Self { part, exact, readings: Vec::new(), widened, doubt: None, needs_a_value: true }
    }

    /// Returns whether this is one of the terms of which only one has to hold.
    pub fn is_optional(&self) -> bool {
        matches!(self.part, Setting::Any(_))
    }

    /// Returns whether a loose reading keeps fewer events rather than more.
    pub fn is_negated(&self) -> bool {
        matches!(&self.exact, Test::Condition(it) if it.operator() == Operator::IsNot)
    }

    /// Returns a test for a prefilter that passes every event with a value for this term, unless
    /// that would be most events or would lose a near miss.
    pub fn presence(&self) -> Option<Test> {
        let reads_text =
            self.readings.iter().any(|it| matches!(it.kind, ReadingKind::TypedName(_)));
        match &self.exact {
            Test::Condition(it) => Some(Test::Condition(Condition::has_a_value(it.name().clone()))),
            Test::About(about) if !reads_text => Some(Test::About(about.with_any_value())),
            _ => None,
        }
    }

    /// Returns the value as the user typed it.
    pub fn value(&self) -> &str {
        match (&self.exact, &self.part) {
            (Test::Condition(condition), _) => condition.value(),
            (_, Setting::About { value, .. } | Setting::User(value)) => value,
            _ => "",
        }
    }

    /// Returns the same filter with another value, as a suggestion.
    pub fn with_value(&self, value: &str) -> Setting {
        match (&self.exact, &self.part) {
            (Test::Condition(it), _) => self.with_condition(it.with_value(value).to_string()),
            (_, Setting::About { kind, .. }) => {
                Setting::About { kind: kind.clone(), value: value.to_owned() }
            }
            _ => Setting::User(value.to_owned()),
        }
    }

    /// Returns a suggestion to use `condition` in place of this term.
    pub fn with_condition(&self, condition: String) -> Setting {
        if self.is_optional() { Setting::Any(condition) } else { Setting::Condition(condition) }
    }

    /// Adds the loose readings of `value`. If it is also a name, `named_ids` has the IDs with that
    /// name and the filter to suggest.
    pub fn add_value_readings(&mut self, value: &str, named_ids: Option<(Vec<String>, Setting)>) {
        let is_plain_id = value.bytes().all(|byte| byte.is_ascii_digit());
        if is_plain_id && named_ids.is_none() && matches!(self.exact, Test::About(_)) {
            // There is no other way to read it, so events need not be tested twice.
            return;
        }
        let whole = Some(cleaned(value)).filter(|text| !text.is_empty());
        let mut readings = vec![(ReadingKind::Spelling, Vec::from_iter(whole.map(str::to_owned)))];
        if value.contains(SEPARATORS) {
            readings.push((ReadingKind::Commas, pieces(value).map(str::to_owned).collect()));
        }
        readings.extend(named_ids.map(|(ids, fix)| (ReadingKind::Name(fix), ids)));

        let all = readings.iter().flat_map(|(_, values)| values.clone());
        self.widened = self.exact.loosened(all.collect());
        for (kind, values) in readings {
            self.readings.push(Reading { kind, test: self.exact.loosened(values) });
        }
    }

    /// Adds the readings that find `names` in text attributes. `ids` tests for the named IDs.
    pub fn add_typed_name_readings(&mut self, ty: &NamedType, ids: &About, names: Vec<String>) {
        let Some(first) = names.first() else { return };
        for attribute in attributes_with_names_of(ty) {
            let test = Condition::equals(attribute, first).loosened(names.clone());
            let kind = ReadingKind::TypedName(attribute);
            self.readings.push(Reading { kind, test: Test::Condition(test) });
        }
        if !self.readings.is_empty() {
            // One test for the IDs or the names, so that an archive is still searched only once.
            let mut either = ids.loosened(names);
            either.types.push(Type::Text);
            self.widened = Test::About(either);
        }
    }
}

/// Returns the same condition on the common attribute that has the same plain name, if it is not
/// already on that one.
pub fn hidden_common(condition: &Condition) -> Option<Condition> {
    let name = condition.name();
    let common = COMMON.iter().find(|common| common.name == name.as_str());
    Some(condition.with_name(common.filter(|_| name.common().is_none())?.looker_field()?))
}

/// Removes surrounding spaces, and quotes that the shell did not remove.
pub fn cleaned(text: &str) -> &str {
    let mut text = text.trim();
    while let Some(inner) = text.strip_prefix(QUOTES).and_then(|rest| rest.strip_suffix(QUOTES)) {
        text = inner.trim();
    }
    text
}

/// Splits `text` at the separators, and drops empty pieces.
pub fn pieces(text: &str) -> impl Iterator<Item = &str> {
    let is_padding = |it: char| it.is_whitespace() || QUOTES.contains(&it);
    let pieces = text.split(SEPARATORS).map(move |piece| piece.trim_matches(is_padding));
    pieces.filter(|piece| !piece.is_empty())
}
