//! Splits a name such as `set_#{id}_to_#{val}` into its fixed text and its parts.

/// Returns the text around the parts, or `None` if the name is not a valid template.
pub fn fixed_text(name: &str) -> Option<Vec<String>> {
    let (fixed, _) = split(name).ok().filter(|(_, parts)| !parts.is_empty())?;
    Some(fixed.into_iter().map(str::to_owned).collect())
}

/// Returns the fixed text and the names of the parts. The error continues a sentence about the
/// name.
pub fn split(name: &str) -> Result<(Vec<&str>, Vec<&str>), &'static str> {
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
