//! Tells JSON from other text, and explains a document that is neither JSON nor a table.

use super::json::JsonMessage;
use super::looker_error;
use super::table::{self, MAX_TITLE_LINES};
use crate::export::columns::LogEntry;
use crate::io::bytes::mentions;
use crate::io::{ErrorKind, Refusal, limits};

const NO_HEADER: &str = "no header names a field of Looker's events";

/// Whether `content` starts like JSON. `[Confidential]` is a title, not an array.
pub fn is_json(content: &str) -> bool {
    let array = content.strip_prefix('[').map(str::trim_start);
    content.starts_with('{')
        || array
            .is_some_and(|rest| !rest.starts_with(char::is_alphabetic) || rest.starts_with("null"))
}

/// Builds the most specific error for a document that has neither JSON nor a header.
pub fn not_an_export(content: &str) -> Refusal {
    let refusal = |cause, fix| Refusal::new(ErrorKind::NotAnExport, cause, fix);
    let is_about_events = ["event id", "event.id", "event_id", "event name", "event.name"]
        .iter()
        .any(|header| mentions(content, header));
    if let Some(query_failed) = looker_error::extract(content) {
        query_failed
    } else if content.starts_with('<') {
        markup_refusal(content).skippable_if(!is_about_events)
    } else if content.lines().take(MAX_TITLE_LINES).any(is_json) {
        let has_rows = is_about_events || content.contains("\"attributes\"");
        refusal("other text comes before the JSON", "remove any comment or code fence around it")
            .skippable_if(!has_rows)
    } else if is_about_events && content.strip_prefix('"').is_some_and(is_json) {
        JsonMessage::in_a_string()
    } else if table::has_log_entries(content) {
        LogEntry::refusal().skippable_if(!table::has_event_rows(content))
    } else if table::has_too_many_columns(content) {
        limits::too_many_columns().skippable_if(!is_about_events && !table::has_event_rows(content))
    } else {
        let refusal = table::first_headers(content).refusal(ErrorKind::NotAnExport, NO_HEADER);
        refusal.skippable_if(!table::has_event_rows(content))
    }
}

fn markup_refusal(content: &str) -> Refusal {
    if mentions(content, "<table") && !mentions(content, "<form") {
        Refusal::other_format("an HTML table", "download the data as CSV or JSON")
    } else if content.starts_with("<?xml") && !mentions(content, "<html") {
        Refusal::other_format("XML", "download the data as CSV or JSON")
    } else {
        Refusal::other_format(
            "a web page (HTML), probably Looker's login page",
            "sign in, then download the data as CSV or JSON",
        )
    }
}
