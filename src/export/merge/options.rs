//! The options for reading exports.

use jiff::tz::TimeZone;

use crate::export::columns::Renames;
use crate::io::clock::{Clock, DateOrder};
use crate::io::limits;

/// The settings of a `Reader` that concern exports.
#[derive(Debug)]
pub struct Options {
    pub zone: Option<TimeZone>,
    pub date_order: Option<DateOrder>,
    pub renames: Renames,
    pub is_sorted: bool,
    pub threads: usize,
    pub max_memory: usize,
    /// See `NeededColumns::new`.
    pub needed_columns: Vec<Option<usize>>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            zone: None,
            date_order: None,
            renames: Renames::default(),
            is_sorted: false,
            threads: 1,
            max_memory: limits::DEFAULT_MEMORY_BYTES,
            needed_columns: Vec::new(),
        }
    }
}

impl Options {
    pub fn clock(&self) -> Clock {
        Clock {
            order: self.date_order,
            zone: self.zone.clone().unwrap_or(TimeZone::UTC),
            query_zone: None,
        }
    }
}
