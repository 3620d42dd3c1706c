//! What to read, and how.

use std::fmt;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use jiff::tz::TimeZone;

use super::base::clock::DateOrder;
use super::base::{Error, ErrorKind, Notice, Refusal, parallel};
use super::batch::Batch;
use super::events::{Events, Findings};
use super::keeper::Keeper;
use super::merge::{Merge, OnNotice, Options};
use super::open::{Content, Input, Progress, RowsAsJson};

/// Reads one or more exports as one history.
///
/// Files are merged by event ID, and rows that repeat are collapsed. Events come out in ascending
/// ID.
///
/// ```
/// use looker_events::export::Reader;
/// use looker_events::jiff::tz::TimeZone;
///
/// let attributes = "Nr,Event Attribute Name,Event Attribute Value\n1,role_id,3\n";
/// let events = "Nr,Event Name,Event Created Time\n1,delete_role,2026-03-14 10:00\n";
///
/// let history = Reader::new()
///     .stream("attributes.csv", attributes.as_bytes())
///     .stream("events.csv", events.as_bytes())
///     .column("Nr", "event.id")
///     .timezone(TimeZone::fixed(looker_events::jiff::tz::offset(1)))
///     .on_notice(|notice| eprintln!("{notice}"))
///     .events()?
///     .collect::<Result<Vec<_>, _>>()?;
///
/// assert_eq!(history[0].created, Some("2026-03-14T09:00Z".parse()?));
/// assert!(history[0].attribute("role_id").is_some());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Default)]
#[must_use = "nothing is read until `events`, `findings` or `for_each_batch` is called"]
pub struct Reader<'a> {
    inputs: Vec<Input<'a>>,
    options: Options,
    columns: Vec<(String, String)>,
    /// Whether the sieve's filter decides which events are handed out.
    filters: bool,
    on_notice: Option<OnNotice<'a>>,
    progress: Option<Progress<'a>>,
    lowest_id: u64,
    #[allow(dead_code, reason = "for `Query`")]
    on_skipped: Option<Box<dyn FnMut(u64) + Send>>,
}

impl<'a> Reader<'a> {
    /// A reader with no input yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a file, or a folder with all the files below it that are not hidden. An
    /// [archive](crate::archive) is streamed, in little memory whatever its size.
    ///
    /// Where inputs disagree on a value, the earlier one fills the field.
    pub fn file(mut self, path: impl AsRef<Path>) -> Self {
        let path = path.as_ref();
        self.inputs.push(Input::named(
            &path.display().to_string(),
            self.inputs.len(),
            Content::Path(path.to_owned()),
        ));
        self
    }

    /// Adds several files.
    pub fn files(self, paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Self {
        paths.into_iter().fold(self, Self::file)
    }

    /// Adds any other source of bytes, which need not be buffered. `name` stands for it in
    /// locations.
    pub fn stream(mut self, name: &str, bytes: impl Read + Send + 'a) -> Self {
        self.inputs.push(Input::named(name, self.inputs.len(), Content::Stream(Box::new(bytes))));
        self
    }

    /// Adds rows that are already in memory, each as pairs of a column and its text.
    ///
    /// Columns are named as in any export, and the common ones work too. A location's line is the
    /// row's number.
    ///
    /// ```
    /// # use looker_events::export::Reader;
    /// let row = |name, value| {
    ///     [("event.id", "1"), ("event.name", "add_group_user"), ("user.id", "7"),
    ///      ("event_attribute.name", name), ("event_attribute.value", value)]
    /// };
    /// let rows = [row("group_id", "3"), row("user_id", "42")];
    ///
    /// let events: Vec<_> = Reader::new().rows("query", rows).events()?.collect::<Result<_, _>>()?;
    /// assert_eq!(events[0].to_string(), "add_group_user group_id=3 user_id=42");
    /// assert_eq!(events[0].actor(), Some(7.into()));
    /// # Ok::<(), looker_events::export::Error>(())
    /// ```
    pub fn rows<R, C, T>(
        self,
        name: &str,
        rows: impl IntoIterator<Item = R, IntoIter: Send + 'a>,
    ) -> Self
    where
        R: IntoIterator<Item = (C, T)>,
        C: AsRef<str>,
        T: AsRef<str>,
    {
        self.stream(name, RowsAsJson::new(rows.into_iter().fuse()))
    }

    /// The zone of times that have none, in a file that states none. The default is UTC.
    pub fn timezone(mut self, zone: TimeZone) -> Self {
        self.options.zone = Some(zone);
        self
    }

    /// How to read `03/04/2026`. Without this, another date in the same file must prove the order.
    pub fn date_order(mut self, order: DateOrder) -> Self {
        self.options.date_order = Some(order);
        self
    }

    /// Says that the column headed `header` holds the Looker field `field`, such as `event.id`.
    ///
    /// For columns that share a header, call this once for each, from left to right.
    pub fn column(mut self, header: &str, field: &str) -> Self {
        self.columns.push((header.to_owned(), field.to_owned()));
        self
    }

    /// Streams in constant memory. Every input must be sorted by event ID, all ascending or all
    /// descending, and the events come out in that order.
    pub fn sorted(mut self, is_sorted: bool) -> Self {
        self.options.is_sorted = is_sorted;
        self
    }

    /// Hands out only the events that `filter` keeps. Needs the `query` feature.
    ///
    /// In an [archive](crate::archive), files and lines that cannot match are passed over, so the
    /// time follows the answer and not the archive. The result is the same as that of filtering
    /// afterwards. Notices tell of holes in the filter's period, and of events that were
    /// [left out in doubt](super::NoticeKind::LeftOutInDoubt).
    ///
    /// ```
    /// use looker_events::export::Reader;
    /// use looker_events::query::Filter;
    ///
    /// let filter = Filter::new().about("user", "12")?.about("permission", "sudo")?;
    /// let events = Reader::new().file("tests/fixtures/archive-1").filter(filter).events()?;
    /// assert_eq!(events.count(), 1);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[cfg(feature = "query")]
    pub fn filter(self, filter: crate::query::Filter) -> Self {
        Self { filters: true, ..self.prefilter(filter) }
    }

    /// As quick as [`filter`](Self::filter), for a caller that takes each
    /// [verdict](crate::query::Filter::verdict) itself. An event that is certain to be left out may
    /// or may not be handed out. Needs the `query` feature.
    #[cfg(feature = "query")]
    pub fn prefilter(mut self, filter: crate::query::Filter) -> Self {
        self.options.needed_columns.extend(filter.needed_columns());
        self.options.sieve = match filter == crate::query::Filter::new() {
            true => self.options.sieve.filter(|sieve| sieve.drops_attributes()),
            false => Some(Arc::new(crate::query::Screen::new(filter))),
        };
        Self { filters: false, ..self }
    }

    /// Says that the events will be counted by `grouping`, so that a notice tells if an export lacks
    /// a column for it. A filter's columns are checked in any case. Needs the `query` feature.
    #[cfg(feature = "query")]
    pub fn for_grouping(mut self, grouping: &crate::query::Grouping) -> Self {
        self.options.needed_columns.extend(grouping.needed_columns());
        self
    }

    /// Says that only the [common attributes](crate::catalogue::common) will be looked at, as in a
    /// count by name, user or day. That makes an [archive](crate::archive) quicker to read.
    ///
    /// An event **may then lack its own attributes**, so do not store or validate it. With a filter
    /// that has any condition, this has no effect. Needs the `query` feature.
    #[cfg(feature = "query")]
    pub fn only_common_attributes(mut self) -> Self {
        self.options.sieve.get_or_insert_with(|| Arc::new(crate::query::Screen::of_attributes()));
        self
    }

    /// How many threads may work, the caller's included. The default is 1, which starts none.
    /// The result is the same for any number.
    pub fn threads(mut self, threads: usize) -> Self {
        const MOST_USEFUL: usize = 16;
        self.options.threads = threads.clamp(1, MOST_USEFUL);
        self
    }

    /// How many bytes of rows may wait in memory. The default is 2 GiB, and a million events take a
    /// tenth of that.
    pub fn max_memory(mut self, bytes: usize) -> Self {
        self.options.max_memory = bytes;
        self
    }

    /// Hears what is worth knowing about each file, such as that Looker probably cut it short.
    pub fn on_notice(mut self, hear: impl FnMut(Notice) + Send + 'a) -> Self {
        self.on_notice = Some(Box::new(hear));
        self
    }

    /// Hears how many more bytes have been read, before any decompression.
    pub fn on_progress(mut self, hear: impl Fn(u64) + Send + Sync + 'a) -> Self {
        self.progress = Some(Arc::new(hear));
        self
    }

    /// The events. Unless [`sorted`](Self::sorted) is set, this reads all the input before it
    /// returns, but for the files of an [archive](crate::archive), which are read as they are needed.
    ///
    /// # Errors
    ///
    /// If an input cannot be opened, is not an export, or could be misread. See [`ErrorKind`].
    pub fn events(self) -> Result<Events<'a>, Error> {
        let keeper = self.keeper();
        Events::new(self.start()?, keeper)
    }

    /// All that is wrong or surprising in the input, each finding with its location.
    ///
    /// # Errors
    ///
    /// As for [`events`](Self::events).
    pub fn findings(self) -> Result<Findings<'a>, Error> {
        let keeper = self.keeper();
        Findings::new(self.start()?, keeper)
    }

    /// Shares the work on the events among the [`threads`](Self::threads).
    ///
    /// `work` runs on each batch, on any thread. `collect` gets its results one at a time, in the
    /// order of the events.
    ///
    /// ```
    /// # use looker_events::export::{Error, Reader};
    /// let mut sudo = 0;
    /// Reader::new().file("examples/sample.csv").threads(4).for_each_batch(
    ///     |batch| batch.map(|record| Ok(u32::from(record?.event().is_sudo()))).sum(),
    ///     |count: Result<u32, Error>| count.map(|count| sudo += count),
    /// )?;
    /// assert_eq!(sudo, 4);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`events`](Self::events), or the first error that `collect` returns.
    pub fn for_each_batch<T: Send, E: From<Error> + Send>(
        self,
        work: impl Fn(Batch<'_>) -> T + Sync,
        mut collect: impl FnMut(T) -> Result<(), E> + Send,
    ) -> Result<(), E> {
        let keeper = self.keeper();
        let mut merge = self.start()?;
        while let Some(mut stretch) = merge.next_ready()? {
            let (store, mut runs) = (merge.store(), stretch.runs.as_slice());
            // Few events are not worth starting a thread.
            let threads = merge.options.threads.min(Batch::count_for(runs));
            let batches = std::iter::from_fn(|| {
                Batch::take(store, &mut runs, &mut stretch.unreadable, keeper.as_ref())
            });
            parallel::in_order(threads, batches, &work, &mut collect)?;
        }
        merge.announce(keeper.as_ref().and_then(Keeper::notice));
        Ok(())
    }

    /// Allows the reader to skip the events of an archive whose IDs are below `id`.
    #[allow(dead_code, reason = "for `Query`")]
    pub(crate) fn skip_ids_below(self, id: u64) -> Self {
        Self { lowest_id: self.lowest_id.max(id), ..self }
    }

    /// Sets a callback for the number of an archive's events that were skipped without being parsed.
    #[allow(dead_code, reason = "for `Query`")]
    pub(crate) fn on_skipped(self, callback: impl FnMut(u64) + Send + 'static) -> Self {
        Self { on_skipped: Some(Box::new(callback)), ..self }
    }

    /// The path of each input, or `None` for a stream.
    #[allow(dead_code, reason = "for `Query`")]
    pub(crate) fn paths(&self) -> Vec<Option<std::path::PathBuf>> {
        let path = |input: &Input<'_>| match &input.content {
            Content::Path(path) => Some(path.clone()),
            _ => None,
        };
        self.inputs.iter().map(path).collect()
    }

    /// A reader that reads the same way, but has no inputs, filter or callbacks.
    #[allow(dead_code, reason = "for `Query`")]
    pub(crate) fn with_same_options(&self) -> Reader<'static> {
        let Options { zone, date_order, is_sorted, threads, max_memory, .. } = &self.options;
        let options = Options {
            zone: zone.clone(),
            date_order: *date_order,
            is_sorted: *is_sorted,
            threads: *threads,
            max_memory: *max_memory,
            ..Options::default()
        };
        Reader { options, columns: self.columns.clone(), ..Reader::default() }
    }

    #[allow(dead_code, reason = "for `Query`")]
    pub(crate) fn has_filter(&self) -> bool {
        self.options.sieve.is_some()
    }

    #[allow(dead_code, reason = "for `Query`")]
    pub(crate) fn take_on_notice(&mut self) -> Option<OnNotice<'a>> {
        self.on_notice.take()
    }

    #[allow(dead_code, reason = "for `Query`")]
    pub(crate) fn zone(&self) -> Option<TimeZone> {
        self.options.zone.clone()
    }

    fn keeper(&self) -> Option<Keeper> {
        let sieve = self.options.sieve.clone().filter(|_| self.filters)?;
        Some(Keeper::new(sieve, self.inputs.first()?.origin.name.clone()))
    }

    fn start(mut self) -> Result<Merge<'a>, Error> {
        if self.inputs.is_empty() {
            // Or a forgotten argument would look like a clean audit.
            return Err(Refusal::new(
                ErrorKind::InvalidOption,
                "there is nothing to read",
                "name at least one file",
            )
            .at(None));
        }
        self.columns.iter().for_each(|(header, field)| self.options.renames.add(header, field));
        self.options.renames.check().map_err(|refusal| refusal.at(None))?;
        Ok(Merge::new(self.inputs, self.options, self.on_notice, self.progress))
    }
}

impl fmt::Debug for Reader<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let inputs: Vec<&str> = self.inputs.iter().map(|input| &*input.origin.name).collect();
        f.debug_struct("Reader")
            .field("inputs", &inputs)
            .field("options", &self.options)
            .finish_non_exhaustive()
    }
}
