//! Every reason to refuse a query whose answer would mislead.
//!
//! The catalogue may lack an event, an attribute or a value that Looker has. So most objections only
//! stand if the input agrees: each has an ordinary filter, and is dropped if any event passes it.
//!
//! Three refusals need more than a plan, and are elsewhere: a missing column in `reader/needs.rs`, a
//! plain name with two meanings in `plan`, and a name with several IDs in `term`.

use super::error::{Error, ErrorKind};
use super::plan::{Plan, is_unlisted};
use super::slips::{mistaken_value, unlisted_value};
use super::term::Term;
use crate::EventKind;
use crate::catalogue::Type;
use crate::filter::wanted::Wanted;
use crate::filter::{AttributeName, Filter, Grouping, Operand, Operator, Predicate};
use crate::schema::advice::{Message, Setting};
use crate::schema::text::folding::cleaned;

/// Each event is tested against every open objection, so there must not be thousands.
const MOST_OBJECTIONS: usize = 20;
/// The most event names that a message lists.
const MAX_LISTED: usize = 4;

/// When an objection stands.
#[derive(Clone, Copy, PartialEq)]
pub enum Stage {
    BeforeReading,
    /// After the search, whatever it found. In `a,b` or after `!=`, a mistake does not empty the answer.
    AfterReading,
    IfNothingMatched,
}

type Rule = (Stage, ErrorKind, fn(&Plan) -> Vec<Cause>);

const RULES: [Rule; 9] = [
    (Stage::BeforeReading, ErrorKind::InvalidFilter, empty_period),
    (Stage::BeforeReading, ErrorKind::InvalidFilter, names_outside_topics),
    (Stage::BeforeReading, ErrorKind::InvalidFilter, exclusive_conditions),
    (Stage::AfterReading, ErrorKind::UnknownName, |plan| unknown_events(plan, true)),
    (Stage::AfterReading, ErrorKind::UnknownName, unknown_attributes),
    (Stage::AfterReading, ErrorKind::UnknownName, |plan| doubtful_values(plan, mistaken_value)),
    (Stage::IfNothingMatched, ErrorKind::UnknownName, |plan| unknown_events(plan, false)),
    (Stage::IfNothingMatched, ErrorKind::InvalidFilter, attributes_of_other_events),
    (Stage::IfNothingMatched, ErrorKind::UnknownName, |plan| doubtful_values(plan, unlisted_value)),
];

struct Cause {
    part: Setting,
    message: Message,
    unless: Option<Filter>,
}

pub struct Objection {
    pub stage: Stage,
    pub error: Error,
    /// The objection is dropped if an event passes this filter.
    pub unless: Option<Filter>,
}

pub fn objections(plan: &Plan) -> Vec<Objection> {
    let of_rule = |&(stage, kind, find): &Rule| {
        find(plan).into_iter().map(move |Cause { part, message, unless }| Objection {
            stage,
            error: Error::about(kind, &part, message),
            unless,
        })
    };
    RULES.iter().flat_map(of_rule).take(MOST_OBJECTIONS).collect()
}

fn empty_period(plan: &Plan) -> Vec<Cause> {
    let is_empty =
        plan.filter.since.zip(plan.filter.until).is_some_and(|(since, until)| since >= until);
    let message = Message::from("this is not before ") + Setting::PeriodEnd + "; swap them";
    Vec::from_iter(is_empty.then_some(Cause { part: Setting::PeriodStart, message, unless: None }))
}

fn names_outside_topics(plan: &Plan) -> Vec<Cause> {
    let cause = |(name, filter): &(String, Filter)| {
        let mut kinds = EventKind::ALL.iter().filter(|kind| filter.allows_name(kind.name()));
        let is_allowed = kinds.clone().any(|kind| plan.by_name.allows_name(kind.name()));
        let topic = kinds.next().filter(|_| !is_allowed)?.topic();
        let message = format!("an event must also have a chosen topic, but this is in `{topic}`");
        Some(Cause {
            part: Setting::EventName(name.clone()),
            message: message.into(),
            unless: None,
        })
    };
    plan.names.iter().filter_map(cause).collect()
}

/// Finds two required conditions on an attribute that holds one value, which no value meets together.
fn exclusive_conditions(plan: &Plan) -> Vec<Cause> {
    let holds_one_value = |term: &&Term| {
        let mut attributes =
            term.attribute().into_iter().flat_map(AttributeName::attributes).peekable();
        !term.is_optional()
            && attributes.peek().is_some()
            && attributes.all(|it| !matches!(it.ty, Type::List(_)))
    };
    let terms: Vec<&Term> = plan.terms.iter().filter(holds_one_value).collect();
    let pairs = terms
        .iter()
        .enumerate()
        .flat_map(|(at, one)| terms[at + 1..].iter().map(move |other| (*one, *other)));
    let is_same = |one: &Term, other: &Term| {
        one.attribute()
            .zip(other.attribute())
            .is_some_and(|(a, b)| a.attributes().eq(b.attributes()))
    };
    let exclusive =
        pairs.filter(|(one, other)| is_same(one, other) && are_exclusive(plan, one, other));
    let cause = |(one, other): (&Term, &Term)| {
        let as_alternative = |term: &Term| match &term.part {
            Setting::Condition(text) => Setting::Any(text.clone()),
            part => part.clone(),
        };
        let message = Message::from("no event can meet both this and ") + other.part.clone();
        let message =
            message + "; for either, use " + as_alternative(one) + " " + as_alternative(other);
        Cause { part: one.part.clone(), message, unless: None }
    };
    exclusive.map(cause).collect()
}

fn are_exclusive(plan: &Plan, one: &Term, other: &Term) -> bool {
    use Operator::{Above, AtLeast, AtMost, Below, Is};

    let types = one.types(EventKind::ALL);
    // Whether `test` rejects each value that `term` names. It is false if they cannot be listed.
    let rejects_all = |test: &Term, term: &Term| {
        let (test, zone) = (&test.predicate, plan.filter.zone.as_ref());
        let values = term.predicate.wanted.values(&types).filter(|values| !values.is_empty());
        let passing = Some(test.operator != Operator::IsNot);
        values.is_some_and(|all| {
            all.iter().all(|(value, ty)| test.accepts(value, Some(*ty), zone) != passing)
        })
    };
    match (one.predicate.operator, other.predicate.operator) {
        // An exact value and one in any letter case only have to agree in one direction.
        (Is, Is) => rejects_all(one, other) && rejects_all(other, one),
        (Is, Operator::IsNot) | (Operator::IsNot, Is)
            if one.predicate.wanted.is_exact || other.predicate.wanted.is_exact =>
        {
            false
        }
        (Is, _) => rejects_all(other, one),
        (_, Is) => rejects_all(one, other),
        (Above | AtLeast, Below | AtMost) | (Below | AtMost, Above | AtLeast) => {
            rejects_all(one, other) || rejects_all(other, one)
        }
        _ => false,
    }
}

/// Finds the unknown names that are typos of a listed one, or else the others.
fn unknown_events(plan: &Plan, typos: bool) -> Vec<Cause> {
    let cause = |(name, filter): &(String, Filter)| {
        let nearest = EventKind::nearest_name(cleaned(name)).filter(|_| !name.contains('*'));
        let fix = match nearest {
            Some(nearest) => format!("did you mean `{nearest}`?"),
            None => "`looker-events explain WORD` searches the catalogue".to_owned(),
        };
        let message = format!("no event in the catalogue or the input has this name; {fix}").into();
        let (part, unless) = (Setting::EventName(name.clone()), Some(filter.clone()));
        (nearest.is_some() == typos).then_some(Cause { part, message, unless })
    };
    plan.names.iter().filter(|(name, filter)| is_unlisted(name, filter)).filter_map(cause).collect()
}

fn unknown_attributes(plan: &Plan) -> Vec<Cause> {
    let in_terms =
        plan.terms.iter().filter_map(|term| Some((term.part.clone(), term.attribute()?, None)));
    let in_groupings = plan.groupings.iter().filter_map(|grouping| match grouping {
        Grouping::Attribute(name) => {
            Some((Setting::Grouping(name.to_string()), name, Grouping::nearest(name.as_str())))
        }
        _ => None,
    });
    let cause = |(part, name, nearest): (Setting, &AttributeName, Option<&str>)| {
        let fix = match nearest.or_else(|| name.nearest()) {
            _ if name.as_str() == "*" => "`*` works only in `*=VALUE` and `*~TEXT`".to_owned(),
            Some(nearest) => format!("did you mean `{nearest}`?"),
            None => "`looker-events explain EVENT` lists an event's attributes".to_owned(),
        };
        let message =
            format!("neither the catalogue nor any event has an attribute `{name}`; {fix}");
        let unless = Some(Filter::new().require([presence(&Operand::Attribute(name.clone()))]));
        Cause { part, message: message.into(), unless }
    };
    in_terms
        .chain(in_groupings)
        .filter(|(_, name, _)| name.attributes().next().is_none())
        .map(cause)
        .collect()
}

/// Finds the values that `slip` has a message for.
fn doubtful_values(plan: &Plan, slip: fn(&Term, &[Type], &str) -> Option<Message>) -> Vec<Cause> {
    let mut causes = Vec::new();
    for (index, term) in plan.terms.iter().enumerate() {
        let Predicate { operand, operator, wanted, .. } = &term.predicate;
        if wanted.is_exact || operator.is_comparison() {
            continue;
        }
        let types = term.types(&plan.chosen_kinds(Some(index)));
        let with_commas = Some(term.whole_value()).filter(|_| wanted.choices.len() > 1);
        let slips = term.unknown.iter().filter_map(|it| Some((it, slip(term, &types, it)?)));
        for (choice, message) in slips.take(MOST_OBJECTIONS) {
            let operator = if *operator == Operator::IsNot { Operator::Is } else { *operator };
            let wanted = Wanted::each_of([choice.as_str()].into_iter().chain(with_commas));
            let unless =
                Some(Filter::new().require([Predicate::new(operand.clone(), operator, wanted)]));
            causes.push(Cause { part: term.part.clone(), message, unless });
        }
    }
    causes
}

/// Finds terms whose attribute none of the chosen types of event has.
fn attributes_of_other_events(plan: &Plan) -> Vec<Cause> {
    let is_selective = |term: &&Term| !EventKind::ALL.iter().all(|kind| term.allows(*kind));
    let mut causes = Vec::new();
    for (index, term) in plan.terms.iter().enumerate().filter(|(_, term)| is_selective(term)) {
        let chosen = plan.chosen_kinds(Some(index));
        // If the other terms already allow nothing, one of them is the cause.
        let is_blameless = chosen.is_empty() && plan.terms.iter().filter(is_selective).count() > 1;
        if chosen.iter().any(|kind| term.allows(*kind)) {
            continue;
        }
        let needed =
            plan.terms.iter().filter(is_selective).filter(|it| !it.is_optional()).chain([term]);
        let require = |filter: Filter, term: &Term| match term.attribute() {
            Some(name) if name.common.is_some() => filter.require([term.predicate.clone()]),
            _ => filter.require([presence(&term.predicate.operand)]),
        };
        let unless = Some(needed.fold(plan.by_name.clone(), require));
        let cause = Cause { part: term.part.clone(), message: where_found(term), unless };
        causes.insert(if is_blameless { causes.len() } else { 0 }, cause);
    }
    causes
}

fn presence(operand: &Operand) -> Predicate {
    Predicate::new(operand.clone(), Operator::HasAValue, Wanted::default())
}

/// Says that the chosen events have no value for `term`, and names some types that do.
fn where_found(term: &Term) -> Message {
    let what = match (&term.part, term.attribute()) {
        (Setting::About { kind, .. }, _) => format!("any {kind}"),
        (_, Some(name)) if name.common.is_none() => format!("`{}`", name.plain()),
        _ => "this name".to_owned(),
    };
    let kinds = EventKind::ALL.iter().filter(|kind| term.allows(**kind) && !kind.is_template());
    let names: Vec<&str> = kinds.map(|kind| kind.name()).collect();
    let places = match names.len() {
        0 => "`looker-events explain WORD` searches the catalogue".to_owned(),
        1..=MAX_LISTED => format!("it is found in {}", names.join(", ")),
        count => format!(
            "it is found in {} and {} more",
            names[..MAX_LISTED].join(", "),
            count - MAX_LISTED
        ),
    };
    format!("no type of event that the other filters allow has {what}; {places}").into()
}
