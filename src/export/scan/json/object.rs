//! One JSON object as cells.

use std::borrow::Cow;

use super::scanner::{Fault, Scanner};
use crate::export::base::bytes::shared_prefix;
use crate::export::base::limits;
use crate::stored::ATTRIBUTES;

/// The last object that was scanned.
#[derive(Default)]
pub struct Object<'t> {
    pub keys: Vec<Cow<'t, str>>,
    /// Each key as it was spelled, with its colon. The next row most likely has the same.
    spellings: Vec<&'t [u8]>,
    pub has_new_keys: bool,
    /// Whether its cells are objects with a `value`, as the first shows.
    is_wrapped: bool,
    pub cells: Vec<Cow<'t, str>>,
    /// How many cells at the start were carried over from the object before.
    pub unchanged: usize,
    json: &'t [u8],
    /// Where in `json` each member's value ends.
    ends: Vec<usize>,
}

impl<'t> Object<'t> {
    /// Returns false, midway, if `is_given_up` says so of the keys so far, the next and the first byte of its value.
    pub fn scan(
        &mut self,
        scanner: &mut Scanner<'t>,
        is_given_up: impl Fn(&[Cow<'t, str>], &str, u8) -> bool,
    ) -> Result<bool, Fault> {
        let start = scanner.at;
        let shared = shared_prefix(std::mem::take(&mut self.json), scanner.rest());
        // The byte after a value must match too, or 12 would pass for 123.
        self.unchanged = self.ends.iter().take_while(|end| **end < shared).count();
        self.cells.truncate(self.unchanged);
        self.ends.truncate(self.unchanged);
        scanner.at += self.ends.last().copied().unwrap_or(1);

        let mut has_more = if self.ends.is_empty() { !scanner.eat(b'}')? } else { scanner.has_more()? };
        while has_more {
            let column = self.cells.len();
            self.scan_key(scanner, column)?;
            let (key, first_byte) = (&self.keys[column], scanner.peek()?);
            if is_given_up(&self.keys[..column], key, first_byte) {
                return Ok(false);
            }
            if column == 0 {
                self.is_wrapped = first_byte == b'{' && key != ATTRIBUTES;
            }
            self.cells.push(if self.is_wrapped && first_byte == b'{' {
                unwrap_cell(scanner)?
            } else {
                scanner.value()?
            });
            self.ends.push(scanner.at - start);
            has_more = scanner.has_more()?;
        }
        self.forget_keys_from(self.cells.len());
        self.json = &scanner.text.as_bytes()[start..scanner.at];
        Ok(true)
    }

    fn scan_key(&mut self, scanner: &mut Scanner<'t>, column: usize) -> Result<(), Fault> {
        let rest = scanner.rest();
        if let Some(spelling) = self.spellings.get(column).filter(|spelling| rest.starts_with(spelling)) {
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

    fn forget_keys_from(&mut self, column: usize) {
        self.has_new_keys |= column < self.keys.len();
        self.keys.truncate(column);
        self.spellings.truncate(column);
    }

    pub fn members(&self) -> impl Iterator<Item = (&str, &str)> {
        self.keys.iter().zip(&self.cells).map(|(key, cell)| (&**key, &**cell))
    }
}

/// The `value` of `{"value": 1, "rendered": "1"}`. Any other object is kept as it is spelled.
fn unwrap_cell<'t>(scanner: &mut Scanner<'t>) -> Result<Cow<'t, str>, Fault> {
    let start = scanner.at;
    Ok(scanner.member("value")?.unwrap_or(scanner.text[start..scanner.at].into()))
}
