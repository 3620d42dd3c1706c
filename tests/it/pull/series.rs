//! Any series of growth, late rows, pruning, caps, faults and kills ends with exactly Looker's
//! events, each once.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::time::Duration;

use looker_events::Event;
use proptest::prelude::*;

use super::{Scene, archived, events};
use crate::stand_in::Fault;
use crate::support::seeded;

/// Rows are late by at most this many steps of the ID, which are minutes. The overlap is a little
/// more.
const LATEST: u64 = 15;
const OVERLAP: Duration = Duration::from_secs(20 * 60);

#[derive(Clone, Copy, Debug)]
enum Arrival {
    OnTime,
    AttributesLate,
    Late,
}

/// What happens up to a pull, and during it.
#[derive(Clone, Debug)]
struct Day {
    /// Each new event's distance from the ID before.
    growth: Vec<(u64, Arrival)>,
    /// Whether the rows that were late come during the pull.
    catches_up: bool,
    prunes: bool,
    cap: Option<usize>,
    faults: Vec<Fault>,
    events_per_file: usize,
    killed_after: Option<usize>,
}

fn any_day() -> impl Strategy<Value = Day> {
    let arrival = prop_oneof![4 => Just(Arrival::OnTime), 1 => Just(Arrival::AttributesLate), 1 => Just(Arrival::Late)];
    let fault = prop_oneof![
        8 => Just(Fault::None),
        1 => prop::sample::select([429, 500, 504].as_slice()).prop_map(Fault::Status),
        1 => prop::sample::select(vec![Fault::Hangup, Fault::CutBody, Fault::Expired]),
        1 => (1..6_usize).prop_map(Fault::EndsEarly),
        1 => (0..6_usize).prop_map(Fault::FailsAfter),
    ];
    let growth = prop::collection::vec((1..4_u64, arrival), 0..16);
    let trouble = (
        prop::option::of(1..30_usize),
        prop::collection::vec(fault, 0..20),
        1..12_usize,
        prop::option::of(0..6_usize),
    );
    (growth, any::<[bool; 2]>(), trouble).prop_map(
        |(growth, [catches_up, prunes], (cap, faults, events_per_file, killed_after))| Day {
            growth,
            catches_up,
            prunes,
            cap,
            faults,
            events_per_file,
            killed_after,
        },
    )
}

fn live(day: Day, scene: &Scene, all: &mut Vec<Event>, kept_from: &mut u64) {
    let mut looker = scene.server.looker();
    for (gap, arrival) in day.growth {
        let event = events([all.last().map_or(100, |last| last.id.get()) + gap]).remove(0);
        match arrival {
            Arrival::OnTime => looker.history.add(&event),
            Arrival::AttributesLate => looker.history.add_bare(&event),
            Arrival::Late => {}
        }
        all.push(event);
    }
    // Looker prunes only what the archive has had its chance to get.
    let newest_archived = archived(scene.folder.path()).last().map_or(0, |event| event.id.get());
    *kept_from =
        (*kept_from).max(if day.prunes { newest_archived.saturating_sub(LATEST) } else { 0 });
    looker.history.prune_before(*kept_from);
    let kept: Vec<Event> =
        all.iter().filter(|event| event.id.get() >= *kept_from).cloned().collect();
    let top = all.last().map_or(0, |last| last.id.get());
    kept.iter()
        .filter(|event| event.id.get() + LATEST <= top)
        .for_each(|event| looker.history.add(event));

    let mut coming = if day.catches_up { kept } else { Vec::new() };
    looker.before_query =
        Some(Box::new(move |history| coming.pop().iter().for_each(|event| history.add(event))));
    (looker.quirks.cap, looker.query_faults) = (day.cap, day.faults.into());
    drop(looker);

    let mut steps = 0;
    let die = |_: &_| {
        if day.killed_after == Some(steps) { resume_unwind(Box::new(())) } else { steps += 1 }
    };
    let pull = scene.pull().overlap(OVERLAP).events_per_file(day.events_per_file).on_progress(die);
    if let Ok(Ok(report)) = catch_unwind(AssertUnwindSafe(|| pull.run())) {
        assert_eq!(report.holes, []);
    }
    assert!(archived(scene.folder.path()).is_sorted_by(|one, next| one.id < next.id));
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn the_archive_ends_with_every_event_once(days in prop::collection::vec(any_day(), 1..6)) {
        let (scene, mut all, mut kept_from) = (Scene::new(&[]), Vec::new(), 0);
        days.into_iter().for_each(|day| live(day, &scene, &mut all, &mut kept_from));

        scene.server.looker().query_faults.clear();
        scene.add(&all);
        scene.server.looker().history.prune_before(kept_from);
        scene.pull().overlap(OVERLAP).run().unwrap();
        scene.assert_holds(&all);
    }
}
