//! Settles one document's order of day and month, and its zone, as its blocks show them.

use crate::Location;
use crate::advice::{Message, Setting};
use crate::export::base::clock::{Clock, DateOrder};
use crate::export::base::{Error, ErrorKind, Refusal, zone};
use crate::export::pack::{BlockFacts, DateSeen, PlacedRows};

/// What a saved query has in place of a zone when it runs in that of whoever views it.
const VIEWERS_ZONE: &str = "user_timezone";

pub struct Times {
    pub clock: Clock,
    /// The date that proved the order, unless the user gave it.
    proof: Option<String>,
    /// The first date that needs the order.
    undecided: Option<(Location, String)>,
    /// Whether events have gone out, so that a zone stated further down comes too late.
    pub is_zone_in_use: bool,
    pub is_in_viewers_zone: bool,
}

impl Times {
    pub fn new(clock: Clock) -> Self {
        Self {
            clock,
            proof: None,
            undecided: None,
            is_zone_in_use: false,
            is_in_viewers_zone: false,
        }
    }

    pub fn is_date_order_settled(&self) -> bool {
        self.clock.order.is_some() || self.undecided.is_none()
    }

    pub fn record_dates(&mut self, rows: &PlacedRows, facts: &mut BlockFacts) -> Result<(), Error> {
        for (order, date) in
            [(DateOrder::DayFirst, &facts.day_first), (DateOrder::MonthFirst, &facts.month_first)]
        {
            let Some(DateSeen { line, text }) = date else { continue };
            self.prove(order, text)
                .map_err(|refusal| refusal.at(Some(rows.line_location(*line))))?;
        }
        if let Some(DateSeen { line, text }) = facts.either_first.take() {
            self.undecided.get_or_insert((rows.line_location(line), text));
        }
        Ok(())
    }

    fn prove(&mut self, order: DateOrder, date: &str) -> Result<(), Refusal> {
        match (self.clock.order.replace(order), &self.proof) {
            (Some(known), _) if known == order => Ok(()),
            (Some(_), Some(proof)) => {
                let fix = "use the file as Looker wrote it, since a spreadsheet has probably \
                    swapped some";
                Err(ambiguous("two dates put the day and the month in different orders", fix)
                    .quoting(&format!("{date}` and `{proof}")))
            }
            (Some(_), None) => Err(ambiguous(
                "a date does not fit the date order that was given",
                Message::advising("change ", Setting::DateOrder),
            )
            .quoting(date)),
            (None, _) => {
                self.proof = Some(date.to_owned());
                Ok(())
            }
        }
    }

    /// Takes the zone that the document states, and returns whether `name` is one.
    pub fn adopt_zone(&mut self, name: &str) -> Result<bool, Refusal> {
        if name == VIEWERS_ZONE {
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
                    &format!("only after its rows does the file state the time zone `{name}`"),
                    fix,
                ))
            }
            _ => {
                self.clock.query_zone = Some(zone);
                Ok(true)
            }
        }
    }

    /// Refuses a document that has ended with its order of day and month still open.
    pub fn check_settled(&mut self) -> Result<(), Error> {
        let Some((location, date)) = self.undecided.take().filter(|_| self.clock.order.is_none())
        else {
            return Ok(());
        };
        let cause = "a date could have the day or the month first, and no other tells";
        let fix = Message::advising("pass ", Setting::DayFirst) + " or " + Setting::MonthFirst;
        Err(ambiguous(cause, fix).quoting(&date).at(Some(location)))
    }
}

pub fn ambiguous(cause: &str, fix: impl Into<Message>) -> Refusal {
    Refusal::new(ErrorKind::AmbiguousTime, cause, fix)
}
