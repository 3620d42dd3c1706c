//! The one error for a file whose columns cannot be read as events.

use super::fields::{ATTRIBUTE_NAME, ATTRIBUTE_VALUE, headers};
use crate::catalogue::{ID, NAME};
use crate::io::{ErrorKind, Refusal};
use crate::schema::advice::{Message, Setting};

const MAX_HEADERS: usize = 20;
const MAX_CHARACTERS: usize = 40;

/// A document's first headers, shortened for a message.
#[derive(Clone, Default, PartialEq)]
pub struct SeenHeaders(String);

impl SeenHeaders {
    pub fn new(headers: &[impl AsRef<str>]) -> Self {
        let shorten = |header: &str| header.chars().take(MAX_CHARACTERS).collect::<String>();
        let mut shown: Vec<String> =
            headers.iter().take(MAX_HEADERS).map(|header| shorten(header.as_ref())).collect();
        shown.extend((headers.len() > MAX_HEADERS).then(|| "...".to_owned()));
        Self(shown.join("`, `"))
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The error for `cause`, with the headers, the fields that are needed, and how to map one to
    /// the other.
    pub fn refusal(&self, kind: ErrorKind, cause: &str) -> Refusal {
        let [id, name, attribute, value] =
            [ID, NAME, ATTRIBUTE_NAME, ATTRIBUTE_VALUE].map(|field| headers(field)[0]);
        let fix = Message::from(format!(
            "export the Event Attribute Explore with the fields {id}, {name}, {attribute} and \
             {value}, or give the field of each renamed or repeated column, from left to right, with "
        )) + Setting::Column { header: None, field: None };
        match self.is_empty() {
            true => Refusal::new(kind, cause, fix),
            false => Refusal::new(kind, format!("{cause}; the headers are"), fix).quoting(&self.0),
        }
    }
}
