//! Writes a draft of an extra file. It contains names, and never values.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use super::infer::SeenEvents;
use crate::EventKind;
use crate::schema::shared::naming;

const TOPIC: &str = "uncatalogued";

pub fn yaml(seen: &BTreeMap<String, SeenEvents>, enums: &BTreeSet<&str>) -> String {
    let mut structs = RustNames::new(
        naming::type_name,
        EventKind::ALL
            .iter()
            .map(|kind| kind.rust_name())
            .chain(naming::RESERVED_FOR_EVENTS.iter().copied()),
    );
    let events: String =
        seen.iter().filter_map(|(name, seen)| event_yaml(name, seen, &mut structs)).collect();
    let mut yaml = match (events.is_empty(), enums.is_empty()) {
        (true, true) => "# The catalogue has every event and attribute in these files.\n",
        _ => {
            "# For LOOKER_EVENTS_EXTRA. Types and sensitivity are guessed from the values: \
                review them.\n"
        }
    }
    .to_owned();
    for name in enums {
        yaml += &format!(
            "# {name} has more values, which `check` names. Add them as `types: {{{name}: \
                 {{values: [...]}}}}`.\n"
        );
    }
    if seen.keys().any(|name| EventKind::from_name(name).is_none()) {
        yaml += &format!("topics:\n  {TOPIC}: Events that the catalogue does not list.\n");
    }
    if events.is_empty() { yaml } else { format!("{yaml}events:\n{events}") }
}

fn event_yaml(name: &str, seen: &SeenEvents, structs: &mut RustNames) -> Option<String> {
    let kind = EventKind::from_name(name);
    if kind.is_some() && seen.attributes.is_empty() {
        return None;
    }
    let mut yaml = format!("{}\n", key("  ", name));
    if kind.is_none() {
        yaml += &format!(
            "    topic: {TOPIC}\n    trigger: Seen in an export, and not described yet.\n"
        );
        yaml.extend(structs.replacement(name).map(|rust| format!("    rust: {rust}\n")));
        yaml.extend(looks_like_a_template(name).then_some("    template: false\n"));
        yaml.extend(allow(name, false).map(|allow| format!("    {allow}\n")));
    }

    let listed = kind.into_iter().flat_map(EventKind::rust_field_names);
    let mut fields = RustNames::new(naming::field_name, listed);
    yaml.extend((!seen.attributes.is_empty()).then_some("    attributes:\n"));
    for (name, values) in &seen.attributes {
        let keys = [
            Some(format!("type: {}", values.ty(name))),
            (values.events < seen.events).then(|| "optional: true".to_owned()),
            values.sensitivity(name).map(|label| format!("sensitive: {label}")),
            looks_like_a_template(name).then(|| "template: false".to_owned()),
            allow(name, values.is_plain_id(name)),
            fields.replacement(name).map(|rust| format!("rust: {rust}")),
        ];
        yaml += &format!(
            "{} {{{}}}\n",
            key("      ", name),
            keys.into_iter().flatten().collect::<Vec<_>>().join(", ")
        );
    }
    Some(yaml)
}

/// Returns the `allow` key for the checks that `name` would fail, since Looker really sent it.
fn allow(name: &str, is_plain_id: bool) -> Option<String> {
    let allowed = [
        naming::is_in_backticks(name).then_some("backticks"),
        naming::is_padded(name).then_some("spaces"),
        is_plain_id.then_some("plain_id"),
    ];
    let allowed: Vec<&str> = allowed.into_iter().flatten().collect();
    (!allowed.is_empty()).then(|| format!("allow: [{}]", allowed.join(", ")))
}

fn looks_like_a_template(name: &str) -> bool {
    name.contains("#{") || naming::intended_template(name).is_some()
}

/// The Rust names that are taken among events, or among the fields of one.
struct RustNames {
    derive: fn(&str) -> String,
    taken: HashSet<String>,
    /// The last number given to each stem, so that many colliding names do not take quadratic time.
    numbers: HashMap<String, u64>,
}

impl RustNames {
    fn new<'a>(derive: fn(&str) -> String, taken: impl Iterator<Item = &'a str>) -> Self {
        Self { derive, taken: taken.map(str::to_owned).collect(), numbers: HashMap::new() }
    }

    /// Claims a Rust name for `name`, and returns it if it is not the one that the build would
    /// derive.
    fn replacement(&mut self, name: &str) -> Option<String> {
        let derived = (self.derive)(name);
        let stem: String = derived.chars().take(60).collect();
        if self.taken.insert(derived) {
            return None;
        }
        let number = self.numbers.entry(stem.clone()).or_insert(1);
        loop {
            *number += 1;
            let rust = (self.derive)(&format!("{stem} {number}"));
            if self.taken.insert(rust.clone()) {
                return Some(rust);
            }
        }
    }
}

/// Formats any text as a YAML key, including the colon.
fn key(indent: &str, name: &str) -> String {
    const OTHER_THAN_TEXT: [&str; 9] =
        ["true", "false", "null", "yes", "no", "on", "off", "y", "n"];
    let is_plain = name.starts_with(|first: char| first.is_ascii_lowercase())
        && name
            .chars()
            .all(|it| it.is_ascii_lowercase() || it.is_ascii_digit() || it == '_' || it == '.')
        && !OTHER_THAN_TEXT.contains(&name);
    let escape = |character: char| match character {
        '"' | '\\' => format!("\\{character}"),
        ' '..='~' => character.to_string(),
        _ if character.is_alphanumeric() => character.to_string(),
        _ => format!("\\U{:08x}", u32::from(character)),
    };
    let name = if is_plain {
        name.to_owned()
    } else {
        format!("\"{}\"", name.chars().map(escape).collect::<String>())
    };
    // YAML limits the length of a key that is not marked with `?`.
    if name.len() < 1000 {
        format!("{indent}{name}:")
    } else {
        format!("{indent}? {name}\n{indent}:")
    }
}
