//! An archive that one pull has locked, and every change that the pull makes to it.
//!
//! # The problem
//!
//! A pull may be killed at any moment, and a change to the archive spans several files. Whatever
//! state it leaves, no event may be lost, and no range may look complete that is not.
//!
//! # The approach
//!
//! Each write creates, replaces or removes one whole file, and is on the disk before the next begins.
//! A pull has three steps, and each orders its writes so that any prefix of them is safe:
//!
//! | Step | Order of writes |
//! |---|---|
//! | [Merge](merge) the files | Copies of damaged files; the manifest, with every missing range and the entries as they will be; the files, from the highest ID down; the removal of leftover files |
//! | [Add](extend) fetched events | Malformed rows; the manifest, with any hole; the files, from the lowest ID up; the manifest, with their entries |
//! | [Drop](retention) old files | The manifest, with the new floor; the removals; the manifest, without their entries and holes |
//!
//! # An example
//!
//! The last file ends at event 10, and Looker's oldest event is now 21. The pull first saves the hole
//! between 10 and 21, and only then appends 21 to 30 to the file. If it is killed in between, the
//! next pull fetches from 21 again. In the other order, the file would claim 1 to 30, and the hole
//! would never be noticed.
//!
//! # Why it is correct
//!
//! - No event is lost, because an event leaves a file only after another file has it.
//! - No gap is hidden, because it is in the manifest before any file reaches beyond it, and stays
//!   there until its events are in a file or the files around it are gone.
//! - If the manifest and the files disagree after a kill, the [audit](super::audit) looks for the
//!   listed events in all files, finds them, and reports no loss.

// Each module imports only from those above it. The first two are public in `pull`, which uses them
// for its own steps too.
mod error;
mod report;

mod disk;
mod encode;

mod complete;

mod locked;

// What a `Store` does, in the order of a pull.
mod open;

mod merge;

mod missing;

mod resume;

mod extend;

mod keep_names;

mod retention;

pub use complete::{combine, is_proof_of_one_history};
pub use disk::{Disk, RealDisk};
pub use error::{Error, ErrorKind};
pub use extend::{Change, FetchedRange};
pub use locked::{MOST_DISORDER, Store};
pub use missing::check_ends;
pub use report::{Report, SetAside};
pub use resume::Resumption;
