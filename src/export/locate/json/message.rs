//! Handles objects that are not rows and contain none.
//!
//! Next to rows, such an object is usually a connector's own message. In a document without rows,
//! it is the best evidence of what the document is, so it determines the error.

use super::metadata::{check_not_failed, failed_status, find, is_empty, member};
use crate::catalogue::ID;
use crate::export::columns::{Layout, LogEntry, Renames};
use crate::export::locate::table::{has_event_rows, is_event_row};
use crate::io::bytes::mentions;
use crate::io::json::{children, members, text_of};
use crate::io::{ErrorKind, Refusal};

/// The raw JSON of a message. Whether it can be skipped is only known once the whole document has
/// been read.
#[derive(Clone, Copy)]
pub struct JsonMessage<'t>(&'t str);

impl<'t> JsonMessage<'t> {
    /// Fails for an object that cannot be a connector's message, such as an API error.
    pub fn new(json: &'t str) -> Result<Self, Refusal> {
        members(json).try_for_each(|(key, value)| check_not_failed(&key, value))?;
        if let Some(refusal) = failed_status("", json) {
            return Err(refusal);
        }
        if has_rows_in_a_string(json) {
            return Ok(Self(json));
        }
        let has = |key: &str| member(json, key).is_some();
        let is_api_error = has("documentation_url") || members(json).count() == 1;
        if let Some(message) = member(json, "message")
            .filter(|message| is_api_error && message.starts_with('"') && !is_empty(message))
        {
            return Err(Refusal::query_failed(&text_of(message)));
        }
        if has("protoPayload") || has("protopayload_auditlog") {
            let fix = "export the Event Attribute Explore, because the format of events in these \
                logs is not documented";
            return Err(Refusal::other_format("a Cloud Audit Log", fix));
        }
        if has("scheduled_plan") {
            let cause =
                "the webhook contains no rows, though it may have a link to them (`download_url`)";
            return Err(Refusal::new(
                ErrorKind::NotAnExport,
                cause,
                "download the linked file and pass it, or schedule the delivery as JSON or CSV",
            ));
        }
        if has("columns") && has("data") {
            return Err(Self::column_oriented_error());
        }
        Ok(Self(json))
    }

    /// Whether any member has a value. An object with none is treated like a blank row.
    pub fn has_content(self) -> bool {
        members(self.0).any(|(_, value)| !text_of(value).trim().is_empty())
    }

    pub fn column_oriented_error() -> Refusal {
        Refusal::other_format(
            "a data frame's JSON, without one object per row",
            "write it as records, in pandas with orient=\"records\"",
        )
    }

    /// The error to report if the document turns out to have no rows. Returns `None` if this object
    /// could be a valid, empty result.
    pub fn refusal(self, renames: &Renames) -> Option<Refusal> {
        if has_rows_in_a_string(self.0) {
            return Some(Self::in_a_string());
        }
        let (keys, cells): (Vec<_>, Vec<_>) =
            members(self.0).take(100).map(|(key, value)| (key, text_of(value))).unzip();
        if LogEntry::from_headers(keys.iter().map(AsRef::as_ref)).is_entry() {
            return Some(LogEntry::refusal().skippable_if(true));
        }
        let has = |key: &str| member(self.0, key).is_some_and(|value| !is_empty(value));
        // A `message` that is not a log's may be an error, or hold events in an unknown encoding.
        let is_log = ["insertId", "logName", "severity", "level"].into_iter().any(has);
        let is_opaque = has("message") && !is_log;
        let has_list = |empty: bool| {
            find(self.0, &|_, value| value.starts_with('[') && is_empty(value) == empty).is_some()
        };
        if (has_list(true) && !has_list(false) && !is_log && !is_opaque) || !self.has_content() {
            return None;
        }
        let refusal = Layout::new(&keys, renames)
            .map_or_else(|refusal| refusal, |layout| layout.found_columns.missing(ID));
        Some(refusal.skippable_if(!is_opaque && !is_event_row(&cells)))
    }

    pub fn in_a_string() -> Refusal {
        let fix = "decode the string first, for example with jq's `fromjson`, or pull the events \
            from Looker";
        Refusal::new(ErrorKind::NotAnExport, "the rows are JSON inside a string", fix)
    }
}

/// Whether JSON in which no row was found seems to have events in some other form, so that skipping
/// it would lose them.
pub fn hides_events(json: &str) -> bool {
    if json.starts_with('"') {
        return has_rows_in_a_string(json) || has_event_rows(&text_of(json));
    }
    let cells: Vec<_> = children(json).map(|(_, value)| text_of(value)).collect();
    is_event_row(&cells) || children(json).any(|(_, value)| hides_events(value))
}

fn has_rows_in_a_string(json: &str) -> bool {
    if !json.starts_with('"') {
        return children(json).any(|(_, value)| has_rows_in_a_string(value));
    }
    let text = text_of(json);
    let keys = ["\"event.id\"", "\"event_id\"", "\"event id\"", "\"event\"", "\"attributes\""];
    text.trim_start().starts_with(['{', '[']) && keys.iter().any(|key| mentions(&text, key))
}
