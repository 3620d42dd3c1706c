//! Checks a reply against its query. Looker drops unknown fields and caps rows without a word.

use std::borrow::Cow;
use std::io::{Cursor, Read};

use jiff::Timestamp;

use super::error::{Error, ErrorKind};
use super::query::{Query, Rows, event_id};
use super::transport::Setback;
use crate::catalogue::CREATED;
use crate::export::columns::headers;
use crate::export::scan::json::{Fault, Object, Scanner};
use crate::text::{number, time};

/// The rows of one reply, whole, in order and in range.
pub struct Page {
    json: String,
    /// The value of the query's key in each row.
    pub keys: Vec<u64>,
    /// Each row's time, if the query is for [`Rows::Times`].
    pub times: Vec<Option<Timestamp>>,
}

impl Page {
    pub fn check(body: Vec<u8>, query: &Query) -> Result<Self, Setback> {
        let cut =
            || Setback::Passing("a result was cut short, or is no list of rows".to_owned(), None);
        let mut json = String::from_utf8(body).map_err(|_| cut())?;
        let mut checker = Checker {
            query,
            fields: query.fields(),
            keys: Vec::new(),
            times: Vec::new(),
            mended: Vec::new(),
        };
        checker.rows(&json).map_err(|_| cut())??;
        let Checker { keys, times, mended, .. } = checker;
        mended.into_iter().rev().for_each(|(place, row)| json.replace_range(place, &row));
        Ok(Self { json, keys, times })
    }

    pub fn bytes(&self) -> usize {
        self.json.len()
    }

    /// The rows for the reader, in a wrapper that states the zone which the query asked for.
    pub fn into_export(self) -> impl Read + Send {
        Cursor::new(r#"{"timezone": "UTC", "data": "#)
            .chain(Cursor::new(self.json))
            .chain(Cursor::new("}"))
    }
}

/// Goes through the rows of one reply.
struct Checker<'q> {
    query: &'q Query,
    fields: Vec<&'static [&'static str]>,
    keys: Vec<u64>,
    times: Vec<Option<Timestamp>>,
    /// Rows to put in the place of those that have half a surrogate pair.
    mended: Vec<(std::ops::Range<usize>, String)>,
}

impl Checker<'_> {
    /// The outer error is for text that is not JSON to its end.
    fn rows(&mut self, json: &str) -> Result<Result<(), Setback>, Fault> {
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
                return Ok(Err(Setback::Passing(format!("the query failed: `{message}`"), None)));
            }
            if !is_list {
                return Err(Fault::Malformed("a list"));
            }
            if let Err(error) = self.row(&mut object) {
                return Ok(Err(error.into()));
            }
            if std::mem::take(&mut scanner.has_bad_escape) {
                // The reader would refuse it at every pull. Spelled out, it is kept, and the
                // archive can go on.
                let members = object
                    .keys
                    .iter()
                    .zip(&object.cells)
                    .map(|(key, cell)| (key.to_string(), cell.to_string().into()));
                self.mended.push((
                    start..scanner.at,
                    serde_json::Value::Object(members.collect()).to_string(),
                ));
                object.forget_row();
            }
            has_more = scanner.has_more(b']')?;
        }
        if scanner.peek().is_ok() { Err(Fault::Malformed("nothing more")) } else { Ok(Ok(())) }
    }

    fn row(&mut self, object: &mut Object<'_>) -> Result<(), Error> {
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
        if self
            .keys
            .last()
            .is_some_and(|last| if self.query.is_descending { *last < key } else { *last > key })
        {
            return Err(unasked(format!("rows that are out of order by {}", self.query.key())));
        }
        self.keys.push(key);
        if self.query.rows == Rows::Times {
            self.times
                .push(cell(object, headers(CREATED)[0]).and_then(|text| time::timestamp(text)));
        }
        Ok(())
    }
}

fn cell<'o, 't>(object: &'o Object<'t>, wanted: &str) -> Option<&'o Cow<'t, str>> {
    object.keys.iter().position(|key| key == wanted).map(|column| &object.cells[column])
}

fn unasked(what: String) -> Error {
    let fix = "pull again later, and if it stays so, check that no proxy or cache answers in \
        Looker's place";
    Error::new(ErrorKind::Reply, format!("Looker returned {what}"), fix)
}
