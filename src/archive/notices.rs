//! The warnings that a reader gives about an archive.

use std::path::Path;

use jiff::Timestamp;

use super::survey::Archive;
use crate::export::{Notice, NoticeKind};

/// What a reader was asked for. It decides which parts of the archive's history matter.
#[derive(Clone, Copy, Debug, Default)]
pub struct Scope {
    pub since: Option<Timestamp>,
    pub until: Option<Timestamp>,
    /// Whether a filter or a grouping looks at the events' own attributes.
    #[allow(dead_code, reason = "no notice depends on it yet")]
    pub reads_attributes: bool,
}

impl Archive {
    /// The reasons why an answer within `scope` may be incomplete. `folder` is the archive's path.
    pub(crate) fn notices(&self, folder: &Path, scope: Scope) -> Vec<Notice> {
        let Scope { since, until, .. } = scope;
        let notice = |path: &Path, kind, message| {
            Notice::new(&path.display().to_string().into(), kind, message)
        };
        let holes = self.holes().iter().filter(|hole| hole.touches(since, until));
        let holes = holes.map(|hole| notice(folder, NoticeKind::Hole, hole.message()));
        let damage = self.damage().filter(|damage| damage.touches(since, until));
        let damage = damage.map(|it| notice(it.path(), NoticeKind::DamagedFile, it.message()));
        holes.chain(damage).collect()
    }
}
