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
use crate::schema::stored::{ATTRIBUTES, CONTEXT, EXTRA};
use crate::tables::model::{Column, ColumnSource, Table};
use crate::{EventKind, REDACTED};

/// The query for `events`, which selects from the archive's raw lines.
pub fn events(syntax: &dyn Syntax) -> String {
    let value = |column: Column| match column.0 {
        ColumnSource::Common(common) if is_event_name(common) => common_text(syntax, common),
        ColumnSource::Common(common) | ColumnSource::Own(common) => {
            let text = common_text(syntax, common);
            let converter = Converter::new(syntax, common.ty());
            format!("CASE WHEN {} THEN {} END", converter.fits(&text), converter.value(&text))
        }
        _ if column == Column::ATTRIBUTES => syntax.identifier(ATTRIBUTES),
        _ if column == Column::EXTRA => {
            let stored = or_empty_list(syntax, &syntax.identifier(EXTRA));
            syntax.concat(&stored, &common_overflow(syntax))
        }
        _ => or_empty_list(syntax, &syntax.identifier(CONTEXT)),
    };
    format!("SELECT\n{}\nFROM {}", select_list(syntax, Table::EVENTS, value), syntax.table(STORED))
}

fn is_event_name(common: &Attribute) -> bool {
    std::ptr::eq(common, &catalogue::common()[NAME])
}

/// The stored value of a common attribute, as text.
fn common_text(syntax: &dyn Syntax, common: &Attribute) -> String {
    syntax.stored_text(&syntax.identifier(common.name()))
}

/// The list of entries for the common attributes whose columns cannot hold them exactly.
fn common_overflow(syntax: &dyn Syntax) -> String {
    let mut entries = Vec::new();
    for common in catalogue::common().iter().filter(|common| !is_event_name(common)) {
        let text = common_text(syntax, common);
        let converter = Converter::new(syntax, common.ty());
        let is_exact = converter.fits(&text) + &converter.and_not_truncated(&text);
        let name = syntax.string(common.looker_field().unwrap_or(common.name()));
        let value = format!("CASE WHEN NOT ({is_exact}) THEN {text} END");
        entries.push(format!("\n    {}", syntax.entry(&name, &value)));
    }
    filter_entries(syntax, &syntax.list(&entries.join(",")), "entry.value <> ''")
}

/// The query for the view of one event type, which selects from `events`.
pub fn of_kind(syntax: &dyn Syntax, kind: EventKind) -> String {
    let attributes = kind.attributes();
    let mut steps = vec![("_rows", rows_step(syntax, kind))];
    if !attributes.is_empty() {
        steps.push(("_found", found_step(syntax, attributes)));
        steps.push(("_fitting", fitting_step(syntax, attributes)));
    }
    let last_step = steps.last().map_or("", |(name, _)| name);
    let with: Vec<String> =
        steps.iter().map(|(name, query)| format!("{name} AS (\n  {query}\n)")).collect();

    let value = |column: Column| match column.0 {
        ColumnSource::Own(attribute) => {
            Converter::new(syntax, attribute.ty()).value(&text_column(syntax, attribute))
        }
        _ if column == Column::EXTRA => unused_entries(syntax, attributes),
        _ => syntax.identifier(column.name()),
    };
    let columns = select_list(syntax, Table::of(kind), value);
    format!("WITH {}\nSELECT\n{columns}\nFROM {last_step}", with.join(", "))
}

/// Selects the events of this type, and adds `_entries`.
fn rows_step(syntax: &dyn Syntax, kind: EventKind) -> String {
    let attributes = syntax.identifier(Column::ATTRIBUTES.name());
    let extra = syntax.identifier(Column::EXTRA.name());
    let entries = syntax.concat(&or_empty_list(syntax, &syntax.entries(&attributes)), &extra);
    let events = syntax.table(Table::EVENTS.name());
    format!("SELECT *, {entries} AS _entries\n  FROM {events} WHERE {}", is_of_kind(syntax, kind))
}

/// Adds an [`entry_column`] for each attribute.
fn found_step(syntax: &dyn Syntax, attributes: &[Attribute]) -> String {
    let mut query = String::from("SELECT *");
    for attribute in attributes {
        let condition = format!("{} AND entry.value <> '{REDACTED}'", has_name(syntax, attribute));
        let entry = syntax.first(&filter_entries(syntax, "_entries", &condition));
        query += &format!(",\n    {entry} AS {}", entry_column(syntax, attribute));
    }
    query + "\n  FROM _rows"
}

/// Adds a [`text_column`] for each attribute.
fn fitting_step(syntax: &dyn Syntax, attributes: &[Attribute]) -> String {
    let extra = syntax.identifier(Column::EXTRA.name());
    let mut query = String::from("SELECT *");
    for attribute in attributes {
        let converter = Converter::new(syntax, attribute.ty());
        let entry = entry_column(syntax, attribute);
        let text = format!("{entry}.value");
        let mut fits = converter.fits(&text);
        // The release that stored a number in `attributes` checked that it is exact. A number in
        // `extra` has no such guarantee.
        if let Some(could_be_rounded) = converter.could_be_rounded(&text) {
            let is_from_extra = syntax.contains(&extra, &entry);
            fits += &format!(" AND NOT ({could_be_rounded} AND {is_from_extra})");
        }
        let column = text_column(syntax, attribute);
        query += &format!(",\n    CASE WHEN {fits} THEN {text} END AS {column}");
    }
    query + "\n  FROM _found"
}

/// The list of entries whose value is not held exactly by any column.
fn unused_entries(syntax: &dyn Syntax, attributes: &[Attribute]) -> String {
    if attributes.is_empty() {
        return "_entries".to_owned();
    }
    let is_in_column = |attribute: &Attribute| {
        let converter = Converter::new(syntax, attribute.ty());
        format!(
            "\n    {} AND {} = {}{}",
            has_name(syntax, attribute),
            converter.without_alias("entry.value"),
            converter.without_alias(&text_column(syntax, attribute)),
            converter.and_not_truncated("entry.value")
        )
    };
    let conditions: Vec<String> = attributes.iter().map(is_in_column).collect();
    filter_entries(syntax, "_entries", &format!("({}\n  ) IS NOT TRUE", conditions.join(" OR")))
}

/// The temporary column for the first unmasked entry of `attribute`.
fn entry_column(syntax: &dyn Syntax, attribute: &Attribute) -> String {
    syntax.identifier(&format!("_first_{}", attribute.column_name()))
}

/// The temporary column for that entry's text, which is null unless it fits.
fn text_column(syntax: &dyn Syntax, attribute: &Attribute) -> String {
    syntax.identifier(&format!("_text_{}", attribute.column_name()))
}

/// The items of `list` that meet `condition`, in which each is called `entry`.
fn filter_entries(syntax: &dyn Syntax, list: &str, condition: &str) -> String {
    syntax.filter_map_list("entry", "entry", list, condition)
}

fn or_empty_list(syntax: &dyn Syntax, list: &str) -> String {
    format!("coalesce({list}, {})", syntax.list(""))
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
