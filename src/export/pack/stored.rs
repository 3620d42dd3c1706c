//! A stored event -> the rows that it came from, so that it merges with others like any export.
//!
//! This reads what `Event`'s `Deserialize` reads, and a test holds the two together. It builds no
//! event, which would double the work, and it sees a number's own digits, which serde rounds.

use std::borrow::Cow;
use std::sync::LazyLock;

use super::block_rows::{BlockRows, check_size};
use super::stored_text;
use crate::catalogue::{CREATED, ID, NAME};
use crate::export::base::bytes::Literal;
use crate::export::base::clock::is_unread_time;
use crate::export::base::sieve::Sieve;
use crate::export::base::{Refusal, limits};
use crate::export::builder::{CommonCells, EntryKind};
use crate::export::scan::json::{Fault, Scanner};
use crate::generated::{COMMON, COMMON_LEN};
use crate::stored::{ATTRIBUTES, CONTEXT, EXTRA};
use crate::text::{self, number};

/// Each key with the bracket or the comma before it, and its colon.
struct WrittenKeys {
    common: [Literal; COMMON_LEN],
    attributes: Literal,
}

static WRITTEN_KEYS: LazyLock<WrittenKeys> = LazyLock::new(|| {
    let key = |before: char, name: &str| Literal::new(&format!("{before}\"{name}\":"));
    let common = std::array::from_fn(|at| key(if at == 0 { '{' } else { ',' }, COMMON[at].name));
    WrittenKeys { common, attributes: key(',', ATTRIBUTES) }
});

type Entries<'t> = Vec<(Text<'t>, Text<'t>)>;

/// A key's or a value's text. Unlike a `Cow`, it costs nothing to move or drop.
#[derive(Clone, Copy)]
enum Text<'t> {
    Spelled(&'t str),
    /// A place among the line's [`Decoded`] texts.
    Decoded(usize),
}

const NOTHING: Text<'_> = Text::Spelled("");

/// The texts of one line that differ from their spelling.
#[derive(Default)]
struct Decoded(Vec<String>);

impl Decoded {
    #[inline(always)]
    fn get<'a>(&'a self, text: Text<'a>) -> &'a str {
        match text {
            Text::Spelled(text) => text,
            Text::Decoded(place) => &self.0[place],
        }
    }

    #[inline(always)]
    fn scan_key<'t>(&mut self, scanner: &mut Scanner<'t>) -> Result<Text<'t>, Fault> {
        match scanner.simple_key() {
            Some(key) => Ok(Text::Spelled(key)),
            None => scanner.key().map(|key| self.keep(key)),
        }
    }

    #[inline(always)]
    fn scan_value<'t>(&mut self, scanner: &mut Scanner<'t>) -> Result<Text<'t>, Fault> {
        match scanner.simple_value() {
            Some(text) => Ok(Text::Spelled(text)),
            None => stored_text::scan(scanner).map(|text| self.keep(text)),
        }
    }

    fn keep<'t>(&mut self, text: Cow<'t, str>) -> Text<'t> {
        match text {
            Cow::Borrowed(text) => Text::Spelled(text),
            Cow::Owned(text) => {
                self.0.push(text);
                Text::Decoded(self.0.len() - 1)
            }
        }
    }
}

/// The text of the last stored event that was scanned. Its lists are used again for the next.
#[derive(Default)]
pub struct StoredLine<'t> {
    id: u64,
    bytes: usize,
    common: [Option<Text<'t>>; COMMON_LEN],
    attributes: Entries<'t>,
    extra: Entries<'t>,
    context: Entries<'t>,
    decoded: Decoded,
}

impl<'t> StoredLine<'t> {
    /// A fault says what was expected, and never quotes the line.
    pub fn scan(&mut self, scanner: &mut Scanner<'t>) -> Result<(), Fault> {
        (scanner.has_bad_escape, scanner.was_lenient) = (false, false);
        self.common = [None; COMMON_LEN];
        [&mut self.attributes, &mut self.extra, &mut self.context].into_iter().for_each(Vec::clear);
        self.decoded.0.clear();

        let start = scanner.at;
        let mut column = self.scan_as_written(scanner);
        let mut is_stored = column == COMMON_LEN && scanner.eat_literal(&WRITTEN_KEYS.attributes);
        if is_stored {
            self.scan_attributes(scanner)?;
            column += 1;
        }
        let mut has_more =
            if column == 0 { scanner.enter(b'}')? } else { scanner.has_more(b'}')? };
        while has_more {
            is_stored |= self.scan_member(scanner)?;
            column += 1;
            if column > limits::COLUMNS {
                return Err(limits::exceeded("the number of columns", limits::COLUMNS).into());
            }
            has_more = scanner.has_more(b'}')?;
        }
        self.bytes = scanner.at - start;
        self.id =
            number::unsigned(self.common(ID)).ok_or(Fault::Malformed("a number under `id`"))?;
        if scanner.has_bad_escape || scanner.was_lenient {
            return Err(Fault::Malformed("valid JSON"));
        }
        if self.common(NAME).is_empty() {
            return Err(Fault::Malformed("text under `name`"));
        }
        if is_stored { Ok(()) } else { Err(Fault::Malformed("an object under `attributes`")) }
    }

    /// Reads the first common attributes as far as they are spelled as this crate writes them, which
    /// nearly all are. Returns how many that was.
    #[inline(always)]
    fn scan_as_written(&mut self, scanner: &mut Scanner<'t>) -> usize {
        let mut ahead = *scanner;
        for (position, key) in WRITTEN_KEYS.common.iter().enumerate() {
            let before = ahead.at;
            let is_key = ahead.eat_literal(key);
            let may_be_value = is_key && (position != NAME || ahead.rest().starts_with(b"\""));
            let Some(text) = may_be_value.then(|| ahead.simple_value()).flatten() else {
                scanner.at = before;
                return position;
            };
            self.common[position] = Some(Text::Spelled(text));
        }
        scanner.at = ahead.at;
        COMMON_LEN
    }

    #[inline(always)]
    fn common(&self, position: usize) -> &str {
        self.decoded.get(self.common[position].unwrap_or(NOTHING))
    }

    /// Returns whether the member is one that only a stored event has.
    fn scan_member(&mut self, scanner: &mut Scanner<'t>) -> Result<bool, Fault> {
        let key = self.decoded.scan_key(scanner)?;
        let position = match self.decoded.get(key) {
            ATTRIBUTES => return self.scan_attributes(scanner).map(|()| true),
            EXTRA => return scan_entries(scanner, &mut self.extra, &mut self.decoded),
            CONTEXT => return scan_entries(scanner, &mut self.context, &mut self.decoded),
            key => COMMON.iter().position(|common| common.name == key),
        };
        match position {
            Some(position) => self.scan_common(scanner, position)?,
            None => self.context.push((key, self.decoded.scan_value(scanner)?)),
        }
        Ok(false)
    }

    #[inline(always)]
    fn scan_common(&mut self, scanner: &mut Scanner<'t>, position: usize) -> Result<(), Fault> {
        if position == NAME && scanner.peek()? != b'"' {
            return Err(Fault::Malformed("text under `name`"));
        }
        let text = self.decoded.scan_value(scanner)?;
        if self.common[position].is_none() {
            self.common[position] = Some(text);
            return Ok(());
        }
        self.add_second(position, text)
    }

    /// For a common key that comes twice.
    #[cold]
    fn add_second(&mut self, position: usize, text: Text<'t>) -> Result<(), Fault> {
        match self.common(position) {
            _ if position <= NAME => return Err(Fault::Malformed("only one `id` and one `name`")),
            "" => self.common[position] = Some(text),
            first if first == self.decoded.get(text) => {}
            _ => self
                .attributes
                .push((Text::Spelled(COMMON[position].looker_field().unwrap_or_default()), text)),
        }
        Ok(())
    }

    fn scan_attributes(&mut self, scanner: &mut Scanner<'t>) -> Result<(), Fault> {
        if scanner.peek()? != b'{' {
            return Err(Fault::Malformed("an object under `attributes`"));
        }
        let mut has_more = scanner.enter(b'}')?;
        while has_more {
            // On a copy, which the compiler can keep in registers.
            let mut ahead = *scanner;
            while self.attributes.len() < limits::KEYS_PER_VALUE
                && let Some(key) = ahead.simple_key()
                && let Some(text) = ahead.simple_value()
                && let [end @ (b',' | b'}'), ..] = ahead.rest()
                && (*end == b'}' || ahead.rest().starts_with(b",\""))
            {
                self.attributes.push((Text::Spelled(key), Text::Spelled(text)));
                ahead.at += 1;
                scanner.at = ahead.at;
                if *end == b'}' {
                    return Ok(());
                }
            }
            self.attributes
                .push((self.decoded.scan_key(scanner)?, self.decoded.scan_value(scanner)?));
            check_count(&self.attributes)?;
            has_more = scanner.has_more(b'}')?;
        }
        Ok(())
    }

    #[inline]
    fn is_ruled_out(&self, sieve: &Sieve) -> bool {
        let common = |position| text::trim(self.common(position));
        let entries = self.attributes.iter().chain(&self.extra);
        let texts = entries.map(|(name, text)| (self.decoded.get(*name), self.decoded.get(*text)));
        // A filter can reach `context` too, which an archive's events seldom have.
        self.context.is_empty() && sieve.rules_out(common, texts)
    }

    pub fn pack(&self, line: u32, taken: &mut BlockRows) -> Result<(), Refusal> {
        let (mut created, mut extra) = (text::trim(self.common(CREATED)), self.extra.as_slice());
        if let [(name, text), rest @ ..] = extra
            && created.is_empty()
            && is_unread_time(self.decoded.get(*name), self.decoded.get(*text))
        {
            (created, extra) = (self.decoded.get(*text), rest);
        }
        taken.facts.has_stored_events = true;
        taken.facts.note_date(created, line);
        taken.facts.stored_ids.add(self.id);
        // Any other line might be past a limit or unreadable, which must be said whatever is asked.
        let is_sound =
            self.bytes <= limits::ENTRIES_PER_EVENT && !text::trim(self.common(NAME)).is_empty();
        let attributes = match taken.sieve.as_ref().filter(|_| is_sound) {
            Some(sieve) if sieve.drops_attributes() => &[],
            Some(sieve) if self.is_ruled_out(sieve) => {
                taken.pass_over(line);
                return Ok(());
            }
            _ => self.attributes.as_slice(),
        };
        let mut common: CommonCells<'_> =
            std::array::from_fn(|position| text::trim(self.common(position)));
        common[CREATED] = created;
        taken.packer.row(line);
        taken.packer.common(self.id, &common, true);
        for (kind, entries) in [
            (EntryKind::Stored, attributes),
            (EntryKind::Stored, extra),
            (EntryKind::Context, &self.context),
        ] {
            for (name, text) in entries {
                let (name, text) = (self.decoded.get(*name), self.decoded.get(*text));
                check_size(text)?;
                taken.packer.entry(kind, name, text);
            }
        }
        Ok(())
    }
}

/// Reads `extra` or `context`, and returns whether it is a list. It may also be null.
fn scan_entries<'t>(
    scanner: &mut Scanner<'t>,
    entries: &mut Entries<'t>,
    decoded: &mut Decoded,
) -> Result<bool, Fault> {
    const EXPECTED: Fault = Fault::Malformed(
        "a list of objects with a `name` and a `value` under `extra` and `context`",
    );
    if scanner.peek()? != b'[' {
        return if scanner.skip()? == "null" { Ok(false) } else { Err(EXPECTED) };
    }
    let mut has_more = scanner.enter(b']')?;
    while has_more {
        let (mut name, mut value) = (None, None);
        let mut has_member = scanner.peek()? == b'{' && scanner.enter(b'}')?;
        while has_member {
            match &*scanner.key()? {
                "name" if name.is_none() => name = Some(decoded.scan_value(scanner)?),
                "value" if value.is_none() => value = Some(decoded.scan_value(scanner)?),
                _ => return Err(EXPECTED),
            }
            has_member = scanner.has_more(b'}')?;
        }
        entries.push(name.zip(value).ok_or(EXPECTED)?);
        check_count(entries)?;
        has_more = scanner.has_more(b']')?;
    }
    Ok(true)
}

#[inline]
fn check_count(entries: &Entries<'_>) -> Result<(), Refusal> {
    if entries.len() > limits::KEYS_PER_VALUE {
        return Err(limits::exceeded("the number of keys in a value", limits::KEYS_PER_VALUE));
    }
    Ok(())
}
