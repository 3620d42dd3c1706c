//! Follows a document's wrappers, to learn how many rows each query gave and which of them a zone
//! was stated for.

use crate::export::locate::json::Bracket;

/// Where the browser, the API and custom downloads stop without a word.
const ROW_LIMITS: [u64; 4] = [500, 5000, 50_000, 100_000];

#[derive(Default)]
pub struct OpenWrappers {
    /// The innermost wrapper that is open, or else the document itself.
    current: Level,
    outer: Vec<Level>,
    /// The first count of rows that is one of Looker's limits.
    pub cut_at: Option<u64>,
    has_zone: bool,
}

/// What one wrapper has held so far.
#[derive(Default)]
struct Level {
    rows: u64,
    /// Whether it holds rows for which no wrapper within it states a zone.
    has_rows_without_zone: bool,
    has_zone: bool,
}

impl OpenWrappers {
    pub fn enter(&mut self) {
        self.outer.push(std::mem::take(&mut self.current));
    }

    pub fn leave(&mut self, bracket: Bracket) {
        // A list is one query's result. Rows that each have an object around them are counted
        // together.
        if bracket == Bracket::List {
            self.end_result();
        }
        let inner = std::mem::replace(&mut self.current, self.outer.pop().unwrap_or_default());
        self.current.rows += inner.rows;
        self.current.has_rows_without_zone |= inner.has_rows_without_zone && !inner.has_zone;
    }

    /// An attachment counts as no rows, but needs a zone as they do.
    pub fn add_rows(&mut self, count: u64) {
        self.current.rows += count;
        self.current.has_rows_without_zone = true;
    }

    pub fn add_zone(&mut self) {
        (self.current.has_zone, self.has_zone) = (true, true);
    }

    pub fn end_result(&mut self) {
        let rows = std::mem::take(&mut self.current.rows);
        self.cut_at = self.cut_at.or(ROW_LIMITS.contains(&rows).then_some(rows));
    }

    /// At the end of the document: whether it states a zone for some of its rows and not for
    /// others.
    pub fn is_partly_zoned(&self) -> bool {
        self.has_zone && self.current.has_rows_without_zone
    }
}
