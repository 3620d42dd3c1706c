//! Keeps only the newest matches of a query.

use super::error::Error;
use super::matched::Saved;
use crate::export::{self, Reader};
use crate::filter::Filter;

/// The newest matches so far.
pub struct Newest {
    count: usize,
    saved: Vec<Saved>,
    bytes: usize,
    max_bytes: usize,
}

impl Newest {
    pub fn new(count: usize, max_bytes: usize) -> Self {
        Self { count, saved: Vec::new(), bytes: 0, max_bytes }
    }

    pub fn extend(&mut self, more: Vec<Saved>) -> Result<(), Error> {
        self.bytes += more.iter().map(Saved::bytes).sum::<usize>();
        self.saved.extend(more);
        // Trimming only now and then keeps the total time linear.
        if self.saved.len() / 2 > self.count || self.bytes > self.max_bytes {
            keep_newest(&mut self.saved, self.count, |saved| saved.event.id.get());
            self.bytes = self.saved.iter().map(Saved::bytes).sum();
            // With less room than this, every batch would need a trim.
            Error::check_memory(
                "the newest events",
                self.bytes + self.bytes / 8,
                self.max_bytes,
                "ask for fewer",
            )?;
        }
        Ok(())
    }

    /// Returns the matches in ascending order.
    pub fn finish(mut self) -> Vec<Saved> {
        keep_newest(&mut self.saved, self.count, |saved| saved.event.id.get());
        self.saved
    }
}

/// Keeps the `count` items with the highest IDs, in ascending order. The input may be descending.
pub fn keep_newest<T>(items: &mut Vec<T>, count: usize, id: impl Fn(&T) -> u64) {
    if !items.is_sorted_by_key(&id) {
        items.sort_by_cached_key(id);
    }
    items.drain(..items.len().saturating_sub(count));
}

/// Returns an ID below which none of the newest `count` matches lies, if the input is one archive and
/// its last files have that many. It searches the last file, then the last 4, 16 and so on.
pub fn start_of_newest(reader: &Reader<'_>, filter: &Filter, count: usize) -> Option<u64> {
    let (_, archive) = reader.inputs().only_archive().filter(|(_, archive)| archive.is_listed())?;
    let (all_files, mut files) = (archive.event_files(), 1);
    // Beyond a quarter of the files, it is as fast to read them all once.
    while files * 4 <= all_files.len() {
        let start = *all_files[all_files.len() - files].ids.start();
        let filter = filter.clone().ids(vec![start..=u64::MAX]);
        let mut ids = Vec::new();
        let outcome =
            reader.for_inputs(reader.inputs().archives_again()).filter(filter).for_each_batch(
                |batch| batch.flatten().map(|record| record.id().get()).collect::<Vec<_>>(),
                |more| {
                    ids.extend(more);
                    Ok::<(), export::Error>(())
                },
            );
        // The main pass meets the same error and reports it.
        outcome.ok()?;
        if let Some(id) = ids.iter().nth_back(count.saturating_sub(1)) {
            return Some(*id);
        }
        files *= 4;
    }
    None
}
