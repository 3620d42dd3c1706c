//! The column mappings that the user gave with `Reader::column`.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::fields::{FieldClaim, ROW_NUMBER, headers, normalize, recognize};
use crate::io::{ErrorKind, Refusal};
use crate::schema::advice::{Message, Setting};
use crate::schema::shared::spelling;

/// The user's mappings from headers to fields. They take precedence over the built-in headers.
#[derive(Debug, Default)]
pub struct Renames(Vec<Rename>);

#[derive(Debug)]
struct Rename {
    header: String,
    /// The normalized header.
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

    /// The headers that have not appeared in any file so far.
    pub fn unused(&self) -> impl Iterator<Item = &str> {
        self.0
            .iter()
            .filter(|rename| !rename.is_used.load(Relaxed))
            .map(|rename| rename.header.as_str())
    }

    /// Checks that each field is either known or has the form `view.field`. The second kind only
    /// renames the column in `context`.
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

    /// The field that `header` names, taking the user's mappings into account.
    pub fn claim(&self, header: &str) -> Option<FieldClaim> {
        match self.fields(header).first() {
            Some(field) => recognize(field).map(|claim| FieldClaim { rank: 0, ..claim }),
            None => recognize(header),
        }
    }

    /// The field that the user gave for `column`, if any. When several columns have the same
    /// header, the user's fields apply to them from left to right.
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
        let count_same_header =
            |headers: &[&str]| headers.iter().filter(|header| normalize(header) == key).count();
        if count_same_header(headers) != fields.len() {
            let cause = format!(
                "the number of columns with the header `{header}` is {}, but the number of fields \
                 given for it is {}",
                count_same_header(headers),
                fields.len()
            );
            return Err(Refusal::new(
                ErrorKind::AmbiguousColumns,
                cause,
                Message::advising("give one ", Setting::Column { header: None, field: None })
                    + " for each column, from left to right",
            ));
        }
        Ok(Some(fields[count_same_header(&headers[..column])]))
    }
}
