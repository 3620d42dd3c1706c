//! Faults of the archive's folder: a pull that is killed between writes, and damaged files.

use std::fs;
use std::io::{self, Write};
use std::path::Path;

use super::coverage::Record;
use super::dice::Dice;
use super::log;
use super::rules::{Ledger, event_files, unpacked};
use crate::archive::store::Disk;
use crate::io::output::Access;
use crate::pull::Error;

pub const KINDS: [&str; 6] =
    ["file removed", "file emptied", "file cut", "bit flipped", "line lost", "manifest lost"];

/// A disk that fails every write after a set number of them, as if the process had been killed.
pub struct DyingDisk {
    writes_left: Option<u64>,
    has_refused: bool,
}

impl DyingDisk {
    pub fn new(dies: bool, dice: &mut Dice) -> Self {
        Self { writes_left: dies.then(|| dice.below(8)), has_refused: false }
    }

    pub fn is_dead(&self) -> bool {
        self.has_refused
    }

    fn spend(&mut self, path: &Path) -> io::Result<()> {
        self.has_refused = self.writes_left == Some(0);
        self.writes_left = self.writes_left.map(|left| left.saturating_sub(1));
        log(format_args!("  writing {}, killed: {}", path.display(), self.has_refused));
        if self.has_refused { Err(io::Error::other("killed")) } else { Ok(()) }
    }
}

impl Disk for DyingDisk {
    fn replace(&mut self, path: &Path, bytes: &[u8], _: Access) -> Result<(), Error> {
        self.spend(path).and_then(|()| fs::write(path, bytes)).map_err(Error::at(path))
    }

    fn remove(&mut self, path: &Path) -> Result<(), Error> {
        self.spend(path).and_then(|()| fs::remove_file(path)).map_err(Error::at(path))
    }
}

/// Applies one of the [`KINDS`] of damage at random, and returns its name.
pub fn damage(
    folder: &Path,
    ledger: Option<&mut Ledger>,
    record: &mut Record,
    dice: &mut Dice,
) -> &'static str {
    let (kind, files) = (dice.pick(&KINDS), event_files(folder));
    if files.is_empty() {
        return "nothing to damage";
    }
    let path = dice.pick(&files);
    log(format_args!("{kind}: {}", path.display()));
    let mut bytes = fs::read(&path).unwrap();
    let text = unpacked(&path).unwrap();
    if kind == "manifest lost" {
        ledger.into_iter().for_each(|ledger| ledger.note_lost_manifest(folder));
        record.has_forgotten = true;
        return fs::remove_file(folder.join(".manifest")).map(|()| kind).unwrap();
    }
    ledger.into_iter().for_each(|ledger| ledger.note_damage(&text));
    match kind {
        "file removed" => return fs::remove_file(&path).map(|()| kind).unwrap(),
        "file emptied" => bytes.clear(),
        "file cut" => bytes.truncate(dice.below(bytes.len() as u64) as usize),
        "bit flipped" => {
            let at = dice.below(bytes.len() as u64) as usize;
            bytes[at] ^= 1 << dice.below(8);
            record.has_flipped_bit = true;
        }
        _ => {
            let mut lines: Vec<&str> = text.split_inclusive('\n').collect();
            lines.remove(dice.below(lines.len() as u64) as usize);
            let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
            packer.write_all(lines.concat().as_bytes()).unwrap();
            bytes = packer.finish().unwrap();
        }
    }
    fs::write(&path, bytes).map(|()| kind).unwrap()
}
