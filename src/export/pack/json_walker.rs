//! Steps through JSON wrappers. Each row is packed, and everything else is recorded as a fact.
//! `locate::json` explains how values are classified.

use std::borrow::Cow;

use super::block_facts::{Mark, MessageRecord, unreadable_row};
use super::block_rows::BlockRows;
use super::json_row::RowReader;
use crate::EventKind;
use crate::catalogue::NAME;
use crate::export::columns::{FieldClaim, Renames};
use crate::export::locate::json::{
    Bracket, Context, Found, JsonMessage, Lookahead, Nesting, hides_events, metadata,
};
use crate::io::json::{Fault, Scanner, text_of};
use crate::io::{ErrorKind, Refusal};

/// A cursor over the structure of one block.
pub struct Walker<'t, 's> {
    pub nesting: Nesting,
    /// The line on which the current step starts.
    pub line: u32,
    pub output: &'s mut BlockRows,
    /// Whether the document ends with this block.
    is_last: bool,
    lookahead: Lookahead<'t, 's>,
    rows: RowReader<'t, 's>,
    renames: &'s Renames,
}

impl<'t, 's> Walker<'t, 's> {
    pub fn new(
        nesting: Nesting,
        is_last: bool,
        renames: &'s Renames,
        output: &'s mut BlockRows,
    ) -> Self {
        let (lookahead, rows) = (Lookahead::new(renames), RowReader::new(renames));
        Self { nesting, line: 0, output, is_last, lookahead, rows, renames }
    }

    /// Reads one bracket, member or row. Nothing changes on failure, so a step that runs out of
    /// text can be retried.
    #[inline]
    pub fn step(&mut self, scanner: &mut Scanner<'t>) -> Result<(), Fault> {
        self.output.facts.has_row_numbers |= self.nesting.innermost() == Some(Bracket::Array);
        match (self.nesting.innermost(), scanner.peek()?) {
            (Some(bracket @ Bracket::Object), b'}') | (Some(bracket @ Bracket::Array), b']') => {
                scanner.at += 1;
                self.nesting.leave();
                self.output.facts.marks.push(Mark::Left(bracket));
                Ok(())
            }
            (Some(Bracket::Object), _) => self.member(scanner),
            (_, b'{') => self.object(scanner),
            (None, b'[') => self.enter(scanner, false),
            (None, _) => Err(Fault::Malformed("an object on each line")),
            (Some(Bracket::Array), _) => self.other_item(scanner),
        }
    }

    /// Packs the object if it is obviously a row, as nearly all are. Otherwise classifies it first.
    #[inline]
    fn object(&mut self, scanner: &mut Scanner<'t>) -> Result<(), Fault> {
        let mut rewound = *scanner;
        let as_row = self.rows.read_if_obvious(scanner, self.line, self.output);
        if let Ok(true) = as_row {
            self.output.facts.row_depths |= 1 << self.nesting.depth();
            return Ok(());
        }
        // A wrapper may extend past the block or exceed the limits for a row, so errors from
        // reading the object as a row count only if it cannot be classified either.
        match (self.descend(&mut rewound, Context::AmongRows), as_row) {
            (Ok(message), _) => {
                *scanner = rewound;
                message.map_or(Ok(()), |json| self.message(json))
            }
            (Err(Fault::Unfinished), Err(Fault::Refused(_))) if !self.is_last => {
                Err(Fault::Unfinished)
            }
            (Err(fault @ Fault::Refused(_)), _) | (Err(fault), Ok(_)) | (_, Err(fault)) => {
                Err(fault)
            }
        }
    }

    /// Reads an item of an array of rows that is not an object.
    fn other_item(&mut self, scanner: &mut Scanner<'t>) -> Result<(), Fault> {
        if let Some(json) = self.descend(scanner, Context::InDataArray)? {
            metadata::check_not_failed("", json)?;
            self.output.reject(self.line, json, "an object");
        }
        Ok(())
    }

    fn member(&mut self, scanner: &mut Scanner<'t>) -> Result<(), Fault> {
        let key = scanner.key()?;
        let context = Context::under(&key, scanner.peek()?);
        if metadata::is_keyed_by_field(&key) {
            self.skip_metadata(key, scanner.skip()?);
            return Ok(());
        }
        let Some(value) = self.descend(scanner, context)? else { return Ok(()) };
        let facts = &mut self.output.facts;
        if metadata::is_attachment(&key, value) {
            facts.marks.push(Mark::Attachment(metadata::attachment(value)?));
            return Ok(());
        }
        // Another member may give the reason for the failure, which makes a better error.
        if let Some(refusal) = metadata::failed_status(&key, value) {
            facts.failed_status.get_or_insert((self.line, refusal));
            return Ok(());
        }
        // The lookahead stopped early and classified this object as a wrapper, but its later keys
        // show that it is a row.
        let claim = self.lookahead.claim(&key);
        let names_event = claim.is_some_and(|claim| claim.field == NAME && claim.is_qualified());
        if names_event && EventKind::from_name(&text_of(value)).is_some() {
            let cause = "an object has an event name, but also contains other rows";
            let fix = "remove the column that contains the nested rows";
            return Err(Refusal::new(ErrorKind::Syntax, cause, fix).into());
        }
        if let Some(zone) = metadata::check_and_find_zone(&key, value)? {
            facts.marks.push(Mark::Zone(zone.into_owned()));
        }
        self.skip_metadata(key, value);
        Ok(())
    }

    /// Packs the value at the scanner if it is a row, and enters it if it is a wrapper. Otherwise
    /// consumes it, and returns it as raw JSON.
    fn descend(
        &mut self,
        scanner: &mut Scanner<'t>,
        context: Context,
    ) -> Result<Option<&'t str>, Fault> {
        let start = *scanner;
        let found = self.lookahead.classify(scanner, context)?;
        if found == Found::Nothing {
            return Ok(Some(&scanner.text[start.at..scanner.at]));
        }
        *scanner = start;
        if found == Found::Row {
            self.rows.read(scanner, self.line, self.output)?;
            self.output.facts.row_depths |= 1 << self.nesting.depth();
        } else {
            self.enter(scanner, found == Found::Wrapper && !self.lookahead.saw_row_array)?;
        }
        Ok(None)
    }

    fn enter(&mut self, scanner: &mut Scanner<'t>, is_envelope: bool) -> Result<(), Fault> {
        let bracket = if scanner.peek()? == b'[' { Bracket::Array } else { Bracket::Object };
        self.nesting.enter(bracket, is_envelope)?;
        scanner.at += 1;
        self.output.facts.marks.push(Mark::Entered);
        Ok(())
    }

    fn skip_metadata(&mut self, key: Cow<'t, str>, value: &str) {
        let (claim, is_in_envelope) = (self.lookahead.claim(&key), self.nesting.is_in_envelope());
        if !metadata::is_ignorable(&key, claim.is_some(), value, is_in_envelope) {
            let is_own_field = is_in_envelope && claim.is_some_and(FieldClaim::is_qualified);
            let is_event_data = is_own_field || hides_events(value);
            self.output.facts.marks.push(Mark::Skipped { key: key.into_owned(), is_event_data });
        }
    }

    fn message(&mut self, json: &'t str) -> Result<(), Fault> {
        let message = JsonMessage::new(json)?;
        let (row, depth) = (self.output.skip_row(self.line), self.nesting.depth());
        let facts = &mut self.output.facts;
        if facts.no_rows_error.is_none() {
            facts.no_rows_error = message.refusal(self.renames).map(|refusal| (row, refusal));
        }
        let finding = || unreadable_row(json, [], "a numeric event ID".into());
        if hides_events(json) {
            facts.unreadable.push((row, finding()));
        } else if message.has_content() {
            facts.messages.push(MessageRecord { row, depth, finding: finding() });
        }
        Ok(())
    }
}
