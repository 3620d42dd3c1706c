//! Assigns the columns of one header to fields.

use std::borrow::Cow;

use super::cloud_logging::LogEntry;
use super::fields::{
    self, ATTRIBUTE_NAME, ATTRIBUTE_VALUE, CONTEXT_NAME, FIELDS, FieldClaim, FieldColumns,
    LOOKER_ERROR, ROW_NUMBER, is_no_attribute, may_list_attributes,
};
use super::found_columns::FoundColumns;
use super::renames::Renames;
use super::seen_headers::SeenHeaders;
use crate::catalogue::{CREATED, ID, NAME, USER};
use crate::generated::{COMMON, COMMON_LEN};
use crate::io::{ErrorKind, Refusal};
use crate::schema::advice::{Message, Setting};
use crate::schema::stored::EXTRA;

/// A column that is not mapped to a field. Its values are kept in `context`.
#[derive(PartialEq)]
pub struct ContextColumn {
    pub column: usize,
    pub name: String,
    /// The field that this column also names, if another column has a better header for it. Values
    /// that repeat that column's value are not kept.
    pub duplicates: Option<usize>,
    /// Whether the header is empty, or is one that tools give to a column of row numbers.
    pub is_unnamed: bool,
}

impl ContextColumn {
    fn new(column: usize, name: &str, claim: Option<FieldClaim>) -> Self {
        Self {
            column,
            name: if name.is_empty() { format!("column {}", column + 1) } else { name.to_owned() },
            duplicates: claim.map(|claim| claim.field),
            is_unnamed: matches!(name, "" | "#" | "Unnamed: 0"),
        }
    }
}

/// The column of each field, and the columns that are left over.
#[derive(PartialEq)]
pub struct Layout {
    columns: FieldColumns,
    /// For a common attribute, a column to use when the main one is empty. It must certainly mean
    /// the same, as `user.id` does next to `event.user_id`.
    fallbacks: FieldColumns,
    pub context_columns: Vec<ContextColumn>,
    /// The context column whose cells may be lists of attributes.
    pub attribute_list: Option<usize>,
    /// The column in which Looker would report an error.
    pub error: Option<usize>,
    /// The number of leading columns that include every common attribute.
    pub common_width: usize,
    pub found_columns: FoundColumns,
}

impl Layout {
    /// Builds the layout of the header `cells`.
    pub fn new(cells: &[Cow<'_, str>], renames: &Renames) -> Result<Self, Refusal> {
        let headers: &Vec<&str> =
            &cells.iter().map(|cell| cell.trim_start_matches('\u{feff}').trim()).collect();
        let seen = SeenHeaders::new(headers);
        let resolved = (0..headers.len()).map(|column| renames.resolve(headers, column));
        let (names, mut claims): (Vec<_>, Vec<_>) = resolved.collect::<Result<_, _>>()?;
        check_is_not_our_table(&names)?;
        claim_as_attribute_table(&mut claims);
        unclaim_bare_user(headers, &mut claims)?;

        let (mut columns, mut fallbacks) = ([None; FIELDS], [None; FIELDS]);
        for field in 0..FIELDS {
            // The field's columns and their ranks, from left to right.
            let ranked = || {
                let claims = claims.iter().enumerate();
                claims.filter_map(move |(column, claim)| {
                    claim.filter(|claim| claim.field == field).map(|claim| (claim.rank, column))
                })
            };
            let Some((best_rank, best_column)) = ranked().min() else { continue };
            if ranked().filter(|(rank, _)| *rank == best_rank).count() > 1 {
                return Err(if field == ATTRIBUTE_VALUE {
                    Refusal::pivoted()
                } else {
                    let cause =
                        format!("more than one column has the header `{}`", headers[best_column]);
                    seen.refusal(ErrorKind::AmbiguousColumns, &cause)
                });
            }
            columns[field] = Some(best_column);
            let fallback =
                ranked().find(|(rank, _)| *rank > best_rank && is_fallback(field, *rank));
            fallbacks[field] = fallback.map(|(_, column)| column);
        }

        let error = names.iter().position(|name| *name == LOOKER_ERROR);
        let context_columns: Vec<ContextColumn> = (0..headers.len())
            .filter(|column| !columns.contains(&Some(*column)) && Some(*column) != error)
            .map(|column| ContextColumn::new(column, names[column], claims[column]))
            .collect();
        let attribute_list = context_columns
            .iter()
            .find(|context| may_list_attributes(&context.name))
            .map(|context| context.column);
        let common_columns = columns[..COMMON_LEN].iter().chain(&fallbacks).flatten();
        let common_width = common_columns.max().map_or(0, |last| last + 1);
        let is_complete = columns[CREATED].or(columns[ATTRIBUTE_NAME]).or(attribute_list).is_some();
        if columns[ID].is_some() {
            LogEntry::from_headers(names.iter().copied()).check(is_complete)?;
        }

        let generic_header = |field: usize| {
            let column = columns[field]?;
            (!claims[column]?.is_qualified()).then(|| headers[column].to_owned())
        };
        let mut main_claims = columns.iter().flatten().filter_map(|column| claims[*column]);
        let found_columns = FoundColumns {
            fields: columns.map(|column| column.is_some()),
            is_qualified: main_claims.any(FieldClaim::is_qualified),
            generic_id: generic_header(ID),
            generic_name: generic_header(NAME),
            other_headers: context_columns.iter().map(|context| context.name.clone()).collect(),
            seen,
            ..FoundColumns::default()
        };
        Ok(Self {
            columns,
            fallbacks,
            context_columns,
            attribute_list,
            error,
            common_width,
            found_columns,
        })
    }

    pub fn column(&self, field: usize) -> Option<usize> {
        self.columns[field]
    }

    pub fn is_fallback_column(&self, field: usize, column: usize) -> bool {
        self.fallbacks[field] == Some(column)
    }

    pub fn has(&self, field: usize) -> bool {
        self.columns[field].is_some()
    }

    /// The cell that holds `field`, or `""` if there is none.
    #[inline]
    pub fn cell<'c>(&self, field: usize, cells: &'c [impl AsRef<str>]) -> &'c str {
        let cell = |column: Option<usize>| {
            column.and_then(|column| cells.get(column)).map_or("", AsRef::as_ref)
        };
        match cell(self.columns[field]) {
            "" => cell(self.fallbacks[field]),
            text => text,
        }
    }

    /// Whether the attribute in this row comes from a stored event, so that a value such as `NA` is
    /// text to keep and does not mean "no value".
    ///
    /// Only [`Writer`](crate::export::Writer) creates the context columns, and it writes no row for
    /// an attribute without a value. A tool that later fills empty cells with `NA` also fills the
    /// context cells, which distinguishes those rows from an attribute that is really called `NA`.
    #[inline]
    pub fn has_stored_value(&self, cells: &[impl AsRef<str>]) -> bool {
        let cell = |field: usize| self.cell(field, cells);
        self.has(CONTEXT_NAME)
            && (cell(CONTEXT_NAME).is_empty()
                || !is_no_attribute(cell(ATTRIBUTE_NAME), cell(ATTRIBUTE_VALUE)))
    }
}

/// Whether the built-in header with this `rank` is specific enough to fill in for a common
/// attribute's main column. That takes a full name of the form `view.field`.
fn is_fallback(field: usize, rank: usize) -> bool {
    field < COMMON_LEN && fields::headers(field)[rank - 1].contains('.')
}

/// Refuses a table that `tables` wrote. Its attributes are columns, which would be lost in `context`
/// or taken for common attributes.
fn check_is_not_our_table(names: &[&str]) -> Result<(), Refusal> {
    let has = |key: &str| names.iter().any(|name| name.strip_prefix("event_") == Some(key));
    if has(COMMON[ID].name) && has(EXTRA) {
        let fix = "read the export or the archive that it was made from";
        return Err(Refusal::other_format(
            "a table that looker-events wrote, which is output only",
            fix,
        ));
    }
    Ok(())
}

/// Handles a column `user_id` beside `event.id` or `Event ID`. Looker would have written `user.id` or
/// `User ID` there, and many events have an attribute `user_id` that is not the actor. So it is an
/// ordinary column if another one has the actor, and ambiguous otherwise.
fn unclaim_bare_user(headers: &[&str], claims: &mut [Option<FieldClaim>]) -> Result<(), Refusal> {
    let columns_of = |field: usize| -> Vec<usize> {
        (0..claims.len()).filter(|at| claims[*at].is_some_and(|it| it.field == field)).collect()
    };
    let is_automatic = |column: usize| claims[column].is_some_and(|claim| claim.rank > 0);
    let has_lookers_headers =
        columns_of(ID).into_iter().any(|at| is_automatic(at) && headers[at].contains(['.', ' ']));
    let users = columns_of(USER);
    let is_bare =
        |at: &usize| is_automatic(*at) && headers[*at].eq_ignore_ascii_case(COMMON[USER].name);
    let Some(bare) = users.iter().copied().find(is_bare).filter(|_| has_lookers_headers) else {
        return Ok(());
    };
    if users.len() > 1 {
        claims[bare] = None;
        return Ok(());
    }
    let header = headers[bare];
    let rename =
        |field: String| Setting::Column { header: Some(header.to_owned()), field: Some(field) };
    let cause = format!(
        "`{header}` could be the user who acted, or an attribute such as the user who was added"
    );
    let fix =
        Message::advising("for the first, pass ", rename(fields::headers(USER)[0].to_owned()))
            + ", and otherwise "
            + rename(format!("other.{header}"));
    Err(Refusal::new(ErrorKind::AmbiguousColumns, cause, fix))
}

/// Reinterprets the headers if they are those of Looker's internal attribute table: `id`, `name`,
/// `value` and `event_id`. There, `id` and `name` describe the attribute and not the event. `value`
/// may be absent, because a JSON row can omit an empty value.
fn claim_as_attribute_table(claims: &mut [Option<FieldClaim>]) {
    let is_generic =
        |claim: &FieldClaim, field: usize| claim.field == field && !claim.is_qualified();
    let all = || claims.iter().flatten();
    let has_generic = |field: usize| all().any(|claim| is_generic(claim, field));
    let fits = |claim: &FieldClaim| {
        claim.field == ID || is_generic(claim, NAME) || is_generic(claim, ATTRIBUTE_VALUE)
    };
    let is_attribute_table = all().all(fits)
        && all().any(|claim| claim.field == ID && claim.is_qualified())
        && has_generic(NAME)
        && (has_generic(ATTRIBUTE_VALUE) || has_generic(ID));
    if !is_attribute_table {
        return;
    }
    for claim in claims.iter_mut().flatten() {
        if is_generic(claim, ID) {
            *claim = FieldClaim { field: ROW_NUMBER, rank: 1 };
        } else if is_generic(claim, NAME) {
            *claim = FieldClaim { field: ATTRIBUTE_NAME, rank: 1 };
        }
    }
}
