//! Checks a [`Request`], resolves its names, and turns it into tests on events.

use jiff::Timestamp;
use jiff::tz::TimeZone;

use super::contradictions::Contradictions;
use super::error::{Error, ErrorKind};
use super::names::Directory;
use super::request::Request;
use super::term::{Doubt, Reading, ReadingKind, Term, Test, cleaned, hidden_common, pieces};
use crate::catalogue::{NAME, NamedType, SUDO_USER, Type, USER};
use crate::filter::{
    About, AttributeName, Condition, Filter, Grouping, Operator, kinds, type_with_names,
};
use crate::generated::COMMON;
use crate::schema::advice::{Message, Setting};
use crate::types::UserId;
use crate::{EventKind, Names, ParseError};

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
    pub contradictions: Contradictions,
    pub zone: TimeZone,
    pub redact: bool,
    /// Whether only the newest matches are wanted.
    pub is_for_newest: bool,
}

/// A name that the catalogue lacks. It is probably a typo, unless some event in the input has it.
pub struct Lookup {
    pub part: Setting,
    pub filter: Filter,
    /// What to report if no event passes the filter.
    pub message: Message,
    pub is_error: bool,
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
            contradictions: Contradictions::new(request),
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
        term.doubt = doubt_about_spaces(&term);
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
        let about = |value: &str| Setting::About { kind: kind.to_owned(), value: value.to_owned() };
        let part = about(value);
        let parse = |value: &str| {
            About::new(kind, value).map_err(|error| invalid_subject(&part, kind, value, &error))
        };
        let (ty, names) = (type_with_names(kind), directory.pulled());

        if let Some(ty) = ty {
            // Any text is a valid text ID, so for such a type the form of the text has to decide.
            let has_text_ids = About::new(kind, "a").is_ok();
            let is_id = |text: &str| match has_text_ids {
                true => looks_like_an_id(text),
                false => About::new(kind, text).is_ok(),
            };
            let may_be_a_name =
                has_text_ids && !value.split(',').all(is_id) && !is_known_id(names, ty, value);
            let is_name = |text: &str| names.ids(ty, text).next().is_some();
            let has_a_name = may_be_a_name && (is_name(value) || value.split(',').any(is_name));

            if has_a_name || About::new(kind, value).is_err() {
                let resolved = directory.resolve(&part, ty, value, &is_id)?;
                let mut by_ids = parse(&id_list(&resolved.ids))?;
                let mut term = Term::new(part.clone(), Test::About(by_ids.clone()));

                // A piece that was read as an ID may also be a name, as `2025` is in `Sales,2025`.
                let mut others = ids_named(names, ty, value).unwrap_or_default();
                others.retain(|id| !resolved.ids.contains(id));
                if !others.is_empty() {
                    let all_ids = id_list(&[resolved.ids, others].concat());
                    by_ids = parse(&all_ids)?;
                    term.widened = Test::About(by_ids.clone());
                    let kind = ReadingKind::Name(about(&all_ids));
                    term.readings.push(Reading { kind, test: term.widened.clone() });
                }
                term.add_typed_name_readings(ty, &by_ids, resolved.names);
                self.terms.push(term);
                return Ok(());
            }
            if may_be_a_name {
                directory.check_missing_name(&part, ty, value)?;
                self.look_up_id(part.clone(), parse(value)?, ty, directory);
            }
        }

        let exact = parse(value)?;
        let mut term = Term::new(part.clone(), Test::About(exact.clone()));
        term.doubt = match exact.wanted.unlisted_choice(&exact.types, kind) {
            Some((choice, advice)) => {
                Some(Doubt { message: advice.into(), unless: parse(choice).ok().map(Test::About) })
            }
            None => doubt_about_spaces(&term),
        };
        let ids = ty.and_then(|ty| ids_named(names, ty, value));
        term.add_value_readings(value, ids.map(|ids| (ids.clone(), about(&id_list(&ids)))));
        let inside = value.trim_matches(['%', '*']);
        if inside != value && !inside.is_empty() {
            let cause = format!("`{value}` is matched literally; to find part of a value, use ");
            let message = Message::from(cause) + Setting::Condition(format!("*~{inside}"));
            term.doubt = Some(Doubt { message, unless: Some(term.exact.clone()) });
        }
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
        let (name, value) = (condition.name(), condition.value());
        let mut term =
            Term::new(setting(condition.to_string()), Test::Condition(condition.clone()));

        let ty = id_type(condition);
        let named_ids = ty.and_then(|ty| {
            let ids = ids_named(names, ty, value)?;
            // A search by name cannot be negated, be one of several, or take a name like `2025`.
            let needs_ids = term.is_negated() || term.is_optional() || looks_like_an_id(value);
            let fix = match needs_ids {
                true => term.with_value(&id_list(&ids)),
                false => search_by_name(condition, ty),
            };
            Some((ids, fix))
        });
        let is_known = named_ids.is_some() || ty.is_some_and(|ty| is_known_id(names, ty, value));
        term.doubt = doubt_about(condition, is_known);
        if condition.is_equality() || condition.operator() == Operator::Contains {
            term.add_value_readings(value, named_ids);
        }
        // `user_id` is exempt: it is the user who was acted on, which is usually what is meant.
        if let Some(common) = hidden_common(condition).filter(|_| !name.as_str().ends_with("_id")) {
            let test = Test::Condition(common.clone());
            term.readings.push(Reading { kind: ReadingKind::CommonAttribute(common), test });
        }
        if condition.is_wildcard() && condition.is_equality() {
            term.readings.extend(kinds().filter_map(|kind| name_reading(kind, value, names)));
        }
        term.needs_a_value = self.needs_a_value(condition);

        if !condition.is_wildcard() {
            self.look_up_attribute(term.part.clone(), name, None);
        }
        self.terms.push(term);
    }

    /// Returns whether it deserves a warning if no event has a value for `condition`.
    fn needs_a_value(&self, condition: &Condition) -> bool {
        let name = condition.name();
        if condition.is_wildcard() || name.common() == Some(&COMMON[NAME]) {
            // Every event has one.
            return false;
        }
        if name.common() == Some(&COMMON[SUDO_USER]) && condition.operator() == Operator::Is {
            // Having no value here means that nobody used sudo, which answers the question.
            return false;
        }
        if condition.operator() != Operator::HasAValue {
            return true;
        }
        // "None has a value" answers this question, unless none of the events could have one.
        let is_own = name.common().is_none() && name.attributes().next().is_some();
        is_own && !self.allowed_kinds().any(|kind| name.is_listed_for(kind))
    }

    /// Checks a value of `about` that is not a known name, and does not look like an ID.
    fn look_up_id(
        &mut self,
        part: Setting,
        about: About,
        ty: &NamedType,
        directory: &Directory<'_>,
    ) {
        let (value, names) = (about.wanted.text.clone(), directory.pulled());
        let has_names = names.iter().any(|name| name.ty == ty.name);
        let cause = Message::from(format!("no event has the ID `{value}`"));
        let message = match has_names {
            true => {
                cause
                    + ", and it is not a known name; "
                    + directory.spelling_advice(names, ty, &value)
            }
            false => cause + "; to search by name, pull with " + Setting::Names,
        };
        let filter = Filter::new().with_subject(about);
        self.lookups.push(Lookup { part, filter, message, is_error: has_names });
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

/// Returns the type that `=` or `!=` compares with, if that is an ID type with names.
fn id_type(condition: &Condition) -> Option<&'static NamedType> {
    let mut types = condition.types().filter_map(Type::named);
    types.find(|ty| ty.names.is_some()).filter(|_| condition.is_equality())
}

/// Returns the filter that is most like `condition` and accepts a name.
fn search_by_name(condition: &Condition, ty: &NamedType) -> Setting {
    let value = cleaned(condition.value()).to_owned();
    let is_actor = condition.name().common().is_some_and(|it| it.ty.is(COMMON[USER].ty));
    if is_actor {
        Setting::User(value)
    } else {
        Setting::About { kind: ty.subject.to_owned(), value }
    }
}

/// Returns why the value of `condition` looks like a mistake. `is_known` says whether it is among
/// the archives' names or IDs.
fn doubt_about(condition: &Condition, is_known: bool) -> Option<Doubt> {
    let (value, ty) = (condition.value(), id_type(condition));
    let with_advice = |cause: String| match ty {
        Some(ty) => {
            Message::from(cause) + "; to search by name, use " + search_by_name(condition, ty)
        }
        None => cause.into(),
    };
    if let Some(mismatch) = condition.type_mismatch() {
        return Some(Doubt { message: with_advice(mismatch), unless: None });
    }
    if let Some((advice, literal)) = condition.advice() {
        return Some(Doubt { message: advice.into(), unless: Some(Test::Condition(literal)) });
    }
    let is_list = condition.name().attributes().any(|it| matches!(it.ty, Type::List(_)));
    let cause = match value {
        _ if !condition.is_equality() => None,
        "NULL" | "EMPTY" => Some("is matched literally, and does not stand for a missing value"),
        _ if is_list && value.starts_with('[') => Some("is compared with each item; give one item"),
        _ => None,
    };
    let has_value = format!("{}={value}", condition.name()).parse().ok().map(Test::Condition);
    if let Some(cause) = cause {
        return Some(Doubt { message: format!("`{value}` {cause}").into(), unless: has_value });
    }
    if ty.is_none() || is_known || pieces(value).all(looks_like_an_id) {
        return None;
    }
    let message = with_advice(format!("`{value}` does not look like an ID, and no event has it"));
    Some(Doubt { message, unless: has_value })
}

/// Returns a doubt if the value is IDs with spaces between them, which are read as one number.
fn doubt_about_spaces(term: &Term) -> Option<Doubt> {
    let ids: Vec<String> = term.value().split_whitespace().map(str::to_owned).collect();
    if ids.len() < 2 || !ids.iter().all(|id| id.parse::<u64>().is_ok()) {
        return None;
    }
    let cause = format!("`{}` is read as one ID; for several, use ", term.value());
    let message = Message::from(cause) + term.with_value(&id_list(&ids));
    Some(Doubt { message, unless: Some(term.exact.clone()) })
}

/// Returns the reading of `value` as the name of something of this `kind`, if it is one.
fn name_reading(kind: &str, value: &str, names: &Names) -> Option<Reading> {
    let ids = id_list(&ids_named(names, type_with_names(kind)?, value)?);
    let test = Test::About(About::new(kind, &ids).ok()?);
    let fix = Setting::About { kind: kind.to_owned(), value: ids };
    Some(Reading { kind: ReadingKind::Name(fix), test })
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
