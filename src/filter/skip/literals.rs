//! Texts to search for, so that most lines of a canonical file need not be looked at.
//!
//! A literal is the end of a key, followed by the wanted value if that has only one spelling. Keys that
//! end alike share a literal. So `--about user=12` needs two: `user_id":12`, which also finds
//! `sudo_user_id` and `target_user_id`, and `_user_ids":` for the lists.

use std::sync::OnceLock;

use memchr::arch::all::packedpair::HeuristicFrequencyRank;
use memchr::memmem::{Finder, FinderBuilder};

use super::keyed::Member;
use crate::EventKind;
use crate::catalogue::NAME;
use crate::filter::criteria::Filter;
use crate::generated::COMMON;
use crate::schema::stored::line::written_key;

/// Searching for more literals than this is no faster than looking at each line.
const MOST_LITERALS: usize = 6;
/// A shorter ending, such as `_id":`, would be in too many other lines.
const SHORTEST_SHARED_ENDING: usize = 8;
/// About a hundred lines.
const SAMPLE_BYTES: usize = 32 * 1024;

/// Every wanted line of a canonical file has one of these, unless it has `extra` or `context`.
pub struct Literals {
    needles: Vec<Vec<u8>>,
    /// Made on first use, to suit the text.
    finders: OnceLock<Vec<Finder<'static>>>,
}

struct Needle {
    /// The end of a key, with its colon.
    key: Vec<u8>,
    /// Empty if any value may follow.
    value: String,
}

impl Literals {
    /// Takes the literals of one clause. Those with values usually select the fewest lines.
    pub(super) fn choose<'t>(
        filters: &'t [Filter],
        by_value: impl Iterator<Item = Vec<Member<'t>>>,
    ) -> Option<Self> {
        let by_name = filters.iter().filter_map(name_members);
        let texts = by_value
            .chain(by_name)
            .filter_map(texts_for)
            .min_by_key(|texts| texts.iter().filter(|text| text.value.is_empty()).count())?;
        let needles = texts.into_iter().map(|Needle { key, value }| [key, value.into()].concat());
        Some(Self { needles: needles.collect(), finders: OnceLock::new() })
    }

    /// The offset of every occurrence in `text`, in ascending order.
    pub fn find_all(&self, text: &[u8]) -> Vec<usize> {
        let sample = &text[..text.len().min(SAMPLE_BYTES)];
        let make = || self.needles.iter().map(|needle| finder_for(needle, sample)).collect();
        let mut offsets = Vec::new();
        for literal in self.finders.get_or_init(make) {
            let needle = literal.needle();
            let ends_in_number = needle.last().is_some_and(u8::is_ascii_digit);
            let is_longer_number = |offset: usize| {
                ends_in_number && text.get(offset + needle.len()).is_some_and(u8::is_ascii_digit)
            };
            offsets.extend(literal.find_iter(text).filter(|offset| !is_longer_number(*offset)));
        }
        offsets.sort();
        offsets
    }
}

fn name_members(filter: &Filter) -> Option<Vec<Member<'_>>> {
    let written = |name: &str| {
        // A pattern or a template stands for many names, and other characters may be escaped.
        let is_plain =
            name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_.-".contains(&byte));
        is_plain.then(|| format!("\"{name}\""))
    };
    let given = filter.names.as_ref()?.iter().map(String::as_str);
    let listed = EventKind::ALL.iter().map(|kind| kind.name()).filter(|it| filter.allows_name(it));
    let values = given.chain(listed).map(written).collect();
    Some(vec![Member { name: COMMON[NAME].name, values, is_common: true }])
}

/// A few texts that find all of `members`, or `None` if one of them would be in every line.
fn texts_for(members: Vec<Member<'_>>) -> Option<Vec<Needle>> {
    let mut texts: Vec<Needle> = Vec::new();
    for Member { name, values, is_common } in members {
        let key = &written_key(name).into_bytes()[1..];
        for value in values.or_else(|| (!is_common).then(|| vec![String::new()]))? {
            let shares_ending = |text: &&mut Needle| {
                text.value == value
                    && shared_ending(&text.key, key).len() >= SHORTEST_SHARED_ENDING.min(key.len())
            };
            match texts.iter_mut().find(shares_ending) {
                Some(text) => text.key = shared_ending(&text.key, key).to_vec(),
                None => texts.push(Needle { key: key.to_vec(), value }),
            }
            if texts.len() > MOST_LITERALS {
                return None;
            }
        }
    }
    Some(texts)
}

fn shared_ending<'t>(one: &'t [u8], other: &[u8]) -> &'t [u8] {
    let length = one.iter().rev().zip(other.iter().rev()).take_while(|(a, b)| a == b).count();
    &one[one.len() - length..]
}

/// A finder first looks for two of its needle's bytes. Its default choice suits prose, where quotes
/// and colons are rare, and is up to three times as slow as the pair that is rarest in `sample`.
fn finder_for(needle: &[u8], sample: &[u8]) -> Finder<'static> {
    struct Rarest([u8; 2]);

    impl HeuristicFrequencyRank for Rarest {
        fn rank(&self, byte: u8) -> u8 {
            u8::from(!self.0.contains(&byte))
        }
    }

    // The finder uses the first occurrence of each byte.
    let positions = |end| (0..end).filter(|at| !needle[..*at].contains(&needle[*at]));
    let pairs = positions(needle.len()).flat_map(|b| positions(b).map(move |a| (a, b)));
    let count = |&(a, b): &(usize, usize)| {
        let is_pair = |at: &usize| sample.get(at + b - a) == Some(&needle[b]);
        memchr::memchr_iter(needle[a], sample).filter(is_pair).count()
    };
    let rarest = pairs.min_by_key(count).map_or([0, 0], |(a, b)| [needle[a], needle[b]]);
    FinderBuilder::new().build_forward_with_ranker(Rarest(rarest), needle).into_owned()
}
