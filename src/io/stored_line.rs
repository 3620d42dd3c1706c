//! The one parser of stored JSON lines. The manifest, queries of an archive and plain `.jsonl` files
//! all use it, so they cannot disagree about what a line holds.
//!
//! Parsing has two steps. [`StoredLine::scan`] splits a line into the text of each value, without
//! allocating in the usual case. [`StoredLine::event`] then builds the event from that text, exactly
//! as if it were the cells of an export. A caller that only needs to rule a line out, or to merge it
//! with other rows, stops after the first step.
//!
//! `Event`'s `Deserialize` accepts the same lines, and a property test keeps the two equal. It is not
//! used here because serde rounds long numbers, and always builds the event.

use std::borrow::Cow;
use std::sync::LazyLock;

use memchr::memmem::Finder;

use super::builder::{CommonCells, EntryKind, EventBuilder};
use super::bytes::Literal;
use super::clock::{Clock, is_invalid_time};
use super::json::{Fault, Scanner};
use super::limits;
use crate::catalogue::{CREATED, ID, NAME};
use crate::generated::{COMMON, COMMON_LEN};
use crate::schema::shared::invisible::json_string;
use crate::schema::stored::line::{push_line, written_key};
use crate::schema::stored::{ATTRIBUTES, CONTEXT, EXTRA};
use crate::schema::text::{self, number};
use crate::{Event, EventKind};

/// Parses one line, given without its newline. Times without a zone are read as UTC.
///
/// Returns `None` unless the line is exactly one stored event, within the reader's limits.
pub fn parse_event(line: &[u8]) -> Option<Event> {
    let mut stored = StoredLine::default();
    stored.scan_line(str::from_utf8(line).ok()?, line.len()).then(|| stored.event(&Clock::UTC))?
}

/// Whether `line`, from which `event` was parsed, is spelled closely enough to the way this build
/// writes it that a query may search it as a [`CanonicalLine`]. That means:
///
/// - It starts with the common attributes, byte for byte as they are written. So its name and time
///   do not depend on trimming or on the reader's time zone.
/// - If the event has anything in `extra` or `context`, the line ends with a list. Otherwise, it
///   has each attribute's key and value byte for byte too, in any order.
/// - It has no second value for the ID, which a filter could match but the manifest does not record.
pub fn is_canonical(line: &[u8], event: &Event) -> bool {
    let id_field = COMMON[ID].looker_field();
    let has_second_id = event.extra.iter().any(|entry| Some(entry.name.as_str()) == id_field);
    let mut written = Vec::with_capacity(line.len() + 1);
    if has_second_id || push_line(&mut written, event).is_err() {
        return false;
    }
    if written.strip_suffix(b"\n") == Some(line) {
        return true;
    }
    let (Ok(line), Ok(written)) = (str::from_utf8(line), str::from_utf8(&written)) else {
        return false;
    };
    let key = &WRITTEN_KEYS.attributes_finder;
    let Some(key_start) = key.find(written.as_bytes()) else { return false };
    let (common, written_attributes) = written.split_at(key_start + key.needle().len());
    let Some(attributes) = line.strip_prefix(common) else { return false };
    if !event.extra.is_empty() || !event.context.is_empty() {
        return has_entries(line.as_bytes());
    }
    sorted_members(attributes).is_some_and(|it| Some(it) == sorted_members(written_attributes))
}

/// The exact text of each key with its value, in the object at the start of `json`.
fn sorted_members(json: &str) -> Option<Vec<&str>> {
    let (mut scanner, mut members) = (Scanner::new(json), Vec::new());
    let mut has_more = json.starts_with('{') && scanner.enter(b'}').ok()?;
    while has_more {
        let start = scanner.at;
        scanner.key().and_then(|_| scanner.skip()).ok()?;
        members.push(&json[start..scanner.at]);
        has_more = scanner.has_more(b'}').ok()?;
    }
    members.sort_unstable();
    Some(members)
}

/// Whether a canonical line has `extra` or `context`. Both are lists, and are written last.
#[inline]
pub fn has_entries(line: &[u8]) -> bool {
    line.ends_with(b"]}")
}

/// A checksum of everything in the catalogue that decides how a line is parsed and written.
///
/// A line that was [canonical](is_canonical) under one fingerprint need not be under another.
pub fn catalogue_fingerprint() -> u32 {
    static FINGERPRINT: LazyLock<u32> = LazyLock::new(|| {
        let own = EventKind::ALL.iter().map(|kind| (kind.name(), kind.attributes()));
        let mut checksum = flate2::Crc::new();
        for (event_name, attributes) in [("", &COMMON[..])].into_iter().chain(own) {
            checksum.update(format!("{event_name}\n").as_bytes());
            for attribute in attributes {
                let (name, aliases, ty) = (attribute.name, attribute.aliases, attribute.ty);
                checksum.update(format!("\t{name}\t{}\t{ty}\n", aliases.join("\t")).as_bytes());
                let values = ty.item().named().into_iter().flat_map(|named| named.listed());
                for value in values.filter(|value| !value.aliases.is_empty()) {
                    checksum.update(
                        format!("\t\t{}\t{}\n", value.name, value.aliases.join("\t")).as_bytes(),
                    );
                }
            }
        }
        checksum.sum()
    });
    *FINGERPRINT
}

/// The fixed keys as this crate writes them: each with the brace or comma before it, and its colon.
struct WrittenKeys {
    common: [Literal; COMMON_LEN],
    attributes: Literal,
    attributes_finder: Finder<'static>,
}

static WRITTEN_KEYS: LazyLock<WrittenKeys> = LazyLock::new(|| {
    let key = |before: char, name: &str| format!("{before}{}", written_key(name));
    let common = std::array::from_fn(|at| {
        Literal::new(&key(if at == 0 { '{' } else { ',' }, COMMON[at].name))
    });
    let attributes = key(',', ATTRIBUTES);
    let attributes_finder = Finder::new(&attributes).into_owned();
    WrittenKeys { common, attributes: Literal::new(&attributes), attributes_finder }
});

type Entries<'t> = Vec<(Text<'t>, Text<'t>)>;

/// A key's or a value's text. Unlike a `Cow`, it costs nothing to move or drop.
#[derive(Clone, Copy)]
enum Text<'t> {
    /// The text stands in the line as it is.
    Borrowed(&'t str),
    /// An index into the line's [`Decoded`] texts.
    Decoded(usize),
}

const EMPTY: Text<'_> = Text::Borrowed("");

/// The texts of one line that had to be unescaped or reformatted.
#[derive(Default)]
struct Decoded(Vec<String>);

impl Decoded {
    #[inline(always)]
    fn get<'a>(&'a self, text: Text<'a>) -> &'a str {
        match text {
            Text::Borrowed(text) => text,
            Text::Decoded(index) => &self.0[index],
        }
    }

    #[inline(always)]
    fn scan_key<'t>(&mut self, scanner: &mut Scanner<'t>) -> Result<Text<'t>, Fault> {
        match scanner.simple_key() {
            Some(key) => Ok(Text::Borrowed(key)),
            None => scanner.key().map(|key| self.keep(key)),
        }
    }

    #[inline(always)]
    fn scan_value<'t>(&mut self, scanner: &mut Scanner<'t>) -> Result<Text<'t>, Fault> {
        match scanner.simple_value() {
            Some(text) => Ok(Text::Borrowed(text)),
            None => value_text(scanner).map(|text| self.keep(text)),
        }
    }

    fn keep<'t>(&mut self, text: Cow<'t, str>) -> Text<'t> {
        match text {
            Cow::Borrowed(text) => Text::Borrowed(text),
            Cow::Owned(text) => {
                self.0.push(text);
                Text::Decoded(self.0.len() - 1)
            }
        }
    }
}

/// The text of the stored event that was scanned last. Its buffers are reused for the next one.
#[derive(Default)]
pub struct StoredLine<'t> {
    id: u64,
    /// See [`common_length`](Self::common_length).
    common_length: Option<usize>,
    common: [Option<Text<'t>>; COMMON_LEN],
    attributes: Entries<'t>,
    extra: Entries<'t>,
    context: Entries<'t>,
    decoded: Decoded,
}

impl<'t> StoredLine<'t> {
    /// Scans the line that is the first `length` bytes of `text`, and returns whether it is one
    /// stored event and nothing else. More text after the line only makes the scan faster.
    #[inline]
    pub fn scan_line(&mut self, text: &'t str, length: usize) -> bool {
        let mut scanner = Scanner::new(text);
        let is_blank = |rest: &[u8]| rest.iter().all(|byte| matches!(byte, b' ' | b'\t' | b'\r'));
        matches!(scanner.peek(), Ok(b'{'))
            && self.scan(&mut scanner).is_ok()
            && text.as_bytes().get(scanner.at..length).is_some_and(is_blank)
    }

    /// Scans the stored event at the start of `text`, and returns whether there is one.
    #[inline]
    pub fn scan_start_of(&mut self, text: &'t str) -> bool {
        self.scan(&mut Scanner::new(text)).is_ok()
    }

    /// Scans the object that comes next. The error says what was expected, and never quotes the line.
    pub fn scan(&mut self, scanner: &mut Scanner<'t>) -> Result<(), Fault> {
        (scanner.has_bad_escape, scanner.was_lenient) = (false, false);
        self.common = [None; COMMON_LEN];
        [&mut self.attributes, &mut self.extra, &mut self.context].into_iter().for_each(Vec::clear);
        self.decoded.0.clear();

        let start = scanner.at;
        let mut column = self.scan_as_written(scanner);
        let mut is_stored = column == COMMON_LEN && scanner.eat_literal(&WRITTEN_KEYS.attributes);
        self.common_length = is_stored.then_some(scanner.at - start);
        if is_stored {
            self.scan_attributes(scanner)?;
            column += 1;
        }
        let mut has_more =
            if column == 0 { scanner.enter(b'}')? } else { scanner.has_more(b'}')? };
        while has_more {
            self.common_length = None;
            is_stored |= self.scan_member(scanner)?;
            column += 1;
            if column > limits::COLUMNS {
                return Err(limits::too_many_columns().into());
            }
            has_more = scanner.has_more(b'}')?;
        }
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

    /// The fast path: reads common attributes while they are spelled as this crate writes them.
    /// Returns how many it read.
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
            self.common[position] = Some(Text::Borrowed(text));
        }
        scanner.at = ahead.at;
        COMMON_LEN
    }

    /// The untrimmed text of the common attribute at `position`.
    #[inline(always)]
    pub fn common(&self, position: usize) -> &str {
        self.decoded.get(self.common[position].unwrap_or(EMPTY))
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

    /// Handles a common key that occurs twice. A second, different value ends up in `extra`.
    #[cold]
    fn add_second(&mut self, position: usize, text: Text<'t>) -> Result<(), Fault> {
        match self.common(position) {
            _ if position <= NAME => return Err(Fault::Malformed("only one `id` and one `name`")),
            "" => self.common[position] = Some(text),
            first if first == self.decoded.get(text) => {}
            _ => self
                .attributes
                .push((Text::Borrowed(COMMON[position].looker_field().unwrap_or_default()), text)),
        }
        Ok(())
    }

    fn scan_attributes(&mut self, scanner: &mut Scanner<'t>) -> Result<(), Fault> {
        if scanner.peek()? != b'{' {
            return Err(Fault::Malformed("an object under `attributes`"));
        }
        let mut has_more = scanner.enter(b'}')?;
        while has_more {
            // The fast path works on a copy of the scanner, which can stay in registers.
            let mut ahead = *scanner;
            while self.attributes.len() < limits::KEYS_PER_VALUE
                && let Some(key) = ahead.simple_key()
                && let Some(text) = ahead.simple_value()
                && let [end @ (b',' | b'}'), ..] = ahead.rest()
                && (*end == b'}' || ahead.rest().starts_with(b",\""))
            {
                self.attributes.push((Text::Borrowed(key), Text::Borrowed(text)));
                ahead.at += 1;
                scanner.at = ahead.at;
                if *end == b'}' {
                    return Ok(());
                }
            }
            self.attributes
                .push((self.decoded.scan_key(scanner)?, self.decoded.scan_value(scanner)?));
            limits::check_keys(self.attributes.len())?;
            has_more = scanner.has_more(b'}')?;
        }
        Ok(())
    }

    pub fn id(&self) -> u64 {
        self.id
    }

    #[inline]
    pub fn name(&self) -> Cow<'t, str> {
        match self.common[NAME] {
            Some(Text::Borrowed(name)) => text::trim(name).into(),
            _ => text::trim(self.common(NAME)).to_owned().into(),
        }
    }

    /// The text of a time that was invalid when the event was stored, and so is first in `extra`.
    #[inline]
    fn invalid_time(&self) -> Option<&str> {
        let (name, text) = self.extra.first()?;
        let (name, text) = (self.decoded.get(*name), self.decoded.get(*text));
        (text::trim(self.common(CREATED)).is_empty() && is_invalid_time(name, text)).then_some(text)
    }

    /// The common attributes, as the cells of an export. An invalid time is back in its own cell.
    #[inline]
    pub fn common_cells(&self) -> CommonCells<'_> {
        let mut cells = std::array::from_fn(|position| text::trim(self.common(position)));
        if let Some(text) = self.invalid_time() {
            cells[CREATED] = text;
        }
        cells
    }

    /// The name and text of every value that is not among the [common cells](Self::common_cells).
    #[inline]
    pub fn entries(&self) -> impl Iterator<Item = (EntryKind, &str, &str)> + Clone {
        let extra = &self.extra[usize::from(self.invalid_time().is_some())..];
        let stored = self.attributes.iter().chain(extra).map(|entry| (EntryKind::Stored, entry));
        let context = self.context.iter().map(|entry| (EntryKind::Context, entry));
        stored
            .chain(context)
            .map(|(kind, (name, text))| (kind, self.decoded.get(*name), self.decoded.get(*text)))
    }

    pub fn has_context(&self) -> bool {
        !self.context.is_empty()
    }

    /// The length of the object up to the value of `attributes`, if that is its last member and only
    /// the common attributes come before it.
    pub fn common_length(&self) -> Option<usize> {
        self.common_length
    }

    /// Builds the event. Returns `None` if its name is blank, or if it exceeds a limit.
    #[inline]
    pub fn event(&self, clock: &Clock) -> Option<Event> {
        let cells = self.common_cells();
        if cells[NAME].is_empty() {
            return None;
        }
        let mut event = EventBuilder::new(self.id, cells[NAME]);
        event.add_common(&cells, clock);
        let mut is_too_large = false;
        self.entries().for_each(|(kind, name, text)| {
            is_too_large |= text.len() > limits::VALUE_BYTES;
            event.add(kind, name, text, clock);
        });
        event.finish().filter(|_| !is_too_large)
    }
}

/// The ID and the name of the valid stored event at the start of `text`, without scanning the rest.
/// Returns `None` if they are not first, or if the name has an escape.
#[inline]
pub fn id_and_name(text: &str) -> Option<(u64, &str)> {
    let cells = CanonicalLine::new(text, text.len()).leading_values(NAME + 1)?;
    Some((number::digits(cells[ID])?, text::trim(cells[NAME])))
}

/// A line that is known to be [canonical](is_canonical), so its values can be found without scanning
/// all of it.
#[derive(Clone, Copy)]
pub struct CanonicalLine<'t> {
    /// It reads a little past the end of the line, if it can, to compare keys in a single step.
    scanner: Scanner<'t>,
    length: usize,
}

impl<'t> CanonicalLine<'t> {
    /// The line is the first `length` bytes of `text`.
    #[inline]
    pub fn new(text: &'t str, length: usize) -> Self {
        Self { scanner: Scanner::new(text), length }
    }

    #[inline]
    fn bytes(&self) -> &'t [u8] {
        &self.scanner.text.as_bytes()[..self.length]
    }

    #[inline]
    pub fn text(&self) -> &'t str {
        &self.scanner.text[..self.length]
    }

    #[inline]
    pub fn has_entries(&self) -> bool {
        has_entries(self.bytes())
    }

    /// Whether `key` is among the event's own attributes. The line must not have entries.
    pub fn has_attribute(&self, key: &Finder<'_>) -> bool {
        self.common_length().is_some_and(|start| key.find(&self.bytes()[start..]).is_some())
    }

    /// The same as [`StoredLine::common_length`].
    #[inline]
    pub fn common_length(&self) -> Option<usize> {
        let key = &WRITTEN_KEYS.attributes_finder;
        let key_start = key.find(self.bytes())?;
        (!self.has_entries()).then_some(key_start + key.needle().len())
    }

    /// Reads the first `count` common attributes, and leaves the other cells empty. Returns `None` if
    /// one of them needs the full scan, as a string with an escape does.
    #[inline(always)]
    pub fn leading_values(&mut self, count: usize) -> Option<CommonCells<'t>> {
        let mut cells = [""; COMMON_LEN];
        for (cell, key) in cells.iter_mut().zip(&WRITTEN_KEYS.common).take(count) {
            self.scanner.eat_literal(key).then_some(())?;
            *cell = self.scanner.simple_value()?;
        }
        Some(cells)
    }

    /// Whether `test` holds for a value that follows `key`, after the leading values.
    ///
    /// A quote inside a string is escaped, so a match is always the end of a real key.
    #[inline]
    pub fn any_value_after(&self, key: &Finder<'_>, test: impl Fn(&str) -> bool) -> bool {
        let (line, mut scanner) = (self.bytes(), self.scanner);
        while let Some(offset) = line.get(scanner.at..).and_then(|rest| key.find(rest)) {
            scanner.at += offset + key.needle().len();
            let holds = match scanner.simple_value() {
                Some(text) => test(text),
                // A list as it is written is valid text for a cell.
                None if scanner.rest().starts_with(b"[") => scanner.skip().ok().is_none_or(&test),
                None => value_text(&mut scanner).ok().is_none_or(|text| test(&text)),
            };
            if holds {
                return true;
            }
        }
        false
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
        limits::check_keys(entries.len())?;
        has_more = scanner.has_more(b']')?;
    }
    Ok(true)
}

/// Reads any JSON value as the text that an export would hold.
fn value_text<'t>(scanner: &mut Scanner<'t>) -> Result<Cow<'t, str>, Fault> {
    match scanner.peek()? {
        b'{' | b'[' => {
            let mut text = String::with_capacity(64);
            push_normalized(scanner, &mut text, 1).map(|()| text.into())
        }
        b'-' | b'0'..=b'9' => plain_number(scanner.skip()?),
        _ => scanner.value(),
    }
}

/// Reformats `1e3` and `1000.0` as `1000`. A number with more digits than `f64` holds stays as it is.
fn plain_number(literal: &str) -> Result<Cow<'_, str>, Fault> {
    let digits = literal.strip_prefix('-').unwrap_or(literal).as_bytes();
    let has_valid_start =
        matches!(digits, [b'1'..=b'9', ..] | [b'0'] | [b'0', b'.' | b'e' | b'E', ..]);
    let is_plain = match &digits[digits.iter().take_while(|it| it.is_ascii_digit()).count()..] {
        [] => true,
        // A short fraction without trailing zeros needs no reformatting.
        [b'.', fraction @ .., b'1'..=b'9'] => {
            fraction.iter().all(u8::is_ascii_digit)
                && digits.len() < 15
                && !digits.starts_with(b"0.0000")
        }
        _ => false,
    };
    if has_valid_start && is_plain {
        return Ok(literal.into());
    }
    if !has_valid_start || literal.ends_with('.') || literal.parse::<f64>().is_err() {
        return Err(Fault::Malformed("valid JSON"));
    }
    let mut text = String::new();
    let is_exact =
        number::float(literal).is_some_and(|exact| number::write(exact, &mut text).is_ok());
    Ok(if is_exact { text.into() } else { literal.into() })
}

/// Appends a value as JSON with a space after each comma and colon, so that its layout makes no
/// difference.
fn push_normalized(scanner: &mut Scanner<'_>, out: &mut String, depth: usize) -> Result<(), Fault> {
    let (opening, closing) = match scanner.peek()? {
        b'{' => ('{', b'}'),
        b'[' => ('[', b']'),
        first_byte => {
            let text = scanner
                .simple_value()
                .map_or_else(|| value_text(scanner), |text| Ok(text.into()))?;
            match first_byte {
                b'"' => push_json_string(out, &text),
                b'n' => out.push_str("null"),
                _ => out.push_str(&text),
            }
            return Ok(());
        }
    };
    limits::check_nesting(depth)?;
    out.push(opening);
    let mut has_more = scanner.enter(closing)?;
    while has_more {
        if opening == '{' {
            push_json_string(out, &scanner.key()?);
            out.push_str(": ");
        }
        push_normalized(scanner, out, depth + 1)?;
        has_more = scanner.has_more(closing)?;
        out.push_str(if has_more { ", " } else { "" });
    }
    out.push(closing.into());
    Ok(())
}

fn push_json_string(out: &mut String, text: &str) {
    if text.bytes().all(|byte| matches!(byte, b' '..=b'~') && !matches!(byte, b'"' | b'\\')) {
        out.extend(["\"", text, "\""]);
    } else {
        out.push_str(&json_string(text));
    }
}
