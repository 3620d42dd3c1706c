//! What waits to be opened, and where it came from.

use std::path::PathBuf;
use std::sync::Arc;

use jiff::tz::TimeZone;

use super::decode::Bytes;

/// Something to read, not yet opened, so that any number of files can wait their turn.
pub struct Input<'a> {
    pub origin: Origin,
    pub content: Content<'a>,
}

pub enum Content<'a> {
    /// A file or a folder.
    Path(PathBuf),
    /// The caller's own source of bytes.
    Stream(Bytes<'a>),
    /// Part of something that is in memory already, unpacked only when its turn comes.
    Part(Box<dyn FnOnce() -> Bytes<'static> + Send>),
}

/// Where a document stands among all that is read.
#[derive(Clone)]
pub struct Origin {
    /// What locations call it.
    pub name: Arc<str>,
    /// Its place among the inputs, then among the members of each container. The lower rank wins a
    /// conflict.
    pub rank: Arc<[usize]>,
    pub role: Role,
    /// For a member, the name of its container and what a notice there calls it.
    pub listed_as: Option<(Arc<str>, String)>,
    /// The zone that a webhook states for its attachment.
    pub zone: Option<TimeZone>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    /// The user named it, so it must be an export.
    Named,
    /// It came in a container, beside other things. It is skipped if it holds no events.
    Member,
    /// A member that is a workbook's sheet, as CSV.
    Sheet,
}

impl<'a> Input<'a> {
    pub fn named(name: &str, position: usize, content: Content<'a>) -> Self {
        let origin = Origin {
            name: name.into(),
            rank: [position].into(),
            role: Role::Named,
            listed_as: None,
            zone: None,
        };
        Self { origin, content }
    }

    /// Whether it is safe to read early. A pipe might be waiting for another input to be read.
    pub fn is_at_hand(&self) -> bool {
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
        }
    }
}
