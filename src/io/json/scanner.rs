//! A cursor over JSON text, and helpers for walking raw values.

use std::borrow::Cow;

use crate::io::bytes::{Literal, count_digits, find_in_string};
use crate::io::{Refusal, limits};

/// Why a value could not be scanned.
pub enum Fault {
    /// The text ends in the middle of the value. More text may complete it.
    Unfinished,
    /// A syntax error, with a description of what was expected.
    Malformed(&'static str),
    /// An error that stops the read, such as an exceeded limit.
    Refused(Box<Refusal>),
}

impl From<Refusal> for Fault {
    fn from(refusal: Refusal) -> Self {
        Self::Refused(Box::new(refusal))
    }
}

/// A cursor in JSON text. Copy it to look ahead or to backtrack.
#[derive(Clone, Copy)]
pub struct Scanner<'t> {
    pub text: &'t str,
    pub at: usize,
    /// Set after a string that cannot be decoded, such as one with half a surrogate pair. Such a
    /// string is returned with its escapes intact.
    pub has_bad_escape: bool,
    /// Set after accepting something that JSON forbids: a trailing comma, an unescaped control
    /// character, or Python's `NaN` or `Infinity`.
    pub was_lenient: bool,
}

impl<'t> Scanner<'t> {
    pub fn new(text: &'t str) -> Self {
        Self { text, at: 0, has_bad_escape: false, was_lenient: false }
    }

    #[inline]
    pub fn rest(&self) -> &'t [u8] {
        &self.text.as_bytes()[self.at..]
    }

    /// Skips whitespace, and returns the next byte without consuming it.
    #[inline]
    pub fn peek(&mut self) -> Result<u8, Fault> {
        loop {
            match self.text.as_bytes().get(self.at) {
                Some(b' ' | b'\n' | b'\r' | b'\t') => self.at += 1,
                Some(byte) => return Ok(*byte),
                None => return Err(Fault::Unfinished),
            }
        }
    }

    /// Consumes `byte` if it is the next one after any whitespace.
    #[inline]
    pub fn eat(&mut self, byte: u8) -> Result<bool, Fault> {
        let is_next = self.peek()? == byte;
        self.at += usize::from(is_next);
        Ok(is_next)
    }

    /// Reads a key and its colon.
    #[inline]
    pub fn key(&mut self) -> Result<Cow<'t, str>, Fault> {
        if self.peek()? != b'"' {
            return Err(Fault::Malformed("a key in double quotes"));
        }
        let key = self.string()?;
        if self.eat(b':')? { Ok(key) } else { Err(Fault::Malformed("`:` after a key")) }
    }

    /// Consumes the opening bracket of an object or array. If that is empty, also consumes the
    /// `closing` bracket and returns `false`.
    #[inline]
    pub fn enter(&mut self, closing: u8) -> Result<bool, Fault> {
        self.peek()?;
        self.at += 1;
        Ok(!self.eat(closing)?)
    }

    /// Consumes the comma or `closing` bracket after a value. Returns whether another value
    /// follows.
    #[inline(always)]
    pub fn has_more(&mut self, closing: u8) -> Result<bool, Fault> {
        if self.rest().starts_with(b",\"") {
            self.at += 1;
            return Ok(true);
        }
        if self.eat(b',')? {
            // Accept a trailing comma, which is common in files edited by hand.
            let is_last = self.eat(closing)?;
            self.was_lenient |= is_last;
            return Ok(!is_last);
        }
        let expected = if closing == b'}' { "`,` or `}`" } else { "`,` or `]`" };
        if self.eat(closing)? { Ok(false) } else { Err(Fault::Malformed(expected)) }
    }

    /// A fast path for [`value`](Self::value) that neither fails nor allocates. It reads a string
    /// without escapes, a positive integer, a boolean or null. For anything else it returns `None`
    /// and consumes nothing.
    #[inline(always)]
    pub fn simple_value(&mut self) -> Option<&'t str> {
        let (text, length) = match self.rest() {
            [b'"', inside @ ..] => {
                let length = find_in_string(inside).filter(|end| inside[*end] == b'"')?;
                (self.text.get(self.at + 1..self.at + 1 + length)?, length + 2)
            }
            [b'n', b'u', b'l', b'l', b',' | b'}', ..] => ("", 4),
            [b't', b'r', b'u', b'e', b',' | b'}', ..] => ("true", 4),
            [b'f', b'a', b'l', b's', b'e', b',' | b'}', ..] => ("false", 5),
            digits @ [b'1'..=b'9', ..] => {
                let length = count_digits(digits)
                    .filter(|end| matches!(digits[*end], b',' | b'}' | b']'))?;
                (self.text.get(self.at..self.at + length)?, length)
            }
            _ => return None,
        };
        self.at += length;
        Some(text)
    }

    /// Consumes `literal` if it comes next.
    #[inline(always)]
    pub fn eat_literal(&mut self, literal: &Literal) -> bool {
        let is_next = literal.starts(self.rest());
        self.at += if is_next { literal.length } else { 0 };
        is_next
    }

    /// A fast path for [`key`](Self::key), for a key without escapes or surrounding whitespace.
    #[inline(always)]
    pub fn simple_key(&mut self) -> Option<&'t str> {
        let inside = self.rest().strip_prefix(b"\"")?;
        let length = find_in_string(inside).filter(|end| inside[*end..].starts_with(b"\":"))?;
        let key = self.text.get(self.at + 1..self.at + 1 + length)?;
        self.at += length + 3;
        Some(key)
    }

    /// Reads a value as cell text.
    #[inline]
    pub fn value(&mut self) -> Result<Cow<'t, str>, Fault> {
        match self.peek()? {
            b'"' => self.string(),
            b'{' | b'[' => self.nested().map(Cow::Borrowed),
            _ => self.literal().map(Cow::Borrowed),
        }
    }

    /// Consumes a value, and returns it as raw JSON.
    pub fn skip(&mut self) -> Result<&'t str, Fault> {
        let (first, start) = (self.peek()?, self.at);
        if first == b'"' {
            self.skip_string()?;
        } else {
            self.value()?;
        }
        Ok(&self.text[start..self.at])
    }

    /// Consumes an object, and returns the cell text of its first member named `wanted`.
    pub fn member(&mut self, wanted: &str) -> Result<Option<Cow<'t, str>>, Fault> {
        let mut found = None;
        let mut has_more = self.peek()? == b'{' && self.enter(b'}')?;
        while has_more {
            if self.key()? == wanted && found.is_none() {
                found = Some(self.value()?);
            } else {
                self.skip()?;
            }
            has_more = self.has_more(b'}')?;
        }
        Ok(found)
    }

    #[inline]
    fn string(&mut self) -> Result<Cow<'t, str>, Fault> {
        let start = self.at;
        let has_escapes = self.skip_string()?;
        Ok(if has_escapes { self.decode(start) } else { self.text[start + 1..self.at - 1].into() })
    }

    /// Decodes the string that starts at `start` and has just been consumed.
    fn decode(&mut self, start: usize) -> Cow<'t, str> {
        let inside = &self.text[start + 1..self.at - 1];
        let quick = (!self.was_lenient).then(|| unescape_quotes(inside)).flatten();
        let decoded = quick.or_else(|| serde_json::from_str(&self.text[start..self.at]).ok());
        self.has_bad_escape |= decoded.is_none();
        decoded.map_or(inside.into(), Cow::Owned)
    }

    /// Consumes a string, and returns whether it contains escapes.
    #[inline]
    fn skip_string(&mut self) -> Result<bool, Fault> {
        let bytes = self.text.as_bytes();
        let (mut at, mut has_escapes) = (self.at + 1, false);
        loop {
            at += bytes.get(at..).and_then(find_in_string).ok_or(Fault::Unfinished)?;
            match bytes[at] {
                b'"' => break,
                b'\\' if bytes.get(at + 1) != Some(&b'\n') => (at, has_escapes) = (at + 2, true),
                b'\\' | b'\n' => {
                    return Err(Fault::Malformed("a closing quote before the end of the line"));
                }
                _ => (at, self.was_lenient) = (at + 1, true),
            }
        }
        self.at = at + 1;
        Ok(has_escapes)
    }

    fn literal(&mut self) -> Result<&'t str, Fault> {
        let is_end =
            |byte: &u8| !(byte.is_ascii_alphanumeric() || matches!(byte, b'+' | b'-' | b'.'));
        let length = self.rest().iter().position(is_end).ok_or(Fault::Unfinished)?;
        let literal = &self.text[self.at..self.at + length];
        self.at += length;
        match literal {
            "null" => Ok(""),
            "true" | "false" => Ok(literal),
            "NaN" | "Infinity" => {
                self.was_lenient = true;
                Ok(if literal == "NaN" { "" } else { literal })
            }
            _ if literal.starts_with(|first: char| first.is_ascii_digit() || first == '-') => {
                Ok(literal)
            }
            _ => Err(Fault::Malformed("a value")),
        }
    }

    /// Consumes an object or array by counting brackets, without validating its contents.
    fn nested(&mut self) -> Result<&'t str, Fault> {
        let (start, mut depth, mut keys) = (self.at, 0, 0);
        loop {
            match self.rest() {
                [] => return Err(Fault::Unfinished),
                [b'"', ..] => {
                    self.skip_string()?;
                    continue;
                }
                // This looks like the start of the next record in JSON Lines. Stop here, or one
                // unclosed bracket would swallow every later line.
                [b'\n', b'{', b'"', ..]
                    if !self.text[..self.at].trim_end().ends_with([',', '[', ':']) =>
                {
                    return Err(Fault::Malformed("a closing bracket"));
                }
                [b'{' | b'[', ..] => depth += 1,
                [b'}' | b']', ..] => depth -= 1,
                [b':', ..] => keys += 1,
                _ => {}
            }
            self.at += 1;
            if depth == 0 {
                return Ok(&self.text[start..self.at]);
            }
            limits::check_nesting(depth)?;
            limits::check_keys(keys)?;
        }
    }
}

/// A fast path for decoding a string whose only escape is `\"`, as is common in the text of a
/// query. serde_json alone makes reading such exports 5 to 10% slower. Returns `None` for any other
/// escape.
fn unescape_quotes(inside: &str) -> Option<String> {
    let (mut text, mut start) = (String::with_capacity(inside.len()), 0);
    for backslash in memchr::memchr_iter(b'\\', inside.as_bytes()) {
        if inside.as_bytes().get(backslash + 1) != Some(&b'"') {
            return None;
        }
        text += &inside[start..backslash];
        start = backslash + 1;
    }
    Some(text + &inside[start..])
}

/// Iterates over the keys and raw values in `json`, which must be a complete value. The items of an
/// array have empty keys, and any other value has no children.
pub fn children(json: &str) -> impl Iterator<Item = (Cow<'_, str>, &str)> {
    let (mut scanner, is_object) = (Scanner::new(json), json.starts_with('{'));
    let closing = if is_object { b'}' } else { b']' };
    let mut has_more = json.starts_with(['{', '[']) && scanner.enter(closing).unwrap_or(false);
    std::iter::from_fn(move || {
        std::mem::take(&mut has_more).then_some(())?;
        let key = if is_object { scanner.key().ok()? } else { Cow::default() };
        let value = scanner.skip().ok()?;
        has_more = scanner.has_more(closing).unwrap_or(false);
        Some((key, value))
    })
}

/// Like [`children`], but yields nothing for an array.
pub fn members(json: &str) -> impl Iterator<Item = (Cow<'_, str>, &str)> {
    children(if json.starts_with('{') { json } else { "" })
}

/// Converts a complete raw value to cell text.
pub fn text_of(json: &str) -> Cow<'_, str> {
    match json.as_bytes() {
        b"null" | b"NaN" => "".into(),
        [b'"', ..] => Scanner::new(json).value().unwrap_or(json.into()),
        _ => json.into(),
    }
}
