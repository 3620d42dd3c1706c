//! A query as the user stated it.

use jiff::tz::TimeZone;

use super::when::When;
use crate::Topic;
use crate::filter::{Condition, Grouping};

/// Everything that the methods of [`Query`](super::Query) set. Nothing here is checked yet.
#[derive(Clone, Debug, Default)]
pub struct Request {
    pub names: Vec<String>,
    pub topics: Vec<Topic>,
    pub users: Vec<String>,
    /// Each kind with its value.
    pub about: Vec<(String, String)>,
    pub conditions: Vec<Condition>,
    pub any: Vec<Condition>,
    pub since: Option<When>,
    pub until: Option<When>,
    pub zone: Option<TimeZone>,
    pub newest: Option<usize>,
    pub redact: bool,
    /// Whether the events are only counted.
    pub is_counted: bool,
    pub groupings: Vec<Grouping>,
    pub group_times: bool,
}

impl Request {
    pub fn zone(&self) -> &TimeZone {
        static UTC: TimeZone = TimeZone::UTC;
        self.zone.as_ref().unwrap_or(&UTC)
    }
}
