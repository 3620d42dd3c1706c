//! Checks `equals` and `example`, and generates a valid example for an attribute that has none.
//!
//! Values must be spelled exactly as stored JSON spells them, so the docs can show them as they
//! are.

use std::net::IpAddr;

use super::value_rules;
use crate::codegen::mistake::{File, Mistakes};
use crate::codegen::model::{Attribute, Rule, Scalar, TypeKind};
use crate::codegen::spec::{self, Example, Text};

/// Sets `equals` and `example`. A generated ID also differs from the examples of `common`.
pub fn check(
    specs: &[spec::Attribute],
    attributes: &mut [Attribute],
    common: &[Attribute],
    mistakes: &mut Mistakes,
) {
    let mut generated = Vec::new();
    for (position, (spec, attribute)) in specs.iter().zip(attributes.iter_mut()).enumerate() {
        let mut example = None;
        if spec.has_type(&attribute.ty) {
            attribute.equals =
                spec.equals.as_ref().and_then(|equals| check_equals(equals, attribute, mistakes));
            example = spec
                .example
                .as_ref()
                .and_then(|example| check_example(example, attribute, mistakes));
        }
        match example.or(attribute.equals.clone().map(|equals| vec![equals])) {
            Some(example) => attribute.example = example,
            None => generated.push(position),
        }
    }
    for &position in &generated {
        attributes[position].example = vec![generate(position, attributes, common)];
    }

    // Rules can form a chain in any order. One pass for each generated example is enough to satisfy
    // it.
    for &position in generated.iter().cycle().take(generated.len().pow(2)) {
        let rule = broken_rule(position, attributes);
        if let Some(example) = rule.and_then(|rule| satisfying(rule, attributes)) {
            attributes[position].example = example;
        }
    }
}

/// Returns an example for the attribute at `position`. An ID gets a value that no other attribute of
/// its type has yet, so that a test built on the example notices when two roles are confused.
fn generate(position: usize, attributes: &[Attribute], common: &[Attribute]) -> String {
    let own = &attributes[position];
    let is_id = own.ty.item.named().is_some_and(|named| !named.is_enum());
    // A rule may need two examples to be equal.
    let mut rules = attributes.iter().flat_map(|attribute| &attribute.rules);
    let is_in_a_rule = !own.rules.is_empty()
        || rules.any(|rule| matches!(rule, Rule::Among(other) if *other == position));
    let of_its_type = || attributes.iter().chain(common).filter(|it| it.ty.item == own.ty.item);

    let first = default_example(&own.ty.item);
    let (mut example, mut step) = (first.to_owned(), 0);
    while is_id && !is_in_a_rule && of_its_type().any(|it| it.example == [example.as_str()]) {
        step += 1;
        example = match first.parse::<u64>() {
            Ok(number) => number.wrapping_add(step).to_string(),
            Err(_) => format!("{first}_{}", step + 1),
        };
    }
    example
}

/// Reports examples that break a rule. If both files may contribute, this is only a
/// warning, because a later release may have added the rule or an example.
pub fn check_against_rules(
    specs: &[spec::Attribute],
    attributes: &[Attribute],
    is_shared: bool,
    mistakes: &mut Mistakes,
) {
    for (position, spec) in specs.iter().enumerate() {
        let Some(rule) = broken_rule(position, attributes) else { continue };
        let description = rule.describe(attributes, |name| format!("`{name}`"));
        let cause = format!("the example of `{}` breaks its rule: {description}", spec.name.value);
        let fix = match rule {
            Rule::Min(_) | Rule::Max(_) | Rule::Pattern(_) => {
                "give it an `example` that keeps the rule"
            }
            _ => "give these attributes examples that agree",
        };
        let is_types_pattern = matches!(rule, Rule::Pattern(_)) && spec.pattern.is_none();
        if is_shared || (is_types_pattern && spec.name.span.file == File::Extra) {
            mistakes.warn(spec.name.span, cause, fix);
        } else {
            mistakes.add(spec.name.span, cause, fix);
        }
    }
}

fn check_equals(equals: &Text, attribute: &Attribute, mistakes: &mut Mistakes) -> Option<String> {
    if attribute.ty.is_list {
        mistakes.add(equals.span, "`equals` does not apply to a list", "remove it");
        return None;
    }
    check_item(equals, &attribute.ty.item, mistakes)
}

fn check_example(
    example: &Example,
    attribute: &Attribute,
    mistakes: &mut Mistakes,
) -> Option<Vec<String>> {
    let ty = &attribute.ty;
    match (example, &attribute.equals) {
        (Example::One(item), Some(equals)) if item.value != *equals => {
            mistakes.add(item.span, "the example differs from `equals`", "remove the example");
        }
        (Example::One(item), _) if !ty.is_list => {
            return check_item(item, &ty.item, mistakes).map(|item| vec![item]);
        }
        (Example::List(_, items), _) if ty.is_list => {
            let items: Vec<_> =
                items.iter().map(|item| check_item(item, &ty.item, mistakes)).collect();
            return items.into_iter().collect();
        }
        (Example::One(item), _) => {
            reject(item, &ty.to_string(), "a list, such as `[first, second]`", mistakes)
        }
        (Example::List(span, _), _) => {
            mistakes.add(*span, format!("a list is not a valid `{ty}`"), "write one value")
        }
    }
    None
}

/// Returns `item` if it is a value of type `ty`, and reports it otherwise.
pub fn check_item(item: &Text, ty: &Scalar, mistakes: &mut Mistakes) -> Option<String> {
    let text = item.value.as_str();
    let one_of;
    let (is_valid, expected) = match ty {
        Scalar::Text => (!text.is_empty(), "some text"),
        Scalar::Bool => (round_trips::<bool>(text), "`true` or `false`"),
        Scalar::Integer => (round_trips::<i64>(text), "a whole number, such as `-3`"),
        Scalar::Count => {
            (round_trips::<u64>(text), "a whole number that is not negative, such as `3`")
        }
        Scalar::Number => (is_number(text), "a number without extra zeros, such as `1.5`"),
        Scalar::Seconds | Scalar::Milliseconds => (
            is_number(text) && !text.starts_with('-'),
            "a duration without extra zeros, such as `1.5`",
        ),
        Scalar::Timestamp => (is_timestamp(text), "a time in UTC, such as `2026-03-14T09:00:07Z`"),
        Scalar::Ip => {
            (round_trips::<IpAddr>(text), "an address in its shortest form, such as `203.0.113.7`")
        }
        Scalar::Named(named) => match &named.kind {
            TypeKind::NumberId => (round_trips::<u64>(text), "digits, such as `42`"),
            TypeKind::Enum { open: false } => {
                one_of = format!("one of `{}`", named.listed_names().join("`, `"));
                (named.listed_names().contains(&text), one_of.as_str())
            }
            _ if named.canonical(text) != text => (false, "the value itself, and not its alias"),
            _ => (!means_no_value(text), "text that does not mean \"no value\""),
        },
    };
    if !is_valid {
        reject(item, ty.name(), expected, mistakes);
    }
    is_valid.then(|| text.to_owned())
}

fn reject(item: &Text, ty: &str, expected: &str, mistakes: &mut Mistakes) {
    mistakes.add(
        item.span,
        format!("`{}` is not a valid `{ty}`", item.value),
        format!("write {expected}"),
    );
}

pub fn means_no_value(text: &str) -> bool {
    matches!(text.trim(), "" | "nil" | "null" | "NULL")
}

fn round_trips<T: std::str::FromStr + ToString>(text: &str) -> bool {
    text.parse::<T>().is_ok_and(|value| value.to_string() == text)
}

fn is_number(text: &str) -> bool {
    round_trips::<f64>(text) && text.parse().is_ok_and(f64::is_finite)
}

fn is_timestamp(text: &str) -> bool {
    let shape: String = text
        .chars()
        .map(|character| if character.is_ascii_digit() { '0' } else { character })
        .collect();
    let numbers: Vec<u32> =
        text.split(['-', 'T', ':', 'Z']).filter_map(|number| number.parse().ok()).collect();
    let ("0000-00-00T00:00:00Z", &[year, month, day, hour, minute, second]) =
        (shape.as_str(), numbers.as_slice())
    else {
        return false;
    };
    let days = match month {
        2 if year % 4 == 0 && (year % 100 != 0 || year % 400 == 0) => 29,
        2 => 28,
        4 | 6 | 9 | 11 => 30,
        1..=12 => 31,
        _ => 0,
    };
    (1..9999).contains(&year)
        && (1..=days).contains(&day)
        && hour < 24
        && minute < 60
        && second < 60
}

fn default_example(ty: &Scalar) -> &str {
    match ty {
        Scalar::Text => "example",
        Scalar::Bool => "true",
        Scalar::Integer | Scalar::Count => "3",
        Scalar::Number | Scalar::Seconds => "1.5",
        Scalar::Milliseconds => "250",
        Scalar::Timestamp => "2026-03-14T09:00:07Z",
        Scalar::Ip => "203.0.113.7",
        Scalar::Named(named) => {
            let first = named.listed.first().map(|value| &value.looker);
            named.example.as_ref().or(first).map_or("42", String::as_str)
        }
    }
}

fn broken_rule(position: usize, attributes: &[Attribute]) -> Option<&Rule> {
    let Attribute { example, rules, .. } = &attributes[position];
    let number = |text: &String| text.parse::<f64>().ok();
    rules.iter().find(|rule| match rule {
        Rule::Min(min) => example.iter().any(|item| number(item) < number(min)),
        Rule::Max(max) => example.iter().any(|item| number(item) > number(max)),
        Rule::Pattern(pattern) => !example.iter().all(|item| value_rules::matches(pattern, item)),
        Rule::AtLeast(terms) => sum(&[position], attributes) < sum(terms, attributes),
        Rule::Among(other) => !example.iter().all(|item| attributes[*other].example.contains(item)),
        // Examples all use one time format, which sorts as text.
        Rule::NotBefore(other) => *example < attributes[*other].example,
    })
}

fn satisfying(rule: &Rule, attributes: &[Attribute]) -> Option<Vec<String>> {
    let example = match rule {
        Rule::Min(limit) | Rule::Max(limit) => limit.clone(),
        Rule::AtLeast(terms) => sum(terms, attributes).to_string(),
        Rule::Among(other) | Rule::NotBefore(other) => attributes[*other].example.first()?.clone(),
        Rule::Pattern(_) => return None,
    };
    Some(vec![example])
}

fn sum(positions: &[usize], attributes: &[Attribute]) -> f64 {
    let examples = positions.iter().flat_map(|position| &attributes[*position].example);
    examples.filter_map(|example| example.parse::<f64>().ok()).sum()
}
