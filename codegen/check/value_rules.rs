//! Checks the rules that concern one value alone: `min`, `max` and `pattern`.

use super::examples;
use crate::codegen::mistake::Mistakes;
use crate::codegen::model::{Rule, Scalar, Type, TypeKind};
use crate::codegen::pattern;
use crate::codegen::spec::{self, Text};

/// Returns the rules for an attribute of type `ty`, including the pattern of that type.
pub fn check(spec: &spec::Attribute, ty: &Type, mistakes: &mut Mistakes) -> Vec<Rule> {
    let [min, max] = [("min", &spec.min), ("max", &spec.max)]
        .map(|(key, written)| check_limit(key, written.as_ref()?, ty, mistakes));
    let number = |limit: &Option<String>| limit.as_ref()?.parse::<f64>().ok();
    if let Some(written) = &spec.max
        && number(&min).zip(number(&max)).is_some_and(|(min, max)| min > max)
    {
        mistakes.add(written.span, "`max` is less than `min`", "swap them, or remove one");
        return Vec::new();
    }

    let (is_text, of_type) = match &ty.item {
        Scalar::Named(named) => (named.kind == TypeKind::TextId, named.pattern.clone()),
        item => (*item == Scalar::Text, None),
    };
    let own = spec.pattern.as_ref().and_then(|it| check_pattern(it, ty, is_text, mistakes));
    let patterns = [of_type, own].map(|pattern| pattern.map(Rule::Pattern));
    [min.map(Rule::Min), max.map(Rule::Max)].into_iter().chain(patterns).flatten().collect()
}

/// Returns the limit, spelled as a value of its type.
fn check_limit(key: &str, written: &Text, ty: &Type, mistakes: &mut Mistakes) -> Option<String> {
    if !ty.item.is_quantity() {
        let fix = "remove it, or change the type to a number. For text, use `pattern`";
        mistakes.add(written.span, format!("`{key}` does not apply to a `{ty}`"), fix);
        return None;
    }
    let value = match written.value.parse::<f64>() {
        Ok(number) if written.value.contains(['.', 'e']) => number.to_string(),
        _ => written.value.clone(),
    };
    examples::check_item(&Text { value, span: written.span }, &ty.item, mistakes)
}

/// Returns the pattern if it compiles, and `ty` is text.
pub fn check_pattern(
    written: &Text,
    ty: impl std::fmt::Display,
    is_text: bool,
    mistakes: &mut Mistakes,
) -> Option<String> {
    let (cause, fix) = match pattern::compile(&written.value) {
        _ if !is_text => (
            format!("`pattern` does not apply to a `{ty}`"),
            "remove it, or use it on text or a text ID",
        ),
        _ if written.value.is_empty() => ("the pattern is empty".to_owned(), "remove it"),
        Ok(_) => return Some(written.value.clone()),
        Err(error) => (
            format!("invalid pattern: {error}"),
            "write a regular expression in single quotes, without look-around or backreferences",
        ),
    };
    mistakes.add(written.span, cause, fix);
    None
}

pub fn matches(pattern: &str, text: &str) -> bool {
    pattern::compile(pattern).is_ok_and(|pattern| pattern.is_match(text))
}
