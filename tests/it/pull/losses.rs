//! However events are lost, they are either fetched again or reported.

use std::fs;
use std::io::Write;
use std::path::Path;
use std::time::Duration;

use looker_events::Event;
use looker_events::archive::{Archive, Lack};
use looker_events::pull::{ErrorKind, Pull, Settings};

use super::{Scene, archived, assert_stopped, bounds, events, files};
use crate::stand_in::{CLIENT_ID, CLIENT_SECRET, Fault, History, Looker, StandIn, synthetic};

pub fn rewrite(path: &Path, change: impl FnOnce(String) -> String) {
    let text = std::io::read_to_string(flate2::read::GzDecoder::new(fs::File::open(path).unwrap()));
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::best());
    packer.write_all(change(text.unwrap()).as_bytes()).unwrap();
    fs::write(path, packer.finish().unwrap()).unwrap();
}

pub fn lose_a_line(path: &Path) {
    rewrite(path, |text| text.split_once('\n').unwrap().1.to_owned());
}

/// Changes the instance just before it answers the query with this number.
fn before_query(
    scene: &Scene,
    number: usize,
    mut change: impl FnMut(&mut History) + Send + 'static,
) {
    let mut queries = 0;
    scene.server.looker().before_query = Some(Box::new(move |history| {
        queries += 1;
        if queries == number {
            change(history);
        }
    }));
}

#[test]
fn a_lost_or_damaged_file_is_an_error_until_a_pull_fetches_it_again() {
    let accidents: [fn(&Path); 4] = [
        |path| fs::remove_file(path).unwrap(),
        |path| fs::write(path, "").unwrap(),
        lose_a_line,
        |path| rewrite(path, |text| text.replacen("synthetic", "authentic", 1)),
    ];
    for (number, accident) in accidents.into_iter().enumerate() {
        for position in 0..3 {
            let scene = Scene::pulled();
            let before = files(scene.folder.path());
            accident(&scene.paths()[position]);
            assert_eq!(scene.losses(), ["damaged_file"]);

            let report = scene.run();
            assert_eq!((report.holes, report.set_aside.len()), (vec![], usize::from(number > 0)));
            assert!(report.set_aside.iter().all(|aside| aside.path.exists()));
            assert_eq!((files(scene.folder.path()), scene.losses()), (before, vec![]));
        }
    }
}

#[test]
fn what_looker_no_longer_has_is_a_hole_until_a_backup_fills_it() {
    let (scene, all) = (Scene::pulled(), events(1..=30));
    let (path, backup) = (&scene.paths()[1], fs::read(&scene.paths()[1]).unwrap());
    fs::remove_file(path).unwrap();
    scene.server.looker().history.prune_before(15);

    assert_eq!(bounds(&scene.run().holes), [(10, 15, Lack::Events)]);
    scene.assert_holds(&[&all[..10], &all[14..]].concat());
    assert_eq!((scene.run().holes, scene.losses()), (vec![], vec!["hole"]));

    fs::write(path, backup).unwrap();
    scene.run();
    assert_eq!((archived(scene.folder.path()), scene.losses()), (all, vec![]));
}

#[test]
fn the_valid_lines_of_a_damaged_file_are_kept() {
    let scene = Scene::pulled();
    lose_a_line(&scene.paths()[0]);
    scene.server.looker().history.prune_before(25);
    assert_eq!(bounds(&scene.run().holes), [(0, 11, Lack::Events)]);
    scene.assert_holds(&events(2..=30));
}

#[test]
fn a_file_that_is_newer_than_the_manifest_or_recompressed_is_not_damaged() {
    let (scene, manifest) = (Scene::new(&events(1..=8)), ".manifest");
    scene.run();
    let old = fs::read(scene.folder.path().join(manifest)).unwrap();
    scene.add(&events(9..=30));
    scene.pull().events_per_file(10).run().unwrap();
    fs::write(scene.folder.path().join(manifest), old).unwrap();
    for _ in 0..2 {
        assert_eq!(scene.losses(), [""; 0]);
        let report = scene.run();
        assert_eq!((report.restored, report.set_aside), (0, vec![]));
        rewrite(&scene.paths()[0], |text| text);
    }
}

#[test]
fn without_a_manifest_the_names_still_show_a_lost_file() {
    let scene = Scene::pulled();
    fs::remove_file(&scene.paths()[1]).unwrap();
    fs::remove_file(scene.folder.path().join(".manifest")).unwrap();
    fs::write(&scene.paths()[1], "").unwrap();
    assert_eq!(scene.losses(), ["damaged_file"; 2]);
    assert_eq!(scene.run().restored, 20);
    scene.assert_holds(&events(1..=30));
}

#[test]
fn a_damaged_manifest_is_never_trusted_and_is_made_again() {
    let scene = Scene::pulled();
    let path = scene.folder.path().join(".manifest");
    fs::write(&path, fs::read_to_string(&path).unwrap().replace("login", "logon")).unwrap();
    assert_eq!(scene.losses(), ["damaged_file"]);
    assert!(scene.run().set_aside[0].cause.contains("manifest"));
    assert_eq!(scene.losses(), [""; 0]);
}

#[test]
fn a_file_that_was_unpacked_by_hand_stops_the_pull() {
    let scene = Scene::new(&events(1..=3));
    scene.run();
    let packed = scene.paths().remove(0);
    fs::write(packed.with_extension(""), files(scene.folder.path()).pop_first().unwrap().1)
        .unwrap();
    fs::remove_file(packed).unwrap();
    assert_stopped(scene.pull().run(), ErrorKind::Archive, &["00.jsonl seems", "gzip"]);
}

#[test]
fn pruning_between_two_pages_or_before_the_attributes_is_a_hole() {
    let scene = Scene::new(&events(1..=30));
    scene.server.looker().quirks.cap = Some(10);
    before_query(&scene, 3, |history| history.prune_before(15));
    assert_eq!(bounds(&scene.run().holes), [(0, 11, Lack::Attributes), (10, 15, Lack::Events)]);

    for query in [3, 4] {
        let scene = Scene::new(&events(1..=30));
        before_query(&scene, query, |history| history.prune_before(15));
        assert_eq!(bounds(&scene.run().holes), [(0, 15, Lack::Attributes)]);
        assert_eq!((scene.run().holes, scene.losses()), (vec![], vec!["hole"]));
    }
}

#[test]
fn pruning_of_events_that_were_read_is_not_a_hole() {
    for query in 6..25 {
        let scene = Scene::new(&events((3..=90).step_by(3)));
        scene.server.looker().quirks.cap = Some(20);
        before_query(&scene, query + 2, |history| history.prune_before(7));
        assert_eq!(scene.run().holes, []);
        scene.assert_holds(&events((3..=90).step_by(3)));
    }
}

#[test]
fn no_rows_at_all_is_not_up_to_date() {
    let scene = Scene::pulled();
    scene.server.looker().query_faults = vec![Fault::EndsEarly(0); 20].into();
    assert_stopped(scene.pull().run(), ErrorKind::Reply, &["no event at all"]);
}

#[test]
fn attributes_are_fetched_however_far_their_table_lags() {
    let all = events(1..=600);
    let waiting = all[100..].iter().filter(|event| event.attributes().count() > 0).count() as u64;
    for (oldest, holes) in [(1, vec![]), (150, vec![(100, 150, Lack::Attributes)])] {
        let scene = Scene::new(&all[..100]);
        all.iter().for_each(|event| scene.server.looker().history.add_bare(event));
        assert_eq!(scene.pull().events_per_file(40).run().unwrap().awaiting_attributes, waiting);
        assert_eq!(scene.run().awaiting_attributes, waiting);

        scene.add(&all);
        scene.server.looker().history.prune_before(oldest);
        let report = scene.run();
        assert_eq!((bounds(&report.holes), report.awaiting_attributes), (holes, 0));
        assert_eq!(archived(scene.folder.path())[149..], all[149..]);
    }
}

#[test]
fn a_time_that_is_null_or_in_the_future_does_not_shrink_the_overlap() {
    let in_2099: fn(&mut Event) = |event| event.created = "2099-01-01T00:00Z".parse().ok();
    let a_month_on: fn(&mut Event) = |event| event.created = "2026-02-01T00:00Z".parse().ok();
    let null: fn(&mut Event) = |event| event.created = None;
    for (spoil, from) in [(in_2099, 290), (a_month_on, 299), (null, 290), (null, 0)] {
        let mut all = events(1..=300);
        all[from..].iter_mut().for_each(spoil);
        let scene = Scene::new(&[&all[..250], &all[251..]].concat());
        scene.run();
        scene.add(&all);
        assert_eq!(scene.run().added, 1);
    }
}

#[test]
fn since_is_remembered_although_the_first_pull_found_nothing() {
    let all = events(1..=40);
    for (oldest, holes) in [(1, vec![]), (35, vec![(10, 35, Lack::Events)])] {
        let scene = Scene::new(&all[..10]);
        assert_eq!(scene.pull().since(all[29].created.unwrap()).run().unwrap().added, 0);
        scene.add(&all);
        scene.server.looker().history.prune_before(oldest);
        assert_eq!(bounds(&scene.run().holes), holes);
        scene.assert_holds(&all[29.max(oldest as usize - 1)..]);
    }
}

#[test]
fn another_address_needs_events_in_common_or_confirmation() {
    let elsewhere = |scene: &Scene, theirs: Vec<Event>, is_same: bool| {
        let server = StandIn::start(Looker::with(theirs), 0, None).unwrap();
        let settings = Settings::new(&server.url(), CLIENT_ID, CLIENT_SECRET).unwrap();
        Pull::new(settings, scene.folder.path())
            .retry_delay(Duration::ZERO)
            .same_instance(is_same)
            .run()
    };
    let by_others = events(25..=50).into_iter().map(|event| event.with_user_id(999)).collect();
    for theirs in [events(31..=50), events(100..=120), by_others] {
        let scene = Scene::pulled();
        assert_stopped(
            elsewhere(&scene, theirs, false),
            ErrorKind::OtherHistory,
            &["same_instance"],
        );
        scene.assert_holds(&events(1..=30));
        assert_eq!(Archive::open(&scene.folder).unwrap().holes(), []);
    }
    assert_eq!(elsewhere(&Scene::pulled(), events(25..=50), false).unwrap().added, 20);
    assert_eq!(elsewhere(&Scene::pulled(), events(41..=50), true).unwrap().holes.len(), 1);
    let contradicting = (25..=50).map(|id| synthetic(id, 61)).collect();
    assert_stopped(
        elsewhere(&Scene::pulled(), contradicting, true),
        ErrorKind::OtherHistory,
        &["event 25"],
    );
}

#[test]
fn an_unreadable_file_at_either_end_is_the_only_one_that_is_blamed() {
    for (damaged, missing) in [(0, "IDs 1 to 10"), (2, "IDs from 21 on")] {
        let scene = Scene::new(&[]);
        for day in events(1..=30).chunks(10) {
            scene.add(day);
            scene.pull().events_per_file(10).run().unwrap();
        }
        let path = &scene.paths()[damaged];
        fs::remove_file(scene.folder.path().join(".manifest")).unwrap();
        fs::write(path, "not gzip").unwrap();

        let archive = Archive::open(scene.folder.path()).unwrap();
        let damage: Vec<String> = archive.damage().map(ToString::to_string).collect();
        assert!(damage.len() == 1 && damage[0].starts_with(path.to_str().unwrap()), "{damage:?}");
        let coverage = archive.coverage().to_string();
        assert!(
            coverage.lines().any(|it| it.contains("missing") && it.ends_with(missing)),
            "{coverage}"
        );
    }
}
