//! Matches names against templates such as `set_#{id}_to_#{val}`.

/// An event name with parts that vary.
pub(crate) struct Template {
    /// The text around the parts: one more piece than there are parts.
    pub fixed: &'static [&'static str],
    pub parts: &'static [&'static str],
    /// The Rust name of each part.
    pub fields: &'static [&'static str],
}

impl Template {
    /// Returns the value of each part, if `name` matches. A part that is still spelled `#{part}` is
    /// `None`.
    pub fn split<'a>(&self, name: &'a str) -> Option<Vec<Option<&'a str>>> {
        let filled =
            |(value, part): (&'a str, &&str)| (value != placeholder(part)).then_some(value);
        Some(varying_parts(self.fixed, name)?.into_iter().zip(self.parts).map(filled).collect())
    }

    /// The inverse of [`split`](Self::split). `value` returns the value of the part at a position.
    pub fn join(&self, value: impl Fn(usize) -> Option<String>) -> String {
        let mut name = String::new();
        for (position, fixed) in self.fixed.iter().enumerate() {
            name.push_str(fixed);
            if let Some(part) = self.parts.get(position) {
                name += &value(position)
                    .filter(|value| !value.is_empty())
                    .unwrap_or_else(|| placeholder(part));
            }
        }
        name
    }
}

/// Returns the text between the `fixed` pieces in `name`, or `None` if `name` does not match.
///
/// No part is empty. If a name could be split in several ways, the earlier parts take as much as they
/// can.
pub(crate) fn varying_parts<'a>(fixed: &[&str], name: &'a str) -> Option<Vec<&'a str>> {
    let [first, between @ .., last] = fixed else { return None };
    let mut rest = name.strip_prefix(first)?.strip_suffix(last)?;
    let mut values = Vec::with_capacity(between.len() + 1);
    for separator in between.iter().rev() {
        let (last_character, _) = rest.char_indices().next_back()?;
        let start = rest[..last_character].rfind(separator)?;
        values.push(&rest[start + separator.len()..]);
        rest = &rest[..start];
    }
    values.push(Some(rest).filter(|first| !first.is_empty())?);
    values.reverse();
    Some(values)
}

fn placeholder(part: &str) -> String {
    format!("#{{{part}}}")
}
