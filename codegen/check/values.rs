//! Checks the values of an enum, and the known values of a text ID.

use super::namespace::Namespace;
use super::prose::prose;
use super::{examples, lints};
use crate::codegen::mistake::{Mistakes, UniqueNames};
use crate::codegen::model::ListedValue;
use crate::codegen::spec::{self, Lint};

pub fn check(
    values: &[spec::ListedValue],
    mut names: Namespace,
    allowed: &[Lint],
    mistakes: &mut Mistakes,
) -> Vec<ListedValue> {
    let (mut checked, mut spellings) = (Vec::<ListedValue>::new(), UniqueNames::new("value"));
    for value in values {
        for spelling in value.spellings() {
            let text = &spelling.value;
            spellings.insert(text, spelling.span, mistakes);
            if examples::means_no_value(text) && !value.name.value.is_empty() {
                let cause = format!("`{text}` is read as a missing value");
                let fix = "remove it, and mark the attribute `optional: true`";
                mistakes.add(spelling.span, cause, fix);
            }
            lints::check_ends(spelling, allowed, mistakes);
        }
        if checked.iter().all(|earlier| earlier.looker != value.name.value) {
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
