//! Turns what a window leaves in doubt into holes, once it is known how far Looker has pruned.

use super::window::Window;
use crate::archive::file::Line;
use crate::archive::{Hole, Lack, Landmark};

/// Any more would swell the manifest, so odd events then share holes.
const MOST_ODD_HOLES: usize = 100;

/// What pruning may have taken, if it has come that far.
pub struct Doubts {
    /// Stretches of IDs in which no event came.
    gaps: Vec<Hole>,
    /// The events whose attributes may not all have come, in order.
    events: Vec<Landmark>,
}

/// What the archive knew before the window.
pub struct Known<'a> {
    /// Up to where it had accounted for every ID.
    pub frontier: Option<Landmark>,
    /// Its bare events up to the window's end whose attributes may have been yet to come.
    pub awaiting: &'a [Landmark],
    /// Whether it had this event, and had no attributes to wait for.
    pub is_settled: &'a dyn Fn(u64) -> bool,
}

impl Doubts {
    pub fn of(window: &Window, lines: &[Line], known: &Known<'_>) -> Self {
        let gaps = window.seams.iter().filter_map(|seam| {
            let after = seam.after.into_iter().chain(known.frontier).max_by_key(|it| it.id)?;
            let has_room = seam.before.id.get() > after.id.get().saturating_add(1);
            has_room.then_some(Hole { after, before: seam.before, lacks: Lack::Events })
        });

        let unsure = lines.iter().take_while(|line| line.id < window.attributes.sure_from);
        let may_lack_some = |line: &&Line| !line.is_bare() || line.awaits_attributes();
        let fetched = unsure.filter(|line| !(known.is_settled)(line.id)).filter(may_lack_some);
        let vanished = known.awaiting.iter().filter(|event| !window.has(event.id.get()));
        let mut events: Vec<Landmark> =
            vanished.copied().chain(fetched.map(Line::landmark)).collect();
        events.sort_by_key(|event| event.id);
        Self { gaps: gaps.collect(), events }
    }

    pub fn is_empty(&self) -> bool {
        self.gaps.is_empty() && self.events.is_empty()
    }

    /// `oldest` is the oldest event that Looker had after the window was read.
    pub fn into_holes(self, oldest: Landmark) -> Vec<Hole> {
        let pruned = &self.events[..self.events.partition_point(|event| event.id < oldest.id)];
        let bare = pruned.first().zip(pruned.last());
        let bare = bare.map(|(first, last)| Hole::around(*first, *last, Lack::Attributes));
        bare.into_iter()
            .chain(self.gaps.into_iter().filter(|gap| gap.before.id <= oldest.id))
            .collect()
    }
}

/// The holes of odd events, which are in order.
pub fn of_odd(events: &[Landmark]) -> Vec<Hole> {
    let groups = events.chunks(events.len().div_ceil(MOST_ODD_HOLES).max(1));
    groups.map(|group| Hole::around(group[0], group[group.len() - 1], Lack::OddRows)).collect()
}
