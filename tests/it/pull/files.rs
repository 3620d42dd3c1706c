//! The files that `pull` writes.

use std::fs;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

use looker_events::archive::{Archive, Lack};
use looker_events::pull::ErrorKind;
use looker_events::{Event, EventKind};

use super::{Scene, assert_stopped, bounds, events, files};
use crate::support::event;

#[test]
fn every_kind_arrives_whole_and_the_folder_is_an_input() {
    let numbered = |(id, kind): (u64, &EventKind)| {
        let mut example = kind.example();
        example.id = id.into();
        example
    };
    let examples: Vec<Event> = (1..).zip(EventKind::ALL).map(numbered).collect();
    let scene = Scene::new(&examples);
    let report = scene.run();
    assert_eq!(
        (report.added, report.with_findings, report.is_first),
        (examples.len() as u64, 0, true)
    );
    scene.assert_holds(&examples);
    assert_eq!(
        looker_events::export::read(&scene.folder).unwrap().map(Result::unwrap).collect::<Vec<_>>(),
        examples
    );
    assert_eq!(scene.server.looker().tokens, [""; 0], "it signs out");
}

#[test]
fn a_daily_pull_takes_four_queries_on_ids_alone_and_makes_no_tiny_file() {
    let all = events((10..1000).step_by(3));
    let scene = Scene::new(&all[..100]);
    scene.run();
    for day in all[100..].chunks(50) {
        scene.add(day);
        let report = scene.run();
        assert_eq!((report.added, report.queries), (day.len() as u64, 4));
        assert_eq!(report.span, day[0].created.zip(day[day.len() - 1].created));
    }
    scene.assert_holds(&all);
    assert_eq!(files(scene.folder.path()).len(), 1);
    let queries = std::mem::take(&mut scene.server.looker().queries);
    assert!(
        queries
            .iter()
            .flat_map(|query| query["filters"].as_object().unwrap().keys())
            .all(|field| field.ends_with(".id"))
    );
}

#[test]
fn a_flipped_bit_is_repaired_while_looker_has_the_events_and_no_other_file_is_rewritten() {
    let scene = Scene::pulled();
    let paths = scene.paths();
    let modified = |path: &std::path::Path| path.metadata().unwrap().modified().unwrap();
    for path in &paths[..2] {
        let (mut bytes, written) = (fs::read(path).unwrap(), modified(path));
        bytes[100] ^= 1;
        fs::write(path, bytes).unwrap();
        fs::File::options().write(true).open(path).unwrap().set_modified(written).unwrap();
    }
    scene.prune_before(11);
    let before = modified(&paths[2]);
    let report = scene.pull().overlap(Duration::ZERO).run().unwrap();
    assert_eq!((report.restored, report.holes, modified(&paths[2])), (10, vec![], before));

    let error =
        looker_events::export::read(&scene.folder).and_then(Iterator::collect::<Result<Vec<_>, _>>);
    assert!(error.unwrap_err().to_string().contains("`Pull::verify`"));
    assert_eq!(bounds(&scene.pull().verify(true).run().unwrap().holes), [(0, 11, Lack::Events)]);
    scene.assert_holds(&events(11..=30));
}

#[test]
fn names_are_fetched_once_a_day_unless_the_caller_decides() {
    let scene = Scene::new(&events(1..=3));
    let by_default = || looker_events::pull::Pull::new(scene.settings(), scene.folder.path());
    let added = |id: u64, pull: looker_events::pull::Pull<'_>| {
        let role = serde_json::json!({"role.id": id, "role.name": "Analyst"});
        scene.server.looker().lists.insert("role", vec![role]);
        pull.run().unwrap().names_added
    };
    let today = || looker_events::jiff::Timestamp::now().as_second() / 86_400;
    let first_day = today();
    assert_eq!([added(1, by_default().names(false)), added(2, by_default())], [0, 1]);
    assert!(added(3, by_default()) == 0 || today() != first_day);
    assert_eq!(added(4, by_default().names(true)), 1);

    fs::write(scene.folder.path().join(".names"), "{").unwrap();
    assert_eq!(added(5, by_default()), 1, "a damaged file is refilled at once");
}

#[test]
fn a_hidden_file_above_the_limit_is_refused_unread() {
    for name in [".names", ".manifest"] {
        let scene = Scene::pulled();
        fs::File::create(scene.folder.path().join(name)).unwrap().set_len(1 << 30).unwrap();
        let error = Archive::open(&scene.folder).and(looker_events::archive::names(&scene.folder));
        let error = error.unwrap_err().to_string();
        assert!(error.contains(name) && error.contains("256 MiB"), "{error}");
    }
}

#[test]
fn what_comes_late_is_added_and_what_is_pruned_stays() {
    let mut all = events(1..=300);
    // Ten minutes apart, so that the default overlap of a day spans 144 events.
    all.iter_mut().for_each(|it| it.created = crate::stand_in::synthetic(it.id.get(), 600).created);
    let is_late = |event: &&Event| matches!(event.id.get(), 100 | 181 | 299);
    let scene = Scene::new(
        &all.iter()
            .filter(|event| !is_late(event) && event.id.get() != 294)
            .cloned()
            .collect::<Vec<_>>(),
    );
    scene.server.looker().history.add_bare(&all[293]);
    scene.pull().events_per_file(20).run().unwrap();

    scene.add(&all);
    scene.server.looker().history.events.get_mut(&287).unwrap().1.clear();
    let report = scene.run();
    assert_eq!((report.added, report.completed), (2, 1), "100 is before the overlap");
    assert_eq!(scene.pull().overlap(Duration::from_secs(40 * 3600)).run().unwrap().added, 1);
    scene.server.looker().history.prune_before(295);
    assert_eq!(scene.run().holes, []);
    scene.assert_holds(&all);
}

#[test]
fn the_since_of_a_first_pull_applies_to_later_pulls() {
    let all = events(1..=40);
    for cap in [None, Some(3)] {
        let scene = Scene::new(&all);
        scene.server.looker().quirks.cap = cap;
        assert_eq!(
            scene
                .pull()
                .since(all[39].created.unwrap() + Duration::from_secs(1))
                .run()
                .unwrap()
                .added,
            0
        );
        scene.pull().since(all[30].created.unwrap()).run().unwrap();
        scene.run();
        scene.assert_holds(&all[30..]);
    }
}

#[test]
fn a_hole_is_bounded_and_the_rest_is_kept() {
    let all = events(1..=30);
    for (oldest, is_hole) in [(11, false), (21, true)] {
        let scene = Scene::new(&all[..10]);
        scene.run();
        scene.add(&all);
        scene.server.looker().history.prune_before(oldest);
        let holes: Vec<String> = scene.run().holes.iter().map(ToString::to_string).collect();
        let hole = "Looker had already pruned whatever came after event 10 (2026-01-01T00:10:00Z) and before event 21 (2026-01-01T00:21:00Z)";
        assert_eq!(holes, Vec::from_iter(is_hole.then_some(hole)));
        scene.assert_holds(&[&all[..10], &all[oldest as usize - 1..]].concat());
    }
}

#[test]
fn a_hole_at_the_first_id_names_no_earlier_event() {
    let scene = Scene::new(&events(1..=10));
    scene.run();
    fs::remove_file(&scene.paths()[0]).unwrap();
    scene.prune_before(5);
    let holes: Vec<String> = scene.run().holes.iter().map(ToString::to_string).collect();
    let hole = "Looker had already pruned whatever came before event 5 (2026-01-01T00:05:00Z)";
    assert_eq!(holes, [hole]);
}

#[test]
fn pruning_that_overtakes_a_pull_is_a_hole_too() {
    let scene = Scene::new(&events(1..=30));
    let prune = |report: &looker_events::pull::Report| {
        scene.server.looker().history.prune_before(if report.added > 0 { 20 } else { 0 })
    };
    let hole = scene.pull().events_per_file(5).on_progress(prune).run().unwrap().holes[0];
    assert_eq!((hole.after.id.get(), hole.before.id.get()), (10, 20));
}

#[test]
fn another_history_is_refused_and_changes_nothing() {
    let ours = events(5000..=5020);
    let elsewhen = |ids: std::ops::RangeInclusive<u64>, seconds| {
        ids.map(|id| crate::stand_in::synthetic(id, seconds)).collect::<Vec<_>>()
    };
    let reused = [&ours[..15], &elsewhen(5015..=5030, 61)].concat();
    for (theirs, evidence) in [
        (&ours[..15], "highest ID is 5014"),
        (&reused, "event 5015"),
        (&elsewhen(6000..=6001, 1), "is older"),
    ] {
        let scene = Scene::new(&ours);
        scene.run();
        scene.server.looker().history = Default::default();
        scene.add(theirs);
        assert_stopped(scene.pull().run(), ErrorKind::OtherHistory, &[evidence, "new folder"]);
        scene.assert_holds(&ours);
    }
}

#[test]
fn a_second_pull_at_the_same_time_is_refused() {
    let scene = Scene::new(&events(1..=3));
    let second = |_: &_| assert_stopped(scene.pull().run(), ErrorKind::Busy, &["another pull"]);
    assert_eq!(scene.pull().on_progress(second).run().unwrap().added, 3);
}

#[test]
fn a_file_that_is_not_the_archives_is_refused() {
    let scene = Scene::new(&events(1..=3));
    fs::write(scene.folder.path().join("mine.jsonl.gz"), "").unwrap();
    assert_stopped(scene.pull().run(), ErrorKind::Archive, &["mine.jsonl.gz"]);
}

#[test]
fn stopped_before_or_after_any_file_the_next_pull_carries_on() {
    let all = events(1..=60);
    for steps in 0.. {
        let scene = Scene::new(
            &all[..30].iter().filter(|event| event.id.get() % 9 != 0).cloned().collect::<Vec<_>>(),
        );
        scene.pull().events_per_file(4).run().unwrap();
        scene.add(&all);
        let mut left = steps;
        let die =
            |_: &_| if left == 0 { std::panic::resume_unwind(Box::new(())) } else { left -= 1 };
        let has_ended = catch_unwind(AssertUnwindSafe(|| {
            scene.pull().events_per_file(10).on_progress(die).run()
        }))
        .is_ok();
        let draft = scene.folder.path().join(".looker-events-1-0.tmp");
        fs::write(&draft, "half written").unwrap();

        scene.run();
        scene.assert_holds(&all);
        assert!(!draft.exists());
        if has_ended {
            return assert!(steps > 6);
        }
    }
}

#[test]
fn times_in_attributes_take_the_zone_and_the_events_own_does_not() {
    let mut opened = event("mail_opened", &[]).with_created(events([1])[0].created.unwrap());
    opened.extra.push(looker_events::Entry::new("build_time", "2026-01-01 12:00:00"));
    let scene = Scene::new(std::slice::from_ref(&opened));
    scene.pull().timezone(looker_events::export::parse_time_zone("UTC+2").unwrap()).run().unwrap();
    scene.assert_holds(&[event("mail_opened", &[("build_time", "2026-01-01T10:00Z")])
        .with_created(opened.created.unwrap())]);
}

#[test]
fn another_zone_or_catalogue_adds_no_duplicate_and_a_real_second_value_is_kept() {
    let entries = |pairs: &[(&str, &str)]| {
        let mut opened = event("mail_opened", &[]).with_created(events([1])[0].created.unwrap());
        opened
            .extra
            .extend(pairs.iter().map(|(name, value)| looker_events::Entry::new(*name, *value)));
        opened
    };
    // The events as a catalogue that listed the last four types would have stored them.
    let stored = [
        ("build_time", "2026-11-01 01:30:00"),
        ("flag", "true"),
        ("sizes", "[1, 2.5]"),
        ("sent", "2026-01-01T10:00:00Z"),
        ("new_name", "7"),
    ];
    let sent = [
        ("build_time", "2026-11-01 01:30:00"),
        ("flag", "Yes"),
        ("sizes", "[1,2.50]"),
        ("sent", "2026-01-01 12:00:00"),
        ("old_name", "7"),
    ];
    let scene = Scene::new(&[entries(&stored)]);
    scene.run();
    let before = files(scene.folder.path());
    scene.server.looker().history = Default::default();
    scene.add(&[entries(&sent)]);
    for zone in ["UTC", "Asia/Kolkata", "America/New_York"] {
        let zone = looker_events::export::parse_time_zone(zone).unwrap();
        assert_eq!(scene.pull().timezone(zone).run().unwrap().completed, 0);
    }
    assert_eq!(files(scene.folder.path()), before);

    scene.add(&[entries(&[&sent[..], &[("flag", "No")]].concat())]);
    assert_eq!(scene.run().completed, 1);
    let extra = &super::archived(scene.folder.path())[0].extra;
    assert_eq!(crate::support::pairs(extra), [&stored[1..], &[("flag", "No")]].concat());
}

#[test]
fn a_retention_period_raises_no_alarm_and_is_not_undone() {
    let all = events(1..=40);
    let scene = Scene::new(&all);
    scene.pull().events_per_file(5).run().unwrap();
    fs::remove_file(&scene.paths()[0]).unwrap();
    let report = scene.pull().drop_before(all[24].created.unwrap()).run().unwrap();
    assert_eq!((report.dropped, report.restored, report.holes), (20, 0, vec![]));

    assert_eq!(scene.pull().overlap(Duration::MAX).run().unwrap().added, 0);
    scene.assert_holds(&all[20..]);
    assert_eq!(scene.losses(), [""; 0]);

    scene.pull().drop_before(looker_events::jiff::Timestamp::MAX).run().unwrap();
    scene.assert_holds(&all[30..]);
}

#[cfg(unix)]
#[test]
fn a_new_archive_is_private_and_a_new_file_is_shared_like_its_siblings() {
    use std::os::unix::fs::PermissionsExt;

    let scene = Scene::new(&events(1..=3));
    let folder = scene.folder.path().join("a/b");
    let pull = || looker_events::pull::Pull::new(scene.settings(), &folder).events_per_file(3);
    let paths = || folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let mode = |path: &std::path::Path| path.metadata().unwrap().permissions().mode() & 0o777;
    let assert_modes = |of_folder, count, of_files| {
        let modes: Vec<u32> = paths().map(|path| mode(&path)).collect();
        assert_eq!((mode(&folder), modes), (of_folder, vec![of_files; count]));
    };
    pull().run().unwrap();
    assert_modes(0o700, 3, 0o600);

    fs::set_permissions(&folder, fs::Permissions::from_mode(0o750)).unwrap();
    paths().for_each(|path| fs::set_permissions(path, fs::Permissions::from_mode(0o640)).unwrap());
    scene.add(&events(4..=6));
    let role = serde_json::json!({"role.id": 1, "role.name": "Analyst"});
    scene.server.looker().lists.insert("role", vec![role]);
    pull().names(true).run().unwrap();
    assert_modes(0o750, 5, 0o640);
}
