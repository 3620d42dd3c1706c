//! Decides which holes a window leaves.
//!
//! Looker prunes its oldest events at any moment, also between two queries. A window therefore notes
//! each place where pruning would have gone unnoticed. If there is any, the pull asks for Looker's
//! oldest event afterwards. Pruning only moves upwards, so nothing at or above that event was lost,
//! and whatever is in doubt below it becomes a hole.

use super::window::Window;
use crate::archive::file::EventLine;
use crate::archive::range::IdRange;
use crate::archive::{Lack, Landmark, Status};

/// More would bloat the manifest, so malformed events then share holes.
const MOST_MALFORMED_HOLES: usize = 100;

/// What is lost if Looker's pruning has reached it.
pub struct Doubts {
    /// Ranges of IDs in which no event was seen.
    gaps: Vec<IdRange>,
    /// The events whose attributes may not all have been read.
    events: Vec<Landmark>,
    /// The window's events that the attribute table had not reached. They are no reason to ask for the
    /// oldest event, because the next pull reads them again unless this one finds them pruned.
    waiting: Vec<Landmark>,
}

/// What the archive knew before the window.
pub struct PriorKnowledge<'a> {
    /// The highest ID that it had accounted for.
    pub frontier: Option<Landmark>,
    /// Its events up to the window's end that were waiting for attributes.
    pub awaiting: &'a [Landmark],
    /// Whether it had the event with this ID, and was not waiting for its attributes.
    pub is_final: &'a dyn Fn(u64) -> bool,
}

impl Doubts {
    pub fn of(window: &Window, lines: &[EventLine], known: &PriorKnowledge<'_>) -> Self {
        let gaps = window.seams.iter().filter_map(|seam| {
            let after = seam.after.into_iter().chain(known.frontier).max_by_key(|it| it.id)?;
            let gap = IdRange::between(after, seam.before, Status::Hole(Lack::Events));
            (!gap.is_empty()).then_some(gap)
        });

        let unsure = lines.iter().take_while(|line| line.id < window.attributes.sure_from);
        let may_lack_some = |line: &&EventLine| !line.is_bare() || line.awaits_attributes();
        let fetched = unsure.filter(|line| !(known.is_final)(line.id)).filter(may_lack_some);
        let vanished = known.awaiting.iter().filter(|event| !window.has(event.id.get()));
        let events = vanished.copied().chain(fetched.map(EventLine::landmark)).collect();

        let reached = window.last_with_attributes();
        let beyond = lines.iter().filter(|it| Some(it.id) > reached && !(known.is_final)(it.id));
        let waiting =
            beyond.filter(|line| line.awaits_attributes()).map(EventLine::landmark).collect();
        Self { gaps: gaps.collect(), events, waiting }
    }

    /// Keeps only the doubts about attributes.
    pub fn forget_gaps(&mut self) {
        self.gaps.clear();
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
pub fn around_malformed(events: &[Landmark]) -> Vec<IdRange> {
    let groups = events.chunks(events.len().div_ceil(MOST_MALFORMED_HOLES).max(1));
    groups.map(|group| around(group[0], group[group.len() - 1], Lack::OddRows)).collect()
}

/// The hole that holds exactly the IDs from `first` to `last`.
fn around(first: Landmark, last: Landmark, lacks: Lack) -> IdRange {
    IdRange::spanning(first, last, Status::Hole(lacks))
}
