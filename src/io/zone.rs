//! Parses time zones as users and Looker write them.

use jiff::fmt::temporal::DateTimeParser;
use jiff::tz::{Offset, TimeZone};

use super::error::{Error, ErrorKind, Refusal};
use crate::schema::text::time;

/// Parses a time zone for [`Reader::timezone`](crate::export::Reader::timezone): a name such as
/// `Europe/Zurich`, or an offset such as `+01:00` or `UTC+1`.
///
/// ```
/// use looker_events::export::parse_time_zone;
/// use looker_events::jiff::tz::{TimeZone, offset};
///
/// assert_eq!(parse_time_zone("UTC+2")?, TimeZone::fixed(offset(2)));
/// # Ok::<(), looker_events::export::Error>(())
/// ```
///
/// # Errors
///
/// Fails if `text` is not a time zone, or is ambiguous. For example, `CET+1` is west of UTC in
/// POSIX, but most people would mean east.
pub fn parse_time_zone(text: &str) -> Result<TimeZone, Error> {
    parse(text).ok_or_else(|| {
        let fix = "give a name such as America/New_York, or an offset such as -05:00 or UTC+2";
        Refusal::new(
            ErrorKind::InvalidOption,
            format!("`{text}` is an unknown or ambiguous time zone"),
            fix,
        )
        .at(None)
    })
}

pub fn parse(text: &str) -> Option<TimeZone> {
    let text = text.trim().replace('−', "-");
    if let Some(offset) = time::offset(&text) {
        return Some(if offset == Offset::UTC { TimeZone::UTC } else { TimeZone::fixed(offset) });
    }
    let zone =
        DateTimeParser::new().parse_time_zone(&text).ok().filter(|zone| !zone.is_unknown())?;
    // POSIX offsets count hours west of UTC, the opposite of common usage. Accept a POSIX zone only
    // if the author clearly knows that: it has transition rules or angle brackets, or has no sign,
    // like `PST8`.
    let is_posix =
        zone.iana_name().is_none() && text.starts_with(char::is_alphabetic) && !text.contains(',');
    let is_about_utc = ["UTC", "GMT"].iter().any(|name| text.to_uppercase().starts_with(name));
    (!is_posix || !(is_about_utc || text.contains(['+', '-']))).then_some(zone)
}
