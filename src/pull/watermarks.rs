//! How far a pull has got: with events, and separately with their attributes.
//!
//! Looker's attribute table can lag behind its events by any amount. An event without attributes may
//! have none, or may still be waiting for them. The archive therefore remembers an ID up to which
//! attributes are final, and each pull reads everything after that ID again.
//!
//! Take events 1 to 9 in windows of three, while the table has rows up to event 5. The first window
//! moves the attribute mark to 3 and the second to 5. If the table catches up just before the third
//! window, its rows prove nothing about event 6, which was read too early. So the mark stays at 5.

use super::window::Window;
use crate::archive::Landmark;

/// The marks of one pass over ascending IDs.
///
/// # Invariants
///
/// - No mark ever moves back.
/// - Every event up to `attributes_to` was read after its attributes had arrived, or lies in a hole
///   because Looker pruned it first.
/// - `attributes_to` never advances past `events_to`.
#[derive(Debug, Default)]
pub struct Watermarks {
    /// Looker's highest ID when the pull began. The pass ends there.
    top: u64,
    /// The first ID of the first window.
    first: Option<u64>,
    /// The last ID of the last window.
    events_to: Option<u64>,
    pub attributes_to: Option<u64>,
    /// How many events have been read that are waiting for attributes, and the first of them.
    pub awaiting: u64,
    pub first_awaiting: Option<Landmark>,
}

impl Watermarks {
    /// `attributes_to` is the mark that the archive had before the pass.
    pub fn new(top: u64, attributes_to: Option<u64>) -> Self {
        Self { top, attributes_to, ..Self::default() }
    }

    /// Moves the marks past a window, whose events must be in the archive by now.
    ///
    /// `pruned_to` is the highest ID that Looker had pruned after the window was read, if the pull
    /// asked. `is_waiting` says whether an event lacks the attributes that it should have.
    pub fn advance(
        &mut self,
        window: &Window,
        pruned_to: Option<u64>,
        is_waiting: impl Fn(u64) -> bool,
    ) {
        // This window's evidence is later than the reading of the previous windows, so it only counts
        // if none of them is still waiting.
        let is_contiguous = self.events_to.is_none_or(|end| self.attributes_to >= Some(end));
        let shown_now = window.last_with_attributes.max(pruned_to).filter(|_| is_contiguous);
        let final_to = window.table_had_reached.max(shown_now).map(|id| id.min(window.end()));
        self.attributes_to = self.attributes_to.max(final_to);

        // A window begins with the last event of the previous one, which has been counted.
        let counted_to = self.events_to.max(self.attributes_to);
        let unsure = window.events.iter().filter(|event| Some(event.id.get()) > counted_to);
        for event in unsure.filter(|event| is_waiting(event.id.get())) {
            self.awaiting += 1;
            self.first_awaiting.get_or_insert(*event);
        }
        self.first.get_or_insert(window.start());
        self.events_to = self.events_to.max(Some(window.end()));
    }

    /// How much of the range of IDs has been read.
    pub fn percent(&self) -> u8 {
        let Some((first, last)) = self.first.zip(self.events_to) else { return 0 };
        let (done, all) = (last.saturating_sub(first), self.top.saturating_sub(first));
        (u128::from(done) * 100 / u128::from(all).max(1)).min(100) as u8
    }
}

#[cfg(test)]
mod tests {
    use super::{Landmark, Watermarks, Window};

    fn window(first: u64, last: u64, last_with_attributes: Option<u64>) -> Window {
        let events = (first..=last).map(|id| Landmark::new(id, None)).collect();
        Window { events, last_with_attributes, ..Window::default() }
    }

    fn bare(ids: &[u64]) -> impl Fn(u64) -> bool {
        |id| ids.contains(&id)
    }

    #[test]
    fn a_table_that_catches_up_late_proves_nothing_about_earlier_windows() {
        let mut marks = Watermarks::new(9, None);
        marks.advance(&window(1, 3, Some(3)), None, bare(&[]));
        assert_eq!(marks.attributes_to, Some(3));
        marks.advance(&window(3, 6, Some(5)), None, bare(&[6]));
        marks.advance(&window(6, 9, Some(9)), None, bare(&[]));
        assert_eq!(marks.attributes_to, Some(5));
        assert_eq!(marks.first_awaiting, Some(Landmark::new(6, None)));
    }

    #[test]
    fn what_the_table_had_reached_beforehand_counts_up_to_the_last_event_read() {
        let mut marks = Watermarks::new(9, None);
        marks.advance(
            &Window { table_had_reached: Some(8), ..window(1, 3, None) },
            None,
            bare(&[2]),
        );
        assert_eq!((marks.attributes_to, marks.awaiting), (Some(3), 0));
        marks.advance(
            &Window { table_had_reached: Some(8), ..window(3, 9, Some(4)) },
            None,
            bare(&[9]),
        );
        assert_eq!((marks.attributes_to, marks.awaiting), (Some(8), 1));
    }

    #[test]
    fn pruned_events_wait_for_nothing() {
        let mut marks = Watermarks::new(9, Some(1));
        marks.advance(&window(2, 9, None), Some(4), bare(&[3, 5]));
        assert_eq!((marks.attributes_to, marks.awaiting), (Some(4), 1));
    }

    #[test]
    fn the_overlap_does_not_move_the_mark_back() {
        let mut marks = Watermarks::new(9, Some(7));
        marks.advance(&window(1, 3, Some(2)), None, bare(&[3]));
        assert_eq!((marks.attributes_to, marks.awaiting), (Some(7), 0));
    }

    #[test]
    fn the_event_that_two_windows_share_is_counted_once() {
        let mut marks = Watermarks::new(101, None);
        assert_eq!(marks.percent(), 0);
        marks.advance(&window(1, 26, None), None, bare(&[25, 26]));
        assert_eq!(marks.percent(), 25);
        marks.advance(&window(26, 101, None), None, bare(&[26, 101]));
        assert_eq!((marks.awaiting, marks.percent()), (3, 100));
    }
}
