//! Finds filters that exclude each other, which usually means that "either" was meant.

use super::report::{Warning, WarningKind};
use super::request::Request;
use crate::EventKind;
use crate::catalogue::Type;
use crate::filter::{Condition, Filter, Operator, is_loosely_equal};
use crate::schema::advice::{Message, Setting};

/// The filters that the catalogue says no event can pass together.
pub struct Contradictions {
    names_outside_topics: Vec<Warning>,
    two_values: Option<Warning>,
}

impl Contradictions {
    pub fn new(request: &Request) -> Self {
        let names = request.names.iter().filter_map(|name| name_outside_topics(name, request));
        Self { names_outside_topics: names.collect(), two_values: two_values(&request.conditions) }
    }

    pub fn warnings(&self, matched: u64) -> impl Iterator<Item = Warning> {
        // A match shows that both conditions can hold, as they do for `1.5` and `1.50`.
        let two_values = self.two_values.iter().filter(move |_| matched == 0);
        self.names_outside_topics.iter().chain(two_values).cloned()
    }
}

fn name_outside_topics(name: &str, request: &Request) -> Option<Warning> {
    let filter = Filter::new().names([name]);
    let mut kinds = EventKind::ALL.iter().filter(|kind| filter.allows_name(kind.name()));
    if request.topics.is_empty() || kinds.clone().any(|it| request.topics.contains(&it.topic())) {
        return None;
    }
    let topic = kinds.next()?.topic();
    let message = format!("an event must also have a chosen topic, but this is in `{topic}`");
    Some(Warning::about(WarningKind::DoubtfulValue, &Setting::EventName(name.to_owned()), message))
}

/// Finds conditions that each require another value of an attribute that holds only one.
fn two_values(conditions: &[Condition]) -> Option<Warning> {
    let asks_for_one_value = |condition: &&Condition| {
        let mut attributes = condition.name().attributes().peekable();
        condition.operator() == Operator::Is
            // A list of values or a range of addresses may overlap with another.
            && !condition.value().contains([',', '/'])
            && attributes.peek().is_some()
            && attributes.all(|attribute| !matches!(attribute.ty, Type::List(_)))
    };
    let candidates = || conditions.iter().filter(asks_for_one_value);
    let (first, other) = candidates().find_map(|first| {
        let differs = |other: &&Condition| !is_loosely_equal(other.value(), first.value());
        Some((first, candidates().filter(|it| it.name() == first.name()).find(differs)?))
    })?;
    let same_name = candidates().filter(|condition| condition.name() == first.name());
    let either = same_name.map(|condition| Setting::Any(condition.to_string())).collect();
    let [first, other] = [first, other].map(|it| Setting::Condition(it.to_string()));
    let message = Message::from("no event can meet both this and ") + other;
    let warning = Warning::about(WarningKind::DoubtfulValue, &first, message);
    Some(warning.suggesting("find either value", either))
}
