//! Accumulates the [`BlockFacts`] of one document, and turns them into errors and notices when it
//! ends.

use std::collections::BTreeSet;

use super::messages::Messages;
use super::open_wrappers::OpenWrappers;
use super::times::{Times, ambiguous};
use crate::Location;
use crate::catalogue::ID;
use crate::export::columns::{CONTEXT_NAME, FoundColumns, IdEvidence};
use crate::export::open::{Attachment, Origin};
use crate::export::options::Options;
use crate::export::pack::{BlockFacts, Mark, PlacedRows};
use crate::io::clock::Clock;
use crate::io::{Error, Notice, NoticeKind, Refusal};
use crate::schema::advice::{Message, Setting};

/// How many distinct keys of skipped values a notice names.
const MAX_SKIPPED_KEYS: usize = 8;

/// Everything that is known about one document, apart from its events.
#[derive(Default)]
pub struct DocumentFacts {
    pub origin: Origin,
    pub times: Times,
    wrappers: OpenWrappers,
    pub messages: Messages,
    pub found_columns: FoundColumns,
    /// Whether there is any row, not counting query history and messages.
    has_rows: bool,
    skipped_keys: BTreeSet<String>,
    skipped_values: u64,
    has_skipped_event_data: bool,
    titles: u64,
    history_rows: u64,
    guards: u64,
    doubtful_quote: Option<Location>,
    failed_status: Option<Error>,
    pub attachments: Vec<Attachment>,
    pub attachment_bytes: usize,
}

impl DocumentFacts {
    pub fn new(origin: Origin, options: &Options) -> Self {
        Self { times: Times::new(&origin, options), origin, ..Self::default() }
    }

    /// Whether the rows so far can become events, without waiting for what later rows show.
    pub fn is_settled(&self) -> bool {
        self.times.is_settled() && self.found_columns.check_values().is_ok()
    }

    /// False if the document has attachments but no rows of its own.
    pub fn is_export(&self) -> bool {
        self.has_rows || self.attachments.is_empty()
    }

    /// Adds the facts of the next block.
    pub fn record(&mut self, rows: &PlacedRows, facts: &mut BlockFacts) -> Result<(), Error> {
        self.found_columns.add(&facts.found_columns);
        let has_ids = self.found_columns.has(ID) || self.found_columns.is_stored;
        if let Some(row) = facts.row_without_id_column.filter(|_| !has_ids) {
            return Err(self.found_columns.no_id().at(Some(rows.row_location(row))));
        }
        // No later row can undo this evidence, so the rest need not be read.
        if self.found_columns.ids == IdEvidence::SharedByEvents {
            self.found_columns.check_values().map_err(|it| it.in_file(&self.origin.name, 1))?;
        }
        self.has_rows |= facts.found_columns.is_stored;
        self.titles += facts.titles;
        self.history_rows += facts.history_rows;
        self.guards += facts.guards;
        if let Some(line) = facts.doubtful_quote {
            self.doubtful_quote.get_or_insert(rows.line_location(line));
        }
        if let Some((line, refusal)) = facts.failed_status.take() {
            self.failed_status.get_or_insert(refusal.at(Some(rows.line_location(line))));
        }
        self.messages.record(rows, facts);
        self.times.record(rows, facts)?;
        let marked = facts.marks.drain(..).try_for_each(|mark| self.apply_mark(mark));
        marked.map_err(|refusal| refusal.in_file(&self.origin.name, 1))
    }

    fn apply_mark(&mut self, mark: Mark) -> Result<(), Refusal> {
        match mark {
            Mark::Entered => self.wrappers.enter(),
            Mark::Left(bracket) => self.wrappers.leave(bracket),
            Mark::Header => self.wrappers.end_result(),
            Mark::Rows(count) => {
                self.wrappers.add_rows(count);
                self.has_rows = true;
            }
            Mark::Attachment(attachment) => {
                self.wrappers.add_rows(0);
                self.attachment_bytes += attachment.text.len() + size_of::<Attachment>();
                self.attachments.push(attachment);
            }
            Mark::Zone(name) => {
                if self.times.adopt_zone(&name)? {
                    self.wrappers.add_zone();
                }
            }
            Mark::Skipped { key, is_event_data } => {
                self.skipped_values += 1;
                self.has_skipped_event_data |= is_event_data;
                if self.skipped_keys.len() < MAX_SKIPPED_KEYS {
                    self.skipped_keys.insert(key);
                }
            }
        }
        Ok(())
    }

    /// Checks for the errors that can only be detected at the end of the document.
    pub fn check_at_end(&mut self) -> Result<(), Error> {
        self.wrappers.end_result();
        let file = &self.origin.name;
        let has_content = self.has_rows || self.messages.has_rows() || !self.attachments.is_empty();
        let no_rows_error = self.messages.no_rows_error.take().filter(|_| !has_content);
        if let Some(error) = self.failed_status.take().or(no_rows_error) {
            return Err(error);
        }
        if self.found_columns.has(ID) {
            self.found_columns.check().map_err(|refusal| refusal.in_file(file, 1))?;
        }
        self.found_columns.check_values().map_err(|refusal| refusal.in_file(file, 1))?;
        self.times.check_settled(file)?;
        let Clock { query_zone, zone, .. } = &self.times.clock;
        if self.wrappers.is_partly_zoned() && query_zone.as_ref() != Some(zone) {
            let cause =
                "this file combines several exports, and only some of them state their time zone";
            return Err(ambiguous(cause, "pass each export as its own file").in_file(file, 1));
        }
        Ok(())
    }

    pub fn notices(&self, options: &Options) -> Vec<Notice> {
        let mut notices = Vec::new();
        let mut add =
            |kind, message: Message| notices.push(Notice::new(&self.origin.name, kind, message));
        if !self.has_rows && self.attachments.is_empty() {
            add(NoticeKind::Empty, "the export is empty: 0 events".into());
        }
        let counts = [
            (NoticeKind::Skipped, "lines skipped above the header", self.titles),
            (NoticeKind::Skipped, "query history rows skipped", self.history_rows),
            (NoticeKind::Skipped, "messages without events skipped", self.messages.skipped),
            (
                NoticeKind::FormulaGuards,
                "leading `'` removed from cells that look like formulas",
                self.guards,
            ),
        ];
        for (kind, what, count) in counts.into_iter().filter(|(.., count)| *count > 0) {
            add(kind, format!("{what}: {count}").into());
        }
        if self.has_rows && !self.found_columns.is_stored {
            self.found_columns.lacks().for_each(|message| add(NoticeKind::MissingColumn, message));
        }
        if let values @ 1.. = self.skipped_values {
            let fix = "if they belong to events, move them into the rows";
            let keys = Vec::from_iter(self.skipped_keys.iter().cloned()).join("`, `");
            let message =
                format!("values skipped outside the rows: {values}, under `{keys}`; {fix}");
            let notice = Notice::new(&self.origin.name, NoticeKind::Skipped, message);
            notices.push(
                notice.incomplete_if(self.has_skipped_event_data && !options.assume_complete),
            );
        }
        // Only this crate writes the context columns, and it neither cuts a file nor omits quotes.
        if !options.assume_complete && !self.found_columns.has(CONTEXT_NAME) {
            notices.extend(self.doubts_about_completeness());
        }
        notices
    }

    fn doubts_about_completeness(&self) -> impl Iterator<Item = Notice> {
        let notice = |kind, text: &str| {
            Notice::new(&self.origin.name, kind, Message::advising(text, Setting::AssumeComplete))
        };
        let cut = self.wrappers.cut_at.map(|rows| {
            let text = format!(
                "exactly {rows} rows, so Looker probably cut the export at its row limit; export all \
                 results, or use the API with limit \"-1\", or if there are no more rows, use "
            );
            notice(NoticeKind::ProbablyCut, &text)
        });
        let quote = self.doubtful_quote.clone().map(|location| {
            let text = "a quoted cell contains lines that look like rows, and they were read as part \
                of the cell; if they are rows, export as JSON, and if not, use ";
            notice(NoticeKind::DoubtfulQuote, text).at(location)
        });
        cut.into_iter().chain(quote)
    }
}
