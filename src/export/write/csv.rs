//! Formats an event as CSV rows of the Event Attribute Explore.

use std::borrow::Cow;

use crate::catalogue::CREATED;
use crate::catalogue::{ID, NAME, Type};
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

/// Formats one row per attribute, and always at least one row. Each row also holds one entry of
/// `context`, so more rows are added if those outnumber the attributes.
pub fn rows(event: &Event) -> String {
    let (invalid_time, extra) = split_invalid_time(event);
    let mut common = String::new();
    for position in 0..COMMON_LEN {
        let cell: Cow<'_, str> = match (position, event.common(position)) {
            (ID, _) => event.id.to_string().into(),
            (NAME, _) => event.name(),
            (CREATED, None) => invalid_time.unwrap_or_default().into(),
            (_, Some(Value::Bool(flag))) => if flag { "Yes" } else { "No" }.into(),
            (_, value) => value.map(|value| value.to_string()).unwrap_or_default().into(),
        };
        push_guarded(&mut common, &cell, ',');
    }

    let typed =
        event.attributes().map(|(attribute, value)| (attribute.name, value.to_string().into()));
    let mut attributes =
        typed.chain(extra.iter().map(|entry| (&*entry.name, Cow::from(&entry.value))));
    let mut context = event.context.iter().map(|entry| (&*entry.name, &*entry.value));
    let mut rows = String::new();
    loop {
        let attribute = attributes.next();
        // An attribute `NA` with the value `NA` would read back as absent if its row also had a
        // context entry. See `Layout::has_stored_value`.
        let looks_absent =
            attribute.as_ref().is_some_and(|(name, value)| is_no_attribute(name, value));
        let context_entry = if looks_absent { None } else { context.next() };
        if attribute.is_none() && context_entry.is_none() && !rows.is_empty() {
            return rows;
        }
        let ((name, value), (context_name, context_value)) =
            (attribute.unwrap_or_default(), context_entry.unwrap_or_default());
        rows += &common;
        for (cell, end) in [(name, ','), (&value, ','), (context_name, ','), (context_value, '\n')]
        {
            push_guarded(&mut rows, cell, end);
        }
    }
}

fn push_guarded(out: &mut String, cell: &str, end: char) {
    out.push_str(&csv_cell(cell));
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
