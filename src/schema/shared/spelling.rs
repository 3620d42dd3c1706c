//! Suggests a correction for a typo.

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
    // Counting edits is slow, so first rule out the words that differ plainly.
    let candidate = candidate.to_ascii_lowercase();
    let could_be_near = word.len().abs_diff(candidate.len()) <= allowed
        && word.chars().filter(|letter| !candidate.contains(*letter)).count() <= allowed;
    let edits = could_be_near.then(|| strsim::osa_distance(word, &candidate));
    edits.filter(|edits| *edits <= allowed).or(abbreviates.then_some(MAX_EDITS + 1))
}
