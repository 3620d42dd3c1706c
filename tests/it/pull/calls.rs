//! How many calls a pull makes, and what it asks for.

use std::sync::Mutex;

use super::{Scene, events};
use crate::stand_in::Fault;

/// A million events in windows of 100,000 and pages of 5,000, at a thousandth of that size.
#[test]
fn a_first_pull_takes_at_most_50_queries_and_a_daily_one_6() {
    for (first, step) in [(1, 1), (1_200_001, 3), (1 << 30, 50)] {
        let all = events((0..1030).map(|number| first + number * step));
        let scene = Scene::new(&all[..1000]);
        scene.server.looker().quirks.cap_on_numbers = Some(5);
        let queries =
            || scene.pull().events_per_file(50).overlap(Default::default()).run().unwrap().queries;
        let first_pull = queries();
        scene.add(&all[1000..]);
        let daily = queries();
        assert!(first_pull <= 50 && daily <= 6, "{first_pull} and {daily}");
        scene.assert_holds(&all);
    }
}

#[test]
fn each_call_is_reported_without_its_values() {
    let (scene, calls) = (Scene::new(&events(1..=2)), Mutex::new(Vec::new()));
    scene.server.looker().query_faults = [Fault::Hangup, Fault::FailsAfter(0)].into();
    scene.pull().on_call(|call| calls.lock().unwrap().push(call.to_string())).run().unwrap();
    let calls = calls.into_inner().unwrap();
    let calls: Vec<&str> =
        calls.iter().map(|call| call.split_once(" seconds=").unwrap().0).collect();
    let attributes = events(1..=2).iter().map(|event| event.attributes().count()).sum::<usize>();
    assert_eq!(
        calls,
        [
            "login status=200",
            "event descending limit=1 status=none",
            "event descending limit=1 status=200 rows=unusable",
            "event descending limit=1 status=200 rows=1",
            "event events=[0, 2] limit=-1 status=200 rows=2",
            "event_attribute events=[1, 2] descending limit=1 status=200 rows=1",
            &format!("event_attribute events=[1, 2] limit=-1 status=200 rows={attributes}"),
            "logout status=204",
        ]
    );
}
