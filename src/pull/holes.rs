//! Decides which holes a window leaves.
//!
//! Looker prunes its oldest events at any moment, also between two queries. A window therefore notes
//! each place where pruning would have gone unnoticed. If there is any, the pull asks for Looker's
//! oldest event afterwards. Pruning only moves upwards, so nothing at or above that event was lost,
//! and whatever is in doubt below it becomes a hole.

use super::window::Window;
use crate::archive::file::EventLine;
use crate::archive::{IdRange, Lack, Landmark, Status};

/// More would bloat the manifest, so malformed events then share holes.
const MOST_MALFORMED_HOLES: usize = 100;

/// What is lost if Looker's pruning has reached it.
pub struct Doubts {
    /// Ranges of IDs in which no event was seen.
    pub gaps: Vec<IdRange>,
    /// The events whose attributes may not all have been read.
    events: Vec<Landmark>,
    /// The window's events that the attribute table had not reached. They are no reason to ask for the
    /// oldest event, because the next pull reads them again unless this one finds them pruned.
    waiting: Vec<Landmark>,
}

impl Doubts {
    /// Before this window, the archive had accounted for the IDs up to `frontier`, and its events in
    /// `awaiting` were waiting for attributes. `is_final` says whether it had an event and was not
    /// waiting.
    pub fn of(
        window: &Window,
        lines: &[EventLine],
        frontier: Option<Landmark>,
        awaiting: &[Landmark],
        is_final: impl Fn(u64) -> bool,
    ) -> Self {
        let gaps = window.seams.iter().filter_map(|seam| {
            let after = seam.after.into_iter().chain(frontier).max_by_key(|it| it.id)?;
            let gap = IdRange::between(after, seam.before, Status::Hole(Lack::Events));
            (!gap.is_empty()).then_some(gap)
        });

        let unsure = lines.iter().take_while(|line| line.id < window.sure_from);
        let may_lack_some = |line: &&EventLine| !line.is_bare() || line.awaits_attributes();
        let fetched = unsure.filter(|line| !is_final(line.id)).filter(may_lack_some);
        let vanished = awaiting.iter().filter(|event| !window.has(event.id.get()));
        let events = vanished.copied().chain(fetched.map(EventLine::landmark)).collect();

        let reached = window.last_with_attributes;
        let beyond = lines.iter().filter(|it| Some(it.id) > reached && !is_final(it.id));
        let waiting =
            beyond.filter(|line| line.awaits_attributes()).map(EventLine::landmark).collect();
        Self { gaps: gaps.collect(), events, waiting }
    }

    pub fn is_empty(&self) -> bool {
        self.gaps.is_empty() && self.events.is_empty()
    }

    /// `oldest` is the oldest event that Looker had after the window was read.
    pub fn into_holes(self, oldest: Landmark) -> Vec<IdRange> {
        let pruned = || self.events.iter().chain(&self.waiting).filter(|it| it.id < oldest.id);
        let ends = pruned().min_by_key(|it| it.id).zip(pruned().max_by_key(|it| it.id));
        let attributes = ends.map(|(first, last)| around(*first, *last, Lack::Attributes));
        let events = self.gaps.into_iter().filter(|gap| gap.before.id <= oldest.id);
        attributes.into_iter().chain(events).collect()
    }
}

/// The holes for malformed events, which must be in order of ID.
pub fn around_malformed(events: &[(Landmark, &str)]) -> impl Iterator<Item = IdRange> {
    let groups = events.chunks(events.len().div_ceil(MOST_MALFORMED_HOLES).max(1));
    groups.map(|group| around(group[0].0, group[group.len() - 1].0, Lack::OddRows))
}

/// The hole that holds exactly the IDs from `first` to `last`.
fn around(first: Landmark, last: Landmark, lacks: Lack) -> IdRange {
    IdRange::spanning(first, last, Status::Hole(lacks))
}
