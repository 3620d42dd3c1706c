//! A malformed event never stops a pull, and none of its values is lost.

use std::fs;

use looker_events::Entry;
use looker_events::archive::Lack;

use super::{Scene, archived, bounds, events};
use crate::stand_in::Fault;

/// Pulls five events, of which the third is malformed, and returns the rows that were set aside.
#[track_caller]
fn set_aside(scene: &Scene, cause: &str) -> String {
    let report = scene.run();
    assert_eq!(bounds(&report.holes), [(2, 4, Lack::OddRows)]);
    assert!(report.set_aside[0].cause.contains(cause), "{report:?}");

    scene.add(&events([6]));
    let again = scene.run();
    assert_eq!((again.added, again.holes, again.set_aside), (1, vec![], vec![]));
    let mut others = archived(scene.folder.path());
    others.retain(|event| event.id.get() != 3);
    assert_eq!((others, scene.losses()), (events([1, 2, 4, 5, 6]), vec!["hole"]));
    fs::read_to_string(&report.set_aside[0].path).unwrap()
}

#[test]
fn a_null_name() {
    let scene = Scene::new(&events(1..=5));
    scene.server.looker().quirks.nameless = vec![3];
    let rows = set_aside(&scene, "event 3 has no name");
    assert!(rows.contains(r#""event.name":null"#) && rows.contains("run_session_id"), "{rows}");
}

#[test]
fn an_id_that_comes_twice() {
    let scene = Scene::new(&events(1..=5));
    scene.server.looker().quirks.doubled = vec![3];
    assert!(set_aside(&scene, "event 3 came twice").contains("zz_dashboard"));
    assert_eq!(archived(scene.folder.path()), events(1..=6));
}

#[test]
fn too_many_attributes() {
    let mut all = events(1..=5);
    all[2].extra.extend((0..10_001).map(|number| Entry::new(format!("a{number}"), "x")));
    let scene = Scene::new(&all);
    assert!(set_aside(&scene, "more or larger").contains("a10000"));
    assert_eq!(archived(scene.folder.path())[2].payload, all[2].payload);
}

#[test]
fn a_value_above_the_limit_lands_on_no_other_event() {
    let mut all = events(1..=5);
    all[2].payload = looker_events::Payload::from_name("zz");
    all[2].extra.push(Entry::new("large", "x".repeat((16 << 20) + 1)));
    all[1].extra.push(Entry::new("fits", "y".repeat(5000)));
    let scene = Scene::new(&all);
    let report = scene.run();
    assert_eq!(bounds(&report.holes), [(2, 4, Lack::OddRows)]);
    assert!(fs::metadata(&report.set_aside[0].path).unwrap().len() > 16 << 20);
    all[2].extra.clear();
    scene.assert_holds(&all);
}

#[test]
fn invalid_unicode_is_escaped_and_reported_once() {
    for (value, spelled) in [(&b"a\xffb\xc3"[..], r"a\xffb\xc3"), (br"a\ud83d", r"a\ud83d")] {
        let scene = Scene::new(&events([6]));
        let start = br#"[{"event.id": 6, "event_attribute.id": 99, "event_attribute.name": "msg", "event_attribute.value": ""#;
        let reply = Fault::Bytes([start, value, br#""}]"#].concat());
        for respelled in [1, 0] {
            scene.server.looker().query_faults =
                [Fault::None, Fault::None, Fault::None, reply.clone()].into();
            assert_eq!(scene.run().respelled, respelled);
        }
        assert_eq!(
            archived(scene.folder.path())[0].attribute_text("msg").as_deref(),
            Some(spelled)
        );
    }
}
