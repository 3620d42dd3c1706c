//! Days and times as people type them.

use std::str::FromStr;
use std::time::Duration;

use jiff::civil::{Date, DateTime};
use jiff::tz::TimeZone;
use jiff::{Span, Timestamp};

use crate::ParseError;
use crate::export::parse_time_zone;

const EXPECTED: &str = "a day such as 2026-03-14 or yesterday, a month such as 2026-03, a time such as 2026-03-14T09:00Z, \
    or a span such as 7d or 12h";

/// The start or the end of a period.
///
/// | Text | Meaning |
/// |---|---|
/// | `2026-03-14`, `today`, `yesterday` | That whole day |
/// | `2026-03` | That whole month |
/// | `2026-03-14T09:00`, `now` | That moment |
/// | `30min`, `12h`, `7d`, `2w` | That long before now |
///
/// A day or time may end in a zone: `Z`, `+01:00` or `[Europe/Zurich]`.
///
/// ```
/// use looker_events::jiff::{Timestamp, tz::TimeZone};
/// use looker_events::query::When;
///
/// let now: Timestamp = "2026-03-14T09:00Z".parse()?;
/// let yesterday: When = "yesterday".parse()?;
/// assert_eq!(yesterday.start(now, &TimeZone::UTC), "2026-03-13T00:00Z".parse()?);
/// assert_eq!(yesterday.end(now, &TimeZone::UTC), "2026-03-14T00:00Z".parse()?);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct When {
    form: Form,
    /// The zone that followed the text, in brackets or after a space.
    zone: Option<TimeZone>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Form {
    Day(Date),
    /// The month of this day, which is its first.
    Month(Date),
    DaysAgo(i8),
    Local(DateTime),
    Exact(Timestamp),
    Now,
    Ago(Duration),
}

impl When {
    /// Returns the start of the day or month, or else the moment itself. `zone` applies unless the text
    /// named one.
    pub fn start(&self, now: Timestamp, zone: &TimeZone) -> Timestamp {
        self.resolve(now, zone, 0)
    }

    /// Returns the start of the next day or month, or else the moment itself. `zone` applies unless the text
    /// named one.
    pub fn end(&self, now: Timestamp, zone: &TimeZone) -> Timestamp {
        self.resolve(now, zone, 1)
    }

    /// Returns the length of the span, if this was written as one, such as `12h`.
    pub fn ago(&self) -> Option<Duration> {
        if let Form::Ago(span) = self.form { Some(span) } else { None }
    }

    /// `later` is the number of days or months to add, if this is a day or a month.
    fn resolve(&self, now: Timestamp, zone: &TimeZone, later: i8) -> Timestamp {
        let zone = self.zone.as_ref().unwrap_or(zone);
        let local = match self.form {
            Form::Exact(moment) => return moment,
            Form::Now => return now,
            Form::Ago(span) => return now.checked_sub(span).unwrap_or(Timestamp::MIN),
            Form::Local(local) => local,
            Form::Day(day) => day.saturating_add(Span::new().days(later)).into(),
            Form::Month(first) => first.saturating_add(Span::new().months(later)).into(),
            Form::DaysAgo(days) => {
                let today = zone.to_datetime(now).date();
                today.saturating_add(Span::new().days(later - days)).into()
            }
        };
        let nearest = if local.year() < 0 { Timestamp::MIN } else { Timestamp::MAX };
        zone.to_timestamp(local).unwrap_or(nearest)
    }
}

impl From<Timestamp> for When {
    fn from(moment: Timestamp) -> Self {
        Self { form: Form::Exact(moment), zone: None }
    }
}

impl From<Date> for When {
    fn from(day: Date) -> Self {
        Self { form: Form::Day(day), zone: None }
    }
}

impl FromStr for When {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        parse(text.trim()).ok_or_else(|| ParseError::new(EXPECTED, text, None))
    }
}

fn parse(text: &str) -> Option<When> {
    if let Some(form) = parse_form(text) {
        return Some(When { form, zone: None });
    }
    let bracketed = text.strip_suffix(']').and_then(|open| open.split_once('['));
    let (form, zone) = bracketed.or_else(|| text.rsplit_once(' '))?;
    Some(When { form: parse_form(form.trim_end())?, zone: Some(parse_time_zone(zone).ok()?) })
}

fn parse_form(text: &str) -> Option<Form> {
    match text.to_lowercase().as_str() {
        "today" => Some(Form::DaysAgo(0)),
        "yesterday" => Some(Form::DaysAgo(1)),
        "now" => Some(Form::Now),
        // jiff would accept a zone in brackets, and then ignore it.
        _ if text.contains('[') => None,
        _ if text.contains(['T', 't', ' ']) => {
            text.parse().map(Form::Exact).or_else(|_| text.parse().map(Form::Local)).ok()
        }
        lower_case => {
            let month = || format!("{text}-01").parse().map(Form::Month).ok();
            let day = || text.parse().map(Form::Day).ok();
            parse_span(lower_case).map(Form::Ago).or_else(day).or_else(month)
        }
    }
}

/// Minutes are `min`, because `m` could also mean months.
fn parse_span(text: &str) -> Option<Duration> {
    let (count, unit) = text.split_at(text.find(|character: char| !character.is_ascii_digit())?);
    let minutes_each = match unit {
        "min" => 1,
        "h" => 60,
        "d" => 24 * 60,
        "w" => 7 * 24 * 60,
        _ => return None,
    };
    Some(Duration::from_secs(u64::from(count.parse::<u32>().ok()?) * minutes_each * 60))
}
