//! Turns [`Evidence`] into warnings that say what happened and what to ask instead.

use super::error::{Error, ErrorKind};
use super::evidence::{Evidence, NearMiss, TermEvidence};
use super::names::attributes_with_names_of;
use super::plan::Plan;
use super::report::{Warning, WarningKind};
use super::term::{Reading, ReadingKind, SEPARATORS, Term, Test, cleaned, hidden_common, pieces};
use crate::EventKind;
use crate::catalogue::{Type, USER};
use crate::filter::{Filter, Operator, is_loosely_equal};
use crate::generated::COMMON;
use crate::schema::advice::Setting;

/// The most event names that a hint lists.
const MAX_LISTED: usize = 4;

/// Returns the warnings about the filter, once all events have been seen.
///
/// # Errors
///
/// If the filter has a name that is neither in the catalogue nor in any event.
pub fn warnings(plan: &Plan, evidence: &Evidence, matched: u64) -> Result<Vec<Warning>, Error> {
    let mut warnings = Vec::new();
    let failed = plan.lookups.iter().zip(&evidence.found).filter(|(_, found)| !**found);
    let failed: Vec<_> = failed.map(|(lookup, _)| lookup).collect();
    for lookup in &failed {
        let (part, message) = (&lookup.part, lookup.message.clone());
        if lookup.is_error {
            return Err(Error::about(ErrorKind::UnknownName, part, message));
        }
        warnings.push(Warning::about(WarningKind::DoubtfulValue, part, message));
    }

    let renamed = EventKind::ALL.iter().filter(|kind| evidence.renamed.contains(kind));
    warnings.extend(renamed.map(|kind| renamed_event(plan, *kind)));

    warnings.extend(plan.contradictions.warnings(matched));

    for (index, (term, of_term)) in plan.terms.iter().zip(&evidence.terms).enumerate() {
        let near_misses = near_misses(plan, term, of_term, matched);
        // One explanation for a term is enough, so the most specific one is given.
        if !near_misses.is_empty() {
            warnings.extend(near_misses);
        } else if !failed.iter().any(|lookup| lookup.part == term.part) {
            let untested =
                || evidence.has_nothing_to_test(index).then(|| nothing_to_test(plan, term));
            warnings.extend(doubt(term, of_term).or_else(untested));
        }
    }
    Ok(warnings)
}

fn renamed_event(plan: &Plan, left_out: EventKind) -> Warning {
    let mut others = left_out.other_names().map(EventKind::name);
    let asked = others.find(|name| plan.names.allows_name(name)).unwrap_or_default();
    let other = left_out.name();
    let message = format!("this left out `{other}` events, which record the same action");
    Warning::about(WarningKind::NearMiss, &Setting::EventName(asked.to_owned()), message)
        .suggesting("find both", [asked, other].map(|it| Setting::EventName(it.to_owned())).into())
}

fn near_misses(plan: &Plan, term: &Term, evidence: &TermEvidence, matched: u64) -> Vec<Warning> {
    let readings = term.readings.iter().zip(&evidence.near_misses);
    let explain = |(reading, miss): (&Reading, &Option<NearMiss>)| {
        // These readings look in other places. If the exact test found events, its places were meant.
        let looks_elsewhere = matches!(
            (&reading.kind, &reading.test, &term.exact),
            (ReadingKind::CommonAttribute(_), ..) | (_, Test::About(_), Test::Condition(_))
        );
        let is_moot = looks_elsewhere && matched > 0;
        Some(near_miss(plan, term, &reading.kind, miss.as_ref().filter(|_| !is_moot)?))
    };
    readings.filter_map(explain).collect()
}

fn near_miss(plan: &Plan, term: &Term, kind: &ReadingKind, miss: &NearMiss) -> Warning {
    let value = term.value();
    let (cause, suggestion) = match kind {
        ReadingKind::Spelling => {
            let shown = miss.values.first().map_or(String::new(), |it| format!(" (`{it}`)"));
            let cause = format!("its value{shown} differs in letter case, spaces or quotes");
            (cause, corrected_spelling(term, miss))
        }
        ReadingKind::Commas => {
            let separator = if value.contains(',') { "the comma" } else { "`|`" };
            let cause = format!("`{value}` is read as one value, and not split at {separator}");
            (cause, split_at_commas(plan, term, miss))
        }
        ReadingKind::Name(fix) => {
            let is_wildcard = matches!(&term.exact, Test::Condition(it) if it.is_wildcard());
            let read_as = if is_wildcard { "a value" } else { "an ID" };
            let part = if value.contains(SEPARATORS) { "part of " } else { "" };
            (format!("{part}`{value}` is read as {read_as}, and not as a name"), vec![fix.clone()])
        }
        ReadingKind::TypedName(attribute) => {
            let condition = match miss.values.first() {
                Some(name) => format!("{attribute}={name}"),
                None => (*attribute).to_owned(),
            };
            let cause = format!("it has the name only as text, in `{attribute}`");
            (cause, vec![Setting::Condition(condition)])
        }
        ReadingKind::CommonAttribute(common) => {
            let cause = format!("the attribute that all events have is called `{}`", common.name());
            (cause, vec![term.with_condition(common.to_string())])
        }
    };
    let (result, purpose) = match term.is_negated() {
        true => ("is in the answer", "leave out such events"),
        false => ("was left out", "find such events"),
    };
    let message = format!("event {} {result} because {cause}", miss.id);
    Warning::about(WarningKind::NearMiss, &term.part, message).suggesting(purpose, suggestion)
}

/// Returns `text` as the event spells it, if that is known.
fn as_in_event<'t>(text: &'t str, miss: &'t NearMiss) -> &'t str {
    let mut values = miss.values.iter().map(String::as_str);
    values.find(|value| is_loosely_equal(value, text)).unwrap_or(text)
}

/// Suggests a filter for an event whose value differs only in letter case, spaces or quotes.
fn corrected_spelling(term: &Term, miss: &NearMiss) -> Vec<Setting> {
    let typed = term.value();
    let whole = cleaned(typed);
    if let Test::Condition(condition) = &term.exact {
        if condition.operator() == Operator::Contains {
            return vec![term.with_value(whole)];
        }
        if miss.values.is_empty() && whole == typed {
            // The right spelling must not be shown, but `~` ignores letter case.
            let contains = term.with_condition(format!("{}~{whole}", condition.name()));
            return if term.is_negated() { Vec::new() } else { vec![contains] };
        }
    }
    let value = match miss.values.iter().find(|value| is_loosely_equal(value, whole)) {
        Some(value) => value.clone(),
        None if typed.contains(',') => {
            pieces(typed).map(|piece| as_in_event(piece, miss)).collect::<Vec<_>>().join(", ")
        }
        None => whole.to_owned(),
    };
    if value == typed { Vec::new() } else { vec![term.with_value(&value)] }
}

fn split_at_commas(plan: &Plan, term: &Term, miss: &NearMiss) -> Vec<Setting> {
    let values: Vec<&str> = pieces(term.value()).map(|piece| as_in_event(piece, miss)).collect();
    let Test::Condition(condition) = &term.exact else {
        return vec![term.with_value(&values.join(", "))];
    };
    let takes_a_list = condition.operator() != Operator::Contains
        && condition.types().next().is_some()
        && condition.types().all(|ty| ty != Type::Text);
    if takes_a_list || values.len() == 1 {
        return vec![term.with_value(&values.join(", "))];
    }
    let setting = match (term.is_negated(), term.is_optional()) {
        (true, false) => Setting::Condition,
        (false, true) => Setting::Any,
        (false, false) if !plan.terms.iter().any(Term::is_optional) => Setting::Any,
        // This would need a second group of alternatives, and a query has only one.
        _ => return Vec::new(),
    };
    values.into_iter().map(|value| setting(condition.with_value(value).to_string())).collect()
}

fn doubt(term: &Term, evidence: &TermEvidence) -> Option<Warning> {
    let doubt = term.doubt.as_ref().filter(|_| !evidence.is_doubt_cleared)?;
    Some(Warning::about(WarningKind::DoubtfulValue, &term.part, doubt.message.clone()))
}

fn nothing_to_test(plan: &Plan, term: &Term) -> Warning {
    let what = match (&term.exact, &term.part) {
        (Test::Condition(condition), _) => format!("a value for `{}`", condition.name()),
        (_, Setting::About { kind, .. }) => format!("any {kind}"),
        _ => "a user".to_owned(),
    };
    let has_other_filters = plan.has_filter_besides(&term.part);
    let events = if has_other_filters { "that passes the other filters" } else { "in the input" };
    let message = format!("no event {events} has {what}, so there was nothing to test");

    let common = match &term.exact {
        Test::Condition(condition) => hidden_common(condition),
        _ => None,
    };

    let warning = |message| Warning::about(WarningKind::NothingToTest, &term.part, message);
    if let Some(common) = common {
        let suggestion = vec![term.with_condition(common.to_string())];
        warning(message).suggesting("test the attribute that all events have", suggestion)
    } else if let Some(attribute) = typed_name_attribute(plan, &term.exact) {
        warning(message + &format!("; the name that was typed is in `{attribute}`"))
    } else {
        warning(message + &where_listed(&term.exact))
    }
}

/// Returns an attribute in which the chosen types of event have a name instead of the ID.
fn typed_name_attribute(plan: &Plan, test: &Test) -> Option<&'static str> {
    let types = match test {
        _ if plan.names == Filter::new() => return None,
        Test::Users(_) => &[COMMON[USER].ty][..],
        Test::About(about) => &about.types,
        Test::Condition(_) => return None,
    };
    let mut attributes =
        types.iter().filter_map(|ty| ty.named()).flat_map(attributes_with_names_of);
    attributes.find(|name| plan.allowed_kinds().any(|kind| kind.attribute(name).is_some()))
}

/// Names some types of event that do have a value for `test`.
fn where_listed(test: &Test) -> String {
    let has_value = |kind: &&EventKind| match test {
        Test::Users(_) => false,
        Test::About(about) => {
            kind.attributes().iter().any(|it| about.types.iter().any(|ty| ty.is(it.ty.item())))
        }
        Test::Condition(it) => it.name().common().is_none() && it.name().is_listed_for(**kind),
    };
    let names: Vec<&str> = EventKind::ALL.iter().filter(has_value).map(|it| it.name()).collect();
    match names.len() {
        0 => String::new(),
        1..=MAX_LISTED => format!("; it is found in {}", names.join(", ")),
        count => {
            let (listed, more) = (names[..MAX_LISTED].join(", "), count - MAX_LISTED);
            format!("; it is found in {listed} and {more} more")
        }
    }
}
