//! Time zones as people and Looker spell them.

use jiff::fmt::temporal::DateTimeParser;
use jiff::tz::{Offset, TimeZone};

use super::error::{Error, ErrorKind, Refusal};
use crate::text::time;

/// Reads a zone for [`Reader::timezone`](crate::export::Reader::timezone): a name such as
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
/// If it is no zone, or is the likes of `CET+1`, whose sign people and POSIX read in opposite ways.
pub fn parse_time_zone(text: &str) -> Result<TimeZone, Error> {
    parse(text).ok_or_else(|| {
        let fix = "give a name such as America/New_York, or an offset such as -05:00 or UTC+2";
        Refusal::new(
            ErrorKind::InvalidOption,
            format!("`{text}` names no time zone for certain"),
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
    // POSIX counts hours to the west. Whoever writes its rules or brackets knows that, and `PST8`
    // is not in doubt.
    let is_posix =
        zone.iana_name().is_none() && text.starts_with(char::is_alphabetic) && !text.contains(',');
    let is_about_utc = ["UTC", "GMT"].iter().any(|name| text.to_uppercase().starts_with(name));
    (!is_posix || !(is_about_utc || text.contains(['+', '-']))).then_some(zone)
}
