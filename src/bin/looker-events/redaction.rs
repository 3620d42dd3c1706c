//! `--redact`.

use looker_events::Event;
use looker_events::export::Record;

use crate::reading::Faults;

#[derive(Clone, Copy, clap::Args)]
pub struct Redaction {
    /// Mask sensitive attributes, and every value in `extra` and `context`
    #[arg(long = "redact")]
    pub is_on: bool,
}

impl Redaction {
    pub fn faults(self) -> Faults {
        if self.is_on { Faults::Redacted } else { Faults::Shown }
    }

    /// Hands over the record's event, masked if that is asked for.
    #[inline]
    pub fn with_event<T>(self, record: Record<'_>, take: impl FnOnce(&Event) -> T) -> T {
        if !self.is_on {
            return take(record.event());
        }
        let mut event = record.into_event();
        event.redact();
        take(&event)
    }
}
