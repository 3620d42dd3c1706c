//! A program that forwards new events with a cursor. It runs at random moments, and may be killed
//! before or after it writes. These rules must hold:
//!
//! 1. After a successful run, it has received the archive's version of every matching event, unless
//!    that is waiting for attributes.
//! 2. Unless it was killed or the folder was tampered with, it receives no version twice, and only
//!    an event whose own attributes were delayed comes in two versions.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use super::coverage::manifest_header;
use super::dice::Dice;
use super::instance::Instance;
use super::log;
use super::rules::{check_true, event_files, events_in, unpacked};
use crate::archive::file::awaits_attributes;
use crate::archive::{Cursor, layout};
use crate::export::Reader;
use crate::query::{self, Query};
use crate::{Event, EventKind};

pub const OUTCOMES: [&str; 4] =
    ["consumer succeeded", "consumer killed", "consumer failed", "consumer started again"];

pub struct Consumer {
    cursor: PathBuf,
    /// The only type of event that it asks for, if any.
    kind: Option<EventKind>,
    kill_rate: f64,
    /// The number of attributes in each version that it has received of each event.
    received: BTreeMap<u64, Vec<usize>>,
    /// Whether anything has happened that excuses a repeat.
    pub has_seen_faults: bool,
}

impl Consumer {
    pub fn new(home: &Path, dice: &mut Dice) -> Self {
        Self {
            cursor: home.join("cursor"),
            kind: dice.chance(0.3).then_some(EventKind::Login),
            kill_rate: dice.pick(&[0.0, 0.0, 0.4]),
            received: BTreeMap::new(),
            has_seen_faults: false,
        }
    }

    /// Returns one of the [`OUTCOMES`].
    pub fn run(&mut self, folder: &Path, instance: &Instance, dice: &mut Dice) -> &'static str {
        let (mut cursor, mut events) = (Cursor::open(&self.cursor).unwrap(), Vec::new());
        let query = Query::new(Reader::new().file(folder).threads(1)).cursor(&mut cursor);
        let query = self.kind.into_iter().fold(query, |query, kind| query.name(kind.name()));
        let outcome = query.for_each(|event| {
            events.push(event);
            Ok::<(), query::Error>(())
        });
        let ids: Vec<u64> = events.iter().map(|event| event.id.get()).collect();
        log(format_args!("consumer: {ids:?}, {outcome:?}"));
        if outcome.as_ref().is_err_and(|error| error.to_string().contains("another archive")) {
            assert!(self.has_seen_faults, "the cursor does not know its own archive");
            fs::remove_file(&self.cursor).unwrap();
            return "consumer started again";
        }
        if !outcome.is_ok_and(|report| report.is_complete()) {
            // Committing after a failure must skip nothing.
            cursor.commit().unwrap();
            return "consumer failed";
        }

        let is_killed = dice.chance(self.kill_rate);
        self.has_seen_faults |= is_killed;
        if !is_killed || dice.chance(0.5) {
            events.iter().for_each(|event| self.receive(event, instance));
        }
        if is_killed {
            return "consumer killed";
        }
        cursor.commit().unwrap();
        self.check_nothing_is_missed(folder);
        "consumer succeeded"
    }

    pub fn stop_dying(&mut self) {
        self.kill_rate = 0.0;
    }

    fn matches(&self, event: &Event) -> bool {
        self.kind.is_none_or(|kind| event.kind() == Some(kind))
    }

    fn receive(&mut self, event: &Event, instance: &Instance) {
        let (id, version) = (event.id.get(), event.attributes().count());
        check_true(event, &instance.made[&id]);
        assert!(self.matches(event), "{id} does not match");
        let versions = self.received.entry(id).or_default();
        let is_completed = instance.stragglers.contains(&id) && !versions.contains(&version);
        assert!(versions.is_empty() || is_completed || self.has_seen_faults, "{id} came twice");
        versions.push(version);
    }

    fn check_nothing_is_missed(&self, folder: &Path) {
        let header = manifest_header(folder);
        let final_to = header.and_then(|it| it["attributes_to"].as_u64()).unwrap_or(u64::MAX);
        // A copy under another name only joins the archive with the next pull.
        let is_own = |path: &PathBuf| layout::start(path.file_name().unwrap().to_str().unwrap());
        let paths = event_files(folder).into_iter().filter(|path| is_own(path).is_some());
        for text in paths.filter_map(|path| unpacked(&path).ok()) {
            for event in events_in(&text).filter(|event| self.matches(event)) {
                let id = event.id.get();
                let best = self.received.get(&id).and_then(|versions| versions.iter().max());
                let is_waiting = id > final_to && awaits_attributes(&event);
                assert!(is_waiting || best >= Some(&event.attributes().count()), "{id} is missed");
            }
        }
    }
}
