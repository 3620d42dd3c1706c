//! The meaning of a `pattern`.

use regex_lite::{Error, Regex};

/// Compiles a regular expression that must match the whole of a value.
pub fn compile(pattern: &str) -> Result<Regex, Error> {
    // `a)|(b` is valid only inside the group.
    Regex::new(pattern).and_then(|_| Regex::new(&format!(r"\A(?:{pattern})\z")))
}
