//! Decides what becomes of a missing range once a pull has asked Looker for it.

use std::cmp::min_by_key;

use super::error::Error;
use super::folder::Store;
use crate::archive::file::Line;
use crate::archive::gap::{self, Gap, Match, Receipt, Totals};
use crate::archive::hole::{Hole, Lack, Landmark};

impl Store<'_> {
    /// The ranges that have to be fetched again, in order of ID.
    pub fn missing(&self) -> Vec<Gap> {
        self.manifest.gaps.iter().copied().filter(|gap| gap.is_missing).collect()
    }

    /// Removes a missing range whose events have been fetched. Any holes in it must be recorded.
    pub fn remove_missing(&mut self, missing: &Gap) {
        self.manifest.gaps.retain(|gap| gap != missing);
    }

    /// Records and returns the holes that remain of a lost file, after Looker's events have been
    /// added to the files. `oldest` is the oldest event that Looker had after that.
    pub fn record_loss(
        &mut self,
        range: Hole,
        receipt: Receipt,
        oldest: Landmark,
    ) -> Result<Vec<Hole>, Error> {
        let lines = self.lines_within(&receipt)?;
        let found = Totals::of(lines.iter().map(|line| (line.id, line.json.len())));
        let is_pruned = receipt.first.id < oldest.id;
        let pruned_part = Hole { before: min_by_key(oldest, range.before, |it| it.id), ..range };
        let is_verified = receipt.verified_to.is_some_and(|id| pruned_part.ids().end() <= &id);
        let hole = match receipt.compare(found) {
            // The totals now count other events, so only the lines can show whether attributes are lost.
            Match::OtherEvents if is_verified && found.events > receipt.totals.events => {
                let mut pruned = lines.iter().take_while(|line| line.id < oldest.id.get());
                pruned
                    .any(Line::awaits_attributes)
                    .then_some(Hole { lacks: Lack::Attributes, ..pruned_part })
            }
            Match::OtherEvents if is_pruned => Some(pruned_part),
            // Looker has deleted some events in another way, such as along with their user.
            Match::OtherEvents if found.events <= receipt.totals.events => Some(range),
            Match::FewerAttributes if is_pruned => {
                Some(Hole { lacks: Lack::Attributes, ..pruned_part })
            }
            _ => None,
        };
        let Some(hole) = hole else { return Ok(Vec::new()) };
        gap::insert(
            &mut self.manifest.gaps,
            Gap { hole, is_missing: false, receipt: Some(receipt) },
        );

        // A backup may bring the file back, but not the attributes that it was still waiting for.
        let awaiting = self.manifest.first_awaiting_attributes().filter(|_| is_pruned);
        let never_had = awaiting.map(|first| {
            let after = std::cmp::max_by_key(first.previous(), hole.after, |it| it.id);
            Hole { after, lacks: Lack::Attributes, ..hole }
        });
        let never_had = never_had.filter(|it| !it.ids().is_empty() && self.record(*it));
        Ok([hole].into_iter().chain(never_had).collect())
    }

    fn lines_within(&self, receipt: &Receipt) -> Result<Vec<Line>, Error> {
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
pub fn check_ends(receipt: &Receipt, fetched: &[Line]) -> Result<(), Error> {
    for ours in [receipt.first, receipt.last] {
        let same_id: Vec<&Line> = fetched.iter().filter(|line| line.id == ours.id.get()).collect();
        let differs = |line: &&Line| line.created.zip(ours.created).is_some_and(|(a, b)| a != b);
        if let Some(theirs) = same_id.first().filter(|_| same_id.iter().all(differs)) {
            let theirs = theirs.landmark();
            return Err(Error::OtherHistory(format!(
                "the archive had {ours}, but Looker has {theirs}"
            )));
        }
    }
    Ok(())
}
