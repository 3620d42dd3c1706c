//! The parts of SQL that differ between engines.

use super::place::Place;
use crate::catalogue;
use crate::schema::shared::invisible::is_invisible;
use crate::schema::stored::{ATTRIBUTES, CONTEXT, EXTRA};
use crate::tables::model::{Column, ColumnSource, Scalar, Table};

/// The name of the view over the archive's raw lines. It cannot collide with a table, because no
/// table's name starts with an underscore followed by a letter.
pub const STORED: &str = "_archive";

/// Builds SQL fragments for one engine. Arguments and results are SQL, except for the plain text
/// passed to `identifier`, `table` and `string`.
pub trait Syntax {
    /// Quotes `name` as a column name.
    fn identifier(&self, name: &str) -> String;

    /// Quotes `name` as the name of a table or view.
    fn table(&self, name: &str) -> String {
        self.identifier(name)
    }

    /// Quotes `text` as a string. Line breaks and other invisible characters are escaped.
    fn string(&self, text: &str) -> String;

    /// The statement that defines [`STORED`], with a column for each key of stored JSON.
    fn stored(&self, archive: &Place<'_>) -> String;

    /// Converts a common attribute's column in [`STORED`] to text.
    fn stored_text(&self, column: &str) -> String {
        column.to_owned()
    }

    /// The statements that define the view of `table` and attach its descriptions.
    fn view(&self, table: Table, query: &str) -> Vec<String>;

    /// Casts `text` to a type, giving null if the cast fails.
    fn cast(&self, text: &str, to: Scalar) -> String;

    /// Whether the regular expression `pattern` matches anywhere in `text`.
    fn contains_match(&self, text: &str, pattern: &str) -> String;

    /// The first capture group of `pattern` in `text`.
    fn first_group(&self, text: &str, pattern: &str) -> String {
        format!("regexp_extract({text}, {pattern})")
    }

    /// A list comprehension, `[value for item in list if condition]`, which preserves order.
    fn filter_map_list(&self, value: &str, item: &str, list: &str, condition: &str) -> String;

    /// The first item of `list`, or null if it is empty.
    fn first(&self, list: &str) -> String;

    fn length(&self, list: &str) -> String;

    fn contains(&self, list: &str, item: &str) -> String {
        format!("array_contains({list}, {item})")
    }

    fn list(&self, items: &str) -> String {
        format!("[{items}]")
    }

    fn concat(&self, first: &str, second: &str) -> String {
        format!("{first} || {second}")
    }

    /// A struct with the text fields `name` and `value`.
    fn entry(&self, name: &str, value: &str) -> String;

    /// The members of a JSON object as a list of entries. A value that is not a string is given as
    /// JSON text.
    fn entries(&self, object: &str) -> String;

    /// The items of the JSON array in `text`, each as text. Null if `text` is not valid JSON.
    fn items(&self, text: &str) -> String;
}

/// An engine's types for the keys of stored JSON.
pub struct StoredTypes {
    pub common: &'static str,
    pub attributes: &'static str,
    pub entries: &'static str,
}

impl StoredTypes {
    /// Formats each key and its type with `line`, and joins the lines with commas.
    pub fn columns(&self, line: impl Fn(&str, &str) -> String) -> String {
        let common = catalogue::common().iter().map(|common| (common.name(), self.common));
        let rest = [(ATTRIBUTES, self.attributes), (EXTRA, self.entries), (CONTEXT, self.entries)];
        common.chain(rest).map(|(key, ty)| line(key, ty)).collect::<Vec<_>>().join(",\n")
    }
}

/// Implements [`Syntax::entries`] for an engine that can parse the object into `map`, a map of
/// strings.
pub fn entries_of_map(syntax: &impl Syntax, map: &str) -> String {
    let entry = syntax.entry("member.key", "member.value");
    syntax.filter_map_list(&entry, "member", &format!("map_entries({map})"), "member.value <> ''")
}

/// The description to attach to a column. Columns that every table has are described only on
/// `events`.
pub fn comment(table: Table, column: Column) -> Option<&'static str> {
    let is_described_here = table == Table::EVENTS || matches!(column.0, ColumnSource::Own(_));
    Some(column.doc()).filter(|doc| is_described_here && !doc.is_empty())
}

/// Quotes `text` as a string, for an engine that escapes with backslashes.
pub fn backslash_escaped(text: &str) -> String {
    let mut literal = String::from("'");
    let mut characters = text.chars().peekable();
    while let Some(character) = characters.next() {
        // Spark would replace `${name}` with a setting, even within a string.
        let opens_variable = character == '$' && characters.peek() == Some(&'{');
        match character {
            '\n' => literal += r"\n",
            '\\' | '\'' => literal.extend(['\\', character]),
            _ if opens_variable || is_invisible(character) => {
                literal += &format!("\\u{:04x}", u32::from(character))
            }
            _ => literal.push(character),
        }
    }
    literal + "'"
}
