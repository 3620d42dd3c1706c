//! A query as the user stated it.

use jiff::tz::TimeZone;

use super::when::When;
use crate::Topic;
use crate::filter::{Condition, Grouping};

/// Everything that the methods of [`Query`](super::Query) set. Nothing here is checked yet.
#[derive(Clone, Debug)]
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
    pub zone: TimeZone,
    pub newest: Option<usize>,
    pub redact: bool,
    /// Whether the events are only counted.
    pub is_counted: bool,
    pub groupings: Vec<Grouping>,
    pub group_times: bool,
}

impl Request {
    pub fn new(zone: TimeZone) -> Self {
        Self {
            names: Vec::new(),
            topics: Vec::new(),
            users: Vec::new(),
            about: Vec::new(),
            conditions: Vec::new(),
            any: Vec::new(),
            since: None,
            until: None,
            zone,
            newest: None,
            redact: false,
            is_counted: false,
            groupings: Vec::new(),
            group_times: false,
        }
    }
}
