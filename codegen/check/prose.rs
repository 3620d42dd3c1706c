//! Reads descriptions and other prose.

use crate::codegen::mistake::Mistakes;
use crate::codegen::spec::Text;

/// Joins the text into one line. Returns `None` if it is absent or blank.
pub fn prose(text: Option<&Text>) -> Option<String> {
    let words: Vec<&str> = text?.value.split_whitespace().collect();
    (!words.is_empty()).then(|| words.join(" "))
}

/// Returns `text`, or reports that `owner` has no `what` if the text is absent or blank.
pub fn required<'t>(
    owner: &Text,
    what: &str,
    text: Option<&'t Text>,
    fix: &str,
    mistakes: &mut Mistakes,
) -> Option<&'t Text> {
    match text {
        Some(text) if !text.value.trim().is_empty() => return Some(text),
        Some(text) => {
            mistakes.add(text.span, format!("the {what} of `{}` is empty", owner.value), fix)
        }
        None => mistakes.add(owner.span, format!("`{}` has no {what}", owner.value), fix),
    }
    None
}
