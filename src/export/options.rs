//! The options for reading exports.

use encoding_rs::Encoding;
use jiff::tz::TimeZone;

use crate::export::columns::Renames;
use crate::io::clock::{Clock, DateOrder};
use crate::io::{ErrorKind, Refusal, limits};

/// The settings of a `Reader` that concern exports.
#[derive(Clone, Debug)]
pub struct Options {
    pub zone: Option<TimeZone>,
    pub date_order: Option<DateOrder>,
    pub renames: Renames,
    /// The label of the encoding of text that has no byte-order mark.
    pub encoding: Option<String>,
    pub assume_complete: bool,
    pub is_sorted: bool,
    /// Whether a stored event may be read without its own attributes.
    pub only_common_attributes: bool,
    pub threads: usize,
    pub max_memory: usize,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            zone: None,
            date_order: None,
            renames: Renames::default(),
            encoding: None,
            assume_complete: false,
            is_sorted: false,
            only_common_attributes: false,
            threads: 1,
            max_memory: limits::DEFAULT_MEMORY_BYTES,
        }
    }
}

impl Options {
    pub fn check(&self) -> Result<(), Refusal> {
        if let Some(label) = self.encoding.as_ref().filter(|_| self.named_encoding().is_none()) {
            let cause = format!("`{label}` is not a known encoding");
            let fix = "give a label such as windows-1252, windows-1250, macintosh or utf-16le";
            return Err(Refusal::new(ErrorKind::InvalidOption, cause, fix));
        }
        self.renames.check()
    }

    pub fn named_encoding(&self) -> Option<&'static Encoding> {
        Encoding::for_label_no_replacement(self.encoding.as_ref()?.as_bytes())
    }

    pub fn clock(&self) -> Clock {
        Clock {
            order: self.date_order,
            zone: self.zone.clone().unwrap_or(TimeZone::UTC),
            query_zone: None,
        }
    }
}
