//! One JSON object as keys and cells.

use std::borrow::Cow;

use super::scanner::{Fault, Scanner, members, text_of};
use crate::export::base::bytes::shared_prefix;
use crate::export::base::limits;

/// The last object that was scanned. What the next one spells alike at its start is not scanned
/// again.
#[derive(Default)]
pub struct Object<'t> {
    pub keys: Vec<Cow<'t, str>>,
    pub cells: Vec<Cow<'t, str>>,
    /// How many cells at the start were carried over from the object before.
    pub unchanged: usize,
    /// Set when the keys change, for the caller to clear.
    pub has_new_keys: bool,
    /// The columns whose cell is an object or a list, as it is spelled.
    pub nested: Vec<usize>,
    /// The columns whose cell is the `value` of an object such as `{"value": 1, "rendered": "1"}`,
    /// with that object.
    unwrapped: Vec<(usize, &'t str)>,
    /// Each key as it was spelled, with its colon. The next row most likely has the same.
    spellings: Vec<&'t [u8]>,
    json: &'t [u8],
    /// Where in `json` each member's value ends.
    ends: Vec<usize>,
}

impl<'t> Object<'t> {
    pub fn scan(&mut self, scanner: &mut Scanner<'t>) -> Result<(), Fault> {
        let start = scanner.at;
        let shared = shared_prefix(std::mem::take(&mut self.json), scanner.rest());
        // The byte after a value must match too, or 12 would pass for 123.
        let unchanged = self.ends.iter().take_while(|end| **end < shared).count();
        self.unchanged = unchanged;
        self.cells.truncate(unchanged);
        self.ends.truncate(unchanged);
        self.nested.retain(|column| *column < unchanged);
        self.unwrapped.retain(|(column, _)| *column < unchanged);
        scanner.at += self.ends.last().copied().unwrap_or(0);

        let mut has_more =
            if unchanged == 0 { scanner.enter(b'}')? } else { scanner.has_more(b'}')? };
        while has_more {
            let column = self.cells.len();
            self.scan_key(scanner, column)?;
            self.scan_cell(scanner)?;
            self.ends.push(scanner.at - start);
            has_more = scanner.has_more(b'}')?;
        }
        self.forget_keys_from(self.cells.len());
        self.json = &scanner.text.as_bytes()[start..scanner.at];
        Ok(())
    }

    /// Takes these in place of what was scanned. Each value is as it is spelled.
    pub fn replace(&mut self, members: Vec<(Cow<'t, str>, &'t str)>) -> Result<(), Fault> {
        if members.len() > limits::COLUMNS {
            return Err(limits::exceeded("the number of columns", limits::COLUMNS).into());
        }
        *self = Self { has_new_keys: true, ..Self::default() };
        for (key, value) in members {
            self.keys.push(key);
            if value.starts_with(['{', '[']) {
                self.scan_cell(&mut Scanner::new(value))?;
            } else {
                self.cells.push(text_of(value));
            }
        }
        Ok(())
    }

    /// The keys of the cells that are spelled as an object or a list.
    pub fn keys_of_nested(&self) -> impl Iterator<Item = &str> {
        let unwrapped = self.unwrapped.iter().map(|(column, _)| column);
        self.nested.iter().chain(unwrapped).map(|column| &*self.keys[*column])
    }

    /// Whether every cell is spelled as a string or a literal.
    pub fn is_plain(&self) -> bool {
        self.nested.is_empty() && self.unwrapped.is_empty()
    }

    /// Objects are cells' wrapping only if the cell in `column` has one too. If not, they are put
    /// back whole.
    pub fn unwrap_like(&mut self, column: usize) {
        if self.unwrapped.is_empty()
            || self.unwrapped.iter().any(|(unwrapped, _)| *unwrapped == column)
        {
            return;
        }
        for (column, whole) in self.unwrapped.drain(..) {
            self.cells[column] = whole.into();
            self.nested.push(column);
        }
        self.unchanged = 0;
        self.forget_row();
    }

    /// Has the next object scanned in full.
    pub fn forget_row(&mut self) {
        (self.json, self.has_new_keys) = (&[], true);
        self.spellings.clear();
    }

    fn scan_key(&mut self, scanner: &mut Scanner<'t>, column: usize) -> Result<(), Fault> {
        let rest = scanner.rest();
        if let Some(spelling) =
            self.spellings.get(column).filter(|spelling| rest.starts_with(spelling))
        {
            scanner.at += spelling.len();
            return Ok(());
        }
        if column >= limits::COLUMNS {
            return Err(limits::exceeded("the number of columns", limits::COLUMNS).into());
        }
        let key = scanner.key()?;
        self.forget_keys_from(column);
        self.keys.push(key);
        self.spellings.push(&rest[..rest.len() - scanner.rest().len()]);
        self.has_new_keys = true;
        Ok(())
    }

    #[inline(always)]
    fn scan_cell(&mut self, scanner: &mut Scanner<'t>) -> Result<(), Fault> {
        let cell = match scanner.simple_value() {
            Some(cell) => cell.into(),
            None if matches!(scanner.peek()?, b'{' | b'[') => {
                self.scan_nested(scanner, self.cells.len())?
            }
            None => scanner.value()?,
        };
        self.cells.push(cell);
        Ok(())
    }

    fn scan_nested(
        &mut self,
        scanner: &mut Scanner<'t>,
        column: usize,
    ) -> Result<Cow<'t, str>, Fault> {
        let start = *scanner;
        let value = if start.rest().starts_with(b"{") { scanner.member("value")? } else { None };
        if let Some(value) = value {
            let whole = &start.text[start.at..scanner.at];
            let is_nested = |(key, spelled): (Cow<'_, str>, &str)| {
                key == "value" && spelled.starts_with(['{', '['])
            };
            if value.starts_with(['{', '[']) && members(whole).any(is_nested) {
                self.nested.push(column);
            }
            self.unwrapped.push((column, whole));
            return Ok(value);
        }
        *scanner = start;
        self.nested.push(column);
        scanner.value()
    }

    fn forget_keys_from(&mut self, column: usize) {
        self.has_new_keys |= column < self.keys.len();
        self.keys.truncate(column);
        self.spellings.truncate(column);
    }
}
