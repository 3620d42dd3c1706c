//! Stricter rules, for histories without an operator: no event is ever in two files, late events are
//! fetched, and no hole is forgotten. They read the folder as a warehouse would, and not with the reader.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::{fs, io};

use jiff::Timestamp;

use super::instance::Instance;
use crate::Event;
use crate::archive::{Archive, Hole, Lack};
use crate::pull::Report;

#[derive(Default)]
pub struct Ledger {
    pub has_pulled: bool,
    /// The IDs that Looker had served when the run began, and whether each had its attributes.
    shown_before: BTreeMap<u64, bool>,
    /// The IDs that a successful run must have stored or reported as a hole.
    owed: BTreeMap<u64, bool>,
    /// The archive's events before the run, except those in damaged files.
    kept: BTreeMap<u64, Event>,
    damaged: BTreeSet<u64>,
    /// The lowest ID that the archive has ever held.
    first_id: Option<u64>,
    holes: Vec<Hole>,
    /// The holes that were recorded only in a lost manifest.
    forgotten: Vec<Hole>,
    /// Events without attributes, which only a lost manifest recorded as waiting for them.
    unwatched: BTreeSet<u64>,
}

pub fn event_files(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let paths: BTreeSet<PathBuf> =
        paths.filter(|it| it.extension() == Some("gz".as_ref())).collect();
    paths.into_iter().collect()
}

pub fn unpacked(path: &Path) -> io::Result<String> {
    io::read_to_string(flate2::read::MultiGzDecoder::new(fs::File::open(path)?))
}

pub fn events_in(text: &str) -> impl Iterator<Item = Event> {
    text.lines().map(|line| serde_json::from_str(line).unwrap())
}

/// Reads the archive's events, and checks that none is stored twice, even after a failed run.
fn archived(folder: &Path) -> BTreeMap<u64, Event> {
    let texts = event_files(folder).into_iter().filter_map(|path| unpacked(&path).ok());
    let events: Vec<Event> = texts.flat_map(|text| events_in(&text).collect::<Vec<_>>()).collect();
    assert!(events.is_sorted_by(|one, next| one.id < next.id), "an event is there twice");
    events.into_iter().map(|event| (event.id.get(), event)).collect()
}

fn holds(hole: &Hole, id: u64) -> bool {
    hole.after.id.get() < id && id < hole.before.id.get()
}

impl Ledger {
    pub fn note_damage(&mut self, text: &str) {
        self.damaged.extend(events_in(text).map(|event| event.id.get()));
    }

    pub fn note_lost_manifest(&mut self, folder: &Path) {
        self.forgotten.append(&mut self.holes);
        let events = archived(folder);
        let is_bare = |(_, event): &(&u64, &Event)| event.attributes().next().is_none();
        let before_the_last_whole = events.iter().rev().skip_while(is_bare);
        self.unwatched.extend(before_the_last_whole.filter(is_bare).map(|(id, _)| *id));
    }

    pub fn before_run(&mut self, instance: &Instance, folder: &Path) {
        self.shown_before = instance.shown.clone();
        self.kept = archived(folder);
        self.kept.retain(|id, _| !self.damaged.contains(id));
    }

    /// Checks the rules after a run. `report` is `None` if the run failed.
    pub fn after_run(
        &mut self,
        instance: &Instance,
        folder: &Path,
        since: Option<Timestamp>,
        report: Option<&Report>,
    ) {
        let (events, archive) = (archived(folder), Archive::open(folder).unwrap());
        for (id, event) in &events {
            check_true(event, &instance.made[id]);
            let is_wanted = since.is_none_or(|since| event.created >= Some(since));
            assert!(is_wanted || instance.stragglers.contains(id), "{id} is too old");
        }
        for (id, before) in &self.kept {
            let now = events.get(id).unwrap_or_else(|| panic!("{id} has gone"));
            assert!(before.attributes().count() <= now.attributes().count(), "{id} has shrunk");
        }
        for hole in archive.holes().iter().filter(|hole| !self.holes.contains(hole)) {
            self.check_real(hole, instance);
        }
        for old in &self.holes {
            let covers =
                |hole: &Hole| hole.after.id <= old.after.id && old.before.id <= hole.before.id;
            assert!(archive.holes().iter().any(covers), "{old:?} is forgotten");
        }
        // A file that is damaged twice can leave the same range twice.
        let is_known = |hole: &Hole| self.holes.contains(hole) && self.damaged.is_empty();
        assert!(
            !report.is_some_and(|report| report.holes.iter().any(is_known)),
            "a hole is said twice"
        );
        self.holes = archive.holes().to_vec();
        self.first_id = self.first_id.or(events.keys().next().copied());

        if report.is_some() {
            assert_eq!(archive.damage().count(), 0);
            self.check_accounted_for(&events, instance, since);
            self.has_pulled = true;
            self.damaged.clear();
        }
    }

    /// Checks that a new hole has a cause: Looker pruned its events, or one of them is malformed.
    fn check_real(&self, hole: &Hole, instance: &Instance) {
        if hole.lacks == Lack::OddRows {
            let mut odd = instance.quirks.nameless.iter().chain(&instance.quirks.doubled);
            return assert!(odd.any(|id| holds(hole, *id)), "{hole:?} has no odd event");
        }
        assert!(hole.before.id.get() <= instance.pruned_to, "{hole:?} was not pruned");
        // A hole that has grown, or that damage caused, may span events that are in the archive.
        let is_old_in_part = self.holes.iter().any(|old| old.after.id == hole.after.id);
        let has_damage = !self.damaged.is_empty() || !self.forgotten.is_empty();
        if hole.lacks == Lack::Events && !is_old_in_part && !has_damage {
            assert!(!self.kept.keys().any(|id| holds(hole, *id)), "{hole:?} spans events");
        }
    }

    /// Checks that every event that Looker had is either complete in the archive or inside a
    /// recorded hole.
    fn check_accounted_for(
        &mut self,
        events: &BTreeMap<u64, Event>,
        instance: &Instance,
        since: Option<Timestamp>,
    ) {
        for (id, has_attributes) in &self.shown_before {
            let is_there = *id >= instance.pruned_to;
            let is_wanted = since.is_none_or(|since| instance.made[id].created >= Some(since));
            let has_begun = is_there || self.first_id.is_some_and(|first| first <= *id);
            // A pull cannot notice an event that arrives late and is pruned before any pull sees
            // it.
            let is_traceless = instance.stragglers.contains(id) && !is_there;
            if is_wanted && has_begun && !is_traceless {
                self.owed.insert(*id, *has_attributes);
            }
        }
        for (id, has_attributes) in &self.owed {
            let holes = || self.holes.iter().chain(&self.forgotten).filter(|hole| holds(hole, *id));
            let Some(event) = events.get(id) else {
                assert!(holes().any(|hole| hole.lacks != Lack::Attributes), "{id} is lost");
                continue;
            };
            let is_due = *has_attributes && !self.unwatched.contains(id);
            let is_whole = !is_due || *event == instance.made[id];
            assert!(is_whole || holes().next().is_some(), "{id} has lost attributes");
        }
    }
}

/// Checks that `event` has no value that Looker did not send, and no value twice.
pub fn check_true(event: &Event, made: &Event) {
    assert!(event.extra.is_empty() && event.context.is_empty(), "{event:?}");
    assert_eq!(
        (event.name(), event.created, event.user_id),
        (made.name(), made.created, made.user_id)
    );
    for (attribute, value) in event.attributes() {
        assert_eq!(Some(value), made.attribute(attribute.name()), "{event:?}");
    }
}
