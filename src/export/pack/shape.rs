//! What the keys of a JSON object make of it.

use std::borrow::Cow;
use std::collections::HashMap;
use std::rc::Rc;

use crate::catalogue::ID;
use crate::export::base::Refusal;
use crate::export::columns::{ATTRIBUTE_NAME, ATTRIBUTE_VALUE, Layout, Renames, field_of};
use crate::export::locate::envelope;
use crate::export::scan::json::{Object, Scanner};
use crate::stored::{ATTRIBUTES, CONTEXT, EXTRA};

/// The key with which Google's SecOps collector tells events from query history.
const RECORD_TYPE: &str = "_looker_record_type";

pub enum Shape {
    Stored,
    Row { layout: Box<Layout>, record_type: Option<usize> },
}

#[derive(Default)]
pub struct Shapes<'t> {
    /// By keys, for files whose rows leave out empty cells and so keep changing shape.
    shapes: HashMap<Vec<Cow<'t, str>>, Rc<Shape>>,
    shape: Option<Rc<Shape>>,
}

impl<'t> Shapes<'t> {
    pub fn shape(&mut self, object: &mut Object<'t>, renames: &Renames) -> Result<Rc<Shape>, Refusal> {
        if let Some(shape) = self.shape.as_ref().filter(|_| !object.has_new_keys) {
            return Ok(shape.clone());
        }
        (object.has_new_keys, object.unchanged) = (false, 0);
        let shape = match self.shapes.get(&object.keys) {
            Some(shape) => shape.clone(),
            None => {
                let shape = Rc::new(Self::new_shape(object, renames)?);
                self.shapes.insert(object.keys.clone(), shape.clone());
                shape
            }
        };
        Ok(self.shape.insert(shape).clone())
    }

    fn new_shape(object: &Object<'t>, renames: &Renames) -> Result<Shape, Refusal> {
        let is_of_stored =
            |(key, cell): (&str, &str)| key == ATTRIBUTES || ([EXTRA, CONTEXT].contains(&key) && cell.starts_with('['));
        if object.keys.iter().any(|key| key == "id") && object.members().any(is_of_stored) {
            return Ok(Shape::Stored);
        }
        let mut layout = Layout::new(&object.keys, renames)?;
        for other in &layout.others {
            let (key, cell) = (&object.keys[other.column], &object.cells[other.column]);
            envelope::check_not_failed(key, cell)?;
            let inner_key = cell.strip_prefix('{').and_then(|inside| Scanner::new(inside).key().ok());
            if inner_key.is_some_and(|key| field_of(&key) == Some(ATTRIBUTE_NAME)) {
                return Err(Refusal::pivoted());
            }
        }
        if !layout.has(ATTRIBUTE_NAME) && layout.cell(ATTRIBUTE_VALUE, &object.cells).starts_with('{') {
            return Err(Refusal::pivoted());
        }
        let record_type = object.keys.iter().position(|key| key == RECORD_TYPE);
        layout.others.retain(|other| Some(other.column) != record_type);
        Ok(Shape::Row { layout: Box::new(layout), record_type })
    }

    /// The API's other ways to say no, such as `{"message": "Requires authentication."}`.
    pub fn check_not_failed(object: &Object<'t>, layout: &Layout) -> Result<(), Refusal> {
        let failure =
            object.members().find(|(key, cell)| matches!(*key, "message" | "error" | "errors") && !cell.is_empty());
        failure.filter(|_| !layout.has(ID)).map_or(Ok(()), |(_, message)| Err(Refusal::query_failed(message)))
    }
}
