//! Recognizes secrets by their names. The library includes this file too, so that the build demands
//! a label for exactly the names that the library masks while they are unlisted.

/// Returns whether `name` contains one of the snake-case `words` as a whole word.
///
/// `newPassword`, `API key` and `access-token` contain `password`, `api_key` and `token`.
/// `tokenizer` contains none of them.
pub fn has_word(name: &str, words: &[&str]) -> bool {
    let mut snake_case = String::from("_");
    let mut follows_lower_case = false;
    for letter in name.chars() {
        if !letter.is_alphabetic() || (letter.is_uppercase() && follows_lower_case) {
            snake_case.push('_');
        }
        snake_case.extend(letter.to_lowercase().filter(|letter| letter.is_alphabetic()));
        follows_lower_case = letter.is_lowercase();
    }
    snake_case.push('_');
    let is_whole_word = |(start, word): (usize, &str)| {
        snake_case[..start].ends_with('_') && snake_case[start + word.len()..].starts_with('_')
    };
    words.iter().any(|word| snake_case.match_indices(word).any(is_whole_word))
}

/// Returns the first of `names` that occurs in `text` as a whole identifier, ignoring ASCII case.
pub fn find_name<'a>(text: &str, names: &[&'a str]) -> Option<&'a str> {
    let text = &text.to_ascii_lowercase();
    let continues_name = |character: char| character.is_alphanumeric() || character == '_';
    let is_whole_name = |(start, name): (usize, &str)| {
        !text[..start].ends_with(continues_name)
            && !text[start + name.len()..].starts_with(continues_name)
    };
    names
        .iter()
        .copied()
        .find(|name| text.match_indices(&name.to_ascii_lowercase()).any(is_whole_name))
}
