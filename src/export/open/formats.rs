//! Formats that are not read.

use crate::export::base::{ErrorKind, Refusal};

pub fn other_format(what: &str, fix: &str) -> Refusal {
    Refusal::new(ErrorKind::NotAnExport, format!("this is {what}"), fix)
}
