//! [`Reader`], which reads exports and archives as one history. Its public path is `export::Reader`.
//!
//! ```text
//! exports  -> open -> locate -> scan -> pack -> merge --+
//!                                                       +-> join -> batches -> filters -> caller
//! archives -> choose files -> inflate -> choose lines --+
//! ```
//!
//! The upper row is in `export/`. The lower one is `archive_files` and `archive_lines`, which ask
//! `query::skip` what they may leave out. Events are only built inside a [`Batch`], so that any thread
//! can do it.

// Each of these imports only from those above it.
mod inputs;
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

use self::archive_lines::{LineOptions, SpareBuffers};
pub use self::batch::{Batch, Record};
pub use self::events::{Events, Findings};
use self::inputs::Inputs;
use self::join::{Callbacks, Chunk, Join, OnNotice};
use self::selection::Selection;
use crate::export::merge::{Options, Ready};
use crate::export::open::{Content, Input, Progress, RowsAsJson};
use crate::filter::skip::{self, Skipper};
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
    inputs: Vec<Input<'a>>,
    options: Options,
    columns: Vec<(String, String)>,
    /// The filters that decide which events are returned.
    filters: Vec<Filter>,
    /// The filters that allow skipping. They include all of `filters`.
    prefilters: Vec<Filter>,
    lowest_id: u64,
    sample_size: Option<u64>,
    groups_by_attribute: bool,
    only_common_attributes: bool,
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

    /// Adds any other source of bytes, which need not be buffered. Locations and messages
    /// call it `name`.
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
        self.columns.push((header.to_owned(), field.to_owned()));
        self
    }

    /// Sets the encoding of text that has no byte-order mark, by its
    /// [label](https://encoding.spec.whatwg.org/#names-and-labels), such as `windows-1252`. The
    /// default is UTF-8.
    pub fn encoding(mut self, label: &str) -> Self {
        self.options.encoding = Some(label.to_owned());
        self
    }

    /// Accepts an export whose number of rows equals one of Looker's row limits as complete.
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
    /// [left out in doubt](crate::export::NoticeKind::LeftOutInDoubt).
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
        self.filters.push(filter.clone());
        self.prefilter(filter)
    }

    /// Allows skipping as [`filter`](Self::filter) does, but leaves the verdict on each event to the
    /// caller. An event that the filter certainly rejects may or may not be returned.
    #[doc(hidden)]
    pub fn prefilter(mut self, filter: Filter) -> Self {
        self.options.needed_columns.extend(filter.needed_columns());
        self.prefilters.extend(Some(filter).filter(|filter| *filter != Filter::new()));
        self
    }

    /// Asks for a notice if an export lacks a column that `grouping` needs.
    #[doc(hidden)]
    pub fn for_grouping(mut self, grouping: &Grouping) -> Self {
        self.options.needed_columns.extend(grouping.needed_columns());
        self.groups_by_attribute |=
            matches!(grouping, Grouping::Attribute(name) if name.common().is_none());
        self
    }

    /// Declares that you only need the [common attributes](crate::catalogue::common), as for a count
    /// by name, user or day. That makes an [archive](crate::archive) faster to read.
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
    /// Looker probably cut short. Without a callback, they are discarded.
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
        let (mut join, selection) = self.start()?;
        let threads = join.exports.options.threads;
        while let Some(chunk) = join.next_chunk()? {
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
        selection.notice().into_iter().for_each(|notice| join.callbacks.notify(notice));
        Ok(join.callbacks.finish(false)?)
    }

    /// Allows the reader to skip the events of an archive whose IDs are below `id`.
    pub(crate) fn skip_ids_below(self, id: u64) -> Self {
        Self { lowest_id: self.lowest_id.max(id), ..self }
    }

    /// Allows the reader to stop in each file of an archive after this many events, before it knows
    /// whether the file is damaged. That saves time and memory when only a sample is needed.
    pub(crate) fn sample(self, size: u64) -> Self {
        Self { sample_size: Some(size), ..self }
    }

    /// Sets a callback for the number of an archive's events that were skipped without being parsed.
    pub(crate) fn on_skipped(mut self, callback: impl FnMut(u64) + Send + 'static) -> Self {
        self.callbacks.on_skipped = Some(Box::new(callback));
        self
    }

    /// The path of each input, or `None` for a stream.
    pub(crate) fn paths(&self) -> Vec<Option<std::path::PathBuf>> {
        let path = |input: &Input<'_>| match &input.content {
            Content::Path(path) => Some(path.clone()),
            _ => None,
        };
        self.inputs.iter().map(path).collect()
    }

    /// A reader that reads the same way, but has no inputs, filter or callbacks.
    pub(crate) fn with_same_options(&self) -> Reader<'static> {
        let options = self.options.for_another_read();
        Reader { options, columns: self.columns.clone(), ..Reader::default() }
    }

    pub(crate) fn has_filter(&self) -> bool {
        !self.prefilters.is_empty() || self.only_common_attributes
    }

    pub(crate) fn take_on_notice(&mut self) -> Option<OnNotice<'a>> {
        self.callbacks.on_notice.take()
    }

    pub(crate) fn zone(&self) -> Option<TimeZone> {
        self.options.zone.clone()
    }

    fn start(mut self) -> Result<(Join<'a>, Selection), Error> {
        // Without this error, a forgotten argument would look like a clean audit.
        let Some(first_input) = self.inputs.first().map(|input| input.origin.name.clone()) else {
            let (cause, fix) = ("there is nothing to read", "name at least one file");
            return Err(Refusal::new(ErrorKind::InvalidOption, cause, fix).at(None));
        };
        self.columns.iter().for_each(|(header, field)| self.options.renames.add(header, field));
        self.options.check().map_err(|refusal| refusal.at(None))?;

        let mut scope = skip::scope(&self.prefilters);
        scope.reads_attributes |= self.groups_by_attribute;
        let inputs = Inputs::list(self.inputs, scope)?;
        let clock = self.options.clock();
        let only_common_attributes = self.only_common_attributes && self.prefilters.is_empty();
        let line_options = LineOptions {
            skipper: Skipper::new(&self.prefilters, self.lowest_id, &clock.zone),
            only_common_attributes,
            sample_size: self.sample_size,
            clock,
            max_memory: self.options.max_memory,
            progress: self.progress,
            spare_buffers: SpareBuffers::default(),
        };
        let selection = Selection::new(self.filters, only_common_attributes, first_input);
        Ok((Join::new(inputs, self.options, line_options, self.callbacks), selection))
    }
}

impl fmt::Debug for Reader<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let inputs: Vec<&str> = self.inputs.iter().map(|input| &*input.origin.name).collect();
        f.debug_struct("Reader")
            .field("inputs", &inputs)
            .field("options", &self.options)
            // A filter may hold a private value.
            .field("has_filter", &self.has_filter())
            .finish_non_exhaustive()
    }
}
