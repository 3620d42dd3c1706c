//! How a command ends.

use std::io;

use looker_events::pull;
use looker_events::query::{self, Report};

use crate::flags;

/// The result of a command that ran to its end: exit code 0 or 1.
#[derive(Clone, Copy, PartialEq)]
pub enum Outcome {
    Fine,
    Faulty,
}

impl Outcome {
    pub fn faulty_if(is_faulty: bool) -> Self {
        if is_faulty { Self::Faulty } else { Self::Fine }
    }

    pub fn of(report: &Report) -> Self {
        Self::faulty_if(!report.is_complete())
    }
}

/// Why a command stopped early.
pub enum Failure {
    /// The reader of the output closed the pipe, as `head` does. This is not an error.
    ClosedPipe,
    Message(String),
}

impl Failure {
    pub fn writing(target: &str, error: &io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Self::ClosedPipe,
            io::ErrorKind::StorageFull => {
                Self::Message(format!("cannot write {target}: {error}; free some space"))
            }
            _ => Self::Message(format!("cannot write {target}: {error}")),
        }
    }
}

impl From<query::Error> for Failure {
    fn from(error: query::Error) -> Self {
        Self::Message(error.with_setting_names(flags::flag).to_string())
    }
}

impl From<pull::Error> for Failure {
    fn from(error: pull::Error) -> Self {
        Self::Message(error.with_setting_names(flags::flag).to_string())
    }
}
