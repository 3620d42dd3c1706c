//! The grammar of an event's `says`.
//!
//! ```text
//! {success|deployed|failed to deploy} {project}[ from the branch {used_branch}]
//! ```

pub enum Piece<'a> {
    Words(&'a str),
    /// `{name}`, or a [`difference`].
    Value(&'a str),
    /// `{name|if true|if false}`
    Choice {
        name: &'a str,
        if_true: &'a str,
        if_false: &'a str,
    },
    /// `[...]` with a placeholder inside. It is left out if the value is missing.
    Optional(Vec<Piece<'a>>),
}

/// Parses a `says`. The error continues a sentence that starts with "`says`".
pub fn parse(mut text: &str) -> Result<Vec<Piece<'_>>, &'static str> {
    let mut pieces = Vec::new();
    while !text.is_empty() {
        let piece;
        (piece, text) = next_piece(text)?;
        pieces.push(piece);
    }
    Ok(pieces)
}

fn next_piece(text: &str) -> Result<(Piece<'_>, &str), &'static str> {
    if text.starts_with("{{") || text.starts_with("}}") {
        return Ok((Piece::Words(&text[..1]), &text[2..]));
    }
    if text.starts_with('}') {
        return Err("has a `}` without a matching `{`");
    }
    if let Some(opened) = text.strip_prefix('{') {
        let (inside, rest) = opened
            .split_once('}')
            .filter(|(inside, _)| !inside.contains('{'))
            .ok_or("has a `{` that is never closed")?;
        return match inside.split('|').collect::<Vec<_>>()[..] {
            [name] => Ok((Piece::Value(name), rest)),
            [name, if_true, if_false] => Ok((Piece::Choice { name, if_true, if_false }, rest)),
            _ => Err("has a choice that does not have exactly two alternatives"),
        };
    }
    // Brackets without a placeholder are plain text.
    let optional = text.strip_prefix('[').and_then(|opened| opened.split_once(']'));
    if let Some((inside, rest)) = optional.filter(|(inside, _)| inside.contains('{')) {
        return if inside.contains('[') {
            Err("has nested brackets")
        } else {
            Ok((Piece::Optional(parse(inside)?), rest))
        };
    }
    let first = text.chars().next().map_or(0, char::len_utf8);
    let (words, rest) = text
        .split_at(text[first..].find(['{', '}', '[']).map_or(text.len(), |length| first + length));
    Ok((Piece::Words(words), rest))
}

/// Splits `new without old` into the names of its two lists. Callers first look for an attribute
/// with the whole name.
pub fn difference(name: &str) -> Option<(&str, &str)> {
    name.split_once(" without ")
}

/// Appends the noun that precedes `count` IDs: `user `, `users ` or `no user`.
pub fn push_noun(out: &mut String, noun: &str, count: usize) {
    let stem = noun.strip_suffix('y').filter(|stem| !stem.ends_with(['a', 'e', 'o']));
    match (count, stem) {
        (0, _) => out.extend(["no ", noun]),
        (1, _) => out.extend([noun, " "]),
        (_, Some(stem)) => out.extend([stem, "ies "]),
        (_, None) => out.extend([noun, "s "]),
    }
}

/// Returns whether a value may contain `character` and still be written without quotes.
pub fn is_plain(character: char) -> bool {
    character.is_alphanumeric() || "_-.@/:+".contains(character)
}
