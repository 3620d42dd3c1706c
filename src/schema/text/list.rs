//! Parses lists as Looker writes them: `[1, 2]` or `["1", "2"]`.
//!
//! This does not use serde_json, so that the crate builds without it when default features are off.

use std::borrow::Cow;

use super::cell::{REDACTED, is_missing, is_null};

/// Bounds memory use, since a parsed item is much larger than its text. Looker's largest value (2
/// MB) cannot hold more items than this.
const MAX_ITEMS: usize = 1_000_000;

/// Splits a flat list into the text of its items. A single item without brackets is a list of one.
/// Returns `None` for anything else.
pub(crate) fn items(text: &str) -> Option<Vec<Cow<'_, str>>> {
    let text = text.trim();
    let Some(inside) = text.strip_prefix('[') else {
        let (only, after) = item(text)?;
        return (after.is_empty() && !is_missing(text)).then(|| vec![only]);
    };
    // The mask `[redacted]` looks like a list, but is not one.
    let mut rest = inside.strip_suffix(']').filter(|_| text != REDACTED)?.trim();
    let mut items = Vec::new();
    while !rest.is_empty() {
        let (item, after) = item(rest)?;
        if items.len() == MAX_ITEMS {
            return None;
        }
        items.push(item);
        rest = match after.trim_start() {
            "" => "",
            more => Some(more.strip_prefix(',')?.trim_start()).filter(|next| !next.is_empty())?,
        };
    }
    Some(items)
}

/// Parses the item at the start of `text`. Returns the item and the remaining text.
fn item(text: &str) -> Option<(Cow<'_, str>, &str)> {
    // Ruby writes a symbol as `:sudo` or `:"two words"`.
    let symbol = text.strip_prefix(':').filter(|name| {
        name.starts_with(|first: char| first.is_alphabetic() || "_\"".contains(first))
    });
    let text = symbol.unwrap_or(text);
    text.strip_prefix('"').map_or_else(|| unquoted(text), quoted)
}

/// Parses an item without quotes, which must be a single word or number.
fn unquoted(text: &str) -> Option<(Cow<'_, str>, &str)> {
    let (item, after) = text.split_at(text.find(',').unwrap_or(text.len()));
    let is_plain = !is_null(item)
        && !item.contains(['"', '\'', '[', ']', '{', '}'])
        && !item.trim_end().contains(char::is_whitespace);
    is_plain.then(|| (item.trim_end().into(), after))
}

/// Parses a JSON string. `text` starts just after the opening quote.
fn quoted(mut text: &str) -> Option<(Cow<'_, str>, &str)> {
    let mut item = Cow::Borrowed("");
    loop {
        let (plain, special) = text.split_at(text.find(['"', '\\'])?);
        item += plain;
        if let Some(after) = special.strip_prefix('"') {
            return Some((item, after));
        }
        let (character, after) = escape(special)?;
        item.to_mut().push(character);
        text = after;
    }
}

/// Decodes the JSON escape at the start of `text`, including a surrogate pair.
fn escape(text: &str) -> Option<(char, &str)> {
    let character = match text.as_bytes().get(1)? {
        b'u' => {
            let (first, after) = code_unit(text)?;
            if let Some(character) = char::from_u32(first.into()) {
                return Some((character, after));
            }
            let (second, after) = code_unit(after)?;
            return Some((char::decode_utf16([first, second]).next()?.ok()?, after));
        }
        b'n' => '\n',
        b'r' => '\r',
        b't' => '\t',
        b'b' => '\u{8}',
        b'f' => '\u{c}',
        same @ (b'"' | b'\\' | b'/') => char::from(*same),
        _ => return None,
    };
    Some((character, &text[2..]))
}

fn code_unit(text: &str) -> Option<(u16, &str)> {
    let (hex, after) = text.strip_prefix("\\u")?.split_at_checked(4)?;
    let unit = u16::from_str_radix(hex, 16).ok().filter(|_| !hex.starts_with('+'))?;
    Some((unit, after))
}
