//! An event as a line of stored JSON.
//!
//! This writes what `Event`'s `Serialize` does, and a test holds the two together. Going through
//! serde_json would search every key for escapes a byte at a time, which is a fifth of all the work
//! of converting.

use std::io;
use std::sync::LazyLock;

use super::keys::{ATTRIBUTES, CONTEXT, EXTRA};
use crate::catalogue::{Attribute, ID, NAME};
use crate::generated::COMMON;
use crate::invisible::escaped;
use crate::{Event, EventKind, Value};

/// Each attribute's key as it is written, between a comma and a colon.
static COMMON_KEYS: LazyLock<Vec<Vec<u8>>> = LazyLock::new(|| keys(&COMMON));
static OWN_KEYS: LazyLock<Vec<Vec<Vec<u8>>>> =
    LazyLock::new(|| EventKind::ALL.iter().map(|kind| keys(kind.attributes())).collect());

fn keys(attributes: &[Attribute]) -> Vec<Vec<u8>> {
    attributes.iter().map(|it| format!(",{}", written_key(it.name)).into_bytes()).collect()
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

/// The event's own attributes as an object.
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
        Value::List(_) => push_escaped(out, value)?,
        _ => serde_json::to_writer(out, value)?,
    }
    Ok(())
}

#[inline]
fn push_text(out: &mut Vec<u8>, text: &str) -> io::Result<()> {
    // Without an early exit, the compiler checks many bytes at once.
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

/// Any value, with the invisible characters from DEL upwards escaped too. serde_json leaves those
/// as they are.
pub fn push_escaped(out: &mut Vec<u8>, value: &impl serde::Serialize) -> io::Result<()> {
    let start = out.len();
    serde_json::to_writer(&mut *out, value)?;
    // Each of them starts with one of these bytes.
    if out[start..].iter().any(|byte| matches!(byte, 0x7f | 0xc2 | 0xe2)) {
        let json = escaped(String::from_utf8_lossy(&out.split_off(start)).into_owned());
        out.extend_from_slice(json.as_bytes());
    }
    Ok(())
}
