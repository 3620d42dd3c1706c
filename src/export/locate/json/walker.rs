//! Steps through wrappers, and stops at each row.

use std::borrow::Cow;

use super::harmless::is_harmless;
use super::message::Message;
use super::place::{Bracket, Place};
use super::surroundings;
use super::survey::{Found, Standing, Surveyor};
use crate::EventKind;
use crate::catalogue::NAME;
use crate::export::base::{ErrorKind, Refusal};
use crate::export::columns::Renames;
use crate::export::open::Attachment;
use crate::export::scan::json::{Fault, Scanner, text_of};

/// What comes next in the text.
pub enum Step<'t> {
    /// An object where rows are expected. The scanner is at it. If it is no plain row, ask
    /// [`Walker::examine`].
    Object,
    /// A row. The scanner is at it.
    Row,
    Entered,
    Left(Bracket),
    Message(Message<'t>),
    /// An item among rows that is no object.
    Stray(&'t str),
    Attachment(Attachment),
    /// A wrapper's word that its query failed. The reason, if there is one, is in another member.
    FailedStatus(Refusal),
    /// A wrapper's member that holds no rows.
    Beside {
        zone: Option<Cow<'t, str>>,
        /// Its key, if its value could belong to an event.
        unread_key: Option<Cow<'t, str>>,
    },
}

/// Its place changes only when a step succeeds, so a step that runs out of text can be tried again.
pub struct Walker<'t, 'r> {
    pub place: Place,
    surveyor: Surveyor<'t, 'r>,
}

impl<'t, 'r> Walker<'t, 'r> {
    pub fn new(place: Place, renames: &'r Renames) -> Self {
        Self { place, surveyor: Surveyor::new(renames) }
    }

    #[inline]
    pub fn step(&mut self, scanner: &mut Scanner<'t>) -> Result<Step<'t>, Fault> {
        match (self.place.innermost(), scanner.peek()?) {
            (Some(bracket @ Bracket::Object), b'}') | (Some(bracket @ Bracket::List), b']') => {
                scanner.at += 1;
                self.place.leave();
                Ok(Step::Left(bracket))
            }
            (Some(Bracket::Object), _) => self.member(scanner),
            (_, b'{') => Ok(Step::Object),
            (None, b'[') => self.enter(scanner, false),
            (None, _) => Err(Fault::Malformed("an object on each line")),
            (Some(Bracket::List), _) => self.item(scanner),
        }
    }

    /// Tells what the object at the scanner is.
    pub fn examine(&mut self, scanner: &mut Scanner<'t>) -> Result<Step<'t>, Fault> {
        match self.survey(scanner, Standing::AmongRows)? {
            Surveyed::Step(step) => Ok(step),
            Surveyed::Rowless(json) => Ok(Step::Message(Message::new(json)?)),
        }
    }

    fn item(&mut self, scanner: &mut Scanner<'t>) -> Result<Step<'t>, Fault> {
        match self.survey(scanner, Standing::InData)? {
            Surveyed::Step(step) => Ok(step),
            Surveyed::Rowless(json) => {
                Ok(surroundings::check_not_failed("", json).map(|()| Step::Stray(json))?)
            }
        }
    }

    fn member(&mut self, scanner: &mut Scanner<'t>) -> Result<Step<'t>, Fault> {
        let key = scanner.key()?;
        let standing = Standing::under(&key, scanner.peek()?);
        if surroundings::is_keyed_by_field(&key) {
            let value = scanner.skip()?;
            return Ok(self.beside(key, value, None));
        }
        let value = match self.survey(scanner, standing)? {
            Surveyed::Step(step) => return Ok(step),
            Surveyed::Rowless(value) => value,
        };
        if surroundings::is_attachment(&key, value) {
            return Ok(Step::Attachment(surroundings::attachment(value)?));
        }
        if let Some(refusal) = surroundings::failed_status(&key, value) {
            return Ok(Step::FailedStatus(refusal));
        }
        // The survey gave up on this object before its own keys came.
        let names_event = self
            .surveyor
            .claim(&key)
            .is_some_and(|claim| claim.field == NAME && claim.is_qualified());
        if names_event && EventKind::from_name(&text_of(value)).is_some() {
            let cause = "an object has an event's name, and holds other rows too";
            return Err(Refusal::new(
                ErrorKind::Syntax,
                cause,
                "remove the column that holds those rows",
            )
            .into());
        }
        let zone = surroundings::read(&key, value)?;
        Ok(self.beside(key, value, zone))
    }

    fn beside(&mut self, key: Cow<'t, str>, value: &str, zone: Option<Cow<'t, str>>) -> Step<'t> {
        let names_field = self.surveyor.claim(&key).is_some();
        let is_harmless = is_harmless(&key, names_field, value, self.place.is_in_envelope());
        Step::Beside { zone, unread_key: (!is_harmless).then_some(key) }
    }

    fn survey(
        &mut self,
        scanner: &mut Scanner<'t>,
        standing: Standing,
    ) -> Result<Surveyed<'t>, Fault> {
        let start = *scanner;
        let found = self.surveyor.survey(scanner, standing)?;
        if found == Found::Nothing {
            return Ok(Surveyed::Rowless(&scanner.text[start.at..scanner.at]));
        }
        *scanner = start;
        if found == Found::Row {
            return Ok(Surveyed::Step(Step::Row));
        }
        let is_envelope = found == Found::Rows && !self.surveyor.has_seen_list_of_rows;
        Ok(Surveyed::Step(self.enter(scanner, is_envelope)?))
    }

    fn enter(&mut self, scanner: &mut Scanner<'t>, is_envelope: bool) -> Result<Step<'t>, Fault> {
        let bracket = if scanner.peek()? == b'[' { Bracket::List } else { Bracket::Object };
        self.place.enter(bracket, is_envelope)?;
        scanner.at += 1;
        Ok(Step::Entered)
    }
}

enum Surveyed<'t> {
    /// At a row, or into a wrapper.
    Step(Step<'t>),
    /// Past this value, which holds no rows.
    Rowless(&'t str),
}
