//! Recognizes Google Cloud Logging entries, so that they are rejected instead of partly read.
//!
//! Looker writes some events to Cloud Logging, in a form that is not documented. The payload of
//! such an entry may have keys like `eventId` and `eventName`, which make it look like a row. But
//! its time, user and attributes are elsewhere, and the event would be read without them.
//!
//! A collector may also send the rows of a real export to a log of its own. Those rows are complete,
//! so they are read, and the entry around each is an ordinary wrapper.

use crate::io::{ErrorKind, Refusal};

/// The keys that identify a log entry, each in the API's camel case and in the snake case of the
/// SDKs and BigQuery.
const ENTRY_KEYS: [[&str; 2]; 6] = [
    ["logName", "log_name"],
    ["insertId", "insert_id"],
    ["receiveTimestamp", "receive_timestamp"],
    ["jsonPayload", "json_payload"],
    ["textPayload", "text_payload"],
    ["protoPayload", "proto_payload"],
];

/// The services whose entries Google writes itself, as they appear in a log's name.
const GOOGLE_LOGS: [&str; 2] = ["/looker.googleapis.com", "/cloudaudit.googleapis.com"];

/// The evidence, from the keys of an object or the headers of a table, that it is a log entry.
#[derive(Default)]
pub struct LogEntry {
    /// A bit for each of [`ENTRY_KEYS`] that was seen.
    keys: u8,
    is_written_by_google: bool,
}

impl LogEntry {
    /// Collects the evidence from headers. A table has `jsonPayload.eventId` where JSON has nested
    /// objects.
    pub fn from_headers<'h>(headers: impl IntoIterator<Item = &'h str>) -> Self {
        let mut entry = Self::default();
        for header in headers {
            entry.add(header.split('.').next().unwrap_or(header), "");
        }
        entry
    }

    /// Takes one member into account. `value` is raw JSON.
    pub fn add(&mut self, key: &str, value: &str) {
        let Some(position) = ENTRY_KEYS.iter().position(|names| names.contains(&key)) else {
            return;
        };
        self.keys |= 1 << position;
        let is_log_name = position == 0;
        self.is_written_by_google |=
            is_log_name && GOOGLE_LOGS.iter().any(|service| value.contains(service));
    }

    /// Whether this is a log entry. A single matching key could be a coincidence.
    pub fn is_entry(&self) -> bool {
        self.keys.count_ones() >= 2
    }

    /// Refuses an entry that seems to hold a row, unless a collector forwarded the row from an
    /// export. `row_is_complete` says whether the row has a time or attributes of its own.
    pub fn check(&self, row_is_complete: bool) -> Result<(), Refusal> {
        let is_forwarded = row_is_complete && !self.is_written_by_google;
        if self.is_entry() && !is_forwarded { Err(Self::refusal()) } else { Ok(()) }
    }

    pub fn refusal() -> Refusal {
        let cause = "these are Cloud Logging entries, whose event format is not documented";
        let fix = "export the Event Attribute Explore, or pull the events from Looker";
        Refusal::new(ErrorKind::NotAnExport, cause, fix)
    }
}
