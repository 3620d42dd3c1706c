//! Packs one JSON object as a row.

use std::borrow::Cow;
use std::rc::Rc;

use foldhash::HashMap;

use super::block_rows::{BlockRows, check_size};
use crate::catalogue::{CREATED, ID, NAME};
use crate::export::columns::{ATTRIBUTE_NAME, ATTRIBUTE_VALUE, Layout, Renames, is_stored};
use crate::export::locate::json::metadata::check_nested_cell;
use crate::export::locate::json::{JsonMessage, flatten, may_be_view};
use crate::generated::COMMON;
use crate::io::json::{Fault, Object, Scanner};
use crate::io::stored_line::StoredLine;
use crate::io::{Refusal, limits};

/// The key that Google's SecOps collector uses to distinguish events from query history.
const RECORD_TYPE: &str = "_looker_record_type";
/// The key under which a row of subtotals lists the fields that it is grouped by.
const GROUPING: &str = "$$$__grouping__$$$";

/// How to read the rows that have one particular list of keys.
struct Shape {
    layout: Layout,
    record_type: Option<usize>,
    grouping: Option<usize>,
    /// Whether the keys could belong to a stored event.
    may_be_stored: bool,
}

/// Reads the rows of one block, caching what consecutive rows have in common.
pub struct RowReader<'t, 'r> {
    renames: &'r Renames,
    object: Object<'t>,
    /// Every shape seen so far. Rows that omit empty cells switch between shapes often.
    shapes: HashMap<Vec<Cow<'t, str>>, Rc<Shape>>,
    /// The shape of the previous row, whose columns have already been recorded.
    last_shape: Option<Rc<Shape>>,
    stored: StoredLine<'t>,
    /// Whether to try parsing the next row as a stored event first. That fails quickly for other
    /// rows.
    expects_stored: bool,
}

impl<'t, 'r> RowReader<'t, 'r> {
    pub fn new(renames: &'r Renames) -> Self {
        let (object, shapes, stored) = Default::default();
        Self { renames, object, shapes, last_shape: None, stored, expects_stored: true }
    }

    /// Packs the object if its keys show that it is certainly a row. Returns whether it did.
    #[inline]
    pub fn read_if_obvious(
        &mut self,
        scanner: &mut Scanner<'t>,
        line: u32,
        output: &mut BlockRows,
    ) -> Result<bool, Fault> {
        let start = *scanner;
        if self.expects_stored && self.stored.scan(scanner).is_ok() {
            pack_stored_line(&self.stored, scanner.at - start.at, line, output)?;
            return Ok(true);
        }
        *scanner = start;
        self.scan(scanner)?;
        let shape = if self.object.nested.is_empty() { self.shape().ok() } else { None };
        let is_row = |shape: &Rc<Shape>| {
            shape.record_type.is_some() || shape.layout.found_columns.identifies_row()
        };
        let Some(shape) =
            shape.filter(|shape| is_row(shape) && !(shape.may_be_stored && self.is_stored()))
        else {
            self.last_shape = None;
            return Ok(false);
        };
        if let Err(refusal) = self.pack(shape, (start, *scanner), line, output) {
            // The row may be retried, and none of its cells have been packed, so they must not
            // count as unchanged.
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
        output: &mut BlockRows,
    ) -> Result<(), Fault> {
        let start = *scanner;
        self.scan(scanner)?;
        if self.is_stored() {
            (self.expects_stored, self.last_shape) = (true, None);
            return Ok(self.pack_stored(&start.text[start.at..scanner.at], line, output)?);
        }
        let shape = self.shape()?;
        Ok(self.pack(shape, (start, *scanner), line, output)?)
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
        let mut layout = Layout::new(keys, self.renames)?;
        layout.context_columns.retain(|context| Some(context.column) != record_type);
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
        output: &mut BlockRows,
    ) -> Result<(), Refusal> {
        let json = &start.text[start.at..end.at];
        self.expects_stored = false;
        if self.last_shape.is_none() {
            output.facts.found_columns.add(&shape.layout.found_columns);
            (self.object.unchanged, self.object.has_new_keys) = (0, false);
            self.last_shape = Some(shape.clone());
        }
        if end.has_bad_escape {
            output.reject(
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
            output.skip_row(line);
            output.facts.history_rows += 1;
        } else if is_subtotal() {
            output.skip_row(line);
        } else if !output.add_row(layout, cells, *unchanged, line)? {
            output.reject_without_id(layout, cells, line, json);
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
        output: &mut BlockRows,
    ) -> Result<(), Refusal> {
        let expected = match self.stored.scan(&mut Scanner::new(json)) {
            Ok(()) => return pack_stored_line(&self.stored, json.len(), line, output),
            Err(Fault::Refused(refusal)) => return Err(*refusal),
            Err(Fault::Malformed(expected)) => expected,
            Err(Fault::Unfinished) => "brackets that match",
        };
        output.facts.found_columns.is_stored = true;
        output.reject(line, json, format!("a stored event, with {expected}"));
        Ok(())
    }

    fn check_nested_cells(&self, layout: &Layout) -> Result<(), Refusal> {
        let Object { cells, nested, .. } = &self.object;
        let is_nested =
            |field: usize| layout.column(field).is_some_and(|column| nested.contains(&column));
        if is_nested(ID) && is_nested(NAME) {
            return Err(JsonMessage::column_oriented_error());
        }
        if is_nested(ATTRIBUTE_VALUE)
            && !layout.has(ATTRIBUTE_NAME)
            && layout.cell(ATTRIBUTE_VALUE, cells).starts_with('{')
        {
            return Err(Refusal::pivoted());
        }
        let mut context_columns =
            nested.iter().filter(|column| layout.column(ATTRIBUTE_VALUE) != Some(**column));
        context_columns.try_for_each(|column| check_nested_cell(&cells[*column], self.renames))
    }
}

/// Whether the raw JSON `value` is a string that cannot be decoded.
fn has_bad_escape(value: &str) -> bool {
    let mut scanner = Scanner::new(value);
    value.starts_with('"') && scanner.value().is_ok() && scanner.has_bad_escape
}

/// Packs a stored event as a row, so that it merges with the rows of any export.
fn pack_stored_line(
    stored: &StoredLine<'_>,
    length: usize,
    line: u32,
    output: &mut BlockRows,
) -> Result<(), Refusal> {
    let common = stored.common_cells();
    output.facts.found_columns.is_stored = true;
    output.facts.note_time(common[CREATED], line);
    output.packer.row(line);
    output.packer.common(stored.id(), &common, true);
    // A long line may have a value above the limit, which is an error whatever the caller needs.
    if output.only_common_attributes && !stored.has_context() && length <= limits::VALUE_BYTES {
        return Ok(());
    }
    stored.entries().try_for_each(|(kind, name, text)| {
        check_size(text)?;
        output.packer.entry(kind, name, text);
        Ok(())
    })
}
