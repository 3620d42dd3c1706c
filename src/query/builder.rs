//! The public face of a query.

use std::fmt;

use jiff::tz::TimeZone;

use super::counter::count;
use super::counts::Counts;
use super::error::Error;
use super::matched::Match;
use super::report::{Report, Warning};
use super::request::Request;
use super::run::{Hooks, PreparedQuery};
use super::when::When;
use crate::archive::Cursor;
use crate::export::Reader;
use crate::filter::{Condition, Grouping};
use crate::{Event, Topic};

/// A question about the events in exports or archives. Needs the `export` feature.
///
/// It gives the same answers and warnings as the commands `log` and `summary`. Unlike a
/// [`Filter`](crate::query::Filter), it accepts names in place of IDs and times such as `7d`. It
/// refuses a question whose answer would mislead, and [reports](Report) whether the answer is complete.
///
/// An event is kept if all the filters hold. End with [`events`](Self::events),
/// [`for_each`](Self::for_each), [`count_by`](Self::count_by) or [`fold`](Self::fold).
///
/// # Example: the last events of one user
///
/// ```
/// use looker_events::export::Reader;
/// use looker_events::query::{Error, Query};
///
/// let answer = Query::new(Reader::new().file("examples/sample.csv"))
///     .user("12")
///     .since("2026-03-14".parse()?)
///     .newest(2)
///     .events()?;
///
/// for warning in answer.report.warnings() {
///     eprintln!("warning: {warning}");
/// }
/// for event in &answer.events {
///     println!("{}", event.sentence_with(answer.report.names()).words());
/// }
/// assert_eq!(answer.events.len(), 2);
/// # Ok::<(), Error>(())
/// ```
///
/// # Example: a question that would wrongly find nothing
///
/// ```
/// # use looker_events::export::Reader;
/// # use looker_events::query::{Error, Query};
/// let error = Query::new(Reader::new().file("examples/sample.csv"))
///     .condition("added_permissions=admin".parse()?)
///     .events()
///     .unwrap_err();
///
/// assert!(error.to_string().contains("did you mean `administer`"));
/// # Ok::<(), Error>(())
/// ```
#[must_use = "nothing is read until `events`, `for_each`, `count_by` or `fold` is called"]
pub struct Query<'a> {
    reader: Reader<'a>,
    request: Request,
    hooks: Hooks<'a>,
}

/// The result of [`Query::events`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Answer {
    /// The matching events, in the reader's order.
    pub events: Vec<Event>,
    /// The warnings and totals.
    pub report: Report,
}

impl<'a> Query<'a> {
    /// Creates a query that keeps all of `reader`'s events. The reader's options and callbacks
    /// still apply.
    pub fn new(reader: Reader<'a>) -> Self {
        let request = Request { zone: reader.options().zone.clone(), ..Request::default() };
        Self { reader, request, hooks: Hooks::default() }
    }

    /// Keeps events with this name, in which `*` matches any text. Call it again to allow more: a
    /// comma does not separate names.
    pub fn name(mut self, name: &str) -> Self {
        self.request.names.push(name.to_owned());
        self
    }

    /// Keeps events of this topic. Call it again to allow more.
    pub fn topic(mut self, topic: Topic) -> Self {
        self.request.topics.push(topic);
        self
    }

    /// Keeps events whose `user_id` or `sudo_user_id` is this user, and the failed sign-ins that
    /// offered one of their names. Call it again to allow more.
    ///
    /// `user` is an ID, a name or an email address, or several separated by commas. Names come from
    /// the archives, and from an export's own columns. To find a name in an export, the file is
    /// read twice, so a stream is then held in memory, even if it is read as sorted.
    pub fn user(mut self, user: &str) -> Self {
        self.request.users.push(user.to_owned());
        self
    }

    /// Keeps events that mention `value` in any attribute of one of the
    /// [`kinds`](crate::query::kinds). If it is called again, both must hold.
    ///
    /// This is like [`Filter::about`](crate::query::Filter::about), but also accepts a name in
    /// place of an ID, as in `about("dashboard", "Sales")`.
    pub fn about(mut self, kind: &str, value: &str) -> Self {
        self.request.about.push((kind.to_owned(), value.to_owned()));
        self
    }

    /// Keeps events that meet `condition`. If it is called again, both must hold.
    pub fn condition(mut self, condition: Condition) -> Self {
        self.request.conditions.push(condition);
        self
    }

    /// Keeps events that meet at least one of the conditions passed to this method.
    pub fn any(mut self, condition: Condition) -> Self {
        self.request.any.push(condition);
        self
    }

    /// Keeps events from this day or time on. Parse text such as `7d`, or convert a `Timestamp` or
    /// a `Date` with `into`.
    pub fn since(mut self, when: When) -> Self {
        self.request.since = Some(when);
        self
    }

    /// Keeps events up to the end of this day, or before this time.
    pub fn until(mut self, when: When) -> Self {
        self.request.until = Some(when);
        self
    }

    /// Sets the zone of the days and times in filters and groupings. The default is the
    /// [reader's zone](Reader::timezone), or else UTC.
    pub fn timezone(mut self, zone: TimeZone) -> Self {
        self.request.zone = Some(zone);
        self
    }

    /// Keeps only the `count` matches with the highest IDs, in ascending order.
    ///
    /// In an archive, the older files may then be skipped, and the warnings do not cover them.
    pub fn newest(mut self, count: usize) -> Self {
        self.request.newest = Some(count);
        self
    }

    /// Keeps only the events of an archive that are new since `cursor` was last committed.
    ///
    /// If the answer [is complete](Report::is_complete), the cursor moves past them. Call
    /// [`Cursor::commit`] once you have handled the events, and until then they come again. An event
    /// also comes again if it gains values, so store them by ID.
    ///
    /// ```
    /// use std::error::Error;
    /// use std::io::Write;
    ///
    /// use looker_events::archive::Cursor;
    /// use looker_events::export::Reader;
    /// use looker_events::query::Query;
    ///
    /// fn forward(out: &mut (impl Write + Send)) -> Result<(), Box<dyn Error + Send + Sync>> {
    ///     let mut cursor = Cursor::open("feed.cursor")?;
    ///     let query = Query::new(Reader::new().file("archive")).cursor(&mut cursor);
    ///     let report = query.for_each(|event| -> Result<(), Box<dyn Error + Send + Sync>> {
    ///         Ok(writeln!(out, "{event}")?)
    ///     })?;
    ///     report.warnings().iter().for_each(|warning| eprintln!("warning: {warning}"));
    ///     out.flush()?;
    ///     Ok(cursor.commit()?)
    /// }
    /// ```
    pub fn cursor(mut self, cursor: &'a mut Cursor) -> Self {
        self.hooks.cursor = Some(cursor);
        self
    }

    /// Masks personal data and secrets in the events, as [`Event::redact`] does, and in names, keys,
    /// warnings and errors. The filters still see the real values.
    pub fn redact(mut self, redact: bool) -> Self {
        self.request.redact = redact;
        self
    }

    /// Makes [`count_by`](Self::count_by) record the first and last time of each group.
    pub fn group_times(mut self, record_times: bool) -> Self {
        self.request.group_times = record_times;
        self
    }

    /// Sets a callback that receives each warning as soon as it is known, even if the query fails
    /// later. The [`Report`] has the warnings in any case.
    pub fn on_warning(mut self, callback: impl FnMut(&Warning) + Send + 'a) -> Self {
        self.hooks.on_warning = Some(Box::new(callback));
        self
    }

    /// Sets a callback that now and then receives the number of events [searched](Report::searched)
    /// so far. [`Reader::on_progress`] counts bytes instead.
    pub fn on_searched(mut self, callback: impl FnMut(u64) + Send + 'a) -> Self {
        self.hooks.on_searched = Some(Box::new(callback));
        self
    }

    /// Returns the matching events. For an answer that may not fit in memory, use
    /// [`for_each`](Self::for_each).
    ///
    /// # Errors
    ///
    /// If an input cannot be read or lacks a column that a filter looks at, or if a filter is
    /// invalid, is ambiguous, excludes another, or has a name or value that is probably a slip. An
    /// unreadable row only makes the answer [incomplete](Report::is_complete).
    pub fn events(self) -> Result<Answer, Error> {
        let mut events = Vec::new();
        let report = self.for_each(|event| {
            events.push(event);
            Ok::<(), Error>(())
        })?;
        Ok(Answer { events, report })
    }

    /// Passes the matching events to `visit` one at a time, in order, without collecting them.
    ///
    /// ```
    /// # use looker_events::export::Reader;
    /// # use looker_events::query::{Error, Query};
    /// let query = Query::new(Reader::new().file("examples/sample.csv")).user("31");
    /// let report = query.for_each(|event| -> Result<(), Error> {
    ///     println!("{event}");
    ///     Ok(())
    /// })?;
    /// assert_eq!((report.matched(), report.warnings()), (2, &[][..]));
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`fold`](Self::fold), with `visit` in place of `collect`.
    pub fn for_each<E: From<Error> + Send>(
        self,
        mut visit: impl FnMut(Event) -> Result<(), E> + Send,
    ) -> Result<Report, E> {
        let add = |batch: &mut Vec<Event>, found: Match<'_>| batch.push(found.into_event());
        self.fold(Vec::new, add, |batch| batch.into_iter().try_for_each(&mut visit))
    }

    /// Counts the matching events, with one group for each combination of keys. Text is in one
    /// group whatever its letter case, as it is for a filter.
    ///
    /// ```
    /// # use looker_events::export::Reader;
    /// # use looker_events::query::{Error, Grouping, Query};
    /// let counts = Query::new(Reader::new().file("examples/sample.csv"))
    ///     .name("login_failure")
    ///     .count_by([Grouping::named("ip")])?;
    ///
    /// let busiest = &counts.groups[0];
    /// assert_eq!((busiest.keys[0].to_string().as_str(), busiest.count), ("198.51.100.23", 4));
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`events`](Self::events), or if a grouping names an attribute that is neither in the
    /// catalogue nor in any event, or if the groups exceed the [memory limit](Reader::max_memory).
    pub fn count_by(self, groupings: impl IntoIterator<Item = Grouping>) -> Result<Counts, Error> {
        let groupings = groupings.into_iter().collect();
        let request = Request { is_counted: true, groupings, ..self.request };
        let run = PreparedQuery::new(self.reader, &request, self.hooks);
        count(run.map_err(|error| error.redacted_if(request.redact))?, &request)
    }

    /// Streams the matching events in batches, on the [reader's threads](Reader::threads).
    ///
    /// For each batch, `start` creates a value and `add` adds each match to it, on any thread.
    /// `collect` then receives the values one at a time, in the order of the events.
    ///
    /// ```
    /// # use looker_events::export::Reader;
    /// use std::error::Error;
    /// use std::io::Write;
    ///
    /// use looker_events::query::Query;
    ///
    /// let mut file = Vec::new();
    /// let report = Query::new(Reader::new().file("examples/sample.csv").threads(4))
    ///     .condition("event.sudo_user_id".parse()?)
    ///     .redact(true)
    ///     .fold(
    ///         String::new,
    ///         |lines, found| *lines += &format!("{}\n", found.event()),
    ///         |lines| Ok::<(), Box<dyn Error + Send + Sync>>(file.write_all(lines.as_bytes())?),
    ///     )?;
    /// assert_eq!((report.matched(), report.searched()), (4, 24));
    /// # Ok::<(), Box<dyn Error + Send + Sync>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`events`](Self::events), or the first error that `collect` returns. A name is known
    /// to be a typo only after all events have been read, so that error comes after the batches.
    pub fn fold<T: Send, E: From<Error> + Send>(
        self,
        start: impl Fn() -> T + Sync,
        add: impl Fn(&mut T, Match<'_>) + Sync,
        collect: impl FnMut(T) -> Result<(), E> + Send,
    ) -> Result<Report, E> {
        let run = PreparedQuery::new(self.reader, &self.request, self.hooks);
        let run = run.map_err(|error| error.redacted_if(self.request.redact))?;
        run.fold(start, add, collect).map(|(report, _)| report)
    }
}

impl fmt::Debug for Query<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Query")
            .field("reader", &self.reader)
            .field("request", &self.request)
            .finish_non_exhaustive()
    }
}
