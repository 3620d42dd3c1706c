//! What differs between the engines. The queries are written once, in these terms.

use super::archive::Archive;
use crate::catalogue;
use crate::invisible::is_invisible;
use crate::stored::{ATTRIBUTES, CONTEXT, EXTRA};
use crate::tables::model::{Column, Scalar, Source, Table};

/// The name under which the archive's lines are read. No table's name is an underscore and a
/// letter.
pub const STORED: &str = "_archive";

/// Arguments are SQL, and so are results, unless they are said to be text.
pub trait Syntax {
    /// The text `name` as the name of a column.
    fn identifier(&self, name: &str) -> String;

    /// The text `name` as the name of a table or view.
    fn table(&self, name: &str) -> String {
        self.identifier(name)
    }

    /// `text` as a value. It has no line break or other invisible character in it.
    fn string(&self, text: &str) -> String;

    /// The statement that defines [`STORED`], with a column for each key of stored JSON.
    fn stored(&self, archive: &Archive<'_>) -> String;

    /// A common attribute's column in [`STORED`], as text.
    fn stored_text(&self, column: &str) -> String {
        column.to_owned()
    }

    /// The statements that define the view of `table`, with its docs.
    fn view(&self, table: Table, query: &str) -> Vec<String>;

    /// It is null if `text` cannot be cast.
    fn cast(&self, text: &str, to: Scalar) -> String;

    /// Whether a regular expression is found anywhere in `text`.
    fn contains_match(&self, text: &str, pattern: &str) -> String;

    /// The first group of a regular expression, in `text`.
    fn first_group(&self, text: &str, pattern: &str) -> String {
        format!("regexp_extract({text}, {pattern})")
    }

    /// The list of `value` for each `item` of `list` for which `condition` holds, in order.
    fn select(&self, value: &str, item: &str, list: &str, condition: &str) -> String;

    /// It is null if the list is empty.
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

    /// A pair of texts called `name` and `value`.
    fn entry(&self, name: &str, value: &str) -> String;

    /// The members of a JSON object as entries. A value that is no string is its JSON.
    fn entries(&self, object: &str) -> String;

    /// The items, as texts, of the JSON array in `text`. It is null if that is no JSON.
    fn items(&self, text: &str) -> String;
}

/// An engine's types for the keys of stored JSON.
pub struct StoredTypes {
    pub common: &'static str,
    pub attributes: &'static str,
    pub entries: &'static str,
}

impl StoredTypes {
    /// A line for each key and its type, with commas between them.
    pub fn columns(&self, line: impl Fn(&str, &str) -> String) -> String {
        let common = catalogue::common().iter().map(|common| (common.name(), self.common));
        let rest = [(ATTRIBUTES, self.attributes), (EXTRA, self.entries), (CONTEXT, self.entries)];
        common.chain(rest).map(|(key, ty)| line(key, ty)).collect::<Vec<_>>().join(",\n")
    }
}

/// [`Syntax::entries`], for an engine that can read an object as `map`, a map of texts.
pub fn entries_of_map(syntax: &impl Syntax, map: &str) -> String {
    let entry = syntax.entry("member.key", "member.value");
    syntax.select(&entry, "member", &format!("map_entries({map})"), "member.value <> ''")
}

/// The doc of a column, unless it is one that every table has and `events` has told already.
pub fn comment(table: Table, column: Column) -> Option<&'static str> {
    let is_new = table == Table::EVENTS || matches!(column.0, Source::Own(_));
    Some(column.doc()).filter(|doc| is_new && !doc.is_empty())
}

/// A string for an engine that escapes with backslashes.
pub fn backslashed(text: &str) -> String {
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
