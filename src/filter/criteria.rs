//! `Filter`, which selects events.

use jiff::Timestamp;
use jiff::tz::TimeZone;

use super::about::About;
use super::condition::Condition;
use super::verdict::Verdict;
use crate::catalogue::{CREATED, SUDO_USER, USER};
use crate::generated::COMMON;
use crate::types::UserId;
use crate::{Event, EventKind, ParseError, Topic, Value};

/// Keeps the events for which all of its conditions hold. An empty filter keeps every event.
///
/// Names, topics and users are each one condition, and each call adds to its list. An empty list
/// keeps no event.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct Filter {
    /// For these three, `None` allows everything and an empty list allows nothing.
    pub(super) names: Option<Vec<String>>,
    pub(super) topics: Option<Vec<Topic>>,
    pub(super) users: Option<Vec<UserId>>,
    pub(super) since: Option<Timestamp>,
    pub(super) until: Option<Timestamp>,
    pub(super) subjects: Vec<About>,
    pub(super) conditions: Vec<Condition>,
    /// The conditions on `*`. Like `any`, these are not used for skipping.
    pub(super) wildcards: Vec<Condition>,
    /// One of these must hold, unless there are none.
    pub(super) any: Vec<Condition>,
    pub(super) zone: Option<TimeZone>,
    /// In a prefilter, the filter that the caller applies afterwards. It decides which columns are
    /// needed.
    pub(super) stands_for: Option<Box<Filter>>,
}

impl Filter {
    /// Creates an empty filter.
    pub fn new() -> Self {
        Self::default()
    }

    /// Keeps only events with one of these names. The name of a template matches all names that fit
    /// it, and `*` matches any text, as in `delete_*`.
    pub fn names(mut self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.names.get_or_insert_default().extend(names.into_iter().map(Into::into));
        self
    }

    /// Keeps only events of one of these topics.
    pub fn topics(mut self, topics: impl IntoIterator<Item = Topic>) -> Self {
        self.topics.get_or_insert_default().extend(topics);
        self
    }

    /// Keeps only events whose `user_id` or `sudo_user_id` is one of these.
    pub fn users(mut self, users: impl IntoIterator<Item = UserId>) -> Self {
        self.users.get_or_insert_default().extend(users);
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
    /// [`kinds`](crate::query::kinds). It may be several values or a range, as in a [`Condition`].
    /// It is always an ID, never a name: [`Query::about`](crate::query#query-or-filter) accepts
    /// both.
    ///
    /// An attribute that the catalogue lacks also counts if its name implies its type, as
    /// `dashboard_id` does.
    ///
    /// # Errors
    ///
    /// If `kind` is unknown, or `value` is not of its type.
    pub fn about(mut self, kind: &str, value: &str) -> Result<Self, ParseError> {
        self.subjects.push(About::new(kind, value)?);
        Ok(self)
    }

    /// Keeps only events whose [attribute](super::AttributeName) has this value, or holds it in a
    /// list.
    ///
    /// Values compare as their type, so `1.0` finds 1 and `yes` finds true. An invalid value
    /// compares as text.
    pub fn attribute(self, name: &str, value: &str) -> Self {
        self.condition(Condition::equals(name, value))
    }

    /// Keeps only events that meet `condition`.
    pub fn condition(mut self, condition: Condition) -> Self {
        if condition.is_wildcard() {
            self.wildcards.push(condition);
        } else {
            self.conditions.push(condition);
        }
        self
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
        self.any.push(condition);
        self
    }

    #[cfg(feature = "export")]
    pub(crate) fn with_subject(mut self, subject: About) -> Self {
        self.subjects.push(subject);
        self
    }

    /// Marks this as a prefilter for `exact`, so that the reader checks for the columns that
    /// `exact` needs.
    #[cfg(feature = "export")]
    pub(crate) fn standing_for(self, exact: Self) -> Self {
        Self { stands_for: (exact != Self::new()).then(|| Box::new(exact)), ..self }
    }

    /// Sets the zone of times in conditions that do not state one. The default is UTC.
    pub fn timezone(self, zone: TimeZone) -> Self {
        Self { zone: Some(zone), ..self }
    }

    /// Returns the position of each common attribute that the filter looks at, with `None` for the
    /// events' own attributes.
    #[cfg(feature = "export")]
    pub(crate) fn needed_columns(&self) -> Vec<Option<usize>> {
        if let Some(exact) = &self.stands_for {
            return exact.needed_columns();
        }
        let users = self.users.iter().map(|_| Some(SUDO_USER));
        let conditions = self.conditions.iter().chain(&self.wildcards).chain(&self.any);
        let conditions = conditions.filter_map(|condition| match condition.is_wildcard() {
            true => Some(None),
            false => condition.name().needed_column(),
        });
        let subjects = self.subjects.iter().flat_map(|about| {
            let is_of_its_type = |at: &usize| about.types.iter().any(|ty| ty.is(COMMON[*at].ty));
            (0..COMMON.len()).filter(is_of_its_type).map(Some).chain([None])
        });
        users.chain(conditions).chain(subjects).collect()
    }

    /// Returns whether the filter looks at the events' own attributes.
    #[cfg(feature = "export")]
    pub(super) fn reads_attributes(&self) -> bool {
        let mut conditions = self.conditions.iter().chain(&self.any);
        self.needed_columns().contains(&None)
            || conditions.any(|condition| condition.name().common.is_none())
            || self.stands_for.as_ref().is_some_and(|exact| exact.reads_attributes())
    }

    /// Returns whether every condition holds.
    pub fn keeps(&self, event: &Event) -> bool {
        self.verdict(event) == Verdict::Kept
    }

    /// Returns whether every condition holds, and if not, whether that is certain.
    pub fn verdict(&self, event: &Event) -> Verdict {
        self.verdict_by_name(&event.name(), || event)
    }

    /// Like [`verdict`](Self::verdict), but calls `event` only if the name does not decide. This is
    /// for events that are built on demand.
    #[doc(hidden)]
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
            || !self.conditions.is_empty()
            || !self.wildcards.is_empty()
            || !self.any.is_empty()
    }

    fn judge_event(&self, event: &Event) -> Verdict {
        let mut verdict = if self.has_period() { self.judge_time(event) } else { Verdict::Kept };
        if let Some(users) = &self.users {
            verdict = verdict.max(judge_users(event, users));
        }
        for subject in &self.subjects {
            verdict = verdict.max(subject.verdict(event));
        }
        let judge = |condition: &Condition| condition.verdict(event, self.zone.as_ref());
        for condition in self.conditions.iter().chain(&self.wildcards) {
            verdict = verdict.max(judge(condition));
        }
        verdict.max(self.any.iter().map(judge).min().unwrap_or(Verdict::Kept))
    }

    pub(crate) fn allows_name(&self, name: &str) -> bool {
        if self.names.is_none() && self.topics.is_none() {
            return true;
        }
        let kind = EventKind::from_name(name);
        let is_wanted = |wanted: &String| {
            matches_pattern(name, wanted) || kind.is_some_and(|kind| kind.name() == wanted)
        };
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
}

pub(crate) fn judge_users(event: &Event, users: &[UserId]) -> Verdict {
    // With no wanted user, even an unreadable ID leaves no doubt.
    if users.is_empty() {
        return Verdict::LeftOut;
    }
    let is_wanted = |value: &Value<'_>| value.as_u64().map(|id| users.contains(&id.into()));
    let is_sought = |attribute: &_| {
        [USER, SUDO_USER].iter().any(|position| std::ptr::eq(attribute, &COMMON[*position]))
    };
    Verdict::on_any(is_wanted, |visit| event.search_attributes(&is_sought, visit))
}

/// Matches `name` against a pattern in which `*` stands for any text, including none.
fn matches_pattern(name: &str, pattern: &str) -> bool {
    let Some((first, rest)) = pattern.split_once('*') else { return name == pattern };
    let (middle, last) = rest.rsplit_once('*').unwrap_or(("", rest));
    let inside = name.strip_prefix(first).and_then(|rest| rest.strip_suffix(last));
    let Some(inside) = inside else { return false };
    middle.split('*').try_fold(inside, |rest, piece| Some(rest.split_once(piece)?.1)).is_some()
}
