//! Formats the model's examples: as Looker would send them, and as stored JSON and a sentence for
//! the docs.

use crate::codegen::invisible::json_string;
use crate::codegen::model::{Attribute, Event, Scalar, Sensitivity};
use crate::codegen::says::{self, Piece};

/// Returns the example as a cell of an export.
pub fn cell(attribute: &Attribute) -> String {
    if attribute.ty.is_list { json(attribute) } else { attribute.example.concat() }
}

/// Returns whether examples include this common attribute. They omit `category`, whose real values
/// are not documented.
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

/// Returns the sentence for the event's example, or `None` if it has no `says`. A test checks that
/// the library writes the same sentence.
pub fn sentence(event: &Event) -> Option<String> {
    let pieces = says::parse(event.says.as_deref()?).ok()?;
    pieces.iter().map(|piece| words(piece, event)).collect()
}

fn words(piece: &Piece<'_>, event: &Event) -> Option<String> {
    match piece {
        Piece::Words(words) => Some((*words).to_owned()),
        Piece::Optional(inner) => {
            let whole: Option<String> = inner.iter().map(|piece| words(piece, event)).collect();
            Some(whole.unwrap_or_default())
        }
        Piece::Choice { name, if_true, if_false } => {
            let is_true = find(name, event)?.example == ["true"];
            Some((*if is_true { if_true } else { if_false }).to_owned())
        }
        Piece::Value(name) => match (find(name, event), says::difference(name)) {
            (Some(attribute), _) => Some(phrase(attribute, attribute.example.iter(), event)),
            (None, Some((list, other))) => {
                let (list, other) = (find(list, event)?, find(other, event)?);
                let items = || list.example.iter().filter(|item| !other.example.contains(item));
                items().next().map(|_| phrase(list, items(), event))
            }
            // A part of the event's name, filled in as by `Event::example_name`.
            (None, None) => Some("1".to_owned()),
        },
    }
}

fn find<'e>(name: &str, event: &'e Event) -> Option<&'e Attribute> {
    event.attributes.iter().find(|attribute| attribute.is_called(name))
}

fn phrase<'e>(
    attribute: &Attribute,
    items: impl Iterator<Item = &'e String>,
    event: &Event,
) -> String {
    let ty = &attribute.ty.item;
    let spelled = |item: &String| match (ty, item.parse::<f64>()) {
        (Scalar::Seconds, Ok(number)) => format!("{number} s"),
        (Scalar::Milliseconds, Ok(number)) => format!("{number} ms"),
        (Scalar::Number, Ok(number)) => number.to_string(),
        _ if !item.is_empty() && item.chars().all(says::is_plain) => item.clone(),
        _ => json_string(item),
    };
    let items: Vec<String> = match attribute.sensitivity {
        Some(Sensitivity::Secret) => vec!["[redacted]".to_owned()],
        _ => items.map(spelled).collect(),
    };
    let mut phrase = String::new();
    match noun(attribute, event) {
        Some(noun) => says::push_noun(&mut phrase, noun, items.len()),
        None if items.is_empty() => phrase.push_str("(none)"),
        None => {}
    }
    phrase + &items.join(", ")
}

fn noun<'e>(attribute: &'e Attribute, event: &'e Event) -> Option<&'e str> {
    let holds = |(deciding, values): &(usize, Vec<String>)| {
        values.contains(&event.attributes[*deciding].example.concat())
    };
    let reference = event.references.iter().find(|reference| {
        event.attributes[reference.attribute].name == attribute.name
            && reference.when.as_ref().is_none_or(holds)
    });
    reference.map(|reference| &reference.to).or(attribute.ty.item.named())?.noun.as_deref()
}
