//! Scans a reply into rows of cells, and checks it against its query. The check matters because
//! Looker silently leaves out fields that it does not know, and a proxy may answer another query.

use std::borrow::Cow;
use std::fmt::Write;
use std::ops::Range;

use jiff::Timestamp;
use serde_json::Value;

use super::query::{EventQuery, event_id};
use super::wire::Setback;
use crate::archive::Landmark;
use crate::archive::store::{Error, ErrorKind};
use crate::catalogue::CREATED;
use crate::export::{ATTRIBUTE_NAME, ATTRIBUTE_VALUE, LOOKER_ERROR, headers};
use crate::generated::COMMON_LEN;
use crate::io::json::{Fault, Object, Scanner};
use crate::schema::text::{number, time};

/// The rows of one reply. They are in the requested order and range.
///
/// A page can hold half a million rows, so it keeps only the text of the cells, in one buffer.
#[derive(Default)]
pub struct Page {
    /// The size of the reply.
    pub reply_bytes: usize,
    /// The field that the rows are sorted by.
    sort_key: &'static str,
    text: String,
    pub rows: Vec<Row>,
    /// The cells of all rows, except for IDs and empty cells.
    cells: Vec<Cell>,
    columns: Vec<ReplyColumn>,
    /// The IDs of the events whose rows held invalid Unicode, which is kept as an escape.
    pub with_invalid_unicode: Vec<u64>,
}

#[derive(Clone)]
pub struct Row {
    pub event: u64,
    /// The value of the field that the query is sorted by.
    pub key: u64,
    /// `None` also if the query did not ask for it.
    pub created: Option<Timestamp>,
    /// The row's part of [`Page::cells`].
    cells: Range<u32>,
}

struct Cell {
    /// An index into [`Page::columns`].
    column: u32,
    /// The cell's part of [`Page::text`].
    text: Range<u32>,
}

/// What a key of a row means.
#[derive(PartialEq)]
pub enum ReplyColumn {
    /// The common attribute at `position`. Only the user has a second field, which is a fallback.
    Common {
        position: usize,
        is_fallback: bool,
    },
    AttributeName,
    AttributeValue,
    /// A field that was not requested.
    Other(String),
}

/// Why a reply with the status 200 cannot be used.
pub enum Unusable {
    /// The query failed, with this message from Looker.
    Failed(String),
    Other(Setback),
}

/// The reply is not a complete JSON list of objects.
impl From<Fault> for Unusable {
    fn from(_: Fault) -> Self {
        Self::Other(Setback::cut_short())
    }
}

impl ReplyColumn {
    fn key(&self) -> &str {
        match self {
            Self::Common { position, is_fallback } => headers(*position)[usize::from(*is_fallback)],
            Self::AttributeName => headers(ATTRIBUTE_NAME)[0],
            Self::AttributeValue => headers(ATTRIBUTE_VALUE)[0],
            Self::Other(key) => key,
        }
    }
}

impl Row {
    pub fn landmark(&self) -> Landmark {
        Landmark::new(self.event, self.created)
    }
}

impl Page {
    pub fn parse(body: Vec<u8>, query: &EventQuery) -> Result<Self, Unusable> {
        let (reply, invalid_bytes) = escape_invalid_bytes(body);
        let mut page = Self { reply_bytes: reply.len(), sort_key: query.key(), ..Self::default() };
        // Growing these step by step would leave as much memory again unused. No real row is shorter.
        let rows = memchr::memchr_iter(b'{', reply.as_bytes()).count().min(reply.len() / 32);
        page.rows.reserve_exact(rows);
        page.cells.reserve_exact(rows * query.fields().len());
        let mut parser =
            ReplyParser { query, reply: &reply, invalid_bytes, columns_of_keys: Vec::new(), page };
        parser.parse_rows()?;
        Ok(parser.page)
    }

    /// The row as a JSON object with Looker's keys. Values are text, and an empty one is null.
    pub fn json(&self, row: &Row) -> String {
        let mut object = serde_json::Map::new();
        let requested =
            self.columns.iter().filter(|column| !matches!(column, ReplyColumn::Other(_)));
        object.extend(requested.map(|column| (column.key().to_owned(), Value::Null)));
        object.extend(self.cells(row).map(|(column, text)| (column.key().to_owned(), text.into())));
        object.insert(self.sort_key.to_owned(), row.key.into());
        object.insert(event_id().to_owned(), row.event.into());
        Value::Object(object).to_string()
    }

    /// The row's cells that are not empty, without its IDs.
    pub fn cells(&self, row: &Row) -> impl Iterator<Item = (&ReplyColumn, &str)> {
        let cells = self.cells[widen(&row.cells)].iter();
        cells.map(|cell| (&self.columns[cell.column as usize], &self.text[widen(&cell.text)]))
    }
}

/// Offsets fit in 32 bits because of [`MOST_REPLY_BYTES`](super::wire::MOST_REPLY_BYTES).
fn narrow(range: Range<usize>) -> Range<u32> {
    range.start as u32..range.end as u32
}

fn widen(range: &Range<u32>) -> Range<usize> {
    range.start as usize..range.end as usize
}

/// Replaces each byte that is not UTF-8 with an escape such as `\\xff`. Also returns the offsets of
/// the escapes.
fn escape_invalid_bytes(body: Vec<u8>) -> (String, Vec<usize>) {
    let body = match String::from_utf8(body) {
        Ok(text) => return (text, Vec::new()),
        Err(error) => error.into_bytes(),
    };
    let (mut text, mut offsets) = (String::with_capacity(body.len()), Vec::new());
    for chunk in body.utf8_chunks() {
        text += chunk.valid();
        for byte in chunk.invalid() {
            offsets.push(text.len());
            let _ = write!(text, r"\\x{byte:02x}");
        }
    }
    (text, offsets)
}

struct ReplyParser<'r> {
    query: &'r EventQuery,
    reply: &'r str,
    invalid_bytes: Vec<usize>,
    /// For each key of the current row, its index in [`Page::columns`]. `None` for the two IDs.
    columns_of_keys: Vec<Option<u32>>,
    page: Page,
}

impl ReplyParser<'_> {
    fn parse_rows(&mut self) -> Result<(), Unusable> {
        let (mut scanner, mut object) = (Scanner::new(self.reply), Object::default());
        // An error message may come alone, with no list around it.
        let is_list = scanner.peek()? == b'[';
        let mut has_more = !is_list || scanner.enter(b']')?;
        while has_more {
            if scanner.peek()? != b'{' {
                return Err(Fault::Malformed("a row").into());
            }
            let start = scanner.at;
            object.scan(&mut scanner)?;
            let message = cell(&object, LOOKER_ERROR).or_else(|| cell(&object, "message"));
            if let Some(message) = message {
                return Err(Unusable::Failed(message.to_owned()));
            }
            if !is_list {
                return Err(Fault::Malformed("a list").into());
            }
            let row =
                self.parse_row(&mut object).map_err(|it| Unusable::Other(Setback::Final(it)))?;

            let next_invalid = self.invalid_bytes.partition_point(|offset| *offset < start);
            let next_invalid = self.invalid_bytes.get(next_invalid);
            if next_invalid.is_some_and(|offset| *offset < scanner.at) || scanner.has_bad_escape {
                self.page.with_invalid_unicode.push(row.event);
            }
            if std::mem::take(&mut scanner.has_bad_escape) {
                // Otherwise the next row could reuse the cell without reporting its escape.
                object.forget_row();
            }
            self.page.rows.push(row);
            has_more = scanner.has_more(b']')?;
        }
        if scanner.peek().is_ok() { Err(Fault::Malformed("nothing more").into()) } else { Ok(()) }
    }

    fn parse_row(&mut self, object: &mut Object<'_>) -> Result<Row, Error> {
        if std::mem::take(&mut object.has_new_keys) {
            self.check_fields(object)?;
            self.columns_of_keys = object.keys.iter().map(|key| self.column_of(key)).collect();
        }
        if let Some(id_column) = object.keys.iter().position(|key| key == event_id()) {
            object.unwrap_like(id_column);
        }
        let id = |field: &str| {
            let id = cell(object, field).and_then(number::unsigned);
            id.ok_or_else(|| unexpected(format!("a row whose {field} is not a number")))
        };
        let (event, key) = (id(event_id())?, id(self.query.key())?);
        self.check_range_and_order(event, key)?;

        let first_cell = self.page.cells.len();
        for (position, text) in object.cells.iter().enumerate() {
            if let Some(column) = self.columns_of_keys[position].filter(|_| !text.is_empty()) {
                let start = self.page.text.len();
                self.page.text += text;
                let text = narrow(start..self.page.text.len());
                self.page.cells.push(Cell { column, text });
            }
        }
        Ok(Row {
            event,
            key,
            created: cell(object, headers(CREATED)[0]).and_then(time::timestamp),
            cells: narrow(first_cell..self.page.cells.len()),
        })
    }

    fn check_fields(&self, object: &Object<'_>) -> Result<(), Error> {
        let is_absent = |names: &&[&str]| names.iter().all(|name| cell(object, name).is_none());
        let Some(names) = self.query.fields().into_iter().find(is_absent) else { return Ok(()) };
        Err(Error::new(
            ErrorKind::Reply,
            format!("Looker left out the field {}", names.join(" and ")),
            "check that this instance's System Activity has that field, and that the account may \
             see it",
        ))
    }

    fn check_range_and_order(&self, event: u64, key: u64) -> Result<(), Error> {
        let query = self.query;
        let is_in_range = query.events.as_ref().is_none_or(|ids| ids.contains(&event));
        if !is_in_range || query.after_attribute.is_some_and(|after| key <= after) {
            return Err(unexpected(format!(
                "a row of event {event}, which is outside the range that was requested"
            )));
        }
        let is_out_of_order =
            |last: &Row| if query.is_descending { last.key < key } else { last.key > key };
        if self.page.rows.last().is_some_and(is_out_of_order) {
            return Err(unexpected(format!("rows that are out of order by {}", query.key())));
        }
        Ok(())
    }

    fn column_of(&mut self, key: &str) -> Option<u32> {
        if key == event_id() || key == self.query.key() {
            return None;
        }
        let common = (0..COMMON_LEN).find_map(|position| {
            let rank = EventQuery::names_of(position).iter().position(|name| *name == key)?;
            Some(ReplyColumn::Common { position, is_fallback: rank > 0 })
        });
        let column = match common {
            Some(common) => common,
            None if key == headers(ATTRIBUTE_NAME)[0] => ReplyColumn::AttributeName,
            None if key == headers(ATTRIBUTE_VALUE)[0] => ReplyColumn::AttributeValue,
            None => ReplyColumn::Other(key.to_owned()),
        };
        // Other columns are not searched for, since a reply could have any number of them.
        let columns = &mut self.page.columns;
        let known = columns.iter().take(2 * COMMON_LEN).position(|known| *known == column);
        let index = known.unwrap_or_else(|| {
            columns.push(column);
            columns.len() - 1
        });
        Some(index as u32)
    }
}

fn cell<'o>(object: &'o Object<'_>, key: &str) -> Option<&'o str> {
    let column = object.keys.iter().position(|other| other == key)?;
    object.cells.get(column).map(Cow::as_ref)
}

fn unexpected(what: String) -> Error {
    let fix = "pull again later; if this keeps happening, check that no proxy or cache answers in \
        place of Looker";
    Error::new(ErrorKind::Reply, format!("Looker returned {what}"), fix)
}
