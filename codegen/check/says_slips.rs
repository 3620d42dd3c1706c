//! Finds what parses as a sentence, and cannot be what was meant.

use crate::codegen::says::Piece;

/// What is wrong, and its fix.
type Slip = (String, String);

/// Gives the words that the value of a placeholder may bring with it.
type Nouns<'a> = dyn Fn(&str) -> Vec<String> + 'a;

pub fn find(pieces: &[Piece<'_>], nouns: &Nouns<'_>) -> Vec<Slip> {
    let mut reader = Reader { nouns, before: String::new(), open_brackets: 0, slips: Vec::new() };
    reader.read(pieces);
    if reader.open_brackets > 0 {
        let fix = "put a `]` after the words that may be left out, as in `[ from {ip}]`";
        reader.slips.push(("has a `[` that is never closed".to_owned(), fix.to_owned()));
    }
    reader.slips
}

struct Reader<'a> {
    nouns: &'a Nouns<'a>,
    /// The words since the last placeholder.
    before: String,
    open_brackets: usize,
    slips: Vec<Slip>,
}

impl Reader<'_> {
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

    fn check_hash(&mut self, inside: &str) {
        if self.before.ends_with('#') {
            self.slips.push((
                format!("has `#{{{inside}}}`, which would show the `#`"),
                format!("write `{{{inside}}}`; only names have `#{{...}}`"),
            ));
        }
    }

    fn check_noun(&mut self, name: &str) {
        let before = self.before.trim_end_matches([' ', '#', ':']).to_lowercase();
        for noun in (self.nouns)(name) {
            let singular = noun.to_lowercase();
            let plurals =
                [format!("{singular}s"), format!("{}ies", singular.trim_end_matches('y'))];
            let is_last_word = |word: &&String| {
                let rest = before.strip_suffix(word.as_str());
                rest.is_some_and(|rest| !rest.ends_with(char::is_alphanumeric))
            };
            if let Some(word) = plurals.iter().chain([&singular]).find(is_last_word) {
                self.slips.push((
                    format!(
                        "would read \"{word} {noun} 12\", since `{{{name}}}` brings its own noun"
                    ),
                    format!("remove the `{word}` before `{{{name}}}`"),
                ));
                return;
            }
        }
    }
}
