//! How many queries a pull costs, and what it does about row limits and the cache.

use std::sync::Mutex;
use std::time::Duration;

use super::{Scene, events};
use crate::stand_in::Fault;

/// A million events in windows of 100,000 and pages of 5,000, at a thousandth of that size.
#[test]
fn a_first_pull_takes_at_most_50_queries_and_a_daily_one_6() {
    for (first, step) in [(1, 1), (1_200_001, 3), (1 << 30, 50)] {
        let all = events((0..1030).map(|number| first + number * step));
        let scene = Scene::new(&all[..1000]);
        scene.server.looker().quirks.cap_on_numbers = Some(5);
        let run = || scene.pull().events_per_file(50).overlap(Duration::ZERO).run().unwrap();
        let first_pull = run();
        scene.add(&all[1000..]);
        let daily = run();
        assert!(first_pull.queries <= 50 && daily.queries <= 6, "{first_pull:?} and {daily:?}");
        assert_eq!(first_pull.warnings, [""; 0]);
        scene.assert_holds(&all);
    }
}

/// Pulls, and returns how many queries had a limit that not every account may use.
fn large_limits_in_a_pull(scene: &Scene) -> usize {
    scene.run();
    let queries = std::mem::take(&mut scene.server.looker().queries);
    let limits = queries.iter().map(|query| query["limit"].as_str().unwrap().parse().unwrap());
    limits.filter(|limit: &i64| !(1..=5000).contains(limit)).count()
}

#[test]
fn a_refused_limit_is_remembered_whatever_form_the_refusal_takes() {
    let in_a_row = Fault::Body(r#"[{"looker_error": "Too many rows"}]"#.to_owned());
    let statuses = [400, 403, 404, 409, 413, 422, 500].map(Fault::Status);
    for refusal in statuses.into_iter().chain([in_a_row]) {
        let scene = Scene::new(&events(1..=20));
        scene.server.looker().refuses_above = Some((5000, refusal.clone()));
        assert!(large_limits_in_a_pull(&scene) <= 3, "{refusal:?}");
        scene.add(&events(21..=30));
        assert_eq!(large_limits_in_a_pull(&scene), 0, "{refusal:?}");
        scene.assert_holds(&events(1..=30));
    }
}

#[test]
fn a_pull_whose_replies_are_cut_asks_once_whether_the_limit_has_been_lifted() {
    let scene = Scene::new(&events(1..=60));
    scene.server.looker().quirks.cap_on_numbers = Some(25);
    scene.server.looker().refuses_above = Some((5000, Fault::Status(400)));
    large_limits_in_a_pull(&scene);
    assert_eq!([(); 2].map(|()| large_limits_in_a_pull(&scene)), [1, 1]);
    assert!(scene.run().warnings[0].contains("download_without_limit"));

    scene.server.looker().refuses_above = None;
    assert_eq!(scene.run().warnings, [""; 0]);
    assert_eq!(scene.run().queries, 4);
    scene.assert_holds(&events(1..=60));
}

#[test]
fn a_cap_that_costs_queries_is_reported_with_its_cure() {
    let warnings = |cap, faults: Vec<Fault>| {
        let scene = Scene::new(&events(1..=60));
        scene.server.looker().quirks.cap = cap;
        scene.server.looker().query_faults = faults.into();
        scene.run().warnings
    };
    let capped = warnings(Some(25), Vec::new());
    assert!(capped[0].contains("25 rows") && capped[0].contains("download_without_limit"));
    assert_eq!(warnings(Some(5000), Vec::new()), [""; 0]);
    let one_accident = [vec![Fault::None; 3], vec![Fault::EndsEarly(9)]].concat();
    assert_eq!(warnings(None, one_accident), [""; 0]);
}

#[test]
fn a_forced_cache_hides_no_new_event_late_event_or_late_attribute() {
    let all = events(1..=30);
    let scene = Scene::new(&[&all[..4], &all[5..19]].concat());
    scene.server.looker().history.add_bare(&all[19]);
    scene.server.looker().forces_cache = true;
    scene.run();
    scene.run();
    for count in [20, 30] {
        scene.add(&all[..count]);
        scene.run();
        scene.assert_holds(&all[..count]);
    }
}

#[test]
fn each_call_is_reported_without_its_values() {
    let (scene, calls) = (Scene::new(&events(1..=7)), Mutex::new(Vec::new()));
    scene.server.looker().query_faults = [Fault::Hangup, Fault::FailsAfter(0)].into();
    let log = |call: &_| calls.lock().unwrap().push(format!("{call} {call:?}"));
    let queries = scene.pull().on_call(log).run().unwrap().queries;
    let calls = calls.into_inner().unwrap();
    assert_eq!(calls.len() as u64, queries + 2, "with signing in and out");
    let log = calls.concat();
    assert!(["status=none", "rows=unusable", "rows=7"].iter().all(|part| log.contains(part)));
    assert!(!["synthetic", "t0ken", "secret"].iter().any(|value| log.contains(value)), "{log}");
}
