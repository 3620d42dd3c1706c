//! Checks the values of an enum, and the known values of a text ID.

use std::collections::HashMap;

use super::namespace::Namespace;
use super::prose::prose;
use super::{examples, lints};
use crate::codegen::mistake::Mistakes;
use crate::codegen::model::ListedValue;
use crate::codegen::spec::{self, Lint};

pub fn check(
    values: &[spec::ListedValue],
    mut names: Namespace,
    allowed: &[Lint],
    mistakes: &mut Mistakes,
) -> Vec<ListedValue> {
    let (mut checked, mut places) = (Vec::new(), HashMap::new());
    for value in values {
        let is_repeated = places.contains_key(&value.name.value);
        for spelling in value.spellings() {
            let text = &spelling.value;
            if let Some(earlier) = places.insert(text, spelling.span) {
                mistakes.add_given_twice((earlier, spelling.span), "value", text);
            }
            if examples::means_no_value(text) && !value.name.value.is_empty() {
                let cause = format!("`{text}` is read as a missing value");
                let fix = "remove it, and mark the attribute `optional: true`";
                mistakes.add(spelling.span, cause, fix);
            }
            lints::check_ends(spelling, allowed, mistakes);
        }
        if !is_repeated {
            checked.push(ListedValue {
                looker: value.name.value.clone(),
                rust: names.claim(&value.name, &value.rust, mistakes),
                doc: prose(value.doc.as_ref()),
                aliases: value.aliases.iter().map(|alias| alias.value.clone()).collect(),
            });
        }
    }
    checked
}
