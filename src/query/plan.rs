//! Turns a [`Request`] into one [`Filter`].

use jiff::Timestamp;

use super::directory::Directory;
use super::error::{Error, ErrorKind};
use super::request::Request;
use super::term::Term;
use crate::EventKind;
use crate::filter::wanted::Wanted;
use crate::filter::{
    AttributeName, Condition, Filter, Grouping, Operand, Operator, Predicate, kinds, types_of_kind,
};
use crate::schema::advice::{Message, Setting};
use crate::schema::text::folding::cleaned;

/// A request whose names and times have been resolved.
pub struct Plan {
    /// Keeps exactly the answer.
    pub filter: Filter,
    pub groupings: Vec<Grouping>,
    /// The part of `filter` that looks at an event's name and topic.
    pub by_name: Filter,
    /// Each name that was asked for, as it was written, with a filter for that name alone.
    pub names: Vec<(String, Filter)>,
    pub terms: Vec<Term>,
    /// For each term, which types of event it [allows](Term::allows).
    allowed: Vec<Vec<bool>>,
}

impl Plan {
    pub fn new(request: &Request, directory: &mut Directory<'_, '_>) -> Result<Self, Error> {
        let mut by_name = Filter::new();
        if !request.topics.is_empty() {
            by_name = by_name.topics(request.topics.iter().copied());
        }
        if !request.names.is_empty() {
            by_name = by_name.names(request.names.iter().flat_map(|name| spellings(name)));
        }
        let alone = |name: &String| (name.clone(), Filter::new().names(spellings(name)));
        let terms = terms(request)?;
        let mut plan = Self {
            filter: by_name.clone(),
            groupings: request.groupings.clone(),
            names: request.names.iter().map(alone).collect(),
            allowed: terms.iter().map(allowed_kinds).collect(),
            by_name,
            terms,
        };
        plan.settle_plain_names()?;
        for index in 0..plan.terms.len() {
            let chosen = plan.chosen_kinds(Some(index));
            plan.terms[index].resolve(&chosen, directory)?;
        }
        plan.filter = plan.combine(request);
        Ok(plan)
    }

    /// Returns the types of event that the filters allow, apart from the term at `except`.
    pub fn chosen_kinds(&self, except: Option<usize>) -> Vec<EventKind> {
        let is_alternative = except.is_some_and(|index| self.terms[index].is_optional());
        let others = (0..self.terms.len()).filter(|index| Some(*index) != except);
        let (optional, required): (Vec<_>, Vec<_>) =
            others.partition(|it| self.terms[*it].is_optional());
        let is_chosen = |kind: &EventKind| {
            let allows = |index: &usize| self.allowed[*index][*kind as usize];
            self.by_name.allows_name(kind.name())
                && required.iter().all(allows)
                && (is_alternative || optional.is_empty() || optional.iter().any(allows))
        };
        EventKind::ALL.iter().copied().filter(is_chosen).collect()
    }

    /// Replaces each plain name, such as `user_id`, with that of the attribute that it means here.
    fn settle_plain_names(&mut self) -> Result<(), Error> {
        for index in 0..self.terms.len() {
            let Term { part, predicate, .. } = &self.terms[index];
            if let Operand::Attribute(name) = &predicate.operand
                && let Some(meant) = self.meaning(name, part, Some(index))?
            {
                let Predicate { operator, wanted, .. } = predicate.clone();
                self.terms[index].predicate =
                    Predicate::new(Operand::Attribute(meant), operator, wanted);
                self.allowed[index] = allowed_kinds(&self.terms[index]);
            }
        }
        for index in 0..self.groupings.len() {
            if let Grouping::Attribute(name) = &self.groupings[index]
                && let Some(meant) =
                    self.meaning(name, &Setting::Grouping(name.to_string()), None)?
            {
                self.groupings[index] = Grouping::Attribute(meant);
            }
        }
        Ok(())
    }

    /// Returns `None` if `name` has only one meaning anyway.
    fn meaning(
        &self,
        name: &AttributeName,
        part: &Setting,
        index: Option<usize>,
    ) -> Result<Option<AttributeName>, Error> {
        let Some([common, own]) = name.meanings() else { return Ok(None) };
        let chosen = self.chosen_kinds(index);
        let with_own = chosen.iter().filter(|kind| own.attribute(Some(**kind)).is_some()).count();
        // Nothing is known about the attributes of an event that the catalogue lacks.
        let has_unlisted = self.names.iter().any(|(name, filter)| is_unlisted(name, filter));
        match with_own {
            _ if has_unlisted => {}
            _ if with_own == chosen.len() => return Ok(Some(own)),
            0 => return Ok(Some(common)),
            _ => {}
        }
        let with_name = |other: &AttributeName| match part {
            Setting::Condition(text) => {
                Setting::Condition(text.replacen(name.as_str(), other.as_str(), 1))
            }
            Setting::Any(text) => Setting::Any(text.replacen(name.as_str(), other.as_str(), 1)),
            _ => Setting::Grouping(other.to_string()),
        };
        let message =
            Message::from(format!("every event has `{name}`, and some have their own too; write "))
                + with_name(&common)
                + " for the one that all have, or "
                + with_name(&own)
                + " for an event's own";
        Err(Error::about(ErrorKind::AmbiguousName, part, message))
    }

    fn combine(&self, request: &Request) -> Filter {
        let (now, zone) = (Timestamp::now(), request.zone());
        let mut filter = self.by_name.clone();
        filter.since = request.since.as_ref().map(|since| since.start(now, zone));
        filter.until = request.until.as_ref().map(|until| until.end(now, zone));
        filter.zone = Some(zone.clone()).filter(|_| !self.terms.is_empty());

        let (mut users, mut any) = (Vec::new(), Vec::new());
        for term in &self.terms {
            let predicates = [&term.predicate].into_iter().chain(&term.implied).cloned();
            match term.part {
                Setting::User(_) => users.extend(predicates),
                Setting::Any(_) => any.extend(predicates),
                _ => filter = filter.require(predicates),
            }
        }
        [users, any].into_iter().filter(|it| !it.is_empty()).fold(filter, Filter::require)
    }
}

/// Returns whether the catalogue lists no event that `name` stands for. `filter` is for that name.
pub fn is_unlisted(name: &str, filter: &Filter) -> bool {
    cleaned(name).parse::<EventKind>().is_err()
        && !EventKind::ALL.iter().any(|kind| filter.allows_name(kind.name()))
}

/// An event's name as it was typed, and as the catalogue spells it in another letter case.
fn spellings(name: &str) -> Vec<String> {
    let name = cleaned(name);
    let listed =
        EventKind::ALL.iter().map(|kind| kind.name()).find(|it| it.eq_ignore_ascii_case(name));
    let mut spellings =
        vec![name.to_owned(), listed.map_or_else(|| name.to_lowercase(), str::to_owned)];
    spellings.dedup();
    spellings
}

fn allowed_kinds(term: &Term) -> Vec<bool> {
    EventKind::ALL.iter().map(|kind| term.allows(*kind)).collect()
}

fn terms(request: &Request) -> Result<Vec<Term>, Error> {
    let equality = |part, operand, text: &str| {
        Term::new(part, Predicate::new(operand, Operator::Is, Wanted::parse(text)), text)
    };
    let of_condition = |condition: &Condition, setting: fn(String) -> Setting| {
        Term::new(setting(condition.to_string()), condition.predicate(), &condition.value)
    };
    let mut terms = Vec::new();
    terms.extend(
        request.users.iter().map(|it| equality(Setting::User(it.clone()), Operand::Users, it)),
    );
    for (kind, value) in &request.about {
        let part = Setting::About { kind: kind.clone(), value: value.clone() };
        let types =
            types_of_kind(kind).map_err(|error| unknown_kind(&part, kind, value, &error))?;
        terms.push(equality(part, Operand::Types(types), value));
    }
    terms.extend(request.conditions.iter().map(|it| of_condition(it, Setting::Condition)));
    terms.extend(request.any.iter().map(|it| of_condition(it, Setting::Any)));
    Ok(terms)
}

fn unknown_kind(part: &Setting, kind: &str, value: &str, error: &crate::ParseError) -> Error {
    let message = Message::from(error.to_string());
    let message = if kind.ends_with(['!', '<', '>', '~']) {
        let condition = Setting::Condition(format!("NAME{}={value}", &kind[kind.len() - 1..]));
        Message::from("this takes only `=`; for one attribute, use ") + condition
    } else if error.suggestion().is_some() {
        message
    } else if AttributeName::new(kind).attributes().next().is_some() {
        message
            + "; for the attribute of that name, use "
            + Setting::Condition(format!("{kind}={value}"))
    } else {
        message + format!("; use one of {}", kinds().collect::<Vec<_>>().join(", "))
    };
    Error::about(ErrorKind::InvalidFilter, part, message)
}
