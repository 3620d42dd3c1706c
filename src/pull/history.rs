//! Checks that Looker has the same history as the archive.
//!
//! IDs are only unique within one instance, and restoring an instance from a backup makes it use IDs
//! again. Mixing two histories could not be undone, so a pull stops instead. Besides these checks,
//! each fetched event is compared with the archive's event of the same ID.

use jiff::Timestamp;
use jiff::tz::TimeZone;

use super::pace::Pace;
use super::window::Pager;
use super::window_lines::assemble;
use crate::archive::store::{Error, ErrorKind, MOST_DISORDER, combine, is_proof_of_one_history};
use crate::archive::{Audit, IdRange};
use crate::schema::advice::{Message, Setting};

/// Returns Looker's highest ID, after checking that it is not below the archive's.
pub fn check_top(top: Option<u64>, audit: &Audit) -> Result<u64, Error> {
    let Some(top) = top else {
        let cause = "Looker returns no event at all, although the archive has some";
        let fix = "check that the account may see System Activity's rows, and pull again";
        return Err(Error::new(ErrorKind::Reply, cause, fix));
    };
    match audit.newest().filter(|newest| newest.id.get() > top) {
        Some(newest) => Err(Error::other_history(&format!(
            "the archive has {newest}, but Looker's highest ID is {top}"
        ))),
        None => Ok(top),
    }
}

/// Fetches the archive's newest events again. Returns whether most of those that Looker still has are
/// the same there, and fails if one contradicts the archive.
pub fn has_events_in_common(
    audit: &Audit,
    top: u64,
    zone: &TimeZone,
    pace: &mut Pace<'_>,
) -> Result<bool, Error> {
    let ours = audit.newest_valid_lines()?;
    let (Some(first), Some(last)) = (ours.first(), ours.last()) else { return Ok(false) };
    let (mut pager, mut theirs) = (Pager::new(first.id..=last.id, top), Vec::new());
    while let Some(mut window) = pager.next_window(pace)? {
        theirs.extend(assemble(&mut window, zone).lines);
    }
    let (mut in_common, mut proofs) = (0, 0);
    for same_id in theirs.chunk_by(|one, next| one.id == next.id) {
        let Some(kept) = ours.iter().find(|kept| kept.id == same_id[0].id) else { continue };
        combine(kept, same_id)?;
        in_common += usize::from(kept.created.is_some());
        proofs += usize::from(same_id.iter().any(|line| is_proof_of_one_history(kept, line)));
    }
    Ok(proofs * 2 > in_common)
}

pub fn unproven_move(old_address: &str, new_address: &str) -> Error {
    let cause = format!(
        "the archive is from {old_address}, and no events in common prove that {new_address} is the \
         same instance"
    );
    let fix = Message::advising("if it has only moved, pull once with ", Setting::SameInstance)
        + "; if not, pull into a new folder";
    Error::new(ErrorKind::OtherHistory, cause, fix)
}

/// An apparent hole is really another history if time runs backwards across it. `ours` is roughly
/// when the archive's newest events happened.
pub fn check_order(hole: &IdRange, ours: Option<Timestamp>) -> Result<(), Error> {
    let is_older = |(ours, theirs): (Timestamp, Timestamp)| {
        theirs.checked_add(MOST_DISORDER).is_ok_and(|latest| latest < ours)
    };
    if hole.lacks_events() && ours.zip(hole.before.created).is_some_and(is_older) {
        let IdRange { after, before, .. } = hole;
        let evidence =
            format!("Looker's {before} has a higher ID than the archive's {after}, and is older");
        return Err(Error::other_history(&evidence));
    }
    Ok(())
}
