//! What a block shows besides its events.

use std::borrow::Cow;

use crate::event::redact::secret_named_in;
use crate::export::base::Refusal;
use crate::export::base::bytes::mentions;
use crate::export::base::clock::starts_with_year;
use crate::export::columns::{Coverage, NameEvidence};
use crate::export::locate::json::Bracket;
use crate::export::open::Attachment;
use crate::generated::SECRET_WORDS;
use crate::text::time::Written;
use crate::{Code, Finding, REDACTED};

/// Rows and lines count from the start of the block, which does not yet know its place in the file.
#[derive(Default)]
pub struct BlockFacts {
    /// With their rows.
    pub unreadable: Vec<(u32, Finding)>,
    pub marks: Vec<Mark>,
    pub attachments: Vec<Attachment>,

    /// The columns of Looker's rows. Stored events have every column.
    pub coverage: Coverage,
    pub has_stored_events: bool,
    /// The first row that has no column for the ID.
    pub row_without_id_column: Option<u32>,
    /// Whether different events share the value of a bare `ID`.
    pub ids_repeat: bool,
    pub names: NameEvidence,

    pub has_row_numbers: bool,
    /// A bit for each depth of JSON at which there is a row.
    pub row_depths: u128,
    pub messages: Vec<MessageSeen>,
    /// Why the first of the messages that tells would be no export, and its row.
    pub no_export: Option<(u32, Refusal)>,
    pub failed_status: Option<(u32, Refusal)>,
    pub unread_keys: UnreadKeys,

    pub titles: u64,
    pub history_rows: u64,
    pub guards: u64,
    /// The first line with a quoted cell that holds what look like rows.
    pub doubtful_quote: Option<u32>,

    /// The first date that can only have the day first, the first for the month, and the first that
    /// may have either.
    pub day_first: Option<DateSeen>,
    pub month_first: Option<DateSeen>,
    pub either_first: Option<DateSeen>,
}

/// The structure of a document, in the order of its text: which rows belong together, and which a
/// zone applies to.
pub enum Mark {
    Entered,
    Left(Bracket),
    /// Another table's header.
    Header,
    /// So many of Looker's rows.
    Rows(u64),
    Attachment,
    Zone(String),
}

/// An object of JSON that is no row, and the finding that it becomes if it stands among rows.
pub struct MessageSeen {
    pub row: u32,
    pub depth: u8,
    pub finding: Finding,
}

/// The keys of values that stand beside rows, and so are in no event.
#[derive(Default)]
pub struct UnreadKeys {
    /// The first few that differ.
    pub keys: Vec<String>,
    pub values: u64,
}

impl UnreadKeys {
    const MOST: usize = 8;

    pub fn add(&mut self, key: &str) {
        self.values += 1;
        if self.keys.len() < Self::MOST && !self.keys.iter().any(|known| known == key) {
            self.keys.push(key.to_owned());
        }
    }

    pub fn append(&mut self, later: &Self) {
        let values = self.values + later.values;
        later.keys.iter().for_each(|key| self.add(key));
        self.values = values;
    }
}

pub struct DateSeen {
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

    #[inline]
    pub fn note_date(&mut self, text: &str, line: u32) {
        let Some(written) = (!starts_with_year(text)).then(|| Written::parse(text)).flatten()
        else {
            return;
        };
        let first = match (written.day_first, written.month_first) {
            (Some(_), None) => &mut self.day_first,
            (None, Some(_)) => &mut self.month_first,
            (one, other) if one != other => &mut self.either_first,
            _ => return,
        };
        first.get_or_insert_with(|| DateSeen { line, text: text.to_owned() });
    }
}

/// In a row that cannot be read there is no telling which cell is the secret, so all of it is
/// withheld.
pub fn unreadable_row(content: &str, expected: Cow<'static, str>) -> Finding {
    // A connector's own keys are in no catalogue.
    let credential =
        || SECRET_WORDS.iter().copied().find(|word| mentions(content, &format!("{word}\":")));
    let found = match secret_named_in(content).or_else(credential) {
        Some(secret) => format!("{REDACTED} (it holds a {secret})"),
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
