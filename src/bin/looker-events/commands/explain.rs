//! `explain`.

use looker_events::catalogue::{Attribute, NamedType, Type};
use looker_events::{EventKind, Topic};
use serde_json::{Value, json};

use crate::outcome::{Failure, Verdict};
use crate::terminal::{self, TextOrJson, columns};

#[derive(clap::Args)]
pub struct Explain {
    /// An event's name, or a word to search for
    pub word: Option<String>,
    /// Text for reading, or a JSON array
    #[arg(long, value_enum, default_value_t)]
    pub format: TextOrJson,
}

pub fn run(args: &Explain) -> Result<Verdict, Failure> {
    let word = args.word.as_deref().unwrap_or_default();
    let exact = word.parse::<EventKind>();
    let kinds = exact.as_ref().map_or_else(|_| search(word), |kind| vec![*kind]);
    match (args.format, exact) {
        (_, Err(error)) if kinds.is_empty() => {
            Err(Failure::Message(format!("nothing in the catalogue matches: {error}")))
        }
        (TextOrJson::Json, _) => terminal::print_json(&kinds.into_iter().map(event_json).collect::<Vec<_>>()),
        (TextOrJson::Text, Ok(kind)) => terminal::print(&details(kind)),
        (TextOrJson::Text, Err(_)) => terminal::print(&listing(&kinds)),
    }?;
    Ok(Verdict::Fine)
}

fn search(word: &str) -> Vec<EventKind> {
    let word = word.to_lowercase();
    let matches = |kind: &EventKind| {
        let own = [kind.name(), kind.rust_name(), kind.trigger(), kind.topic().name()];
        let mut texts = own.into_iter().chain(kind.attributes().iter().map(Attribute::name));
        texts.any(|text| text.to_lowercase().contains(&word))
            || kind.attributes().iter().any(|it| it.ty().item().to_string().eq_ignore_ascii_case(&word))
    };
    EventKind::ALL.iter().copied().filter(matches).collect()
}

fn listing(kinds: &[EventKind]) -> String {
    let section = |topic: &Topic| {
        let own = kinds.iter().filter(|kind| kind.topic() == *topic);
        let rows: Vec<[String; 2]> = own.map(|kind| [kind.name(), kind.trigger()].map(str::to_owned)).collect();
        (!rows.is_empty()).then(|| format!("{topic}: {}\n{}", topic.doc(), columns("  ", &rows)))
    };
    Topic::ALL.iter().filter_map(section).collect::<Vec<_>>().join("\n")
}

fn details(kind: EventKind) -> String {
    let mut text = format!("{kind}\n  {}\n", kind.trigger());
    text.extend(kind.note().map(|note| format!("  {note}\n")));
    text.extend(kind.known_from().map(|source| format!("  Known from {source}.\n")));
    text += &format!("\nTopic: {}\nRust:  looker_events::events::{}\n", kind.topic(), kind.rust_name());
    if !kind.attributes().is_empty() {
        let row = |it: &Attribute| [it.name().to_owned(), it.ty().to_string(), format!("{}{}", it.doc(), remarks(it))];
        text += &format!("\nAttributes:\n{}", columns("  ", &kind.attributes().iter().map(row).collect::<Vec<_>>()));
    }
    text + &format!("\nSynthetic example:\n  {}\n", serde_json::to_string(&kind.example()).unwrap_or_default())
}

fn remarks(attribute: &Attribute) -> String {
    let values = enumeration(attribute).map(|it| it.values().join(", ") + if it.is_open() { ", …" } else { "" });
    let remarks: Vec<String> = (values.into_iter())
        .chain(attribute.is_optional().then(|| "optional".to_owned()))
        .chain(attribute.sensitivity().map(|sensitivity| sensitivity.to_string()))
        .chain(attribute.aliases().iter().map(|alias| format!("also called {alias}")))
        .chain(attribute.equals().map(|value| format!("always {value}")))
        .chain(attribute.rules().iter().map(ToString::to_string))
        .collect();
    if remarks.is_empty() { String::new() } else { format!(" ({})", remarks.join("; ")) }
}

fn enumeration(attribute: &Attribute) -> Option<&'static NamedType> {
    if let Type::Enum(named) = attribute.ty().item() { Some(named) } else { None }
}

fn event_json(kind: EventKind) -> Value {
    let attribute = |attribute: &Attribute| {
        json!({
            "name": attribute.name(),
            "type": attribute.ty().to_string(),
            "doc": attribute.doc(),
            "rust_name": attribute.rust_name(),
            "optional": attribute.is_optional(),
            "sensitive": attribute.sensitivity().map(|sensitivity| sensitivity.to_string()),
            "aliases": attribute.aliases(),
            "equals": attribute.equals(),
            "values": enumeration(attribute).map(NamedType::values),
            "rules": attribute.rules().iter().map(ToString::to_string).collect::<Vec<_>>(),
            "known_from": attribute.known_from(),
        })
    };
    json!({
        "name": kind.name(),
        "topic": kind.topic(),
        "trigger": kind.trigger(),
        "rust_name": kind.rust_name(),
        "note": kind.note(),
        "known_from": kind.known_from(),
        "attributes": kind.attributes().iter().map(attribute).collect::<Vec<_>>(),
    })
}
