//! Looks ahead through one JSON value, to tell a row from a wrapper.

use std::borrow::Cow;

use foldhash::HashMap;

use super::nested_keys::View;
use super::place::check_depth;
use super::surroundings::{is_attachment, is_keyed_by_field, states_zone};
use crate::EventKind;
use crate::catalogue::{CREATED, ID, NAME};
use crate::export::columns::{
    ATTRIBUTE_NAME, Claim, LogEntry, Renames, is_stored, may_list_attributes,
};
use crate::export::scan::json::{Fault, Scanner, members, text_of};
use crate::text::number;

/// How far to look for keys that make an object a row itself, once it is seen to hold rows.
const HORIZON: usize = 64 * 1024;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Found {
    Nothing,
    /// A wrapper whose list of rows is empty.
    NoRows,
    /// A wrapper.
    Rows,
    /// The value itself is a row.
    Row,
}

/// Where an object stands. The less a row is expected there, the more its keys must show, since
/// bare keys such as `id` and `name` are all over a wrapper's description of its query.
#[derive(Clone, Copy, PartialEq)]
pub enum Standing {
    /// At the top, or in a list that holds rows.
    AmongRows,
    /// In a list that Looker would keep rows in.
    InData,
    InList,
    /// It is the value of a key.
    Alone,
}

impl Standing {
    /// The standing of the value of `key`, or of its items if `first_byte` opens a list.
    pub fn under(key: &str, first_byte: u8) -> Self {
        match (first_byte, key) {
            (b'[', "data" | "rows") => Self::InData,
            (b'[', _) => Self::InList,
            _ => Self::Alone,
        }
    }
}

pub struct Surveyor<'t, 'r> {
    renames: &'r Renames,
    claims: HashMap<Cow<'t, str>, Option<Claim>>,
    horizon: usize,
    /// Whether the last survey found rows in a list, or an attachment.
    pub has_seen_list_of_rows: bool,
    /// Whether the last survey found a row that has a time or attributes.
    has_seen_complete_row: bool,
}

impl<'t, 'r> Surveyor<'t, 'r> {
    pub fn new(renames: &'r Renames) -> Self {
        Self {
            renames,
            claims: HashMap::default(),
            horizon: 0,
            has_seen_list_of_rows: false,
            has_seen_complete_row: false,
        }
    }

    /// Leaves the scanner after the value, unless that is a wrapper.
    pub fn survey(
        &mut self,
        scanner: &mut Scanner<'t>,
        standing: Standing,
    ) -> Result<Found, Fault> {
        (self.horizon, self.has_seen_list_of_rows) = (scanner.at + HORIZON, false);
        self.has_seen_complete_row = false;
        match self.value(scanner, standing, 1) {
            // Walking it will say exactly where it is malformed.
            Err(Fault::Malformed(_)) if self.has_seen_list_of_rows => Ok(Found::Rows),
            found => found,
        }
    }

    #[expect(clippy::ptr_arg, reason = "a borrowed key is remembered without a copy")]
    pub fn claim(&mut self, key: &Cow<'t, str>) -> Option<Claim> {
        *self.claims.entry(key.clone()).or_insert_with(|| self.renames.claim(key))
    }

    fn value(
        &mut self,
        scanner: &mut Scanner<'t>,
        standing: Standing,
        depth: usize,
    ) -> Result<Found, Fault> {
        check_depth(depth)?;
        match scanner.peek()? {
            b'{' => self.object(scanner, standing, depth),
            b'[' => self.list(scanner, standing, depth),
            _ => scanner.skip().map(|_| Found::Nothing),
        }
    }

    fn list(
        &mut self,
        scanner: &mut Scanner<'t>,
        standing: Standing,
        depth: usize,
    ) -> Result<Found, Fault> {
        let mut has_more = scanner.enter(b']')?;
        let mut found =
            if !has_more && standing == Standing::InData { Found::NoRows } else { Found::Nothing };
        while has_more {
            found = found.max(self.value(scanner, standing, depth + 1)?.min(Found::Rows));
            self.has_seen_list_of_rows |= found == Found::Rows;
            if found == Found::Rows && scanner.at > self.horizon {
                break;
            }
            has_more = scanner.has_more(b']')?;
        }
        Ok(found)
    }

    fn object(
        &mut self,
        scanner: &mut Scanner<'t>,
        standing: Standing,
        depth: usize,
    ) -> Result<Found, Fault> {
        let (mut keys, mut within) = (Keys::default(), Found::Nothing);
        // What the objects such as `event` are by themselves.
        let mut in_views = Found::Nothing;
        let mut log_entry = LogEntry::default();
        let had_seen_list_of_rows = self.has_seen_list_of_rows;
        let mut has_more = scanner.enter(b'}')?;
        while has_more {
            let key = scanner.key()?;
            let (first_byte, start) = (scanner.peek()?, scanner.at);
            let found = if keys.is_surely_a_row() || is_keyed_by_field(&key) {
                scanner.skip().map(|_| Found::Nothing)?
            } else {
                self.value(scanner, Standing::under(&key, first_byte), depth + 1)?
            };
            let value = &scanner.text[start..scanner.at];
            let view = (found != Found::Rows).then(|| View::new(&key, value, self.renames));
            match view.flatten().filter(|view| view.claims().next().is_some()) {
                Some(view) => {
                    in_views = in_views.max(found.min(Found::Rows));
                    keys.add_view(&view);
                }
                None => within = within.max(found.min(Found::Rows)),
            }
            // The walker surveys each wrapper that it enters, so an inner entry gets its turn.
            if depth == 1 {
                log_entry.add(&key, value);
            }
            if within == Found::Rows && !keys.is_surely_a_row() && scanner.at > self.horizon {
                log_entry.check(self.has_seen_complete_row)?;
                return Ok(Found::Rows);
            }
            if is_attachment(&key, value) {
                (within, self.has_seen_list_of_rows) = (Found::Rows, true);
            }
            keys.add(&key, self.claim(&key), value);
            has_more = scanner.has_more(b'}')?;
        }
        let is_row = match within {
            _ if keys.has_nested_id && keys.has_zone => false,
            Found::Rows => keys.is_surely_a_row(),
            Found::NoRows => keys.has_number_id && keys.has_name && keys.is_row(standing),
            _ => keys.is_row(standing),
        };
        if is_row {
            self.has_seen_list_of_rows = had_seen_list_of_rows;
            self.has_seen_complete_row |=
                keys.has_time || keys.has_attribute_name || keys.has_attributes;
        }
        let found = if is_row { Found::Row } else { within.max(in_views) };
        if found >= Found::Rows {
            log_entry.check(self.has_seen_complete_row)?;
        }
        Ok(found)
    }
}

/// What an object's own members show.
#[derive(Default)]
struct Keys {
    has_id: bool,
    has_number_id: bool,
    has_qualified_id: bool,
    has_name: bool,
    has_known_name: bool,
    has_attribute_name: bool,
    has_time: bool,
    has_qualified_cell: bool,
    has_qualified_key: bool,
    /// Its attributes are all under one key, as a stored event's are.
    has_attributes: bool,
    has_nested_id: bool,
    has_zone: bool,
}

impl Keys {
    fn add(&mut self, key: &str, claim: Option<Claim>, value: &str) {
        self.has_attributes |=
            is_stored(key, value) || (value.starts_with('[') && may_list_attributes(key));
        self.has_zone |= states_zone(key);
        let Some(claim) = claim else { return };
        self.has_qualified_key |= claim.is_qualified();
        // A schema has the same keys as its rows, but no cells under them.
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
                self.has_number_id |= number::unsigned(&text_of(cell)).is_some();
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

    fn is_whole_event(&self) -> bool {
        self.has_id && self.has_name && self.has_attributes
    }

    /// Whether it is a row even if it holds others. Those are then its cells.
    fn is_surely_a_row(&self) -> bool {
        let is_named = self.has_name || self.has_attribute_name;
        let is_bare_event = self.has_known_name && (self.has_time || self.has_attribute_name);
        // A wrapper may have an `event` of its own, with an `id` and a `name`.
        let has_full_keys = self.has_qualified_id && !self.has_nested_id && is_named;
        self.is_whole_event() || (self.has_number_id && (has_full_keys || is_bare_event))
    }

    fn is_row(&self, standing: Standing) -> bool {
        let is_named = self.has_name || self.has_attribute_name;
        match standing {
            Standing::AmongRows => {
                self.has_qualified_key
                    || self.has_number_id
                    || (self.has_id && (is_named || self.has_attributes))
            }
            Standing::InData => self.has_qualified_cell || (self.has_id && is_named),
            Standing::InList => {
                self.has_qualified_cell
                    || (self.has_number_id && (self.has_known_name || self.is_whole_event()))
            }
            Standing::Alone => {
                (self.has_qualified_id && is_named)
                    || (self.has_number_id && self.is_surely_a_row())
            }
        }
    }
}
