//! Finds a `says` that is valid, but would read badly in the log.

use std::slice;

use crate::codegen::says::Piece;

pub struct Problem {
    /// Continues a sentence that starts with "`says`".
    pub cause: String,
    pub fix: String,
}

/// Returns the nouns that a placeholder may put before its value, such as `user` in `user 12`.
type Nouns<'a> = dyn Fn(&str) -> Vec<String> + 'a;

pub fn find(pieces: &[Piece<'_>], nouns: &Nouns<'_>) -> Vec<Problem> {
    let mut problems = Vec::new();
    let mut line = String::new();
    for piece in flattened(pieces) {
        if let Piece::Value(name) | Piece::Choice { name, .. } = piece {
            problems.extend(check_hash(&line, name));
            problems.extend(nouns(name).iter().find_map(|noun| check_noun(&line, name, noun)));
        }
        line += &render(slice::from_ref(piece), &|_| true);
    }
    if line.rfind('[') > line.rfind(']') {
        problems.push(Problem {
            cause: "has a `[` that is never closed".to_owned(),
            fix: "put a `]` after the words that may be left out, as in `[ from {ip}]`".to_owned(),
        });
    }
    problems.extend(check_start(pieces, &line));
    problems.extend(check_spacing(pieces, &line));
    problems
}

/// Returns the pieces with each optional group replaced by its contents. Groups do not nest.
pub fn flattened<'p, 'a>(pieces: &'p [Piece<'a>]) -> impl Iterator<Item = &'p Piece<'a>> {
    pieces.iter().flat_map(|piece| match piece {
        Piece::Optional(inner) => inner.as_slice(),
        other => slice::from_ref(other),
    })
}

/// `#{...}` is the syntax of name templates, not of sentences.
fn check_hash(before: &str, name: &str) -> Option<Problem> {
    before.ends_with('#').then(|| Problem {
        cause: format!("has `#{{{name}}}`, which would show the `#`"),
        fix: "remove the `#`".to_owned(),
    })
}

/// Looks for `noun` or its plural at the end of the words `before` the placeholder `name`.
fn check_noun(before: &str, name: &str, noun: &str) -> Option<Problem> {
    let before = before.trim_end_matches([' ', '#', ':']).to_lowercase();
    let singular = noun.to_lowercase();
    let forms =
        [format!("{singular}s"), format!("{}ies", singular.trim_end_matches('y')), singular];
    let word = forms.iter().find(|word| {
        before.strip_suffix(*word).is_some_and(|rest| !rest.ends_with(char::is_alphanumeric))
    })?;
    Some(Problem {
        cause: format!("would read \"{word} {noun} 12\", since `{{{name}}}` adds its own noun"),
        fix: format!("remove the `{word}` before `{{{name}}}`"),
    })
}

/// The log writes the actor before the sentence, so the sentence must not have its own subject.
fn check_start(pieces: &[Piece<'_>], line: &str) -> Option<Problem> {
    const SUBJECTS: [&str; 7] = ["someone", "somebody", "user", "admin", "a", "an", "the"];
    let first_word = line.split(' ').next()?;
    let starts_with_a_value = matches!(pieces.first(), Some(Piece::Value(_)));
    let has_subject = starts_with_a_value
        || first_word.starts_with(char::is_uppercase)
        || SUBJECTS.contains(&first_word);
    has_subject.then(|| Problem {
        cause: format!("follows the actor, so the log would read \"user 7 {line}\""),
        fix: "start with a lower-case verb in the past tense, as in `pinned {board}`".to_owned(),
    })
}

/// Looks for stray spaces with all optional groups kept, with none, and with each one left out.
fn check_spacing(pieces: &[Piece<'_>], whole: &str) -> Option<Problem> {
    let has_stray_space = |line: &String| {
        let is_new =
            |pattern: &&str| line.matches(pattern).count() > whole.matches(pattern).count();
        line.trim() != line || line.contains("  ") || [" ,", " .", " :"].iter().any(is_new)
    };
    let groups = (0..pieces.len()).filter(|at| matches!(pieces[*at], Piece::Optional(_)));
    let without_one = groups.map(|omitted| render(pieces, &|position| position != omitted));
    let mut lines = [whole.to_owned(), render(pieces, &|_| false)].into_iter().chain(without_one);
    lines.find(has_stray_space).map(|line| Problem {
        cause: format!("can leave a stray space, as in \"{line}\""),
        fix: "put the space inside the brackets, as in `pinned[ to {board}] today`".to_owned(),
    })
}

/// Writes the sentence with its placeholders. `keeps` takes the position of an optional group.
fn render(pieces: &[Piece<'_>], keeps: &dyn Fn(usize) -> bool) -> String {
    let mut line = String::new();
    for (position, piece) in pieces.iter().enumerate() {
        match piece {
            Piece::Words(words) | Piece::Choice { if_true: words, .. } => line += words,
            Piece::Value(name) => line.extend(["{", name, "}"]),
            Piece::Optional(inner) if keeps(position) => line += &render(inner, &|_| true),
            Piece::Optional(_) => {}
        }
    }
    line
}
