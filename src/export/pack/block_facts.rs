//! Everything that parsing a block finds besides the rows of events.

use std::borrow::Cow;

use crate::export::columns::FoundColumns;
use crate::export::locate::json::Bracket;
use crate::export::open::Attachment;
use crate::io::Refusal;
use crate::io::clock::starts_with_year;
use crate::schema::text::secrets::secret_named_in;
use crate::schema::text::time::ParsedTime;
use crate::{Code, Finding, REDACTED};

/// The input for a document's errors and notices, from one block. Row and line numbers are relative
/// to the block, whose position in the file is not known while it is parsed.
#[derive(Default)]
pub struct BlockFacts {
    /// The findings for unreadable rows, each with its row number.
    pub unreadable: Vec<(u32, Finding)>,
    pub marks: Vec<Mark>,

    pub found_columns: FoundColumns,
    /// The first row that has no column for the ID.
    pub row_without_id_column: Option<u32>,

    /// Whether the rows are in a JSON array, so that their locations need a row number.
    pub has_row_numbers: bool,
    /// One bit for each JSON nesting depth at which a row was found.
    pub row_depths: u128,
    pub messages: Vec<MessageRecord>,
    /// The error to report if the document has no rows, and its row number. It comes from the first
    /// message that gives one.
    pub no_rows_error: Option<(u32, Refusal)>,
    /// The error for the first query status that shows a failure, and its line.
    pub failed_status: Option<(u32, Refusal)>,

    /// The number of title lines that were skipped.
    pub titles: u64,
    /// The number of query history rows that were skipped.
    pub history_rows: u64,
    /// The number of formula guards that were removed.
    pub guards: u64,
    /// The first line with a quoted cell whose contents look like rows.
    pub doubtful_quote: Option<u32>,

    /// Whether any time has no offset, and so depends on a time zone.
    pub has_local_time: bool,
    /// The first date that is valid only with the day first.
    pub day_first: Option<DateExample>,
    /// The first date that is valid only with the month first.
    pub month_first: Option<DateExample>,
    /// The first date that is valid either way, with different results.
    pub ambiguous_date: Option<DateExample>,
}

/// An element of a document's structure. The sequence of marks shows which rows belong to one query
/// result, and which rows a time zone applies to.
pub enum Mark {
    /// The start of a JSON wrapper.
    Entered,
    /// The end of a JSON wrapper.
    Left(Bracket),
    /// The header of another table.
    Header,
    /// A number of consecutive rows, not counting stored events.
    Rows(u64),
    Attachment(Attachment),
    Zone(String),
    /// A wrapper's member that was skipped, although it might belong to an event.
    Skipped {
        key: String,
        /// Whether its value is evidently an event's, or contains events.
        is_event_data: bool,
    },
}

/// A JSON object that is not a row, and the finding to report if there are rows at the same depth.
pub struct MessageRecord {
    pub row: u32,
    pub depth: u8,
    pub finding: Finding,
}

pub struct DateExample {
    pub line: u32,
    pub text: String,
}

impl BlockFacts {
    #[inline]
    pub fn count_row(&mut self) {
        match self.marks.last_mut() {
            Some(Mark::Rows(count)) => *count += 1,
            _ => self.marks.push(Mark::Rows(1)),
        }
    }

    /// Records whether the time `text` needs a zone, and what it shows about the order of day and
    /// month.
    #[inline]
    pub fn note_time(&mut self, text: &str, line: u32) {
        if starts_with_year(text) && (self.has_local_time || text.ends_with('Z')) {
            return;
        }
        let Some(parsed) = ParsedTime::parse(text) else { return };
        self.has_local_time |= parsed.offset.is_none();
        let first = match (parsed.day_first, parsed.month_first) {
            (Some(_), None) => &mut self.day_first,
            (None, Some(_)) => &mut self.month_first,
            (one, other) if one != other => &mut self.ambiguous_date,
            _ => return,
        };
        first.get_or_insert_with(|| DateExample { line, text: text.to_owned() });
    }
}

/// Builds the finding for an unreadable row. If the row or one of its `headers` mentions a secret,
/// all of it is masked, because it is unknown which cell holds the secret.
pub fn unreadable_row<'t>(
    content: &'t str,
    headers: impl IntoIterator<Item = &'t str>,
    expected: Cow<'static, str>,
) -> Finding {
    let found = match [content].into_iter().chain(headers).find_map(secret_named_in) {
        Some(secret) => format!("{REDACTED} (it contains a {secret})"),
        None => content.trim_end_matches(['\r', '\n']).to_owned(),
    };
    let (event_id, event, attribute, location) = (None, None, None, None);
    Finding {
        code: Code::UnreadableRow,
        event_id,
        event,
        attribute,
        found: Some(found),
        expected: expected.into(),
        location,
    }
}
