//! Text that has no field of its own.

/// A name and its text, in [`Event::extra`](crate::Event::extra) or
/// [`Event::context`](crate::Event::context).
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct Entry {
    /// The attribute's name or the column's header.
    pub name: String,
    /// The text, as it was found.
    pub value: String,
}

impl Entry {
    /// Pairs a name with its text.
    pub fn new(name: impl Into<String>, value: impl Into<String>) -> Self {
        Self { name: name.into(), value: value.into() }
    }
}

/// Removes entries that repeat an earlier one.
pub(crate) fn remove_repeats(entries: &mut Vec<Entry>) {
    if entries.len() > 1 {
        let mut seen = std::collections::HashSet::with_capacity(entries.len());
        let mut is_first =
            entries.iter().map(|entry| seen.insert(entry)).collect::<Vec<bool>>().into_iter();
        entries.retain(|_| is_first.next().unwrap_or(true));
    }
}

/// Whether two headings have the same letters, as `User Email` and `user.email` do.
pub(crate) fn is_same_heading(one: &str, other: &str) -> bool {
    fn letters(text: &str) -> impl Iterator<Item = char> {
        text.chars().filter(|letter| letter.is_alphanumeric()).flat_map(char::to_lowercase)
    }
    letters(one).eq(letters(other))
}
