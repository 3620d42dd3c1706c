//! [`Filter`], the one place where tests on an event are combined.

use std::ops::RangeInclusive;

use jiff::Timestamp;
use jiff::tz::TimeZone;

use super::attribute_name::AttributeName;
use super::condition::Condition;
use super::kinds::types_of_kind;
use super::operand::Operand;
use super::predicate::{AnyOf, Operator, Predicate};
use super::verdict::Verdict;
use super::wanted::{Wanted, fits};
use crate::catalogue::{CREATED, Type};
use crate::generated::COMMON;
use crate::types::UserId;
use crate::{Event, EventKind, ParseError, Topic};

/// Keeps the events for which all of its conditions hold. An empty filter keeps every event.
///
/// Names, topics and users are each one condition, and each call adds to its list. An empty list
/// keeps no event.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct Filter {
    /// For each `Option`, `None` allows everything.
    pub(crate) names: Option<Vec<String>>,
    topics: Option<Vec<Topic>>,
    /// For each type of event, whether `names` has its name or a name that it was renamed from or to.
    named_kinds: Vec<bool>,
    /// In ascending order.
    pub(super) ids: Option<Vec<RangeInclusive<u64>>>,
    pub(crate) since: Option<Timestamp>,
    pub(crate) until: Option<Timestamp>,
    users: Option<AnyOf>,
    any: Option<AnyOf>,
    required: Vec<AnyOf>,
    pub(crate) zone: Option<TimeZone>,
}

impl Filter {
    /// Creates an empty filter.
    pub fn new() -> Self {
        Self::default()
    }

    /// Keeps only events with one of these names. The name of a template matches all names that fit
    /// it, `*` matches any text, as in `delete_*`, and a renamed event matches under
    /// [all its names](EventKind::other_names).
    pub fn names(mut self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        let all = self.names.get_or_insert_default();
        all.extend(names.into_iter().map(Into::into));
        self.named_kinds = vec![false; EventKind::ALL.len()];
        let is_named = |kind: &&EventKind| all.iter().any(|it| matches_pattern(kind.name(), it));
        for kind in EventKind::ALL.iter().filter(is_named) {
            for kind in kind.other_names().chain([*kind]) {
                self.named_kinds[kind as usize] = true;
            }
        }
        self
    }

    /// Keeps only events of one of these topics.
    pub fn topics(mut self, topics: impl IntoIterator<Item = Topic>) -> Self {
        self.topics.get_or_insert_default().extend(topics);
        self
    }

    /// Keeps only events whose `user_id` or `sudo_user_id` is one of these.
    pub fn users(mut self, users: impl IntoIterator<Item = UserId>) -> Self {
        let wanted = Wanted::each_of(users.into_iter().map(|user| user.to_string()));
        let all = self.users.get_or_insert_default();
        if !wanted.choices.is_empty() {
            all.push(Predicate::new(Operand::Users, Operator::Is, wanted));
        }
        self
    }

    /// Keeps only events from this moment on.
    pub fn since(self, moment: Timestamp) -> Self {
        Self { since: Some(moment), ..self }
    }

    /// Keeps only events before this moment.
    pub fn until(self, moment: Timestamp) -> Self {
        Self { until: Some(moment), ..self }
    }

    /// Keeps only events that [mention](Event::mentions) this value of one of the
    /// [`kinds`](crate::query::kinds). It may be several values or a range, as after `=` in a
    /// [`Condition`]. It is always an ID, never a name: [`Query::about`](crate::query#query-or-filter)
    /// accepts both.
    ///
    /// An attribute that the catalogue lacks, or an export's column, also counts if its name implies
    /// its type, as `dashboard_id` does.
    ///
    /// # Errors
    ///
    /// If `kind` is unknown, or `value` is not of its type.
    pub fn about(self, kind: &str, value: &str) -> Result<Self, ParseError> {
        let (types, wanted) = (types_of_kind(kind)?, Wanted::parse(value));
        check_subject(&types, &wanted.choices, value)?;
        let predicate = Predicate::new(Operand::Types(types), Operator::Is, wanted);
        Ok(self.require([predicate]))
    }

    /// Keeps only events whose [attribute](AttributeName) has this value, or holds it in a list.
    ///
    /// This is like the [`Condition`] `NAME=VALUE`, except that `value` is always one value.
    pub fn attribute(self, name: &str, value: &str) -> Self {
        let operand = Operand::Attribute(AttributeName::new(name));
        self.require([Predicate::new(operand, Operator::Is, Wanted::each_of([value]))])
    }

    /// Keeps only events that meet `condition`.
    pub fn condition(self, condition: Condition) -> Self {
        self.require([condition.predicate()])
    }

    /// Keeps only events that meet at least one of the conditions passed to this method.
    ///
    /// ```
    /// use looker_events::query::Filter;
    /// use looker_events::{Event, events::RunQuery};
    ///
    /// let bad = Filter::new().any("status=error".parse()?).any("runtime>60".parse()?);
    /// assert!(bad.keeps(&Event::new(1, RunQuery::default().with_runtime(95.5))));
    /// assert!(!bad.keeps(&Event::new(2, RunQuery::default().with_runtime(0.5))));
    /// # Ok::<(), looker_events::ParseError>(())
    /// ```
    pub fn any(mut self, condition: Condition) -> Self {
        self.any.get_or_insert_default().push(condition.predicate());
        self
    }

    /// Sets the zone of times in conditions that do not state one. The default is UTC.
    pub fn timezone(self, zone: TimeZone) -> Self {
        Self { zone: Some(zone), ..self }
    }

    /// Keeps only events for which one of `alternatives` holds.
    pub(crate) fn require(mut self, alternatives: impl IntoIterator<Item = Predicate>) -> Self {
        self.required.push(alternatives.into_iter().collect());
        self
    }

    /// Keeps only events whose IDs are in `ranges`, which must be in ascending order.
    #[cfg(feature = "export")]
    pub(crate) fn ids(self, ranges: Vec<RangeInclusive<u64>>) -> Self {
        Self { ids: Some(ranges), ..self }
    }

    /// Returns whether every condition holds.
    pub fn keeps(&self, event: &Event) -> bool {
        self.verdict(event) == Verdict::Kept
    }

    /// Returns whether every condition holds, and if not, whether that is certain.
    pub fn verdict(&self, event: &Event) -> Verdict {
        self.verdict_by_name(&event.name(), || event)
    }

    /// Like [`verdict`](Self::verdict), but calls `event` only if the name does not decide.
    #[inline]
    pub(crate) fn verdict_by_name<'e>(
        &self,
        name: &str,
        event: impl FnOnce() -> &'e Event,
    ) -> Verdict {
        if !self.allows_name(name) {
            Verdict::LeftOut
        } else if self.has_period() || self.looks_at_values() {
            self.judge_event(event())
        } else {
            Verdict::Kept
        }
    }

    fn judge_event(&self, event: &Event) -> Verdict {
        if !self.allows_any_id(&(event.id.get()..=event.id.get())) {
            return Verdict::LeftOut;
        }
        let mut verdict = if self.has_period() { self.judge_time(event) } else { Verdict::Kept };
        for clause in self.clauses() {
            if verdict != Verdict::LeftOut {
                verdict = verdict.max(clause.verdict(event, self.zone.as_ref()));
            }
        }
        verdict
    }

    /// Returns the tests on values. All must hold.
    pub(crate) fn clauses(&self) -> impl Iterator<Item = &AnyOf> {
        self.users.iter().chain(&self.required).chain(&self.any)
    }

    /// Returns whether anything but an event's name and time matters.
    pub(crate) fn looks_at_values(&self) -> bool {
        self.ids.is_some() || self.clauses().next().is_some()
    }

    pub(crate) fn has_period(&self) -> bool {
        self.since.is_some() || self.until.is_some()
    }

    #[inline]
    pub(crate) fn allows_name(&self, name: &str) -> bool {
        if self.names.is_none() && self.topics.is_none() {
            return true;
        }
        let kind = EventKind::from_name(name);
        let is_named = |names: &Vec<String>| {
            kind.is_some_and(|kind| self.named_kinds[kind as usize])
                || names.iter().any(|pattern| matches_pattern(name, pattern))
        };
        let has_topic =
            |topics: &Vec<Topic>| kind.is_some_and(|kind| topics.contains(&kind.topic()));
        self.names.as_ref().is_none_or(is_named) && self.topics.as_ref().is_none_or(has_topic)
    }

    #[inline]
    pub(super) fn allows_any_id(&self, ids: &RangeInclusive<u64>) -> bool {
        self.ids.as_ref().is_none_or(|ranges| {
            let first = ranges.partition_point(|range| range.end() < ids.start());
            ranges.get(first).is_some_and(|range| range.start() <= ids.end())
        })
    }

    pub(super) fn is_within(&self, created: Timestamp) -> bool {
        self.since.is_none_or(|since| since <= created)
            && self.until.is_none_or(|until| created < until)
    }

    fn judge_time(&self, event: &Event) -> Verdict {
        let is_unreadable =
            || COMMON[CREATED].looker_field().is_some_and(|it| event.unreadable(it).is_some());
        match event.created {
            Some(created) if self.is_within(created) => Verdict::Kept,
            Some(_) => Verdict::LeftOut,
            None if is_unreadable() => Verdict::Unreadable,
            None => Verdict::Timeless,
        }
    }
}

/// Fails unless `value` has some `choices`, and each is of one of the `types`.
pub fn check_subject(types: &[Type], choices: &[String], value: &str) -> Result<(), ParseError> {
    let expected = match types.first() {
        Some(Type::NumberId(_)) => "a numeric ID",
        Some(Type::Ip) => "an IP address, or a range such as 10.0.0.0/8",
        _ => "a value",
    };
    let misfit = choices.iter().find(|choice| !types.iter().any(|ty| fits(choice, *ty)));
    match misfit.map(String::as_str).or(choices.is_empty().then_some(value)) {
        Some(found) => Err(ParseError::new(expected, found, None)),
        None => Ok(()),
    }
}

/// Matches `name` against a pattern in which `*` stands for any text, including none.
fn matches_pattern(name: &str, pattern: &str) -> bool {
    let Some((first, rest)) = pattern.split_once('*') else { return name == pattern };
    let (middle, last) = rest.rsplit_once('*').unwrap_or(("", rest));
    let inside = name.strip_prefix(first).and_then(|rest| rest.strip_suffix(last));
    let Some(inside) = inside else { return false };
    middle.split('*').try_fold(inside, |rest, piece| Some(rest.split_once(piece)?.1)).is_some()
}
