//! How a command ends, and the exit code for it.

use std::io;
use std::process::ExitCode;

use looker_events::export;

use crate::terminal;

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
    Message(String),
}

impl Failure {
    pub fn writing(target: &str, error: &io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Self::ClosedPipe,
            io::ErrorKind::StorageFull => Self::Message(format!("cannot write {target}: {error}; free some space")),
            _ => Self::Message(format!("cannot write {target}: {error}")),
        }
    }
}

impl From<export::Error> for Failure {
    fn from(error: export::Error) -> Self {
        Self::Message(error.to_string())
    }
}

pub fn exit_code(outcome: Result<Verdict, Failure>) -> ExitCode {
    match outcome {
        Ok(Verdict::Fine) | Err(Failure::ClosedPipe) => ExitCode::SUCCESS,
        Ok(Verdict::Faulty) => ExitCode::from(1),
        Err(Failure::Message(message)) => {
            terminal::say(format_args!("error: {message}"));
            ExitCode::from(2)
        }
    }
}
