//! Accumulates the [`BlockFacts`] of one document, and turns them into errors and notices when it
//! ends.

use std::sync::Arc;

use super::messages::Messages;
use super::open_wrappers::OpenWrappers;
use super::options::Options;
use super::times::{Times, ambiguous};
use crate::catalogue::{ID, NAME};
use crate::export::columns::{CONTEXT_NAME, FIELDS, FoundColumns, IdEvidence};
use crate::export::open::{Attachment, Origin};
use crate::export::pack::{BlockFacts, Mark, PlacedRows, SkippedKeys};
use crate::io::clock::Clock;
use crate::io::{Error, Notice, NoticeKind};
use crate::schema::advice::{Message, Setting};
use crate::{Finding, Location};

/// Everything that is known about one document, apart from its events.
pub struct DocumentFacts {
    pub origin: Origin,
    pub times: Times,
    wrappers: OpenWrappers,
    messages: Messages,
    pub found_columns: FoundColumns,
    has_stored_events: bool,
    /// Whether there is any row, not counting query history and messages.
    has_rows: bool,
    skipped_keys: SkippedKeys,
    titles: u64,
    history_rows: u64,
    guards: u64,
    doubtful_quote: Option<Location>,
    failed_status: Option<Error>,
    attachments: Vec<Attachment>,
    pub attachment_bytes: usize,
}

/// The columns that one document had.
pub struct DocumentColumns {
    pub file: Arc<str>,
    /// Whether it has stored events, which have every field.
    pub is_stored: bool,
    pub fields: [bool; FIELDS],
    /// The headers of the columns that hold no field.
    pub other_headers: Vec<String>,
}

/// The result of closing a document.
pub struct Closed {
    pub attachments: Vec<Attachment>,
    pub unreadable: Vec<Finding>,
    pub notices: Vec<Notice>,
    /// False if the document has attachments but no rows of its own.
    pub is_export: bool,
}

impl DocumentFacts {
    pub fn new(origin: Origin, options: &Options) -> Self {
        Self {
            times: Times::new(&origin, options),
            origin,
            wrappers: OpenWrappers::default(),
            messages: Messages::default(),
            found_columns: FoundColumns::default(),
            has_stored_events: false,
            has_rows: false,
            skipped_keys: SkippedKeys::default(),
            titles: 0,
            history_rows: 0,
            guards: 0,
            doubtful_quote: None,
            failed_status: None,
            attachments: Vec::new(),
            attachment_bytes: 0,
        }
    }

    pub fn has_names(&self) -> bool {
        self.has_stored_events || self.found_columns.has(NAME)
    }

    /// Whether the rows so far can become events, without waiting for what later rows show.
    pub fn is_settled(&self) -> bool {
        self.times.is_settled() && self.found_columns.check_values().is_ok()
    }

    /// The document's columns, unless it has neither a header nor rows.
    pub fn columns(&self) -> Option<DocumentColumns> {
        (self.has_stored_events || self.found_columns.has(ID)).then(|| DocumentColumns {
            file: self.origin.name.clone(),
            is_stored: self.has_stored_events,
            fields: self.found_columns.fields,
            other_headers: self.found_columns.other_headers.iter().cloned().collect(),
        })
    }

    /// Adds the facts of the next block.
    pub fn record(&mut self, rows: &PlacedRows, facts: &mut BlockFacts) -> Result<(), Error> {
        self.found_columns.add(&facts.found_columns);
        self.has_stored_events |= facts.has_stored_events;
        if let Some(row) = facts
            .row_without_id_column
            .filter(|_| !self.found_columns.has(ID) && !self.has_stored_events)
        {
            return Err(self.found_columns.no_id().at(Some(rows.row_location(row))));
        }
        // No later row can undo this evidence, so the rest need not be read.
        if self.found_columns.ids == IdEvidence::SharedByEvents {
            self.found_columns.check_values().map_err(|it| it.in_file(&self.origin.name, 1))?;
        }
        self.has_rows |= facts.has_stored_events;
        self.skipped_keys.append(&facts.skipped_keys);
        self.titles += facts.titles;
        self.history_rows += facts.history_rows;
        self.guards += facts.guards;
        if let Some(line) = facts.doubtful_quote {
            self.doubtful_quote.get_or_insert(rows.line_location(line));
        }
        if let Some((line, refusal)) = facts.failed_status.take() {
            self.failed_status.get_or_insert(refusal.at(Some(rows.line_location(line))));
        }
        self.attachment_bytes += facts
            .attachments
            .iter()
            .map(|attachment| attachment.text.len() + size_of_val(attachment))
            .sum::<usize>();
        self.attachments.append(&mut facts.attachments);
        self.messages.record(rows, facts);
        self.times.record(rows, facts)?;
        facts.marks.iter().try_for_each(|mark| self.apply_mark(mark))
    }

    fn apply_mark(&mut self, mark: &Mark) -> Result<(), Error> {
        match mark {
            Mark::Entered => self.wrappers.enter(),
            Mark::Left(bracket) => self.wrappers.leave(*bracket),
            Mark::Header => self.wrappers.end_result(),
            Mark::Attachment => self.wrappers.add_rows(0),
            Mark::Rows(count) => {
                self.wrappers.add_rows(*count);
                self.has_rows = true;
            }
            Mark::Zone(name) => {
                if self
                    .times
                    .adopt_zone(name)
                    .map_err(|refusal| refusal.in_file(&self.origin.name, 1))?
                {
                    self.wrappers.add_zone();
                }
            }
        }
        Ok(())
    }

    pub fn close(&mut self, options: &Options) -> Result<Closed, Error> {
        self.wrappers.end_result();
        self.check_at_end()?;
        let unreadable = self.messages.finish();
        let notices = self.notices(options);
        let attachments = std::mem::take(&mut self.attachments);
        Ok(Closed {
            is_export: self.has_rows || attachments.is_empty(),
            attachments,
            unreadable,
            notices,
        })
    }

    /// Checks for the errors that can only be detected at the end of the document.
    fn check_at_end(&mut self) -> Result<(), Error> {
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

    fn notices(&self, options: &Options) -> Vec<Notice> {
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
        if self.has_rows && !self.has_stored_events {
            self.found_columns.lacks().for_each(|message| add(NoticeKind::MissingColumn, message));
        }
        if let SkippedKeys { keys, values: values @ 1.., has_event_data } = &self.skipped_keys {
            let fix = "if they belong to events, move them into the rows";
            let keys = keys.join("`, `");
            let message =
                format!("values skipped outside the rows: {values}, under `{keys}`; {fix}");
            let notice = Notice::new(&self.origin.name, NoticeKind::Skipped, message);
            notices.push(notice.incomplete_if(*has_event_data && !options.assume_complete));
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
