//! Parses timestamps as Looker, Ruby and spreadsheets write them.
//!
//! Text such as `03/04/2026 09:00` does not identify one instant: it has no time zone, and the day
//! may come before or after the month. [`ParsedTime`] therefore records every possible reading, and
//! the caller resolves them. The export reader uses the rest of the file and its options for that.
//! [`timestamp`] has no such context, so it assumes UTC and rejects ambiguous dates.

use jiff::Timestamp;
use jiff::civil::{Date, DateTime, Time};
use jiff::tz::Offset;

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
const WEEKDAYS: [&str; 7] =
    ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];

/// Parses a timestamp whose date is unambiguous. A time without an offset is in UTC.
pub(crate) fn timestamp(text: &str) -> Option<Timestamp> {
    let parsed = ParsedTime::parse(text)?;
    in_range(parsed.offset.unwrap_or(Offset::UTC).to_timestamp(parsed.certain()?).ok()?)
}

/// Parses a UTC offset on its own, such as `+02:00`, `UTC+2` or `Z`.
#[cfg(feature = "export")]
pub(crate) fn offset(text: &str) -> Option<Offset> {
    let text = text.replace(' ', "");
    let mut scanner = TimeScanner(&text);
    scanner.offset()?.filter(|_| scanner.0.is_empty())
}

/// Returns `None` for an instant before the year 0, which RFC 3339 cannot represent.
pub(crate) fn in_range(moment: Timestamp) -> Option<Timestamp> {
    const YEAR_0: i64 = -62_167_219_200;
    (moment.as_second() >= YEAR_0).then_some(moment)
}

/// A parsed date and time whose time zone, and order of day and month, may still be unknown.
pub(crate) struct ParsedTime {
    /// The date if the day comes before the month, or `None` if that date is invalid. Equal to
    /// `month_first` when the format is unambiguous.
    pub day_first: Option<Date>,
    /// The date if the month comes before the day, or `None` if that date is invalid.
    pub month_first: Option<Date>,
    pub time: Time,
    pub offset: Option<Offset>,
}

impl ParsedTime {
    pub fn parse(text: &str) -> Option<Self> {
        let text = super::cell::trim(text);
        if let Some(parsed) = Self::common_format(text.as_bytes()) {
            return Some(parsed);
        }
        if let Some(moment) = unix_timestamp(text) {
            let utc = Offset::UTC.to_datetime(moment);
            let date = Some(utc.date());
            return Some(Self {
                day_first: date,
                month_first: date,
                time: utc.time(),
                offset: Some(Offset::UTC),
            });
        }
        let mut scanner = TimeScanner(text);
        let (day_first, month_first) = scanner.date()?;
        let time = scanner.time()?;
        let offset = scanner.offset()?;
        (scanner.0.is_empty() && day_first.or(month_first).is_some()).then_some(Self {
            day_first,
            month_first,
            time,
            offset,
        })
    }

    /// The fast path for the two common formats: `2026-03-14 09:00:07` and `2026-03-14T09:00:07Z`.
    #[inline]
    fn common_format(text: &[u8]) -> Option<Self> {
        let (fixed, zone) = text.split_first_chunk::<19>()?;
        let offset = match zone {
            b"" => None,
            b"Z" => Some(Offset::UTC),
            _ => return None,
        };
        let two_digits = |at: usize| match fixed[at..at + 2] {
            [tens @ b'0'..=b'9', ones @ b'0'..=b'9'] => {
                Some(((tens - b'0') * 10 + ones - b'0') as i8)
            }
            _ => None,
        };
        if !matches!([4, 7, 10, 13, 16].map(|at| fixed[at]), [b'-', b'-', b' ' | b'T', b':', b':'])
        {
            return None;
        }
        let year = i16::from(two_digits(0)?) * 100 + i16::from(two_digits(2)?);
        let date = Some(Date::new(year, two_digits(5)?, two_digits(8)?).ok()?);
        let time = Time::new(two_digits(11)?, two_digits(14)?, two_digits(17)?, 0).ok()?;
        Some(Self { day_first: date, month_first: date, time, offset })
    }

    /// The date and time, or `None` if swapping the day and the month gives a different valid date.
    pub fn certain(&self) -> Option<DateTime> {
        match (self.day_first, self.month_first) {
            (Some(one), Some(other)) if one != other => None,
            (one, other) => Some(one.or(other)?.to_datetime(self.time)),
        }
    }
}

/// Parses a Unix timestamp. The number of digits gives the unit, from seconds to nanoseconds.
///
/// Other lengths are rejected, because they could be a spreadsheet's serial date or `202603140900`.
fn unix_timestamp(text: &str) -> Option<Timestamp> {
    let mut scanner = TimeScanner(text);
    let count = scanner.digits();
    let unit_nanoseconds: i128 = match count.len() {
        _ if count == "0" => 1_000_000_000,
        9 | 10 => 1_000_000_000,
        13 => 1_000_000,
        16 | 19 if count.starts_with('1') => 10_i128.pow(19 - count.len() as u32),
        _ => return None,
    };
    let billionths = i128::from(scanner.fraction().filter(|_| scanner.0.is_empty())?);
    // `0` is the epoch, but `0.5` is more likely a spreadsheet's serial number for noon.
    let is_unambiguous = count != "0" || billionths == 0;
    let nanoseconds = count.parse::<i128>().ok()? * unit_nanoseconds
        + billionths * unit_nanoseconds / 1_000_000_000;
    Timestamp::from_nanosecond(nanoseconds).ok().filter(|_| is_unambiguous)
}

/// A cursor over the text that has not been parsed yet.
struct TimeScanner<'a>(&'a str);

impl<'a> TimeScanner<'a> {
    /// Parses a date, and returns its day-first and month-first readings.
    fn date(&mut self) -> Option<(Option<Date>, Option<Date>)> {
        let date = |year, month, day| {
            Date::new(year, i8::try_from(month).ok()?, i8::try_from(day).ok()?).ok()
        };
        let unambiguous = |year, month, day| Some((date(year, month, day), date(year, month, day)));
        if self.name(&WEEKDAYS).is_some() {
            self.skip_punctuation();
        }
        if let Some(month) = self.name(&MONTHS) {
            self.skip_punctuation();
            let day = self.number(1, 2)?;
            self.skip_punctuation();
            return unambiguous(self.year()?, month, day);
        }
        if let Some(year) = self.number(4, 4) {
            let separator = self.one_of(b"-/.")?;
            let month = self.number(1, 2)?;
            self.one_of(&[separator])?;
            return unambiguous(year, month, self.number(1, 2)?);
        }
        let first = self.number(1, 2)?;
        let separator = self.one_of(b"-/. ")?;
        self.skip_spaces();
        if let Some(month) = self.name(&MONTHS) {
            self.skip_punctuation();
            return unambiguous(self.year()?, month, first);
        }
        let second = self.number(1, 2)?;
        self.one_of(&[separator])?;
        self.skip_spaces();
        // With dashes, a two-digit year is ambiguous: `26-03-14` may have the year first.
        let year = if separator == b'-' { self.number(4, 4)? } else { self.year()? };
        Some((date(year, second, first), date(year, first, second)))
    }

    /// Parses a four-digit year, or a two-digit year from 2000 to 2068.
    fn year(&mut self) -> Option<i16> {
        self.number(4, 4).or_else(|| Some(2000 + self.number(2, 2).filter(|year| *year < 69)?))
    }

    fn time(&mut self) -> Option<Time> {
        self.one_of(b"Tt ,")?;
        self.skip_spaces();
        self.word("at ");
        let hour = self.number(1, 2)?;
        self.one_of(b":")?;
        let minute = self.number(2, 2)?;
        let (second, nanosecond) = match self.one_of(b":") {
            Some(_) => (self.number(2, 2)?, self.fraction()?),
            None => (0, 0),
        };
        self.skip_spaces();
        let hour = match [("am", 0), ("pm", 12), ("a.m.", 0), ("p.m.", 12)]
            .into_iter()
            .find(|(word, _)| self.word(word))
        {
            Some((_, added)) => (1..=12).contains(&hour).then_some(hour % 12 + added)?,
            None => hour,
        };
        Time::new(
            hour.try_into().ok()?,
            minute.try_into().ok()?,
            second.try_into().ok()?,
            nanosecond,
        )
        .ok()
    }

    /// Parses an optional decimal fraction, and returns it in billionths.
    fn fraction(&mut self) -> Option<i32> {
        if self.one_of(b".,").is_none() {
            return Some(0);
        }
        let digits = self.digits();
        let missing_digits = 9_u32.checked_sub(digits.len().try_into().ok()?)?;
        Some(digits.parse::<i32>().ok()? * 10_i32.pow(missing_digits))
    }

    /// Parses an optional UTC offset. Returns `None` if it is malformed, and `Some(None)` if there
    /// is none.
    fn offset(&mut self) -> Option<Option<Offset>> {
        self.skip_spaces();
        let is_utc = ["z", "utc", "gmt"].into_iter().any(|word| self.word(word));
        let Some(sign) = self.one_of(b"+-") else {
            return Some(is_utc.then_some(Offset::UTC));
        };
        let (hours, minutes) = match self.number(4, 4) {
            Some(both) => (both / 100, both % 100),
            None => (self.number(1, 2)?, self.one_of(b":").map_or(Some(0), |_| self.number(2, 2))?),
        };
        let seconds =
            (minutes < 60).then_some(i32::from(hours) * 3600 + i32::from(minutes) * 60)?;
        if seconds == 0 {
            self.word(" utc");
        }
        Offset::from_seconds(if sign == b'-' { -seconds } else { seconds }).ok().map(Some)
    }

    fn digits(&mut self) -> &'a str {
        let digits;
        (digits, self.0) = self.0.split_at(self.0.bytes().take_while(u8::is_ascii_digit).count());
        digits
    }

    /// Consumes a run of digits if its length is between `min_digits` and `max_digits`.
    fn number(&mut self, min_digits: usize, max_digits: usize) -> Option<i16> {
        let count = self.0.bytes().take(max_digits + 1).take_while(u8::is_ascii_digit).count();
        (min_digits..=max_digits).contains(&count).then(|| {
            let (digits, rest) = self.0.split_at(count);
            self.0 = rest;
            digits.bytes().fold(0, |number, digit| number * 10 + i16::from(digit - b'0'))
        })
    }

    /// Consumes one of `names`, which may be abbreviated to three or more letters. Returns its
    /// 1-based position.
    fn name(&mut self, names: &[&str]) -> Option<i16> {
        let (word, rest) =
            self.0.split_at(self.0.bytes().take_while(u8::is_ascii_alphabetic).count());
        if word.len() < 3 {
            return None;
        }
        let abbreviates = |name: &str| {
            name.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word))
        };
        let (position, _) = (1..).zip(names).find(|(_, name)| abbreviates(name))?;
        self.0 = rest;
        Some(position)
    }

    /// Consumes `word` if it comes next, ignoring case.
    fn word(&mut self, word: &str) -> bool {
        let found = self
            .0
            .split_at_checked(word.len())
            .filter(|(start, _)| start.eq_ignore_ascii_case(word));
        found.map(|(_, rest)| self.0 = rest).is_some()
    }

    fn one_of(&mut self, ascii: &[u8]) -> Option<u8> {
        let first =
            self.0.bytes().next().filter(|first| ascii.iter().any(|allowed| allowed == first))?;
        self.0 = &self.0[1..];
        Some(first)
    }

    fn skip_spaces(&mut self) {
        self.0 = self.0.trim_start();
    }

    fn skip_punctuation(&mut self) {
        self.0 = self.0.trim_start_matches([' ', ',', '.', '-', '/']);
    }
}
