//! Resolves a document's times to instants, using its date order and time zone.

use std::borrow::Cow;

use jiff::Timestamp;
use jiff::tz::TimeZone;

use crate::catalogue::{CREATED, Type};
use crate::generated::COMMON;
use crate::schema::shared::invisible::json_string;
use crate::schema::text::time::{self, ParsedTime};
use crate::schema::text::{is_missing, list, trim};
use crate::{Entry, Event};

/// Whether the day or the month comes first in a date such as `03/04/2026`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum DateOrder {
    /// The day comes first: `03/04/2026` is 3 April.
    DayFirst,
    /// The month comes first: `03/04/2026` is March 4.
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

crate::schema::text::impl_name_traits!(DateOrder, "`dmy` or `mdy`");

/// The settings needed to resolve one document's times.
#[derive(Clone)]
pub struct Clock {
    pub order: Option<DateOrder>,
    /// The time zone of the Looker instance, which applies to attributes.
    pub zone: TimeZone,
    /// The query's time zone, if the document states one. It applies only to the time column.
    pub query_zone: Option<TimeZone>,
}

impl Default for Clock {
    fn default() -> Self {
        Self::UTC
    }
}

impl Clock {
    pub const UTC: Self = Self { order: None, zone: TimeZone::UTC, query_zone: None };

    /// Resolves a cell of the time column. On failure, returns the text to keep in `extra`.
    pub fn created<'t>(&self, text: &'t str) -> Result<Timestamp, Cow<'t, str>> {
        self.resolve(text, self.query_zone.as_ref().unwrap_or(&self.zone))
    }

    /// Rewrites any timestamps in an attribute's text as UTC, so that parsing it needs no `Clock`.
    pub fn attribute<'t>(&self, text: &'t str, ty: Type) -> Cow<'t, str> {
        match ty {
            Type::Timestamp => {
                self.resolve(text, &self.zone).map_or_else(|kept| kept, |at| at.to_string().into())
            }
            Type::List(Type::Timestamp) => list::items(text).map_or(text.into(), |items| {
                let to_utc = |item: &Cow<str>| json_string(&self.attribute(item, Type::Timestamp));
                format!("[{}]", items.iter().map(to_utc).collect::<Vec<_>>().join(", ")).into()
            }),
            _ => text.into(),
        }
    }

    fn resolve<'t>(&self, text: &'t str, zone: &TimeZone) -> Result<Timestamp, Cow<'t, str>> {
        let parsed = ParsedTime::parse(text).ok_or(text)?;
        let by_order = || match self.order? {
            DateOrder::DayFirst => parsed.day_first,
            DateOrder::MonthFirst => parsed.month_first,
        };
        let local =
            parsed.certain().or_else(|| Some(by_order()?.to_datetime(parsed.time))).ok_or(text)?;
        let moment = match parsed.offset {
            Some(offset) => offset.to_timestamp(local),
            None => zone.to_ambiguous_timestamp(local).unambiguous(),
        };
        // Append the zone to a local time that a clock change repeated or skipped, so that the text
        // is never read as UTC later.
        let with_zone = || format!("{text}[{}]", zone.iana_name().unwrap_or("local")).into();
        moment
            .ok()
            .and_then(time::in_range)
            .ok_or_else(|| if parsed.offset.is_some() { text.into() } else { with_zone() })
    }
}

/// Whether a date starts with its year, which makes the order of day and month unambiguous.
#[inline]
pub fn starts_with_year(text: &str) -> bool {
    text.as_bytes().get(..4).is_some_and(|year| year.iter().all(u8::is_ascii_digit))
}

/// Returns the text of the event's time if that was invalid, and the rest of its `extra`.
///
/// Writers put that text back in the time column, where it distinguishes the event from another one
/// with the same ID.
pub fn split_invalid_time(event: &Event) -> (Option<&str>, &[Entry]) {
    match event.extra.split_first() {
        Some((first, rest))
            if event.created.is_none() && is_invalid_time(&first.name, &first.value) =>
        {
            (Some(&first.value), rest)
        }
        _ => (None, &event.extra),
    }
}

/// Whether an entry of `extra` is an invalid value from the time column.
pub fn is_invalid_time(name: &str, text: &str) -> bool {
    COMMON[CREATED].looker_field() == Some(name)
        && trim(text) == text
        && !is_missing(text)
        && ParsedTime::parse(text).is_none()
}
