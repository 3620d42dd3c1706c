//! Combines two versions of an event: the archive's, and one from Looker or from another file.
//!
//! The two may have been read in different time zones or with different catalogues. So a value only
//! counts as new if none of the archive's values could be another reading of the same text.
//!
//! A file may also be a redacted copy. Its masks never count as values, and a version without masks
//! replaces it.

use jiff::Timestamp;

use super::error::Error;
use crate::archive::file::{EventLine, is_bare};
use crate::catalogue::{CREATED, Type};
use crate::generated::COMMON_LEN;
use crate::schema::stored::MAX_ENTRIES;
use crate::schema::text::{self, Shown, list, time};
use crate::{Event, REDACTED};

/// Returns `kept` with the values that the other version adds, or `None` if it adds nothing.
/// `same_id` are the other side's events with this ID, of which there is at least one, and nearly
/// always just one.
///
/// Fails if all of them have another name or time than `kept`.
pub fn combine(kept: &EventLine, same_id: &[EventLine]) -> Result<Option<EventLine>, Error> {
    Ok(completed(kept, same_id)?.and_then(|whole| EventLine::new(&whole)))
}

/// Like [`combine`], for a line of a damaged file: Looker's version wins where the two contradict
/// each other.
pub fn repair(kept: &EventLine, same_id: &[EventLine]) -> Option<EventLine> {
    let fresh = same_id.first()?;
    // A second value for a field goes to `extra`.
    let has_conflict =
        |whole: &Event| fresh.event().is_some_and(|it| whole.extra.len() > it.extra.len());
    match completed(kept, same_id) {
        Ok(None) => None,
        Ok(Some(whole)) if !has_conflict(&whole) => EventLine::new(&whole),
        Ok(Some(_)) | Err(_) => Some(fresh.clone()),
    }
}

fn completed(kept: &EventLine, same_id: &[EventLine]) -> Result<Option<Event>, Error> {
    if same_id.iter().any(|line| line.json == kept.json) {
        return Ok(None);
    }
    let is_same_event = |fresh: &&EventLine| {
        kept.name == fresh.name && kept.created.zip(fresh.created).is_none_or(|(a, b)| a == b)
    };
    match same_id.iter().find(is_same_event) {
        Some(fresh) => Ok(with_new_values(kept, fresh)),
        None => Err(Error::other_history(&format!(
            "the archive has `{}` as {}, but Looker has `{}` as {}",
            Shown(&kept.name),
            kept.landmark(),
            Shown(&same_id[0].name),
            same_id[0].landmark()
        ))),
    }
}

/// Returns `None` if there are no new values. Only masks are ever removed.
fn with_new_values(kept_line: &EventLine, fresh_line: &EventLine) -> Option<Event> {
    let (kept, fresh) = (&kept_line.event()?, &fresh_line.event()?);
    if kept_line.is_redacted && !fresh_line.is_redacted && !is_bare(fresh) {
        return Some(fresh.clone());
    }
    let is_real = |text: &str| !(fresh_line.is_redacted && text.contains(REDACTED));
    let mut whole = kept.clone();
    for position in 0..COMMON_LEN {
        if let Some(value) = fresh.common(position) {
            whole.add_common(position, &value.to_string());
        }
    }
    for (name, text) in new_values(kept, fresh).into_iter().filter(|(_, text)| is_real(text)) {
        whole.add_kept(&name, &text);
    }
    let context =
        fresh.context.iter().filter(|it| is_real(&it.value) && !kept.context.contains(it));
    whole.context.extend(context.cloned());
    whole.context.sort_by(|one, other| one.name.cmp(&other.name));
    crate::schema::event::remove_repeats(&mut whole.extra);

    let is_readable = whole.extra.len() + whole.context.len() <= MAX_ENTRIES;
    (whole != *kept && is_readable).then_some(whole)
}

/// Whether the two versions agree too closely to come from different instances.
pub fn is_proof_of_one_history(kept: &EventLine, fresh: &EventLine) -> bool {
    let (Some(kept), Some(fresh)) = (&kept.event(), &fresh.event()) else { return false };
    let agrees = |position: usize| match (kept.common(position), fresh.common(position)) {
        (Some(one), Some(other)) => one == other,
        _ => position != CREATED,
    };
    kept.name() == fresh.name()
        && (0..COMMON_LEN).all(agrees)
        && (is_bare(kept) || new_values(kept, fresh).is_empty())
}

/// An attribute's name and its text.
type Pair = (String, String);

fn values(event: &Event) -> Vec<Pair> {
    let typed = event.attributes().map(|(own, value)| (own.name().to_owned(), value.to_string()));
    typed.chain(event.extra.iter().map(|it| (it.name.clone(), it.value.clone()))).collect()
}

/// The values that only `fresh` has. Each value of `kept` matches at most one of `fresh`, so a real
/// second value is never lost.
fn new_values(kept: &Event, fresh: &Event) -> Vec<Pair> {
    let (all_kept, all_fresh) = (values(kept), values(fresh));
    let without = |pairs: &[Pair], others: &[Pair]| -> Vec<Pair> {
        let others: foldhash::HashSet<&Pair> = others.iter().collect();
        pairs.iter().filter(|pair| !others.contains(pair)).cloned().collect()
    };
    let (mut unmatched, mut new) = (without(&all_kept, &all_fresh), without(&all_fresh, &all_kept));

    let position = |name: &str| fresh.kind()?.position(name);
    let is_one_name = |one: &str, other: &str| {
        one == other || position(one).is_some_and(|it| position(other) == Some(it))
    };
    new.retain(|(name, text)| {
        let reads_alike = |(kept_name, kept_text): &Pair| {
            // Another catalogue may have stored it under a name that no attribute has any more.
            let was_renamed = || all_fresh.iter().all(|(other, _)| !is_one_name(other, kept_name));
            could_be_one_text(kept_text, text) && (is_one_name(kept_name, name) || was_renamed())
        };
        unmatched.iter().position(reads_alike).map(|at| unmatched.swap_remove(at)).is_none()
    });
    new
}

fn could_be_one_text(one: &str, other: &str) -> bool {
    if could_be_one_item(one, other) {
        return true;
    }
    list::items(one).zip(list::items(other)).is_some_and(|(ones, others)| {
        ones.len() == others.len()
            && ones.iter().zip(&others).all(|(one, other)| could_be_one_item(one, other))
    })
}

fn could_be_one_item(one: &str, other: &str) -> bool {
    const QUARTER_HOUR: i128 = 15 * 60 * 1_000_000_000;
    const WIDEST_ZONE_GAP: i128 = 26 * 4 * QUARTER_HOUR;
    let is_one_value = |ty: Type| ty.parse(one).is_some_and(|one| ty.parse(other) == Some(one));
    let differs_by_a_zone = |(one, other): (Timestamp, Timestamp)| {
        let gap = (one.as_nanosecond() - other.as_nanosecond()).abs();
        gap % QUARTER_HOUR == 0 && gap <= WIDEST_ZONE_GAP
    };
    text::trim(one) == text::trim(other)
        || [Type::Bool, Type::Integer, Type::Count, Type::Number, Type::Ip]
            .into_iter()
            .any(is_one_value)
        || as_time(one).zip(as_time(other)).is_some_and(differs_by_a_zone)
}

/// A time that a clock change repeated is kept with its zone in brackets.
fn as_time(text: &str) -> Option<Timestamp> {
    time::timestamp(text.split('[').next()?)
}
