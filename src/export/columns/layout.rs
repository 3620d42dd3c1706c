//! What each column of one header holds.

use super::advice;
use super::coverage::Coverage;
use super::fields::{self, ATTRIBUTE_VALUE, Claim, FIELDS, recognize};
use super::renames::Renames;
use crate::export::base::Refusal;
use crate::generated::COMMON_LEN;

/// A column that is none of ours. Its values are kept in `context`.
#[derive(PartialEq)]
pub struct Other {
    pub column: usize,
    pub name: String,
    /// The field that this column names too, but lost to another. Values that only repeat that one
    /// are left out.
    pub echoes: Option<usize>,
    pub is_unnamed: bool,
}

/// The column of each field, and the columns that are left over.
#[derive(PartialEq)]
pub struct Layout {
    columns: [Option<usize>; FIELDS],
    /// For a common attribute, another column that is surely the same, as `user.id` is beside
    /// `event.user_id`.
    second_sources: [Option<usize>; FIELDS],
    pub others: Vec<Other>,
    /// How many columns it takes to hold every common attribute.
    pub common_width: usize,
    pub coverage: Coverage,
}

impl Layout {
    pub fn new(cells: &[impl AsRef<str>], renames: &Renames) -> Result<Self, Refusal> {
        let headers: Vec<&str> =
            cells.iter().map(|cell| cell.as_ref().trim_start_matches('\u{feff}').trim()).collect();
        Self::of_headers(&headers, renames)
    }

    /// Not generic, so that it is compiled once.
    fn of_headers(headers: &[&str], renames: &Renames) -> Result<Self, Refusal> {
        let (mut names, mut claims) = (Vec::new(), Vec::new());
        for (column, header) in headers.iter().enumerate() {
            let renamed = renames.of_column(headers, column)?;
            let name = renamed.unwrap_or(header);
            names.push(name);
            claims.push(
                recognize(name).map(|claim| {
                    if renamed.is_some() { Claim { rank: 0, ..claim } } else { claim }
                }),
            );
        }

        let (mut columns, mut second_sources) = ([None; FIELDS], [None; FIELDS]);
        for (field, winner) in columns.iter_mut().enumerate() {
            let rank = |column: usize| {
                claims[column].filter(|claim| claim.field == field).map(|claim| claim.rank)
            };
            let Some((best, column)) =
                (0..claims.len()).filter_map(|column| Some((rank(column)?, column))).min()
            else {
                continue;
            };
            if (column + 1..claims.len()).any(|rival| rank(rival) == Some(best)) {
                return Err(if field == ATTRIBUTE_VALUE {
                    Refusal::pivoted()
                } else {
                    advice::ambiguous(headers[column], headers, &claims)
                });
            }
            *winner = Some(column);
            let is_sure = |rank: usize| {
                field < COMMON_LEN && rank > best && fields::headers(field)[rank - 1].contains('.')
            };
            second_sources[field] =
                (0..claims.len()).find(|rival| rank(*rival).is_some_and(is_sure));
        }

        let other = |column: usize| Other {
            column,
            name: if names[column].is_empty() {
                format!("column {}", column + 1)
            } else {
                names[column].to_owned()
            },
            echoes: claims[column].map(|claim| claim.field),
            is_unnamed: matches!(names[column], "" | "#" | "Unnamed: 0"),
        };
        let others: Vec<Other> = (0..headers.len())
            .filter(|column| !columns.contains(&Some(*column)))
            .map(other)
            .collect();
        let common_width = columns[..COMMON_LEN]
            .iter()
            .chain(&second_sources)
            .flatten()
            .max()
            .map_or(0, |last| last + 1);
        let spare =
            others.iter().filter(|other| !other.is_unnamed).map(|other| headers[other.column]);
        let coverage =
            Coverage::new(columns.map(|column| Some((claims[column?]?, headers[column?]))), spare);
        Ok(Self { columns, second_sources, others, common_width, coverage })
    }

    pub fn column(&self, field: usize) -> Option<usize> {
        self.columns[field]
    }

    pub fn is_second_source(&self, field: usize, column: usize) -> bool {
        self.second_sources[field] == Some(column)
    }

    pub fn has(&self, field: usize) -> bool {
        self.columns[field].is_some()
    }

    /// The cell that holds `field`, or nothing if there is none.
    #[inline]
    pub fn cell<'c>(&self, field: usize, cells: &'c [impl AsRef<str>]) -> &'c str {
        let cell = |column: Option<usize>| {
            column.and_then(|column| cells.get(column)).map_or("", AsRef::as_ref)
        };
        match cell(self.columns[field]) {
            "" => cell(self.second_sources[field]),
            text => text,
        }
    }
}
