//! How to read.

use std::fmt;
use std::sync::Arc;

use jiff::tz::TimeZone;

use crate::export::base::clock::{Clock, DateOrder};
use crate::export::base::sieve::Sieve;
use crate::export::base::{Notice, limits};
use crate::export::columns::Renames;

pub type OnNotice<'a> = Box<dyn FnMut(Notice) + Send + 'a>;

/// What the methods of a `Reader` have set.
pub struct Options {
    pub zone: Option<TimeZone>,
    pub date_order: Option<DateOrder>,
    pub renames: Renames,
    pub is_sorted: bool,
    pub threads: usize,
    pub max_memory: usize,
    pub sieve: Option<Arc<Sieve>>,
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
            sieve: None,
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

impl fmt::Debug for Options {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut shown = f.debug_struct("Options");
        shown.field("zone", &self.zone).field("date_order", &self.date_order);
        shown.field("renames", &self.renames).field("is_sorted", &self.is_sorted);
        shown.field("threads", &self.threads).field("max_memory", &self.max_memory);
        // A filter may hold a value that is private.
        shown.field("has_filter", &self.sieve.is_some()).finish()
    }
}
