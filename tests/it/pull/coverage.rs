//! What an archive knows about the period that it covers, and dropping old files.

use std::fs;
use std::path::Path;
use std::sync::Mutex;

use looker_events::archive::Status::{
    AwaitingAttributes, Complete, Dropped, Missing, NotCollected, NotPulledYet, Unverified,
};
use looker_events::archive::{self, Archive};
use looker_events::export::{NoticeKind, Reader};
use looker_events::jiff::{SignedDuration, Timestamp};
use looker_events::pull::ErrorKind;
use looker_events::query::Filter;

use super::losses::lose_a_line;
use super::{Scene, assert_stopped, events};
use crate::stand_in::Fault;
use crate::support::path;

/// The time of the synthetic event with this ID.
fn minute(id: i64) -> Timestamp {
    events([0])[0].created.unwrap() + SignedDuration::from_mins(id)
}

/// The messages about ranges that the archive does not cover.
fn warnings(folder: impl AsRef<Path>, filter: Filter) -> Vec<String> {
    let messages = Mutex::new(Vec::new());
    let reader = Reader::new().file(folder).filter(filter).on_notice(|notice| {
        if notice.kind() == NoticeKind::NotCovered {
            messages.lock().unwrap().push(notice.message());
        }
    });
    reader.events().unwrap().for_each(drop);
    messages.into_inner().unwrap()
}

#[track_caller]
fn assert_warns(folder: impl AsRef<Path>, filter: Filter, words: &str) {
    let warnings = warnings(folder, filter);
    assert!(warnings.len() == 1 && warnings[0].contains(words), "{warnings:?}");
}

#[track_caller]
fn assert_quiet(folder: impl AsRef<Path>, filter: Filter) {
    assert_eq!(warnings(folder, filter), [""; 0]);
}

#[test]
fn a_query_warns_only_if_it_asks_about_the_time_before_the_archive() {
    let scene = Scene::pulled();
    assert_quiet(&scene.folder, Filter::new());
    assert_quiet(&scene.folder, Filter::new().since(minute(1)).until(minute(9)));
    assert_warns(&scene.folder, Filter::new().since(minute(0)), "before its start");
    assert_warns(&scene.folder, Filter::new().until(minute(0)), "before its start");

    let scene = Scene::new(&events([1, 2, 20, 21]));
    scene.pull().since(minute(10)).run().unwrap();
    assert_eq!(scene.coverage(), [(0, NotCollected), (3, Complete), (22, NotPulledYet)]);
    assert_quiet(&scene.folder, Filter::new().since(minute(10)));
    assert_warns(&scene.folder, Filter::new().since(minute(9)), "before 2026-01-01T00:10:00Z");
}

#[test]
fn a_query_warns_if_the_last_pull_is_old_or_before_its_period() {
    let (before, scene) = (Timestamp::now(), Scene::pulled());
    let last_pull = Archive::open(&scene.folder).unwrap().coverage().last_pull().unwrap();
    assert!(before <= last_pull && last_pull <= Timestamp::now());
    // The events are old, so the pull covers up to an hour before it ran.
    let ago = |minutes| last_pull - SignedDuration::from_mins(minutes);
    assert_quiet(&scene.folder, Filter::new().since(ago(61)));
    assert_quiet(&scene.folder, Filter::new().since(ago(90)).until(ago(61)));
    assert_quiet(&scene.folder, Filter::new().since(ago(90)).until(Timestamp::now()));
    assert_warns(&scene.folder, Filter::new().since(ago(59)), "last successful pull");
    assert_warns(&scene.folder, Filter::new().since(ago(90)).until(ago(5)), "last successful pull");

    scene.server.looker().query_faults =
        [vec![Fault::None], vec![Fault::Status(500); 99]].concat().into();
    scene.pull().run().unwrap_err();
    assert_eq!(Archive::open(&scene.folder).unwrap().coverage().last_pull(), Some(last_pull));

    for fixture in ["archive-2", "archive-3"] {
        let folder = path("tests/fixtures").join(fixture);
        assert_warns(&folder, Filter::new(), "pull again");
        assert_quiet(&folder, Filter::new().until(minute(30)));
    }
}

#[test]
fn a_pull_covers_up_to_its_newest_event() {
    let now = Timestamp::from_second(Timestamp::now().as_second()).unwrap();
    let ago = |minutes| now - SignedDuration::from_mins(minutes);
    let (old, newest) = (events([1]).remove(0), events([2]).remove(0).with_created(ago(10)));
    let scene = Scene::new(&[old, newest]);
    scene.run();
    assert_quiet(&scene.folder, Filter::new().since(ago(20)));
    assert_warns(&scene.folder, Filter::new().since(ago(5)), "pull again");
}

#[test]
fn after_a_lost_manifest_only_what_looker_confirms_is_complete() {
    let scene = Scene::new(&events(1..=10));
    scene.run();
    scene.add(&events(11..=30));
    scene.prune_before(21);
    scene.run();
    fs::remove_file(scene.folder.path().join(".manifest")).unwrap();
    super::losses::rewrite(&scene.paths()[0], |text| {
        text.split_inclusive('\n').filter(|line| !line.starts_with("{\"id\":24,")).collect()
    });
    scene.prune_before(23);
    for added in [1, 0] {
        assert_eq!(scene.pull().overlap(Default::default()).run().unwrap().added, added);
        assert_eq!(
            scene.coverage(),
            [(0, NotCollected), (1, Unverified), (23, Complete), (31, NotPulledYet)]
        );
    }
    assert_warns(&scene.folder, Filter::new().since(minute(12)).until(minute(15)), "unverified");
    assert_quiet(&scene.folder, Filter::new().since(minute(24)));
}

#[test]
fn only_a_query_of_attributes_warns_that_some_have_not_arrived() {
    let all = events(1..=30);
    let scene = Scene::new(&all[..20]);
    all.iter().for_each(|event| scene.server.looker().history.add_bare(event));
    scene.run();
    assert_eq!(
        scene.coverage(),
        [(0, NotCollected), (1, Complete), (21, AwaitingAttributes), (31, NotPulledYet)]
    );
    let by_attribute = || Filter::new().condition("ip=203.0.113.31".parse().unwrap());
    assert_quiet(&scene.folder, Filter::new());
    assert_quiet(&scene.folder, by_attribute().until(minute(20)));
    assert_warns(&scene.folder, by_attribute(), "waiting for their attributes");

    scene.add(&all);
    scene.run();
    assert_quiet(&scene.folder, by_attribute());
}

#[test]
fn a_missing_file_shows_with_or_without_a_manifest() {
    let scene = Scene::pulled();
    let manifest = scene.folder.path().join(".manifest");
    for (lost, rest) in [(scene.paths().remove(1), Complete), (manifest, Unverified)] {
        fs::remove_file(lost).unwrap();
        assert_eq!(
            scene.coverage(),
            [(0, NotCollected), (1, rest), (11, Missing), (21, rest), (31, NotPulledYet)]
        );
        assert_eq!(scene.losses(), ["damaged_file"]);
        assert_eq!(Archive::open(&scene.folder).unwrap().coverage().events(), 20);
    }
    assert_warns(&scene.folder, Filter::new().until(minute(5)), "holes are unknown");
}

#[test]
fn a_folder_that_is_not_an_archive_covers_nothing() {
    let folder = tempfile::tempdir().unwrap();
    assert_eq!(Archive::open(&folder).unwrap().coverage().ranges(), []);
    assert!(archive::names(&folder).unwrap().is_empty());
    let error = archive::names(folder.path().join("absent")).unwrap_err();
    assert_eq!(error.kind(), std::io::ErrorKind::NotFound);
}

#[test]
fn dropping_comes_last_and_includes_the_copies() {
    let scene = Scene::pulled();
    let pull = || scene.pull().drop_before(minute(15)).run();
    scene.server.looker().login_faults = [Fault::Status(404)].into();
    assert_stopped(pull(), ErrorKind::Credentials, &[]);
    scene.assert_holds(&events(1..=30));

    scene.paths()[..2].iter().for_each(|path| lose_a_line(path));
    let copies = scene.run().set_aside;
    assert_eq!(pull().unwrap().dropped, 10);
    assert_eq!([copies[0].path.exists(), copies[1].path.exists()], [false, true]);
    assert_eq!(scene.coverage(), [(0, Dropped), (11, Complete), (31, NotPulledYet)]);
    assert_quiet(&scene.folder, Filter::new().since(minute(11)));
    assert_warns(&scene.folder, Filter::new().since(minute(5)), "were dropped");
}

#[test]
fn a_wrong_time_does_not_block_dropping() {
    for (wrong, is_moved_away) in [(4, false), (9, false), (4, true)] {
        let mut all = events(1..=40);
        all[wrong].created = "2099-01-01T00:00Z".parse().ok();
        let scene = Scene::new(&all);
        scene.pull().events_per_file(5).run().unwrap();
        if is_moved_away {
            fs::remove_file(&scene.paths()[0]).unwrap();
        }
        let report = scene.pull().drop_before(minute(25)).run().unwrap();
        assert_eq!((report.dropped, report.restored, report.warnings), (20, 0, vec![]));
        assert_quiet(&scene.folder, Filter::new().since(minute(21)));
    }
}

#[test]
fn a_recent_event_is_never_dropped_and_a_blocked_drop_is_reported() {
    let mut all = events(1..=40);
    all[4].created = Some(minute(90));
    all[30].created = Some(Timestamp::UNIX_EPOCH);
    let scene = Scene::new(&all);
    scene.pull().events_per_file(5).run().unwrap();
    let report = scene.pull().drop_before(minute(25)).run().unwrap();
    assert!(report.dropped == 0 && report.warnings[0].contains("00.jsonl.gz has events"));
    assert_eq!(scene.pull().drop_before(minute(91)).run().unwrap().dropped, 30);
}
