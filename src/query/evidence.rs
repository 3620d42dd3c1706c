//! Tests events against a [`Plan`], and records what the warnings need.
//!
//! # The problem
//!
//! A filter can be valid and still not ask what the user meant. The answer is then short or empty,
//! and looks like the truth. Listing the possible mistakes never ends, and warning about every
//! empty answer would teach people to ignore warnings.
//!
//! # The approach
//!
//! Two rules look at the events themselves.
//!
//! - **Near miss.** Each event is tested twice: exactly, and with the loose readings of every term.
//!   If the two results differ, the terms that changed get a warning.
//! - **Nothing to test.** A term is *reached* by an event that passes all other filters, and *tested*
//!   if such an event has a value for it. A term that is reached but never tested gets a warning.
//!   Two terms without values would hide each other, since no event passes either. So the rule also
//!   applies to each set of terms that an event fails together.
//!
//! Take the filter `status=Error` and `model=shop`:
//!
//! | Event | Exact | Loose | Recorded |
//! |---|---|---|---|
//! | `status=error model=shop` | left out | kept | `status` is tested, and has a near miss |
//! | `status=error model=hr` | left out | left out | nothing |
//! | `status=Error` | left out | left out | `model` is reached |
//!
//! # Why the warnings are stable
//!
//! Only the exact tests decide the answer. [`Evidence`] holds flags, and the example with the lowest
//! ID. So it does not depend on the order of the events, on how they are split into batches, or on
//! whether some are seen twice, as those in the sample of an archive are.

use std::collections::BTreeMap;

use super::plan::Plan;
use super::term::{Doubt, ReadingKind, Term, Test, cleaned, pieces};
use crate::export::Record;
use crate::filter::{Filter, Verdict, is_loosely_equal};
use crate::types::EventId;
use crate::{Event, EventKind};

/// What the events seen so far say about a plan.
#[derive(Clone, Default)]
pub struct Evidence {
    /// One for each of the plan's terms.
    pub terms: Vec<TermEvidence>,
    /// For each of the plan's lookups, whether an event passed it.
    pub found: Vec<bool>,
    /// The types of event that were left out only because the filter has their other name.
    pub renamed: Vec<EventKind>,
    /// Each set of untested terms that an event failed, and whether such an event had a value for
    /// one of them.
    failures: BTreeMap<TermSet, bool>,
}

/// One bit for each of the plan's terms.
type TermSet = u64;

#[derive(Clone)]
pub struct TermEvidence {
    pub is_reached: bool,
    pub is_tested: bool,
    /// Whether an event has a value for the term, whatever the other terms say about it.
    pub is_present: bool,
    /// Whether an event has the value that the term's doubt is about.
    pub is_doubt_cleared: bool,
    /// For each of the term's readings, the first event whose result it changes.
    pub near_misses: Vec<Option<NearMiss>>,
}

#[derive(Clone)]
pub struct NearMiss {
    pub id: EventId,
    /// The event's values that the reading matches. Empty if they must not be shown.
    pub values: Vec<String>,
}

impl Evidence {
    pub fn new(plan: &Plan) -> Self {
        let for_term = |term: &Term| TermEvidence {
            is_reached: false,
            is_tested: !term.needs_a_value,
            is_present: false,
            is_doubt_cleared: false,
            near_misses: vec![None; term.readings.len()],
        };
        let terms = plan.terms.iter().map(for_term).collect();
        Self { terms, found: vec![false; plan.lookups.len()], ..Self::default() }
    }

    pub fn merge(&mut self, other: Self) {
        for (term, other) in self.terms.iter_mut().zip(other.terms) {
            term.is_reached |= other.is_reached;
            term.is_tested |= other.is_tested;
            term.is_present |= other.is_present;
            term.is_doubt_cleared |= other.is_doubt_cleared;
            for (first, other) in term.near_misses.iter_mut().zip(other.near_misses) {
                *first = first.take().into_iter().chain(other).min_by_key(|miss| miss.id);
            }
        }
        self.found.iter_mut().zip(other.found).for_each(|(found, other)| *found |= other);
        other.renamed.into_iter().for_each(|kind| self.add_renamed(kind));
        for (terms, has_value) in other.failures {
            *self.failures.entry(terms).or_default() |= has_value;
        }
    }

    /// Returns whether the term at `index` had nothing to test, alone or together with others.
    pub fn has_nothing_to_test(&self, index: usize) -> bool {
        let is_in = |terms: TermSet, index: usize| {
            index < TermSet::BITS as usize && terms & (1 << index) != 0
        };
        let is_untested = |terms: TermSet| {
            let is_tested = |(at, term): (usize, &TermEvidence)| is_in(terms, at) && term.is_tested;
            // An event that failed only some of the terms had a value for the others.
            let has_subset = self.failures.keys().any(|it| *it != terms && it & !terms == 0);
            !has_subset && !self.terms.iter().enumerate().any(is_tested)
        };
        let mut without_value = self.failures.iter().filter(|(_, has_value)| !**has_value);
        let term = &self.terms[index];
        (term.is_reached && !term.is_tested)
            || without_value.any(|(terms, _)| is_in(*terms, index) && is_untested(*terms))
    }

    fn add_renamed(&mut self, kind: EventKind) {
        if !self.renamed.contains(&kind) {
            self.renamed.push(kind);
        }
    }
}

/// Tests the events of one batch.
pub struct Judge<'p> {
    plan: &'p Plan,
    period: Filter,
    evidence: Evidence,
    /// The current event's result for each term. It is a field so that its memory is reused.
    results: Vec<TermResult>,
}

#[derive(Clone, Copy)]
struct TermResult {
    exact: Verdict,
    /// The index of the first loose reading that gives the opposite result.
    changed_by: Option<usize>,
}

impl TermResult {
    fn holds(self) -> bool {
        self.exact == Verdict::Kept
    }

    fn has_value(self, term: &Term, event: &Event) -> bool {
        self.exact != Verdict::LeftOut || term.exact.has_value_in(event)
    }

    fn holds_loosely(self) -> bool {
        self.holds() != self.changed_by.is_some()
    }
}

impl<'p> Judge<'p> {
    /// `known` spares the work of finding the same evidence again.
    pub fn new(plan: &'p Plan, known: Evidence) -> Self {
        let period = plan.within_period(Filter::new());
        Self { plan, period, evidence: known, results: Vec::new() }
    }

    pub fn into_evidence(self) -> Evidence {
        self.evidence
    }

    /// Returns the verdict of the exact filter, and records the evidence in this event.
    pub fn verdict(&mut self, record: &Record<'_>) -> Verdict {
        let (plan, name) = (self.plan, record.name());
        self.record_lookups(record);

        let has_name = plan.names.allows_name(name);
        if !has_name && !plan.loose_names.as_ref().is_some_and(|names| names.allows_name(name)) {
            return Verdict::LeftOut;
        }
        let by_time = self.period.verdict_by_name(name, || record.event());
        if by_time == Verdict::LeftOut {
            return Verdict::LeftOut;
        }
        self.results.clear();
        self.results.extend(plan.terms.iter().map(|term| test(term, record.event(), plan)));

        let verdict =
            if has_name { by_time.max(self.combined_verdict()) } else { Verdict::LeftOut };
        if by_time == Verdict::Kept {
            let is_kept_loosely = self.all_hold(TermResult::holds_loosely, None);
            if is_kept_loosely != (verdict == Verdict::Kept) {
                self.record_near_misses(record, has_name);
            }
            if has_name {
                self.record_values(record);
                self.record_failure(record);
            }
        }
        verdict
    }

    fn terms(&self) -> impl Iterator<Item = (&'p Term, TermResult)> {
        self.plan.terms.iter().zip(self.results.iter().copied())
    }

    /// Combines the exact verdicts: all required terms must hold, and one of the optional ones.
    fn combined_verdict(&self) -> Verdict {
        let verdicts = |is_optional: bool| {
            let terms = self.terms().filter(move |(term, _)| term.is_optional() == is_optional);
            terms.map(|(_, result)| result.exact)
        };
        verdicts(false).chain(verdicts(true).min()).max().unwrap_or(Verdict::Kept)
    }

    /// Returns whether the event passes the terms, given that the term at `except` holds.
    fn all_hold(&self, holds: fn(TermResult) -> bool, except: Option<usize>) -> bool {
        let mut any = None;
        for (index, (term, result)) in self.terms().enumerate() {
            let holds = holds(result) || except == Some(index);
            if term.is_optional() {
                any = Some(holds || any == Some(true));
            } else if !holds {
                return false;
            }
        }
        any != Some(false)
    }

    /// Blames the terms whose loose readings changed the result for this event.
    fn record_near_misses(&mut self, record: &Record<'_>, has_name: bool) {
        if !has_name && let Some(kind) = record.kind() {
            self.evidence.add_renamed(kind);
        }
        let any_holds = |holds: fn(TermResult) -> bool| {
            self.terms().any(|(term, result)| term.is_optional() && holds(result))
        };
        let has_any_changed = any_holds(TermResult::holds) != any_holds(TermResult::holds_loosely);
        for (index, term) in self.plan.terms.iter().enumerate() {
            let Some(reading) = self.results[index].changed_by else { continue };
            let first = &mut self.evidence.terms[index].near_misses[reading];
            let is_first = first.as_ref().is_none_or(|first| record.id() < first.id);
            if is_first && (has_any_changed || !term.is_optional()) {
                let values = matching_values(term, reading, record.event(), self.plan);
                *first = Some(NearMiss { id: record.id(), values });
            }
        }
    }

    /// Records which terms this event reaches, and has a value for.
    fn record_values(&mut self, record: &Record<'_>) {
        for (index, term) in self.plan.terms.iter().enumerate() {
            let known = &self.evidence.terms[index];
            let is_reached = !known.is_tested && self.all_hold(TermResult::holds, Some(index));
            if is_reached || !(known.is_tested || known.is_present) {
                let has_value = self.results[index].has_value(term, record.event());
                let evidence = &mut self.evidence.terms[index];
                evidence.is_reached |= is_reached;
                evidence.is_tested |= is_reached && has_value;
                evidence.is_present |= has_value;
            }
        }
    }

    /// Records the set of terms that this event fails, unless one of them is already tested.
    fn record_failure(&mut self, record: &Record<'_>) {
        let known = &self.evidence.terms;
        let untested = known.iter().filter(|term| !term.is_tested).count();
        if untested < 2 || known.len() > TermSet::BITS as usize {
            return;
        }
        let any_holds = self.terms().any(|(term, result)| term.is_optional() && result.holds());
        let (mut failed, mut has_value): (TermSet, _) = (0, false);
        for (index, (term, result)) in self.terms().enumerate() {
            if result.holds() || (term.is_optional() && any_holds) {
                continue;
            }
            if known[index].is_tested {
                return;
            }
            failed |= 1 << index;
            has_value = has_value || result.has_value(term, record.event());
        }
        *self.evidence.failures.entry(failed).or_default() |= has_value;
    }

    /// Records which doubtful names and values this event has. The other filters do not matter here.
    fn record_lookups(&mut self, record: &Record<'_>) {
        let lookups = self.plan.lookups.iter().zip(&mut self.evidence.found);
        for (lookup, found) in lookups.filter(|(_, found)| !**found) {
            *found =
                lookup.filter.verdict_by_name(record.name(), || record.event()) == Verdict::Kept;
        }
        for (term, evidence) in self.plan.terms.iter().zip(&mut self.evidence.terms) {
            if let Some(Doubt { unless: Some(test), .. }) = &term.doubt
                && !evidence.is_doubt_cleared
            {
                let verdict = test.verdict(record.event(), &self.plan.zone);
                evidence.is_doubt_cleared = verdict == Verdict::Kept;
            }
        }
    }
}

fn test(term: &Term, event: &Event, plan: &Plan) -> TermResult {
    let exact = term.exact.verdict(event, &plan.zone);
    let opposite = match (term.is_negated(), exact == Verdict::Kept) {
        (false, false) => Verdict::Kept,
        (true, true) => Verdict::LeftOut,
        _ => return TermResult { exact, changed_by: None },
    };
    let mut readings = term.readings.iter();
    let changed_by = readings.position(|it| it.test.verdict(event, &plan.zone) == opposite);
    TermResult { exact, changed_by }
}

/// Returns how `event` spells the values that a loose reading matched, if that may be shown.
fn matching_values(term: &Term, reading: usize, event: &Event, plan: &Plan) -> Vec<String> {
    let reading = &term.readings[reading];
    let is_secret = event.has_secret()
        || matches!(&reading.test, Test::Condition(it) if it.name().is_secret_in(event));
    if plan.redact || is_secret {
        return Vec::new();
    }
    let mut values = reading.test.values_in(event);
    if !matches!(reading.kind, ReadingKind::TypedName(_)) {
        let typed = term.value();
        values.retain(|value| {
            pieces(typed).chain([cleaned(typed)]).any(|piece| is_loosely_equal(value, piece))
        });
    }
    values
}
