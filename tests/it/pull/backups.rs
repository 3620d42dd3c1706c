//! Restoring backups: a valid event never leaves the folder, and after a pull it is there once.

use std::collections::BTreeMap;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use looker_events::archive::{Archive, Lack, Status};
use looker_events::pull::ErrorKind;

use super::losses::{lose_a_line, rewrite};
use super::{Scene, assert_stopped, bounds, events, files};

const WHOLE: [(u64, Status); 3] =
    [(0, Status::NotCollected), (1, Status::Complete), (31, Status::NotPulledYet)];

/// Every file in the folder, hidden ones too.
fn back_up(scene: &Scene) -> BTreeMap<PathBuf, Vec<u8>> {
    let paths = fs::read_dir(&scene.folder).unwrap().map(|entry| entry.unwrap().path());
    paths
        .filter(|path| path.is_file())
        .map(|path| (path.clone(), fs::read(path).unwrap()))
        .collect()
}

#[test]
fn a_backup_can_be_copied_over_the_archive_that_replaced_it() {
    for with_manifest in [true, false] {
        let scene = Scene::pulled();
        let backup = back_up(&scene);
        backup.keys().for_each(|path| fs::remove_file(path).unwrap());
        scene.add(&events(31..=50));
        scene.prune_before(15);
        scene.pull().events_per_file(4).run().unwrap();

        for (path, bytes) in
            backup.iter().filter(|(path, _)| with_manifest || !path.ends_with(".manifest"))
        {
            fs::write(path, bytes).unwrap();
        }
        assert!(scene.losses().contains(&"damaged_file"));
        let report = scene.run();
        assert_eq!((report.merged, report.holes), (8, vec![]));
        assert_eq!(scene.pull().verify(true).run().unwrap().holes, []);
        scene.assert_holds(&events(1..=50));
        assert_eq!(scene.losses(), [""; 0]);
    }
}

#[test]
fn the_events_between_a_backup_and_a_new_archive_are_a_hole() {
    let scene = Scene::pulled();
    let backup = back_up(&scene);
    backup.keys().for_each(|path| fs::remove_file(path).unwrap());
    scene.add(&events(31..=60));
    scene.prune_before(41);
    scene.pull().events_per_file(5).run().unwrap();
    backup.iter().for_each(|(path, bytes)| fs::write(path, bytes).unwrap());

    assert_eq!(bounds(&scene.run().holes), [(30, 41, Lack::Events)]);
    scene.assert_holds(&events((1..=30).chain(41..=60)));
}

#[test]
fn a_hole_closes_when_its_events_are_back_in_any_order() {
    let remove: fn(&Path) = |path| fs::remove_file(path).unwrap();
    for (accident, lost) in [
        (lose_a_line as fn(&Path), &[1][..]),
        (remove, &[2]),
        (remove, &[2, 1]),
        (remove, &[0, 1, 2]),
    ] {
        let scene = Scene::pulled();
        let (paths, backup) = (scene.paths(), back_up(&scene));
        lost.iter().for_each(|position| accident(&paths[*position]));
        scene.add(&events(31..=35));
        scene.prune_before(28);
        assert_eq!(scene.run().holes.len(), lost.len());

        for (restored, position) in (1..).zip(lost) {
            fs::write(&paths[*position], &backup[&paths[*position]]).unwrap();
            assert_eq!(scene.run().holes, []);
            assert_eq!(scene.losses(), vec!["hole"; lost.len() - restored]);
        }
        scene.assert_holds(&events(1..=35));
    }
}

#[test]
fn a_backup_that_lacks_an_event_does_not_close_the_hole() {
    let scene = Scene::pulled();
    let (path, backup) = (scene.paths().remove(1), back_up(&scene));
    fs::remove_file(&path).unwrap();
    scene.prune_before(25);
    scene.run();
    fs::write(&path, &backup[&path]).unwrap();
    lose_a_line(&path);
    scene.run();
    scene.assert_holds(&events((1..=10).chain(12..=30)));
    assert_eq!(scene.losses(), ["hole"]);
}

#[test]
fn a_backup_under_any_name_is_merged() {
    for name in [
        "backup.jsonl.gz",
        "events-00000000000000000011 (1).jsonl.gz",
        "events-00000000000000000011.jsonl.gz.~1~",
        "events-00000000000000000025.jsonl.gz",
    ] {
        let scene = Scene::pulled();
        let (before, path) = (files(scene.folder.path()), scene.paths().remove(1));
        let backup = fs::read(&path).unwrap();
        fs::remove_file(&path).unwrap();
        scene.prune_before(15);
        scene.run();

        fs::write(scene.folder.path().join(name), backup).unwrap();
        assert_eq!(scene.run().merged, 6);
        assert_eq!(files(scene.folder.path()), before, "{name}");
        assert_eq!(scene.coverage(), WHOLE);
    }
}

#[test]
fn a_redacted_copy_never_puts_a_mask_into_a_real_event() {
    let redact = |text: String| {
        let line = |line| {
            let mut event: looker_events::Event = serde_json::from_str(line).unwrap();
            event.redact();
            serde_json::to_string(&event).unwrap() + "\n"
        };
        text.lines().map(line).collect()
    };
    for (name, loses_manifest) in [
        ("copy.jsonl.gz", false),
        ("a-events-00000000000000000011.jsonl.gz", true),
        ("events-00000000000000000011.jsonl.gz", false),
        ("events-00000000000000000011.jsonl.gz", true),
    ] {
        let scene = Scene::pulled();
        let (copy, real) = (scene.folder.path().join(name), fs::read(&scene.paths()[1]).unwrap());
        fs::write(&copy, real).unwrap();
        rewrite(&copy, redact);
        if loses_manifest {
            fs::remove_file(scene.folder.path().join(".manifest")).unwrap();
        }
        scene.pull().overlap(Default::default()).run().unwrap();
        scene.assert_holds(&events(1..=30));
    }

    let scene = Scene::pulled();
    let (path, backup) = (scene.paths().remove(1), back_up(&scene));
    rewrite(&path, redact);
    scene.prune_before(25);
    assert_eq!(bounds(&scene.run().holes), [(10, 21, Lack::Attributes)]);
    fs::write(scene.folder.path().join("backup.jsonl.gz"), &backup[&path]).unwrap();
    scene.run();
    scene.assert_holds(&events(1..=30));
    assert_eq!(scene.coverage(), WHOLE);
}

#[test]
fn files_of_another_history_are_not_merged() {
    let scene = Scene::pulled();
    let copy = scene.folder.path().join("events-00000000000000000012.jsonl.gz");
    fs::copy(&scene.paths()[1], &copy).unwrap();
    rewrite(&copy, |text| text.replace("2026-", "2025-"));
    let before = back_up(&scene);
    assert_stopped(
        scene.pull().run(),
        ErrorKind::OtherHistory,
        &["different events with the ID 11"],
    );
    assert_eq!(back_up(&scene), before);

    rewrite(&copy, |text| text.replace("{\"id\":", "{\"id\":9"));
    fs::rename(&copy, scene.folder.path().join("other.jsonl.gz")).unwrap();
    assert_stopped(scene.pull().run(), ErrorKind::Archive, &["other.jsonl.gz"]);
}

#[test]
fn a_file_of_several_gzip_members_is_not_damaged() {
    let scene = Scene::pulled();
    let member = |line: &str| {
        let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
        encoder.write_all(line.as_bytes()).unwrap();
        encoder.finish().unwrap()
    };
    let (name, text) = files(scene.folder.path()).pop_first().unwrap();
    let members: Vec<u8> = text.split_inclusive('\n').chain([""]).flat_map(member).collect();
    fs::write(scene.folder.path().join(name), members).unwrap();
    assert_eq!(scene.coverage(), WHOLE);
    let report = scene.run();
    assert_eq!((report.restored, report.set_aside), (0, vec![]));
    scene.assert_holds(&events(1..=30));
}

#[test]
fn a_lost_manifest_is_reported_once() {
    let scene = Scene::pulled();
    fs::remove_file(scene.folder.path().join(".manifest")).unwrap();
    assert!(scene.run().warnings[0].contains("earlier holes are no longer known"));
    assert_eq!(scene.run().warnings, [""; 0]);
}

#[test]
fn a_hole_that_release_0_3_recorded_closes_too() {
    let (fixture, scene) = (crate::support::path("tests/fixtures/archive-2"), Scene::pulled());
    let between = fs::read(&scene.paths()[1]).unwrap();
    back_up(&scene).keys().for_each(|path| fs::remove_file(path).unwrap());
    for entry in fixture.read_dir().unwrap().map(Result::unwrap) {
        fs::copy(entry.path(), scene.folder.path().join(entry.file_name())).unwrap();
    }
    scene.server.looker().history = Default::default();
    scene.add(&super::archived(&fixture)[10..]);
    fs::write(scene.folder.path().join("old-events-00000000000000000011.jsonl.gz"), between)
        .unwrap();
    scene.run();
    assert_eq!((scene.losses(), super::archived(scene.folder.path()).len()), (vec![], 30));
    assert_eq!(scene.coverage()[2..4], [(11, Status::Unverified), (21, Status::Complete)]);
}

#[test]
fn a_lost_first_file_comes_back_under_its_own_name() {
    let scene = Scene::new(&events(1..=30));
    scene.pull().since(events([11])[0].created.unwrap()).run().unwrap();
    let before = files(scene.folder.path());
    fs::remove_file(scene.folder.path().join(".manifest")).unwrap();
    scene.run();
    fs::remove_file(&scene.paths()[0]).unwrap();
    scene.run();
    assert_eq!(files(scene.folder.path()), before);
}

#[test]
fn a_backup_of_a_shortened_file_that_has_grown_since_leaves_no_hole() {
    let scene = Scene::pulled();
    let (path, backup) = (scene.paths().remove(2), back_up(&scene));
    rewrite(&path, |text| text.split_inclusive('\n').take(3).collect());
    scene.add(&events(31..=35));
    scene.prune_before(26);
    assert_eq!(bounds(&scene.run().holes), [(20, 26, Lack::Events)]);

    fs::write(&path, &backup[&path]).unwrap();
    assert_eq!((scene.run().holes, scene.losses()), (vec![], vec![]));
    scene.assert_holds(&events(1..=35));
}

#[test]
fn a_backup_with_more_events_does_not_hide_those_that_it_overwrites() {
    let scene = Scene::new(&events(1..=20));
    scene.run();
    let (path, backup) = (scene.paths().remove(0), back_up(&scene));
    rewrite(&path, |text| text.split_inclusive('\n').take(1).collect());
    scene.add(&events(21..=25));
    scene.prune_before(21);
    scene.run();
    fs::write(&path, &backup[&path]).unwrap();
    assert_eq!(scene.run().restored, 5);
    scene.assert_holds(&events(1..=25));
}

#[test]
fn bytes_after_the_gzip_data_lose_no_event() {
    for (junk, damaged) in [(&[0; 512][..], 0), (b"junk\n", 1)] {
        let scene = Scene::pulled();
        let before = files(scene.folder.path());
        fs::File::options().append(true).open(&scene.paths()[1]).unwrap().write_all(junk).unwrap();
        assert_eq!(Archive::open(&scene.folder).unwrap().damage().count(), damaged);
        scene.prune_before(25);
        assert_eq!(scene.run().holes, []);
        assert_eq!(files(scene.folder.path()), before);
    }
}

#[test]
fn a_copy_is_reported_until_it_is_merged_and_is_dropped_with_its_first_events() {
    let scene = Scene::pulled();
    let both: Vec<u8> = scene.paths()[..2].iter().flat_map(|it| fs::read(it).unwrap()).collect();
    fs::write(scene.folder.path().join("copy.jsonl.gz"), both).unwrap();
    assert_eq!(scene.losses(), ["damaged_file"]);
    let copy = scene.run().set_aside.remove(0).path;
    scene.pull().drop_before(events([15])[0].created.unwrap()).run().unwrap();
    assert!(!copy.exists());
}
