//! Collects the mistakes in the YAML, and formats them like a compiler's errors.

use std::collections::BTreeSet;

use super::{invisible, spelling};

/// The text of a YAML file, and the name that reports use for it.
pub struct YamlFile {
    name: String,
    pub text: String,
}

impl YamlFile {
    pub fn new(name: &str, text: &str) -> Self {
        // serde_yaml reads a byte-order mark as content, and reports a misleading error.
        Self {
            name: name.to_owned(),
            text: text.trim_start_matches('\u{feff}').replace("\r\n", "\n"),
        }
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
    /// For a duplicate, the position of the first occurrence.
    earlier: Option<Span>,
    severity: Severity,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Severity {
    Error,
    /// Does not fail the build.
    Warning,
}

/// The mistakes found so far, in file order. They are a set, because a mistake in a shared
/// attribute is found again for each event that includes it.
#[derive(Default)]
pub struct Mistakes(BTreeSet<Mistake>);

impl Mistakes {
    pub fn add(&mut self, span: Span, cause: impl Into<String>, fix: impl Into<String>) {
        self.add_at(Severity::Error, span, cause.into(), fix.into());
    }

    pub fn warn(&mut self, span: Span, cause: impl Into<String>, fix: impl Into<String>) {
        self.add_at(Severity::Warning, span, cause.into(), fix.into());
    }

    /// Adds a likely mistake. It is an error in the shipped file, but only a warning in an extra
    /// file, where a later release's additions may be what reveals it.
    pub fn add_lint(&mut self, span: Span, cause: impl Into<String>, fix: impl Into<String>) {
        let severity = if span.file == File::Extra { Severity::Warning } else { Severity::Error };
        self.add_at(severity, span, cause.into(), fix.into());
    }

    fn add_at(&mut self, severity: Severity, span: Span, cause: String, fix: String) {
        self.0.insert(Mistake { span, cause, fix, earlier: None, severity });
    }

    pub fn add_given_twice(&mut self, (earlier, span): (Span, Span), what: &str, name: &str) {
        let (cause, fix) = (
            format!("the {what} `{name}` is given twice"),
            "merge the two, or remove one".to_owned(),
        );
        self.0.insert(Mistake {
            span,
            cause,
            fix,
            earlier: Some(earlier),
            severity: Severity::Error,
        });
    }

    /// Reports a name that is not in `known`. The fix suggests the nearest known name, or is
    /// `otherwise` if none is close.
    pub fn add_unknown<'a>(
        &mut self,
        span: Span,
        (what, name): (&str, &str),
        known: impl IntoIterator<Item = &'a str>,
        otherwise: &str,
    ) {
        let fix = spelling::nearest(name, known)
            .map_or(otherwise.to_owned(), |near| format!("did you mean `{near}`?"));
        self.add(span, format!("unknown {what} `{name}`"), fix);
    }

    /// Adds the mistakes in `others` that are located in `file`.
    pub fn extend_from_file(&mut self, others: Self, file: File) {
        self.0.extend(others.0.into_iter().filter(|mistake| mistake.span.file == file));
    }

    pub fn has_errors(&self) -> bool {
        self.0.iter().any(|mistake| mistake.severity == Severity::Error)
    }

    pub fn report(&self, shipped: &YamlFile, extra: Option<&YamlFile>) -> String {
        let source = |file| extra.filter(|_| file == File::Extra).unwrap_or(shipped);
        let entries: Vec<String> = self.0.iter().map(|mistake| mistake.render(source)).collect();
        entries.join("\n")
    }
}

impl Mistake {
    fn render<'s>(&self, source: impl Fn(File) -> &'s YamlFile) -> String {
        let excerpt = |span: Span| Excerpt::new(source(span.file), span);
        let (main, earlier) = (excerpt(self.span), self.earlier.map(excerpt));
        let width = [Some(&main), earlier.as_ref()]
            .iter()
            .flatten()
            .map(|excerpt| excerpt.line.to_string().len())
            .max()
            .unwrap_or(0);

        let severity = if self.severity == Severity::Error { "error" } else { "warning" };
        let mut lines = vec![format!("{severity}: {}", self.cause)];
        lines.extend(main.lines(width, "-->", ""));
        lines.extend(
            earlier.iter().flat_map(|earlier| earlier.lines(width, ":::", " first given here")),
        );
        lines.push(format!("{:width$} = fix: {}", "", self.fix));
        lines.iter().map(|line| printable(line) + "\n").collect()
    }
}

/// A line of a source, with part of it marked.
struct Excerpt<'s> {
    file: &'s str,
    line: usize,
    /// The part of the line before the mark.
    before_mark: &'s str,
    /// The rest of the line.
    from_mark: &'s str,
    /// The start of `from_mark` that gets carets.
    marked: &'s str,
}

impl<'s> Excerpt<'s> {
    fn new(source: &'s YamlFile, span: Span) -> Self {
        let (before, rest) = source.text.split_at_checked(span.start).unwrap_or((&source.text, ""));
        let before_mark = before.rsplit('\n').next().unwrap_or_default();
        let from_mark = rest.lines().next().unwrap_or_default();
        let marked = from_mark.get(..span.end - span.start).unwrap_or(from_mark);
        Self {
            file: &source.name,
            line: before.matches('\n').count() + 1,
            before_mark,
            from_mark,
            marked,
        }
    }

    fn lines(&self, width: usize, arrow: &str, label: &str) -> [String; 4] {
        let Self { file, line, before_mark, from_mark, marked } = self;
        let (gutter, column) = (" ".repeat(width), before_mark.chars().count() + 1);
        let indent = " ".repeat(printable(before_mark).chars().count());
        let carets = "^".repeat(printable(marked).chars().count().max(1));
        [
            format!("{gutter}{arrow} {file}:{line}:{column}"),
            format!("{gutter} |"),
            format!("{line:>width$} | {before_mark}{from_mark}"),
            format!("{gutter} | {indent}{carets}{label}"),
        ]
    }
}

/// Escapes characters that could control a terminal or trigger rustc's lint on text direction.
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
