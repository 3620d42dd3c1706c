//! What each release has stored opens whole, and a pull continues it. Never regenerate a fixture.

use std::fs;

use looker_events::Event;
use looker_events::archive::Status::{
    self, AwaitingAttributes, Complete, Dropped, Hole, NotCollected, NotPulledYet, Unverified,
};
use looker_events::archive::{self, Lack};

use super::losses::rewrite;
use super::{Scene, archived, events, files};
use crate::support::{json_lines, path};

const HOLE: Status = Hole(Lack::Events);

/// A copy of a fixture, and a Looker that still has the fixture's last `count` events.
pub fn continued(fixture: &str, count: usize) -> (Scene, Vec<Event>) {
    let fixture = path("tests/fixtures").join(fixture);
    let kept = archived(&fixture);
    let scene = Scene::new(&kept[kept.len() - count..]);
    for entry in fixture.read_dir().unwrap().map(Result::unwrap) {
        fs::copy(entry.path(), scene.folder.path().join(entry.file_name())).unwrap();
    }
    (scene, kept)
}

fn read(place: impl AsRef<std::path::Path>) -> Vec<Event> {
    let reader = looker_events::export::Reader::new().file(place).on_notice(|_| {});
    reader.events().unwrap().map(Result::unwrap).collect()
}

#[test]
fn the_first_layout_has_the_events_of_the_sample() {
    assert_eq!(read(path("tests/fixtures/archive-1")), read(path("examples/sample.csv")));
}

#[test]
fn every_archive_opens_with_its_coverage_and_is_continued() {
    let waiting = [(29, AwaitingAttributes), (31, NotPulledYet)];
    let cases: [(_, _, &[_]); 4] = [
        ("archive-1", 24, &[(0, NotCollected), (5001, Unverified), (5025, NotPulledYet)]),
        (
            "archive-2",
            20,
            &[(0, NotCollected), (1, Complete), (11, HOLE), (21, Complete), (31, NotPulledYet)],
        ),
        ("archive-3", 16, &[(0, Dropped), (11, HOLE), (15, Complete), waiting[0], waiting[1]]),
        (
            "archive-4",
            22,
            &[(0, Dropped), (5, Unverified), (13, HOLE), (17, Complete), waiting[0], waiting[1]],
        ),
    ];
    for (fixture, count, coverage) in cases {
        let (scene, kept) = continued(fixture, 10);
        assert_eq!((read(&scene.folder).len(), &scene.coverage()[..]), (count, coverage));
        let (losses, before) = (scene.losses(), files(scene.folder.path()));

        let mut newer = events([kept[count - 1].id.get() + 1]).remove(0);
        newer.created = kept[count - 1].created;
        scene.add(std::slice::from_ref(&newer));
        let report = scene.run();
        assert_eq!((report.added, report.completed, report.holes), (1, 0, vec![]), "{fixture}");
        assert_eq!((report.set_aside, scene.losses()), (vec![], losses));
        scene.assert_holds(&[kept, vec![newer]].concat());
        let after = files(scene.folder.path());
        assert!(before.iter().all(|(name, text)| after[name].starts_with(text)));

        let manifest = fs::read_to_string(scene.folder.path().join(".manifest")).unwrap();
        let counts = json_lines(&manifest).into_iter().filter_map(|it| it.get("counts").cloned());
        let counts = counts.flat_map(|it| serde_json::from_value::<Vec<usize>>(it).unwrap());
        assert_eq!(counts.sum::<usize>(), count + 1);
    }
}

#[test]
fn the_first_file_of_names_opens() {
    let names = archive::names(path("tests/fixtures/archive-4")).unwrap();
    let ana = looker_events::types::UserId::new(7);
    assert!(names.of_id(&ana).eq(["ana@example.com", "Ana"]));
}

#[test]
fn a_line_as_an_earlier_catalogue_spelled_it_is_neither_damaged_nor_changed() {
    let mut all = events([7, 9]);
    all[0] = crate::support::event("run_query", &[("status", "complete")]);
    all[1] = crate::support::event("login", &[("auth_type", "saml")]);
    (all[0].id, all[1].id) = (7.into(), 9.into());
    let scene = Scene::new(&all);
    scene.run();
    rewrite(&scene.paths()[0], |text| {
        let in_extra = r#"{},"extra":[{"name":"auth_type","value":"saml"}]"#;
        assert!(text.contains("\"completed\"") && text.contains(r#"{"auth_type":"saml"}"#));
        text.replace("\"completed\"", "\"complete\"").replace(r#"{"auth_type":"saml"}"#, in_extra)
    });
    fs::remove_file(scene.folder.path().join(".manifest")).unwrap();
    let before = files(scene.folder.path());

    for _ in 0..2 {
        let report = scene.run();
        assert_eq!((report.completed, report.set_aside, report.holes), (0, vec![], vec![]));
        assert_eq!((files(scene.folder.path()), scene.losses()), (before.clone(), vec![]));
    }
    assert_eq!(read(&scene.folder), all);
}

#[test]
fn a_pull_records_which_files_are_canonical() {
    let scene = Scene::pulled();
    rewrite(&scene.paths()[0], |text| text.replacen("\"name\":", "\"name\": ", 1));
    scene.run();
    let manifest = fs::read_to_string(scene.folder.path().join(".manifest")).unwrap();
    let flags = json_lines(&manifest).into_iter().filter_map(|entry| entry["canonical"].as_bool());
    assert!(flags.eq([false, true, true]));
}
