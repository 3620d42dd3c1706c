//! The JSON Schema of stored JSON.

use serde_json::{Map, Value, json};

use crate::EventKind;
use crate::catalogue::{self, Attribute, ListedValue, NamedType, Type};

/// Returns the JSON Schema for one line of stored JSON, as this build writes it.
///
/// The schema checks only types, because an event with findings is still stored, and must be
/// accepted. Limits and patterns are in the descriptions, and known values in `examples`.
pub fn json_schema() -> String {
    format!("{:#}", schema())
}

fn schema() -> Value {
    let common = |attribute: &Attribute| {
        let mut schema = described(attribute);
        if !matches!(attribute.name(), "id" | "name") {
            schema["type"] = json!([schema["type"], "null"]);
        }
        (attribute.name().to_owned(), schema)
    };
    let mut properties: Map<String, Value> = catalogue::common().iter().map(common).collect();
    properties.insert(
        "attributes".into(),
        json!({"type": "object", "description": "The attributes that have a value."}),
    );
    let required: Vec<String> = properties.keys().cloned().collect();
    properties.insert("extra".into(), entries("Values that no attribute can hold, as text."));
    properties
        .insert("context".into(), entries("The distinct values of the export's other columns."));

    let definition = |kind: &EventKind| {
        let own: Map<String, Value> =
            kind.attributes().iter().map(|it| (it.name().to_owned(), described(it))).collect();
        let schema = json!({"description": kind.trigger(), "type": "object", "properties": own, "additionalProperties": false});
        (kind.rust_name().to_owned(), schema)
    };
    let case = |kind: &EventKind| {
        json!({
            "if": {"properties": {"name": name(*kind)}, "required": ["name"]},
            "then": {"properties": {"attributes": {"$ref": format!("#/$defs/{}", kind.rust_name())}}},
        })
    };
    json!({
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "Looker event",
        "description": format!("One line of stored JSON format 1, as looker-events {} writes it.", env!("CARGO_PKG_VERSION")),
        "type": "object",
        "properties": properties,
        "required": required,
        "additionalProperties": false,
        "allOf": EventKind::ALL.iter().map(case).collect::<Vec<_>>(),
        "$defs": EventKind::ALL.iter().map(definition).collect::<Map<_, _>>(),
    })
}

fn entries(description: &str) -> Value {
    let entry = json!({
        "type": "object",
        "properties": {"name": {"type": "string"}, "value": {"type": "string"}},
        "required": ["name", "value"],
        "additionalProperties": false,
    });
    json!({"type": "array", "description": description, "items": entry})
}

fn name(kind: EventKind) -> Value {
    let fixed = kind.info().template.map_or(&[][..], |template| template.fixed);
    let [first, .., last] = fixed else { return json!({"const": kind.name()}) };
    let escape = |text: &&str| -> String {
        text.chars()
            .flat_map(|it| r"\^$.|?*+()[]{}".contains(it).then_some('\\').into_iter().chain([it]))
            .collect()
    };
    let pattern = format!("^{}$", fixed.iter().map(escape).collect::<Vec<_>>().join(r"[\s\S]+"));
    // An exact name takes precedence over a template.
    let exact =
        EventKind::ALL.iter().filter(|other| !other.is_template()).map(|other| other.name());
    let overlapping: Vec<&str> =
        exact.filter(|name| name.starts_with(first) && name.ends_with(last)).collect();
    if overlapping.is_empty() {
        json!({"pattern": pattern})
    } else {
        json!({"pattern": pattern, "not": {"enum": overlapping}})
    }
}

fn described(attribute: &Attribute) -> Value {
    let mut schema = typed(attribute.ty());
    let rules = attribute.rules().iter().map(|rule| format!(" It should be {rule}."));
    let listed = attribute.ty().item().named().into_iter().flat_map(NamedType::listed);
    let aliases = listed.flat_map(|value| {
        value.aliases().iter().map(|alias| format!(" `{alias}` means `{}`.", value.name()))
    });
    schema["description"] =
        json!(attribute.doc().to_owned() + &rules.chain(aliases).collect::<String>());
    schema
}

fn typed(ty: Type) -> Value {
    match ty {
        Type::Bool => json!({"type": "boolean"}),
        Type::Integer => json!({"type": "integer"}),
        Type::Count | Type::NumberId(_) => json!({"type": "integer", "minimum": 0}),
        Type::Number => json!({"type": "number"}),
        Type::Seconds | Type::Milliseconds => {
            json!({"type": "number", "minimum": 0, "title": ty.to_string()})
        }
        Type::Timestamp => {
            json!({"type": "string", "format": "date-time", "pattern": r"^\d{4}-\d\d-\d\dT[\d:.]+Z$"})
        }
        Type::Ip => json!({"type": "string", "anyOf": [{"format": "ipv4"}, {"format": "ipv6"}]}),
        Type::Enum(named) | Type::TextId(named) if !named.listed().is_empty() => {
            let values: Vec<&str> = named.listed().iter().map(ListedValue::name).collect();
            json!({"type": "string", "examples": values})
        }
        Type::List(item) => json!({"type": "array", "items": typed(*item)}),
        Type::Text | Type::TextId(_) | Type::Enum(_) => json!({"type": "string"}),
    }
}
