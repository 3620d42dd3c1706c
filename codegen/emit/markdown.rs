//! Escapes text for rustdoc, so that it never becomes HTML, a link, a heading or a doctest.

use proc_macro2::TokenStream;
use quote::quote;

use crate::codegen::invisible::escaped;

/// Escapes one line of prose. Only `code in backticks` is still formatted.
pub fn prose(text: &str) -> String {
    let text = escaped(text.to_owned());
    let pieces: Vec<&str> = text.split('`').collect();
    let is_paired = pieces.len() % 2 == 1 && !text.contains("``");
    if !is_paired {
        return plain(&text);
    }
    let piece = |(position, piece): (usize, &&str)| {
        if position % 2 == 0 { plain(piece) } else { code(piece) }
    };
    pieces.iter().enumerate().map(piece).collect()
}

fn plain(text: &str) -> String {
    let word = |word: &str| {
        // rustdoc warns about a bare URL however it is escaped, so show it as code. The spaces
        // separate it from any adjacent code.
        if word.contains("://") {
            return format!(" {} ", code(word));
        }
        let starts_a_list = word.starts_with(|first: char| first.is_ascii_digit());
        let mut markdown = String::with_capacity(word.len());
        for (position, character) in word.char_indices() {
            let is_markup = match character {
                '\\' | '`' | '*' | '_' | '[' | ']' | '<' | '>' | '&' | '#' | '~' | '|' | '{'
                | '}' | '!' => true,
                '-' | '+' | '=' => position == 0,
                '.' | ')' => starts_a_list,
                _ => false,
            };
            if is_markup {
                markdown.push('\\');
            }
            markdown.push(character);
        }
        markdown
    };
    text.split(' ').map(word).collect::<Vec<_>>().join(" ")
}

/// Formats a name or value as code.
pub fn code(text: &str) -> String {
    let text = escaped(text.to_owned());
    if !text.contains('`') {
        return format!("`{text}`");
    }
    let longest_run = text.split(|character| character != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat(longest_run + 1);
    format!("{fence} {text} {fence}")
}

pub fn table(header: &[&str], rows: impl IntoIterator<Item = Vec<String>>) -> String {
    let mut table = format!("| {} |\n|{}", header.join(" | "), "---|".repeat(header.len()));
    for row in rows {
        // A table splits at `|` even inside code, and removes one backslash before parsing the
        // cell.
        let cells: Vec<String> =
            row.iter().map(|cell| cell.replace("\\|", "|").replace('|', "\\|")).collect();
        table += &format!("\n| {} |", cells.join(" | "));
    }
    table
}

/// Converts paragraphs of Markdown to doc attributes.
pub fn doc(paragraphs: impl IntoIterator<Item = String>) -> TokenStream {
    let lines = doc_lines(paragraphs.into_iter().collect());
    quote!(#(#[doc = #lines])*)
}

/// Converts paragraphs of Markdown to `///` comments. [`prose`] and [`code`] escape every character
/// that could end a comment.
pub fn comment(paragraphs: Vec<String>) -> String {
    doc_lines(paragraphs).iter().map(|line| format!("///{line}\n")).collect()
}

fn doc_lines(paragraphs: Vec<String>) -> Vec<String> {
    let paragraphs: Vec<&str> = paragraphs.iter().map(|paragraph| paragraph.trim()).collect();
    let spaced = |line: &str| if line.is_empty() { String::new() } else { format!(" {line}") };
    paragraphs.join("\n\n").lines().map(spaced).collect()
}

/// Lets rustdoc's search find the item `rust` by its Looker name, where rustdoc allows that name.
pub fn search_alias(looker: &str, rust: &str) -> Option<TokenStream> {
    let is_allowed = |character: char| {
        character == ' ' || character.is_ascii_graphic() && !"\"'<>&".contains(character)
    };
    let is_useful = looker != rust && looker.trim() == looker && looker.chars().all(is_allowed);
    is_useful.then(|| quote!(#[doc(alias = #looker)]))
}
