//! Formats values for a log line.

use std::fmt::Write;

use super::names::Names;
use super::quoting::push_text;
use crate::Value;
use crate::catalogue::Type;
use crate::schema::shared::says;

/// Writes a value within a sentence: `user 12`, `users 7, 12` or `1.5 s`.
pub fn push_phrase(out: &mut String, items: &[Value<'_>], ty: Type, names: &Names) {
    let named = ty.item().named();
    match named.and_then(|named| named.noun) {
        Some(noun) => says::push_noun(out, noun, items.len()),
        None if items.is_empty() => out.push_str("(none)"),
        None => {}
    }
    for (position, item) in items.iter().enumerate() {
        out.push_str(if position == 0 { "" } else { ", " });
        push_item(out, item);
        match (ty.item(), item, named.filter(|_| !names.is_empty())) {
            (Type::Seconds, Value::Number(_), _) => out.push_str(" s"),
            (Type::Milliseconds, Value::Number(_), _) => out.push_str(" ms"),
            (.., Some(named)) => out.push_str(&names.label(named, &item.to_string())),
            _ => {}
        }
    }
}

/// Writes the placeholder for a missing value: `a user`, `some users` or `(unknown)`.
pub fn push_unknown(out: &mut String, ty: Type) {
    match (ty.item().named().and_then(|named| named.noun), ty) {
        (None, _) => out.push_str("(unknown)"),
        // No article is needed in a phrase such as `the embed user`.
        (Some(noun), _) if out.split_whitespace().nth_back(1) == Some("the") => out.push_str(noun),
        (Some(noun), Type::List(_)) => {
            out.push_str("some ");
            says::push_noun(out, noun, 2);
            out.pop();
        }
        (Some(noun), _) => out.extend([if starts_with_a_vowel(noun) { "an " } else { "a " }, noun]),
    }
}

/// Goes by sound: `an upload` and `an SSH server`, but `a user`.
fn starts_with_a_vowel(noun: &str) -> bool {
    match noun.as_bytes() {
        [first, second, ..] if second.is_ascii_uppercase() => b"AEFHILMNORSX".contains(first),
        [b'u' | b'U', second, ..] => b"np".contains(second),
        [first, ..] => b"aeio".contains(&first.to_ascii_lowercase()),
        [] => false,
    }
}

/// Writes `name=value`, after a space unless `out` is empty.
pub fn push_pair(out: &mut String, name: &str, value: &Value<'_>) {
    if !out.is_empty() {
        out.push(' ');
    }
    push_text(out, name);
    out.push('=');
    let (open, close) = if value.as_list().is_some() { ("[", "]") } else { ("", "") };
    out.push_str(open);
    for (position, item) in value.items().iter().enumerate() {
        out.push_str(if position == 0 { "" } else { "," });
        push_item(out, item);
    }
    out.push_str(close);
}

fn push_item(out: &mut String, item: &Value<'_>) {
    match item {
        Value::Text(text) => push_text(out, text),
        other => _ = write!(out, "{other}"),
    }
}
