//! Tracks a document's open JSON wrappers, to count the rows of each query result and to check that
//! a stated time zone covers every row.

use crate::export::locate::json::Bracket;

/// The row counts at which Looker's browser, API and custom downloads silently truncate a result.
const ROW_LIMITS: [u64; 4] = [500, 5000, 50_000, 100_000];

#[derive(Default)]
pub struct OpenWrappers {
    /// The innermost open wrapper, or the document itself if there is none.
    current: Level,
    outer: Vec<Level>,
    /// The first row count of a result that equals one of [`ROW_LIMITS`].
    pub cut_at: Option<u64>,
    has_zone: bool,
}

/// The contents of one wrapper so far.
#[derive(Default)]
struct Level {
    rows: u64,
    /// Whether it contains rows whose time zone is not stated by any wrapper inside it.
    has_rows_without_zone: bool,
    has_zone: bool,
}

impl OpenWrappers {
    pub fn enter(&mut self) {
        self.outer.push(std::mem::take(&mut self.current));
    }

    pub fn leave(&mut self, bracket: Bracket) {
        // An array is one query's result. Rows that each have their own envelope are counted
        // together.
        if bracket == Bracket::Array {
            self.end_result();
        }
        let inner = std::mem::replace(&mut self.current, self.outer.pop().unwrap_or_default());
        self.current.rows += inner.rows;
        self.current.has_rows_without_zone |= inner.has_rows_without_zone && !inner.has_zone;
    }

    /// Adds rows to the current wrapper. An attachment is added as zero rows, because it also needs
    /// a time zone.
    pub fn add_rows(&mut self, count: u64) {
        self.current.rows += count;
        self.current.has_rows_without_zone = true;
    }

    pub fn add_zone(&mut self) {
        (self.current.has_zone, self.has_zone) = (true, true);
    }

    /// Ends a query result, and checks its row count against Looker's limits.
    pub fn end_result(&mut self) {
        let rows = std::mem::take(&mut self.current.rows);
        self.cut_at = self.cut_at.or(ROW_LIMITS.contains(&rows).then_some(rows));
    }

    /// Whether the document states a time zone for only some of its rows. Call this at the end.
    pub fn is_partly_zoned(&self) -> bool {
        self.has_zone && self.current.has_rows_without_zone
    }
}
