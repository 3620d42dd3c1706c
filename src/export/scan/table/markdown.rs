//! One line of a Markdown table.

use std::borrow::Cow;

/// Whether `line` is the `| --- | :-: |` under a header.
pub fn is_rule(line: &str) -> bool {
    let is_drawn = |character: char| matches!(character, '|' | '-' | ':' | ' ' | '\t');
    line.contains('|') && line.contains('-') && line.chars().all(is_drawn)
}

/// The cells between the bars, without their padding. Only `\|` is an escape, since writers differ
/// on the rest.
pub fn cells(line: &str) -> impl Iterator<Item = Cow<'_, str>> {
    let line = line.trim();
    let mut rest = Some(line.strip_prefix('|').unwrap_or(line)).filter(|_| !is_rule(line));
    std::iter::from_fn(move || {
        let text = rest.take().filter(|text| !text.is_empty())?;
        let end = text.match_indices('|').map(|(at, _)| at).find(|at| !text[..*at].ends_with('\\'));
        rest = end.map(|end| &text[end + 1..]);
        let cell = text[..end.unwrap_or(text.len())].trim();
        Some(if cell.contains(r"\|") { cell.replace(r"\|", "|").into() } else { cell.into() })
    })
}
