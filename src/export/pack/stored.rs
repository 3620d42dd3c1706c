//! Packs a stored event as rows, so that it merges with other rows like those of any export.

use super::block_rows::{BlockRows, check_size};
use crate::catalogue::CREATED;
use crate::export::base::Refusal;
use crate::export::stored_line::StoredLine;

pub fn pack(stored: &StoredLine<'_>, line: u32, taken: &mut BlockRows) -> Result<(), Refusal> {
    let common = stored.common_cells();
    taken.facts.has_stored_events = true;
    taken.facts.note_date(common[CREATED], line);
    taken.packer.row(line);
    taken.packer.common(stored.id(), &common, true);
    stored.entries().try_for_each(|(kind, name, text)| {
        check_size(text)?;
        taken.packer.entry(kind, name, text);
        Ok(())
    })
}
