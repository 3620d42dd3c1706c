//! What a query returns besides its events.

use std::fmt;
use std::ops::RangeInclusive;
use std::path::Path;
use std::sync::Arc;

use jiff::Timestamp;

use super::error::Error;
use super::pulled_names::PulledNames;
use crate::archive::Archive;
use crate::export::Notice;
use crate::reader::FoundArchive;
use crate::schema::advice::{Message, Setting};
use crate::{Finding, Names, printable};

/// How far the answer to a [`Query`](super::Query) can be trusted.
///
/// An empty answer without [warnings](Self::warnings) means that the input has no such event.
#[derive(Clone, Debug)]
#[must_use = "the warnings say whether the answer may be incomplete"]
pub struct Report {
    pub(super) warnings: Vec<Warning>,
    pub(super) searched: u64,
    pub(super) matched: u64,
    pub(super) unreadable_rows: u64,
    pub(super) period: Option<RangeInclusive<Timestamp>>,
    pub(super) names: Arc<PulledNames>,
    pub(super) archives: Vec<FoundArchive>,
}

impl Report {
    /// Returns every reason to doubt the answer, including the reader's notices.
    ///
    /// Only the first 100 unreadable rows are listed.
    /// [`Query::on_warning`](super::Query::on_warning) receives all of them.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// Returns whether the answer is as complete as it can ever be. It is not if a row or the names
    /// that it needed are unreadable, or a notice [makes it incomplete](Notice::makes_incomplete).
    /// The command then exits with 1, and replaces no earlier output.
    pub fn is_complete(&self) -> bool {
        !self.warnings.iter().any(|warning| {
            matches!(warning.kind, WarningKind::UnreadableRow | WarningKind::UnreadableNames)
                || warning.notice().is_some_and(Notice::makes_incomplete)
        })
    }

    /// Returns the number of events in the input, including those that an archive could skip.
    pub fn searched(&self) -> u64 {
        self.searched
    }

    /// Returns the number of events in the answer.
    pub fn matched(&self) -> u64 {
        self.matched
    }

    /// Returns the number of rows that belong to no event.
    pub fn unreadable_rows(&self) -> u64 {
        self.unreadable_rows
    }

    /// Returns the period from the input's first event to its last, narrowed to the query's own
    /// period. It is `None` if the two do not overlap, or if the events have no times.
    pub fn period(&self) -> Option<RangeInclusive<Timestamp>> {
        self.period.clone()
    }

    /// Returns the names that the archives hold, for [`Event::who_with`](crate::Event::who_with)
    /// and the like. If the archives come from different instances, these are only the names
    /// that all of them have for the same ID.
    ///
    /// They are read on first use, and there are none if that fails.
    pub fn names(&self) -> &Names {
        self.names.shared()
    }

    /// Like [`names`](Self::names), for a caller that cannot do without them.
    ///
    /// # Errors
    ///
    /// If an archive's file of names is damaged, or cannot be read.
    pub fn try_names(&self) -> Result<&Names, Error> {
        self.names.check_readable().map(|()| self.names())
    }

    /// Returns each archive in or below the inputs, with its folder.
    pub fn archives(&self) -> impl Iterator<Item = (&Path, &Archive)> {
        self.archives.iter().map(|(folder, archive)| (folder.as_path(), &**archive))
    }
}

/// A reason why an answer may be incomplete.
///
/// It displays as one line that is safe for a terminal. The wording may change between releases.
#[derive(Clone, Debug, PartialEq)]
pub struct Warning {
    kind: WarningKind,
    /// The text, unless there is a notice or an unreadable row.
    message: Message,
    notice: Option<Notice>,
    finding: Option<Finding>,
}

/// The kind of a [`Warning`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum WarningKind {
    /// Events were left out only because they have no time, or a value is unreadable or masked.
    LeftOutInDoubt,
    /// The reader has a [notice](Warning::notice), for example about a hole in an archive.
    Notice,
    /// A row belongs to no event. The [finding](Warning::finding) has the row.
    UnreadableRow,
    /// Events share an ID, but have different names or times. The [finding](Warning::finding) is
    /// about the first.
    DuplicateId,
    /// An archive's file of names could not be read, so no names are shown.
    UnreadableNames,
    /// The archives come from different Looker instances, in which one ID means different things.
    MixedInstances,
}

impl Warning {
    pub(super) fn new(kind: WarningKind, message: impl Into<Message>) -> Self {
        Self { kind, message: message.into(), notice: None, finding: None }
    }

    pub(super) fn from_notice(notice: Notice) -> Self {
        let warning = Self::new(WarningKind::Notice, "").with_finding(notice.finding());
        Self { notice: Some(notice), ..warning }
    }

    pub(super) fn with_finding(self, finding: Option<Finding>) -> Self {
        Self { finding, ..self }
    }

    /// Returns the kind of warning.
    pub fn kind(&self) -> WarningKind {
        self.kind
    }

    /// Returns the reader's notice, if the kind is [`WarningKind::Notice`].
    pub fn notice(&self) -> Option<&Notice> {
        self.notice.as_ref()
    }

    /// Returns the finding for an unreadable row, a duplicate ID, a hole or a damaged file.
    pub fn finding(&self) -> Option<&Finding> {
        self.finding.as_ref()
    }

    /// Returns the same warning, with each [`Setting`] named by `name` instead of by a method.
    #[must_use]
    pub fn with_setting_names(mut self, name: impl Fn(&Setting) -> String) -> Self {
        if let Some(notice) = self.notice {
            return Self::from_notice(notice.with_setting_names(name));
        }
        self.message.rename_settings(&name);
        Self { finding: self.finding.map(|finding| finding.with_setting_names(name)), ..self }
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.notice, &self.finding) {
            (Some(notice), _) => notice.fmt(f),
            (_, Some(row)) if self.kind == WarningKind::UnreadableRow => row.fmt(f),
            _ => f.write_str(&printable(self.message.as_str())),
        }
    }
}
