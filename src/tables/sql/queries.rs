//! Builds the query for each view.
//!
//! The view of an event type must give the same row as the library, whichever release stored the
//! event. A value that an older release left in `extra` may have a column today, so the query
//! cannot simply read `attributes`. It works in four steps, shown here for an integer attribute
//! `n`:
//!
//! ```text
//! stored     attributes: {"n": 1}, extra: [{"name": "n", "value": "2"}]
//! _rows      _entries = [(n, '1'), (n, '2')]    all values as text, `attributes` first
//! _found     _first_n = (n, '1')                the first unmasked entry with the name or an alias
//! _fitting   _text_n = '1'                      its text, or null if it does not fit the column
//! SELECT     n = 1, event_extra = [(n, '2')]    the converted value, and the unused entries
//! ```
//!
//! An entry is dropped from `event_extra` only if a column holds exactly its value, so nothing is
//! lost.

use super::syntax::{STORED, Syntax};
use super::values::Converter;
use crate::catalogue::{self, Attribute, NAME};
use crate::stored::{ATTRIBUTES, CONTEXT, EXTRA};
use crate::tables::model::{Column, Source, Table};
use crate::{EventKind, REDACTED};

/// The query for `events`, which selects from the archive's raw lines.
pub fn events(syntax: &dyn Syntax) -> String {
    let text = |common: &Attribute| syntax.stored_text(&syntax.identifier(common.name()));
    let entries = |key: &str| format!("coalesce({}, {})", syntax.identifier(key), syntax.list(""));
    let overflow_entry = |common: &Attribute| {
        let (text, converter) = (text(common), Converter { syntax, ty: common.ty() });
        let is_exact = converter
            .is_truncated(&text)
            .map(|is_truncated| format!(" AND NOT {is_truncated}"))
            .unwrap_or_default();
        let value = format!("CASE WHEN NOT ({}{is_exact}) THEN {text} END", converter.fits(&text));
        format!(
            "\n    {}",
            syntax.entry(&syntax.string(common.looker_field().unwrap_or(common.name())), &value)
        )
    };
    let is_name = |common: &Attribute| std::ptr::eq(common, &catalogue::common()[NAME]);
    let value = |column: Column| match column.0 {
        Source::Common(common) if is_name(common) => text(common),
        Source::Common(common) | Source::Own(common) => {
            let (text, converter) = (text(common), Converter { syntax, ty: common.ty() });
            format!("CASE WHEN {} THEN {} END", converter.fits(&text), converter.value(&text))
        }
        Source::Attributes => syntax.identifier(ATTRIBUTES),
        Source::Extra => {
            let overflow: Vec<String> = catalogue::common()
                .iter()
                .filter(|common| !is_name(common))
                .map(overflow_entry)
                .collect();
            let overflow = syntax.filter_map_list(
                "entry",
                "entry",
                &syntax.list(&overflow.join(",")),
                "entry.value <> ''",
            );
            syntax.concat(&entries(EXTRA), &overflow)
        }
        Source::Context => entries(CONTEXT),
    };
    format!("SELECT\n{}\nFROM {}", select_list(syntax, Table::EVENTS, value), syntax.table(STORED))
}

/// The query for the view of one event type, which selects from `events`.
pub fn of_kind(syntax: &dyn Syntax, kind: EventKind) -> String {
    let [attributes, extra] =
        [Source::Attributes, Source::Extra].map(|source| syntax.identifier(Column(source).name()));
    let own = format!("coalesce({}, {})", syntax.entries(&attributes), syntax.list(""));
    let first = |attribute: &Attribute| format!("_first_{}", attribute.column_name());
    let find = |attribute: &Attribute| {
        let condition = format!("{} AND entry.value <> '{REDACTED}'", has_name(syntax, attribute));
        let entry = syntax.first(&syntax.filter_map_list("entry", "entry", "_entries", &condition));
        format!(",\n    {entry} AS {}", syntax.identifier(&first(attribute)))
    };
    let chosen =
        |attribute: &Attribute| syntax.identifier(&format!("_text_{}", attribute.column_name()));
    let choose = |attribute: &Attribute| {
        let (converter, entry) =
            (Converter { syntax, ty: attribute.ty() }, syntax.identifier(&first(attribute)));
        let text = format!("{entry}.value");
        let mut condition = converter.fits(&text);
        // The release that stored a number in `attributes` checked that it is exact. A number in
        // `extra` has no such guarantee.
        if let Some(could_be_rounded) = converter.could_be_rounded(&text) {
            condition +=
                &format!(" AND NOT ({could_be_rounded} AND {})", syntax.contains(&extra, &entry));
        }
        format!(",\n    CASE WHEN {condition} THEN {text} END AS {}", chosen(attribute))
    };
    let is_in_column = |attribute: &Attribute| {
        let is_truncated = Converter { syntax, ty: attribute.ty() }.is_truncated("entry.value");
        let is_exact =
            is_truncated.map(|is_truncated| format!(" AND NOT {is_truncated}")).unwrap_or_default();
        format!(
            "\n    {} AND entry.value = {}{is_exact}",
            has_name(syntax, attribute),
            chosen(attribute)
        )
    };
    let value = |column: Column| match column.0 {
        Source::Own(attribute) => {
            Converter { syntax, ty: attribute.ty() }.value(&chosen(attribute))
        }
        Source::Extra if kind.attributes().is_empty() => "_entries".to_owned(),
        Source::Extra => {
            let taken: Vec<String> = kind.attributes().iter().map(is_in_column).collect();
            syntax.filter_map_list(
                "entry",
                "entry",
                "_entries",
                &format!("({}\n  ) IS NOT TRUE", taken.join(" OR")),
            )
        }
        _ => syntax.identifier(column.name()),
    };
    let events =
        format!("{} WHERE {}", syntax.table(Table::EVENTS.name()), is_of_kind(syntax, kind));
    let mut steps =
        vec![("_rows", format!(", {} AS _entries\n  FROM {events}", syntax.concat(&own, &extra)))];
    if !kind.attributes().is_empty() {
        steps.push((
            "_found",
            kind.attributes().iter().map(find).collect::<String>() + "\n  FROM _rows",
        ));
        steps.push((
            "_fitting",
            kind.attributes().iter().map(choose).collect::<String>() + "\n  FROM _found",
        ));
    }
    let last = steps.last().map_or("", |(name, _)| name);
    let with: Vec<String> =
        steps.iter().map(|(name, rest)| format!("{name} AS (\n  SELECT *{rest}\n)")).collect();
    format!(
        "WITH {}\nSELECT\n{}\nFROM {last}",
        with.join(", "),
        select_list(syntax, Table::of(kind), value)
    )
}

fn select_list(syntax: &dyn Syntax, table: Table, value: impl Fn(Column) -> String) -> String {
    let line = |column: Column| match (value(column), syntax.identifier(column.name())) {
        (value, name) if value == name => format!("  {name}"),
        (value, name) => format!("  {value} AS {name}"),
    };
    table.columns().map(line).collect::<Vec<_>>().join(",\n")
}

/// The condition that `entry` has the name of `attribute`, or one of its aliases.
fn has_name(syntax: &dyn Syntax, attribute: &Attribute) -> String {
    let names = std::iter::once(attribute.name()).chain(attribute.aliases().iter().copied());
    format!(
        "entry.name IN ({})",
        names.map(|name| syntax.string(name)).collect::<Vec<_>>().join(", ")
    )
}

/// The condition that a row of `events` has the type `kind`.
fn is_of_kind(syntax: &dyn Syntax, kind: EventKind) -> String {
    let name = syntax.identifier(catalogue::common()[NAME].column_name());
    let matches_name = |kind: EventKind| match kind.info().template {
        Some(template) => syntax.contains_match(&name, &syntax.string(&pattern(template.fixed))),
        None => format!("{name} = {}", syntax.string(kind.name())),
    };
    let Some(template) = kind.info().template else { return matches_name(kind) };
    // An exact name takes precedence over a template, and an earlier template over a later one.
    let exact = EventKind::ALL
        .iter()
        .filter(|other| !other.is_template() && template.split(other.name()).is_some());
    let winners = exact.chain(EventKind::TEMPLATES.iter().take_while(|other| **other != kind));
    winners.fold(matches_name(kind), |condition, winner| {
        format!("{condition} AND NOT ({})", matches_name(*winner))
    })
}

/// The regular expression for a name template: the `fixed` pieces, with at least one character
/// between each pair.
fn pattern(fixed: &[&str]) -> String {
    let literal = |character: char| match character {
        _ if character.is_ascii_punctuation() && character != '_' => format!("\\{character}"),
        _ => character.to_string(),
    };
    let pieces: Vec<String> =
        fixed.iter().map(|piece| piece.chars().map(literal).collect()).collect();
    format!(r"(?s)^{}\z", pieces.join(".+"))
}
