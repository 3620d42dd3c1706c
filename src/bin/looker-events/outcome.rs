//! How a command ends.

use std::io;

use looker_events::{export, pull};

use crate::flags;

/// The command ran to its end.
#[derive(Clone, Copy, PartialEq)]
pub enum Verdict {
    Fine,
    Faulty,
}

impl Verdict {
    pub fn faulty_if(is_faulty: bool) -> Self {
        if is_faulty { Self::Faulty } else { Self::Fine }
    }
}

/// The command could not.
pub enum Failure {
    /// Whoever reads the output has seen enough, which is no fault.
    ClosedPipe,
    Reading(export::Error),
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

impl From<export::Error> for Failure {
    fn from(error: export::Error) -> Self {
        Self::Reading(error.with_setting_names(flags::flag))
    }
}

impl From<pull::Error> for Failure {
    fn from(error: pull::Error) -> Self {
        Self::Message(error.with_setting_names(flags::flag).to_string())
    }
}
