//! Inspects the members of a wrapper that contain no rows. They may hold an error, a pivot, a time
//! zone or an attachment.
//!
//! Every `value` in this module is complete, raw JSON.

use std::borrow::Cow;

use crate::export::columns::{ATTRIBUTE_NAME, LOOKER_ERROR, Renames};
use crate::export::open::Attachment;
use crate::io::json::{Scanner, children, members, text_of};
use crate::io::{ErrorKind, Refusal};

/// Whether the value of `key` uses field names as keys without being a row. For example,
/// `{"event.name": "login"}` under `filters` is a filter.
pub fn is_keyed_by_field(key: &str) -> bool {
    let describes_the_query =
        matches!(key, "filters" | "applied_filters" | "filter_config" | "vis_config");
    describes_the_query || matches!(key, "totals_data" | "subtotals_data")
}

pub fn is_zone_key(key: &str) -> bool {
    matches!(key, "timezone" | "query_timezone")
}

/// Returns an error if the member shows that a query failed or has not finished. The member may be
/// the wrapper's own `status`, or contain a query task at any depth.
pub fn failed_status(key: &str, value: &str) -> Option<Refusal> {
    if key == "status" {
        return refusal_for(&text_of(value));
    }
    if key == "scheduled_plan" {
        return None;
    }
    // Only a query task's status counts. Other objects have one too, such as the HTTP request in a
    // log entry.
    let is_task = |status: &Cow<'_, str>| {
        matches!(&**status, "killed" | "expired")
            || member(value, "data").is_some()
            || members(value).all(|(key, _)| matches!(&*key, "status" | "id"))
    };
    let own = member(value, "status")
        .map(text_of)
        .filter(is_task)
        .and_then(|status| refusal_for(&status));
    own.or_else(|| children(value).find_map(|(_, inner)| failed_status("", inner)))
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
        let cause = "the webhook's attachment contains an invalid escape";
        return Err(Refusal::new(ErrorKind::Syntax, cause, "send the webhook again"));
    };
    let is_base64 = member(value, "mimetype").is_some_and(|mimetype| mimetype.contains("base64"));
    Ok(Attachment { text: text.into_owned(), is_base64 })
}

/// Fails if the member is an error, or contains an error from Looker at any depth.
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

/// Fails if the member contains an error or a pivot. Otherwise returns the query's time zone, if
/// the member states one.
pub fn check_and_find_zone<'t>(key: &str, value: &'t str) -> Result<Option<Cow<'t, str>>, Refusal> {
    check_not_failed(key, value)?;
    let is_pivot =
        |key: &str, value: &str| key == "pivots" && value.starts_with('[') && !is_empty(value);
    if is_pivot(key, value) || find(value, &is_pivot).is_some() {
        return Err(Refusal::pivoted());
    }
    // At a deeper level only `query_timezone` counts, because a plain `timezone` may belong to a
    // user or a schedule.
    let query_zone =
        || find(value, &|key, value| key == "query_timezone" && value.starts_with('"'));
    let zone = match key {
        _ if is_zone_key(key) => Some(value),
        "metadata" => member(value, "timezone").filter(|zone| !is_empty(zone)).or_else(query_zone),
        _ => query_zone(),
    };
    Ok(zone.map(text_of).filter(|zone| !zone.is_empty()))
}

/// Fails if a row's nested cell contains an error or a pivot. Do not call this for an attribute's
/// value, which may be any JSON.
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

/// Returns the value of the first member, at any depth, whose key and value satisfy `is_wanted`.
pub fn find<'t>(json: &'t str, is_wanted: &dyn Fn(&str, &str) -> bool) -> Option<&'t str> {
    children(json).find_map(|(key, value)| {
        if is_wanted(&key, value) { Some(value) } else { find(value, is_wanted) }
    })
}

/// Whether `value` is null, false, zero, or nothing but brackets, quotes and whitespace.
pub fn is_empty(value: &str) -> bool {
    matches!(value, "null" | "NaN" | "false" | "0")
        || value.chars().all(|character| character.is_whitespace() || "[]{}\"".contains(character))
}

/// The keys with which Looker describes a query, next to its array of rows.
const RESULT_KEYS: [&str; 17] = [
    "added_params",
    "aggregate_table_used_info",
    "applied_filter_expression",
    "dialect_specific_metadata",
    "explore",
    "fields",
    "fill_fields",
    "forecast_result",
    "form_params",
    "id",
    "metadata",
    "name",
    "query",
    "scheduled_plan",
    "sql",
    "sql_explain",
    "subtotal_sets",
];

/// The keys that Singer and Airbyte put next to each record.
const ENVELOPE_KEYS: [&str; 6] =
    ["emitted_at", "namespace", "stream", "time_extracted", "type", "version"];

/// Whether a member of a wrapper can be ignored without a notice. `names_field` says whether `key`
/// names one of an event's fields. docs/exports.md states this rule for users.
///
/// The rule is stricter in an envelope, because a value next to a single row may well belong to
/// that row's event.
pub fn is_ignorable(key: &str, names_field: bool, value: &str, is_in_envelope: bool) -> bool {
    if is_blank(value) {
        return true;
    }
    if is_in_envelope {
        // Search engines and connectors start their own keys with `_`.
        let is_known = ENVELOPE_KEYS.contains(&key) || key.starts_with('_') || is_zone_key(key);
        return is_known && is_single_line_scalar(value);
    }
    let is_known = RESULT_KEYS.contains(&key) || is_keyed_by_field(key);
    is_known || (is_single_line_scalar(value) && !names_field && !key.contains('.'))
}

fn is_blank(value: &str) -> bool {
    let is_filler = |character: char| character.is_whitespace() || "[]{}".contains(character);
    text_of(value).chars().all(is_filler)
}

/// Whether `value` is a number, a boolean or one line of text that is not JSON. Such a value cannot
/// contain rows.
fn is_single_line_scalar(value: &str) -> bool {
    let text = text_of(value);
    !text.trim_start().starts_with(['{', '[']) && !text.contains('\n')
}
