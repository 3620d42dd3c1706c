//! The `explain` command, which shows and searches the catalogue.

use std::cmp::Reverse;

use looker_events::catalogue::{Attribute, ListedValue, NamedType, Type};
use looker_events::{EventKind, Topic};
use serde_json::{Value, json};

use crate::outcome::{Failure, Outcome};
use crate::terminal::{self, TextOrJson, columns};

#[derive(clap::Args)]
pub struct Explain {
    /// An event's name, or words to search for (an event must match them all)
    #[arg(value_name = "WORD")]
    pub words: Vec<String>,
    /// Print text, or a JSON array
    #[arg(long, value_enum, default_value_t)]
    pub format: TextOrJson,
}

pub fn run(args: &Explain) -> Result<Outcome, Failure> {
    let phrase = args.words.join(" ");
    let words: Vec<String> = phrase.split_whitespace().map(str::to_lowercase).collect();
    let exact = phrase.parse::<EventKind>();
    let kinds = exact.as_ref().map_or_else(|_| search(&words), |kind| vec![*kind]);
    match (args.format, exact) {
        (_, Err(error)) if kinds.is_empty() => {
            Err(Failure::Message(format!("nothing in the catalogue matches: {error}")))
        }
        (TextOrJson::Json, _) => {
            terminal::print_json(&kinds.into_iter().map(event_json).collect::<Vec<_>>())
        }
        (TextOrJson::Text, Ok(kind)) => terminal::print(&details(kind)),
        (TextOrJson::Text, Err(_)) => terminal::print(&listing(&kinds, &words)),
    }?;
    Ok(Outcome::Fine)
}

fn search(words: &[String]) -> Vec<EventKind> {
    let has = |kind: EventKind, word: &str| {
        let own = [kind.name(), kind.rust_name(), kind.trigger(), kind.topic().name()];
        let prose = kind.note().into_iter().chain(kind.says());
        let mut texts = own.into_iter().chain(prose).chain(attributes(kind).map(Attribute::name));
        texts.any(|text| text.to_lowercase().contains(word))
            || attributes(kind)
                .any(|attribute| attribute.ty().item().to_string().eq_ignore_ascii_case(word))
    };
    EventKind::ALL
        .iter()
        .copied()
        .filter(|kind| words.iter().all(|word| has(*kind, word)))
        .collect()
}

fn attributes(kind: EventKind) -> impl Iterator<Item = &'static Attribute> {
    kind.attributes().iter().chain(kind.attribute_templates())
}

/// Lists `kinds` by topic. A note that contains one of the `words` is shown too, and its topic
/// comes first, since notes often answer the question directly.
fn listing(kinds: &[EventKind], words: &[String]) -> String {
    let note = |kind: &EventKind| {
        kind.note().filter(|note| words.iter().any(|word| note.to_lowercase().contains(word)))
    };
    let of_topic = |topic: Topic| kinds.iter().filter(move |kind| kind.topic() == topic);
    let rows = |kind: &EventKind| {
        let rows =
            [[kind.name(), kind.trigger()]].into_iter().chain(note(kind).map(|note| ["", note]));
        rows.map(|row| row.map(str::to_owned))
    };
    let section = |topic: Topic| {
        let rows: Vec<[String; 2]> = of_topic(topic).flat_map(rows).collect();
        (!rows.is_empty()).then(|| format!("{topic}: {}\n{}", topic.doc(), columns("  ", &rows)))
    };
    let mut topics = Topic::ALL.to_vec();
    topics.sort_by_key(|topic| Reverse(of_topic(*topic).filter_map(note).count()));
    topics.into_iter().filter_map(section).collect::<Vec<_>>().join("\n")
}

fn details(kind: EventKind) -> String {
    let mut text = format!("{kind}\n  {}\n", kind.trigger());
    text.extend(kind.note().map(|note| format!("  {note}\n")));
    text.extend(kind.known_from().map(|source| format!("  Known from {source}.\n")));
    text.extend(kind.renamed_to().map(|newer| format!("  Renamed to {newer}.\n")));
    text.extend(kind.renamed_from().map(|older| format!("  Renamed from {older}.\n")));
    text +=
        &format!("\nTopic: {}\nRust:  looker_events::events::{}\n", kind.topic(), kind.rust_name());
    text +=
        &format!("Table: {}\nLog:   {}\n", kind.table_name(), kind.example().sentence().words());
    let row = |own: &Attribute| {
        [own.name().to_owned(), own.ty().to_string(), format!("{}{}", own.doc(), remarks(own))]
    };
    let rows: Vec<[String; 3]> = attributes(kind).map(row).collect();
    if !rows.is_empty() {
        text += &format!("\nAttributes:\n{}", columns("  ", &rows));
    }
    let mut types: Vec<&NamedType> = Vec::new();
    for ty in attributes(kind).filter_map(|own| own.ty().item().named()) {
        if !ty.listed().is_empty() && !types.contains(&ty) {
            types.push(ty);
            text += &listed_values(ty);
        }
    }
    text + &format!(
        "\nSynthetic example:\n  {}\n",
        serde_json::to_string(&kind.example()).unwrap_or_default()
    )
}

/// Gives each value that has a description or an alias its own row. The others share rows.
fn listed_values(ty: &NamedType) -> String {
    const PER_ROW: usize = 4;
    let meaning = |value: &ListedValue| {
        let aliases = value.aliases().iter().map(|alias| format!("Also spelled {alias}."));
        value.doc().map(str::to_owned).into_iter().chain(aliases).collect::<Vec<_>>().join(" ")
    };
    let rows = ty.listed().iter().map(|value| [value.name().to_owned(), meaning(value)]);
    let (plain, described): (Vec<_>, Vec<_>) = rows.partition(|[_, meaning]| meaning.is_empty());
    let plain: Vec<&str> = plain.iter().map(|[name, _]| name.as_str()).collect();
    let plain: String =
        plain.chunks(PER_ROW).map(|row| format!("  {}\n", row.join(", "))).collect();
    let others = if ty.is_open() { ", among others" } else { "" };
    format!("\nValues of {}{others}:\n{}{plain}", ty.name(), columns("  ", &described))
}

fn remarks(attribute: &Attribute) -> String {
    let remarks: Vec<String> = (attribute.is_optional().then(|| "optional".to_owned()).into_iter())
        .chain(attribute.sensitivity().map(|sensitivity| sensitivity.to_string()))
        .chain(attribute.aliases().iter().map(|alias| format!("also called {alias}")))
        .chain(attribute.renamed_to().map(|name| format!("renamed to {name}")))
        .chain(attribute.name_of().map(|ty| format!("may be the name of a {}", ty.name())))
        .chain(attribute.equals().map(|value| format!("always {value}")))
        .chain(attribute.rules().iter().map(ToString::to_string))
        .chain(attribute.known_from().map(|source| format!("known from {source}")))
        .collect();
    if remarks.is_empty() { String::new() } else { format!(" ({})", remarks.join("; ")) }
}

fn enumeration(attribute: &Attribute) -> Option<&'static NamedType> {
    if let Type::Enum(named) = attribute.ty().item() { Some(named) } else { None }
}

fn event_json(kind: EventKind) -> Value {
    let value = |value: &ListedValue| json!({"name": value.name(), "doc": value.doc(), "aliases": value.aliases()});
    let attribute = |attribute: &Attribute| {
        let listed = attribute.ty().item().named().map_or(&[][..], NamedType::listed);
        json!({
            "name": attribute.name(),
            "type": attribute.ty().to_string(),
            "doc": attribute.doc(),
            "rust_name": attribute.rust_name(),
            "column": attribute.column_name(),
            "optional": attribute.is_optional(),
            "sensitive": attribute.sensitivity().map(|sensitivity| sensitivity.to_string()),
            "aliases": attribute.aliases(),
            "name_of": attribute.name_of().map(NamedType::name),
            "equals": attribute.equals(),
            "values": enumeration(attribute).map(NamedType::values),
            "listed_values": listed.iter().map(value).collect::<Vec<_>>(),
            "renamed_to": attribute.renamed_to(),
            "rules": attribute.rules().iter().map(ToString::to_string).collect::<Vec<_>>(),
            "known_from": attribute.known_from(),
        })
    };
    json!({
        "name": kind.name(),
        "topic": kind.topic(),
        "trigger": kind.trigger(),
        "rust_name": kind.rust_name(),
        "says": kind.says(),
        "table": kind.table_name(),
        "example": kind.example(),
        "note": kind.note(),
        "known_from": kind.known_from(),
        "renamed_to": kind.renamed_to(),
        "renamed_from": kind.renamed_from().collect::<Vec<_>>(),
        "attributes": kind.attributes().iter().map(attribute).collect::<Vec<_>>(),
        "attribute_templates": kind.attribute_templates().map(attribute).collect::<Vec<_>>(),
    })
}
