//! `pull` against a model of Looker, with no socket and no sleep. It is a unit test of `src/pull`,
//! since the traits that it implements are private.
//!
//! From a seed, the model adds, delays and prunes events and attributes. It caps, truncates and
//! fails replies, kills the run at any write, and damages files. In most histories an `operator`
//! also restores backups, drops old files and changes `since`. After each run, the rules in
//! `coverage` must hold. Without an operator, the stricter ones in `rules` must hold too. A `consumer`
//! follows the archive with a cursor, and has rules of its own.
//!
//! `SEEDS=0..100000` runs more seeds. `SEEDS=7..8` with `--nocapture` prints the log of one seed.

#[path = "../stand_in/explore.rs"]
mod explore;
#[expect(dead_code, reason = "here, no event comes with its attributes at once")]
#[path = "../stand_in/history.rs"]
mod history;

mod accidents;
mod consumer;
mod coverage;
mod dice;
mod instance;
mod network;
mod operator;
mod rules;

use std::collections::BTreeMap;
use std::ops::Range;
use std::panic::catch_unwind;
use std::sync::LazyLock;
use std::time::Duration;

use super::{ErrorKind, Pull, Settings};
use accidents::DyingDisk;
use consumer::Consumer;
use coverage::Record;
use dice::Dice;
use instance::{Instance, MOST_DELAY};
use network::Network;
use operator::Operator;
use rules::Ledger;

const SEEDS: Range<u64> = 0..200;
/// Each of these reaches a rare case that the others miss. They run with the default seeds.
const RARE_SEEDS: [u64; 3] = [4948, 15_153, 18_929];
/// The default overlap spans a whole history, so half of the seeds use the shortest that is safe.
const SHORT_OVERLAP: Duration = Duration::from_secs((MOST_DELAY + 1) * 60);

static CHOSEN: LazyLock<Range<u64>> = LazyLock::new(|| {
    let Ok(seeds) = std::env::var("SEEDS") else { return SEEDS };
    let (first, end) = seeds.split_once("..").unwrap();
    first.parse().unwrap()..end.parse().unwrap()
});

/// How often each outcome occurred, to show that the seeds reach all of them.
type Tally = BTreeMap<String, u64>;

/// Prints a line of the log, if there is only one seed.
fn log(line: std::fmt::Arguments<'_>) {
    if CHOSEN.end - CHOSEN.start == 1 {
        println!("{line}");
    }
}

fn simulate(seed: u64, tally: &mut Tally) {
    let mut dice = Dice::new(seed);
    let temporary = tempfile::tempdir().unwrap();
    let folder = &temporary.path().join("archive");
    std::fs::create_dir(folder).unwrap();
    let mut consumer = Consumer::new(temporary.path(), &mut dice);
    let overlap = dice.chance(0.5).then_some(SHORT_OVERLAP);
    let (mut instance, mut record) = (Instance::new(&mut dice), Record::default());
    let mut operator = dice.chance(0.7).then(Operator::default);
    let mut ledger = operator.is_none().then(Ledger::default);
    let mut since = dice.chance(0.15).then(|| instance.moment_in(dice.below(30)));
    instance.has_odd_times &= since.is_none();
    let mut count = |what: &str| *tally.entry(what.to_owned()).or_default() += 1;

    let (days, mut has_succeeded) = (2 + dice.below(5), false);
    for day in 0..=days {
        // The last pull runs without faults, so it must succeed.
        let is_calm = day == days;
        instance.pass(dice.below(25), &mut dice);
        if let Some(operator) = operator.as_mut().filter(|_| day == 1 || dice.chance(0.5)) {
            operator.back_up(folder);
        }
        if has_succeeded && !is_calm && dice.chance(0.3) {
            count(accidents::damage(folder, ledger.as_mut(), &mut record, &mut dice));
            consumer.has_seen_faults = true;
        }
        let mut drop_before = None;
        if let Some(operator) = operator.as_ref().filter(|_| day > 0) {
            for _ in 0..dice.below(3) {
                count(operator.act(folder, &mut record, &mut dice));
                consumer.has_seen_faults = true;
            }
            if !instance.has_odd_times && dice.chance(0.15) {
                since = Some(instance.minutes_ago(dice.below(60)));
            }
            drop_before = dice.chance(0.15).then(|| instance.minutes_ago(dice.below(60)));
        }
        if dice.chance(0.2) {
            count(consumer.run(folder, &instance, &mut dice));
        }
        instance.prune_somewhat(&mut dice);

        let settings = Settings::new("https://looker.example", "id", "secret").unwrap();
        let mut pull = Pull::new(settings, folder)
            .verify(record.has_flipped_bit && (instance.pruned_to > 0 || !is_calm))
            .events_per_file(1 + dice.below(12) as usize)
            .on_call(|call| log(format_args!("  {call}")));
        pull = overlap.into_iter().fold(pull, Pull::overlap);
        let passes_since = ledger.as_ref().is_none_or(|ledger| !ledger.has_pulled);
        pull = since.filter(|_| passes_since).into_iter().fold(pull, Pull::since);
        pull = drop_before.into_iter().fold(pull, Pull::drop_before);
        let mut disk = DyingDisk::new(!is_calm && dice.chance(0.3), &mut dice);
        ledger.iter_mut().for_each(|ledger| ledger.before_run(&instance, folder));
        record.before_pull(&instance, folder);
        let mut network = Network::new(&mut instance, &mut dice, is_calm);
        let outcome = pull.run_on(&mut network, &mut disk);
        log(format_args!("day {day}, since {since:?}, dropping {drop_before:?}: {outcome:?}"));

        has_succeeded = outcome.is_ok();
        record.after_pull(&instance, folder, drop_before, has_succeeded);
        if let Some(ledger) = &mut ledger {
            ledger.after_run(&instance, folder, since, outcome.as_ref().ok());
        }
        match outcome {
            Ok(report) => {
                report.holes.iter().for_each(|hole| count(&format!("hole of {}", hole.lacks)));
                (report.dropped > 0).then(|| count("dropped"));
                (report.merged > 0).then(|| count("merged"));
            }
            Err(_) if disk.is_dead() => count("killed"),
            Err(error) => {
                assert!(!is_calm && error.kind() != ErrorKind::OtherHistory, "{error}");
                assert!(error.kind() != ErrorKind::Archive, "{error}");
                count("stopped");
            }
        }
        count("runs");
        if is_calm {
            consumer.stop_dying();
            let outcomes = [(); 2].map(|()| consumer.run(folder, &instance, &mut dice));
            assert_eq!(outcomes[1], "consumer succeeded");
        } else if dice.chance(0.6) {
            count(consumer.run(folder, &instance, &mut dice));
        }
    }
}

#[test]
fn every_event_is_in_the_archive_once_or_in_a_hole() {
    let (mut tally, mut failed) = (Tally::new(), Vec::new());
    let rare = RARE_SEEDS.into_iter().filter(|_| *CHOSEN == SEEDS);
    for seed in CHOSEN.clone().chain(rare) {
        let outcome = catch_unwind(std::panic::AssertUnwindSafe(|| simulate(seed, &mut tally)));
        failed.extend(outcome.is_err().then_some(seed));
    }
    println!("{tally:#?}");
    assert!(failed.is_empty(), "these seeds break a rule: {failed:?}");
    if *CHOSEN == SEEDS {
        let wanted = [
            "hole of events",
            "hole of attributes",
            "hole of odd_rows",
            "killed",
            "stopped",
            "dropped",
            "merged",
        ];
        let wanted = wanted.into_iter().chain(accidents::KINDS).chain(operator::ACTIONS);
        let mut wanted = wanted.chain(consumer::OUTCOMES);
        assert!(wanted.all(|what| tally.contains_key(what)));
    }
}
