//! Puts what Looker still has in the place of a missing or damaged file.
//!
//! The file stays as it is until all of that has been fetched, so a pull that is killed meanwhile
//! leaves the damage for the next one to find.

use std::collections::BTreeMap;
use std::fs;
use std::ops::RangeInclusive;
use std::path::PathBuf;

use super::error::Error;
use super::folder::{Store, Version};
use crate::archive::contents::Contents;
use crate::archive::file::{self, Line};
use crate::archive::hole::{Hole, Lack, Landmark};
use crate::archive::{damage, layout};

/// A file that needs repair.
pub struct Broken {
    /// Those that it owns.
    pub ids: RangeInclusive<u64>,
    /// What is wrong, as the end of a sentence about the file.
    pub fault: String,
}

/// A repair that is yet to be written.
pub struct Repair {
    start: u64,
    lines: Vec<Line>,
    /// How many of them came from Looker and not from the remains.
    pub restored: u64,
    pub hole: Option<Hole>,
}

impl Store<'_> {
    pub fn path_of(&self, broken: &Broken) -> PathBuf {
        self.path(*broken.ids.start())
    }

    /// The IDs to fetch again. What follows the last file's entry is new, and comes with the rest.
    pub fn ids_to_fetch(&self, broken: &Broken, top: u64) -> RangeInclusive<u64> {
        let (start, end) = broken.ids.clone().into_inner();
        let listed = self.manifest.files.get(&start).filter(|_| end == u64::MAX);
        start..=listed.map_or(end, |entry| entry.contents.last.id.get()).min(top)
    }

    /// Some of the newest events that the archive is sure of.
    pub fn newest_sound_lines(&self, broken: &[Broken]) -> Result<Vec<Line>, Error> {
        const MOST: usize = 100;
        let is_sound = |start: &&u64| broken.iter().all(|file| file.ids.start() != *start);
        let newest = self.manifest.files.keys().rev().find(is_sound);
        let mut lines = newest.map_or(Ok(Vec::new()), |start| self.lines(*start))?;
        Ok(lines.split_off(lines.len().saturating_sub(MOST)))
    }

    /// `fetched` is all that Looker gave of the file's IDs, and `oldest` the oldest event that it
    /// had afterwards.
    pub fn plan_repair(
        &self,
        broken: &Broken,
        mut fetched: Vec<Line>,
        oldest: Landmark,
    ) -> Result<Repair, Error> {
        let (start, path) = (*broken.ids.start(), self.path_of(broken));
        let listed = self.manifest.files.get(&start).map(|entry| &entry.contents);
        listed.map_or(Ok(()), |listed| check_landmarks(listed, &fetched))?;
        // Of two with one ID, the first is the archive's, as when it first came.
        fetched.dedup_by_key(|line| line.id);
        let remains = match path.exists() {
            true => file::read(&path, broken.ids.clone()).map_err(Error::at(&path))?.lines,
            false => Vec::new(),
        };

        // Looker's word beats that of a damaged file, unless it may have been pruning the event.
        let mut lines: BTreeMap<u64, Line> = remains.into_iter().map(|it| (it.id, it)).collect();
        let (mut restored, mut in_doubt) = (0, Vec::new());
        for line in fetched {
            let is_pruned = line.id < oldest.id.get();
            match lines.get(&line.id) {
                Some(kept) if is_pruned || (line.is_bare() && !kept.is_bare()) => continue,
                Some(_) => {}
                None => {
                    restored += 1;
                    in_doubt.extend(is_pruned.then(|| line.landmark()));
                }
            }
            lines.insert(line.id, line);
        }
        let lines: Vec<Line> = lines.into_values().collect();
        let lost_events = self.lost_events(broken, &lines, oldest);
        let hole = lost_events.or_else(|| lost_attributes(listed, &lines, &in_doubt, oldest));
        Ok(Repair { start, lines, restored, hole })
    }

    /// The hole where the file had events that are not among `lines`, or may have had.
    fn lost_events(&self, broken: &Broken, lines: &[Line], oldest: Landmark) -> Option<Hole> {
        let (start, end) = broken.ids.clone().into_inner();
        let files = &self.manifest.files;
        let listed = files.get(&start).map(|entry| &entry.contents);
        let next =
            files.range(start..).map(|(_, it)| it.contents.first).find(|it| it.id.get() > end);
        let previous = files.range(..start).next_back().map(|(_, entry)| entry.contents.last);

        // The first file may own IDs from before the archive began.
        let lowest = listed.filter(|_| previous.is_none()).map_or(start, |it| it.first.id.get());
        let neighbour = previous.or(self.manifest.floor).filter(|it| it.id.get() + 1 == lowest);
        let after = neighbour.unwrap_or(Landmark::new(lowest.saturating_sub(1), None));
        let beyond = next.unwrap_or(Landmark::new(end.saturating_add(1), None));
        let hole_until = |before: Landmark| Some(Hole { after, before, lacks: Lack::Events });

        let is_pruned = oldest.id.get() > listed.map_or(start, |it| it.first.id.get());
        let Some(listed) = listed else {
            return hole_until(std::cmp::min_by_key(oldest, beyond, |it| it.id))
                .filter(|_| is_pruned);
        };
        let found = damage::listed_part(lines, listed);
        // A file that was ahead of its entry had events of which nothing is known.
        let had_more = end != u64::MAX && end > listed.last.id.get();
        if damage::has_the_same_ids(found, listed) && !(had_more && oldest.id > listed.last.id) {
            None
        } else if is_pruned {
            hole_until(std::cmp::min_by_key(oldest, beyond, |it| it.id))
        } else if found.len() as u64 <= listed.events {
            hole_until(Landmark::new(listed.last.id.get().saturating_add(1), listed.last.created))
        } else {
            None
        }
    }

    /// Sets the remains aside, and returns where, if there were any.
    pub fn keep_remains(&mut self, broken: &Broken) -> Result<Option<PathBuf>, Error> {
        let path = self.path_of(broken);
        if !path.exists() {
            return Ok(None);
        }
        let remains = fs::read(&path).map_err(Error::at(&path))?;
        self.set_aside(&layout::name(*broken.ids.start()), "damaged", &remains).map(Some)
    }

    /// Its hole must have been recorded.
    pub fn finish_repair(&mut self, Repair { start, lines, .. }: Repair) -> Result<(), Error> {
        let path = self.path(start);
        // The entry goes first. Until the file fits it, that counts as damaged.
        let Some(Version { entry, bytes }) = self.version(start, &lines)? else {
            self.manifest.files.remove(&start);
            self.save()?;
            return self.remove_if_there(&path);
        };
        self.manifest.files.insert(start, entry);
        self.save()?;
        self.saved = None;
        self.replace(&path, &bytes)
    }

    /// Once every file is sound.
    pub fn end_repairs(&mut self) {
        self.withheld.clear();
    }
}

/// All that is left to compare of a file that has gone.
fn check_landmarks(listed: &Contents, fetched: &[Line]) -> Result<(), Error> {
    for ours in [listed.first, listed.last] {
        let theirs = fetched.iter().filter(|line| line.id == ours.id.get()).map(Line::landmark);
        let is_another = |theirs: &Landmark| {
            theirs.created.zip(ours.created).is_some_and(|(theirs, ours)| theirs != ours)
        };
        if let Some(theirs) =
            theirs.clone().next().filter(|_| theirs.clone().all(|it| is_another(&it)))
        {
            return Err(Error::OtherHistory(format!(
                "the archive had {ours}, but Looker has {theirs}"
            )));
        }
    }
    Ok(())
}

/// Where every event is back: the hole of those that Looker has pruned and that may have had more.
fn lost_attributes(
    listed: Option<&Contents>,
    lines: &[Line],
    in_doubt: &[Landmark],
    oldest: Landmark,
) -> Option<Hole> {
    let has_shrunk = listed.is_some_and(|listed| {
        let found = damage::listed_part(lines, listed).iter();
        found.map(|line| line.json.len() as u64).sum::<u64>() < listed.text_bytes
    });
    let pruned = lines.iter().take_while(|line| line.id < oldest.id.get()).map(Line::landmark);
    let events: Vec<Landmark> = if has_shrunk { pruned.collect() } else { in_doubt.to_vec() };
    Some(Hole::around(*events.first()?, *events.last()?, Lack::Attributes))
}
