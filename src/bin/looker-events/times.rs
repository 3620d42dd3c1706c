//! How reports print a time.

use looker_events::jiff::Timestamp;
use looker_events::jiff::fmt::temporal::DateTimePrinter;
use looker_events::jiff::tz::TimeZone;

/// Appends the local time, to the second. In the hour that a clock change repeats, the offset is
/// added to tell the two moments apart.
pub fn push_local(text: &mut String, time: Timestamp, zone: &TimeZone) {
    const PRINTER: DateTimePrinter = DateTimePrinter::new().separator(b' ').precision(Some(0));
    let offset = zone.to_offset(time);
    let local = offset.to_datetime(time);
    let _ = match zone.to_ambiguous_timestamp(local).is_ambiguous() {
        true => PRINTER.print_timestamp_with_offset(&time, offset, text),
        false => PRINTER.print_datetime(&local, text),
    };
}

/// Returns the text that [`push_local`] appends.
pub fn local(time: Timestamp, zone: &TimeZone) -> String {
    let mut text = String::new();
    push_local(&mut text, time, zone);
    text
}

/// Returns the time in RFC 3339, with the zone's offset.
pub fn exact(time: Timestamp, zone: &TimeZone) -> String {
    const PRINTER: DateTimePrinter = DateTimePrinter::new();
    match zone.to_offset(time) {
        offset if offset.is_zero() => PRINTER.timestamp_to_string(&time),
        offset => PRINTER.timestamp_with_offset_to_string(&time, offset),
    }
}
