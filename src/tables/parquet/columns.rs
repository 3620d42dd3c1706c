//! Rows, taken apart into the columns that Parquet stores.

use super::leaf::{Leaf, Level};
use crate::tables::cells::Cells;
use crate::tables::model::{ColumnType, Table};
use crate::{Entry, Value};

/// About how many rows a batch has in `events`, and in the table of a common type.
const ALL_ROWS: usize = 2100;
const SHARE_OF_ROWS: usize = 420;
/// Rows that are appended in smaller parts than this are copied together. Larger parts are kept as
/// they are.
const SMALL_PART_BYTES: usize = 8 << 10;

/// Some rows of one table.
pub struct Columns {
    /// Earlier rows, in parts.
    parts: Vec<Vec<Leaf>>,
    bytes_in_parts: usize,
    leaves: Vec<Leaf>,
    /// The leaf that takes the next cell.
    next: usize,
}

impl Columns {
    pub fn new(table: Table) -> Self {
        let rows = if table == Table::EVENTS { ALL_ROWS } else { SHARE_OF_ROWS };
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

    pub fn end_row(&mut self) {
        self.next = 0;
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

    /// Each part has a leaf for each stored column.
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
}
