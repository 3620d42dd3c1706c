//! Adds up what the blocks of one file show: its date order and zone, and what is worth a notice.

use std::sync::Arc;

use jiff::tz::TimeZone;

use crate::Location;
use crate::export::base::clock::{Clock, DateOrder};
use crate::export::base::{Error, ErrorKind, Notice, NoticeKind, Refusal};
use crate::export::columns;
use crate::export::open::{Content, Input};
use crate::export::pack::{Facts, Piece, Sighting};

/// Where the browser, the API and custom downloads stop without a word.
const ROW_LIMITS: [u64; 3] = [500, 5000, 100_000];

pub struct Ledger {
    file: Arc<str>,
    pub rank: usize,
    pub clock_number: usize,
    pub clock: Clock,
    /// The date that proved the order, unless the user gave it.
    proof: Option<String>,
    /// The first date that needs the order.
    undecided: Option<(Location, String)>,
    /// Whether events have gone out, so that a zone stated further down comes too late.
    is_zone_in_use: bool,
    rows: u64,
    rows_in_export: u64,
    cut_at: Option<u64>,
    /// How many exports with rows the file joins, and how many state a zone.
    exports: usize,
    zones: usize,
    has_id_column: bool,
    titles: u64,
    history_rows: u64,
    guards: u64,
    attachments: Vec<String>,
}

impl Ledger {
    pub fn new(file: Arc<str>, rank: usize, clock_number: usize, clock: Clock) -> Self {
        Self {
            file,
            rank,
            clock_number,
            clock,
            proof: None,
            undecided: None,
            is_zone_in_use: false,
            rows: 0,
            rows_in_export: 0,
            cut_at: None,
            exports: 0,
            zones: 0,
            has_id_column: false,
            titles: 0,
            history_rows: 0,
            guards: 0,
            attachments: Vec::new(),
        }
    }

    pub fn is_date_order_settled(&self) -> bool {
        self.clock.order.is_some() || self.undecided.is_none()
    }

    pub fn commit_to_zone(&mut self) {
        self.is_zone_in_use = true;
    }

    pub fn attachment_bytes(&self) -> usize {
        self.attachments.iter().map(|text| text.len() + size_of_val(text)).sum()
    }

    pub fn record(&mut self, piece: &Piece, facts: &mut Facts) -> Result<(), Error> {
        self.has_id_column |= facts.has_id_column;
        if let Some((row, _)) =
            facts.unreadable.first().filter(|_| !self.has_id_column && facts.has_rows_without_id_column)
        {
            return Err(columns::no_id().at(Some(piece.row_location(*row))));
        }
        self.rows += piece.segment.rows() as u64;
        self.zones += facts.zones.len();
        self.titles += facts.titles;
        self.history_rows += facts.history_rows;
        self.guards += facts.guards;
        self.attachments.append(&mut facts.attachments);
        for (position, rows) in facts.export_rows.iter().enumerate() {
            if position > 0 {
                self.end_export();
            }
            self.rows_in_export += rows;
        }

        for (order, sighting) in [(DateOrder::DayFirst, &facts.day_first), (DateOrder::MonthFirst, &facts.month_first)]
        {
            if let Some(Sighting { line, text }) = sighting {
                self.prove(order, text).map_err(|refusal| refusal.at(Some(piece.line_location(*line))))?;
            }
        }
        if let Some(Sighting { line, text }) = facts.either_first.take() {
            self.undecided.get_or_insert((piece.line_location(line), text));
        }
        facts.zones.iter().try_for_each(|zone| self.adopt_zone(zone)).map_err(|refusal| refusal.in_file(&self.file, 1))
    }

    fn end_export(&mut self) {
        let rows = std::mem::take(&mut self.rows_in_export);
        self.exports += usize::from(rows > 0);
        self.cut_at = self.cut_at.or(ROW_LIMITS.contains(&rows).then_some(rows));
    }

    fn prove(&mut self, order: DateOrder, date: &str) -> Result<(), Refusal> {
        let (cause, fix) = match (self.clock.order.replace(order), &self.proof) {
            (Some(known), _) if known == order => return Ok(()),
            (Some(_), Some(proof)) => (
                format!("`{date}` and `{proof}` put the day and the month in different orders"),
                "use the file as Looker wrote it, since a spreadsheet has probably swapped some",
            ),
            (Some(_), None) => (format!("`{date}` does not fit the date order that was given"), "change --date-order"),
            (None, _) => {
                self.proof = Some(date.to_owned());
                return Ok(());
            }
        };
        Err(Refusal::new(ErrorKind::AmbiguousTime, cause, fix))
    }

    fn adopt_zone(&mut self, name: &str) -> Result<(), Refusal> {
        let refusal = |cause: &str, fix: &str| Refusal::new(ErrorKind::AmbiguousTime, format!("{cause} `{name}`"), fix);
        let zone = if name == "UTC" { Ok(TimeZone::UTC) } else { TimeZone::get(name) };
        let zone = zone.map_err(|_| refusal("the file states the unknown time zone", "export it in UTC"))?;
        let differs = |other: &TimeZone| other.iana_name() != zone.iana_name();
        match &self.clock.query_zone {
            Some(earlier) if differs(earlier) => {
                Err(refusal("the file changes its time zone to", "pass each export as its own file"))
            }
            None if self.is_zone_in_use && differs(&self.clock.zone) => Err(refusal(
                "only after its rows does the file state the time zone",
                "pass that as --timezone, or leave out --sorted",
            )),
            _ => {
                self.clock.query_zone = Some(zone);
                Ok(())
            }
        }
    }

    /// Gives any attachments, and the notices.
    pub fn close(mut self, is_windows_1252: bool) -> Result<(Vec<Input<'static>>, Vec<Notice>), Error> {
        self.end_export();
        if let Some((location, date)) = self.undecided.filter(|_| self.clock.order.is_none()) {
            let cause = format!("`{date}` could have the day or the month first, and no other date tells");
            return Err(Refusal::new(ErrorKind::AmbiguousTime, cause, "pass --date-order dmy or --date-order mdy")
                .at(Some(location)));
        }
        let stated = self.clock.query_zone.as_ref().filter(|zone| zone.iana_name() != self.clock.zone.iana_name());
        if stated.is_some() && self.zones > 0 && self.exports + self.attachments.len() > self.zones {
            let cause = "only some of the exports that are joined here state their time zone";
            return Err(Refusal::new(ErrorKind::AmbiguousTime, cause, "pass each export as its own file")
                .in_file(&self.file, 1));
        }
        let counted = |count: u64, what: &str| (count > 0).then(|| format!("{what}: {count}"));
        let is_empty = self.rows == self.history_rows && self.attachments.is_empty();
        let notices = [
            (NoticeKind::Empty, is_empty.then(|| "the export is empty: 0 events".to_owned())),
            (NoticeKind::Encoding, is_windows_1252.then(|| "not UTF-8, so read as Windows-1252".to_owned())),
            (NoticeKind::Skipped, counted(self.titles, "lines skipped above the header")),
            (NoticeKind::Skipped, counted(self.history_rows, "query history rows skipped")),
            (NoticeKind::FormulaGuards, counted(self.guards, "cells read without the `'` that guards a formula")),
            (
                NoticeKind::ProbablyCut,
                self.cut_at.map(|rows| format!("exactly {rows} rows, so Looker probably cut the export at its row limit; export all results, or use the API with limit \"-1\"")),
            ),
        ];
        let notices =
            notices.into_iter().filter_map(|(kind, message)| Some(notice(&self.file, kind, message?))).collect();
        let name: Arc<str> = format!("{} (attachment)", self.file).into();
        let input =
            |text| Input { name: name.clone(), content: Content::Attachment(text, self.clock.query_zone.clone()) };
        Ok((self.attachments.into_iter().map(input).collect(), notices))
    }
}

pub fn notice(file: &Arc<str>, kind: NoticeKind, message: String) -> Notice {
    Notice { kind, location: Location { file: file.clone(), line: None, row: None }, message }
}

/// The sheets that hold events. If none does, all with any content, so that the first is refused with its reason.
#[cfg(feature = "excel")]
pub fn choose_sheets(
    file: &Arc<str>,
    mut sheets: Vec<(String, String)>,
    renames: &columns::Renames,
) -> (Vec<Input<'static>>, Vec<Notice>) {
    sheets.retain(|(_, text)| !text.trim().is_empty());
    let (mut chosen, mut skipped): (Vec<_>, Vec<_>) =
        sheets.into_iter().partition(|(_, text)| crate::export::locate::header::has_header(text, renames));
    if chosen.is_empty() {
        chosen.append(&mut skipped);
    }
    let skipped = skipped.iter().map(|(name, _)| {
        notice(file, NoticeKind::Skipped, format!("skipped the sheet `{name}`, which holds no events"))
    });
    let empty =
        chosen.is_empty().then(|| notice(file, NoticeKind::Empty, "the workbook is empty: 0 events".to_owned()));
    let input = |(name, text)| Input { name: format!("{file} (sheet {name})").into(), content: Content::Sheet(text) };
    (chosen.into_iter().map(input).collect(), skipped.chain(empty).collect())
}
