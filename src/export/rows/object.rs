//! One JSON object as cells, and what its keys make of it.

use std::borrow::Cow;
use std::collections::HashMap;
use std::rc::Rc;

use super::bytes::shared_prefix;
use super::columns::{ATTRIBUTE_NAME, ATTRIBUTE_VALUE, Layout, Renames, field_of};
use super::envelope;
use super::scanner::{Fault, Scanner};
use crate::catalogue::ID;
use crate::export::error::Refusal;
use crate::export::limits;
use crate::stored::{ATTRIBUTES, CONTEXT, EXTRA};

/// The key with which Google's SecOps collector tells events from query history.
const RECORD_TYPE: &str = "_looker_record_type";

pub(super) enum Shape {
    Stored,
    Row { layout: Box<Layout>, record_type: Option<usize> },
}

/// The last object that was scanned.
#[derive(Default)]
pub(super) struct Object<'t> {
    keys: Vec<Cow<'t, str>>,
    /// Each key as it was spelled, with its colon. The next row most likely has the same.
    spellings: Vec<&'t [u8]>,
    has_new_keys: bool,
    /// Whether its cells are objects with a `value`, as the first shows.
    is_wrapped: bool,
    pub cells: Vec<Cow<'t, str>>,
    /// How many cells at the start were carried over from the object before.
    pub unchanged: usize,
    json: &'t [u8],
    /// Where in `json` each member's value ends.
    ends: Vec<usize>,
    /// By keys, for files whose rows leave out empty cells and so keep changing shape.
    shapes: HashMap<Vec<Cow<'t, str>>, Rc<Shape>>,
    shape: Option<Rc<Shape>>,
}

impl<'t> Object<'t> {
    /// Returns false, midway, for an envelope.
    pub fn scan(&mut self, scanner: &mut Scanner<'t>, may_be_envelope: bool) -> Result<bool, Fault> {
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
            if may_be_envelope
                && envelope::is_marked_by(key, first_byte)
                && !self.keys[..column].iter().any(|key| field_of(key) == Some(ID))
            {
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

    fn members(&self) -> impl Iterator<Item = (&str, &str)> {
        self.keys.iter().zip(&self.cells).map(|(key, cell)| (&**key, &**cell))
    }

    pub fn shape(&mut self, renames: &Renames) -> Result<Rc<Shape>, Refusal> {
        if let Some(shape) = self.shape.as_ref().filter(|_| !self.has_new_keys) {
            return Ok(shape.clone());
        }
        (self.has_new_keys, self.unchanged) = (false, 0);
        let shape = match self.shapes.get(&self.keys) {
            Some(shape) => shape.clone(),
            None => {
                let shape = Rc::new(self.new_shape(renames)?);
                self.shapes.insert(self.keys.clone(), shape.clone());
                shape
            }
        };
        Ok(self.shape.insert(shape).clone())
    }

    fn new_shape(&self, renames: &Renames) -> Result<Shape, Refusal> {
        let is_of_stored =
            |(key, cell): (&str, &str)| key == ATTRIBUTES || ([EXTRA, CONTEXT].contains(&key) && cell.starts_with('['));
        if self.keys.iter().any(|key| key == "id") && self.members().any(is_of_stored) {
            return Ok(Shape::Stored);
        }
        let mut layout = Layout::new(&self.keys, renames)?;
        for other in &layout.others {
            let (key, cell) = (&self.keys[other.column], &self.cells[other.column]);
            envelope::check_not_failed(key, cell)?;
            let inner_key = cell.strip_prefix('{').and_then(|inside| Scanner::new(inside).key().ok());
            if inner_key.is_some_and(|key| field_of(&key) == Some(ATTRIBUTE_NAME)) {
                return Err(Refusal::pivoted());
            }
        }
        if !layout.has(ATTRIBUTE_NAME) && layout.cell(ATTRIBUTE_VALUE, &self.cells).starts_with('{') {
            return Err(Refusal::pivoted());
        }
        let record_type = self.keys.iter().position(|key| key == RECORD_TYPE);
        layout.others.retain(|other| Some(other.column) != record_type);
        Ok(Shape::Row { layout: Box::new(layout), record_type })
    }

    /// The API's other ways to say no, such as `{"message": "Requires authentication."}`.
    pub fn check_not_failed(&self, layout: &Layout) -> Result<(), Refusal> {
        let failure =
            self.members().find(|(key, cell)| matches!(*key, "message" | "error" | "errors") && !cell.is_empty());
        failure.filter(|_| !layout.has(ID)).map_or(Ok(()), |(_, message)| Err(Refusal::query_failed(message)))
    }
}

/// The `value` of `{"value": 1, "rendered": "1"}`. Any other object is kept as it is spelled.
fn unwrap_cell<'t>(scanner: &mut Scanner<'t>) -> Result<Cow<'t, str>, Fault> {
    let start = scanner.at;
    Ok(scanner.member("value")?.unwrap_or(scanner.text[start..scanner.at].into()))
}
