//! Scans ahead through one JSON value, to classify it as a row, a wrapper or neither.
//!
//! The difficulty is that generic keys such as `id` and `name` appear both in rows and in a
//! wrapper's description of its query. So the evidence required of an object depends on its
//! [`Context`], and is highest for an object that also contains rows.

use std::borrow::Cow;

use foldhash::HashMap;

use super::metadata::{is_attachment, is_keyed_by_field, is_zone_key};
use super::nested_keys::View;
use crate::EventKind;
use crate::catalogue::{CREATED, ID, NAME};
use crate::export::columns::{
    ATTRIBUTE_NAME, FieldClaim, LogEntry, Renames, is_stored, may_list_attributes,
};
use crate::io::json::{Fault, Scanner, members, text_of};
use crate::io::limits;
use crate::schema::text::number;

/// Once a value is known to contain rows, how far into it to keep looking for keys that would make
/// it a row itself.
const MAX_LOOKAHEAD_BYTES: usize = 64 * 1024;

/// The classification of a value. Later variants take precedence when results are combined.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Found {
    /// The value is not a row and contains none.
    Nothing,
    /// A wrapper whose array of rows is empty.
    EmptyWrapper,
    /// A wrapper that contains rows.
    Wrapper,
    /// The value itself is a row.
    Row,
}

/// Where an object appears, from the most likely place for a row to the least.
#[derive(Clone, Copy, PartialEq)]
pub enum Context {
    /// At the top level, or directly inside an array that is a wrapper.
    AmongRows,
    /// In an array named `data` or `rows`, where Looker puts rows.
    InDataArray,
    InOtherArray,
    /// The value of an object's member.
    Member,
}

impl Context {
    /// The context of the value of `key`, or of its items if `first_byte` opens an array.
    pub fn under(key: &str, first_byte: u8) -> Self {
        match (first_byte, key) {
            (b'[', "data" | "rows") => Self::InDataArray,
            (b'[', _) => Self::InOtherArray,
            _ => Self::Member,
        }
    }
}

pub struct Lookahead<'t, 'r> {
    renames: &'r Renames,
    /// A cache of the field that each key names.
    claims: HashMap<Cow<'t, str>, Option<FieldClaim>>,
    /// The offset at which [`MAX_LOOKAHEAD_BYTES`] is reached.
    limit: usize,
    /// Whether the last classified value contains an array of rows, or an attachment.
    pub saw_row_array: bool,
    /// Whether the last classified value contains a row with a time or attributes.
    saw_complete_row: bool,
}

impl<'t, 'r> Lookahead<'t, 'r> {
    pub fn new(renames: &'r Renames) -> Self {
        Self {
            renames,
            claims: HashMap::default(),
            limit: 0,
            saw_row_array: false,
            saw_complete_row: false,
        }
    }

    /// Classifies the value at the scanner. The scanner ends up after the value, except that it may
    /// stop anywhere inside a wrapper.
    pub fn classify(
        &mut self,
        scanner: &mut Scanner<'t>,
        context: Context,
    ) -> Result<Found, Fault> {
        (self.limit, self.saw_row_array) = (scanner.at + MAX_LOOKAHEAD_BYTES, false);
        self.saw_complete_row = false;
        match self.value(scanner, context, 1) {
            // Let the walker enter the value, so that it reports the exact position of the error.
            Err(Fault::Malformed(_)) if self.saw_row_array => Ok(Found::Wrapper),
            found => found,
        }
    }

    #[expect(clippy::ptr_arg, reason = "a borrowed key is cached without a copy")]
    pub fn claim(&mut self, key: &Cow<'t, str>) -> Option<FieldClaim> {
        *self.claims.entry(key.clone()).or_insert_with(|| self.renames.claim(key))
    }

    fn value(
        &mut self,
        scanner: &mut Scanner<'t>,
        context: Context,
        depth: usize,
    ) -> Result<Found, Fault> {
        limits::check_nesting(depth)?;
        match scanner.peek()? {
            b'{' => self.object(scanner, context, depth),
            b'[' => self.list(scanner, context, depth),
            _ => scanner.skip().map(|_| Found::Nothing),
        }
    }

    fn list(
        &mut self,
        scanner: &mut Scanner<'t>,
        context: Context,
        depth: usize,
    ) -> Result<Found, Fault> {
        let mut has_more = scanner.enter(b']')?;
        let mut found = if !has_more && context == Context::InDataArray {
            Found::EmptyWrapper
        } else {
            Found::Nothing
        };
        while has_more {
            found = found.max(self.value(scanner, context, depth + 1)?.min(Found::Wrapper));
            self.saw_row_array |= found == Found::Wrapper;
            if found == Found::Wrapper && scanner.at > self.limit {
                break;
            }
            has_more = scanner.has_more(b']')?;
        }
        Ok(found)
    }

    fn object(
        &mut self,
        scanner: &mut Scanner<'t>,
        context: Context,
        depth: usize,
    ) -> Result<Found, Fault> {
        let (mut evidence, mut in_members) = (Evidence::default(), Found::Nothing);
        // Views such as `"event": {...}` are tracked separately. They are part of this object if it
        // is a row, and may be rows themselves if it is not.
        let mut in_views = Found::Nothing;
        let mut log_entry = LogEntry::default();
        let saw_row_array_before = self.saw_row_array;
        let mut has_more = scanner.enter(b'}')?;
        while has_more {
            let key = scanner.key()?;
            let (first_byte, start) = (scanner.peek()?, scanner.at);
            let found = if evidence.is_certainly_row() || is_keyed_by_field(&key) {
                scanner.skip().map(|_| Found::Nothing)?
            } else {
                self.value(scanner, Context::under(&key, first_byte), depth + 1)?
            };
            let value = &scanner.text[start..scanner.at];
            let view = (found != Found::Wrapper).then(|| View::new(&key, value, self.renames));
            match view.flatten().filter(|view| view.claims().next().is_some()) {
                Some(view) => {
                    in_views = in_views.max(found.min(Found::Wrapper));
                    evidence.add_view(&view);
                }
                None => in_members = in_members.max(found.min(Found::Wrapper)),
            }
            // Only check the outermost object. The walker classifies each wrapper that it enters,
            // so a nested log entry is checked then.
            if depth == 1 {
                log_entry.add(&key, value);
            }
            if in_members == Found::Wrapper
                && !evidence.is_certainly_row()
                && scanner.at > self.limit
            {
                log_entry.check(self.saw_complete_row)?;
                return Ok(Found::Wrapper);
            }
            if is_attachment(&key, value) {
                (in_members, self.saw_row_array) = (Found::Wrapper, true);
            }
            evidence.add(&key, self.claim(&key), value);
            has_more = scanner.has_more(b'}')?;
        }
        let is_row = match in_members {
            _ if evidence.has_nested_id && evidence.has_zone => false,
            Found::Wrapper => evidence.is_certainly_row(),
            Found::EmptyWrapper => {
                evidence.has_numeric_id && evidence.has_name && evidence.is_row(context)
            }
            _ => evidence.is_row(context),
        };
        if is_row {
            self.saw_row_array = saw_row_array_before;
            self.saw_complete_row |=
                evidence.has_time || evidence.has_attribute_name || evidence.has_attributes;
        }
        let found = if is_row { Found::Row } else { in_members.max(in_views) };
        if found >= Found::Wrapper {
            log_entry.check(self.saw_complete_row)?;
        }
        Ok(found)
    }
}

/// What an object's own members suggest about whether it is a row. A *qualified* key is one that
/// mentions the event, such as `event.id` as opposed to `id`.
#[derive(Default)]
struct Evidence {
    has_id: bool,
    has_numeric_id: bool,
    has_qualified_id: bool,
    has_name: bool,
    has_known_name: bool,
    has_attribute_name: bool,
    has_time: bool,
    /// A qualified key has a value that could be a cell, rather than an arbitrary object or array.
    has_qualified_cell: bool,
    has_qualified_key: bool,
    /// One key holds all the attributes, as in a stored event.
    has_attributes: bool,
    /// The ID is inside a view, as in `{"event": {"id": 1}}`.
    has_nested_id: bool,
    has_zone: bool,
}

impl Evidence {
    fn add(&mut self, key: &str, claim: Option<FieldClaim>, value: &str) {
        self.has_attributes |=
            is_stored(key, value) || (value.starts_with('[') && may_list_attributes(key));
        self.has_zone |= is_zone_key(key);
        let Some(claim) = claim else { return };
        self.has_qualified_key |= claim.is_qualified();
        // A JSON schema has the same keys as its rows, but its values are not cells.
        let cell = if value.starts_with(['{', '[']) {
            members(value).find(|(key, _)| key == "value").map(|(_, cell)| cell)
        } else {
            Some(value)
        };
        let Some(cell) = cell else { return };
        self.has_qualified_cell |= claim.is_qualified();
        match claim.field {
            ID => {
                self.has_id = true;
                self.has_numeric_id |= number::unsigned(&text_of(cell)).is_some();
                self.has_qualified_id |= claim.is_qualified();
            }
            NAME => {
                self.has_name = true;
                self.has_known_name |= EventKind::from_name(&text_of(cell)).is_some();
            }
            ATTRIBUTE_NAME => self.has_attribute_name = true,
            CREATED => self.has_time = true,
            _ => {}
        }
    }

    fn add_view(&mut self, view: &View<'_>) {
        let had_id = self.has_qualified_id;
        for ((key, value), claim) in &view.members {
            self.add(key, *claim, value);
        }
        self.has_nested_id |= self.has_qualified_id && !had_id;
    }

    fn is_stored_event(&self) -> bool {
        self.has_id && self.has_name && self.has_attributes
    }

    /// Whether the object is a row even if it contains other rows, which are then just its cells.
    fn is_certainly_row(&self) -> bool {
        let is_named = self.has_name || self.has_attribute_name;
        let is_bare_event = self.has_known_name && (self.has_time || self.has_attribute_name);
        // A nested ID is not enough, because a wrapper may have its own `event` with an `id` and a
        // `name`.
        let has_full_keys = self.has_qualified_id && !self.has_nested_id && is_named;
        self.is_stored_event() || (self.has_numeric_id && (has_full_keys || is_bare_event))
    }

    /// Whether an object that contains no rows is a row itself.
    fn is_row(&self, context: Context) -> bool {
        let is_named = self.has_name || self.has_attribute_name;
        match context {
            Context::AmongRows => {
                self.has_qualified_key
                    || self.has_numeric_id
                    || (self.has_id && (is_named || self.has_attributes))
            }
            Context::InDataArray => self.has_qualified_cell || (self.has_id && is_named),
            Context::InOtherArray => {
                self.has_qualified_cell
                    || (self.has_numeric_id && (self.has_known_name || self.is_stored_event()))
            }
            Context::Member => {
                (self.has_qualified_id && is_named)
                    || (self.has_numeric_id && self.is_certainly_row())
            }
        }
    }
}
