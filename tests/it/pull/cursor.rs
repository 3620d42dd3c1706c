//! A cursor gives every event once, and refuses whatever would make it skip one.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use looker_events::archive::Cursor;
use looker_events::export::Reader;
use looker_events::query::{self, Query};
use tempfile::TempDir;

use super::losses::rewrite;
use super::releases::continued;
use super::{Scene, events};

struct Consumer(TempDir);

impl Consumer {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn path(&self) -> PathBuf {
        self.0.path().join("cursor")
    }

    /// Commits whatever happens. Returns the new IDs and the warnings, or the error.
    fn try_run(&self, folder: &Path) -> Result<(Vec<u64>, Vec<String>), String> {
        let mut cursor = Cursor::open(self.path()).map_err(|error| error.to_string())?;
        let mut ids = Vec::new();
        let query = Query::new(Reader::new().file(folder)).cursor(&mut cursor);
        let outcome = query.for_each(|event| {
            ids.push(event.id.get());
            Ok::<(), query::Error>(())
        });
        cursor.commit().unwrap();
        let report = outcome.map_err(|error| error.to_string())?;
        Ok((ids, report.warnings().iter().map(ToString::to_string).collect()))
    }

    #[track_caller]
    fn assert_gets(&self, scene: &Scene, ids: impl IntoIterator<Item = u64>) {
        assert_eq!(self.try_run(scene.folder.path()), Ok((Vec::from_iter(ids), Vec::new())));
    }

    #[track_caller]
    fn assert_refused(&self, folder: &Path, words: &str) {
        let before = fs::read(self.path()).ok();
        let error = self.try_run(folder).unwrap_err();
        assert!(error.contains(words), "{error}");
        assert_eq!(fs::read(self.path()).ok(), before);
    }
}

#[test]
fn new_late_and_completed_events_come_once_and_waiting_ones_are_held_back() {
    let (all, consumer) = (events(1..=30), Consumer::new());
    let scene = Scene::new(&[&all[..2], &all[3..4], &all[5..18]].concat());
    [4, 18, 19].iter().for_each(|at| scene.server.looker().history.add_bare(&all[*at]));
    scene.pull().events_per_file(4).run().unwrap();
    consumer.assert_gets(&scene, [1, 2].into_iter().chain(4..=18));
    consumer.assert_gets(&scene, []);

    scene.add(&all);
    scene.run();
    consumer.assert_gets(&scene, [3, 5].into_iter().chain(19..=30));
    scene.run();
    consumer.assert_gets(&scene, []);
}

#[test]
fn an_event_that_never_gets_attributes_comes_when_the_wait_is_over() {
    let (all, consumer) = (events(1..=6), Consumer::new());
    let scene = Scene::new(&all[..4]);
    scene.server.looker().history.add_bare(&all[4]);
    scene.pull().events_per_file(4).run().unwrap();
    consumer.assert_gets(&scene, 1..=4);
    scene.add(&all[5..]);
    scene.pull().events_per_file(4).run().unwrap();
    consumer.assert_gets(&scene, 5..=6);
}

#[test]
fn a_hole_warns_once_and_its_events_come_when_they_are_restored() {
    let (scene, consumer) = (Scene::pulled(), Consumer::new());
    let (path, backup) = (scene.paths().remove(1), fs::read(&scene.paths()[1]).unwrap());
    fs::remove_file(&path).unwrap();
    consumer.try_run(scene.folder.path()).unwrap();
    assert!(!consumer.path().exists(), "the answer was incomplete");

    scene.prune_before(25);
    scene.run();
    let (ids, warnings) = consumer.try_run(scene.folder.path()).unwrap();
    assert!(ids.len() == 20 && warnings[0].contains("hole"), "{ids:?} {warnings:?}");
    consumer.assert_gets(&scene, []);

    fs::write(&path, backup).unwrap();
    scene.run();
    consumer.assert_gets(&scene, 11..=20);
}

#[test]
fn repairs_that_change_no_event_repeat_nothing() {
    let (scene, consumer) = (Scene::pulled(), Consumer::new());
    let pull = || scene.pull().overlap(Duration::ZERO).run().unwrap();
    pull();
    consumer.assert_gets(&scene, 1..=30);
    rewrite(&scene.paths()[0], |text| text);
    fs::remove_file(&scene.paths()[1]).unwrap();
    pull();
    consumer.assert_gets(&scene, []);
    fs::remove_file(scene.folder.path().join(".manifest")).unwrap();
    pull();
    consumer.assert_gets(&scene, []);
}

#[test]
fn the_size_depends_on_the_overlap() {
    let size = |count, overlap: u64| {
        let (scene, consumer) = (Scene::new(&events(1..=count)), Consumer::new());
        scene.pull().overlap(Duration::from_secs(overlap * 60)).run().unwrap();
        consumer.assert_gets(&scene, 1..=count);
        fs::metadata(consumer.path()).unwrap().len()
    };
    assert!(size(600, 10) < size(60, 10) + 20 && size(60, 50) > size(60, 10) + 200);
}

#[test]
fn another_archive_is_refused_but_a_moved_one_is_not() {
    let (scene, consumer) = (Scene::pulled(), Consumer::new());
    consumer.assert_gets(&scene, 1..=30);
    consumer.assert_refused(Scene::pulled().folder.path(), "another archive");
    consumer.assert_refused(&crate::support::path("tests/fixtures/archive-1"), "another archive");
    consumer.assert_refused(tempfile::tempdir().unwrap().path(), "archive");

    let moved = consumer.0.path().join("moved");
    fs::rename(&scene.folder, &moved).unwrap();
    assert_eq!(consumer.try_run(&moved), Ok((vec![], vec![])));
}

#[test]
fn a_damaged_cursor_and_a_second_run_at_once_are_refused() {
    let (scene, consumer) = (Scene::pulled(), Consumer::new());
    consumer.assert_gets(&scene, 1..=30);
    let first = Cursor::open(consumer.path()).unwrap();
    consumer.assert_refused(scene.folder.path(), "another run");
    drop(first);
    let inside = Cursor::open(scene.folder.path().join("cursor")).unwrap_err();
    assert!(inside.to_string().contains("inside an archive"));

    let text = fs::read_to_string(consumer.path()).unwrap();
    for damaged in ["", "17\n", &text[..text.len() / 2], &text.replacen("[1,1,", "[1,2,", 1)] {
        fs::write(consumer.path(), damaged).unwrap();
        consumer.assert_refused(scene.folder.path(), "damaged");
    }
}

/// The fixture was written by the first release that had a cursor. Never regenerate it.
#[test]
fn the_first_cursor_continues() {
    let ((scene, _), consumer) = (continued("archive-4", 10), Consumer::new());
    fs::copy(crate::support::path("tests/fixtures/cursor-1"), consumer.path()).unwrap();
    scene.add(&events(29..=33));
    scene.run();
    consumer.assert_gets(&scene, 29..=33);
}
