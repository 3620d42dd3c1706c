//! What to pull, and how.

use std::fmt;
use std::path::PathBuf;
use std::time::Duration;

use jiff::Timestamp;
use jiff::tz::TimeZone;

use super::call::Call;
use super::client::Client;
use super::error::Error;
use super::pace::Pace;
use super::report::Report;
use super::run::{self, Options};
use super::settings::Settings;
use super::transport::Transport;
use super::wire::Wire;
use crate::archive::store::{Disk, Policy, RealDisk};

const HOUR: Duration = Duration::from_secs(60 * 60);

/// Brings an archive up to date. See the [module](crate::pull) for an example.
///
/// Stopped or killed at any moment, it leaves an archive from which the next pull carries on. It
/// fetches the events of a missing or damaged file again.
#[must_use = "nothing happens until `run` is called"]
pub struct Pull<'a> {
    settings: Settings,
    options: Options,
    retry_delay: Duration,
    on_progress: Box<dyn FnMut(&Report) + Send + 'a>,
    on_call: Box<dyn FnMut(&Call) + Send + 'a>,
}

impl<'a> Pull<'a> {
    /// A pull into `folder`. If that is not there, it is made, for its owner's eyes only.
    pub fn new(settings: Settings, folder: impl Into<PathBuf>) -> Self {
        let options = Options {
            folder: folder.into(),
            address: settings.address.base.clone(),
            is_same_instance: false,
            policy: Policy::default(),
            overlap: 2 * HOUR,
            since: None,
            zone: TimeZone::UTC,
            events_per_file: 50_000,
            keeps_names: false,
        };
        Self {
            settings,
            options,
            retry_delay: Duration::from_millis(500),
            on_progress: Box::new(|_| {}),
            on_call: Box::new(|_| {}),
        }
    }

    /// How far to go back for what came late. The default is two hours.
    ///
    /// It counts from the last event whose attributes have come, however far those lag.
    pub fn overlap(mut self, overlap: Duration) -> Self {
        self.options.overlap = overlap;
        self
    }

    /// Has a first pull leave out what is older. The archive remembers it, and once that has events,
    /// this makes no difference.
    pub fn since(mut self, moment: Timestamp) -> Self {
        self.options.since = Some(moment);
        self
    }

    /// The zone of times in attributes that have none. The default is UTC. An event's own time is
    /// always exact.
    pub fn timezone(mut self, zone: TimeZone) -> Self {
        self.options.zone = zone;
        self
    }

    /// After the events, also keeps [the names](crate::archive::names) of users, dashboards and so
    /// on. A list that cannot be had is [reported](Report::names_missed), and is no error.
    pub fn names(mut self, keeps_names: bool) -> Self {
        self.options.keeps_names = keeps_names;
        self
    }

    /// Says that the instance is the archive's, although its address has changed and no events in
    /// common prove it. Events that contradict the archive still stop the pull.
    pub fn same_instance(mut self, is_same_instance: bool) -> Self {
        self.options.is_same_instance = is_same_instance;
        self
    }

    /// Reads every file in full, and so also finds damage that has left a file's size, time and last
    /// bytes as they were.
    pub fn verify(mut self, verifies: bool) -> Self {
        self.options.policy.verifies = verifies;
        self
    }

    /// **Deletes** the oldest files, as far as all their events are before `moment`, and never
    /// fetches those again. Any that have been moved away are forgotten. The last file stays.
    pub fn drop_before(mut self, moment: Timestamp) -> Self {
        self.options.policy.drops_before = Some(moment);
        self
    }

    /// How many events the last file must have before a new one is begun. The default is 50,000.
    ///
    /// Twice as many are fetched at a time, so fewer means less memory and more calls.
    pub fn events_per_file(mut self, count: usize) -> Self {
        self.options.events_per_file = count.max(1);
        self
    }

    /// How long to wait after a first failure. It doubles with each of the next four. The default
    /// is half a second.
    pub fn retry_delay(self, retry_delay: Duration) -> Self {
        Self { retry_delay, ..self }
    }

    /// Hears the report so far: after each file that is written, and of a hole before anything
    /// beyond it is.
    pub fn on_progress(self, hear: impl FnMut(&Report) + Send + 'a) -> Self {
        Self { on_progress: Box::new(hear), ..self }
    }

    /// Hears of each call to Looker, once it has ended.
    pub fn on_call(self, hear: impl FnMut(&Call) + Send + 'a) -> Self {
        Self { on_call: Box::new(hear), ..self }
    }

    /// Pulls. Look at the report's [`holes`](Report::holes), which are no error.
    ///
    /// # Errors
    ///
    /// See [`ErrorKind`](crate::pull::ErrorKind). The files that were finished by then stay.
    pub fn run(self) -> Result<Report, Error> {
        let mut transport = Transport::new(&self.settings)?;
        self.run_on(&mut transport, &mut RealDisk)
    }

    pub(super) fn run_on(
        mut self,
        wire: &mut dyn Wire,
        disk: &mut dyn Disk,
    ) -> Result<Report, Error> {
        let client = Client::new(&self.settings, wire, &mut self.on_call);
        let pace =
            Pace::new(client, self.options.events_per_file.saturating_mul(2), self.retry_delay);
        run::run(&self.options, pace, disk, &mut self.on_progress)
    }
}

impl fmt::Debug for Pull<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut shown = f.debug_struct("Pull");
        shown
            .field("settings", &self.settings)
            .field("options", &self.options)
            .finish_non_exhaustive()
    }
}
