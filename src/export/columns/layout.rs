//! Headers -> what each column holds.

use std::collections::HashMap;
use std::sync::LazyLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crate::catalogue::{ID, NAME};
use crate::export::base::{ErrorKind, Refusal};
use crate::generated::{COMMON, COMMON_LEN};
use crate::spelling;

// A field is a position in `COMMON`, or one of these that follow them.
pub const ATTRIBUTE_NAME: usize = COMMON_LEN;
pub const ATTRIBUTE_VALUE: usize = COMMON_LEN + 1;
pub const CONTEXT_NAME: usize = COMMON_LEN + 2;
pub const CONTEXT_VALUE: usize = COMMON_LEN + 3;
/// Says nothing about the event.
pub const ROW_NUMBER: usize = COMMON_LEN + 4;
const FIELDS: usize = COMMON_LEN + 5;

/// The headers that a field goes by. Where a file has several of them, the first wins.
pub fn headers(field: usize) -> &'static [&'static str] {
    match field {
        ATTRIBUTE_NAME => &["event_attribute.name", "attribute_name"],
        ATTRIBUTE_VALUE => &["event_attribute.value", "attribute_value", "value"],
        CONTEXT_NAME => &["event_context.name"],
        CONTEXT_VALUE => &["event_context.value"],
        ROW_NUMBER => &["event_attribute.id"],
        common => COMMON[common].columns,
    }
}

/// Makes a field name, its label and its database column alike: `event.is_admin` and `Event Is Admin (Yes / No)`.
fn normalize(header: &str) -> String {
    let key: String = header.chars().filter(|it| it.is_alphanumeric()).flat_map(char::to_lowercase).collect();
    key.strip_suffix("yesno").map_or(key.clone(), str::to_owned)
}

/// The field that a header names.
#[derive(Clone, Copy)]
struct Claim {
    field: usize,
    /// The header's place among those of the field, from 1. The user's own word has 0.
    rank: usize,
}

fn recognize(header: &str) -> Option<Claim> {
    static KNOWN: LazyLock<HashMap<String, Claim>> = LazyLock::new(|| {
        let ranked =
            |field| (1..).zip(headers(field)).map(move |(rank, header)| (normalize(header), Claim { field, rank }));
        (0..FIELDS).flat_map(ranked).collect()
    });
    KNOWN.get(&normalize(header)).copied()
}

pub fn field_of(header: &str) -> Option<usize> {
    recognize(header).map(|claim| claim.field)
}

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
        self.0.push(Rename { header: header.to_owned(), key, field, is_used: AtomicBool::new(false) });
    }

    /// The headers that no file has had so far.
    pub fn unused(&self) -> impl Iterator<Item = &str> {
        self.0.iter().filter(|it| !it.is_used.load(Relaxed)).map(|it| it.header.as_str())
    }

    /// A field must be one of ours, or plainly some other view's: then it only names the column in `context`.
    pub fn check(&self) -> Result<(), Refusal> {
        let known: Vec<&str> = (0..ROW_NUMBER).map(|field| headers(field)[0]).collect();
        for Rename { field, .. } in self.0.iter().filter(|it| recognize(&it.field).is_none()) {
            let fix = match spelling::nearest(field, known.iter().copied()) {
                Some(near) => format!("did you mean `{near}`?"),
                None if field.contains('.') => continue,
                None => format!("use one of {}, or a field of another view such as user.email", known.join(", ")),
            };
            return Err(Refusal::new(ErrorKind::InvalidOption, format!("`{field}` is not a known field"), fix));
        }
        Ok(())
    }

    /// The fields given for `header`, in order.
    fn fields(&self, header: &str) -> Vec<&str> {
        let key = if self.0.is_empty() { String::new() } else { normalize(header) };
        self.0.iter().filter(|it| it.key == key).map(|it| it.field.as_str()).collect()
    }

    /// The fields that a row would hold if it were a header.
    pub fn recognize(&self, cells: &[impl AsRef<str>]) -> Vec<usize> {
        let field = |header: &str| field_of(self.fields(header).first().copied().unwrap_or(header));
        cells.iter().filter_map(|cell| field(cell.as_ref())).collect()
    }
}

/// A column that is none of ours. Its values are kept in `context`.
#[derive(PartialEq)]
pub struct Other {
    pub column: usize,
    pub name: String,
    /// The field that this column names too, but lost to another. Values that only repeat that one are left out.
    pub echoes: Option<usize>,
    pub is_unnamed: bool,
}

#[derive(PartialEq)]
pub struct Layout {
    columns: [Option<usize>; FIELDS],
    /// For a common attribute, another column that is surely the same, as `user.id` is beside `event.user_id`.
    second_sources: [Option<usize>; FIELDS],
    pub others: Vec<Other>,
    /// How many columns it takes to hold every common attribute.
    pub common_width: usize,
}

impl Layout {
    pub fn new(cells: &[impl AsRef<str>], renames: &Renames) -> Result<Self, Refusal> {
        let headers: Vec<&str> = cells.iter().map(|cell| cell.as_ref().trim_start_matches('\u{feff}').trim()).collect();
        let (mut names, mut claims) = (Vec::new(), Vec::new());
        for (column, header) in headers.iter().enumerate() {
            let renamed = rename(&headers, column, renames)?;
            let name = renamed.unwrap_or(header);
            names.push(name);
            claims
                .push(recognize(name).map(|claim| if renamed.is_some() { Claim { rank: 0, ..claim } } else { claim }));
        }

        let (mut columns, mut second_sources) = ([None; FIELDS], [None; FIELDS]);
        for (field, winner) in columns.iter_mut().enumerate() {
            let rank = |column: usize| claims[column].filter(|claim| claim.field == field).map(|claim| claim.rank);
            let Some((best, column)) = (0..claims.len()).filter_map(|column| Some((rank(column)?, column))).min()
            else {
                continue;
            };
            if (column + 1..claims.len()).any(|rival| rank(rival) == Some(best)) {
                return Err(if field == ATTRIBUTE_VALUE { Refusal::pivoted() } else { ambiguous(headers[column]) });
            }
            *winner = Some(column);
            let is_sure =
                |rank: usize| field < COMMON_LEN && rank > best && self::headers(field)[rank - 1].contains('.');
            second_sources[field] = (0..claims.len()).find(|rival| rank(*rival).is_some_and(is_sure));
        }

        let other = |column: usize| Other {
            column,
            name: if names[column].is_empty() { format!("column {}", column + 1) } else { names[column].to_owned() },
            echoes: claims[column].map(|claim| claim.field),
            is_unnamed: matches!(names[column], "" | "#" | "Unnamed: 0"),
        };
        let others = (0..headers.len()).filter(|column| !columns.contains(&Some(*column))).map(other).collect();
        let common_width =
            columns[..COMMON_LEN].iter().chain(&second_sources).flatten().max().map_or(0, |last| last + 1);
        Ok(Self { columns, second_sources, others, common_width })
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
        let cell = |column: Option<usize>| column.and_then(|column| cells.get(column)).map_or("", AsRef::as_ref);
        match cell(self.columns[field]) {
            "" => cell(self.second_sources[field]),
            text => text,
        }
    }

    /// What a table's header must have. JSON rows are judged one by one, since they may leave out empty cells.
    pub fn check_complete(&self) -> Result<(), Refusal> {
        let missing = |what, field| Err(Refusal::missing_column(what, headers(field)[0]));
        match (self.has(ID), self.has(ATTRIBUTE_NAME), self.has(ATTRIBUTE_VALUE)) {
            (false, _, _) => Err(no_id()),
            (_, false, true) => missing("the attribute's name", ATTRIBUTE_NAME),
            (_, true, false) => missing("the attribute's value", ATTRIBUTE_VALUE),
            _ => Ok(()),
        }
    }
}

/// The field that the user gave a column. Columns that share a header take the user's fields from left to right.
fn rename<'r>(headers: &[&str], column: usize, renames: &'r Renames) -> Result<Option<&'r str>, Refusal> {
    let fields = renames.fields(headers[column]);
    if fields.is_empty() {
        return Ok(None);
    }
    let key = normalize(headers[column]);
    renames.0.iter().filter(|it| it.key == key).for_each(|it| it.is_used.store(true, Relaxed));
    let namesakes = |headers: &[&str]| headers.iter().filter(|header| normalize(header) == key).count();
    if namesakes(headers) != fields.len() {
        let cause =
            format!("`{}` heads {} columns, but is given {} fields", headers[column], namesakes(headers), fields.len());
        return Err(Refusal::new(ErrorKind::AmbiguousColumns, cause, "give one --column for each, from left to right"));
    }
    Ok(Some(fields[namesakes(&headers[..column])]))
}

fn ambiguous(header: &str) -> Refusal {
    let fix = format!(
        "name each from left to right, as in --column '{header}={}' --column '{header}={}'",
        headers(NAME)[0],
        headers(ATTRIBUTE_NAME)[0],
    );
    Refusal::new(ErrorKind::AmbiguousColumns, format!("two columns cannot be told apart: both read as `{header}`"), fix)
}

pub fn no_id() -> Refusal {
    Refusal::missing_column("the event's ID, so rows cannot be grouped", headers(ID)[0])
}
