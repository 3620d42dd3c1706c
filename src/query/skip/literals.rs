//! Texts to search for, so that most lines of a canonical file need not be looked at.
//!
//! A literal is the end of a key, followed by the wanted value if that has only one spelling. Leaving
//! out the key's opening quote lets one literal serve several keys. So `--about user=12` needs only
//! `user_id":12`, which also finds `sudo_user_id` and `target_user_id`, and the keys of the lists.

use std::collections::BTreeSet;

use memchr::memmem::Finder;

use super::places::{Member, Test};
use crate::catalogue::NAME;
use crate::generated::COMMON;
use crate::query::filter::Filter;
use crate::stored::line::written_key;

/// Searching for more literals than this is no faster than looking at each line.
const MOST_LITERALS: usize = 6;

/// Every wanted line of a canonical file has one of these, unless it has `extra` or `context`.
pub struct Literals(Vec<Finder<'static>>);

impl Literals {
    /// Takes the literals of one condition. Those with values usually select the fewest lines.
    pub(super) fn choose(filters: &[Filter], tests: &[Test]) -> Option<Self> {
        let by_value = tests.iter().filter_map(Test::members);
        let by_name = filters.iter().filter_map(name_members);
        let texts = by_value
            .chain(by_name)
            .filter_map(texts_for)
            .filter(|texts| texts.len() <= MOST_LITERALS)
            .min_by_key(|texts| texts.iter().filter(|text| text.ends_with(':')).count())?;
        Some(Self(texts.iter().map(|text| Finder::new(text).into_owned()).collect()))
    }

    /// The offset of every occurrence in `text`, in ascending order.
    pub fn find_all(&self, text: &[u8]) -> Vec<usize> {
        let mut offsets = Vec::new();
        for literal in &self.0 {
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
    let written = |name: &String| {
        // A pattern or a template stands for many names, and other characters may be escaped.
        let is_plain =
            name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_.-".contains(&byte));
        is_plain.then(|| format!("\"{name}\""))
    };
    let values = filter.names.as_ref()?.iter().map(written).collect();
    Some(vec![Member { name: COMMON[NAME].name, values, is_common: true }])
}

/// The fewest texts that find all of `members`, or `None` if one of them would be in every line.
fn texts_for(members: Vec<Member<'_>>) -> Option<Vec<String>> {
    let mut texts = BTreeSet::new();
    for Member { name, values, is_common } in members {
        let key = &written_key(name)[1..];
        match values {
            Some(values) => texts.extend(values.iter().map(|value| format!("{key}{value}"))),
            None if is_common => return None,
            None => texts.extend([key.to_owned()]),
        }
    }
    let is_needed = |text: &&String| !texts.iter().any(|it| it != *text && text.ends_with(it));
    Some(texts.iter().filter(is_needed).cloned().collect())
}
