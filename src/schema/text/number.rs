//! Parses numbers as Looker and spreadsheets format them.

use std::fmt;

use super::cell::trim;

/// Thousands separators. `.` is handled separately, because it is usually a decimal point.
const SEPARATORS: [char; 7] = [',', ' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];

/// Any decimal number with this many significant digits survives a round trip through `f64`.
const SAFE_DIGITS: usize = f64::DIGITS as usize;

/// Parses a non-negative integer, allowing thousands separators and a zero fraction: `1,234`,
/// `12.0`.
#[inline]
pub(crate) fn unsigned(text: &str) -> Option<u64> {
    digits(text).or_else(|| formatted(text))
}

fn formatted(text: &str) -> Option<u64> {
    let text = without_zero_fraction(trim(text));
    // `1.234` may be a fraction, but `1.234.567` cannot be.
    let dot = (text.matches('.').count() > 1).then_some('.');
    digits(text).or_else(|| {
        SEPARATORS.into_iter().chain(dot).find_map(|separator| grouped(text, separator))
    })
}

pub(crate) fn signed(text: &str) -> Option<i64> {
    match trim(text).strip_prefix('-') {
        Some(magnitude) => 0_i64.checked_sub_unsigned(unsigned(magnitude)?),
        None => unsigned(text)?.try_into().ok(),
    }
}

/// Whether `text` is a long number that a spreadsheet has rounded to scientific notation, such as
/// `1.23E+07`.
pub(crate) fn is_rounded(text: &str) -> bool {
    matches!(text.as_bytes(), [b'1'..=b'9', b'.' | b',' | b'E', ..])
        && text.split_once(['E', 'e']).is_some_and(|(mantissa, exponent)| {
            mantissa.bytes().all(|byte| matches!(byte, b'0'..=b'9' | b'.' | b','))
                && exponent.strip_prefix('+').and_then(digits).is_some()
        })
}

/// Parses a finite number. Returns `None` if converting it to `f64` would change any digit.
pub(crate) fn float(text: &str) -> Option<f64> {
    let text = trim(text);
    exact_float(text).or_else(|| exact_float(&with_decimal_point(text)?))
}

fn exact_float(text: &str) -> Option<f64> {
    let number: f64 = text.parse().ok().filter(|number: &f64| number.is_finite())?;
    if text.len() <= SAFE_DIGITS && number.is_normal() {
        return Some(number);
    }
    // The number is exact if printing it gives the same digits back, either in its shortest form
    // or at the precision of the input.
    let input_digits = significant_digits(text);
    let shortest = format!("{number:e}");
    let same_precision = format!("{number:.*e}", input_digits.len().clamp(1, 100) - 1);
    [shortest, same_precision]
        .iter()
        .any(|printed| significant_digits(printed) == input_digits)
        .then_some(number)
}

fn significant_digits(text: &str) -> String {
    let mantissa = text.chars().take_while(|character| !matches!(character, 'e' | 'E'));
    mantissa.filter(char::is_ascii_digit).collect::<String>().trim_matches('0').to_owned()
}

/// Rewrites `1,234.5`, `1.234,5` or `0,25` in the form that `f64` parses. Returns `None` for
/// `1,234`, where the comma could be either a thousands separator or a decimal mark.
fn with_decimal_point(text: &str) -> Option<String> {
    let (sign, text) = text.strip_prefix('-').map_or(("", text), |magnitude| ("-", magnitude));
    let (whole, fraction) = match text.rfind(['.', ',']) {
        Some(at) if !text[..at].contains(&text[at..=at]) => (&text[..at], &text[at + 1..]),
        _ => (text, "0"),
    };
    let could_be_thousands = grouped(text, ',').is_some() && fraction.len() == 3;
    let whole = digits(whole)
        .or_else(|| SEPARATORS.into_iter().chain(['.']).find_map(|mark| grouped(whole, mark)))?;
    let is_fraction = !fraction.is_empty() && fraction.bytes().all(|byte| byte.is_ascii_digit());
    (is_fraction && !could_be_thousands).then(|| format!("{sign}{whole}.{fraction}"))
}

/// Whether `number` is an integer small enough for any JSON parser to represent exactly.
pub(crate) fn is_whole(number: f64) -> bool {
    number.abs() < 1e15 && (number as i64 as f64).to_bits() == number.to_bits()
}

/// Writes the shortest text that parses back to the same number.
pub(crate) fn write(number: f64, out: &mut impl fmt::Write) -> fmt::Result {
    if is_whole(number) { write!(out, "{number}") } else { write!(out, "{number:?}") }
}

/// Parses text that consists only of ASCII digits.
#[inline]
pub(crate) fn digits(text: &str) -> Option<u64> {
    if text.starts_with('+') { None } else { text.parse().ok() }
}

/// Parses an integer with thousands separators, such as `1,234,567`. Returns `None` for text like
/// `192.168.100.200`, which is far more likely to be an IP address.
pub(crate) fn grouped(text: &str, separator: char) -> Option<u64> {
    let is_address =
        || text.split('.').count() == 4 && text.split('.').all(|part| part.parse::<u8>().is_ok());
    let (first, rest) = text.split_once(separator).filter(|_| !is_address())?;
    let first = digits(first).filter(|_| first.len() <= 3 && !first.starts_with('0'))?;
    rest.split(separator).try_fold(first, |number, group| {
        number.checked_mul(1000)?.checked_add(digits(group).filter(|_| group.len() == 3)?)
    })
}

/// Strips a suffix such as `.0` or `,00`. A suffix of three zeros is kept, because it may be a
/// group of thousands.
fn without_zero_fraction(text: &str) -> &str {
    let rest = text.trim_end_matches('0');
    match rest.strip_suffix(['.', ',']) {
        Some(whole) if !matches!(text.len() - rest.len(), 0 | 3) => whole,
        _ => text,
    }
}

/// Parses an ID that may be any text. Returns `None` for a number that a spreadsheet has rounded.
pub(crate) fn textual_id(text: &str) -> Option<&str> {
    Some(trim(text)).filter(|text| !is_rounded(text))
}
