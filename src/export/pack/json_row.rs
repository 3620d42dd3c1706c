//! One JSON object -> a packed row.

use std::borrow::Cow;
use std::rc::Rc;

use foldhash::HashMap;

use super::block_rows::BlockRows;
use super::stored;
use crate::catalogue::{ID, NAME};
use crate::export::base::Refusal;
use crate::export::columns::{ATTRIBUTE_NAME, ATTRIBUTE_VALUE, Layout, Renames, is_stored};
use crate::export::locate::json::{Message, check_nested_cell, flatten, may_be_view};
use crate::export::scan::json::{Fault, Object, Scanner};
use crate::export::stored_line::StoredLine;
use crate::generated::COMMON;

/// The key with which Google's SecOps collector tells events from query history.
const RECORD_TYPE: &str = "_looker_record_type";
/// The key under which a row of subtotals lists the fields that it is grouped by.
const GROUPING: &str = "$$$__grouping__$$$";

/// What a list of keys makes of the cells under them.
struct Shape {
    layout: Layout,
    record_type: Option<usize>,
    grouping: Option<usize>,
    /// Whether its keys could be those of a stored event.
    may_be_stored: bool,
}

/// Reads the rows of one block, and remembers what the next is likely to share with the last.
pub struct RowReader<'t, 'r> {
    renames: &'r Renames,
    object: Object<'t>,
    /// By keys, for files whose rows leave out empty cells and so keep changing shape.
    shapes: HashMap<Vec<Cow<'t, str>>, Rc<Shape>>,
    /// That of the last row, whose columns have been noted.
    last_shape: Option<Rc<Shape>>,
    stored: StoredLine<'t>,
    /// Whether to try that first. It fails quickly on any other row.
    expects_stored: bool,
}

impl<'t, 'r> RowReader<'t, 'r> {
    pub fn new(renames: &'r Renames) -> Self {
        let (object, shapes, stored) = Default::default();
        Self { renames, object, shapes, last_shape: None, stored, expects_stored: true }
    }

    /// Packs the object if it can only be a row, and returns whether it did.
    #[inline]
    pub fn read_if_plain(
        &mut self,
        scanner: &mut Scanner<'t>,
        line: u32,
        taken: &mut BlockRows,
    ) -> Result<bool, Fault> {
        let start = *scanner;
        if self.expects_stored && self.stored.scan(scanner).is_ok() {
            stored::pack(&self.stored, line, taken)?;
            return Ok(true);
        }
        *scanner = start;
        self.scan(scanner)?;
        let shape = if self.object.nested.is_empty() { self.shape().ok() } else { None };
        let is_row =
            |shape: &Rc<Shape>| shape.record_type.is_some() || shape.layout.coverage.is_rows();
        let Some(shape) =
            shape.filter(|shape| is_row(shape) && !(shape.may_be_stored && self.is_stored()))
        else {
            self.last_shape = None;
            return Ok(false);
        };
        if let Err(refusal) = self.pack(shape, (start, *scanner), line, taken) {
            // The row may be read again, and none of its cells has been taken.
            self.last_shape = None;
            return Err(refusal.into());
        }
        Ok(true)
    }

    /// Packs an object that is known to be a row, or reports it.
    pub fn read(
        &mut self,
        scanner: &mut Scanner<'t>,
        line: u32,
        taken: &mut BlockRows,
    ) -> Result<(), Fault> {
        let start = *scanner;
        self.scan(scanner)?;
        if self.is_stored() {
            (self.expects_stored, self.last_shape) = (true, None);
            return Ok(self.pack_stored(&start.text[start.at..scanner.at], line, taken)?);
        }
        let shape = self.shape()?;
        Ok(self.pack(shape, (start, *scanner), line, taken)?)
    }

    fn scan(&mut self, scanner: &mut Scanner<'t>) -> Result<(), Fault> {
        scanner.has_bad_escape = false;
        let start = scanner.at;
        let scanned = self.object.scan(scanner);
        if scanned.is_err() || scanner.has_bad_escape {
            self.object.forget_row();
            return scanned;
        }
        if self.object.keys_of_nested().any(may_be_view)
            && let Some(members) = flatten(&scanner.text[start..scanner.at], self.renames)
        {
            scanner.has_bad_escape = members.iter().any(|(_, value)| has_bad_escape(value));
            self.object.replace(members)?;
        }
        Ok(())
    }

    fn shape(&mut self) -> Result<Rc<Shape>, Refusal> {
        let keys = &self.object.keys;
        if let Some(shape) = self.last_shape.as_ref().filter(|_| !self.object.has_new_keys) {
            return Ok(shape.clone());
        }
        self.last_shape = None;
        if let Some(shape) = self.shapes.get(keys) {
            return Ok(shape.clone());
        }
        let column = |wanted: &str| keys.iter().position(|key| key == wanted);
        let may_be_stored = keys.iter().any(|key| is_stored(key, "{") || is_stored(key, "["));
        let record_type = column(RECORD_TYPE);
        let mut layout =
            Layout::with_rows(keys, &|| vec![self.object.cells.clone()], self.renames)?;
        layout.others.retain(|other| Some(other.column) != record_type);
        let shape =
            Rc::new(Shape { layout, record_type, grouping: column(GROUPING), may_be_stored });
        self.shapes.insert(keys.clone(), shape.clone());
        Ok(shape)
    }

    /// `start` and `end` are the scanner before and after the object.
    fn pack(
        &mut self,
        shape: Rc<Shape>,
        (start, end): (Scanner<'t>, Scanner<'t>),
        line: u32,
        taken: &mut BlockRows,
    ) -> Result<(), Refusal> {
        let json = &start.text[start.at..end.at];
        self.expects_stored = false;
        if self.last_shape.is_none() {
            taken.facts.coverage.add(&shape.layout.coverage);
            (self.object.unchanged, self.object.has_new_keys) = (0, false);
            self.last_shape = Some(shape.clone());
        }
        if end.has_bad_escape {
            taken.reject(
                line,
                json,
                "only valid escapes in a string, and both halves of a surrogate pair",
            );
            return Ok(());
        }
        let layout = &shape.layout;
        if !self.object.is_plain() {
            layout.column(ID).into_iter().for_each(|column| self.object.unwrap_like(column));
            self.check_nested_cells(layout)?;
        }
        let Object { cells, unchanged, .. } = &self.object;
        let record_type = shape.record_type.map(|column| cells[column].to_lowercase());
        let has_id = || !layout.cell(ID, cells).is_empty();
        let is_subtotal = || {
            shape.grouping.is_some_and(|column| !cells[column].is_empty())
                && !has_id()
                && layout.cell(ATTRIBUTE_VALUE, cells).is_empty()
        };
        if record_type
            .is_some_and(|tag| tag.contains("history") || !(has_id() || tag.contains("event")))
        {
            taken.pass_over(line);
            taken.facts.history_rows += 1;
        } else if is_subtotal() {
            taken.pass_over(line);
        } else if !taken.take(layout, cells, *unchanged, line)? {
            taken.reject_without_id(layout, cells, line, json);
        }
        Ok(())
    }

    fn is_stored(&self) -> bool {
        let Object { keys, cells, nested, .. } = &self.object;
        keys.iter().any(|key| key == COMMON[ID].name)
            && (0..keys.len()).any(|column| {
                is_stored(&keys[column], if nested.contains(&column) { &cells[column] } else { "" })
            })
    }

    fn pack_stored(
        &mut self,
        json: &'t str,
        line: u32,
        taken: &mut BlockRows,
    ) -> Result<(), Refusal> {
        let expected = match self.stored.scan(&mut Scanner::new(json)) {
            Ok(()) => return stored::pack(&self.stored, line, taken),
            Err(Fault::Refused(refusal)) => return Err(*refusal),
            Err(Fault::Malformed(expected)) => expected,
            Err(Fault::Unfinished) => "brackets that match",
        };
        taken.facts.has_stored_events = true;
        taken.reject(line, json, format!("a stored event, with {expected}"));
        Ok(())
    }

    fn check_nested_cells(&self, layout: &Layout) -> Result<(), Refusal> {
        let Object { cells, nested, .. } = &self.object;
        let is_nested =
            |field: usize| layout.column(field).is_some_and(|column| nested.contains(&column));
        if is_nested(ID) && is_nested(NAME) {
            return Err(Message::laid_out_by_column());
        }
        if is_nested(ATTRIBUTE_VALUE)
            && !layout.has(ATTRIBUTE_NAME)
            && layout.cell(ATTRIBUTE_VALUE, cells).starts_with('{')
        {
            return Err(Refusal::pivoted());
        }
        let mut others =
            nested.iter().filter(|column| layout.column(ATTRIBUTE_VALUE) != Some(**column));
        others.try_for_each(|column| check_nested_cell(&cells[*column], self.renames))
    }
}

/// `value` is as it is spelled.
fn has_bad_escape(value: &str) -> bool {
    let mut scanner = Scanner::new(value);
    value.starts_with('"') && scanner.value().is_ok() && scanner.has_bad_escape
}
