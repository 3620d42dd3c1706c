//! Steps through wrappers, stopping at each row.

use std::borrow::Cow;

use super::lookahead::{Context, Found, Lookahead};
use super::message::{JsonMessage, hides_events};
use super::metadata;
use super::nesting::{Bracket, Nesting};
use crate::EventKind;
use crate::catalogue::NAME;
use crate::export::columns::{FieldClaim, Renames};
use crate::export::open::Attachment;
use crate::io::json::{Fault, Scanner, text_of};
use crate::io::{ErrorKind, Refusal};

/// What comes next in the text.
pub enum Step<'t> {
    /// The scanner is at an object that is probably a row. The caller tries to read it as one, and
    /// calls [`Walker::examine`] if its keys leave any doubt.
    Object,
    /// The scanner is at a row, which the caller must consume.
    Row,
    /// The opening bracket of a wrapper.
    Entered,
    /// The closing bracket of a wrapper.
    Left(Bracket),
    Message(JsonMessage<'t>),
    /// An item in an array of rows that is not an object.
    NonObject(&'t str),
    Attachment(Attachment),
    /// A status that says the query failed. Another member may give the reason, which makes a
    /// better error.
    FailedStatus(Refusal),
    /// Metadata: a member of a wrapper that contains no rows.
    Metadata {
        zone: Option<Cow<'t, str>>,
        /// The member's key, if its value might belong to an event and so needs a notice.
        skipped_key: Option<Cow<'t, str>>,
        /// Whether the skipped value is evidently an event's, or contains events.
        is_event_data: bool,
    },
}

/// A cursor over the structure of a document. `nesting` changes only when a step succeeds, so a step
/// that runs out of text can be retried.
pub struct Walker<'t, 'r> {
    pub nesting: Nesting,
    lookahead: Lookahead<'t, 'r>,
}

impl<'t, 'r> Walker<'t, 'r> {
    pub fn new(nesting: Nesting, renames: &'r Renames) -> Self {
        Self { nesting, lookahead: Lookahead::new(renames) }
    }

    #[inline]
    pub fn step(&mut self, scanner: &mut Scanner<'t>) -> Result<Step<'t>, Fault> {
        match (self.nesting.innermost(), scanner.peek()?) {
            (Some(bracket @ Bracket::Object), b'}') | (Some(bracket @ Bracket::Array), b']') => {
                scanner.at += 1;
                self.nesting.leave();
                Ok(Step::Left(bracket))
            }
            (Some(Bracket::Object), _) => self.member(scanner),
            (_, b'{') => Ok(Step::Object),
            (None, b'[') => self.enter(scanner, false),
            (None, _) => Err(Fault::Malformed("an object on each line")),
            (Some(Bracket::Array), _) => self.item(scanner),
        }
    }

    /// Classifies the object at the scanner, after [`Step::Object`].
    pub fn examine(&mut self, scanner: &mut Scanner<'t>) -> Result<Step<'t>, Fault> {
        match self.classify(scanner, Context::AmongRows)? {
            Classified::Step(step) => Ok(step),
            Classified::NoRows(json) => Ok(Step::Message(JsonMessage::new(json)?)),
        }
    }

    fn item(&mut self, scanner: &mut Scanner<'t>) -> Result<Step<'t>, Fault> {
        match self.classify(scanner, Context::InDataArray)? {
            Classified::Step(step) => Ok(step),
            Classified::NoRows(json) => {
                Ok(metadata::check_not_failed("", json).map(|()| Step::NonObject(json))?)
            }
        }
    }

    fn member(&mut self, scanner: &mut Scanner<'t>) -> Result<Step<'t>, Fault> {
        let key = scanner.key()?;
        let context = Context::under(&key, scanner.peek()?);
        if metadata::is_keyed_by_field(&key) {
            let value = scanner.skip()?;
            return Ok(self.metadata_step(key, value, None));
        }
        let value = match self.classify(scanner, context)? {
            Classified::Step(step) => return Ok(step),
            Classified::NoRows(value) => value,
        };
        if metadata::is_attachment(&key, value) {
            return Ok(Step::Attachment(metadata::attachment(value)?));
        }
        if let Some(refusal) = metadata::failed_status(&key, value) {
            return Ok(Step::FailedStatus(refusal));
        }
        // The lookahead stopped early and classified this object as a wrapper, but its later keys
        // show that it is a row.
        let names_event = self
            .lookahead
            .claim(&key)
            .is_some_and(|claim| claim.field == NAME && claim.is_qualified());
        if names_event && EventKind::from_name(&text_of(value)).is_some() {
            let cause = "an object has an event name, but also contains other rows";
            return Err(Refusal::new(
                ErrorKind::Syntax,
                cause,
                "remove the column that contains the nested rows",
            )
            .into());
        }
        let zone = metadata::check_and_find_zone(&key, value)?;
        Ok(self.metadata_step(key, value, zone))
    }

    fn metadata_step(
        &mut self,
        key: Cow<'t, str>,
        value: &str,
        zone: Option<Cow<'t, str>>,
    ) -> Step<'t> {
        let (claim, is_in_envelope) = (self.lookahead.claim(&key), self.nesting.is_in_envelope());
        let is_skipped = !metadata::is_ignorable(&key, claim.is_some(), value, is_in_envelope);
        let is_own_field = is_in_envelope && claim.is_some_and(FieldClaim::is_qualified);
        let is_event_data = is_skipped && (is_own_field || hides_events(value));
        Step::Metadata { zone, skipped_key: is_skipped.then_some(key), is_event_data }
    }

    fn classify(
        &mut self,
        scanner: &mut Scanner<'t>,
        context: Context,
    ) -> Result<Classified<'t>, Fault> {
        let start = *scanner;
        let found = self.lookahead.classify(scanner, context)?;
        if found == Found::Nothing {
            return Ok(Classified::NoRows(&scanner.text[start.at..scanner.at]));
        }
        *scanner = start;
        if found == Found::Row {
            return Ok(Classified::Step(Step::Row));
        }
        let is_envelope = found == Found::Wrapper && !self.lookahead.saw_row_array;
        Ok(Classified::Step(self.enter(scanner, is_envelope)?))
    }

    fn enter(&mut self, scanner: &mut Scanner<'t>, is_envelope: bool) -> Result<Step<'t>, Fault> {
        let bracket = if scanner.peek()? == b'[' { Bracket::Array } else { Bracket::Object };
        self.nesting.enter(bracket, is_envelope)?;
        scanner.at += 1;
        Ok(Step::Entered)
    }
}

enum Classified<'t> {
    /// The scanner is at a row, or has entered a wrapper.
    Step(Step<'t>),
    /// The scanner has consumed this raw value, which contains no rows.
    NoRows(&'t str),
}
