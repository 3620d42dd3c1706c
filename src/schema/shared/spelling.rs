//! Suggests a correction for a typo.
//!
//! The edit distance is written by hand. A library would be compiled twice, for the build script and
//! for the crate, in every dependent's build.

/// Returns the candidate that is most similar to `word`, if any is close enough.
pub fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    nearest_of(word, &mut candidates.into_iter())
}

/// Not generic, so that it is compiled once.
fn nearest_of<'a>(word: &str, candidates: &mut dyn Iterator<Item = &'a str>) -> Option<&'a str> {
    let word = word.to_ascii_lowercase();
    let scored = candidates.filter_map(|candidate| Some((distance(&word, candidate)?, candidate)));
    scored.min_by_key(|(distance, _)| *distance).map(|(_, candidate)| candidate)
}

fn distance(word: &str, candidate: &str) -> Option<usize> {
    const MAX_EDITS: usize = 3;
    let allowed = (word.len() / 3).clamp(1, MAX_EDITS);
    // `boolean` for `bool` and `int` for `integer` take many edits, but the intent is clear.
    let abbreviates = word.len().min(candidate.len()) >= 3
        && word.len().abs_diff(candidate.len()) <= 4
        && (word.starts_with(candidate) || candidate.starts_with(word));
    edits(word.as_bytes(), candidate.as_bytes(), allowed).or(abbreviates.then_some(MAX_EDITS + 1))
}

/// Counts the insertions, deletions, replacements and swaps that turn `from` into `to`, ignoring
/// case. Returns `None` if it takes more than `allowed`.
fn edits(from: &[u8], to: &[u8], allowed: usize) -> Option<usize> {
    if from.len().abs_diff(to.len()) > allowed {
        return None;
    }
    let same = from.iter().zip(to).take_while(|(a, b)| a.eq_ignore_ascii_case(b)).count();
    let (from, to) = (&from[same..], &to[same..]);
    if from.is_empty() || to.is_empty() {
        return Some(from.len().max(to.len()));
    }
    let left = allowed.checked_sub(1)?;
    let swapped =
        matches!((from, to), ([a, b, ..], [c, d, ..]) if [*a, *b].eq_ignore_ascii_case(&[*d, *c]));
    let steps: &[_] =
        if swapped { &[(1, 1), (1, 0), (0, 1), (2, 2)] } else { &[(1, 1), (1, 0), (0, 1)] };
    let rests = steps
        .iter()
        .filter_map(|&(skip_from, skip_to)| edits(&from[skip_from..], &to[skip_to..], left));
    rests.min().map(|rest| rest + 1)
}
