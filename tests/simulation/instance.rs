//! A model of a Looker instance. It makes one event a minute, may serve it late, and prunes it
//! later.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use jiff::Timestamp;

use super::dice::Dice;
use super::explore::Quirks;
use super::history::{History, synthetic};
use super::log;
use crate::{Event, EventKind, Payload};

/// The longest delay of a single event or its attributes, in minutes. The attribute table as a
/// whole may lag by any time.
pub const MOST_DELAY: u64 = 5;
/// A query compares the last pull with the real clock, and must never find it too old.
const NEW_YEAR_2100: i64 = 4_102_444_800;

pub struct Instance {
    pub history: History,
    pub quirks: Quirks,
    pub has_odd_times: bool,
    has_odd_rows: bool,
    has_stragglers: bool,
    widest_step: u64,
    minute: u64,
    last_id: u64,
    /// Every event that the instance has made, with all its attributes.
    pub made: BTreeMap<u64, Event>,
    /// The IDs of the events that were delayed individually, or whose attributes were.
    pub stragglers: BTreeSet<u64>,
    /// The delayed events, each as the minute when it is due and its ID.
    late_events: Vec<(u64, u64)>,
    late_attributes: Vec<(u64, u64)>,
    /// The events whose attributes are not in the attribute table yet. The table is loaded in
    /// order, and not before the minute `stalled_until`.
    unloaded: VecDeque<u64>,
    stalled_until: u64,
    /// Every ID below this one has been pruned.
    pub pruned_to: u64,
    /// Every ID that the instance has ever served, and whether with its attributes.
    pub shown: BTreeMap<u64, bool>,
}

impl Instance {
    pub fn new(dice: &mut Dice) -> Self {
        Self {
            history: History::default(),
            quirks: Quirks::default(),
            has_odd_times: dice.chance(0.3),
            has_odd_rows: dice.chance(0.2),
            has_stragglers: dice.chance(0.5),
            widest_step: dice.pick(&[1, 1, 3, 1000]),
            minute: 0,
            last_id: dice.pick(&[0, 5000, 1 << 40]),
            made: BTreeMap::new(),
            stragglers: BTreeSet::new(),
            late_events: Vec::new(),
            late_attributes: Vec::new(),
            unloaded: VecDeque::new(),
            stalled_until: 0,
            pruned_to: 0,
            shown: BTreeMap::new(),
        }
    }

    pub fn moment_in(&self, minutes: u64) -> Timestamp {
        Timestamp::from_second(NEW_YEAR_2100 + (self.minute + minutes) as i64 * 60).unwrap()
    }

    pub fn minutes_ago(&self, minutes: u64) -> Timestamp {
        self.moment_in(0) - std::time::Duration::from_secs(minutes * 60)
    }

    pub fn pass(&mut self, minutes: u64, dice: &mut Dice) {
        for _ in 0..minutes {
            self.minute += 1;
            self.make_event(dice);
            if dice.chance(0.02) {
                self.stalled_until = self.minute + dice.below(40);
            }
            self.deliver();
        }
    }

    fn make_event(&mut self, dice: &mut Dice) {
        self.last_id += 1 + dice.below(self.widest_step);
        let id = self.last_id;
        let mut event = synthetic(id, 0);
        if dice.chance(0.2) {
            let bare = EventKind::ALL.iter().find(|kind| kind.attributes().is_empty()).unwrap();
            event.payload = Payload::from_name(bare.name());
        }
        event.created = match dice.below(if self.has_odd_times { 8 } else { 1 }) {
            1 => None,
            2 => Some(self.moment_in(100_000)),
            _ => Some(self.moment_in(0)),
        };
        if self.has_odd_rows && dice.chance(0.05) {
            if dice.chance(0.5) { &mut self.quirks.nameless } else { &mut self.quirks.doubled }
                .push(id);
        }
        log(format_args!("made {id} {} {:?}", event.name(), event.created));
        self.made.insert(id, event);

        let due = self.minute + 1 + dice.below(MOST_DELAY);
        let trouble = dice.below(if self.has_stragglers { 8 } else { 1 });
        match trouble {
            1 => self.late_events.push((due, id)),
            2 => self.late_attributes.push((due, id)),
            _ => self.unloaded.push_back(id),
        }
        if trouble != 1 {
            self.show(id, false);
        }
        self.stragglers.extend(matches!(trouble, 1 | 2).then_some(id));
    }

    fn deliver(&mut self) {
        let minute = self.minute;
        let is_due = |(due, _): &mut (u64, u64)| *due <= minute;
        for (due, id) in self.late_events.extract_if(.., is_due).collect::<Vec<_>>() {
            self.show(id, false);
            self.late_attributes.push((due, id));
        }
        if self.minute >= self.stalled_until {
            let late = self.late_attributes.extract_if(.., is_due).map(|(_, id)| id);
            let loaded: BTreeSet<u64> = late.chain(self.unloaded.drain(..)).collect();
            loaded.into_iter().for_each(|id| self.show(id, true));
        }
    }

    fn show(&mut self, id: u64, with_attributes: bool) {
        if id >= self.pruned_to {
            log(format_args!("shown {id}, with attributes: {with_attributes}"));
            self.history.add_bare(&self.made[&id]);
            if with_attributes {
                self.history.add_attributes(&self.made[&id]);
            }
            self.shown.insert(id, with_attributes);
        }
    }

    /// Prunes the oldest events: usually none or a few, and sometimes all but the newest.
    pub fn prune_somewhat(&mut self, dice: &mut Dice) {
        let ids: Vec<u64> = self.history.events.keys().copied().collect();
        let most = dice.pick(&[0, 0, 3, 10, ids.len() as u64]);
        let count = (dice.below(most + 1) as usize).min(ids.len().saturating_sub(1));
        if count > 0 {
            self.pruned_to = ids[count];
            self.history.prune_before(self.pruned_to);
            log(format_args!("pruned all before {}", self.pruned_to));
        }
    }
}
