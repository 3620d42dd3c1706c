//! The rules that hold whatever the operator does:
//!
//! 1. A valid event leaves the folder only by being dropped, and after a pull it is there once.
//! 2. A range that is called complete has every event that Looker showed, with its attributes.
//! 3. No hole is reported over events that are known to be all there.
//!
//! Rule 2 has the exception that docs/archive.md states: an event that arrives late.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::ops::RangeInclusive;
use std::path::Path;

use jiff::Timestamp;
use serde_json::Value;

use super::instance::Instance;
use super::log;
use super::rules::{check_true, event_files, events_in, unpacked};
use crate::Event;
use crate::archive::{Archive, Coverage, Hole, Lack, Status};

/// The model's own record of the folder.
#[derive(Default)]
pub struct Record {
    /// A flipped bit in a file that Looker has pruned shows only if the pull is told to verify.
    pub has_flipped_bit: bool,
    /// The events in the folder before the current pull.
    before: BTreeMap<u64, Event>,
    /// The IDs that Looker had served when the current pull began, and whether each had its
    /// attributes.
    shown_before: BTreeMap<u64, bool>,
    /// Whether the manifest was ever lost or replaced, or has forgotten the holes of dropped files.
    pub has_forgotten: bool,
}

/// Reads every event in the readable files, including duplicates, as a warehouse would.
fn all_events(folder: &Path) -> Vec<Event> {
    let texts = event_files(folder).into_iter().filter_map(|path| unpacked(&path).ok());
    texts.flat_map(|text| events_in(&text).collect::<Vec<_>>()).collect()
}

/// Indexes the events by ID. Of several versions of an event, keeps the one with the most
/// attributes.
fn by_id(mut events: Vec<Event>) -> BTreeMap<u64, Event> {
    events.sort_by_key(|event| event.attributes().count());
    events.into_iter().map(|event| (event.id.get(), event)).collect()
}

pub fn manifest_header(folder: &Path) -> Option<Value> {
    let manifest = fs::read_to_string(folder.join(".manifest")).ok()?;
    Some(serde_json::from_str(manifest.lines().next().unwrap()).unwrap())
}

/// Returns the IDs of the hole, extended to the end of the lost file that caused it.
fn ids_around(hole: &Hole, folder: &Path) -> RangeInclusive<u64> {
    let (after, before) = (hole.after.id.get(), hole.before.id.get());
    let header = manifest_header(folder).unwrap();
    let is_same = |it: &&Value| it["after"]["id"] == after && it["before"]["id"] == before;
    let records = header["gaps"].as_array().unwrap().iter().filter(is_same);
    let ends = records.filter_map(|record| record["receipt"]["last"]["id"].as_u64());
    after + 1..=ends.fold(before - 1, u64::max)
}

fn status_of(coverage: &Coverage, id: u64) -> Option<Status> {
    coverage.ranges().iter().find(|range| range.ids.contains(&id)).map(|range| range.status)
}

impl Record {
    pub fn before_pull(&mut self, instance: &Instance, folder: &Path) {
        self.before = by_id(all_events(folder));
        self.shown_before = instance.shown.clone();
    }

    pub fn after_pull(
        &mut self,
        instance: &Instance,
        folder: &Path,
        dropped_before: Option<Timestamp>,
        succeeded: bool,
    ) {
        let lines = all_events(folder);
        let events = by_id(lines.clone());
        let archive = Archive::open(folder).unwrap();
        let coverage = archive.coverage();
        let ranges =
            coverage.ranges().iter().map(|range| format!("{:?} {}", range.ids, range.status));
        log(format_args!("coverage: {:?}\nevents: {:?}", Vec::from_iter(ranges), events.keys()));

        for (id, before) in &self.before {
            if let Some(now) = events.get(id) {
                check_true(now, &instance.made[id]);
                assert!(before.attributes().count() <= now.attributes().count(), "{id} has shrunk");
                continue;
            }
            let true_time = before.created.filter(|time| *time <= instance.moment_in(0));
            let is_old =
                dropped_before.is_some_and(|moment| true_time.is_none_or(|it| it < moment));
            assert!(is_old, "{id} has left the folder");
            assert!(
                !succeeded || status_of(coverage, *id) == Some(Status::Dropped),
                "{id} is not dropped"
            );
        }
        self.has_forgotten |= dropped_before.is_some();
        // A flipped bit shows only when the file is read, and a failed pull may not have saved that.
        if succeeded || !self.has_flipped_bit {
            self.check_complete_ranges(instance, &events, coverage, succeeded);
        }
        if succeeded {
            assert!(lines.is_sorted_by(|one, next| one.id < next.id), "an event is there twice");
            assert_eq!((archive.damage().count(), coverage.events()), (0, lines.len() as u64));
            self.check_holes(instance, &events, &archive, folder);
        }
    }

    fn check_complete_ranges(
        &self,
        instance: &Instance,
        events: &BTreeMap<u64, Event>,
        coverage: &Coverage,
        succeeded: bool,
    ) {
        let ranges = coverage.ranges();
        assert!(ranges.is_sorted_by(|one, next| one.ids.end() + 1 == *next.ids.start()));
        let on_time = self.shown_before.iter().filter(|(id, _)| !instance.stragglers.contains(id));
        for (id, had_attributes) in on_time {
            let status = status_of(coverage, *id);
            assert!(
                !succeeded
                    || !matches!(status, None | Some(Status::NotPulledYet | Status::Missing))
            );
            if matches!(status, Some(Status::Complete | Status::AwaitingAttributes)) {
                assert!(events.contains_key(id), "{id} is absent from a complete range");
            }
            if status == Some(Status::Complete) && *had_attributes {
                assert_eq!(
                    events[id], instance.made[id],
                    "attributes are absent from a complete range"
                );
            }
        }
    }

    /// Checks rule 3. A hole counts as filled if every event that Looker ever made in and around it
    /// is in the folder.
    fn check_holes(
        &self,
        instance: &Instance,
        events: &BTreeMap<u64, Event>,
        archive: &Archive,
        folder: &Path,
    ) {
        let malformed: BTreeSet<&u64> =
            instance.quirks.nameless.iter().chain(&instance.quirks.doubled).collect();
        for hole in archive.holes() {
            let ids = hole.after.id.get() + 1..hole.before.id.get();
            if hole.lacks == Lack::OddRows {
                assert!(
                    malformed.iter().any(|id| ids.contains(id)),
                    "{hole:?} has no malformed event"
                );
                continue;
            }
            // If the first file is unreadable and has no entry, nothing says where it began.
            assert!(ids.end <= instance.pruned_to || ids.start == 1, "{hole:?} was not pruned");
            let mut made = instance.made.range(ids_around(hole, folder));
            let is_filled = instance.made.range(ids).next().is_some()
                && made.all(|(id, _)| events.contains_key(id));
            // A late event changes a lost file's count, which then cannot show what is absent. So
            // does a file that was written with another manifest.
            let is_known = instance.stragglers.is_empty() && !self.has_forgotten;
            assert!(hole.lacks != Lack::Events || !is_filled || !is_known, "{hole:?} is filled");
        }
    }
}
