//! Finds the ends of JSON values, and lends their text.
//!
//! serde_json cannot stop between two rows and resume on another thread, nor give a number's own digits, which is how
//! a rounded ID shows. It does decode every escape.

use std::borrow::Cow;

use crate::export::base::bytes::find;
use crate::export::base::{Refusal, limits};

pub enum Fault {
    /// The text ends before the value does.
    Unfinished,
    /// What was expected instead.
    Malformed(&'static str),
    Refused(Box<Refusal>),
}

impl From<Refusal> for Fault {
    fn from(refusal: Refusal) -> Self {
        Self::Refused(Box::new(refusal))
    }
}

#[derive(Clone, Copy)]
pub struct Scanner<'t> {
    pub text: &'t str,
    pub at: usize,
}

impl<'t> Scanner<'t> {
    pub fn new(text: &'t str) -> Self {
        Self { text, at: 0 }
    }

    pub fn rest(&self) -> &'t [u8] {
        &self.text.as_bytes()[self.at..]
    }

    /// The next byte that is not white space.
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

    #[inline]
    pub fn eat(&mut self, byte: u8) -> Result<bool, Fault> {
        let is_next = self.peek()? == byte;
        self.at += usize::from(is_next);
        Ok(is_next)
    }

    /// Reads a key and its colon.
    pub fn key(&mut self) -> Result<Cow<'t, str>, Fault> {
        if self.peek()? != b'"' {
            return Err(Fault::Malformed("a key in double quotes"));
        }
        let key = self.string()?;
        if self.eat(b':')? { Ok(key) } else { Err(Fault::Malformed("`:` after a key")) }
    }

    /// Reads what follows a member of an object, and returns whether there is another.
    #[inline]
    pub fn has_more(&mut self) -> Result<bool, Fault> {
        if self.eat(b',')? {
            // Editors leave a comma after the last one.
            return Ok(!self.eat(b'}')?);
        }
        if self.eat(b'}')? { Ok(false) } else { Err(Fault::Malformed("`,` or `}`")) }
    }

    /// Reads a value as a cell's text: a string decoded, null as nothing, and anything else as it is spelled.
    #[inline]
    pub fn value(&mut self) -> Result<Cow<'t, str>, Fault> {
        match self.peek()? {
            b'"' => self.string(),
            b'{' | b'[' => self.nested().map(Cow::Borrowed),
            _ => self.literal().map(Cow::Borrowed),
        }
    }

    /// Reads an object, and returns the value of its member `wanted`.
    pub fn member(&mut self, wanted: &str) -> Result<Option<Cow<'t, str>>, Fault> {
        let mut found = None;
        let mut has_more = self.eat(b'{')? && !self.eat(b'}')?;
        while has_more {
            let (key, value) = (self.key()?, self.value()?);
            found = found.or((key == wanted).then_some(value));
            has_more = self.has_more()?;
        }
        Ok(found)
    }

    #[inline]
    fn string(&mut self) -> Result<Cow<'t, str>, Fault> {
        let start = self.at;
        if !self.skip_string()? {
            return Ok(self.text[start + 1..self.at - 1].into());
        }
        let decoded = serde_json::from_str::<String>(&self.text[start..self.at]);
        decoded.map(Cow::Owned).map_err(|_| Fault::Malformed("only valid escapes in a string"))
    }

    /// Returns whether the string has escapes.
    #[inline]
    fn skip_string(&mut self) -> Result<bool, Fault> {
        let bytes = self.text.as_bytes();
        let (mut at, mut has_escapes) = (self.at + 1, false);
        loop {
            at += bytes.get(at..).and_then(|rest| find(rest, *b"\"\\\n")).ok_or(Fault::Unfinished)?;
            match bytes[at] {
                b'"' => break,
                b'\\' => (at, has_escapes) = (at + 2, true),
                _ => return Err(Fault::Malformed("a closing quote before the end of the line")),
            }
        }
        self.at = at + 1;
        Ok(has_escapes)
    }

    fn literal(&mut self) -> Result<&'t str, Fault> {
        let is_end = |byte: &u8| !(byte.is_ascii_alphanumeric() || matches!(byte, b'+' | b'-' | b'.'));
        let length = self.rest().iter().position(is_end).ok_or(Fault::Unfinished)?;
        let literal = &self.text[self.at..self.at + length];
        self.at += length;
        match literal {
            "null" => Ok(""),
            "true" | "false" => Ok(literal),
            _ if literal.starts_with(|first: char| first.is_ascii_digit() || first == '-') => Ok(literal),
            _ => Err(Fault::Malformed("a value")),
        }
    }

    /// Finds the end of an object or array by its brackets alone.
    fn nested(&mut self) -> Result<&'t str, Fault> {
        let (start, mut depth, mut keys) = (self.at, 0, 0);
        loop {
            match self.rest() {
                [] => return Err(Fault::Unfinished),
                [b'"', ..] => {
                    self.skip_string()?;
                    continue;
                }
                // Otherwise one broken line of JSON Lines would swallow all that follow.
                [b'\n', b'{', b'"', ..] if !self.text[..self.at].trim_end().ends_with([',', '[', ':']) => {
                    return Err(Fault::Malformed("a closing bracket"));
                }
                [b'{' | b'[', ..] => depth += 1,
                [b'}' | b']', ..] => depth -= 1,
                [b':', ..] => keys += 1,
                _ => {}
            }
            self.at += 1;
            match depth {
                0 => return Ok(&self.text[start..self.at]),
                _ if depth > limits::NESTING => {
                    return Err(limits::exceeded("the nesting of JSON", limits::NESTING).into());
                }
                _ if keys > limits::KEYS_PER_VALUE => {
                    return Err(limits::exceeded("the number of keys in a value", limits::KEYS_PER_VALUE).into());
                }
                _ => {}
            }
        }
    }
}
