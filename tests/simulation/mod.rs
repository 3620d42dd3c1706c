//! `pull` against a model of Looker, with no socket and no sleep. It is a unit test of `src/pull`,
//! since the boundary that it takes the place of is private.
//!
//! From a seed, the model adds, delays and prunes events and attributes, caps, cuts and fails
//! replies, kills the run at any write, and damages files. After each run, `rules` must hold.
//! `SEEDS=0..100000` runs more of them, and `SEEDS=7..8` with `--nocapture` tells the story of one.

#[path = "../stand_in/explore.rs"]
mod explore;
#[expect(dead_code, reason = "here, no event comes with its attributes at once")]
#[path = "../stand_in/history.rs"]
mod history;

mod accidents;
mod dice;
mod instance;
mod network;
mod rules;

use std::collections::BTreeMap;
use std::ops::Range;
use std::panic::catch_unwind;
use std::sync::LazyLock;
use std::time::Duration;

use super::{ErrorKind, Pull, Settings};
use accidents::DyingDisk;
use dice::Dice;
use instance::{Instance, MOST_DELAY};
use network::Network;
use rules::Ledger;

const SEEDS: Range<u64> = 0..300;
const OVERLAP: Duration = Duration::from_secs((MOST_DELAY + 1) * 60);

static CHOSEN: LazyLock<Range<u64>> = LazyLock::new(|| {
    let Ok(seeds) = std::env::var("SEEDS") else { return SEEDS };
    let (first, end) = seeds.split_once("..").unwrap();
    first.parse().unwrap()..end.parse().unwrap()
});

/// How often each thing happened, to show that the model does reach it.
type Tally = BTreeMap<String, u64>;

/// Adds a line to the story, if there is only one seed.
fn tell(line: std::fmt::Arguments<'_>) {
    if CHOSEN.end - CHOSEN.start == 1 {
        println!("{line}");
    }
}

fn live(seed: u64, tally: &mut Tally) {
    let mut dice = Dice::new(seed);
    let folder = tempfile::tempdir().unwrap();
    let (mut instance, mut ledger) = (Instance::new(&mut dice), Ledger::default());
    let since = dice.chance(0.15).then(|| instance.moment_in(dice.below(30)));
    instance.has_odd_times &= since.is_none();
    let mut count = |what: String| *tally.entry(what).or_default() += 1;

    let (days, mut has_ended_well) = (2 + dice.below(5), false);
    for day in 0..=days {
        // The last pull meets no trouble, so it must end well.
        let is_calm = day == days;
        instance.pass(dice.below(25), &mut dice);
        if has_ended_well && !is_calm && dice.chance(0.3) {
            count(accidents::damage(folder.path(), &mut ledger, &mut dice).to_owned());
        }
        instance.prune_somewhat(&mut dice);

        let settings = Settings::new("https://looker.example", "id", "secret").unwrap();
        let mut pull = Pull::new(settings, folder.path())
            .overlap(OVERLAP)
            .verify(ledger.has_unseen_damage)
            .events_per_file(1 + dice.below(12) as usize)
            .on_call(|call| tell(format_args!("  {call}")));
        pull = since.filter(|_| !ledger.has_pulled).into_iter().fold(pull, Pull::since);
        let mut disk = DyingDisk::new(!is_calm && dice.chance(0.3), &mut dice);
        ledger.before_run(&instance, folder.path());
        let mut network = Network::new(&mut instance, &mut dice, is_calm);
        let outcome = pull.run_on(&mut network, &mut disk);
        tell(format_args!("day {day}: {outcome:?}"));

        has_ended_well = outcome.is_ok();
        ledger.after_run(&instance, folder.path(), since, outcome.as_ref().ok());
        match outcome {
            Ok(report) => {
                report.holes.iter().for_each(|hole| count(format!("hole of {}", hole.lacks)))
            }
            Err(_) if disk.is_dead() => count("killed".to_owned()),
            Err(error) => {
                assert!(!is_calm && error.kind() != ErrorKind::OtherHistory, "{error}");
                assert!(error.kind() != ErrorKind::Archive, "{error}");
                count("stopped".to_owned());
            }
        }
        count("runs".to_owned());
    }
}

#[test]
fn every_event_is_in_the_archive_once_or_in_a_hole() {
    let (mut tally, mut failed) = (Tally::new(), Vec::new());
    for seed in CHOSEN.clone() {
        let outcome = catch_unwind(std::panic::AssertUnwindSafe(|| live(seed, &mut tally)));
        failed.extend(outcome.is_err().then_some(seed));
    }
    println!("{tally:#?}");
    assert!(failed.is_empty(), "these seeds break a rule: {failed:?}");
    if *CHOSEN == SEEDS {
        let wanted =
            ["hole of events", "hole of attributes", "hole of odd_rows", "killed", "stopped"];
        assert!(wanted.into_iter().chain(accidents::KINDS).all(|what| tally.contains_key(what)));
    }
}
