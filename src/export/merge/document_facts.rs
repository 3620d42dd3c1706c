//! Adds up what the blocks of one document show, and says at its end what is wrong or worth a
//! notice.

use super::messages::Messages;
use super::open_wrappers::OpenWrappers;
use super::options::Options;
use super::times::{Times, ambiguous};
use crate::advice::{Message, Setting};
use crate::catalogue::{ID, NAME};
use crate::export::base::clock::Clock;
use crate::export::base::{Error, Notice, NoticeKind};
use crate::export::columns::{Coverage, NameEvidence};
use crate::export::open::{Attachment, Origin};
use crate::export::pack::{BlockFacts, Mark, PlacedRows, UnreadKeys};
use crate::{Finding, Location};

/// All that is known of one document, besides its events.
pub struct DocumentFacts {
    pub origin: Origin,
    pub times: Times,
    wrappers: OpenWrappers,
    messages: Messages,
    pub coverage: Coverage,
    has_stored_events: bool,
    ids_repeat: bool,
    names: NameEvidence,
    /// Rows of any kind but query history and messages.
    has_rows: bool,
    unread_keys: UnreadKeys,
    titles: u64,
    history_rows: u64,
    guards: u64,
    doubtful_quote: Option<Location>,
    failed_status: Option<Error>,
    attachments: Vec<Attachment>,
    pub attachment_bytes: usize,
}

/// What a document leaves once it has been read.
pub struct Closed {
    pub attachments: Vec<Attachment>,
    pub unreadable: Vec<Finding>,
    pub notices: Vec<Notice>,
    /// False if it only carries attachments.
    pub is_export: bool,
}

impl DocumentFacts {
    pub fn new(origin: Origin, options: &Options) -> Self {
        Self {
            times: Times::new(Clock { query_zone: origin.zone.clone(), ..options.clock() }),
            origin,
            wrappers: OpenWrappers::default(),
            messages: Messages::default(),
            coverage: Coverage::default(),
            has_stored_events: false,
            ids_repeat: false,
            names: NameEvidence::default(),
            has_rows: false,
            unread_keys: UnreadKeys::default(),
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
        self.has_stored_events || self.coverage.has(NAME)
    }

    pub fn record(&mut self, rows: &PlacedRows, facts: &mut BlockFacts) -> Result<(), Error> {
        self.coverage.add(&facts.coverage);
        self.has_stored_events |= facts.has_stored_events;
        if let Some(row) = facts
            .row_without_id_column
            .filter(|_| !self.coverage.has(ID) && !self.has_stored_events)
        {
            return Err(self.coverage.no_id().at(Some(rows.row_location(row))));
        }
        self.ids_repeat |= facts.ids_repeat;
        self.names = self.names.max(facts.names);
        self.has_rows |= facts.has_stored_events;
        self.unread_keys.append(&facts.unread_keys);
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
        self.times.record_dates(rows, facts)?;
        facts.marks.iter().try_for_each(|mark| self.follow(mark))
    }

    fn follow(&mut self, mark: &Mark) -> Result<(), Error> {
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

    pub fn close(&mut self, is_windows_1252: bool, options: &Options) -> Result<Closed, Error> {
        self.wrappers.end_result();
        self.check_whole()?;
        let unreadable = self.messages.finish();
        let notices = self.notices(is_windows_1252, options);
        let attachments = std::mem::take(&mut self.attachments);
        Ok(Closed {
            is_export: self.has_rows || attachments.is_empty(),
            attachments,
            unreadable,
            notices,
        })
    }

    /// The refusals that only the whole document can show.
    fn check_whole(&mut self) -> Result<(), Error> {
        let file = &self.origin.name;
        let has_content = self.has_rows || self.messages.has_rows() || !self.attachments.is_empty();
        let no_export = self.messages.no_export.take().filter(|_| !has_content);
        if let Some(error) = self.failed_status.take().or(no_export) {
            return Err(error);
        }
        if self.coverage.has(ID) {
            self.coverage.check().map_err(|refusal| refusal.in_file(file, 1))?;
        }
        self.times.check_settled()?;
        let Clock { query_zone, zone, .. } = &self.times.clock;
        if self.wrappers.is_partly_zoned() && query_zone.as_ref() != Some(zone) {
            let cause = "only some of the exports that are joined here state their time zone";
            return Err(ambiguous(cause, "pass each export as its own file").in_file(file, 1));
        }
        Ok(())
    }

    fn notices(&self, is_windows_1252: bool, options: &Options) -> Vec<Notice> {
        let mut notices = Vec::new();
        let mut add =
            |kind, message: Message| notices.push(Notice::new(&self.origin.name, kind, message));
        if !self.has_rows && self.attachments.is_empty() {
            add(NoticeKind::Empty, "the export is empty: 0 events".into());
        }
        if is_windows_1252 {
            add(NoticeKind::Encoding, "not UTF-8, so read as Windows-1252".into());
        }
        let counts = [
            (NoticeKind::Skipped, "lines skipped above the header", self.titles),
            (NoticeKind::Skipped, "query history rows skipped", self.history_rows),
            (NoticeKind::Skipped, "messages skipped that hold no events", self.messages.skipped),
            (
                NoticeKind::FormulaGuards,
                "cells read without the `'` that guards a formula",
                self.guards,
            ),
        ];
        for (kind, what, count) in counts.into_iter().filter(|(.., count)| *count > 0) {
            add(kind, format!("{what}: {count}").into());
        }
        if let UnreadKeys { keys, values: values @ 1.. } = &self.unread_keys {
            let fix = "if they belong to events, move them into the rows";
            let keys = keys.join("`, `");
            add(
                NoticeKind::Skipped,
                format!("values skipped beside the rows: {values}, under `{keys}`; {fix}").into(),
            );
        }
        if let Some(rows) = self.wrappers.cut_at {
            let fix = "export all results, or use the API with limit \"-1\"";
            add(
                NoticeKind::ProbablyCut,
                format!(
                    "exactly {rows} rows, so Looker probably cut the export at its row limit; {fix}"
                )
                .into(),
            );
        }
        if self.times.is_in_viewers_zone
            && self.times.clock.query_zone.is_none()
            && options.zone.is_none()
        {
            let cause = "the query ran in its viewer's time zone, which the file does not name, \
                so times are read as UTC";
            add(
                NoticeKind::UnstatedZone,
                Message::from(cause) + "; name the zone with " + Setting::Timezone(None),
            );
        }
        if self.has_rows && !self.has_stored_events {
            self.coverage
                .notices(self.ids_repeat, self.names)
                .into_iter()
                .for_each(|(kind, message)| add(kind, message));
        }
        if let Some(location) = &self.doubtful_quote {
            let message = "a quoted cell holds lines that look like rows, and they are read as \
                its text; if they are rows, export as JSON";
            notices.push(
                Notice::new(&self.origin.name, NoticeKind::DoubtfulQuote, message)
                    .at(location.clone()),
            );
        }
        notices
    }
}
