//! A whole pull, from the lock to the last file.

use std::fmt;
use std::path::PathBuf;
use std::time::Duration;

use jiff::Timestamp;
use jiff::tz::TimeZone;

use super::archive::{Archive, other_history};
use super::client::Client;
use super::error::Error;
use super::fetch;
use super::file::Line;
use super::pace::Pace;
use super::report::{Hole, Landmark, Report};
use super::settings::Settings;

const HOUR: Duration = Duration::from_secs(60 * 60);
/// An event with a higher ID is never older than this, on one instance.
const MOST_DISORDER: Duration = Duration::from_secs(24 * 60 * 60);

/// Brings an archive up to date. See the [module](crate::pull) for an example.
///
/// It only ever adds. Stopped or killed at any moment, it leaves an archive from which the next
/// pull carries on.
#[must_use = "nothing happens until `run` is called"]
pub struct Pull<'a> {
    settings: Settings,
    folder: PathBuf,
    overlap: Duration,
    since: Option<Timestamp>,
    zone: TimeZone,
    events_per_file: usize,
    retry_delay: Duration,
    on_progress: Box<dyn FnMut(&Report) + Send + 'a>,
}

impl<'a> Pull<'a> {
    /// A pull into `folder`, which is made if it is not there.
    pub fn new(settings: Settings, folder: impl Into<PathBuf>) -> Self {
        Self {
            settings,
            folder: folder.into(),
            overlap: 2 * HOUR,
            since: None,
            zone: TimeZone::UTC,
            events_per_file: 50_000,
            retry_delay: Duration::from_millis(500),
            on_progress: Box::new(|_| {}),
        }
    }

    /// How long before the archive's newest event to read again, for what came late. The default is
    /// two hours.
    pub fn overlap(self, overlap: Duration) -> Self {
        Self { overlap, ..self }
    }

    /// Has a first pull leave out what is older. Once the archive has events, this makes no
    /// difference.
    pub fn since(self, moment: Timestamp) -> Self {
        Self { since: Some(moment), ..self }
    }

    /// The zone of times in attributes that have none. The default is UTC. An event's own time is
    /// always exact.
    pub fn timezone(self, zone: TimeZone) -> Self {
        Self { zone, ..self }
    }

    /// How many events the last file must have before a new one is begun. The default is 50,000.
    ///
    /// Twice as many are fetched at a time, so fewer means less memory and more calls.
    pub fn events_per_file(self, count: usize) -> Self {
        Self { events_per_file: count.max(1), ..self }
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

    /// Pulls. Look at the report's [`holes`](Report::holes), which are no error.
    ///
    /// # Errors
    ///
    /// See [`ErrorKind`](crate::pull::ErrorKind). The files that were finished by then stay.
    pub fn run(mut self) -> Result<Report, Error> {
        let mut archive = Archive::open(&self.folder, self.events_per_file)?;
        let resumed = archive.resume(self.overlap)?;
        let mut pace = Pace::new(
            Client::new(self.settings.clone())?,
            self.events_per_file.saturating_mul(2),
            self.retry_delay,
        );
        let mut report = Report { is_first: archive.newest.is_none(), ..Report::default() };

        if let Some(top) = fetch::top(&mut pace)? {
            if let Some(newest) = archive.newest.filter(|newest| newest.id.get() > top) {
                return Err(other_history(format!(
                    "the archive has {newest}, but Looker's highest ID is {top}"
                )));
            }
            let start = match (resumed, self.since) {
                (Some(start), _) => start,
                (None, Some(moment)) => fetch::start_of(moment, top, &mut pace)?,
                (None, None) => 0,
            };
            if start <= top {
                self.copy(start..=top, &mut pace, &mut archive, &mut report)?;
            }
        }
        Ok(Report { queries: pace.client.queries, percent: 100, ..report })
    }

    fn copy(
        &mut self,
        ids: std::ops::RangeInclusive<u64>,
        pace: &mut Pace,
        archive: &mut Archive,
        report: &mut Report,
    ) -> Result<(), Error> {
        let (start, top) = ids.into_inner();
        let (mut next, mut lowest) = (start, None);
        loop {
            let window = fetch::window(next..=top, pace)?;
            let end = window.end;
            let line = |event: Result<_, Error>| {
                Line::new(&event?).map_err(|error| Error::in_archive(&self.folder, error))
            };
            let lines: Vec<Line> = window.read(&self.zone)?.map(line).collect::<Result<_, _>>()?;

            let lowest = *lowest.get_or_insert(lines.first().map_or(start, |first| first.id));
            report.percent =
                (u128::from(end - lowest) * 100 / u128::from(top - lowest).max(1)) as u8;
            report.queries = pace.client.queries;
            if let Some((newest, first)) = archive.newest.zip(lines.first()) {
                report.holes.extend(hole(newest, first.landmark())?);
            }
            (self.on_progress)(report);
            archive.absorb(lines, start, report, &mut self.on_progress)?;
            if end == top {
                return Ok(());
            }
            // The next window begins with this one's last event. Should that be gone, pruning has
            // overtaken the pull.
            next = end;
        }
    }
}

/// What lies between the archive's `newest` event and the `first` that Looker has from there on.
fn hole(newest: Landmark, first: Landmark) -> Result<Option<Hole>, Error> {
    if first.id <= newest.id {
        return Ok(None);
    }
    let is_older = |(ours, theirs): (Timestamp, Timestamp)| {
        theirs.checked_add(MOST_DISORDER).is_ok_and(|latest| latest < ours)
    };
    if newest.created.zip(first.created).is_some_and(is_older) {
        return Err(other_history(format!(
            "Looker's {first} has a higher ID than the archive's {newest}, and is older"
        )));
    }
    Ok((first.id.get() - newest.id.get() > 1).then_some(Hole { after: newest, before: first }))
}

impl fmt::Debug for Pull<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut shown = f.debug_struct("Pull");
        shown.field("settings", &self.settings).field("folder", &self.folder);
        shown.field("overlap", &self.overlap).field("since", &self.since).finish_non_exhaustive()
    }
}
