//! Finds the name that a slip was meant to be. The library includes this file too.

/// The candidate that `word` is most likely a slip for, if any is close enough.
pub fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    const MOST_EDITS: usize = 3;
    let word = word.to_ascii_lowercase();
    let allowed = (word.len() / 3).clamp(1, MOST_EDITS);
    let distance = |candidate: &str| {
        // `boolean` for `bool` and `int` for `integer` are many edits, yet plainly meant.
        let shorter = word.len().min(candidate.len());
        let abbreviates =
            shorter >= 3 && (word.starts_with(candidate) || candidate.starts_with(&word));
        edits(word.as_bytes(), candidate.as_bytes(), allowed)
            .or((abbreviates && word.len().abs_diff(candidate.len()) <= 4)
                .then_some(MOST_EDITS + 1))
    };
    let scored =
        candidates.into_iter().filter_map(|candidate| Some((distance(candidate)?, candidate)));
    scored.min_by_key(|(distance, _)| *distance).map(|(_, candidate)| candidate)
}

/// Insertions, deletions, replacements and swaps from `from` to `to`, ignoring case, unless more
/// than `allowed`.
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
    let steps = [(1, 1), (1, 0), (0, 1)].into_iter().chain(swapped.then_some((2, 2)));
    steps
        .filter_map(|(skip_from, skip_to)| edits(&from[skip_from..], &to[skip_to..], left))
        .min()
        .map(|rest| rest + 1)
}
