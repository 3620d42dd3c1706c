//! What surrounds the rows in `json_detail`, `json_bi` and a webhook's body.

use std::borrow::Cow;

use super::failure::LOOKER_ERROR;
use crate::catalogue::ID;
use crate::export::base::{ErrorKind, Refusal};
use crate::export::columns::field_of;
use crate::export::scan::json::Scanner;

pub fn holds_rows(key: &str, first_byte: u8) -> bool {
    first_byte == b'[' && matches!(key, "data" | "rows")
}

/// Whether an object with this member is an envelope rather than a row.
pub fn is_marked_by(key: &str, first_byte: u8) -> bool {
    holds_rows(key, first_byte) || (first_byte == b'{' && key == "attachment")
}

/// Takes what matters from any member but the rows.
pub fn read_member(
    key: &str,
    value: &str,
    zones: &mut Vec<String>,
    attachments: &mut Vec<String>,
) -> Result<(), Refusal> {
    check_not_failed(key, value)?;
    let is_empty = || value.trim_matches(['[', ']', ' ', '\n', '\r', '\t']).is_empty();
    let zone = match key {
        "errors" if !is_empty() => return Err(Refusal::query_failed(value)),
        _ if key != "id" && field_of(key) == Some(ID) => {
            let cause = "a row has a column called `data`, `rows` or `attachment`, which is taken for a container";
            return Err(Refusal::new(ErrorKind::Syntax, cause, "rename that column"));
        }
        "pivots" if !is_empty() => return Err(Refusal::pivoted()),
        "attachment" => return attachment(value).map(|text| attachments.push(text)),
        "timezone" => Some(value.into()),
        "metadata" => member(value, "timezone").or_else(|| member(value, "query_timezone")),
        "scheduled_plan" => {
            member(value, "query").and_then(|query| Some(member(&query, "query_timezone")?.into_owned().into()))
        }
        _ => None,
    };
    zones.extend(zone.filter(|zone| !zone.is_empty()).map(Cow::into_owned));
    Ok(())
}

/// Refuses a member that is `looker_error`, or has one at any depth.
pub fn check_not_failed(key: &str, value: &str) -> Result<(), Refusal> {
    if key == LOOKER_ERROR {
        return Err(Refusal::query_failed(value));
    }
    let inner = value.starts_with(['{', '[']).then(|| value.find(&format!("\"{LOOKER_ERROR}\""))).flatten();
    let message = |at| {
        let mut scanner = Scanner { text: value, at };
        scanner.key().and_then(|_| scanner.value()).ok()
    };
    inner.and_then(message).map_or(Ok(()), |message| Err(Refusal::query_failed(&message)))
}

fn attachment(json: &str) -> Result<String, Refusal> {
    let refusal = |cause| Refusal::new(ErrorKind::NotAnExport, cause, "schedule the delivery as JSON or CSV");
    if member(json, "mimetype").is_some_and(|mimetype| mimetype.contains("base64")) {
        return Err(refusal("the webhook's attachment is a binary file"));
    }
    member(json, "data").map(Cow::into_owned).ok_or_else(|| refusal("the webhook's attachment has no readable `data`"))
}

fn member<'t>(object: &'t str, key: &str) -> Option<Cow<'t, str>> {
    Scanner::new(object).member(key).ok().flatten()
}
