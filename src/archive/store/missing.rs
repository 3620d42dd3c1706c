//! Decides what becomes of a missing or unverified range once a pull has asked Looker for it.

use super::error::Error;
use super::locked::Store;
use crate::archive::file::EventLine;
use crate::archive::range::{self, IdRange, Lack, Status};
use crate::archive::receipt::{Receipt, ReceiptMatch, Totals};
use crate::archive::{Hole, Landmark};

impl Store<'_> {
    /// The first unverified ID that can be fetched again. `oldest` is Looker's oldest event, if known.
    pub fn first_verifiable(&self, oldest: Option<Landmark>) -> Option<u64> {
        let oldest = oldest.unwrap_or(Landmark::new(0, None));
        let unverified = self.manifest.gaps.iter().filter(|gap| gap.status == Status::Unverified);
        let parts = unverified.map(|gap| gap.above(self.first_fetchable(oldest).previous()));
        parts.filter(|part| !part.is_empty()).map(|part| part.first().id.get()).min()
    }

    /// Records that all [verifiable](Self::first_verifiable) IDs have been fetched again. `oldest`
    /// is the oldest event that Looker had after that.
    pub fn mark_as_verified(&mut self, oldest: Landmark) {
        let first = self.first_fetchable(oldest);
        self.manifest.gaps.retain_mut(|gap| {
            if gap.status == Status::Unverified {
                *gap = gap.below(first);
            }
            gap.status != Status::Unverified || !gap.is_empty()
        });
    }

    fn first_fetchable(&self, oldest: Landmark) -> Landmark {
        self.manifest.floor().map_or(oldest, |floor| oldest.higher(floor.next()))
    }

    /// Records the holes that remain of a lost file, after Looker's events have been
    /// added to the files. `oldest` is the oldest event that Looker had after that.
    pub fn record_loss(
        &mut self,
        missing: IdRange,
        receipt: Receipt,
        oldest: Landmark,
    ) -> Result<(), Error> {
        let lines = self.lines_within(&receipt)?;
        let found = Totals::of(lines.iter().map(|line| (line.id, line.real_bytes())));
        let is_pruned = receipt.first.id < oldest.id;
        let whole = missing.with_status(Status::Hole(Lack::Events));
        let pruned_part = whole.below(oldest);
        let pruned_attributes = pruned_part.with_status(Status::Hole(Lack::Attributes));
        let is_verified = receipt.verified_to.is_some_and(|id| pruned_part.ids().end() <= &id);
        // Events or attributes that Looker has added can make up for lost ones in the totals. Only the
        // lines can then show whether attributes are lost.
        let judge_by_lines = || {
            let mut pruned = lines.iter().take_while(|line| line.id < oldest.id.get());
            pruned.any(EventLine::awaits_attributes).then_some(pruned_attributes)
        };
        let hole = match receipt.compare(found) {
            ReceiptMatch::OtherEvents if is_verified && found.events > receipt.totals.events => {
                judge_by_lines()
            }
            ReceiptMatch::Whole if found != receipt.totals => judge_by_lines(),
            ReceiptMatch::OtherEvents if is_pruned => Some(pruned_part),
            // Looker has deleted some events in another way, such as along with their user.
            ReceiptMatch::OtherEvents if found.events <= receipt.totals.events => Some(whole),
            ReceiptMatch::FewerAttributes if is_pruned => Some(pruned_attributes),
            _ => None,
        };
        let Some(hole) = hole else { return Ok(()) };
        range::insert(&mut self.manifest.gaps, hole);
        self.report.holes.extend(Hole::of(&hole));

        // A backup may bring the file back, but not the attributes that it was still waiting for.
        if let Some(first) = self.manifest.first_awaiting_attributes().filter(|_| is_pruned) {
            let IdRange { after, before, .. } = hole.above(first.previous());
            self.record(IdRange::between(after, before, Status::Hole(Lack::Attributes)));
        }
        Ok(())
    }

    fn lines_within(&self, receipt: &Receipt) -> Result<Vec<EventLine>, Error> {
        let mut lines = Vec::new();
        for (start, entry) in &self.manifest.files {
            if entry.contents.first.id <= receipt.last.id
                && receipt.first.id <= entry.contents.last.id
            {
                let all = self.lines(*start)?;
                lines.extend(all.into_iter().filter(|line| receipt.ids().contains(&line.id)));
            }
        }
        Ok(lines)
    }
}

/// Checks Looker's events against the first and the last event of a lost file, which are all that is
/// left to compare.
pub fn check_ends(receipt: &Receipt, fetched: &[EventLine]) -> Result<(), Error> {
    for ours in [receipt.first, receipt.last] {
        let same_id: Vec<&EventLine> =
            fetched.iter().filter(|line| line.id == ours.id.get()).collect();
        let differs =
            |line: &&EventLine| line.created.zip(ours.created).is_some_and(|(a, b)| a != b);
        if let Some(theirs) = same_id.first().filter(|_| same_id.iter().all(differs)) {
            let theirs = theirs.landmark();
            return Err(Error::other_history(&format!(
                "the archive had {ours}, but Looker has {theirs}"
            )));
        }
    }
    Ok(())
}
