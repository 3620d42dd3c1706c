//! Formats an event as CSV rows of the Event Attribute Explore.

use std::borrow::Cow;
use std::fmt::Write;

use crate::catalogue::{CREATED, ID, NAME, Type};
use crate::export::columns::{ROW_NUMBER, headers, is_no_attribute};
use crate::export::spreadsheet::{self, quoted};
use crate::generated::{COMMON, COMMON_LEN};
use crate::io::clock::split_invalid_time;
use crate::{Event, Value};

/// The header line, with Looker's labels: `event.is_api_call` becomes `Event Is API Call (Yes /
/// No)`.
pub fn header() -> String {
    let word = |word: &str| match word.split_at_checked(1) {
        Some((first, rest)) if !matches!(word, "id" | "api") => first.to_uppercase() + rest,
        _ => word.to_uppercase(),
    };
    let label = |field: usize| {
        let is_flag = COMMON.get(field).is_some_and(|common| common.ty == Type::Bool);
        let words = headers(field)[0]
            .split(['.', '_'])
            .map(word)
            .chain(is_flag.then(|| "(Yes / No)".to_owned()));
        words.collect::<Vec<_>>().join(" ")
    };
    (0..ROW_NUMBER).map(label).collect::<Vec<_>>().join(",") + "\n"
}

/// Appends one row per attribute, and always at least one row. Each row also holds one entry of
/// `context`, so more rows are added if those outnumber the attributes.
pub fn push_rows(out: &mut Vec<u8>, event: &Event) {
    let (invalid_time, extra) = split_invalid_time(event);
    let (start, mut scratch) = (out.len(), String::with_capacity(64));
    let name = event.name();
    for position in 0..COMMON_LEN {
        let value = match (position, event.common(position)) {
            (ID, _) => Value::Unsigned(event.id.get()),
            (NAME, _) => Value::Text(&name),
            (CREATED, None) => Value::Text(invalid_time.unwrap_or_default()),
            (_, Some(Value::Bool(flag))) => Value::Text(if flag { "Yes" } else { "No" }),
            (_, value) => value.unwrap_or(Value::Text("")),
        };
        push_cell(out, text_of(&value, &mut scratch), b',');
    }
    let common = start..out.len();

    let typed = event.attributes().map(|(attribute, value)| (attribute.name, value));
    let mut attributes = typed.chain(extra.iter().map(|it| (&*it.name, Value::Text(&it.value))));
    let mut context = event.context.iter().map(|entry| (&*entry.name, &*entry.value));
    loop {
        let attribute = attributes.next();
        let (name, value) = attribute
            .as_ref()
            .map_or(("", ""), |(name, value)| (name, text_of(value, &mut scratch)));
        // An attribute `NA` with the value `NA` would read back as absent if its row also had a
        // context entry. See `Layout::has_stored_value`.
        let looks_absent = attribute.is_some() && is_no_attribute(name, value);
        let context_entry = if looks_absent { None } else { context.next() };
        if out.len() > common.end {
            if attribute.is_none() && context_entry.is_none() {
                return;
            }
            out.extend_from_within(common.clone());
        }
        let (context_name, context_value) = context_entry.unwrap_or_default();
        push_cell(out, name, b',');
        push_cell(out, value, b',');
        push_cell(out, context_name, b',');
        push_cell(out, context_value, b'\n');
    }
}

/// Formats `value` into `scratch`, unless it is text already.
fn text_of<'t>(value: &'t Value<'_>, scratch: &'t mut String) -> &'t str {
    if let Value::Text(text) = value {
        return text;
    }
    scratch.clear();
    // Writing to a string cannot fail.
    let _ = write!(scratch, "{value}");
    scratch
}

#[inline]
fn push_cell(out: &mut Vec<u8>, cell: &str, end: u8) {
    if !cell.is_empty() {
        out.extend_from_slice(csv_cell(cell).as_bytes());
    }
    out.push(end);
}

/// Escapes `text` as a CSV cell that a spreadsheet will not run as a formula. Use this when writing
/// your own reports.
///
/// ```
/// # use looker_events::export::csv_cell;
/// assert_eq!(csv_cell("=1+1"), "'=1+1");
/// assert_eq!(csv_cell("a, b"), "\"a, b\"");
/// ```
pub fn csv_cell(text: &str) -> Cow<'_, str> {
    if spreadsheet::needs_guard(text) {
        quoted(&format!("'{text}")).into_owned().into()
    } else {
        quoted(text)
    }
}
