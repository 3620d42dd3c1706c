//! Checks that the exports have the columns that a filter or a grouping looks at.
//!
//! Without a column, every event seems to lack that value, and a false "nothing found" looks like
//! the truth. If no input has any of the columns that one filter looks at, there is no answer. If
//! only some are missing, or only from some inputs, the answer is incomplete.

use std::sync::Arc;

use crate::EventKind;
use crate::catalogue::{CREATED, NAME, SUDO_USER, USER};
use crate::export::{ATTRIBUTE_NAME, ATTRIBUTE_VALUE, FoundColumns, headers};
use crate::filter::{AttributeName, Filter, Grouping, Operand, includes};
use crate::generated::COMMON;
use crate::io::{Error, ErrorKind, Notice, NoticeKind, Refusal};
use crate::schema::event::is_same_heading;

/// The columns that one filter or grouping looks at.
#[derive(Default)]
struct Need {
    /// Positions among the common attributes, or `ATTRIBUTE_NAME` for the events' own.
    fields: Vec<usize>,
    /// The headings of other columns that may hold those own attributes, as in a wide export.
    headings: Vec<String>,
}

impl Need {
    fn of(fields: &[usize]) -> Self {
        Self { fields: fields.to_vec(), headings: Vec::new() }
    }

    fn add(&mut self, operand: &Operand) {
        let own = || EventKind::ALL.iter().flat_map(|kind| kind.attributes());
        let headings: Vec<&str> = match operand {
            Operand::Attribute(name) if name.common.is_none() => {
                name.spellings.iter().map(String::as_str).collect()
            }
            Operand::Attribute(_) | Operand::Users => Vec::new(),
            Operand::Types(types) => {
                own().filter(|it| includes(types, it.ty)).map(|it| it.name).collect()
            }
            Operand::Everything => own().map(|it| it.name).collect(),
        };
        // `*` searches whatever columns there are, so it needs no particular common attribute.
        let is_needed = |at: &usize| {
            operand.has_common(*at) && (*operand != Operand::Everything || *at == NAME)
        };
        self.fields.extend((0..COMMON.len()).filter(is_needed));
        self.fields.extend((!headings.is_empty()).then_some(ATTRIBUTE_NAME));
        self.headings.extend(headings.into_iter().map(str::to_owned));
    }

    fn is_met_by(&self, document: &FoundColumns, field: usize) -> bool {
        let is_wanted =
            |header: &String| self.headings.iter().any(|it| is_same_heading(header, it));
        document.is_stored
            || document.fields[field]
            || (field == ATTRIBUTE_NAME && document.other_headers.iter().any(is_wanted))
    }
}

#[derive(Default)]
pub struct Needs {
    needs: Vec<Need>,
    /// The columns of the documents so far. One that repeats the columns of the last is left out.
    documents: Vec<(Arc<str>, FoundColumns)>,
    /// An archive has every column.
    pub has_archive: bool,
}

impl Needs {
    pub fn add_filter(&mut self, filter: &Filter) {
        self.needs.extend(filter.has_period().then(|| Need::of(&[CREATED])));
        for clause in filter.clauses() {
            let mut need = Need::default();
            clause.0.iter().filter(|it| !it.is_implied).for_each(|it| need.add(&it.operand));
            self.needs.push(need);
        }
    }

    pub fn add_grouping(&mut self, grouping: &Grouping) {
        let of_name = |name: AttributeName| {
            let mut need = Need::default();
            need.add(&Operand::Attribute(name));
            need
        };
        self.needs.push(match grouping {
            Grouping::Name | Grouping::Topic => return,
            Grouping::Category => of_name(AttributeName::new("event.category")),
            Grouping::User => Need::of(&[USER]),
            Grouping::Actor => Need::of(&[USER, SUDO_USER]),
            Grouping::Hour | Grouping::Day | Grouping::Week | Grouping::Month => {
                Need::of(&[CREATED])
            }
            Grouping::Attribute(name) => of_name(name.clone()),
        });
    }

    /// Whether the events' own attributes are needed.
    pub fn has_attributes(&self) -> bool {
        self.needs.iter().any(|need| need.fields.contains(&ATTRIBUTE_NAME))
    }

    pub fn note(&mut self, file: Arc<str>, columns: FoundColumns) {
        if self.documents.last().is_none_or(|(_, last)| *last != columns) {
            self.documents.push((file, columns));
        }
    }

    /// Fails if no input has any column for one of the needs. Call this after all exports have ended.
    pub fn check(&self) -> Result<(), Error> {
        for need in self.needs.iter().filter(|_| !self.has_archive) {
            if !need.fields.iter().any(|field| self.is_anywhere(need, *field))
                && let Some((field, file)) = self.gaps(need).next()
            {
                let (cause, fix) = describe(need, field);
                let refusal = Refusal::new(ErrorKind::MissingColumn, cause, fix);
                return Err(refusal.in_file(file, 1));
            }
        }
        Ok(())
    }

    /// A notice for each column that some export lacks.
    ///
    /// A complete history takes two exports, of which only one has attributes. So if any input has
    /// them, they only count as missing if `is_any_event_bare`: an event that should have attributes
    /// came only from exports without their columns.
    pub fn notices(&self, is_any_event_bare: bool) -> Vec<Notice> {
        let mut notices = Vec::new();
        for need in &self.needs {
            for (field, file) in self.gaps(need) {
                let (cause, fix) = describe(need, field);
                let message = format!("{cause}, so the answer may be incomplete; {fix}");
                let notice =
                    Notice::new(file, NoticeKind::MissingColumn, message).incomplete_if(true);
                let is_supplied =
                    field == ATTRIBUTE_NAME && !is_any_event_bare && self.is_anywhere(need, field);
                if !is_supplied && !notices.contains(&notice) {
                    notices.push(notice);
                }
            }
        }
        notices
    }

    fn is_anywhere(&self, need: &Need, field: usize) -> bool {
        self.has_archive
            || self.documents.iter().any(|(_, document)| need.is_met_by(document, field))
    }

    /// Each field of `need` that an export of events lacks, with the first such export.
    fn gaps<'n>(&'n self, need: &'n Need) -> impl Iterator<Item = (usize, &'n Arc<str>)> {
        need.fields.iter().filter_map(move |&field| {
            // Rows without names only add their columns to the events of another document.
            let (named, nameless): (Vec<_>, Vec<_>) =
                self.documents.iter().partition(|(_, document)| document.has_names());
            let is_added = nameless.iter().any(|(_, document)| need.is_met_by(document, field));
            let (lacking, _) =
                named.into_iter().find(|(_, document)| !need.is_met_by(document, field))?;
            (!is_added).then_some((field, lacking))
        })
    }
}

/// The cause and the fix of a missing column.
fn describe(need: &Need, field: usize) -> (String, String) {
    let header = headers(field)[0];
    if field != ATTRIBUTE_NAME {
        return (format!("no column contains {header}"), "add it to the export".to_owned());
    }
    let cause = match &need.headings[..] {
        [only] => format!("no column contains `{only}` or the events' attributes"),
        _ => "no column contains the events' attributes".to_owned(),
    };
    (cause, format!("add {header} and {} to the export", headers(ATTRIBUTE_VALUE)[0]))
}
