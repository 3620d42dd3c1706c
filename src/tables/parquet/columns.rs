//! Buffers rows as Parquet leaf columns.

use super::leaf::{Leaf, Level};
use crate::tables::cells::Cells;
use crate::tables::model::{ColumnType, Table};
use crate::{Entry, Value};

/// The typical number of rows that a batch adds to `events`. Used to preallocate buffers.
const EXPECTED_EVENTS_ROWS: usize = 2100;
/// The same, for the table of a frequent event type.
const EXPECTED_TYPE_ROWS: usize = 420;
/// `append` copies a part smaller than this into the current one, and moves a larger part without
/// copying.
const SMALL_PART_BYTES: usize = 8 << 10;

/// Some rows of one table.
pub struct Columns {
    /// Earlier rows. Each part has one [`Leaf`] for each leaf column.
    parts: Vec<Vec<Leaf>>,
    bytes_in_parts: usize,
    /// The current part, to which new rows are added.
    leaves: Vec<Leaf>,
    /// The index of the leaf that receives the next cell.
    next: usize,
}

impl Columns {
    pub fn new(table: Table) -> Self {
        let rows = if table == Table::EVENTS { EXPECTED_EVENTS_ROWS } else { EXPECTED_TYPE_ROWS };
        let leaves = table.columns().flat_map(|column| {
            let ty = column.ty();
            let is_list = matches!(ty, ColumnType::List(_) | ColumnType::Entries);
            std::iter::repeat_n(
                Leaf::new(is_list, rows),
                if ty == ColumnType::Entries { 2 } else { 1 },
            )
        });
        Self { parts: Vec::new(), bytes_in_parts: 0, leaves: leaves.collect(), next: 0 }
    }

    pub fn append(&mut self, other: Self) {
        for part in other.into_parts() {
            if bytes(&part) < SMALL_PART_BYTES {
                self.leaves.iter_mut().zip(&part).for_each(|(leaf, more)| leaf.append(more));
            } else {
                self.bytes_in_parts += bytes(&self.leaves);
                self.parts.push(std::mem::replace(&mut self.leaves, part));
            }
        }
    }

    pub fn bytes(&self) -> usize {
        self.bytes_in_parts + bytes(&self.leaves)
    }

    /// Returns all parts, in row order.
    pub fn into_parts(self) -> impl Iterator<Item = Vec<Leaf>> {
        self.parts.into_iter().chain([self.leaves])
    }

    #[inline(always)]
    fn next_leaf(&mut self) -> &mut Leaf {
        self.next += 1;
        &mut self.leaves[self.next - 1]
    }
}

fn bytes(leaves: &[Leaf]) -> usize {
    leaves.iter().map(Leaf::bytes).sum()
}

impl Cells for Columns {
    #[inline(always)]
    fn value(&mut self, value: Option<&Value<'_>>) {
        let leaf = self.next_leaf();
        match value {
            None => leaf.level(Level::Null),
            Some(Value::List(items)) => leaf.items(items),
            Some(single) => {
                leaf.level(Level::Present);
                leaf.value(single);
            }
        }
    }

    fn json(&mut self, json: &[u8]) {
        let leaf = self.next_leaf();
        leaf.level(Level::Present);
        leaf.text(json);
    }

    fn entries<'e>(&mut self, entries: impl Iterator<Item = &'e Entry> + Clone) {
        self.next_leaf().list(entries.clone(), |leaf, entry| leaf.text(entry.name.as_bytes()));
        self.next_leaf().list(entries, |leaf, entry| leaf.text(entry.value.as_bytes()));
    }

    fn end_row(&mut self) {
        self.next = 0;
    }
}
