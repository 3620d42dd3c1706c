//! Reports a key that an entry cannot have, with the most likely fix.

use super::keys::{ATTRIBUTE_KEYS, EVENT_KEYS};
use crate::codegen::mistake::{Mistakes, Span};
use crate::codegen::yaml::{Node, NodeKind, Text};

/// The fix for a list of allowed values that is written on an attribute.
pub const DEFINE_AN_ENUM: &str = "define an enum under `types`, such as \
    `Size: {values: [small, large]}`, and give the attribute `type: Size`";

/// Reports `key`, which is not one of `keys`.
///
/// If the intended key and value are clear, returns them. The caller reads them instead, so that the
/// key is not also reported as missing.
pub fn report(
    key: &Text,
    value: &Node,
    keys: &[&'static str],
    mistakes: &mut Mistakes,
) -> Option<(&'static str, Node)> {
    let has_value = !matches!(value.kind, NodeKind::Null);
    if !has_value && let Some(intended) = report_missing_space(key, keys, mistakes) {
        return Some(intended);
    }
    if has_value && let Some((fix, intended)) = advise(&key.value, value, keys) {
        mistakes.add(key.span, format!("unknown key `{}`", key.value), fix);
        return intended;
    }
    let otherwise = if has_value {
        format!("use one of `{}`", keys.join("`, `"))
    } else {
        "inside `{...}` a comma ends the text before it, so quote that text".to_owned()
    };
    mistakes.add_unknown(key.span, ("key", &key.value), keys.iter().copied(), &otherwise);
    None
}

/// YAML reads `{optional:true}` as one key without a value.
fn report_missing_space(
    written: &Text,
    keys: &[&'static str],
    mistakes: &mut Mistakes,
) -> Option<(&'static str, Node)> {
    let (key, value) = written.value.split_once(':')?;
    let key = *keys.iter().find(|known| **known == key)?;
    mistakes.add(
        written.span,
        format!("`{}` needs a space after the colon", written.value),
        format!("write `{key}: {value}`"),
    );
    Some((key, scalar(value, written.span)))
}

/// Returns the fix for a key that is common in other schema languages, and the intended entry.
fn advise(
    key: &str,
    value: &Node,
    keys: &[&'static str],
) -> Option<(&'static str, Option<(&'static str, Node)>)> {
    let renamed = |key: &'static str| Some((key, value.clone()));
    let is_description = matches!(key, "description" | "desc" | "comment" | "summary" | "doc");
    let (fix, intended) = match (key, keys) {
        (_, EVENT_KEYS) if is_description => (
            "use `trigger` for what makes Looker record the event, and `note` for anything else",
            renamed("trigger"),
        ),
        _ if is_description && keys.contains(&"doc") => ("use `doc`", renamed("doc")),
        ("fields" | "properties", EVENT_KEYS) => ("use `attributes`", renamed("attributes")),
        ("required" | "nullable", ATTRIBUTE_KEYS) => {
            ("remove it, and write `optional: true` if Looker may leave the attribute out", None)
        }
        ("secret" | "personal" | "pii", ATTRIBUTE_KEYS) => {
            ("write `sensitive: secret` or `sensitive: personal`", None)
        }
        ("minimum", ATTRIBUTE_KEYS) => ("use `min`", renamed("min")),
        ("maximum", ATTRIBUTE_KEYS) => ("use `max`", renamed("max")),
        ("regex" | "regexp" | "matches", _) if keys.contains(&"pattern") => {
            ("use `pattern`", renamed("pattern"))
        }
        ("known", ATTRIBUTE_KEYS) => {
            ("move it to a text ID under `types`, and use that type", None)
        }
        ("instead", _) => ("give the attribute the right `type`, and remove this entry", None),
        ("values" | "enum" | "choices", ATTRIBUTE_KEYS) => {
            (DEFINE_AN_ENUM, Some(("type", scalar("text", value.span))))
        }
        _ => return None,
    };
    Some((fix, intended))
}

fn scalar(text: &str, span: Span) -> Node {
    Node { span, kind: NodeKind::Scalar(text.to_owned()) }
}
