//! Rules out a line for `*=VALUE` or `*~TEXT` by searching its text, without parsing it.
//!
//! The line and the wanted texts are [`folded`] alike, and one search finds any number of texts. A
//! match may also be in a key, which only costs building an event that the filter then rejects.

use aho_corasick::{AhoCorasick, Input, MatchKind};

use crate::filter::predicate::{Operator, Predicate};
use crate::filter::wanted::Wanted;
use crate::schema::text::folding::folded;
use crate::schema::text::needs_escape;
use crate::{EventKind, REDACTED, Value};

pub struct TextSearch {
    searcher: AhoCorasick,
    /// Whether a match must be a whole value.
    is_for_equality: bool,
    /// Whether parsing cannot turn other text into a wanted one, as it turns `yes` into `true`. Only
    /// then does the search apply to a line that is not canonical.
    is_verbatim: bool,
}

impl TextSearch {
    /// Returns `None` if a wanted value has too many spellings, even in a canonical line.
    pub fn new(predicate: &Predicate) -> Option<Self> {
        let (wanted, is_for_equality) = (&predicate.wanted, predicate.operator == Operator::Is);
        let by_type = wanted.by_type.iter().flat_map(|(_, values)| &values.texts);
        let mut needles: Vec<String> =
            wanted.texts.iter().chain(by_type).map(|text| folded(text).into_owned()).collect();
        let is_escaped = |it: char| matches!(it, '"' | '\\') || needs_escape(it);
        if needles.iter().any(|needle| needle.contains(is_escaped)) {
            return None;
        }
        let types = predicate.operand.types(EventKind::ALL).into_iter().filter_map(|ty| ty.named());
        let aliased = types.flat_map(|ty| ty.listed()).filter(|value| !value.aliases.is_empty());
        let rewritten = aliased.map(|value| value.name);
        let rewritten: Vec<&str> = rewritten.chain(["true", "false", "null"]).collect();
        let mut is_verbatim = needles.iter().all(|needle| {
            is_word(needle) && !rewritten.iter().any(|value| folded(value).contains(needle))
        });
        let others = match is_for_equality {
            true => written_values(wanted)?,
            false => small_fractions(&needles)?,
        };
        is_verbatim &= others.is_empty();
        // A mask leaves the filter in doubt, which it has to report.
        needles.extend(others.into_iter().chain([REDACTED.to_owned()]));
        let searcher = AhoCorasick::builder().match_kind(MatchKind::LeftmostLongest).build(needles);
        Some(Self { searcher: searcher.ok()?, is_for_equality, is_verbatim })
    }

    /// The line must be canonical, and have no `extra` or `context`.
    #[inline]
    pub fn may_hold_in_canonical(&self, line: &str) -> bool {
        self.find(folded(line).as_bytes(), 0).is_some()
    }

    /// An offset in `lines` within each line with a match. They must be canonical.
    pub fn find_lines(&self, lines: &str) -> Vec<usize> {
        // Folding can change the length of a line, but not the number of lines.
        let folded = folded(lines);
        let (text, mut ends) = (folded.as_bytes(), memchr::memchr_iter(b'\n', lines.as_bytes()));
        let (mut offsets, mut start) = (Vec::new(), 0);
        while let Some(found) = self.find(text, start) {
            let lines_between = memchr::memchr_iter(b'\n', &text[start..found]).count();
            offsets.push(ends.nth(lines_between).unwrap_or(lines.len()).saturating_sub(1));
            start = memchr::memchr(b'\n', &text[found..]).map_or(text.len(), |end| found + end + 1);
        }
        offsets
    }

    /// The offset of the first match in the folded `text`, from `start` on.
    #[inline]
    fn find(&self, text: &[u8], mut start: usize) -> Option<usize> {
        loop {
            let found = self.searcher.find(Input::new(text).range(start..))?;
            let goes_on = |next: &u8| next.is_ascii_alphanumeric() || b":-._/@".contains(next);
            let is_part = text.get(found.end()).is_some_and(goes_on)
                || text[..found.start()].last().is_some_and(u8::is_ascii_digit);
            if !(self.is_for_equality && is_part) {
                return Some(found.start());
            }
            start = found.start() + 1;
        }
    }

    pub fn may_hold(&self, line: &str) -> bool {
        // These two escapes can stand for ordinary characters.
        let hides_text = |at: usize| matches!(line.as_bytes().get(at + 1), Some(b'u' | b'/'));
        !self.is_verbatim
            || memchr::memchr_iter(b'\\', line.as_bytes()).any(hides_text)
            || self.may_hold_in_canonical(line)
    }
}

/// Whether `text` cannot be part of a number, an address or a time, or span the items of a list.
fn is_word(text: &str) -> bool {
    text.contains(|it: char| it.is_alphabetic() && !"abcdeftz".contains(it))
        && !text.contains([',', ':', '\'', '[', ']', '{', '}'])
}

/// How a canonical line spells the wanted values that are not text.
fn written_values(wanted: &Wanted) -> Option<Vec<String>> {
    let fraction = |bits: &u64| serde_json::json!(Value::Number(f64::from_bits(*bits))).to_string();
    let values = (wanted.wholes.iter().map(i128::to_string))
        .chain(wanted.fractions.iter().map(fraction))
        .chain(wanted.flags.iter().map(bool::to_string))
        .chain(wanted.addresses.iter().map(ToString::to_string));
    (wanted.ranges.is_empty() && wanted.times.is_empty()).then(|| values.collect())
}

/// A filter sees the number `1.5e-5` where a line has `0.000015`. So if a needle could be part of a
/// number, lines with such fractions have to be kept, and a needle with an exponent is of no use.
fn small_fractions(needles: &[String]) -> Option<Vec<String>> {
    let is_numeric = |needle: &&String| needle.chars().all(|it| "0123456789.e-".contains(it));
    let numeric: Vec<&String> = needles.iter().filter(is_numeric).collect();
    let has_exponent = numeric.iter().any(|needle| needle.contains(['e', '-']));
    (!has_exponent).then(|| numeric.first().map(|_| "0.0000".to_owned()).into_iter().collect())
}
