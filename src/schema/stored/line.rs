//! Writes an event as a line of stored JSON.
//!
//! The output is the same as that of `Event`'s `Serialize`, which a test checks. This separate
//! writer exists for speed: serde_json would scan every key for escapes, which took a fifth of the
//! time of a conversion.

use std::io;
use std::sync::LazyLock;

use jiff::fmt::temporal::DateTimePrinter;

use super::{ATTRIBUTES, CONTEXT, EXTRA};
use crate::catalogue::{Attribute, ID, NAME};
use crate::generated::COMMON;
use crate::schema::shared::invisible::escaped;
use crate::{Event, EventKind, Value};

/// The precomputed text `,"name":` for each attribute.
static COMMON_KEYS: LazyLock<Vec<Vec<u8>>> = LazyLock::new(|| keys(&COMMON));
static OWN_KEYS: LazyLock<Vec<Vec<Vec<u8>>>> =
    LazyLock::new(|| EventKind::ALL.iter().map(|kind| keys(kind.attributes())).collect());

fn keys(attributes: &[Attribute]) -> Vec<Vec<u8>> {
    attributes
        .iter()
        .map(|attribute| format!(",{}", written_key(attribute.name)).into_bytes())
        .collect()
}

/// An attribute's name as it is written, with its quotes and its colon.
pub fn written_key(name: &str) -> String {
    format!("{}:", escaped(serde_json::Value::from(name).to_string()))
}

pub fn push_line(out: &mut Vec<u8>, event: &Event) -> io::Result<()> {
    let start = out.len();
    for (position, key) in COMMON_KEYS.iter().enumerate() {
        out.extend_from_slice(key);
        match (position, event.common(position)) {
            (ID, _) => serde_json::to_writer(&mut *out, &event.id.get())?,
            (NAME, _) => push_text(out, &event.name())?,
            (_, Some(value)) => push_value(out, &value)?,
            (_, None) => out.extend_from_slice(b"null"),
        }
    }
    // Replace the comma before the first key.
    out[start] = b'{';
    push_key(out, ATTRIBUTES);
    push_attributes(out, event)?;
    for (key, entries) in [(EXTRA, &event.extra), (CONTEXT, &event.context)] {
        if !entries.is_empty() {
            push_key(out, key);
            push_escaped(out, entries)?;
        }
    }
    out.extend_from_slice(b"}\n");
    Ok(())
}

/// Appends the event's own attributes as a JSON object.
pub fn push_attributes(out: &mut Vec<u8>, event: &Event) -> io::Result<()> {
    let (start, fields) = (out.len(), event.payload.fields());
    let keys = event.kind().map_or(&[][..], |kind| &OWN_KEYS[kind as usize]);
    for (position, key) in keys.iter().enumerate() {
        if let Some(value) = fields.value(position) {
            out.extend_from_slice(key);
            push_value(out, &value)?;
        }
    }
    match out.get_mut(start) {
        Some(first_comma) => *first_comma = b'{',
        None => out.push(b'{'),
    }
    out.push(b'}');
    Ok(())
}

#[inline(always)]
fn push_key(out: &mut Vec<u8>, key: &str) {
    [",\"", key, "\":"].iter().for_each(|part| out.extend_from_slice(part.as_bytes()));
}

#[inline]
fn push_value(out: &mut Vec<u8>, value: &Value<'_>) -> io::Result<()> {
    match value {
        Value::Text(text) => push_text(out, text)?,
        Value::Bool(true) => out.extend_from_slice(b"true"),
        Value::Bool(false) => out.extend_from_slice(b"false"),
        Value::Unsigned(number) => serde_json::to_writer(out, number)?,
        Value::Timestamp(time) => {
            out.push(b'"');
            DateTimePrinter::new().print_timestamp(time, &mut *out).map_err(io::Error::other)?;
            out.push(b'"');
        }
        Value::List(_) => push_escaped(out, value)?,
        _ => serde_json::to_writer(out, value)?,
    }
    Ok(())
}

#[inline]
fn push_text(out: &mut Vec<u8>, text: &str) -> io::Result<()> {
    // Unlike `all`, `fold` has no early exit, so the compiler can vectorize it.
    let is_plain = text.bytes().fold(true, |is_plain, byte| {
        is_plain & matches!(byte, b' '..=b'~') & (byte != b'"') & (byte != b'\\')
    });
    if !is_plain {
        return push_escaped(out, &text);
    }
    out.push(b'"');
    out.extend_from_slice(text.as_bytes());
    out.push(b'"');
    Ok(())
}

/// Appends `value` as JSON, and also escapes the invisible characters from DEL upwards, which
/// serde_json does not.
pub fn push_escaped(out: &mut Vec<u8>, value: &impl serde::Serialize) -> io::Result<()> {
    let start = out.len();
    serde_json::to_writer(&mut *out, value)?;
    // In UTF-8, each of those characters starts with one of these bytes.
    if out[start..].iter().any(|byte| matches!(byte, 0x7f | 0xc2 | 0xe2)) {
        let json = escaped(String::from_utf8_lossy(&out.split_off(start)).into_owned());
        out.extend_from_slice(json.as_bytes());
    }
    Ok(())
}
