//! An operator who takes backups, restores them carelessly, and changes the flags of the pull.

use std::collections::BTreeMap;
use std::fs;
use std::io::Write;
use std::path::Path;

use super::coverage::Record;
use super::dice::Dice;
use super::log;
use super::rules::{event_files, unpacked};

const MANIFEST: &str = ".manifest";

pub const ACTIONS: [&str; 7] = [
    "restored some files",
    "restored a file under another name",
    "copied a backup over the folder",
    "copied a backup without hidden files",
    "lost the folder",
    "removed the hidden files",
    "recompressed a file",
];

#[derive(Default)]
pub struct Operator {
    backups: Vec<Backup>,
}

struct Backup {
    /// The contents of each event file, by its name.
    files: BTreeMap<String, Vec<u8>>,
    manifest: Option<Vec<u8>>,
}

impl Operator {
    pub fn back_up(&mut self, folder: &Path) {
        let name = |path: &Path| path.file_name().unwrap().to_str().unwrap().to_owned();
        let paths = event_files(folder);
        log(format_args!("backup {}: {paths:?}", self.backups.len()));
        self.backups.push(Backup {
            files: paths.iter().map(|path| (name(path), fs::read(path).unwrap())).collect(),
            manifest: fs::read(folder.join(MANIFEST)).ok(),
        });
    }

    /// Performs one of the [`ACTIONS`] at random, and returns its name.
    pub fn act(&self, folder: &Path, record: &mut Record, dice: &mut Dice) -> &'static str {
        let action = dice.pick(&ACTIONS);
        let number = dice.below(self.backups.len() as u64) as usize;
        log(format_args!("{action}, with backup {number}"));
        let backup = &self.backups[number];
        match action {
            "restored some files" => backup.restore(folder, "", || dice.chance(0.5)),
            "restored a file under another name" => {
                // A damaged file under another name would stop the pull until it is moved away.
                backup.restore(folder, "copy of ", || dice.chance(0.3));
                let is_copy = |path: &Path| path.to_str().unwrap().contains("copy of ");
                for path in event_files(folder).iter().filter(|path| is_copy(path)) {
                    if unpacked(path).map_or(true, |text| text.is_empty()) {
                        fs::remove_file(path).unwrap();
                    }
                }
            }
            "copied a backup over the folder" => {
                if let Some(manifest) = &backup.manifest {
                    record.has_forgotten = true;
                    fs::write(folder.join(MANIFEST), manifest).unwrap();
                }
                backup.restore(folder, "", || true);
            }
            "copied a backup without hidden files" => backup.restore(folder, "", || true),
            "lost the folder" => {
                record.has_forgotten = true;
                fs::remove_dir_all(folder).and_then(|()| fs::create_dir(folder)).unwrap();
            }
            "removed the hidden files" => {
                record.has_forgotten = true;
                let _ = fs::remove_file(folder.join(MANIFEST));
                let _ = fs::remove_dir_all(folder.join(".set-aside"));
            }
            _ => recompress(folder, dice),
        }
        action
    }
}

impl Backup {
    fn restore(&self, folder: &Path, prefix: &str, mut is_chosen: impl FnMut() -> bool) {
        for (name, bytes) in self.files.iter().filter(|_| is_chosen()) {
            log(format_args!("  {prefix}{name}"));
            fs::write(folder.join(format!("{prefix}{name}")), bytes).unwrap();
        }
    }
}

/// Writes one gzip member for each line, and an empty one at the end as bgzip does.
fn recompress(folder: &Path, dice: &mut Dice) {
    let files = event_files(folder);
    let Some(path) = (!files.is_empty()).then(|| dice.pick(&files)) else { return };
    let Ok(text) = unpacked(&path) else { return };
    let member = |line: &str| {
        let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
        encoder.write_all(line.as_bytes()).unwrap();
        encoder.finish().unwrap()
    };
    let bytes: Vec<u8> = text.split_inclusive('\n').chain([""]).flat_map(member).collect();
    fs::write(path, bytes).unwrap();
}
