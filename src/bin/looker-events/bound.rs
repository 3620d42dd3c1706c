//! `--since` and `--until`.

use std::str::FromStr;

use looker_events::export::parse_time_zone;
use looker_events::jiff::civil::{Date, DateTime};
use looker_events::jiff::tz::TimeZone;
use looker_events::jiff::{SignedDuration, Span, Timestamp};

const EXPECTED: &str = "expected a day such as 2026-03-14 or yesterday, a time such as \
    2026-03-14T09:00Z, or a span such as 7d or 12h";

/// One end of a stretch of time, as the user wrote it.
#[derive(Clone)]
pub struct Bound {
    when: When,
    /// The zone that follows it, in brackets or after a space.
    zone: Option<TimeZone>,
}

#[derive(Clone, Copy)]
enum When {
    Day(Date),
    DaysAgo(i8),
    Local(DateTime),
    Exact(Timestamp),
    Ago(SignedDuration),
}

impl FromStr for Bound {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let text = text.trim();
        let bracketed = text.strip_suffix(']').and_then(|open| open.split_once('['));
        // jiff would take a day or a time with a zone in brackets, and drop the zone.
        if let Some(when) = When::parse(text).filter(|_| bracketed.is_none()) {
            return Ok(Self { when, zone: None });
        }
        let (when, zone) = bracketed.or_else(|| text.rsplit_once(' ')).ok_or(EXPECTED)?;
        let when = When::parse(when.trim_end()).filter(|_| !when.contains('[')).ok_or(EXPECTED)?;
        Ok(Self { when, zone: Some(parse_time_zone(zone).map_err(|_| EXPECTED)?) })
    }
}

impl When {
    fn parse(text: &str) -> Option<Self> {
        match text.to_lowercase().as_str() {
            "today" => Some(Self::DaysAgo(0)),
            "yesterday" => Some(Self::DaysAgo(1)),
            "now" => Some(Self::Ago(SignedDuration::ZERO)),
            _ if text.contains(['T', 't', ' ']) => {
                text.parse().map(Self::Exact).or_else(|_| text.parse().map(Self::Local)).ok()
            }
            lower_case => {
                span(lower_case).map(Self::Ago).or_else(|| text.parse().map(Self::Day).ok())
            }
        }
    }
}

/// `m` could be minutes or months, so minutes are `min`.
pub fn span(text: &str) -> Option<SignedDuration> {
    let (count, unit) = text.split_at(text.find(|character: char| !character.is_ascii_digit())?);
    let minutes_each = match unit {
        "min" => 1,
        "h" => 60,
        "d" => 24 * 60,
        "w" => 7 * 24 * 60,
        _ => return None,
    };
    Some(SignedDuration::from_mins(i64::from(count.parse::<u32>().ok()?) * minutes_each))
}

impl Bound {
    /// A day stands for its start, or for its end if `is_end`.
    pub fn moment(&self, zone: &TimeZone, now: Timestamp, is_end: bool) -> Timestamp {
        let zone = self.zone.as_ref().unwrap_or(zone);
        let edge =
            |day: Date| DateTime::from(if is_end { day.tomorrow().unwrap_or(day) } else { day });
        let local = match self.when {
            When::Exact(moment) => return moment,
            When::Ago(span) => return now.checked_sub(span).unwrap_or(Timestamp::MIN),
            When::Local(local) => local,
            When::Day(day) => edge(day),
            When::DaysAgo(days) => {
                edge(zone.to_datetime(now).date().saturating_sub(Span::new().days(days)))
            }
        };
        zone.to_timestamp(local).unwrap_or(if local.year() < 0 {
            Timestamp::MIN
        } else {
            Timestamp::MAX
        })
    }
}
