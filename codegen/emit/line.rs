//! The sentence that an event's example gives, for its page. A test holds it to the runtime's.

use crate::codegen::invisible::json_string;
use crate::codegen::model::{Attribute, Event, Scalar, Sensitivity};
use crate::codegen::says::{self, Piece};

/// `None` if it has no `says`.
pub fn example_line(event: &Event) -> Option<String> {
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
            // As in `example_name`.
            (None, None) => Some("1".to_owned()),
        },
    }
}

fn find<'e>(name: &str, event: &'e Event) -> Option<&'e Attribute> {
    event.attributes.iter().find(|it| it.name == name || it.aliases.iter().any(|it| it == name))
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
    match (reference, &attribute.ty.item) {
        (Some(reference), _) => reference.to.noun.as_deref(),
        (None, Scalar::Named(named)) => named.noun.as_deref(),
        (None, _) => None,
    }
}
