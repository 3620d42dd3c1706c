//! Reports a key that an entry cannot have, with the most likely fix.

use crate::codegen::mistake::Mistakes;
use crate::codegen::yaml::{Entry, NodeKind};

/// The fix for a list of allowed values that is written on an attribute.
pub const DEFINE_AN_ENUM: &str = "define an enum under `types`, such as \
    `Size: {values: [small, large]}`, and give the attribute `type: Size`";

/// Reports an entry whose key is not one of `keys`.
pub fn report((key, value): &Entry, keys: &[&str], mistakes: &mut Mistakes) {
    let name = key.value.as_str();
    // YAML reads `{optional:true}` as one key without a value.
    if let Some((known, rest)) = name.split_once(':').filter(|(known, _)| keys.contains(known)) {
        let cause = format!("`{name}` needs a space after the colon");
        return mistakes.add(key.span, cause, format!("write `{known}: {rest}`"));
    }
    // Most of these keys come from other schema languages.
    let is_description = matches!(name, "description" | "desc" | "comment" | "summary" | "doc");
    let fix = match name {
        _ if matches!(value.kind, NodeKind::Null) => {
            "inside `{...}` a comma ends the text before it, so quote that text"
        }
        _ if is_description && keys.contains(&"doc") => "use `doc`",
        _ if is_description && keys.contains(&"trigger") => {
            "use `trigger` for what makes Looker record the event, and `note` for anything else"
        }
        "required" | "nullable" if keys.contains(&"optional") => {
            "remove it, and write `optional: true` if Looker may leave the attribute out"
        }
        "values" | "enum" | "choices" if keys.contains(&"type") => DEFINE_AN_ENUM,
        _ => &format!("use one of `{}`", keys.join("`, `")),
    };
    mistakes.find("key", key, keys.iter().copied(), fix);
}
