//! Recognizes a secret by its name. The build demands a label for exactly the names that the
//! library masks while they are unlisted.

/// Everything in a catalogue that marks a name as a secret's.
pub struct SecretNames<'a> {
    /// The `secret_words`, in snake case.
    pub words: Vec<&'a str>,
    /// The names and aliases of the attributes that are labelled `secret`, in any event.
    pub attributes: Vec<&'a str>,
    /// The first and last fixed text of the attribute templates that are labelled `secret`.
    pub templates: Vec<(&'a str, &'a str)>,
}

impl<'a> SecretNames<'a> {
    /// Returns the word, attribute or template that makes `name` a secret's.
    pub fn find(&self, name: &str) -> Option<&'a str> {
        // Most names lack a letter of each word, which is quick to see.
        let letters = name.bytes().fold(0, |letters, byte| letters | letter_bit(byte));
        let could_occur = |word: &&str| word.bytes().all(|byte| letter_bit(byte) & !letters == 0);
        let is_named = |attribute: &&str| {
            let mut identifiers = name.split(|it: char| !it.is_alphanumeric() && it != '_');
            is_form_of(name, attribute) || identifiers.any(|it| is_form_of(it, attribute))
        };
        let matches = |(first, last): &&(&str, &str)| {
            name.len() > first.len() + last.len() && name.starts_with(first) && name.ends_with(last)
        };
        (self.attributes.iter().copied().filter(could_occur).find(is_named))
            .or_else(|| {
                self.words.iter().copied().filter(could_occur).find(|it| has_word(name, it))
            })
            .or_else(|| self.templates.iter().find(matches).map(|_| "secret"))
    }
}

fn letter_bit(byte: u8) -> u32 {
    if byte.is_ascii_alphabetic() { 1 << (byte.to_ascii_lowercase() - b'a') } else { 0 }
}

/// Returns whether `name` is `other` or its plural, apart from case and punctuation.
fn is_form_of(name: &str, other: &str) -> bool {
    fn letters(text: &str) -> impl Iterator<Item = char> {
        text.chars().filter(|it| it.is_alphanumeric()).map(|it| it.to_ascii_lowercase())
    }
    letters(name).eq(letters(other)) || letters(name).eq(letters(other).chain(['s']))
}

/// Returns whether `name` contains the snake-case `word`, in any style.
///
/// `newPasswords`, `apikey` and `accesstoken` contain `password`, `api_key` and `token`.
/// `tokenizer` does not contain `token`, nor does `shipping` contain `pin`.
pub fn has_word(name: &str, word: &str) -> bool {
    /// A shorter word occurs inside others by chance, so it only counts on its own.
    const MIN_JOINED_LEN: usize = 5;
    /// These make another word of it, as in `secretary` and `passwordless`.
    const ENDINGS: [&str; 9] = ["ar", "ed", "ing", "ion", "is", "ive", "iz", "less", "ly"];

    // Without separators, and with a capital at the start of each of the name's own words.
    let mut joined = String::with_capacity(name.len());
    let mut previous = ' ';
    for letter in name.chars() {
        if letter.is_alphabetic() {
            let is_first =
                !previous.is_alphabetic() || (letter.is_uppercase() && previous.is_lowercase());
            joined.push(if is_first {
                letter.to_ascii_uppercase()
            } else {
                letter.to_ascii_lowercase()
            });
        }
        previous = letter;
    }
    let is_boundary = |rest: &str| !rest.starts_with(char::is_lowercase);
    let starts_with = |text: &str| {
        let Some(rest) = strip_word(text, word) else { return false };
        if word.len() < MIN_JOINED_LEN {
            is_boundary(text) && is_boundary(rest.strip_prefix('s').unwrap_or(rest))
        } else {
            !ENDINGS.iter().any(|ending| rest.starts_with(ending))
        }
    };
    joined.char_indices().any(|(at, _)| starts_with(&joined[at..]))
}

/// Returns the text after `word`. Only the first letter of each of its pieces may be a capital, so
/// that `auto_kennel` does not contain `token`.
fn strip_word<'t>(mut text: &'t str, word: &str) -> Option<&'t str> {
    let mut is_first = true;
    for letter in word.chars() {
        if letter.is_alphabetic() {
            let capital = if is_first { letter.to_ascii_uppercase() } else { letter };
            text = text.strip_prefix([letter, capital])?;
        }
        is_first = !letter.is_alphabetic();
    }
    Some(text)
}
