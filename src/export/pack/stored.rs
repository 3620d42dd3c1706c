//! A stored event -> the rows that it came from, so that it merges with others like any export.
//!
//! This reads what `Event`'s `Deserialize` reads, and a test holds the two together. It builds no event, which would
//! double the work, and it sees a number's own digits, which serde rounds.

use std::borrow::Cow;

use super::packed::{CommonCells, EntryKind};
use super::sink::{Sink, check_size};
use crate::catalogue::{CREATED, ID, NAME};
use crate::export::base::clock::is_unread_time;
use crate::export::base::{Refusal, limits};
use crate::export::scan::json::{Fault, Scanner};
use crate::generated::{COMMON, COMMON_LEN};
use crate::invisible::json_string;
use crate::stored::{ATTRIBUTES, CONTEXT, EXTRA};
use crate::text::{self, number};

type Entries<'t> = Vec<(Cow<'t, str>, Cow<'t, str>)>;

/// The text of the last stored event that was scanned. Its lists are used again for the next.
#[derive(Default)]
pub struct StoredLine<'t> {
    id: u64,
    common: [Cow<'t, str>; COMMON_LEN],
    attributes: Entries<'t>,
    extra: Entries<'t>,
    context: Entries<'t>,
}

impl<'t> StoredLine<'t> {
    /// A fault says what was expected, and never quotes the line.
    pub fn scan(&mut self, scanner: &mut Scanner<'t>) -> Result<(), Fault> {
        (scanner.has_bad_escape, scanner.was_lenient) = (false, false);
        self.common = Default::default();
        [&mut self.attributes, &mut self.extra, &mut self.context].into_iter().for_each(Vec::clear);

        let (mut column, mut is_stored) = (0, false);
        let mut has_more = scanner.enter(b'}')?;
        while has_more {
            // The keys nearly always come in the order in which they are written.
            match COMMON.get(column).filter(|common| scanner.eat_key(common.name)) {
                Some(_) => self.scan_common(scanner, column)?,
                None => is_stored |= self.scan_member(scanner)?,
            }
            column += 1;
            if column > limits::COLUMNS {
                return Err(limits::exceeded("the number of columns", limits::COLUMNS).into());
            }
            has_more = scanner.has_more(b'}')?;
        }
        self.id = number::unsigned(&self.common[ID]).ok_or(Fault::Malformed("a number under `id`"))?;
        if scanner.has_bad_escape || scanner.was_lenient {
            return Err(Fault::Malformed("valid JSON"));
        }
        if self.common[NAME].is_empty() {
            return Err(Fault::Malformed("text under `name`"));
        }
        if is_stored { Ok(()) } else { Err(Fault::Malformed("an object under `attributes`")) }
    }

    /// Returns whether the member is one that only a stored event has.
    fn scan_member(&mut self, scanner: &mut Scanner<'t>) -> Result<bool, Fault> {
        let key = scanner.key()?;
        match &*key {
            ATTRIBUTES => return self.scan_attributes(scanner).map(|()| true),
            EXTRA => return scan_entries(scanner, &mut self.extra),
            CONTEXT => return scan_entries(scanner, &mut self.context),
            _ => {}
        }
        match COMMON.iter().position(|common| common.name == key) {
            Some(position) => self.scan_common(scanner, position)?,
            None => self.context.push((key, scan_text(scanner)?)),
        }
        Ok(false)
    }

    #[inline]
    fn scan_common(&mut self, scanner: &mut Scanner<'t>, position: usize) -> Result<(), Fault> {
        if position == NAME && scanner.peek()? != b'"' {
            return Err(Fault::Malformed("text under `name`"));
        }
        let text = scan_text(scanner)?;
        match &mut self.common[position] {
            first if first.is_empty() => *first = text,
            _ if position <= NAME => return Err(Fault::Malformed("only one `id` and one `name`")),
            first if *first == text => {}
            _ => self.attributes.push((COMMON[position].looker_field().unwrap_or_default().into(), text)),
        }
        Ok(())
    }

    fn scan_attributes(&mut self, scanner: &mut Scanner<'t>) -> Result<(), Fault> {
        if scanner.peek()? != b'{' {
            return Err(Fault::Malformed("an object under `attributes`"));
        }
        let mut has_more = scanner.enter(b'}')?;
        while has_more {
            self.attributes.push((scanner.key()?, scan_text(scanner)?));
            check_count(&self.attributes)?;
            has_more = scanner.has_more(b'}')?;
        }
        Ok(())
    }

    pub fn pack(&self, line: u32, sink: &mut Sink) -> Result<(), Refusal> {
        let mut common: CommonCells<'_> = self.common.each_ref().map(|cell| text::trim(cell));
        let mut extra = self.extra.as_slice();
        if let [(name, text), rest @ ..] = extra
            && common[CREATED].is_empty()
            && is_unread_time(name, text)
        {
            (common[CREATED], extra) = (text, rest);
        }
        sink.notes.has_stored_events = true;
        sink.notes.note_date(common[CREATED], line);
        sink.packer.row(line);
        sink.packer.common(self.id, &common, true);
        for (kind, entries) in
            [(EntryKind::Stored, &*self.attributes), (EntryKind::Stored, extra), (EntryKind::Context, &self.context)]
        {
            for (name, text) in entries {
                check_size(text)?;
                sink.packer.entry(kind, name, text);
            }
        }
        Ok(())
    }
}

/// Reads `extra` or `context`, and returns whether it is a list. It may also be null.
fn scan_entries<'t>(scanner: &mut Scanner<'t>, entries: &mut Entries<'t>) -> Result<bool, Fault> {
    const EXPECTED: Fault =
        Fault::Malformed("a list of objects with a `name` and a `value` under `extra` and `context`");
    if scanner.peek()? != b'[' {
        return if scanner.skip()? == "null" { Ok(false) } else { Err(EXPECTED) };
    }
    let mut has_more = scanner.enter(b']')?;
    while has_more {
        let (mut name, mut value) = (None, None);
        let mut has_member = scanner.peek()? == b'{' && scanner.enter(b'}')?;
        while has_member {
            match &*scanner.key()? {
                "name" if name.is_none() => name = Some(scan_text(scanner)?),
                "value" if value.is_none() => value = Some(scan_text(scanner)?),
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

fn check_count(entries: &Entries<'_>) -> Result<(), Refusal> {
    if entries.len() > limits::KEYS_PER_VALUE {
        return Err(limits::exceeded("the number of keys in a value", limits::KEYS_PER_VALUE));
    }
    Ok(())
}

/// Any value as the text that an export would hold.
#[inline]
fn scan_text<'t>(scanner: &mut Scanner<'t>) -> Result<Cow<'t, str>, Fault> {
    match scanner.peek()? {
        b'{' | b'[' => {
            let mut text = String::new();
            respell(scanner, &mut text, 1).map(|()| text.into())
        }
        b'-' | b'0'..=b'9' => plain_number(scanner.literal()?),
        _ => scanner.value(),
    }
}

/// `1e3` and `1000.0` as `1000`. A number with more digits than `f64` holds stays as it is.
#[inline]
fn plain_number(spelled: &str) -> Result<Cow<'_, str>, Fault> {
    let digits = spelled.strip_prefix('-').unwrap_or(spelled).as_bytes();
    let is_well_begun = matches!(digits, [b'1'..=b'9', ..] | [b'0'] | [b'0', b'.' | b'e' | b'E', ..]);
    if is_well_begun && digits.iter().all(u8::is_ascii_digit) {
        return Ok(spelled.into());
    }
    if !is_well_begun || spelled.ends_with('.') || spelled.parse::<f64>().is_err() {
        return Err(Fault::Malformed("valid JSON"));
    }
    // A short fraction is spelled already as it would be written.
    if digits.len() < 15 && !spelled.ends_with('0') && !spelled.contains(['e', 'E']) && !digits.starts_with(b"0.0000") {
        return Ok(spelled.into());
    }
    let mut text = String::new();
    let is_exact = number::float(spelled).is_some_and(|exact| number::write(exact, &mut text).is_ok());
    Ok(if is_exact { text.into() } else { spelled.into() })
}

/// Appends a value as JSON with a space after each comma and colon, so that its layout makes no difference.
fn respell(scanner: &mut Scanner<'_>, out: &mut String, depth: usize) -> Result<(), Fault> {
    let (opening, closing) = match scanner.peek()? {
        b'{' => ('{', b'}'),
        b'[' => ('[', b']'),
        first_byte => {
            let text = scan_text(scanner)?;
            match first_byte {
                b'"' => out.push_str(&json_string(&text)),
                b'n' => out.push_str("null"),
                _ => out.push_str(&text),
            }
            return Ok(());
        }
    };
    if depth > limits::NESTING {
        return Err(limits::exceeded("the nesting of JSON", limits::NESTING).into());
    }
    out.push(opening);
    let mut has_more = scanner.enter(closing)?;
    while has_more {
        if opening == '{' {
            out.push_str(&json_string(&scanner.key()?));
            out.push_str(": ");
        }
        respell(scanner, out, depth + 1)?;
        has_more = scanner.has_more(closing)?;
        out.push_str(if has_more { ", " } else { "" });
    }
    out.push(closing.into());
    Ok(())
}
