//! Advice on how to fix a header: add a field to the export, or say what a column holds with
//! `Reader::column`. A column is only suggested if its values pass the checks in [`Sample`].

use super::fields::{
    ATTRIBUTE_NAME, ATTRIBUTE_VALUE, FIELDS, FieldClaim, FieldColumns, headers, normalize,
};
use super::sample::{NameEvidence, Sample};
use crate::EventKind;
use crate::catalogue::{CREATED, ID, NAME, USER};
use crate::io::{ErrorKind, Refusal};
use crate::schema::advice::{Message, Setting};

pub const NO_NAME_COLUMN: &str = "no column contains the event name";

/// The error for rows that are not events, whatever their columns are called.
pub fn no_events(kind: ErrorKind, cause: &str) -> Refusal {
    Refusal::new(kind, cause, "export the Event Attribute Explore, or pull the events from Looker")
}

/// Advice on how to supply the missing `field`. `candidates` are the headers of the columns whose
/// values could belong to it.
pub fn how_to_supply(field: usize, candidates: &[&str]) -> Message {
    let name = exported_name(field);
    let add_field = Message::from(format!("add the field {name} to the export"));
    let mut candidates = candidates.to_vec();
    candidates.retain(|header| !means_something_else(header, field));
    match likeliest(field, &candidates) {
        Some(header) => {
            add_field + format!(", or if it is in `{header}`, pass ") + rename(header, name)
        }
        None if candidates.is_empty() => add_field,
        None => {
            let setting = Setting::Column { header: None, field: Some(name.to_owned()) };
            add_field + ", or name a renamed column with " + setting
        }
    }
}

fn rename(header: &str, field: &str) -> Setting {
    Setting::Column { header: Some(header.to_owned()), field: Some(field.to_owned()) }
}

/// Whether `header` clearly names something other than `field`, like `History ID` or `Event Count`.
fn means_something_else(header: &str, field: usize) -> bool {
    let key = normalize(header);
    let mut attributes = EventKind::ALL.iter().flat_map(|kind| kind.attributes());
    let is_another_id =
        key.ends_with("id") && attributes.any(|attribute| normalize(attribute.name()) == key);
    let is_about_the_user = key.starts_with("user") && field != USER;
    is_another_id || is_about_the_user || key.ends_with("count")
}

/// The field's name in the Explore. `event.user_id` is hidden there, so people export `user.id`.
fn exported_name(field: usize) -> &'static str {
    let names = headers(field);
    if field == USER { names.last().unwrap_or(&names[0]) } else { names[0] }
}

/// The candidate whose header suggests `field`, or else the only candidate.
fn likeliest<'h>(field: usize, candidates: &[&'h str]) -> Option<&'h str> {
    let endings: &[&str] = match field {
        ID => &["id", "nr", "no", "number", "key"],
        NAME => return candidates.first().copied(),
        CREATED => &["time", "timestamp", "created", "when", "date", "at"],
        USER => &["user", "who", "actor", "uid"],
        ATTRIBUTE_NAME => &["name", "key", "attribute"],
        _ => &["value"],
    };
    let ends_in =
        |ending: &&str| candidates.iter().find(|header| normalize(header).ends_with(ending));
    let by_header = endings.iter().find_map(ends_in).copied();
    match candidates {
        // Numbers and times are common in other columns too, so those need a hint in the header.
        [only] if !matches!(field, ID | CREATED | USER) => Some(only),
        _ => by_header,
    }
}

/// The error for a header in which several columns name the same field, as in
/// `ID,Name,ID,Name,Value`. `header` is one of those columns.
///
/// The advice names every such column, so that one retry is enough.
pub fn ambiguous(
    header: &str,
    all_headers: &[&str],
    claims: &[Option<FieldClaim>],
    sample: &Sample<'_>,
) -> Refusal {
    let guess = Guess::new(claims, sample);
    let cause = format!("ambiguous columns: more than one has the header `{header}`");
    let name_columns: Vec<usize> = guess.claiming(NAME).collect();
    if guess.columns[NAME].is_none() && !name_columns.is_empty() {
        let is_not_event_names =
            |column: &usize| sample.name_evidence(*column) == NameEvidence::NotEvents;
        if name_columns.iter().all(is_not_event_names) {
            let header = all_headers[name_columns[0]];
            let cause =
                format!("{NO_NAME_COLUMN}: the values under `{header}` are not event names");
            return Refusal::new(ErrorKind::MissingColumn, cause, how_to_supply(NAME, &[]));
        }
        let fix = format!(
            "no column contains a known event name, so check that the export has the field {}, \
             then name each column from left to right with ",
            exported_name(NAME)
        );
        let fix = Message::advising(&fix, Setting::Column { header: None, field: None });
        return Refusal::new(ErrorKind::AmbiguousColumns, cause, fix);
    }

    let mut fix = Message::from("name each of them, from left to right, probably with:");
    for column in (0..claims.len()).filter(|column| guess.is_ambiguous(*column)) {
        let field = match guess.columns.iter().position(|taken| *taken == Some(column)) {
            Some(field) => exported_name(field).to_owned(),
            None => format!("other.column_{}", column + 1),
        };
        fix = fix + " " + rename(all_headers[column], &field);
    }
    Refusal::new(ErrorKind::AmbiguousColumns, cause, fix)
}

/// The likeliest column for each field, in a header that is ambiguous.
struct Guess<'a> {
    claims: &'a [Option<FieldClaim>],
    columns: FieldColumns,
}

impl<'a> Guess<'a> {
    /// Gives each field the first free column whose values could be that field's. Among equals the
    /// leftmost wins, since the Explore lists the event's fields before those of other views.
    fn new(claims: &'a [Option<FieldClaim>], sample: &Sample<'_>) -> Self {
        // The check for each of these uses the columns found before it.
        const FIRST: [usize; 5] = [NAME, CREATED, ATTRIBUTE_NAME, ID, USER];
        let rest = (0..FIELDS).filter(|field| !FIRST.contains(field));

        let mut guess = Self { claims, columns: [None; FIELDS] };
        for field in FIRST.into_iter().chain(rest) {
            let is_possible = |column: &usize| {
                let is_certain = !guess.is_ambiguous(*column)
                    && claims[*column].is_some_and(|claim| field != NAME || claim.is_qualified());
                !guess.columns.contains(&Some(*column))
                    && (is_certain || sample.could_hold(*column, field, &guess.columns))
            };
            guess.columns[field] = guess.candidates(field).into_iter().find(is_possible);
        }
        guess
    }

    /// The columns that may hold `field`, with the best header first.
    fn candidates(&self, field: usize) -> Vec<usize> {
        let mut columns: Vec<usize> = self.claiming(field).collect();
        columns.sort_by_key(|column| self.claims[*column].map(|claim| claim.rank));
        // Without its view's name, `User ID` is `ID` and `Event Attribute Name` is `Name`.
        let same_header_as = match field {
            USER => ID,
            ATTRIBUTE_NAME if self.claiming(ATTRIBUTE_VALUE).next().is_some() => NAME,
            _ => return columns,
        };
        columns.extend(self.claiming(same_header_as).filter(|column| self.is_ambiguous(*column)));
        columns
    }

    /// The columns whose header names `field`.
    fn claiming(&self, field: usize) -> impl Iterator<Item = usize> {
        let names_field = move |claim: FieldClaim| claim.field == field;
        (0..self.claims.len()).filter(move |column| self.claims[*column].is_some_and(names_field))
    }

    /// Whether another column has the same header as `column`.
    fn is_ambiguous(&self, column: usize) -> bool {
        let claim = self.claims[column];
        claim.is_some() && self.claims.iter().filter(|other| **other == claim).count() > 1
    }
}
