//! Any value of a stored event, as the text that an export would hold.

use std::borrow::Cow;

use crate::export::base::limits;
use crate::export::scan::json::{Fault, Scanner};
use crate::invisible::json_string;
use crate::text::number;

pub fn scan<'t>(scanner: &mut Scanner<'t>) -> Result<Cow<'t, str>, Fault> {
    match scanner.peek()? {
        b'{' | b'[' => {
            let mut text = String::with_capacity(64);
            respell(scanner, &mut text, 1).map(|()| text.into())
        }
        b'-' | b'0'..=b'9' => plain_number(scanner.skip()?),
        _ => scanner.value(),
    }
}

/// `1e3` and `1000.0` as `1000`. A number with more digits than `f64` holds stays as it is.
fn plain_number(spelled: &str) -> Result<Cow<'_, str>, Fault> {
    let digits = spelled.strip_prefix('-').unwrap_or(spelled).as_bytes();
    let is_well_begun =
        matches!(digits, [b'1'..=b'9', ..] | [b'0'] | [b'0', b'.' | b'e' | b'E', ..]);
    let is_as_written = match &digits[digits.iter().take_while(|it| it.is_ascii_digit()).count()..]
    {
        [] => true,
        // A short fraction is spelled already as it would be written.
        [b'.', fraction @ .., b'1'..=b'9'] => {
            fraction.iter().all(u8::is_ascii_digit)
                && digits.len() < 15
                && !digits.starts_with(b"0.0000")
        }
        _ => false,
    };
    if is_well_begun && is_as_written {
        return Ok(spelled.into());
    }
    if !is_well_begun || spelled.ends_with('.') || spelled.parse::<f64>().is_err() {
        return Err(Fault::Malformed("valid JSON"));
    }
    let mut text = String::new();
    let is_exact =
        number::float(spelled).is_some_and(|exact| number::write(exact, &mut text).is_ok());
    Ok(if is_exact { text.into() } else { spelled.into() })
}

/// Appends a value as JSON with a space after each comma and colon, so that its layout makes no
/// difference.
fn respell(scanner: &mut Scanner<'_>, out: &mut String, depth: usize) -> Result<(), Fault> {
    let (opening, closing) = match scanner.peek()? {
        b'{' => ('{', b'}'),
        b'[' => ('[', b']'),
        first_byte => {
            let text =
                scanner.simple_value().map_or_else(|| scan(scanner), |text| Ok(text.into()))?;
            match first_byte {
                b'"' => push_json_string(out, &text),
                b'n' => out.push_str("null"),
                _ => out.push_str(&text),
            }
            return Ok(());
        }
    };
    if depth > limits::NESTING {
        return Err(limits::exceeded("the nesting of JSON", limits::NESTING).into());
    }
    out.push(opening);
    let mut has_more = scanner.enter(closing)?;
    while has_more {
        if opening == '{' {
            push_json_string(out, &scanner.key()?);
            out.push_str(": ");
        }
        respell(scanner, out, depth + 1)?;
        has_more = scanner.has_more(closing)?;
        out.push_str(if has_more { ", " } else { "" });
    }
    out.push(closing.into());
    Ok(())
}

fn push_json_string(out: &mut String, text: &str) {
    if text.bytes().all(|byte| matches!(byte, b' '..=b'~') && !matches!(byte, b'"' | b'\\')) {
        out.extend(["\"", text, "\""]);
    } else {
        out.push_str(&json_string(text));
    }
}
