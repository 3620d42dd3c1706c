//! Checks an event's name template.

use super::names::Namespace;
use crate::codegen::mistake::Mistakes;
use crate::codegen::model::{Part, Template};
use crate::codegen::spec::{RustName, Text};
use crate::codegen::template::split;

/// Each part becomes a field, so it claims its name in `fields`.
pub fn check(name: &Text, fields: &mut Namespace, mistakes: &mut Mistakes) -> Option<Template> {
    match split(&name.value) {
        Ok((fixed, parts)) => {
            let part = |part: &str| {
                let part = Text { value: part.to_owned(), span: name.span };
                Part {
                    rust: fields.claim(&part, &RustName::default(), mistakes),
                    looker: part.value,
                }
            };
            Some(Template {
                fixed: fixed.into_iter().map(str::to_owned).collect(),
                parts: parts.into_iter().map(part).collect(),
            })
        }
        Err(problem) => {
            mistakes.add(
                name.span,
                format!("the name template `{}` {problem}", name.value),
                "write it like `set_#{id}_to_#{val}`, or add `template: false` if Looker sends \
                 exactly this",
            );
            None
        }
    }
}
