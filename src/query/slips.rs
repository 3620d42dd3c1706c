//! Recognizes a wanted value that was probably not meant as it is written.

use super::term::Term;
use crate::catalogue::{ListedValue, Type};
use crate::filter::wanted::fits;
use crate::filter::{AttributeName, Operand, Operator, split_at_operator};
use crate::schema::advice::{Message, Setting};
use crate::schema::shared::spelling;
use crate::schema::text::folding::folded;
use crate::schema::text::number;

/// Returns what is wrong with `choice`, one of the term's values, if it can hardly be meant.
/// `types` are those that it may have.
pub fn mistaken_value(term: &Term, types: &[Type], choice: &str) -> Option<Message> {
    if !compares_as_types(term) {
        return other_syntax(term, choice);
    }
    let unknown_name = || {
        let (_, advice) = term.missing_name.as_ref().filter(|(name, _)| name == choice)?;
        let cause = format!("`{choice}` is not a known name, and no event has it as an ID; ");
        Some(Message::from(cause) + advice.clone())
    };
    // After `!=`, a typo would keep the very events that it was meant to leave out.
    let is_negated = term.predicate.operator == Operator::IsNot;
    (other_syntax(term, choice).filter(|_| types != [Type::Ip]))
        .or_else(unknown_name)
        .or_else(|| wrong_type(types, choice))
        .or_else(|| near_miss(types, choice).filter(|_| is_negated))
}

/// Returns a message if `choice` is close to a value that the catalogue lists, or outside a closed list.
pub fn unlisted_value(term: &Term, types: &[Type], choice: &str) -> Option<Message> {
    let is_closed = |ty: &Type| matches!(ty, Type::Enum(named) if !named.open);
    let outside_closed_list = || {
        let names = Vec::from_iter(listed(types).map(|value| value.name)).join("`, `");
        let is_outside =
            !types.is_empty() && types.iter().all(is_closed) && !is_listed(types, choice);
        is_outside.then(|| unlisted(choice, &format!("use one of `{names}`")))
    };
    near_miss(types, choice).or_else(outside_closed_list).filter(|_| compares_as_types(term))
}

fn compares_as_types(term: &Term) -> bool {
    term.predicate.operand != Operand::Everything && term.predicate.operator.is_equality()
}

/// Recognizes the syntax of Looker's own filters, of SQL and of regular expressions.
fn other_syntax(term: &Term, choice: &str) -> Option<Message> {
    let name = term.attribute().map_or("*", |name| name.as_str());
    let (operator, has_name) = (term.predicate.operator, term.attribute().is_some());
    let inside = choice.trim_matches(['%', '*']).trim_start_matches('^').trim_end_matches('$');
    let negated = choice.strip_prefix('-').filter(|_| number::float(choice).is_none());
    // Commas belong to prose, and to a URL's parameter such as `fields=a.id,a.name`.
    let is_list_of_words =
        !choice.contains('=') && choice.split(',').skip(1).any(|rest| !rest.starts_with(' '));
    let meant = match (operator, negated) {
        (Operator::Is, Some(value)) if has_name => format!("{name}!={value}"),
        (Operator::IsNot, Some(value)) => format!("{name}!={value}"),
        (Operator::Contains, _) if choice.contains('|') || is_list_of_words => {
            let alternatives =
                choice.split([',', '|']).map(|it| Setting::Any(format!("{name}~{it}")));
            let start =
                Message::from(format!("no event contains `{choice}`; for either text, use"));
            return Some(alternatives.fold(start, |message, part| message + " " + part));
        }
        (Operator::Contains, _) if choice.starts_with('=') => format!("{name}~{}", &choice[1..]),
        (Operator::Is, _) if choice.starts_with(['~', '>', '<']) && has_name => {
            format!("{name}{choice}")
        }
        _ if inside != choice && !inside.is_empty() => format!("{name}~{inside}"),
        (Operator::Contains, _) => return None,
        _ if holds_a_condition(choice) => {
            return Some(literally(choice) + "; give each condition on its own");
        }
        _ if !inside.is_empty() && choice.contains('*') => {
            return Some(literally(choice) + "; use `~` to find a part of a value");
        }
        _ if choice.contains('|') => {
            return Some(literally(choice) + "; put a comma between values");
        }
        _ if matches!(choice, "NULL" | "EMPTY") => {
            return Some(literally(choice) + ", and not as a missing value");
        }
        _ if choice.starts_with('[') && !choice.ends_with(']') || choice.starts_with("[\"") => {
            return Some(literally(choice) + "; give the items of a list without brackets");
        }
        _ => return None,
    };
    Some(literally(choice) + "; did you mean " + Setting::Condition(meant) + "?")
}

fn holds_a_condition(choice: &str) -> bool {
    let mut names = choice.split(' ').filter_map(split_at_operator).map(|(name, ..)| name);
    [" AND ", " OR ", "&&"].iter().any(|word| choice.contains(word))
        || names.any(|name| AttributeName::new(name).attributes().next().is_some())
}

fn literally(choice: &str) -> Message {
    format!("no event has `{choice}`, which is matched literally").into()
}

fn wrong_type(types: &[Type], choice: &str) -> Option<Message> {
    let ty = types.first().filter(|_| !types.iter().any(|ty| fits(choice, *ty)))?;
    let fix = match ty {
        Type::Ip => "give one address, or a range such as 198.51.100.0/24",
        Type::Bool => "write yes or no",
        Type::Timestamp => "write a time such as 2026-03-14T09:00",
        _ => "write a number in plain digits, and put a comma between several",
    };
    Some(format!("`{choice}` is not of the type {ty}; {fix}").into())
}

fn listed(types: &[Type]) -> impl Iterator<Item = &'static ListedValue> {
    types.iter().filter_map(|ty| ty.named()).flat_map(|named| named.listed())
}

fn is_listed(types: &[Type], choice: &str) -> bool {
    let mut spellings =
        listed(types).flat_map(|value| [&value.name].into_iter().chain(value.aliases));
    spellings.any(|spelling| folded(spelling) == folded(choice))
}

/// Offers the listed values that `choice` is a typo or the start of.
fn near_miss(types: &[Type], choice: &str) -> Option<Message> {
    const MOST_OFFERED: usize = 4;
    let (names, start) = (|| listed(types).map(|value| value.name), folded(choice));
    let mut near: Vec<&str> =
        names().filter(|it| start.len() >= 3 && it.starts_with(&*start)).collect();
    near.extend(spelling::nearest(choice, names()));
    near.sort_by_key(|name| (name.len(), *name));
    near.dedup();
    near.truncate(MOST_OFFERED);
    let fix = format!("did you mean `{}`?", near.join("` or `"));
    (!near.is_empty() && !is_listed(types, choice)).then(|| unlisted(choice, &fix))
}

fn unlisted(choice: &str, fix: &str) -> Message {
    format!("neither the catalogue nor any event has the value `{choice}`; {fix}").into()
}
