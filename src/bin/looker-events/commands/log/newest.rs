//! `-n`.

use looker_events::archive::Archive;
use looker_events::export;
use looker_events::query::{Condition, Filter};

use super::line::Line;
use crate::input::Input;
use crate::outcome::Failure;

/// The lines with the highest IDs so far.
pub struct Newest {
    count: usize,
    lines: Vec<Line>,
}

impl Newest {
    pub fn new(count: usize) -> Self {
        Self { count, lines: Vec::new() }
    }

    pub fn extend(&mut self, lines: Vec<Line>) {
        self.lines.extend(lines);
        if self.lines.len() / 2 > self.count {
            self.trim();
        }
    }

    /// Oldest first.
    pub fn into_lines(mut self) -> Vec<Line> {
        self.trim();
        self.lines
    }

    /// Sorted input may descend.
    fn trim(&mut self) {
        self.lines.sort_by_key(|line| line.id);
        self.lines.drain(..self.lines.len().saturating_sub(self.count));
    }
}

/// For an archive alone, a condition on the ID that the newest `count` matches meet. It is found by
/// looking at ever more of the last files, and then spares the rest from being read.
pub fn bound(input: &Input, filter: &Filter, count: usize) -> Result<Option<Condition>, Failure> {
    let [folder] = input.files.as_slice() else { return Ok(None) };
    let Ok(archive) = Archive::open(folder) else { return Ok(None) };
    let from = |id: u64| format!("event.id>={id}").parse::<Condition>().ok();
    // With more than a quarter of the files, it is as quick to read them all once.
    let mut files = 1;
    while files * 4 <= archive.files().count() && archive.is_listed() {
        let Some(start) =
            archive.id_ranges().nth_back(files - 1).and_then(|ids| from(*ids.start()))
        else {
            break;
        };
        let mut ids = Vec::new();
        let outcome = input.reader()?.filter(filter.clone().condition(start)).for_each_batch(
            |batch| batch.flatten().map(|record| record.id().get()).collect::<Vec<_>>(),
            |more| {
                ids.extend(more);
                Ok::<(), export::Error>(())
            },
        );
        // The reading that follows meets the same fault, and says it.
        if outcome.is_err() {
            break;
        }
        if let Some(id) = ids.iter().nth_back(count.saturating_sub(1)) {
            return Ok(from(*id));
        }
        files *= 4;
    }
    Ok(None)
}
