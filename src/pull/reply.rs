//! Checks a reply against its query. Looker drops unknown fields and caps rows without a word.

use std::borrow::Cow;
use std::fmt::Write;
use std::ops::Range;

use jiff::Timestamp;

use super::error::{Error, ErrorKind};
use super::query::{Query, event_id};
use super::wire::Setback;
use crate::archive::Landmark;
use crate::catalogue::CREATED;
use crate::export::columns::headers;
use crate::export::scan::json::{Fault, Object, Scanner};
use crate::text::{number, time};

/// The rows of one reply, whole, in order and in range.
pub struct Page {
    json: String,
    pub rows: Vec<Row>,
    /// The events of the rows that held something that is no Unicode. Spelled out, it is kept.
    pub respelled: Vec<u64>,
}

#[derive(Clone)]
pub struct Row {
    pub event: u64,
    /// The value of the query's key.
    pub key: u64,
    /// If the query asked for it.
    pub created: Option<Timestamp>,
    /// Where it is in the page's JSON.
    place: Range<usize>,
}

impl Row {
    pub fn landmark(&self) -> Landmark {
        Landmark::new(self.event, self.created)
    }
}

/// Why a reply with the status 200 is of no use.
pub enum Unusable {
    /// Looker's message.
    Failed(String),
    Other(Setback),
}

impl Page {
    pub fn check(body: Vec<u8>, query: &Query) -> Result<Self, Unusable> {
        let (mut json, bad_bytes) = spell_out_bad_bytes(body);
        let mut checker = Checker {
            query,
            fields: query.fields(),
            rows: Vec::new(),
            bad_bytes,
            respelled: Vec::new(),
            mended: String::new(),
        };
        let cut = || Setback::passing("a result was cut short, or is no list of rows");
        checker.rows(&json).map_err(|_| Unusable::Other(cut()))??;
        let Checker { rows, respelled, mended, .. } = checker;
        json += &mended;
        Ok(Self { json, rows, respelled })
    }

    pub fn bytes(&self) -> usize {
        self.json.len()
    }

    /// Each row with its JSON.
    pub fn texts(&self) -> impl Iterator<Item = (&Row, &str)> + Clone {
        self.rows.iter().map(|row| (row, &self.json[row.place.clone()]))
    }
}

/// The text with `\\xff` for each byte that is not UTF-8, and the places of those.
fn spell_out_bad_bytes(body: Vec<u8>) -> (String, Vec<usize>) {
    let body = match String::from_utf8(body) {
        Ok(text) => return (text, Vec::new()),
        Err(error) => error.into_bytes(),
    };
    let (mut text, mut places) = (String::with_capacity(body.len()), Vec::new());
    for chunk in body.utf8_chunks() {
        text += chunk.valid();
        for byte in chunk.invalid() {
            places.push(text.len());
            let _ = write!(text, r"\\x{byte:02x}");
        }
    }
    (text, places)
}

/// Goes through the rows of one reply.
struct Checker<'q> {
    query: &'q Query,
    fields: Vec<&'static [&'static str]>,
    rows: Vec<Row>,
    bad_bytes: Vec<usize>,
    respelled: Vec<u64>,
    /// Rows that take the place of those with half a surrogate pair. They go after the reply's own
    /// text.
    mended: String,
}

impl Checker<'_> {
    /// The outer error is for text that is not JSON to its end.
    fn rows(&mut self, json: &str) -> Result<Result<(), Unusable>, Fault> {
        let (mut scanner, mut object) = (Scanner::new(json), Object::default());
        // An error may come alone, with no list around it.
        let is_list = scanner.peek()? == b'[';
        let mut has_more = !is_list || scanner.enter(b']')?;
        while has_more {
            if scanner.peek()? != b'{' {
                return Err(Fault::Malformed("a row"));
            }
            let start = scanner.at;
            object.scan(&mut scanner)?;
            if let Some(message) =
                ["looker_error", "message"].into_iter().find_map(|key| cell(&object, key))
            {
                return Ok(Err(Unusable::Failed(message.to_string())));
            }
            if !is_list {
                return Err(Fault::Malformed("a list"));
            }
            let mut row = match self.row(&mut object, start..scanner.at) {
                Ok(row) => row,
                Err(error) => return Ok(Err(Unusable::Other(error.into()))),
            };
            let first_bad = self.bad_bytes.partition_point(|at| *at < start);
            let has_bad_byte = self.bad_bytes.get(first_bad).is_some_and(|at| *at < scanner.at);
            if has_bad_byte || scanner.has_bad_escape {
                self.respelled.push(row.event);
            }
            if std::mem::take(&mut scanner.has_bad_escape) {
                let before = self.mended.len();
                self.mended += &as_spelled(&object);
                row.place = json.len() + before..json.len() + self.mended.len();
                object.forget_row();
            }
            self.rows.push(row);
            has_more = scanner.has_more(b']')?;
        }
        if scanner.peek().is_ok() { Err(Fault::Malformed("nothing more")) } else { Ok(Ok(())) }
    }

    fn row(&mut self, object: &mut Object<'_>, place: Range<usize>) -> Result<Row, Error> {
        let is_absent = |names: &&&[&str]| names.iter().all(|name| cell(object, name).is_none());
        if let Some(names) = self.fields.iter().filter(|_| object.has_new_keys).find(is_absent) {
            let fix = "check that this instance's System Activity has that field, and that the \
                account may see it";
            return Err(Error::new(
                ErrorKind::Reply,
                format!("Looker left out the field {}", names.join(" and ")),
                fix,
            ));
        }
        object.has_new_keys = false;

        let id = |field: &str| {
            cell(object, field)
                .and_then(|text| number::unsigned(text))
                .ok_or_else(|| unasked(format!("a row whose {field} is no number")))
        };
        let (event, key) = (id(event_id())?, id(self.query.key())?);
        let is_in_range = self.query.events.as_ref().is_none_or(|ids| ids.contains(&event));
        if !is_in_range || self.query.after_attribute.is_some_and(|after| key <= after) {
            return Err(unasked(format!(
                "a row of event {event}, which is outside the range that was asked for"
            )));
        }
        let is_out_of_order =
            |last: &Row| if self.query.is_descending { last.key < key } else { last.key > key };
        if self.rows.last().is_some_and(is_out_of_order) {
            return Err(unasked(format!("rows that are out of order by {}", self.query.key())));
        }
        let created = cell(object, headers(CREATED)[0]).and_then(|text| time::timestamp(text));
        Ok(Row { event, key, created, place })
    }
}

/// The row with each cell as text. The reader would refuse a bad escape at every pull.
fn as_spelled(object: &Object<'_>) -> String {
    let members = object.keys.iter().zip(&object.cells);
    let members = members.map(|(key, cell)| (key.to_string(), cell.to_string().into()));
    serde_json::Value::Object(members.collect()).to_string()
}

fn cell<'o, 't>(object: &'o Object<'t>, wanted: &str) -> Option<&'o Cow<'t, str>> {
    object.keys.iter().position(|key| key == wanted).map(|column| &object.cells[column])
}

fn unasked(what: String) -> Error {
    let fix = "pull again later, and if it stays so, check that no proxy or cache answers in \
        Looker's place";
    Error::new(ErrorKind::Reply, format!("Looker returned {what}"), fix)
}
