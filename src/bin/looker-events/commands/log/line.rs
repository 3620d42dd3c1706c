//! One event as a line, in each format.

use std::borrow::Cow;
use std::fmt::Write;

use looker_events::export::csv_cell;
use looker_events::jiff::Timestamp;
use looker_events::jiff::fmt::temporal::DateTimePrinter;
use looker_events::jiff::tz::TimeZone;
use looker_events::{Event, Names, Sentence, printable};
use serde_json::json;

/// As wide as a time, so that the columns stay in place.
const NO_TIME: &str = "????-??-?? ??:??:??";
pub const CSV_HEADER: &str = "time,id,name,who,sentence,details\n";

/// The columns of one event. Those in words hold no control character, and no two spaces in a row.
pub struct Line {
    created: Option<Timestamp>,
    pub id: u64,
    name: Cow<'static, str>,
    pub who: String,
    pub is_sudo: bool,
    pub sentence: Sentence,
}

impl Line {
    pub fn new(event: &Event, names: &Names) -> Self {
        let listed = event.kind().filter(|kind| !kind.is_template());
        Self {
            created: event.created,
            id: event.id.get(),
            name: listed
                .map_or_else(|| event.name().into_owned().into(), |kind| kind.name().into()),
            who: event.who_with(names),
            is_sudo: event.is_sudo(),
            sentence: event.sentence_with(names),
        }
    }

    /// In the hour that a clock change repeats, the offset tells the two moments apart.
    pub fn push_time(&self, text: &mut String, zone: &TimeZone) {
        const PRINTER: DateTimePrinter = DateTimePrinter::new().separator(b' ').precision(Some(0));
        let Some(created) = self.created else { return text.push_str(NO_TIME) };
        let offset = zone.to_offset(created);
        let local = offset.to_datetime(created);
        let _ = match zone.to_ambiguous_timestamp(local).is_ambiguous() {
            true => PRINTER.print_timestamp_with_offset(&created, offset, text),
            false => PRINTER.print_datetime(&local, text),
        };
    }

    pub fn push_plain(&self, text: &mut String, zone: &TimeZone) {
        self.push_time(text, zone);
        let _ = write!(text, "  {}  ", self.id);
        text.extend([&self.who, "  ", self.sentence.words()]);
        if !self.sentence.details().is_empty() {
            text.extend(["  ", self.sentence.details()]);
        }
        text.push('\n');
    }

    pub fn push_csv(&self, text: &mut String, zone: &TimeZone) {
        let _ = write!(text, "{},{}", self.exact_time(zone).unwrap_or_default(), self.id);
        for cell in
            [&printable(&self.name), &self.who, self.sentence.words(), self.sentence.details()]
        {
            text.extend([",", &csv_cell(cell)]);
        }
        text.push('\n');
    }

    pub fn push_json(&self, text: &mut String, zone: &TimeZone) {
        let line = json!({
            "time": self.exact_time(zone),
            "id": self.id,
            "name": self.name,
            "who": self.who,
            "sentence": self.sentence.words(),
            "details": self.sentence.details(),
        });
        text.extend([&printable(line), "\n"]);
    }

    /// RFC 3339, with the zone's offset.
    fn exact_time(&self, zone: &TimeZone) -> Option<String> {
        self.created.map(|created| match zone.to_offset(created) {
            offset if offset.is_zero() => created.to_string(),
            offset => created.display_with_offset(offset).to_string(),
        })
    }
}
