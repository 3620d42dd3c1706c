//! The query behind each view.

use super::syntax::{STORED, Syntax};
use super::values::Reading;
use crate::catalogue::{self, Attribute, NAME};
use crate::stored::{ATTRIBUTES, CONTEXT, EXTRA};
use crate::tables::model::{Column, Source, Table};
use crate::{EventKind, REDACTED};

/// `events`, from the archive's lines.
pub fn events(syntax: &dyn Syntax) -> String {
    let text = |common: &Attribute| syntax.stored_text(&syntax.identifier(common.name()));
    let entries = |key: &str| format!("coalesce({}, {})", syntax.identifier(key), syntax.list(""));
    let misfit = |common: &Attribute| {
        let (text, reading) = (text(common), Reading { syntax, ty: common.ty() });
        let is_whole =
            reading.is_cut(&text).map(|is_cut| format!(" AND NOT {is_cut}")).unwrap_or_default();
        let value = format!("CASE WHEN NOT ({}{is_whole}) THEN {text} END", reading.fits(&text));
        format!(
            "\n    {}",
            syntax.entry(&syntax.string(common.looker_field().unwrap_or(common.name())), &value)
        )
    };
    let is_name = |common: &Attribute| std::ptr::eq(common, &catalogue::common()[NAME]);
    let value = |column: Column| match column.0 {
        Source::Common(common) if is_name(common) => text(common),
        Source::Common(common) | Source::Own(common) => {
            let (text, reading) = (text(common), Reading { syntax, ty: common.ty() });
            format!("CASE WHEN {} THEN {} END", reading.fits(&text), reading.value(&text))
        }
        Source::Attributes => syntax.identifier(ATTRIBUTES),
        Source::Extra => {
            let misfits: Vec<String> =
                catalogue::common().iter().filter(|it| !is_name(it)).map(misfit).collect();
            let misfits = syntax.select(
                "entry",
                "entry",
                &syntax.list(&misfits.join(",")),
                "entry.value <> ''",
            );
            syntax.concat(&entries(EXTRA), &misfits)
        }
        Source::Context => entries(CONTEXT),
    };
    format!("SELECT\n{}\nFROM {}", select_list(syntax, Table::EVENTS, value), syntax.table(STORED))
}

/// The table of one type, from `events`.
///
/// It reads an event as the library does, whichever release stored it. `_entries` has all its
/// values as text, from `attributes` and then from `extra`. Each column takes the first that has
/// its name, if that fits. The rest is extra.
pub fn of_kind(syntax: &dyn Syntax, kind: EventKind) -> String {
    let [attributes, extra] =
        [Source::Attributes, Source::Extra].map(|source| syntax.identifier(Column(source).name()));
    let own = format!("coalesce({}, {})", syntax.entries(&attributes), syntax.list(""));
    let first = |attribute: &Attribute| format!("_first_{}", attribute.column_name());
    let find = |attribute: &Attribute| {
        let condition = format!("{} AND entry.value <> '{REDACTED}'", is_called(syntax, attribute));
        let entry = syntax.first(&syntax.select("entry", "entry", "_entries", &condition));
        format!(",\n    {entry} AS {}", syntax.identifier(&first(attribute)))
    };
    let chosen =
        |attribute: &Attribute| syntax.identifier(&format!("_text_{}", attribute.column_name()));
    let choose = |attribute: &Attribute| {
        let (reading, entry) =
            (Reading { syntax, ty: attribute.ty() }, syntax.identifier(&first(attribute)));
        let text = format!("{entry}.value");
        let mut condition = reading.fits(&text);
        // In `attributes`, a release has already found such a number exact.
        if let Some(could_be_rounded) = reading.could_be_rounded(&text) {
            condition +=
                &format!(" AND NOT ({could_be_rounded} AND {})", syntax.contains(&extra, &entry));
        }
        format!(",\n    CASE WHEN {condition} THEN {text} END AS {}", chosen(attribute))
    };
    let is_taken = |attribute: &Attribute| {
        let is_cut = Reading { syntax, ty: attribute.ty() }.is_cut("entry.value");
        let is_whole = is_cut.map(|is_cut| format!(" AND NOT {is_cut}")).unwrap_or_default();
        format!(
            "\n    {} AND entry.value = {}{is_whole}",
            is_called(syntax, attribute),
            chosen(attribute)
        )
    };
    let value = |column: Column| match column.0 {
        Source::Own(attribute) => Reading { syntax, ty: attribute.ty() }.value(&chosen(attribute)),
        Source::Extra if kind.attributes().is_empty() => "_entries".to_owned(),
        Source::Extra => {
            let taken: Vec<String> = kind.attributes().iter().map(is_taken).collect();
            syntax.select(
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

fn is_called(syntax: &dyn Syntax, attribute: &Attribute) -> String {
    let names = std::iter::once(attribute.name()).chain(attribute.aliases().iter().copied());
    format!(
        "entry.name IN ({})",
        names.map(|name| syntax.string(name)).collect::<Vec<_>>().join(", ")
    )
}

fn is_of_kind(syntax: &dyn Syntax, kind: EventKind) -> String {
    let name = syntax.identifier(catalogue::common()[NAME].column_name());
    let has_its_name = |kind: EventKind| match kind.info().template {
        Some(template) => syntax.contains_match(&name, &syntax.string(&pattern(template.fixed))),
        None => format!("{name} = {}", syntax.string(kind.name())),
    };
    let Some(template) = kind.info().template else { return has_its_name(kind) };
    // An exact name wins over a template, and so does an earlier template.
    let exact = EventKind::ALL
        .iter()
        .filter(|other| !other.is_template() && template.split(other.name()).is_some());
    let winners = exact.chain(EventKind::TEMPLATES.iter().take_while(|other| **other != kind));
    winners.fold(has_its_name(kind), |condition, winner| {
        format!("{condition} AND NOT ({})", has_its_name(*winner))
    })
}

/// The regular expression for names with something between each two of these `fixed` pieces.
fn pattern(fixed: &[&str]) -> String {
    let literal = |character: char| match character {
        _ if character.is_ascii_punctuation() && character != '_' => format!("\\{character}"),
        _ => character.to_string(),
    };
    let pieces: Vec<String> =
        fixed.iter().map(|piece| piece.chars().map(literal).collect()).collect();
    format!(r"(?s)^{}\z", pieces.join(".+"))
}
