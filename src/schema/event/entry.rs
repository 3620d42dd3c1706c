//! Values that are kept as text, outside the typed fields.

/// A name and its text, in [`Event::extra`](crate::Event::extra) or
/// [`Event::context`](crate::Event::context).
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct Entry {
    /// The attribute's name or the column's header.
    pub name: String,
    /// The text, exactly as it was read.
    pub value: String,
}

impl Entry {
    /// Creates an entry.
    pub fn new(name: impl Into<String>, value: impl Into<String>) -> Self {
        Self { name: name.into(), value: value.into() }
    }
}

/// Removes duplicate entries, keeping the first of each.
pub(crate) fn remove_repeats(entries: &mut Vec<Entry>) {
    if entries.len() > 1 {
        let mut seen = std::collections::HashSet::with_capacity(entries.len());
        let mut is_first =
            entries.iter().map(|entry| seen.insert(entry)).collect::<Vec<bool>>().into_iter();
        entries.retain(|_| is_first.next().unwrap_or(true));
    }
}

/// Returns whether two headers differ only in case and punctuation, as `User Email` and
/// `user.email` do.
pub(crate) fn is_same_heading(one: &str, other: &str) -> bool {
    fn letters(text: &str) -> impl Iterator<Item = char> {
        text.chars().filter(|letter| letter.is_alphanumeric()).flat_map(char::to_lowercase)
    }
    letters(one).eq(letters(other))
}
