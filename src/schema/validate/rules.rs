//! Tests a value against the rules of its attribute.

use std::collections::HashSet;
use std::sync::LazyLock;

use regex_lite::Regex;

use crate::catalogue::{Constraint, Rule};
use crate::schema::shared::pattern;
use crate::schema::text::is_null;
use crate::schema::value::slot::Fields;
use crate::{Code, EventKind, Value};

/// Each distinct pattern of the catalogue, compiled. The build has checked that they compile.
static PATTERNS: LazyLock<Vec<(&str, Regex)>> = LazyLock::new(|| {
    let mut patterns: Vec<(&str, Regex)> = Vec::new();
    for kind in EventKind::ALL {
        for attribute in kind.attributes().iter().chain(kind.attribute_templates()) {
            for rule in attribute.rules {
                if let Constraint::Pattern(source) = rule.constraint
                    && patterns.iter().all(|(earlier, _)| *earlier != source)
                {
                    patterns.extend(pattern::compile(source).map(|regex| (source, regex)));
                }
            }
        }
    }
    patterns
});

impl Rule {
    /// Returns the code of the finding for a value that breaks the rule.
    pub(super) fn code(&self) -> Code {
        match self.constraint {
            Constraint::Min(_) | Constraint::Max(_) => Code::OutOfRange,
            Constraint::Pattern(_) => Code::PatternMismatch,
            Constraint::AtLeast(_) | Constraint::Among(_) | Constraint::NotBefore(_) => {
                Code::Inconsistent
            }
        }
    }

    /// Returns whether `value` keeps the rule, or `None` if another attribute that the rule needs
    /// has no value.
    pub(super) fn holds(&self, value: &Value<'_>, fields: &dyn Fields) -> Option<bool> {
        let mut numbers = value.items().iter().filter_map(float);
        Some(match self.constraint {
            Constraint::Min(min) => !numbers.any(|number| number < min),
            Constraint::Max(max) => !numbers.any(|number| number > max),
            Constraint::Pattern(source) => {
                let (_, regex) = PATTERNS.iter().find(|(known, _)| *known == source)?;
                // Text keeps Looker's `nil`, which stands for no value and so has no form.
                let mut texts = value.items().iter().filter_map(Value::as_str);
                texts.all(|text| is_null(text) || regex.is_match(text))
            }
            Constraint::AtLeast(terms) => is_at_least(value, terms, fields)?,
            Constraint::Among(other) => is_among(value.items(), fields.value(other)?.items()),
            Constraint::NotBefore(other) => {
                value.as_timestamp()? >= fields.value(other)?.as_timestamp()?
            }
        })
    }
}

fn is_at_least(value: &Value<'_>, terms: &[usize], fields: &dyn Fields) -> Option<bool> {
    let terms = terms.iter().map(|term| fields.value(*term));
    if let Some(whole) = integer(value) {
        return Some(whole >= terms.map(|term| integer(&term?)).sum::<Option<i128>>()?);
    }
    let sum = terms.map(|term| float(&term?)).sum::<Option<f64>>()?;
    // Allow for rounding: in floating point, 0.1 + 0.2 is greater than 0.3.
    Some(float(value)? >= sum - sum.abs() * 1e-12)
}

fn is_among(items: &[Value<'_>], allowed: &[Value<'_>]) -> bool {
    /// For so few items, searching is faster than building a set.
    const FEW: usize = 16;
    if items.len() <= FEW {
        return items.iter().all(|item| allowed.contains(item));
    }
    let allowed: HashSet<String> = allowed.iter().map(Value::to_string).collect();
    items.iter().all(|item| allowed.contains(&item.to_string()))
}

fn integer(value: &Value<'_>) -> Option<i128> {
    value.as_i64().map(i128::from).or(value.as_u64().map(i128::from))
}

fn float(value: &Value<'_>) -> Option<f64> {
    value.as_f64().or(integer(value).map(|whole| whole as f64))
}
