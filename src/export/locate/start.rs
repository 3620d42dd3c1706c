//! Detects whether a document is JSON or a table, and explains the problem if it is neither.

use super::json::JsonMessage;
use super::looker_error;
use super::table::{self, Body, MAX_TITLE_LINES};
use crate::export::columns::{LogEntry, Renames};
use crate::export::open::Role;
use crate::export::scan::Block;
use crate::export::scan::table::line_breaks;
use crate::io::bytes::mentions;
use crate::io::{ErrorKind, Refusal, limits};

/// How much text is needed to detect the syntax, unless the document is shorter.
const DETECTION_BYTES: usize = 64 * 1024;
const NO_HEADER: &str = "no header names a field of Looker's events";

pub enum Start<'t> {
    /// More text is needed. The first `bytes` and `lines` are blank, and can be discarded.
    Undecided {
        bytes: usize,
        lines: u32,
    },
    Json,
    Table(Box<Body<'t>>),
}

pub fn start<'t>(block: Block<'t>, role: Role, renames: &Renames) -> Result<Start<'t>, Refusal> {
    let content = block.text.trim_start_matches(['\u{feff}', ' ', '\t', '\r', '\n']);
    let blank = &block.text[..block.text.len() - content.len()];
    // Skip only whole blank lines, because a tab before the header is an empty first cell.
    let first_line = &block.text[blank.rfind('\n').map_or(0, |at| at + 1)..];
    let bytes = block.text.len() - first_line.trim_start_matches('\u{feff}').len();
    let lines = line_breaks(&block.text[..bytes]);

    if content.is_empty() || (content.len() < DETECTION_BYTES && !block.is_last) {
        return Ok(Start::Undecided { bytes, lines });
    }
    if role != Role::Sheet && is_json(content) {
        return Ok(Start::Json);
    }
    match table::find(block, (bytes, lines), role, renames)? {
        Some(body) => Ok(Start::Table(Box::new(body))),
        None => Err(not_an_export(content).on_line(lines)),
    }
}

/// Whether `content` starts like JSON. `[Confidential]` is a title, not an array.
fn is_json(content: &str) -> bool {
    let array = content.strip_prefix('[').map(str::trim_start);
    content.starts_with('{')
        || array
            .is_some_and(|rest| !rest.starts_with(char::is_alphabetic) || rest.starts_with("null"))
}

/// Builds the most specific error for a document that has neither JSON nor a header.
fn not_an_export(content: &str) -> Refusal {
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
