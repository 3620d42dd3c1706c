//! The column mappings that the user gave with `Reader::column`.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::fields::{FieldClaim, ROW_NUMBER, headers, normalize, recognize};
use crate::io::{ErrorKind, Refusal};
use crate::schema::advice::{Message, Setting};
use crate::schema::shared::spelling;

/// The user's mappings from headers to fields. They take precedence over the built-in headers.
#[derive(Clone, Debug, Default)]
pub struct Renames(Vec<Rename>);

#[derive(Clone, Debug)]
struct Rename {
    header: String,
    /// The normalized header.
    key: String,
    field: String,
    is_used: Arc<AtomicBool>,
}

impl Renames {
    pub fn add(&mut self, header: &str, field: &str) {
        let (key, field) = (normalize(header), field.trim().to_owned());
        self.0.push(Rename { header: header.to_owned(), key, field, is_used: Arc::default() });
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

    /// The mappings for `header`, in order.
    fn of_header(&self, header: &str) -> impl Iterator<Item = &Rename> {
        self.0.iter().filter(move |rename| rename.key == normalize(header))
    }

    /// The field that `header` names, taking the user's mappings into account.
    pub fn claim(&self, header: &str) -> Option<FieldClaim> {
        self.of_header(header).next().map_or_else(|| recognize(header), Rename::claim)
    }

    /// The name of `column` after the user's mappings, and the field that it names. When several
    /// columns have the same header, the mappings apply to them from left to right.
    pub fn resolve<'h>(
        &'h self,
        headers: &[&'h str],
        column: usize,
    ) -> Result<(&'h str, Option<FieldClaim>), Refusal> {
        let header = headers[column];
        let renames: Vec<&Rename> = self.of_header(header).collect();
        let Some(Rename { key, .. }) = renames.first() else {
            return Ok((header, recognize(header)));
        };
        let count_in = |headers: &[&str]| headers.iter().filter(|it| normalize(it) == *key).count();
        let (columns, fields) = (count_in(headers), renames.len());
        if columns != fields {
            let cause = format!(
                "the number of columns with the header `{header}` is {columns}, but the number of \
                 fields given for it is {fields}"
            );
            let fix = Message::advising("give one ", Setting::Column { header: None, field: None })
                + " for each column, from left to right";
            return Err(Refusal::new(ErrorKind::AmbiguousColumns, cause, fix));
        }
        let rename = renames[count_in(&headers[..column])];
        rename.is_used.store(true, Relaxed);
        Ok((&rename.field, rename.claim()))
    }
}

impl Rename {
    fn claim(&self) -> Option<FieldClaim> {
        recognize(&self.field).map(|claim| FieldClaim { rank: 0, ..claim })
    }
}
