//! [`Reader`], which reads exports and archives as one history. Its public path is `export::Reader`.
//!
//! ```text
//! exports  -> open -> locate -> scan -> pack -> merge --+
//!                                                       +-> join -> batches -> filters -> caller
//! archives -> choose files -> inflate -> choose lines --+
//! ```
//!
//! The upper row is in `export/`. The lower one is `archive_files` and `archive_lines`, which ask
//! `filter::skip` what they may leave out. Events are only built inside a [`Batch`], so that any thread
//! can do it.

// Each of these imports only from those above it.
mod inputs;
mod needs;
mod selection;

mod archive_lines;

mod archive_files;

mod join;

mod batch;

mod events;

use std::fmt;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use jiff::tz::TimeZone;

pub(crate) use self::archive_files::Unbuilt;
use self::archive_lines::{LineOptions, SpareBuffers};
pub use self::batch::{Batch, Record};
pub use self::events::{Events, Findings};
pub(crate) use self::inputs::{FoundArchive, Inputs, ReadAhead};
use self::join::{Callbacks, Chunk, Join, OnNotice};
use self::needs::Needs;
use self::selection::Selection;
use crate::archive::Scope;
use crate::export::{Content, Options, Progress, Ready, RowsAsJson};
use crate::filter::skip::Skipper;
use crate::filter::{Filter, Grouping};
use crate::io::clock::DateOrder;
use crate::io::{Error, ErrorKind, Notice, Refusal, parallel};

/// Reads one or more exports as one history.
///
/// Files are merged by event ID, and duplicate rows are removed. Events are returned in ascending
/// order of ID.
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
    inputs: Inputs<'a>,
    options: Options,
    selection: Selection,
    needs: Needs,
    /// Set for a cursor. The filters add the rest.
    scope: Scope,
    only_common_attributes: bool,
    only_counts: bool,
    callbacks: Callbacks<'a>,
    progress: Option<Progress<'a>>,
}

impl<'a> Reader<'a> {
    /// Creates a reader with no input.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a file, or a folder with all the files below it that are not hidden. An
    /// [archive](crate::archive) is streamed, in little memory whatever its size.
    ///
    /// If inputs disagree on a value, the earlier input's value goes in the field, and the other one
    /// in [`extra`](crate::Event::extra).
    pub fn file(mut self, path: impl AsRef<Path>) -> Self {
        let path = path.as_ref();
        self.inputs.add(&path.display().to_string(), Content::Path(path.to_owned()));
        self
    }

    /// Adds several files.
    pub fn files(self, paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Self {
        paths.into_iter().fold(self, Self::file)
    }

    /// Adds any other source of bytes, which need not be buffered. Locations and messages
    /// call it `name`.
    pub fn stream(mut self, name: &str, bytes: impl Read + Send + 'a) -> Self {
        self.inputs.add(name, Content::Stream(Box::new(bytes)));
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

    /// Sets the time zone for times that have no offset, unless the file states its own zone. The
    /// default is UTC.
    pub fn timezone(mut self, zone: TimeZone) -> Self {
        self.options.zone = Some(zone);
        self
    }

    /// Sets how to read `03/04/2026`. Without this, another date in the same file must prove the order.
    pub fn date_order(mut self, order: DateOrder) -> Self {
        self.options.date_order = Some(order);
        self
    }

    /// Declares that the column headed `header` holds the Looker field `field`, such as `event.id`.
    ///
    /// For columns that share a header, call this once for each, from left to right.
    pub fn column(mut self, header: &str, field: &str) -> Self {
        self.options.renames.add(header, field);
        self
    }

    /// Sets the encoding of exports that have no byte-order mark, by its
    /// [label](https://encoding.spec.whatwg.org/#names-and-labels), such as `windows-1252`. The
    /// default is UTF-8.
    pub fn encoding(mut self, label: &str) -> Self {
        self.options.encoding = Some(label.to_owned());
        self
    }

    /// Accepts an export that only looks incomplete, such as one with exactly 500 rows.
    pub fn assume_complete(mut self, is_complete: bool) -> Self {
        self.options.assume_complete = is_complete;
        self
    }

    /// Streams in constant memory. Every input must be sorted by event ID, all ascending or all
    /// descending, and the events come out in that order.
    pub fn sorted(mut self, is_sorted: bool) -> Self {
        self.options.is_sorted = is_sorted;
        self
    }

    /// Returns only the events that `filter` keeps. If you call this several times, an event must pass
    /// every filter.
    ///
    /// In an [archive](crate::archive), files and lines that cannot match are skipped, which is much
    /// faster. The result is the same as filtering afterwards. [Notices](Self::on_notice) report gaps
    /// in the filter's period, and events that were
    /// [left out in doubt](crate::export::NoticeKind::LeftOutInDoubt). Reading fails if no input has
    /// a column that the filter looks at.
    ///
    /// ```
    /// use looker_events::export::Reader;
    /// use looker_events::query::Filter;
    ///
    /// // Who gave user 12 sudo? The attribute `user_id` is the user who gained it.
    /// let filter = Filter::new().attribute("user_id", "12").attribute("added_permissions", "sudo");
    /// let events = Reader::new().file("tests/fixtures/archive-1").filter(filter).events()?;
    /// assert_eq!(events.count(), 1);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn filter(mut self, filter: Filter) -> Self {
        self.selection.filters.push(filter);
        self
    }

    /// Declares that you only need the [common attributes](crate::catalogue::common), as for a count
    /// by name, user or day. That makes stored JSON and an [archive](crate::archive) faster to read.
    ///
    /// An event **may then lack its own attributes**, so do not store or validate it. This has no
    /// effect together with a filter that has any condition.
    pub fn only_common_attributes(self) -> Self {
        Self { only_common_attributes: true, ..self }
    }

    /// Sets the number of threads, including the caller's. The default is 1, which starts none.
    /// The result is the same for any number.
    pub fn threads(mut self, threads: usize) -> Self {
        const MOST_USEFUL: usize = 16;
        self.options.threads = threads.clamp(1, MOST_USEFUL);
        self
    }

    /// Limits the memory for rows that wait to be merged, in bytes. The default is 2 GiB, and a million
    /// events take a tenth of that.
    pub fn max_memory(mut self, bytes: usize) -> Self {
        self.options.max_memory = bytes;
        self
    }

    /// Sets a callback for warnings about the input, such as a hole in an archive or an export that
    /// Looker probably cut short.
    ///
    /// Without a callback, a hole or a notice that [makes the events incomplete](Notice::makes_incomplete)
    /// becomes an [error](ErrorKind::Incomplete) after the last event. Other notices are discarded.
    pub fn on_notice(mut self, callback: impl FnMut(Notice) + Send + 'a) -> Self {
        self.callbacks.on_notice = Some(Box::new(callback));
        self
    }

    /// Sets a callback that receives the size of each read from an input, before decompression.
    pub fn on_progress(mut self, callback: impl Fn(u64) + Send + Sync + 'a) -> Self {
        self.progress = Some(Arc::new(callback));
        self
    }

    /// Returns an iterator over the events.
    ///
    /// Unless [`sorted`](Self::sorted) is set, this reads all exports before it returns. The files of
    /// an [archive](crate::archive) are read as they are needed.
    ///
    /// # Errors
    ///
    /// If an input cannot be opened, is not an export, or could be misread. See [`ErrorKind`].
    pub fn events(self) -> Result<Events<'a>, Error> {
        let (join, selection) = self.start()?;
        Events::new(join, selection)
    }

    /// Returns an iterator over everything that is wrong or surprising in the input, with locations.
    ///
    /// # Errors
    ///
    /// As for [`events`](Self::events).
    pub fn findings(self) -> Result<Findings<'a>, Error> {
        let (join, selection) = self.start()?;
        Findings::new(join, selection)
    }

    /// Processes the events in parallel, on the reader's [`threads`](Self::threads).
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
        self.read_batches(work, |result, _| collect(result)).map(drop)
    }

    /// Like [`for_each_batch`](Self::for_each_batch), but `collect` also gets the number of events so
    /// far that were not built.
    pub(crate) fn read_batches<T: Send, E: From<Error> + Send>(
        self,
        work: impl Fn(Batch<'_>) -> T + Sync,
        mut collect: impl FnMut(T, u64) -> Result<(), E> + Send,
    ) -> Result<Unbuilt, E> {
        let (mut join, selection) = self.start()?;
        let threads = join.exports.options.threads;
        while let Some(chunk) = join.next_chunk()? {
            let unbuilt_count = join.unbuilt.total;
            let mut collect = |result| collect(result, unbuilt_count);
            match chunk {
                Chunk::Rows(Ready { runs, mut unreadable }) => {
                    let (store, mut runs) = (join.exports.store(), runs.as_slice());
                    // A few events are not worth starting a thread.
                    let threads = threads.min(Batch::count_for(runs));
                    let batches = std::iter::from_fn(|| {
                        Batch::take_rows(store, &mut runs, &mut unreadable, &selection)
                    });
                    parallel::in_order(threads, batches, &work, &mut collect)?;
                }
                Chunk::Lines(blocks) => {
                    let archives = &join.archives;
                    let work_and_read_ahead = |blocks: Vec<_>| {
                        let result =
                            work(Batch::of_lines(&blocks, &archives.options.clock, &selection));
                        for block in blocks {
                            archives.options.spare_buffers.put(block);
                            archives.read_ahead();
                        }
                        result
                    };
                    let (threads, mut blocks) = (threads.min(blocks.len()), blocks.into_iter());
                    let batches = std::iter::from_fn(|| Batch::take_blocks(&mut blocks));
                    parallel::in_order(threads, batches, work_and_read_ahead, &mut collect)?;
                }
            }
        }
        join.finish(&selection, false)?;
        Ok(join.unbuilt)
    }

    fn start(mut self) -> Result<(Join<'a>, Selection), Error> {
        self.list()?;
        let Self { inputs, mut options, mut selection, mut needs, .. } = self;
        let filters: Vec<Filter> =
            selection.all_filters().filter(|it| **it != Filter::new()).cloned().collect();
        filters.iter().for_each(|filter| needs.add_filter(filter));
        needs.has_archive = !inputs.archive_files.is_empty();
        selection.needs_attributes = needs.has_attributes();
        selection.is_lazy = self.only_common_attributes
            && !selection.callers_filter.looks_at_values()
            && selection.filters.iter().all(|it| *it == Filter::new());
        options.only_common_attributes = selection.is_lazy;

        let scope = Scope {
            since: filters.iter().filter_map(|filter| filter.since).max(),
            until: filters.iter().filter_map(|filter| filter.until).min(),
            reads_attributes: selection.needs_attributes,
            ..self.scope
        };
        let clock = options.clock();
        let line_options = LineOptions {
            skipper: (!filters.is_empty()).then(|| Skipper::new(&filters, &clock.zone)),
            only_common_attributes: selection.is_lazy,
            only_counts: self.only_counts,
            clock,
            max_memory: options.max_memory,
            progress: self.progress,
            spare_buffers: SpareBuffers::default(),
        };
        Ok((Join::new(inputs, options, line_options, self.callbacks, needs, scope), selection))
    }
}

/// What a `Query` needs besides the public methods.
impl<'a> Reader<'a> {
    /// Checks the options, and finds the files and archives among the inputs.
    pub(crate) fn list(&mut self) -> Result<&Inputs<'a>, Error> {
        // Without this error, a forgotten argument would look like a clean audit.
        if self.inputs.names.is_empty() {
            let (cause, fix) = ("there is nothing to read", "name at least one file");
            return Err(Refusal::new(ErrorKind::InvalidOption, cause, fix).at(None));
        }
        self.options.check().map_err(|refusal| refusal.at(None))?;
        self.inputs.list().map(|()| &self.inputs)
    }

    /// See [`Inputs::exports_ahead`].
    pub(crate) fn exports_ahead(&mut self, most_held: usize) -> Result<Vec<ReadAhead>, Error> {
        self.inputs.exports_ahead(most_held)
    }

    pub(crate) fn inputs(&self) -> &Inputs<'a> {
        &self.inputs
    }

    pub(crate) fn options(&self) -> &Options {
        &self.options
    }

    /// A reader of other `inputs`, with the same options and filters. It discards its notices.
    pub(crate) fn for_inputs(&self, inputs: Inputs<'static>) -> Reader<'static> {
        let selection =
            Selection { filters: self.selection.filters.clone(), ..Selection::default() };
        let options = self.options.clone();
        Reader { inputs, options, selection, ..Reader::default() }.on_notice(drop)
    }

    /// Drops the filters.
    pub(crate) fn unfiltered(self) -> Self {
        Self { selection: Selection::default(), ..self }
    }

    /// Allows skipping what `filter` rejects, but leaves the verdict on each event to the caller.
    pub(crate) fn skipping(mut self, filter: Filter) -> Self {
        self.selection.callers_filter = filter;
        self
    }

    /// Declares that the events are only counted, in these groups. `needs_events` says whether
    /// anything about an event matters besides its keys.
    pub(crate) fn counting(mut self, groupings: &[Grouping], needs_events: bool) -> Self {
        groupings.iter().for_each(|grouping| self.needs.add_grouping(grouping));
        let is_by_name = |it: &Grouping| matches!(it, Grouping::Name | Grouping::Topic);
        self.only_counts = !needs_events && groupings.iter().all(is_by_name);
        self.only_common_attributes =
            !groupings.iter().any(|it| matches!(it, Grouping::Attribute(_)));
        self
    }

    /// Declares that a cursor has seen the events up to `seen_to`, so that older holes are no news.
    pub(crate) fn after_cursor(self, seen_to: Option<u64>) -> Self {
        Self { scope: Scope { has_cursor: true, seen_to, ..self.scope }, ..self }
    }

    pub(crate) fn take_on_notice(&mut self) -> Option<OnNotice<'a>> {
        self.callbacks.on_notice.take()
    }
}

impl fmt::Debug for Reader<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Reader")
            .field("inputs", &self.inputs.names)
            .field("options", &self.options)
            // A filter may hold a private value.
            .field("filters", &self.selection.filters.len())
            .finish_non_exhaustive()
    }
}
