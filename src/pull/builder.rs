//! The options of a pull.

use std::fmt;
use std::path::PathBuf;
use std::time::Duration;

use jiff::Timestamp;
use jiff::tz::TimeZone;

use super::call::Call;
use super::client::Client;
use super::pace::Pace;
use super::settings::Settings;
use super::steps::{PullOptions, PullRun};
use super::transport::Transport;
use super::wire::Wire;
use crate::archive::store::{Disk, Error, RealDisk, Report, Store};

const HOUR: Duration = Duration::from_secs(60 * 60);
/// A trade between the memory of a first pull and its number of queries.
const MOST_EVENTS_PER_WINDOW: usize = 64_000;

/// Brings an archive up to date. See the [module](crate::pull) for an example.
///
/// A pull first merges any files that were restored from a backup, then fetches missing and new
/// events, and only then drops old ones. If it is stopped or killed at any moment, the next pull
/// continues from there.
#[must_use = "nothing happens until `run` is called"]
pub struct Pull<'a> {
    settings: Settings,
    options: PullOptions,
    retry_delay: Duration,
    on_progress: Box<dyn FnMut(&Report) + Send + 'a>,
    on_call: Box<dyn FnMut(&Call) + Send + 'a>,
}

impl<'a> Pull<'a> {
    /// A pull into `folder`. If the folder does not exist, it is created for its owner alone.
    pub fn new(settings: Settings, folder: impl Into<PathBuf>) -> Self {
        let options = PullOptions {
            folder: folder.into(),
            address: settings.address.base.clone(),
            is_same_instance: false,
            verifies: false,
            drops_before: None,
            overlap: 24 * HOUR,
            since: None,
            zone: TimeZone::UTC,
            events_per_file: 50_000,
            fetches_names: None,
        };
        Self {
            settings,
            options,
            retry_delay: Duration::from_millis(500),
            on_progress: Box::new(|_| {}),
            on_call: Box::new(|_| {}),
        }
    }

    /// How far to go back for events and attributes that arrived late. The default is 24 hours.
    ///
    /// The span is counted from the last event whose attributes have arrived, however far they lag.
    pub fn overlap(mut self, overlap: Duration) -> Self {
        self.options.overlap = overlap;
        self
    }

    /// On the first pull, skips the events before `moment`. The archive remembers this time, and it
    /// cannot be changed once the archive has events.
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

    /// Whether to store [the names](crate::archive::names) of users, dashboards and so on, after the
    /// events. By default, the first pull of each day in UTC does.
    ///
    /// A list that cannot be fetched is [reported](Report::names_missed), and is not an error.
    pub fn names(mut self, fetches_names: bool) -> Self {
        self.options.fetches_names = Some(fetches_names);
        self
    }

    /// Confirms that this is the archive's instance, although its address has changed and no events in
    /// common prove it. Events that contradict the archive still stop the pull.
    pub fn same_instance(mut self, is_same_instance: bool) -> Self {
        self.options.is_same_instance = is_same_instance;
        self
    }

    /// Compares the checksum of every file. By default, a pull does that only for the files that were
    /// modified, or whose events Looker still has.
    pub fn verify(mut self, verifies: bool) -> Self {
        self.options.verifies = verifies;
        self
    }

    /// After a successful pull, **deletes** the oldest files whose events are all before `moment`, and
    /// never fetches them again. Such files that were moved away are not reported as missing.
    ///
    /// The last file always stays, so a time in the future deletes all the others.
    pub fn drop_before(mut self, moment: Timestamp) -> Self {
        self.options.drops_before = Some(moment);
        self
    }

    /// How many events the last file must have before a new one is started. The default is 50,000.
    ///
    /// Up to twice as many are fetched at a time, so a lower number means less memory and more calls.
    pub fn events_per_file(mut self, count: usize) -> Self {
        self.options.events_per_file = count.max(1);
        self
    }

    /// How long to wait after a first failure. The wait doubles with each of the next four, and is
    /// eight times as long if Looker limits the rate of calls. The default is half a second.
    pub fn retry_delay(self, retry_delay: Duration) -> Self {
        Self { retry_delay, ..self }
    }

    /// Calls `callback` with the report so far: after each file is written, after each warning, and
    /// for each hole before the archive records it.
    pub fn on_progress(self, callback: impl FnMut(&Report) + Send + 'a) -> Self {
        Self { on_progress: Box::new(callback), ..self }
    }

    /// Calls `callback` after each call to Looker.
    pub fn on_call(self, callback: impl FnMut(&Call) + Send + 'a) -> Self {
        Self { on_call: Box::new(callback), ..self }
    }

    /// Runs the pull. Check the report's [`holes`](Report::holes), since a hole is not an error.
    ///
    /// # Errors
    ///
    /// See [`ErrorKind`](crate::pull::ErrorKind). The files that were written before the error stay.
    pub fn run(self) -> Result<Report, Error> {
        let mut transport = Transport::new(&self.settings)?;
        self.run_on(&mut transport, &mut RealDisk)
    }

    pub(super) fn run_on(
        mut self,
        wire: &mut dyn Wire,
        disk: &mut dyn Disk,
    ) -> Result<Report, Error> {
        let (store, archive) = Store::open(&self.options.folder, disk)?;
        let client = Client::new(&self.settings, wire, &mut self.on_call, store.manifest.row_limit);
        let per_file = self.options.events_per_file;
        let per_window = per_file.saturating_mul(2).min(MOST_EVENTS_PER_WINDOW).max(per_file);
        let pace = Pace::new(client, per_window, self.retry_delay);
        PullRun { options: &self.options, store, pace, on_progress: &mut self.on_progress }
            .run(&archive)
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
