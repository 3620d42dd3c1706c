//! `pull` in the library, against the stand-in.

mod backups;
mod calls;
mod coverage;
mod cursor;
mod faults;
mod files;
mod losses;
mod odd;
mod releases;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::Duration;

use looker_events::Event;
use looker_events::archive::{Archive, Hole, Lack, Status};
use looker_events::export::Reader;
use looker_events::pull::{Error, ErrorKind, Pull, Report, Settings};
use tempfile::TempDir;

use crate::stand_in::{CLIENT_ID, CLIENT_SECRET, Looker, StandIn, synthetic};

/// Returns synthetic events. Those with consecutive IDs are a minute apart.
pub fn events(ids: impl IntoIterator<Item = u64>) -> Vec<Event> {
    ids.into_iter().map(|id| synthetic(id, 60)).collect()
}

/// Returns the decompressed text of each file that is not hidden, by its name.
pub fn files(folder: &Path) -> BTreeMap<PathBuf, String> {
    let paths = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let visible =
        paths.filter(|path| !path.file_name().unwrap().to_str().unwrap().starts_with('.'));
    let unpack = |path: &Path| {
        std::io::read_to_string(flate2::read::MultiGzDecoder::new(
            std::fs::File::open(path).unwrap(),
        ))
        .unwrap()
    };
    visible.map(|path| (path.file_name().unwrap().into(), unpack(&path))).collect()
}

/// Returns every line of every file, as a warehouse would see them. The reader is not used, because
/// it would hide duplicates.
pub fn archived(folder: &Path) -> Vec<Event> {
    files(folder)
        .values()
        .flat_map(|text| text.lines())
        .map(|line| serde_json::from_str(line).unwrap())
        .collect()
}

/// Returns the IDs on both sides of each hole, and what the hole lacks.
fn bounds(holes: &[Hole]) -> Vec<(u64, u64, Lack)> {
    holes.iter().map(|hole| (hole.after.id.get(), hole.before.id.get(), hole.lacks)).collect()
}

/// A stand-in for Looker, and a folder for its archive.
struct Scene {
    server: StandIn,
    folder: TempDir,
}

impl Scene {
    fn new(events: &[Event]) -> Self {
        Self {
            server: StandIn::start(Looker::with(events.to_vec()), 0, None).unwrap(),
            folder: tempfile::tempdir().unwrap(),
        }
    }

    fn settings(&self) -> Settings {
        Settings::new(&self.server.url(), CLIENT_ID, CLIENT_SECRET).unwrap()
    }

    /// A pull that asks for events only.
    fn pull<'a>(&self) -> Pull<'a> {
        Pull::new(self.settings(), self.folder.path()).retry_delay(Duration::ZERO).names(false)
    }

    fn run(&self) -> Report {
        self.pull().run().unwrap()
    }

    fn add(&self, events: &[Event]) {
        events.iter().for_each(|event| self.server.looker().history.add(event));
    }

    /// Returns the paths of the event files, in order.
    fn paths(&self) -> Vec<PathBuf> {
        Archive::open(&self.folder).unwrap().files().map(Path::to_owned).collect()
    }

    /// Creates an archive of thirty events in three files.
    fn pulled() -> Self {
        let scene = Self::new(&events(1..=30));
        scene.pull().events_per_file(5).run().unwrap();
        assert_eq!(scene.paths().len(), 3);
        scene
    }

    fn prune_before(&self, id: u64) {
        self.server.looker().history.prune_before(id);
    }

    /// Returns the first ID and the status of each range of the coverage.
    fn coverage(&self) -> Vec<(u64, Status)> {
        let archive = Archive::open(&self.folder).unwrap();
        archive.coverage().ranges().iter().map(|range| (*range.ids.start(), range.status)).collect()
    }

    /// Returns the findings that `check` would report about the archive itself.
    fn losses(&self) -> Vec<&'static str> {
        let findings = Reader::new()
            .file(&self.folder)
            .on_notice(|_| {})
            .findings()
            .unwrap()
            .map(Result::unwrap);
        let codes = findings.map(|finding| finding.code().as_str());
        codes.filter(|code| matches!(*code, "hole" | "damaged_file")).collect()
    }

    #[track_caller]
    fn assert_holds(&self, expected: &[Event]) {
        let found = archived(self.folder.path());
        let ids = |events: &[Event]| events.iter().map(|event| event.id.get()).collect::<Vec<_>>();
        assert_eq!(ids(&found), ids(expected));
        assert_eq!(found, expected);
    }
}

#[track_caller]
fn assert_stopped(outcome: Result<Report, Error>, kind: ErrorKind, words: &[&str]) {
    let error = outcome.unwrap_err();
    let shown = format!("{error} {error:?}");
    assert!(error.kind() == kind && words.iter().all(|word| shown.contains(word)), "{shown}");
    assert!(!shown.contains("real") && !shown.contains("t0ken"), "{shown}");
}
