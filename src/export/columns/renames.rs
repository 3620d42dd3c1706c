//! What `Reader::column` says.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::fields::{Claim, ROW_NUMBER, headers, normalize, recognize};
use crate::advice::{Message, Setting};
use crate::export::base::{ErrorKind, Refusal};
use crate::spelling;

/// The user's own word on what some columns hold.
#[derive(Debug, Default)]
pub struct Renames(Vec<Rename>);

#[derive(Debug)]
struct Rename {
    header: String,
    key: String,
    field: String,
    is_used: AtomicBool,
}

impl Renames {
    pub fn add(&mut self, header: &str, field: &str) {
        let (key, field) = (normalize(header), field.trim().to_owned());
        self.0.push(Rename {
            header: header.to_owned(),
            key,
            field,
            is_used: AtomicBool::new(false),
        });
    }

    /// The headers that no file has had so far.
    pub fn unused(&self) -> impl Iterator<Item = &str> {
        self.0
            .iter()
            .filter(|rename| !rename.is_used.load(Relaxed))
            .map(|rename| rename.header.as_str())
    }

    /// A field must be one of ours, or plainly some other view's: then it only names the column in
    /// `context`.
    pub fn check(&self) -> Result<(), Refusal> {
        let known: Vec<&str> = (0..ROW_NUMBER).map(|field| headers(field)[0]).collect();
        for Rename { field, .. } in
            self.0.iter().filter(|rename| recognize(&rename.field).is_none())
        {
            let fix = match spelling::nearest(field, known.iter().copied()) {
                Some(near) => format!("did you mean `{near}`?"),
                None if field.contains('.') => continue,
                None => format!(
                    "use one of {}, or a field of another view such as user.email",
                    known.join(", ")
                ),
            };
            return Err(Refusal::new(
                ErrorKind::InvalidOption,
                format!("`{field}` is not a known field"),
                fix,
            ));
        }
        Ok(())
    }

    /// The fields given for `header`, in order.
    fn fields(&self, header: &str) -> Vec<&str> {
        let key = if self.0.is_empty() { String::new() } else { normalize(header) };
        self.0
            .iter()
            .filter(|rename| rename.key == key)
            .map(|rename| rename.field.as_str())
            .collect()
    }

    /// The field that `header` names, by the user's word or its own.
    pub fn claim(&self, header: &str) -> Option<Claim> {
        match self.fields(header).first() {
            Some(field) => recognize(field).map(|claim| Claim { rank: 0, ..claim }),
            None => recognize(header),
        }
    }

    /// The field that the user gave a column. Columns that share a header take the user's fields
    /// from left to right.
    pub fn of_column(&self, headers: &[&str], column: usize) -> Result<Option<&str>, Refusal> {
        let header = headers[column];
        let fields = self.fields(header);
        if fields.is_empty() {
            return Ok(None);
        }
        let key = normalize(header);
        self.0
            .iter()
            .filter(|rename| rename.key == key)
            .for_each(|rename| rename.is_used.store(true, Relaxed));
        let namesakes =
            |headers: &[&str]| headers.iter().filter(|header| normalize(header) == key).count();
        if namesakes(headers) != fields.len() {
            let cause = format!(
                "`{header}` heads {} columns, but is given {} fields",
                namesakes(headers),
                fields.len()
            );
            return Err(Refusal::new(
                ErrorKind::AmbiguousColumns,
                cause,
                Message::advising("give one ", Setting::Column { header: None, field: None })
                    + " for each, from left to right",
            ));
        }
        Ok(Some(fields[namesakes(&headers[..column])]))
    }
}
