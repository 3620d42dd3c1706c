//! Mistakes in the YAML, and their report in the style of a compiler.

use std::collections::BTreeSet;

use super::{invisible, spelling};

/// A YAML file and the name that reports give it.
pub struct Source {
    name: String,
    pub text: String,
}

impl Source {
    pub fn new(name: &str, text: &str) -> Self {
        // serde_yaml takes a byte-order mark for content, and then blames something else.
        Self { name: name.to_owned(), text: text.trim_start_matches('\u{feff}').replace("\r\n", "\n") }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Default)]
pub enum File {
    #[default]
    Shipped,
    Extra,
}

/// A range of bytes in a source.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Default)]
pub struct Span {
    pub file: File,
    pub start: usize,
    pub end: usize,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Mistake {
    span: Span,
    cause: String,
    fix: String,
}

/// Kept in file order, and as a set: a mistake in a shared attribute is met once per event that includes it.
#[derive(Default)]
pub struct Mistakes(BTreeSet<Mistake>);

impl Mistakes {
    pub fn add(&mut self, span: Span, cause: impl Into<String>, fix: impl Into<String>) {
        self.0.insert(Mistake { span, cause: cause.into(), fix: fix.into() });
    }

    /// Reports a name that is not among `known`, suggesting the nearest one or else `otherwise`.
    pub fn add_unknown<'a>(
        &mut self,
        span: Span,
        (what, name): (&str, &str),
        known: impl IntoIterator<Item = &'a str>,
        otherwise: &str,
    ) {
        let fix = spelling::nearest(name, known).map_or(otherwise.to_owned(), |near| format!("did you mean `{near}`?"));
        self.add(span, format!("unknown {what} `{name}`"), fix);
    }

    /// Takes over those of `others` that lie in `file`.
    pub fn adopt(&mut self, others: Self, file: File) {
        self.0.extend(others.0.into_iter().filter(|mistake| mistake.span.file == file));
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn report(&self, shipped: &Source, extra: Option<&Source>) -> String {
        let source = |file| extra.filter(|_| file == File::Extra).unwrap_or(shipped);
        let entries: Vec<String> = self.0.iter().map(|mistake| mistake.render(source(mistake.span.file))).collect();
        entries.join("\n")
    }
}

impl Mistake {
    fn render(&self, source: &Source) -> String {
        let (before, rest) = source.text.split_at_checked(self.span.start).unwrap_or((&source.text, ""));
        let lead = before.rsplit('\n').next().unwrap_or_default();
        let tail = rest.lines().next().unwrap_or_default();
        let marked = tail.get(..self.span.end - self.span.start).unwrap_or(tail);

        let line = before.matches('\n').count() + 1;
        let column = lead.chars().count() + 1;
        let gutter = " ".repeat(line.to_string().len());
        let indent = " ".repeat(printable(lead).chars().count());
        let carets = "^".repeat(printable(marked).chars().count().max(1));
        let lines = [
            format!("error: {}", self.cause),
            format!("{gutter}--> {}:{line}:{column}", source.name),
            format!("{gutter} |"),
            format!("{line} | {lead}{tail}"),
            format!("{gutter} | {indent}{carets}"),
            format!("{gutter} = fix: {}", self.fix),
        ];
        lines.iter().map(|line| printable(line) + "\n").collect()
    }
}

/// Spells out characters that would steer a terminal or trip rustc's lint on text direction.
pub fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for character in text.chars() {
        if invisible::is_invisible(character) {
            shown.extend(character.escape_default())
        } else {
            shown.push(character)
        }
    }
    shown
}
