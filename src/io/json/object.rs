//! Scans JSON objects into keys and cells, reusing work from the previous object.
//!
//! An export has one row per attribute, so consecutive rows usually differ only near the end:
//!
//! ```text
//! {"event.id":7,"event.name":"login","event_attribute.name":"ip", ...}
//! {"event.id":7,"event.name":"login","event_attribute.name":"ldap", ...}
//! ```
//!
//! [`Object::scan`] finds the prefix that the two rows share, keeps the cells that end inside it
//! (here, two), and resumes scanning after them. Identical bytes scan to identical cells, so this
//! cannot change the result, provided that the cache is reset whenever a cell is modified.

use std::borrow::Cow;

use super::scanner::{Fault, Scanner, members, text_of};
use crate::io::bytes::shared_prefix;
use crate::io::limits;

/// The most recently scanned object.
#[derive(Default)]
pub struct Object<'t> {
    pub keys: Vec<Cow<'t, str>>,
    pub cells: Vec<Cow<'t, str>>,
    /// The number of leading cells that were reused from the previous object.
    pub unchanged: usize,
    /// Set when the keys change. The caller clears it.
    pub has_new_keys: bool,
    /// The columns whose cell is a raw object or array.
    pub nested: Vec<usize>,
    /// The columns whose cell was taken from an object such as `{"value": 1, "rendered": "1"}`,
    /// each with that raw object.
    unwrapped: Vec<(usize, &'t str)>,
    /// The raw text of each key and its colon, to compare with the next object's.
    raw_keys: Vec<&'t [u8]>,
    /// The raw text of the object. Empty if its cells must not be reused.
    json: &'t [u8],
    /// The offset in `json` at which each value ends.
    ends: Vec<usize>,
}

impl<'t> Object<'t> {
    pub fn scan(&mut self, scanner: &mut Scanner<'t>) -> Result<(), Fault> {
        let start = scanner.at;
        let shared = shared_prefix(std::mem::take(&mut self.json), scanner.rest());
        // The byte after a value must match too, or `123` would be mistaken for `12`.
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

    /// Replaces the scanned object with `members`, whose values are raw JSON.
    pub fn replace(&mut self, members: Vec<(Cow<'t, str>, &'t str)>) -> Result<(), Fault> {
        if members.len() > limits::COLUMNS {
            return Err(limits::too_many_columns().into());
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

    /// The keys whose value in the input is an object or an array.
    pub fn keys_of_nested(&self) -> impl Iterator<Item = &str> {
        let unwrapped = self.unwrapped.iter().map(|(column, _)| column);
        self.nested.iter().chain(unwrapped).map(|column| &*self.keys[*column])
    }

    /// Whether no value in the input is an object or an array.
    pub fn is_plain(&self) -> bool {
        self.nested.is_empty() && self.unwrapped.is_empty()
    }

    /// Undoes the unwrapping of `{"value": ...}` cells, unless the cell in `column` was wrapped
    /// too. Looker wraps every cell of a row or none, so a lone object of that shape is real data.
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

    /// Resets the cache, so that the next object is scanned in full.
    pub fn forget_row(&mut self) {
        (self.json, self.has_new_keys) = (&[], true);
        self.raw_keys.clear();
    }

    fn scan_key(&mut self, scanner: &mut Scanner<'t>, column: usize) -> Result<(), Fault> {
        let rest = scanner.rest();
        if let Some(raw_key) = self.raw_keys.get(column).filter(|raw_key| rest.starts_with(raw_key))
        {
            scanner.at += raw_key.len();
            return Ok(());
        }
        if column >= limits::COLUMNS {
            return Err(limits::too_many_columns().into());
        }
        let key = scanner.key()?;
        self.forget_keys_from(column);
        self.keys.push(key);
        self.raw_keys.push(&rest[..rest.len() - scanner.rest().len()]);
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

    /// Reads an object or array as a cell. An object with a `value` member is unwrapped.
    fn scan_nested(
        &mut self,
        scanner: &mut Scanner<'t>,
        column: usize,
    ) -> Result<Cow<'t, str>, Fault> {
        let start = *scanner;
        let value = if start.rest().starts_with(b"{") { scanner.member("value")? } else { None };
        if let Some(value) = value {
            let whole = &start.text[start.at..scanner.at];
            let is_nested =
                |(key, raw): (Cow<'_, str>, &str)| key == "value" && raw.starts_with(['{', '[']);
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
        self.raw_keys.truncate(column);
    }
}
