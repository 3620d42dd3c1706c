//! What matters in a wrapper besides its rows: an error, a pivot, a zone or an attachment.
//!
//! Values here are whole, and as they are spelled.

use std::borrow::Cow;

use crate::export::base::{ErrorKind, Refusal};
use crate::export::columns::{ATTRIBUTE_NAME, LOOKER_ERROR, Renames};
use crate::export::open::Attachment;
use crate::export::scan::json::{Scanner, items, members, text_of};

/// Whether the value of `key` is keyed by field and yet no row, as `{"event.name": "login"}` is
/// among filters or subtotals.
pub fn is_keyed_by_field(key: &str) -> bool {
    let describes_the_query =
        matches!(key, "filters" | "applied_filters" | "filter_config" | "vis_config");
    describes_the_query || matches!(key, "totals_data" | "subtotals_data")
}

pub fn states_zone(key: &str) -> bool {
    matches!(key, "timezone" | "query_timezone")
}

/// For a wrapper's own `status`, or a query task anywhere in the member, that has no whole result.
pub fn failed_status(key: &str, value: &str) -> Option<Refusal> {
    if key == "status" {
        return refusal_for(&text_of(value));
    }
    if key == "scheduled_plan" {
        return None;
    }
    // Other things can fail too, such as the request that a line of a log is about.
    let is_task = |status: &Cow<'_, str>| {
        matches!(&**status, "killed" | "expired")
            || member(value, "data").is_some()
            || members(value).all(|(key, _)| matches!(&*key, "status" | "id"))
    };
    let own = member(value, "status").map(text_of).filter(is_task).and_then(|it| refusal_for(&it));
    let mut inner = members(value).map(|(_, inner)| inner).chain(items(value));
    own.or_else(|| inner.find_map(|inner| failed_status("", inner)))
}

fn refusal_for(status: &str) -> Option<Refusal> {
    let quote = format!("status: {status}");
    match status {
        "error" | "failure" | "failed" | "killed" | "expired" => {
            Some(Refusal::query_failed(&quote))
        }
        "running" | "added" => {
            let (cause, fix) = ("a query has not finished", "fetch its result when it is complete");
            Some(Refusal::new(ErrorKind::QueryFailed, cause, fix).quoting(&quote))
        }
        _ => None,
    }
}

pub fn is_attachment(key: &str, value: &str) -> bool {
    key == "attachment" && member(value, "data").is_some_and(|data| data.starts_with('"'))
}

pub fn attachment(value: &str) -> Result<Attachment, Refusal> {
    let mut data = Scanner::new(member(value, "data").unwrap_or_default());
    let Some(text) = data.value().ok().filter(|_| !data.has_bad_escape) else {
        let cause = "the webhook's attachment has an escape that is not valid";
        return Err(Refusal::new(ErrorKind::Syntax, cause, "have it delivered again"));
    };
    let is_base64 = member(value, "mimetype").is_some_and(|mimetype| mimetype.contains("base64"));
    Ok(Attachment { text: text.into_owned(), is_base64 })
}

/// Refuses an object's own member that says that the query failed, or that holds an error at any
/// depth.
pub fn check_not_failed(key: &str, value: &str) -> Result<(), Refusal> {
    let is_failure = matches!(key, LOOKER_ERROR | "error" | "errors") && !is_empty(value);
    let is_inner_failure = |key: &str, value: &str| {
        (key == LOOKER_ERROR && !is_empty(value))
            || (key == "errors" && value.starts_with('[') && !is_empty(value))
    };
    let failure = if is_failure { Some(value) } else { find(value, &is_inner_failure) };
    let Some(failure) = failure else { return Ok(()) };
    let message = find(failure, &|key, _| matches!(key, "message" | "value")).unwrap_or(failure);
    Err(Refusal::query_failed(&text_of(message)))
}

/// Checks a wrapper's member that holds no rows, and returns the zone that it states.
pub fn read<'t>(key: &str, value: &'t str) -> Result<Option<Cow<'t, str>>, Refusal> {
    check_not_failed(key, value)?;
    let is_pivot =
        |key: &str, value: &str| key == "pivots" && value.starts_with('[') && !is_empty(value);
    if is_pivot(key, value) || find(value, &is_pivot).is_some() {
        return Err(Refusal::pivoted());
    }
    // Deeper down, a plain `timezone` may be a user's or a schedule's.
    let query_zone =
        || find(value, &|key, value| key == "query_timezone" && value.starts_with('"'));
    let zone = match key {
        _ if states_zone(key) => Some(value),
        "metadata" => member(value, "timezone").filter(|zone| !is_empty(zone)).or_else(query_zone),
        _ => query_zone(),
    };
    Ok(zone.map(text_of).filter(|zone| !zone.is_empty()))
}

/// Checks a row's cell that is an object or a list, in a column that is not an attribute's value.
pub fn check_nested_cell(cell: &str, renames: &Renames) -> Result<(), Refusal> {
    if let Some(message) = find(cell, &|key, value| key == LOOKER_ERROR && !is_empty(value)) {
        return Err(Refusal::query_failed(&text_of(message)));
    }
    let is_pivot = |(key, inner): (Cow<'_, str>, &str)| {
        inner.starts_with('{')
            && renames.claim(&key).is_some_and(|claim| claim.field == ATTRIBUTE_NAME)
    };
    if members(cell).any(is_pivot) { Err(Refusal::pivoted()) } else { Ok(()) }
}

pub fn member<'t>(object: &'t str, wanted: &str) -> Option<&'t str> {
    members(object).find(|(key, _)| key == wanted).map(|(_, value)| value)
}

/// The value of the first member, at any depth, that `is_wanted`.
pub fn find<'t>(json: &'t str, is_wanted: &dyn Fn(&str, &str) -> bool) -> Option<&'t str> {
    let in_member = |(key, value): (Cow<'t, str>, &'t str)| {
        if is_wanted(&key, value) { Some(value) } else { find(value, is_wanted) }
    };
    members(json).find_map(in_member).or_else(|| items(json).find_map(|item| find(item, is_wanted)))
}

pub fn is_empty(value: &str) -> bool {
    matches!(value, "null" | "NaN" | "false" | "0")
        || value.chars().all(|character| character.is_whitespace() || "[]{}\"".contains(character))
}
