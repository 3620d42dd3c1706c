//! Finds a `says` that is valid, but would read badly in the log.

use crate::codegen::says::Piece;

pub struct Problem {
    /// Continues a sentence that starts with "`says`".
    pub cause: String,
    pub fix: String,
}

/// Returns the nouns that a placeholder may put before its value, such as `user` in `user 12`.
type Nouns<'a> = dyn Fn(&str) -> Vec<String> + 'a;

pub fn find(pieces: &[Piece<'_>], nouns: &Nouns<'_>) -> Vec<Problem> {
    let mut scan = Scan { nouns, before: String::new(), open_brackets: 0, problems: Vec::new() };
    scan.read(pieces);
    let mut problems = scan.problems;
    if scan.open_brackets > 0 {
        problems.push(Problem {
            cause: "has a `[` that is never closed".to_owned(),
            fix: "put a `]` after the words that may be left out, as in `[ from {ip}]`".to_owned(),
        });
    }
    problems.extend(check_start(pieces));
    problems.extend(check_spacing(pieces));
    problems
}

/// The log writes the actor before the sentence, so the sentence must not have its own subject.
fn check_start(pieces: &[Piece<'_>]) -> Option<Problem> {
    const SUBJECTS: [&str; 7] = ["someone", "somebody", "user", "admin", "a", "an", "the"];
    let line = render(pieces, &|_| true);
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
fn check_spacing(pieces: &[Piece<'_>]) -> Option<Problem> {
    let whole = render(pieces, &|_| true);
    let has_stray_space = |line: &String| {
        let is_new =
            |pattern: &&str| line.matches(pattern).count() > whole.matches(pattern).count();
        line.trim() != line || line.contains("  ") || [" ,", " .", " :"].iter().any(is_new)
    };
    let groups = (0..pieces.len()).filter(|at| matches!(pieces[*at], Piece::Optional(_)));
    let without_one = groups.map(|omitted| render(pieces, &|position| position != omitted));
    let mut lines = [whole.clone(), render(pieces, &|_| false)].into_iter().chain(without_one);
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

/// Checks each placeholder against the words before it, and counts brackets.
struct Scan<'a> {
    nouns: &'a Nouns<'a>,
    /// The words since the last placeholder.
    before: String,
    open_brackets: usize,
    problems: Vec<Problem>,
}

impl Scan<'_> {
    fn read(&mut self, pieces: &[Piece<'_>]) {
        for piece in pieces {
            match piece {
                Piece::Words(words) => {
                    self.before += words;
                    self.open_brackets += words.matches('[').count();
                    self.open_brackets =
                        self.open_brackets.saturating_sub(words.matches(']').count());
                }
                Piece::Value(name) => {
                    self.check_hash(name);
                    self.check_noun(name);
                    self.before.clear();
                }
                Piece::Choice { name, if_true, if_false } => {
                    self.check_hash(&format!("{name}|{if_true}|{if_false}"));
                    self.before = (*if_true).to_owned();
                }
                Piece::Optional(inner) => self.read(inner),
            }
        }
    }

    /// `#{...}` is the syntax of name templates, not of sentences.
    fn check_hash(&mut self, placeholder: &str) {
        if self.before.ends_with('#') {
            self.problems.push(Problem {
                cause: format!("has `#{{{placeholder}}}`, which would show the `#`"),
                fix: format!("write `{{{placeholder}}}`"),
            });
        }
    }

    fn check_noun(&mut self, name: &str) {
        let before = self.before.trim_end_matches([' ', '#', ':']).to_lowercase();
        let is_last_word = |word: &&String| {
            let rest = before.strip_suffix(word.as_str());
            rest.is_some_and(|rest| !rest.ends_with(char::is_alphanumeric))
        };
        for noun in (self.nouns)(name) {
            let singular = noun.to_lowercase();
            let plurals =
                [format!("{singular}s"), format!("{}ies", singular.trim_end_matches('y'))];
            if let Some(word) = plurals.iter().chain([&singular]).find(is_last_word) {
                self.problems.push(Problem {
                    cause: format!(
                        "would read \"{word} {noun} 12\", since `{{{name}}}` adds its own noun"
                    ),
                    fix: format!("remove the `{word}` before `{{{name}}}`"),
                });
                return;
            }
        }
    }
}
