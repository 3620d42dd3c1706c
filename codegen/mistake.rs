//! Collects the mistakes in the YAML, and formats them like a compiler's errors.

use std::collections::{BTreeSet, HashMap};

use super::invisible::escaped;
use super::spelling;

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

    fn line_number(&self, span: Span) -> usize {
        self.text.bytes().take(span.start).filter(|byte| *byte == b'\n').count() + 1
    }

    /// Shows the line of `span`, with carets under the span. `width` is that of the line numbers.
    fn excerpt(&self, span: Span, width: usize, arrow: &str, label: &str) -> [String; 4] {
        let (before, rest) = self.text.split_at_checked(span.start).unwrap_or((&self.text, ""));
        let before = before.rsplit('\n').next().unwrap_or_default();
        let rest = rest.lines().next().unwrap_or_default();
        let marked = rest.get(..span.end - span.start).unwrap_or(rest);

        let (line, column) = (self.line_number(span), before.chars().count() + 1);
        let shown_width = |text: &str| escaped(text.to_owned()).chars().count();
        let (gutter, indent) = (" ".repeat(width), " ".repeat(shown_width(before)));
        let carets = "^".repeat(shown_width(marked).max(1));
        [
            format!("{gutter}{arrow} {}:{line}:{column}", self.name),
            format!("{gutter} |"),
            format!("{line:>width$} | {before}{rest}"),
            format!("{gutter} | {indent}{carets}{label}"),
        ]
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

/// A scalar exactly as it was written.
#[derive(Clone)]
pub struct Text {
    pub value: String,
    pub span: Span,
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

    /// Returns the position of `name` in `known`, or reports it as an unknown `what`. The fix
    /// suggests the nearest known name, or is `otherwise` if none is close.
    pub fn find<'a>(
        &mut self,
        what: &str,
        name: &Text,
        known: impl IntoIterator<Item = &'a str, IntoIter: Clone>,
        otherwise: &str,
    ) -> Option<usize> {
        let known = known.into_iter();
        let position = known.clone().position(|known| known == name.value);
        if position.is_none() {
            let fix = spelling::nearest(&name.value, known)
                .map_or(otherwise.to_owned(), |near| format!("did you mean `{near}`?"));
            self.add(name.span, format!("unknown {what} `{}`", name.value), fix);
        }
        position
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
        let last = self.earlier.map_or(self.span, |earlier| earlier.max(self.span));
        let width = source(last.file).line_number(last).to_string().len();

        let severity = if self.severity == Severity::Error { "error" } else { "warning" };
        let mut lines = vec![format!("{severity}: {}", self.cause)];
        lines.extend(source(self.span.file).excerpt(self.span, width, "-->", ""));
        if let Some(earlier) = self.earlier {
            lines.extend(source(earlier.file).excerpt(earlier, width, ":::", " first given here"));
        }
        lines.push(format!("{:width$} = fix: {}", "", self.fix));
        lines.into_iter().map(|line| escaped(line) + "\n").collect()
    }
}

/// Names that may each be given only once.
pub struct UniqueNames<'a> {
    what: &'a str,
    places: HashMap<String, Span>,
}

impl<'a> UniqueNames<'a> {
    pub fn new(what: &'a str) -> Self {
        Self { what, places: HashMap::new() }
    }

    /// Returns whether `name` is new, and reports it if it is not.
    pub fn insert(&mut self, name: &str, span: Span, mistakes: &mut Mistakes) -> bool {
        let earlier = self.places.insert(name.to_owned(), span);
        if earlier.is_some() {
            let cause = format!("the {} `{name}` is given twice", self.what);
            let fix = "merge the two, or remove one".to_owned();
            mistakes.0.insert(Mistake { span, cause, fix, earlier, severity: Severity::Error });
        }
        earlier.is_none()
    }
}
