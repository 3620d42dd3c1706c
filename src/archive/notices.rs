//! The warnings that a query gives about an archive.

use std::path::Path;

use jiff::{SignedDuration, Timestamp};

use super::coverage::{Coverage, CoverageRange};
use super::damage::Damage;
use super::listing::Archive;
use super::range::Status;
use crate::io::{Notice, NoticeKind};

/// A daily pull may fail once before queries start to warn.
const STALE_AFTER: SignedDuration = SignedDuration::from_hours(48);
/// A period that ends this recently runs up to now: its end was resolved when the query began.
const JUST_NOW: SignedDuration = SignedDuration::from_mins(1);

/// What a reader was asked for. It decides which parts of the archive's history matter.
#[derive(Clone, Copy, Debug, Default)]
pub struct Scope {
    pub since: Option<Timestamp>,
    pub until: Option<Timestamp>,
    /// Whether a filter or a grouping looks at the events' own attributes.
    pub reads_attributes: bool,
    pub has_cursor: bool,
    /// The ID up to which the cursor has gone through the archive, unless this is its first run.
    pub seen_to: Option<u64>,
}

impl Scope {
    /// Without a period or a cursor, a query asks for whatever the archive has.
    fn needs_recent_pull(self) -> bool {
        self.since.is_some() || self.until.is_some() || self.has_cursor
    }

    /// Whether an earlier run with the cursor has already warned about the IDs up to `last`.
    fn has_seen(self, last: u64) -> bool {
        self.seen_to >= Some(last)
    }
}

impl Archive {
    /// The reasons why an answer within `scope` may be incomplete. `folder` is the archive's path.
    pub(crate) fn notices(&self, folder: &Path, scope: Scope) -> Vec<Notice> {
        let Scope { since, until, .. } = scope;
        let holes = self.holes().iter().filter(|hole| {
            hole.touches(since, until) && !scope.has_seen(hole.before.previous().id.get())
        });
        let holes = holes.map(|hole| {
            notice(folder, NoticeKind::Hole, &format!("the archive has a hole: {hole}"))
        });
        let damage = self.damage().filter(|damage| damage.touches(since, until));
        let damage = damage.map(Damage::notice);

        let coverage = self.coverage();
        let ranges = coverage.ranges().iter().filter(|range| {
            // Without a manifest, one notice about that says it all.
            let is_obvious = range.status == Status::Unverified && self.manifest().is_none();
            range.touches(since, until) && !scope.has_seen(*range.ids.end()) && !is_obvious
        });
        let not_covered = ranges.filter_map(|range| {
            let message = warning(coverage, range, scope)?;
            let is_awaited = range.status == Status::NotPulledYet && scope.needs_recent_pull();
            Some(notice(folder, NoticeKind::NotCovered, &message).incomplete_if(is_awaited))
        });
        let message = "the archive has no manifest, so its holes are unknown; restore `.manifest` \
            from a backup, or pull again";
        let unknown =
            self.lacks_manifest().then(|| notice(folder, NoticeKind::NotCovered, message));
        holes.chain(damage).chain(not_covered).chain(unknown).collect()
    }
}

fn notice(path: &Path, kind: NoticeKind, message: &str) -> Notice {
    Notice::new(&path.display().to_string().into(), kind, message)
}

/// The warning for a range that overlaps the period of a query. There is none for the ranges that
/// every archive has, as long as the query does not depend on them.
fn warning(coverage: &Coverage, range: &CoverageRange, scope: Scope) -> Option<String> {
    let events = range.describe();
    let message = match range.status {
        // Holes and damaged files have notices of their own.
        Status::Complete | Status::Hole(_) | Status::Missing => return None,
        Status::NotCollected | Status::Dropped if !asks_for_early_range(coverage, range, scope) => {
            return None;
        }
        Status::NotCollected => {
            format!("the archive does not cover the events {events}, which are before its start")
        }
        Status::Dropped => {
            format!("the archive does not cover the events {events}, which were dropped")
        }
        Status::Unverified => format!(
            "the events {events} are unverified: the manifest that knew their holes was lost, so \
             some may be absent"
        ),
        // A cursor holds these events back until they are whole.
        Status::AwaitingAttributes if !scope.reads_attributes || scope.has_cursor => return None,
        Status::AwaitingAttributes => format!(
            "some events {events} are still waiting for their attributes, so a filter or a \
             grouping may miss them; pull again"
        ),
        Status::NotPulledYet
            if range.start.is_some_and(|it| is_up_to_date(coverage, it, scope)) =>
        {
            return None;
        }
        Status::NotPulledYet => {
            let last_pull = match coverage.last_pull() {
                Some(time) => format!(
                    "its last successful pull was at {time:.0}, and Looker may lag by an hour"
                ),
                None => "no later pull is recorded".to_owned(),
            };
            format!("the archive does not cover the events {events}, since {last_pull}; pull again")
        }
    };
    Some(message)
}

/// A query without `since` asks for whatever the archive has, unless it ends before all of that. A
/// cursor that has run before asks for whatever it has not seen.
fn asks_for_early_range(coverage: &Coverage, range: &CoverageRange, scope: Scope) -> bool {
    let is_first = *range.ids.start() == 0;
    let archive_start = coverage.period().map(|(start, _)| start).or(range.end);
    let ends_before_start =
        scope.until.is_some_and(|until| archive_start.is_none_or(|it| until <= it));
    scope.since.is_some() || scope.seen_to.is_some() || !is_first || ends_before_start
}

/// No archive reaches the present. So a period that runs up to now only needs a recent pull that has
/// reached its start.
fn is_up_to_date(coverage: &Coverage, pulled_to: Timestamp, scope: Scope) -> bool {
    let age = |time| Timestamp::now().duration_since(time);
    let last_pull = coverage.last_pull().map_or(pulled_to, |time| time.max(pulled_to));
    scope.until.is_none_or(|until| age(until) <= JUST_NOW)
        && scope.since <= Some(pulled_to)
        && age(last_pull) <= STALE_AFTER
}
