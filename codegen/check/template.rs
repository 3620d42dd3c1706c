//! Splits a name such as `set_#{id}_to_#{val}` into its fixed text and its parts.

use super::names::Namespace;
use crate::codegen::mistake::Mistakes;
use crate::codegen::model::{Name, Template};
use crate::codegen::spec::Text;

/// Each part becomes a field, so it claims its name in `fields`.
pub fn check(name: &Text, fields: &mut Namespace, mistakes: &mut Mistakes) -> Option<Template> {
    match split(&name.value) {
        Ok((fixed, parts)) => {
            let part = |part: &str| {
                let part = Text { value: part.to_owned(), span: name.span };
                Name { rust: fields.claim(&part, None, mistakes), looker: part.value }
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

/// The fixed text of an attribute's name, unless that is no sound template. It is then a name like
/// any other.
pub fn fixed_text(name: &str) -> Option<Vec<String>> {
    split(name).ok().map(|(fixed, _)| fixed.into_iter().map(str::to_owned).collect())
}

fn split(name: &str) -> Result<(Vec<&str>, Vec<&str>), &'static str> {
    let (mut fixed, mut parts) = (Vec::new(), Vec::new());
    let mut rest = name;
    while let Some((before, after)) = rest.split_once("#{") {
        let (part, after) = after.split_once('}').ok_or("has a `#{` that is never closed")?;
        if part.is_empty()
            || !part.chars().all(|character| character.is_ascii_alphanumeric() || character == '_')
        {
            return Err("has a part whose name is not letters, digits and `_`");
        }
        if parts.contains(&part) {
            return Err("has the same part twice");
        }
        if before.is_empty() && !parts.is_empty() {
            return Err("has two parts with nothing between them");
        }
        fixed.push(before);
        parts.push(part);
        rest = after;
    }
    fixed.push(rest);
    if fixed.iter().all(|text| text.is_empty()) {
        Err("would match every name")
    } else {
        Ok((fixed, parts))
    }
}
