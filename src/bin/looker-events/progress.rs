//! The progress bar.

use std::io::{self, IsTerminal};
use std::time::{Duration, Instant};

use indicatif::{ProgressDrawTarget, ProgressStyle};

use crate::terminal::{PROGRESS, count};

/// The bar appears only after this long.
const DELAY: Duration = Duration::from_millis(300);

/// A progress bar that appears after a short delay, and is cleared when it is dropped.
pub struct Progress {
    /// `None` if there is no terminal to draw on.
    started: Option<Instant>,
}

impl Progress {
    /// `total` is the number of bytes, if that is known.
    pub fn new(total: Option<u64>) -> Self {
        let template = if total.is_some() {
            "{wide_bar} {bytes}/{total_bytes} {msg}"
        } else {
            "{spinner} {bytes} {msg}"
        };
        Self::with_style(template, total.unwrap_or(u64::MAX))
    }

    fn with_style(template: &str, length: u64) -> Self {
        PROGRESS.set_style(
            ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar()),
        );
        PROGRESS.set_length(length);
        Self { started: io::stderr().is_terminal().then(Instant::now) }
    }

    /// Creates a bar that shows a percentage.
    pub fn in_percent() -> Self {
        Self::with_style("{spinner} {wide_bar} {pos}% {msg}", 100)
    }

    /// Shows the bar at once, and keeps it animated while waiting for the API.
    pub fn show(&self, percent: u8, message: String) {
        if self.started.is_some() && PROGRESS.is_hidden() {
            PROGRESS.set_draw_target(ProgressDrawTarget::stderr());
            PROGRESS.enable_steady_tick(DELAY);
        }
        PROGRESS.set_position(percent.into());
        PROGRESS.set_message(message);
    }

    pub fn advance(&self, bytes: u64) {
        let Some(started) = self.started else { return };
        if PROGRESS.is_hidden() && started.elapsed() > DELAY {
            PROGRESS.set_draw_target(ProgressDrawTarget::stderr());
        }
        PROGRESS.inc(bytes);
    }

    pub fn show_events(&self, events: u64) {
        if self.started.is_some() && events > 0 {
            PROGRESS.set_message(count(events, "event"));
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        PROGRESS.finish_and_clear();
        PROGRESS.set_draw_target(ProgressDrawTarget::hidden());
    }
}
