//! Which events to keep.

use std::ops::ControlFlow;

use jiff::Timestamp;
use jiff::tz::TimeZone;

use super::about;
use super::name::AttributeName;
use crate::catalogue::{CREATED, SUDO_USER, Type, USER};
use crate::event::Seen;
use crate::generated::COMMON;
use crate::text::time::Written;
use crate::types::UserId;
use crate::{Event, EventKind, ParseError, Topic, Value};

/// Keeps the events for which all of its conditions hold. With none, it keeps every event.
///
/// A list of names, topics or users is one condition, to which each call adds. An empty list keeps
/// no event.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct Filter {
    /// Each of these three is `None` until it is a condition.
    pub(super) names: Option<Vec<String>>,
    pub(super) topics: Option<Vec<Topic>>,
    pub(super) users: Option<Vec<UserId>>,
    pub(super) since: Option<Timestamp>,
    pub(super) until: Option<Timestamp>,
    /// Types, and the text of the value that one of them must have.
    pub(super) subjects: Vec<(Vec<Type>, String)>,
    pub(super) attributes: Vec<(AttributeName, String)>,
    zone: Option<TimeZone>,
}

/// What a [`Filter`] makes of an event. Of the verdicts on several conditions, the greatest holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Verdict {
    /// Every condition holds.
    Kept,
    /// It is left out only because it has no time.
    Timeless,
    /// It is left out only because a value could not be read, or is masked. It might be one that is
    /// sought.
    Unreadable,
    /// A condition does not hold.
    LeftOut,
}

impl Filter {
    /// A filter with no condition yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Only events with one of these names. A template's own name stands for all the names that fit
    /// it.
    pub fn names(mut self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.names.get_or_insert_default().extend(names.into_iter().map(Into::into));
        self
    }

    /// Only events of one of these topics.
    pub fn topics(mut self, topics: impl IntoIterator<Item = Topic>) -> Self {
        self.topics.get_or_insert_default().extend(topics);
        self
    }

    /// Only events whose `user_id` or `sudo_user_id` is one of these.
    pub fn users(mut self, users: impl IntoIterator<Item = UserId>) -> Self {
        self.users.get_or_insert_default().extend(users);
        self
    }

    /// Only events from this moment on.
    pub fn since(self, moment: Timestamp) -> Self {
        Self { since: Some(moment), ..self }
    }

    /// Only events before this moment.
    pub fn until(self, moment: Timestamp) -> Self {
        Self { until: Some(moment), ..self }
    }

    /// Only events that [mention](Event::mentions) this value of one of the
    /// [`kinds`](crate::query::kinds).
    ///
    /// # Errors
    ///
    /// If no type goes by `kind`, or `value` is not of that type.
    pub fn about(mut self, kind: &str, value: &str) -> Result<Self, ParseError> {
        let types = about::types(kind)?;
        if !types.iter().any(|ty| !ty.means_no_value(value) && ty.parse(value).is_some()) {
            let expected = match types.first() {
                Some(Type::NumberId(_)) => "a numeric ID",
                Some(Type::Ip) => "an IP address",
                _ => "a value",
            };
            return Err(ParseError::new(expected, value, None));
        }
        self.subjects.push((types, value.to_owned()));
        Ok(self)
    }

    /// Only events whose [attribute](AttributeName) has this value, or holds it in a list.
    ///
    /// Values compare as their type, so `1.0` finds 1 and `yes` finds true. Text that could not be
    /// read compares as text.
    pub fn attribute(mut self, name: &str, value: &str) -> Self {
        self.attributes.push((AttributeName::new(name), value.to_owned()));
        self
    }

    /// The zone of times without one that are given to [`attribute`](Self::attribute). The default
    /// is UTC.
    pub fn timezone(self, zone: TimeZone) -> Self {
        Self { zone: Some(zone), ..self }
    }

    /// Whether every condition holds.
    pub fn keeps(&self, event: &Event) -> bool {
        self.verdict(event) == Verdict::Kept
    }

    /// Whether every condition holds, and if not, whether that is certain.
    pub fn verdict(&self, event: &Event) -> Verdict {
        self.verdict_by_name(&event.name(), || event)
    }

    /// The same, calling `event` only if its name does not settle it. This is for events that are
    /// built on demand.
    pub fn verdict_by_name<'e>(&self, name: &str, event: impl FnOnce() -> &'e Event) -> Verdict {
        if !self.allows_name(name) {
            Verdict::LeftOut
        } else if self.needs_event() {
            self.judge_event(event())
        } else {
            Verdict::Kept
        }
    }

    pub(super) fn has_period(&self) -> bool {
        self.since.is_some() || self.until.is_some()
    }

    fn needs_event(&self) -> bool {
        self.has_period()
            || self.users.is_some()
            || !self.subjects.is_empty()
            || !self.attributes.is_empty()
    }

    fn judge_event(&self, event: &Event) -> Verdict {
        let mut verdict = if self.has_period() { self.judge_time(event) } else { Verdict::Kept };
        if let Some(users) = &self.users {
            verdict = verdict.max(judge_users(event, users));
        }
        for (types, text) in &self.subjects {
            verdict = verdict.max(judge_subject(event, types, text));
        }
        for (name, text) in &self.attributes {
            verdict = verdict.max(self.judge_attribute(event, name, text));
        }
        verdict
    }

    pub(super) fn allows_name(&self, name: &str) -> bool {
        if self.names.is_none() && self.topics.is_none() {
            return true;
        }
        let kind = EventKind::from_name(name);
        let is_wanted =
            |wanted: &String| wanted == name || kind.is_some_and(|kind| kind.name() == wanted);
        let has_topic =
            |topics: &Vec<Topic>| kind.is_some_and(|kind| topics.contains(&kind.topic()));
        self.names.as_ref().is_none_or(|names| names.iter().any(is_wanted))
            && self.topics.as_ref().is_none_or(has_topic)
    }

    pub(super) fn is_within(&self, created: Timestamp) -> bool {
        self.since.is_none_or(|since| since <= created)
            && self.until.is_none_or(|until| created < until)
    }

    fn judge_time(&self, event: &Event) -> Verdict {
        match event.created {
            Some(created) if self.is_within(created) => Verdict::Kept,
            Some(_) => Verdict::LeftOut,
            None if COMMON[CREATED]
                .looker_field()
                .and_then(|field| event.unreadable(field))
                .is_some() =>
            {
                Verdict::Unreadable
            }
            None => Verdict::Timeless,
        }
    }

    fn judge_attribute(&self, event: &Event, name: &AttributeName, text: &str) -> Verdict {
        let ty = name.attribute(event).map_or(Type::Text, |attribute| attribute.ty.item());
        let local = || {
            let written = Written::parse(text).filter(|written| written.offset.is_none())?;
            self.zone.as_ref()?.to_timestamp(written.certain()?).ok().map(Value::Timestamp)
        };
        let wanted = (ty == Type::Timestamp).then(local).flatten().or_else(|| ty.parse(text));
        match judge(|value| Some(value) == wanted.as_ref(), |visit| name.search(event, visit)) {
            Verdict::Unreadable if name.value(event) == Some(Value::Text(text)) => Verdict::Kept,
            verdict => verdict,
        }
    }
}

fn judge_users(event: &Event, users: &[UserId]) -> Verdict {
    // Not even an unreadable ID could be one of them.
    if users.is_empty() {
        return Verdict::LeftOut;
    }
    let is_wanted = |value: &Value<'_>| value.as_u64().is_some_and(|id| users.contains(&id.into()));
    let is_sought = |attribute: &_| {
        [USER, SUDO_USER].iter().any(|position| std::ptr::eq(attribute, &COMMON[*position]))
    };
    judge(is_wanted, |visit| event.search_attributes(&is_sought, visit))
}

fn judge_subject(event: &Event, types: &[Type], text: &str) -> Verdict {
    let mut best = Verdict::LeftOut;
    for ty in types {
        let wanted = ty.parse(text);
        best = best.min(judge(
            |value| Some(value) == wanted.as_ref(),
            |visit| event.search(&|other| other.is(*ty), visit),
        ));
    }
    best
}

/// The verdict on the values that `search` shows.
fn judge(
    is_wanted: impl Fn(&Value<'_>) -> bool,
    search: impl FnOnce(&mut dyn FnMut(Seen<'_>) -> ControlFlow<()>) -> ControlFlow<()>,
) -> Verdict {
    let mut otherwise = Verdict::LeftOut;
    let found = search(&mut |seen| {
        match seen {
            Seen::Value(value) if is_wanted(value) => return ControlFlow::Break(()),
            Seen::Value(_) => {}
            Seen::Unreadable => otherwise = Verdict::Unreadable,
        }
        ControlFlow::Continue(())
    });
    if found.is_break() { Verdict::Kept } else { otherwise }
}
