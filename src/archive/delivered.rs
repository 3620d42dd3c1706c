//! What a [cursor](super::cursor) has delivered of one file. The serde derives are the stored format.

use std::ops::RangeInclusive;

use base64::prelude::{BASE64_STANDARD, Engine};
use serde::{Deserialize, Serialize};

use super::file::Seal;

/// One line of a file as it is now.
pub struct LineSummary {
    pub id: u64,
    pub checksum: u32,
    /// Whether the event is waiting for its attributes.
    pub is_held: bool,
}

#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
pub struct Delivered {
    #[serde(flatten)]
    seal: Seal,
    /// The events before the overlap.
    #[serde(skip_serializing_if = "Option::is_none")]
    settled: Option<Settled>,
    #[serde(default, skip_serializing_if = "Recent::is_empty")]
    recent: Recent,
    /// The first event that was held back.
    #[serde(skip_serializing_if = "Option::is_none")]
    first_held: Option<u64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
struct Settled {
    last: u64,
    /// The sum of the checksums of the lines up to `last`.
    sum: u64,
}

/// Each event's ID and the checksum of its line, in order of ID.
#[derive(Clone, Debug, Default, PartialEq, Deserialize, Serialize)]
#[serde(try_from = "PackedRecent", into = "PackedRecent")]
struct Recent(Vec<(u64, u32)>);

/// About seven bytes for each event.
#[derive(Deserialize, Serialize)]
struct PackedRecent {
    /// The difference between each ID and the previous one.
    steps: Vec<u64>,
    /// Four bytes each, little-endian, in Base64.
    checksums: String,
}

impl Delivered {
    /// The state after all of `lines` that are not held back have been delivered.
    pub fn of(seal: Seal, lines: &[LineSummary]) -> Self {
        let recent = lines.iter().filter(|it| !it.is_held).map(|it| (it.id, it.checksum));
        let first_held = lines.iter().find(|line| line.is_held).map(|line| line.id);
        Self { seal, settled: None, recent: Recent(recent.collect()), first_held }
    }

    /// Whether the file has nothing new, which can be told without reading it.
    pub fn is_current(&self, seal: Seal, awaiting_from: u64) -> bool {
        self.seal == seal && self.first_held.is_none_or(|held| held >= awaiting_from)
    }

    /// The IDs of the `lines` that are neither held back nor delivered in this version.
    pub fn new_ids(old: Option<&Self>, lines: &[LineSummary]) -> Vec<RangeInclusive<u64>> {
        let unsettled = &lines[old.map_or(0, |old| old.count_settled(lines))..];
        let is_new = |line: &LineSummary| !line.is_held && !old.is_some_and(|old| old.has(line));
        let runs = unsettled.split(|line| !is_new(line));
        runs.filter_map(|run| Some(run.first()?.id..=run.last()?.id)).collect()
    }

    pub fn has_any(&self, lines: &[LineSummary]) -> bool {
        self.count_settled(lines) > 0 || lines.iter().any(|line| self.has(line))
    }

    /// How many of the first `lines` are settled. None is if any of them has changed.
    fn count_settled(&self, lines: &[LineSummary]) -> usize {
        let Some(Settled { last, sum }) = self.settled else { return 0 };
        let settled = &lines[..lines.partition_point(|line| line.id <= last)];
        let found: u64 = settled.iter().map(|line| u64::from(line.checksum)).sum();
        if found == sum { settled.len() } else { 0 }
    }

    fn has(&self, line: &LineSummary) -> bool {
        self.recent.0.binary_search(&(line.id, line.checksum)).is_ok()
    }

    /// Replaces the checksums of the events below `id` with their sum.
    pub fn settle_below(&mut self, id: u64) {
        let recent = &mut self.recent.0;
        for (last, checksum) in recent.drain(..recent.partition_point(|(it, _)| *it < id)) {
            let sum = self.settled.map_or(0, |settled| settled.sum).wrapping_add(checksum.into());
            self.settled = Some(Settled { last, sum });
        }
        recent.shrink_to_fit();
    }

    pub fn first_held(&self) -> Option<u64> {
        self.first_held
    }

    pub fn last_id(&self) -> Option<u64> {
        self.recent.0.last().map(|(id, _)| *id).or(self.settled.map(|settled| settled.last))
    }
}

impl Recent {
    fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

impl From<Recent> for PackedRecent {
    fn from(Recent(events): Recent) -> Self {
        let step = |previous: &mut u64, (id, _): &(u64, u32)| {
            Some(id.wrapping_sub(std::mem::replace(previous, *id)))
        };
        let checksums: Vec<u8> = events.iter().flat_map(|(_, it)| it.to_le_bytes()).collect();
        Self {
            steps: events.iter().scan(0, step).collect(),
            checksums: BASE64_STANDARD.encode(checksums),
        }
    }
}

impl TryFrom<PackedRecent> for Recent {
    type Error = base64::DecodeError;

    fn try_from(PackedRecent { steps, checksums }: PackedRecent) -> Result<Self, Self::Error> {
        let ids = steps.into_iter().scan(0, |id: &mut u64, step| {
            *id = id.wrapping_add(step);
            Some(*id)
        });
        let checksums = BASE64_STANDARD.decode(checksums)?;
        let checksums = checksums.as_chunks().0.iter().copied().map(u32::from_le_bytes);
        Ok(Self(ids.zip(checksums).collect()))
    }
}
