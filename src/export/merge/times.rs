//! Determines one document's date order and time zone from the evidence in its blocks.
//!
//! A date such as `25/03/2026` is valid in only one order, and so proves the order for the whole
//! document. A date such as `03/04/2026` needs that proof. It is an error if two dates prove
//! different orders, or if the document ends without a proof that it needs. It is also an error if
//! the times are in the zone of whoever viewed the query, and nothing says which zone that is.

use std::sync::Arc;

use crate::Location;
use crate::export::open::Origin;
use crate::export::options::Options;
use crate::export::pack::{BlockFacts, DateExample, PlacedRows};
use crate::io::clock::{Clock, DateOrder};
use crate::io::{Error, ErrorKind, Refusal, zone};
use crate::schema::advice::{Message, Setting};

/// The time zone setting of a saved query that runs in the zone of whoever views it.
const VIEWER_ZONE: &str = "user_timezone";

#[derive(Default)]
pub struct Times {
    pub clock: Clock,
    /// The date that proved the order, unless the user gave it.
    proof: Option<String>,
    /// The first date that is valid in both orders.
    first_ambiguous: Option<(Location, String)>,
    /// Whether events may already have been returned, so that it is too late to change their time
    /// zone.
    pub is_zone_in_use: bool,
    pub is_in_viewers_zone: bool,
    is_zone_given: bool,
    has_local_time: bool,
}

impl Times {
    pub fn new(origin: &Origin, options: &Options) -> Self {
        Self {
            clock: Clock { query_zone: origin.zone.clone(), ..options.clock() },
            is_in_viewers_zone: origin.is_in_viewers_zone,
            is_zone_given: options.zone.is_some(),
            ..Self::default()
        }
    }

    /// Whether the times so far can be resolved.
    pub fn is_settled(&self) -> bool {
        !self.lacks_zone() && (self.clock.order.is_some() || self.first_ambiguous.is_none())
    }

    fn lacks_zone(&self) -> bool {
        let is_zone_known = self.is_zone_given || self.clock.query_zone.is_some();
        self.is_in_viewers_zone && self.has_local_time && !is_zone_known
    }

    pub fn record(&mut self, rows: &PlacedRows, facts: &mut BlockFacts) -> Result<(), Error> {
        self.has_local_time |= facts.has_local_time;
        for (order, date) in
            [(DateOrder::DayFirst, &facts.day_first), (DateOrder::MonthFirst, &facts.month_first)]
        {
            let Some(DateExample { line, text }) = date else { continue };
            self.prove(order, text)
                .map_err(|refusal| refusal.at(Some(rows.line_location(*line))))?;
        }
        if let Some(DateExample { line, text }) = facts.ambiguous_date.take() {
            self.first_ambiguous.get_or_insert((rows.line_location(line), text));
        }
        Ok(())
    }

    fn prove(&mut self, order: DateOrder, date: &str) -> Result<(), Refusal> {
        match (self.clock.order.replace(order), &self.proof) {
            (Some(known), _) if known == order => Ok(()),
            (Some(_), Some(proof)) => {
                let fix = "use the original file from Looker, because a spreadsheet has probably \
                    swapped the day and month in some dates";
                Err(ambiguous("two dates put the day and the month in different orders", fix)
                    .quoting(&format!("{date}` and `{proof}")))
            }
            (Some(_), None) => Err(ambiguous(
                "a date is invalid in the given date order",
                Message::advising("change ", Setting::DateOrder),
            )
            .quoting(date)),
            (None, _) => {
                self.proof = Some(date.to_owned());
                Ok(())
            }
        }
    }

    /// Applies the time zone that the document states. Returns `false` if `name` only refers to the
    /// viewer's zone.
    pub fn adopt_zone(&mut self, name: &str) -> Result<bool, Refusal> {
        if name == VIEWER_ZONE {
            self.is_in_viewers_zone = true;
            return Ok(false);
        }
        let Some(zone) = zone::parse(name) else {
            return Err(
                ambiguous("the file states an unknown time zone", "export it in UTC").quoting(name)
            );
        };
        match &self.clock.query_zone {
            Some(earlier) if *earlier != zone => Err(ambiguous(
                &format!("the file changes its time zone to `{name}`"),
                "pass each export as its own file",
            )),
            None if self.is_zone_in_use && zone != self.clock.zone => {
                let fix = Message::advising("pass ", Setting::Timezone(Some(name.to_owned())))
                    + ", or leave out "
                    + Setting::Sorted;
                Err(ambiguous(
                    &format!("the file states the time zone `{name}` only after its rows"),
                    fix,
                ))
            }
            _ => {
                self.clock.query_zone = Some(zone);
                Ok(true)
            }
        }
    }

    /// Fails if the document's time zone or date order is needed and still unknown. Call this at the
    /// end.
    pub fn check_settled(&mut self, file: &Arc<str>) -> Result<(), Error> {
        if self.lacks_zone() {
            let cause = "the query ran in the viewer's time zone, which the file does not name";
            let fix = Message::advising("give that zone with ", Setting::Timezone(None));
            return Err(ambiguous(cause, fix).in_file(file, 1));
        }
        let Some((location, date)) =
            self.first_ambiguous.take().filter(|_| self.clock.order.is_none())
        else {
            return Ok(());
        };
        let cause =
            "a date could have either the day or the month first, and no other date shows which";
        let fix = Message::advising("pass ", Setting::DayFirst) + " or " + Setting::MonthFirst;
        Err(ambiguous(cause, fix).quoting(&date).at(Some(location)))
    }
}

pub fn ambiguous(cause: &str, fix: impl Into<Message>) -> Refusal {
    Refusal::new(ErrorKind::AmbiguousTime, cause, fix)
}
