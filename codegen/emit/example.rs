//! Spells the model's examples: as Looker would send them, and as stored JSON for the docs.

use crate::codegen::invisible::json_string;
use crate::codegen::model::{Attribute, Event, Scalar};

/// The text of the cell in an export.
pub fn cell(attribute: &Attribute) -> String {
    if attribute.ty.is_list { json(attribute) } else { attribute.example.concat() }
}

/// Whether the examples have a value for this common attribute. Looker's `category` cannot be made
/// up.
pub fn is_shown(common: &Attribute) -> bool {
    !common.optional && common.ty.item != Scalar::Text
}

pub fn stored_json(event: &Event, common: &[Attribute]) -> String {
    let member =
        |attribute: &Attribute, value: String| format!("{}: {value}", json_string(&attribute.name));
    let common_member = |attribute: &Attribute| match attribute.name.as_str() {
        "name" => member(attribute, json_string(&event.example_name())),
        _ if is_shown(attribute) => member(attribute, json(attribute)),
        _ => member(attribute, "null".to_owned()),
    };
    let common: Vec<String> = common.iter().map(common_member).collect();
    let common: Vec<String> =
        common.chunks(3).map(|line| format!("  {},\n", line.join(", "))).collect();
    let own: Vec<String> =
        event.attributes.iter().map(|own| format!("\n    {}", member(own, json(own)))).collect();
    let closing = if own.is_empty() { "" } else { "\n  " };
    format!("{{\n{}  \"attributes\": {{{}{closing}}}\n}}", common.concat(), own.join(","))
}

fn json(attribute: &Attribute) -> String {
    let ty = &attribute.ty.item;
    let is_bare = *ty == Scalar::Bool || ty.is_quantity() || ty.is_number_id();
    let items: Vec<String> = attribute
        .example
        .iter()
        .map(|item| if is_bare { item.clone() } else { json_string(item) })
        .collect();
    if attribute.ty.is_list { format!("[{}]", items.join(", ")) } else { items.concat() }
}
