//! Turns a [`Request`] into tests on events.
//!
//! Each `user`, `about`, `condition` and `any` of the request becomes a [`Term`]. A term has one
//! exact test, which decides the answer, and some loose readings, which only produce warnings. For
//! `status=error,failure` on a text attribute, the exact test looks for that whole text, and one
//! loose reading looks for `error` or `failure`.

use std::ops::ControlFlow;

use jiff::Timestamp;
use jiff::tz::TimeZone;

use super::error::{Error, ErrorKind};
use super::names::{Directory, attributes_with_names_of};
use super::request::Request;
use crate::advice::{Message, Setting};
use crate::catalogue::{self, NamedType, SUDO_USER, Type, USER};
use crate::event::Seen;
use crate::generated::COMMON;
use crate::query::{
    About, AttributeName, Condition, Filter, Grouping, Operator, Verdict, judge_users, kinds,
    type_with_names,
};
use crate::types::UserId;
use crate::{Event, EventKind, Names, ParseError};

/// A checked request, ready to be applied to events.
pub struct Plan {
    /// The filter on event names and topics.
    pub names: Filter,
    /// The same, widened to the other names of renamed events, if that adds any.
    pub loose_names: Option<Filter>,
    pub since: Option<Timestamp>,
    pub until: Option<Timestamp>,
    pub terms: Vec<Term>,
    pub lookups: Vec<Lookup>,
    pub zone: TimeZone,
    pub redact: bool,
    /// Whether only the newest matches are wanted.
    pub is_for_newest: bool,
}

/// One filter on the values in an event.
pub struct Term {
    /// The filter as the user wrote it.
    pub part: Setting,
    pub exact: Test,
    /// The first reading that changes the result for an event gets the blame.
    pub readings: Vec<Reading>,
    /// Passes every event that the exact test or a reading would look at more closely.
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
    /// Each piece between commas, read in the same way.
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
    /// The doubt is dropped if an event passes this test and the other filters.
    pub unless: Option<Test>,
}

/// A name that the catalogue lacks. It is probably a typo, unless some event in the input has it.
pub struct Lookup {
    pub part: Setting,
    pub filter: Filter,
    /// What to report if no event passes the filter.
    pub message: Message,
    pub is_error: bool,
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
    fn new(part: Setting, exact: Test) -> Self {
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

    /// Adds the readings of `value` as sloppy text and, if `named_ids` has any, as a name.
    fn add_value_readings(&mut self, value: &str, named_ids: Option<(Vec<String>, Setting)>) {
        let is_plain_id = value.bytes().all(|byte| byte.is_ascii_digit());
        if is_plain_id && named_ids.is_none() && matches!(self.exact, Test::About(_)) {
            // There is no other way to read it, so events need not be tested twice.
            return;
        }
        let whole = Some(cleaned(value)).filter(|text| !text.is_empty());
        let mut readings = vec![(ReadingKind::Spelling, Vec::from_iter(whole.map(str::to_owned)))];
        if value.contains(',') {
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
    fn add_typed_name_readings(&mut self, ty: &NamedType, ids: &About, names: Vec<String>) {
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

impl Plan {
    pub fn new(request: &Request, directory: &Directory<'_>) -> Result<Self, Error> {
        let (now, zone) = (Timestamp::now(), &request.zone);
        let mut plan = Self {
            names: Filter::new(),
            loose_names: None,
            since: request.since.as_ref().map(|since| since.start(now, zone)),
            until: request.until.as_ref().map(|until| until.end(now, zone)),
            terms: Vec::new(),
            lookups: Vec::new(),
            zone: zone.clone(),
            redact: request.redact,
            is_for_newest: request.newest.is_some(),
        };
        if plan.since.zip(plan.until).is_some_and(|(since, until)| since >= until) {
            let message = Message::from(Setting::PeriodStart) + " is not before ";
            let message = message + Setting::PeriodEnd + "; swap them";
            return Err(Error::new(ErrorKind::InvalidFilter, message));
        }

        plan.add_names(request);
        if !request.users.is_empty() {
            plan.add_users(&request.users, directory)?;
        }
        for (kind, value) in &request.about {
            plan.add_subject(kind, value, directory)?;
        }
        for condition in &request.conditions {
            plan.add_condition(condition, Setting::Condition, directory.pulled());
        }
        for condition in &request.any {
            plan.add_condition(condition, Setting::Any, directory.pulled());
        }
        for grouping in request.groupings.iter().flatten() {
            if let Grouping::Attribute(name) = grouping {
                let nearest = Grouping::nearest(name.as_str());
                plan.look_up_attribute(Setting::Grouping(name.to_string()), name, nearest);
            }
        }
        Ok(plan)
    }

    /// Adds the query's period and zone to `filter`.
    pub fn within_period(&self, mut filter: Filter) -> Filter {
        filter = self.since.into_iter().fold(filter, Filter::since);
        filter = self.until.into_iter().fold(filter, Filter::until);
        if self.terms.is_empty() { filter } else { filter.timezone(self.zone.clone()) }
    }

    /// Returns the filter that keeps exactly the answer.
    pub fn exact_filter(&self) -> Filter {
        let add = |filter: Filter, term: &Term| match &term.exact {
            Test::Condition(condition) if term.is_optional() => filter.any(condition.clone()),
            test => test.clone().add_to(filter),
        };
        self.terms.iter().fold(self.within_period(self.names.clone()), add)
    }

    /// Returns whether anything but `part` leaves events out.
    pub fn has_filter_besides(&self, part: &Setting) -> bool {
        let is_other = |term: &Term| {
            term.part != *part && !(term.is_optional() && matches!(part, Setting::Any(_)))
        };
        let is_only_name =
            matches!(part, Setting::EventName(it) if self.names == Filter::new().names([it]));
        self.terms.iter().any(is_other)
            || self.since.or(self.until).is_some()
            || (self.names != Filter::new() && !is_only_name)
    }

    /// Returns the types of event that the filter on names and topics allows.
    pub fn allowed_kinds(&self) -> impl Iterator<Item = EventKind> {
        EventKind::ALL.iter().copied().filter(|kind| self.names.allows_name(kind.name()))
    }

    fn add_names(&mut self, request: &Request) {
        if !request.topics.is_empty() {
            self.names = Filter::new().topics(request.topics.iter().copied());
        }
        if request.names.is_empty() {
            return;
        }
        self.names = self.names.clone().names(&request.names);
        let others = self.allowed_kinds().flat_map(EventKind::other_names).map(EventKind::name);
        let others: Vec<&str> = others.filter(|name| !self.names.allows_name(name)).collect();
        self.loose_names = (!others.is_empty()).then(|| self.names.clone().names(others));

        for name in &request.names {
            let filter = Filter::new().names([name]);
            let Err(error) = name.parse::<EventKind>() else { continue };
            if EventKind::ALL.iter().any(|kind| filter.allows_name(kind.name())) {
                continue;
            }
            let (message, is_error) = match error.suggestion() {
                _ if name.contains('*') => {
                    ("this matches no event name in the catalogue or the input".to_owned(), false)
                }
                Some(_) => (error.to_string(), true),
                None => (format!("{error}, and no event in the input has that name"), false),
            };
            let part = Setting::EventName(name.clone());
            self.lookups.push(Lookup { part, filter, message: message.into(), is_error });
        }
    }

    fn add_users(&mut self, users: &[String], directory: &Directory<'_>) -> Result<(), Error> {
        let part = Setting::User(users.join(","));
        let invalid =
            |error: ParseError| Error::about(ErrorKind::InvalidFilter, &part, error.to_string());
        let ty = COMMON[USER].ty.named().filter(|ty| ty.names.is_some());
        let (mut ids, mut names) = (Vec::new(), Vec::new());
        for text in users {
            let Some(ty) = ty else {
                ids.extend(text.split(',').map(str::to_owned));
                continue;
            };
            let resolved =
                directory.resolve(&part, ty, text, &|it| it.parse::<UserId>().is_ok())?;
            ids.extend(resolved.ids);
            names.extend(resolved.names);
        }

        let parsed: Result<Vec<UserId>, _> = ids.iter().map(|id| id.parse()).collect();
        let mut term = Term::new(part.clone(), Test::Users(parsed.map_err(invalid)?));
        if let Some(ty) = ty.filter(|_| !names.is_empty()) {
            let mentions = About::new(ty.name, &id_list(&ids)).map_err(invalid)?;
            term.add_typed_name_readings(ty, &mentions, names);
        }
        self.terms.push(term);
        Ok(())
    }

    fn add_subject(
        &mut self,
        kind: &str,
        value: &str,
        directory: &Directory<'_>,
    ) -> Result<(), Error> {
        let part = Setting::About { kind: kind.to_owned(), value: value.to_owned() };
        let parse = |value: &str| {
            About::new(kind, value).map_err(|error| invalid_subject(&part, kind, value, &error))
        };
        let names = directory.pulled();
        let ty = type_with_names(kind);

        if let Some(ty) = ty {
            // Any text is a valid text ID, so for those the form of the text has to decide.
            let has_text_ids = About::new(kind, "a").is_ok();
            let is_id = |text: &str| match has_text_ids {
                true => looks_like_an_id(text),
                false => About::new(kind, text).is_ok(),
            };
            let is_doubtful =
                has_text_ids && !value.split(',').all(is_id) && !is_known_id(names, ty, value);
            if is_doubtful {
                directory.check_usable(&part)?;
            }
            let is_name = |text: &str| names.ids(ty, text).next().is_some();
            let has_name = is_doubtful && (is_name(value) || value.split(',').any(is_name));

            if has_name || About::new(kind, value).is_err() {
                let resolved = directory.resolve(&part, ty, value, &is_id)?;
                let about = parse(&id_list(&resolved.ids))?;
                let mut term = Term::new(part.clone(), Test::About(about.clone()));
                term.add_typed_name_readings(ty, &about, resolved.names);
                self.terms.push(term);
                return Ok(());
            }
            if is_doubtful {
                let has_names = names.iter().any(|name| name.ty == ty.name);
                let cause = Message::from(format!("`{value}` is not an ID in any event"));
                let message = match has_names {
                    true => {
                        cause + ", or a known name; " + directory.spelling_advice(names, ty, value)
                    }
                    false => cause + "; to search by name, pull with " + Setting::Names,
                };
                let filter = Filter::new().with_subject(parse(value)?);
                self.lookups.push(Lookup {
                    part: part.clone(),
                    filter,
                    message,
                    is_error: has_names,
                });
            }
        }

        let mut term = Term::new(part.clone(), Test::About(parse(value)?));
        let named_ids = ty.and_then(|ty| ids_named(names, ty, value)).map(|ids| {
            let fix = Setting::About { kind: kind.to_owned(), value: id_list(&ids) };
            (ids, fix)
        });
        term.add_value_readings(value, named_ids);
        self.terms.push(term);
        Ok(())
    }

    /// `setting` is `Setting::Condition` or `Setting::Any`.
    fn add_condition(
        &mut self,
        condition: &Condition,
        setting: fn(String) -> Setting,
        names: &Names,
    ) {
        let (name, value, operator) = (condition.name(), condition.value(), condition.operator());
        let mut term =
            Term::new(setting(condition.to_string()), Test::Condition(condition.clone()));
        let is_equality = matches!(operator, Operator::Is | Operator::IsNot);
        let named_types = condition.types().filter_map(Type::named);
        let ty = named_types.filter(|_| is_equality).find(|ty| ty.names.is_some());
        let about = |ty: &NamedType| Setting::About {
            kind: ty.subject.to_owned(),
            value: value.trim().to_owned(),
        };

        let ids = ty.and_then(|ty| Some((ty, ids_named(names, ty, value)?)));
        if is_equality || operator == Operator::Contains {
            let named_ids = ids.clone().map(|(ty, ids)| {
                let by_ids = setting(condition.with_value(&id_list(&ids)).to_string());
                let is_like_about = !term.is_negated() && !term.is_optional();
                (ids, if is_like_about && !looks_like_an_id(value) { about(ty) } else { by_ids })
            });
            term.add_value_readings(value, named_ids);
        }
        // `user_id` is exempt: it is the user who was acted on, which is usually what is meant.
        if let Some(common) = hidden_common(condition).filter(|_| !name.as_str().ends_with("_id")) {
            let test = Test::Condition(common.clone());
            term.readings.push(Reading { kind: ReadingKind::CommonAttribute(common), test });
        }

        let by_name = |message: String| match ty {
            Some(ty) => Message::from(message) + "; to search by name, use " + about(ty),
            None => message.into(),
        };
        let is_not_an_id = |ty: &&NamedType| {
            ids.is_none() && !pieces(value).all(looks_like_an_id) && !is_known_id(names, ty, value)
        };
        term.doubt = if let Some(mismatch) = condition.type_mismatch() {
            Some(Doubt { message: by_name(mismatch), unless: None })
        } else if let Some((advice, literal)) = condition.advice() {
            Some(Doubt { message: advice.into(), unless: Some(Test::Condition(literal)) })
        } else if ty.filter(is_not_an_id).is_some() {
            let message =
                by_name(format!("`{value}` does not look like an ID, and no event has it"));
            let unless = format!("{name}={value}").parse().ok().map(Test::Condition);
            Some(Doubt { message, unless })
        } else {
            None
        };

        term.needs_a_value = match operator {
            _ if condition.is_wildcard() => false,
            // "None has a value" answers this question, unless none of the events could have one.
            Operator::HasAValue => {
                let is_own = name.common().is_none() && name.attributes().next().is_some();
                is_own && !self.allowed_kinds().any(|kind| name.is_listed_for(kind))
            }
            _ => name.common() != Some(&COMMON[catalogue::NAME]),
        };
        if !condition.is_wildcard() {
            self.look_up_attribute(term.part.clone(), name, None);
        }
        self.terms.push(term);
    }

    fn look_up_attribute(&mut self, part: Setting, name: &AttributeName, nearest: Option<&str>) {
        if name.attributes().next().is_some() {
            return;
        }
        let fix = match nearest.or_else(|| name.nearest()) {
            _ if name.as_str() == "*" => "`*` works only in `*=VALUE` and `*~TEXT`".to_owned(),
            Some(nearest) => format!("did you mean `{nearest}`?"),
            None => "`looker-events explain EVENT` lists an event's attributes".to_owned(),
        };
        let message =
            format!("neither the catalogue nor any event has an attribute `{name}`; {fix}").into();
        let filter = Filter::new().condition(Condition::has_a_value(name.clone()));
        self.lookups.push(Lookup { part, filter, message, is_error: true });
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
    let text = text.trim();
    let unquoted = ['"', '\''].into_iter().find_map(|it| text.strip_prefix(it)?.strip_suffix(it));
    unquoted.map_or(text, str::trim)
}

/// Splits `text` at commas, and drops empty pieces.
pub fn pieces(text: &str) -> impl Iterator<Item = &str> {
    let pieces = text.split(',').map(|piece| piece.trim().trim_matches(['"', '\'']).trim());
    pieces.filter(|piece| !piece.is_empty())
}

/// Joins IDs with a comma and a space, so that 1 and 200 are not read as 1,200.
fn id_list(ids: &[String]) -> String {
    ids.join(", ")
}

/// Looker's text IDs are numbers, or have the form `model::name`.
fn looks_like_an_id(text: &str) -> bool {
    text.trim().parse::<u64>().is_ok() || text.contains("::")
}

fn is_known_id(names: &Names, ty: &NamedType, text: &str) -> bool {
    names.iter().any(|name| name.ty == ty.name && name.id == text)
}

/// Returns the IDs that `value` or its pieces are names of. A known ID is never read as a name.
fn ids_named(names: &Names, ty: &NamedType, value: &str) -> Option<Vec<String>> {
    let texts = pieces(value).chain([cleaned(value)]).filter(|text| !is_known_id(names, ty, text));
    let mut ids: Vec<String> =
        texts.flat_map(|text| names.ids(ty, text)).map(str::to_owned).collect();
    ids.sort();
    ids.dedup();
    (!ids.is_empty()).then_some(ids)
}

fn invalid_subject(part: &Setting, kind: &str, value: &str, error: &ParseError) -> Error {
    let mut message = Message::from(error.to_string());
    let is_kind = About::new(kind, "1").is_ok() || About::new(kind, "::1").is_ok();
    if !is_kind && error.suggestion().is_none() {
        message = if AttributeName::new(kind).attributes().next().is_some() {
            let condition = Setting::Condition(format!("{kind}={value}"));
            message + "; for the attribute of that name, use " + condition
        } else {
            message + format!("; use one of {}", kinds().collect::<Vec<_>>().join(", "))
        };
    }
    Error::about(ErrorKind::InvalidFilter, part, message)
}
