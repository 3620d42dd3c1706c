//! Settles what a file's times leave open: the order of day and month, and the zone.

use std::borrow::Cow;

use jiff::Timestamp;
use jiff::tz::TimeZone;

use crate::catalogue::{CREATED, Type};
use crate::generated::COMMON;
use crate::invisible::json_string;
use crate::text::time::{self, Written};
use crate::text::{is_missing, list, trim};
use crate::{Entry, Event};

/// Which comes first in a date such as `03/04/2026`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum DateOrder {
    /// 3 April.
    DayFirst,
    /// March 4.
    MonthFirst,
}

impl DateOrder {
    const ALL: [Self; 2] = [Self::DayFirst, Self::MonthFirst];

    fn as_str(self) -> &'static str {
        match self {
            Self::DayFirst => "dmy",
            Self::MonthFirst => "mdy",
        }
    }
}

crate::text::spelled_as_word!(DateOrder, "`dmy` or `mdy`");

/// All that it takes to turn one document's times into moments.
#[derive(Clone)]
pub struct Clock {
    pub order: Option<DateOrder>,
    /// The zone of the instance, in which attributes are written.
    pub zone: TimeZone,
    /// The zone that the file says its query ran in. It applies to the time column alone.
    pub query_zone: Option<TimeZone>,
}

impl Clock {
    pub const UTC: Self = Self { order: None, zone: TimeZone::UTC, query_zone: None };

    /// The moment in a cell of the time column, or else the text to keep.
    pub fn created<'t>(&self, text: &'t str) -> Result<Timestamp, Cow<'t, str>> {
        self.resolve(text, self.query_zone.as_ref().unwrap_or(&self.zone))
    }

    /// An attribute's text, with any time in it respelled so that it needs no clock.
    pub fn attribute<'t>(&self, text: &'t str, ty: Type) -> Cow<'t, str> {
        match ty {
            Type::Timestamp => {
                self.resolve(text, &self.zone).map_or_else(|kept| kept, |at| at.to_string().into())
            }
            Type::List(Type::Timestamp) => list::items(text).map_or(text.into(), |items| {
                let respell = |item: &Cow<str>| json_string(&self.attribute(item, Type::Timestamp));
                format!("[{}]", items.iter().map(respell).collect::<Vec<_>>().join(", ")).into()
            }),
            _ => text.into(),
        }
    }

    fn resolve<'t>(&self, text: &'t str, zone: &TimeZone) -> Result<Timestamp, Cow<'t, str>> {
        let written = Written::parse(text).ok_or(text)?;
        let by_order = || match self.order? {
            DateOrder::DayFirst => written.day_first,
            DateOrder::MonthFirst => written.month_first,
        };
        let local = written
            .certain()
            .or_else(|| Some(by_order()?.to_datetime(written.time)))
            .ok_or(text)?;
        let moment = match written.offset {
            Some(offset) => offset.to_timestamp(local),
            None => zone.to_ambiguous_timestamp(local).unambiguous(),
        };
        // A time that a clock change repeated or skipped is kept with its zone, so that it is never
        // read as UTC.
        let with_zone = || format!("{text}[{}]", zone.iana_name().unwrap_or("local")).into();
        moment
            .ok()
            .and_then(time::in_range)
            .ok_or_else(|| if written.offset.is_some() { text.into() } else { with_zone() })
    }
}

/// Whether a date starts with its year, so that the order of day and month is not in question.
#[inline]
pub fn starts_with_year(text: &str) -> bool {
    text.as_bytes().get(..4).is_some_and(|year| year.iter().all(u8::is_ascii_digit))
}

/// The text of a time that could not be read, if the event has one, and the rest of its `extra`.
///
/// That text goes back into the time column, where it keeps the event apart from another with the
/// same ID.
pub fn split_unread_time(event: &Event) -> (Option<&str>, &[Entry]) {
    match event.extra.split_first() {
        Some((first, rest))
            if event.created.is_none() && is_unread_time(&first.name, &first.value) =>
        {
            (Some(&first.value), rest)
        }
        _ => (None, &event.extra),
    }
}

/// Whether an entry of `extra` is what the time column held, and could not be read.
pub fn is_unread_time(name: &str, text: &str) -> bool {
    COMMON[CREATED].looker_field() == Some(name)
        && trim(text) == text
        && !is_missing(text)
        && Written::parse(text).is_none()
}
