//! Inputs that have not been opened yet, and their origins.

use std::path::PathBuf;
use std::sync::Arc;

use jiff::tz::TimeZone;

use super::decode::Bytes;

/// An input that has not been opened yet. It holds no file descriptor, so any number can be queued.
pub struct Input<'a> {
    pub origin: Origin,
    pub content: Content<'a>,
}

pub enum Content<'a> {
    /// A file or a folder.
    Path(PathBuf),
    /// A reader that the caller supplied.
    Stream(Bytes<'a>),
    /// A member of a container that is already in memory. The function starts decompressing it.
    Part(Box<dyn FnOnce() -> Bytes<'static> + Send>),
}

/// Where a document came from.
#[derive(Clone, Default)]
pub struct Origin {
    /// The file name to use in locations.
    pub name: Arc<str>,
    /// The index among the inputs, followed by the index within each container. When values
    /// conflict, the one with the lower rank wins.
    pub rank: Arc<[usize]>,
    pub role: Role,
    /// For a member, the name of its container, and its own label in notices about that container.
    pub listed_as: Option<(Arc<str>, String)>,
    /// The zone that a webhook states for its attachment.
    pub zone: Option<TimeZone>,
    /// Whether a webhook says that its attachment is in the zone of whoever viewed the query.
    pub is_in_viewers_zone: bool,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Role {
    /// The user passed it directly, so it must be an export.
    #[default]
    Named,
    /// It is a member of a container, so it is skipped if it has no events.
    Member,
    /// A member that is a sheet of a workbook, converted to CSV.
    Sheet,
}

impl<'a> Input<'a> {
    pub fn named(name: &str, position: usize, content: Content<'a>) -> Self {
        let origin = Origin { name: name.into(), rank: [position].into(), ..Origin::default() };
        Self { origin, content }
    }

    /// Whether the input can be read ahead of its turn. A pipe cannot, because its writer may be
    /// waiting for an earlier input to be read.
    pub fn can_read_ahead(&self) -> bool {
        match &self.content {
            Content::Path(path) => path.is_file(),
            Content::Stream(_) => false,
            Content::Part(_) => true,
        }
    }
}

impl Origin {
    /// The origin of this container's member at `position`.
    pub fn member(&self, position: usize, name: &str, label: String) -> Self {
        Self {
            name: name.into(),
            rank: self.rank.iter().copied().chain([position]).collect(),
            role: Role::Member,
            listed_as: Some((self.name.clone(), label)),
            zone: self.zone.clone(),
            is_in_viewers_zone: self.is_in_viewers_zone,
        }
    }
}
