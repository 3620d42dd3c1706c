//! Searches in short slices, eight bytes at a time. Most cells are so short that calling `memchr`
//! or `memcmp` costs more than it saves.
//!
//! The searches load eight bytes into a `u64`, and use arithmetic to set the top bit of each byte
//! that matches. A borrow or carry can also set that bit in later bytes, but never in earlier ones,
//! so the lowest set bit always marks the first match.

const ONES: u64 = u64::from_le_bytes([1; 8]);

/// The offset of the first byte whose top bit is set by `marks`.
#[inline(always)]
fn first_marked(bytes: &[u8], marks: impl Fn(u64) -> u64) -> Option<usize> {
    let (words, rest) = bytes.as_chunks::<8>();
    for (position, word) in words.iter().enumerate() {
        let found = marks(u64::from_le_bytes(*word)) & (ONES << 7);
        if found != 0 {
            return Some(position * 8 + found.trailing_zeros() as usize / 8);
        }
    }
    rest.iter().position(|byte| marks((*byte).into()) & 0x80 != 0).map(|at| words.len() * 8 + at)
}

/// Marks the bytes that are less than `limit`, which is at most 128.
#[inline(always)]
fn below(word: u64, limit: u8) -> u64 {
    word.wrapping_sub(ONES * u64::from(limit)) & !word
}

/// Marks the bytes that equal `byte`. XOR turns those into zero.
#[inline(always)]
fn equal(word: u64, byte: u8) -> u64 {
    below(word ^ (ONES * u64::from(byte)), 1)
}

/// The offset of the first byte that equals any of the three.
#[inline]
pub fn find(bytes: &[u8], [first, second, third]: [u8; 3]) -> Option<usize> {
    first_marked(bytes, |word| equal(word, first) | equal(word, second) | equal(word, third))
}

/// The offset of the first quote, backslash or control character. These are the bytes that need
/// attention inside a JSON string.
#[inline(always)]
pub fn find_in_string(bytes: &[u8]) -> Option<usize> {
    first_marked(bytes, |word| equal(word, b'"') | equal(word, b'\\') | below(word, b' '))
}

/// The number of leading ASCII digits, or `None` if no other byte follows them.
#[inline(always)]
pub fn count_digits(bytes: &[u8]) -> Option<usize> {
    first_marked(bytes, |word| {
        // XOR maps the digits to 0..=9, the only values that stay below 128 when 118 is added.
        let values = word ^ (ONES * u64::from(b'0'));
        values.wrapping_add(ONES * 118) | values
    })
}

/// The length of the common prefix of `a` and `b`.
#[inline]
pub fn shared_prefix(a: &[u8], b: &[u8]) -> usize {
    let ((a_words, _), (b_words, _)) = (a.as_chunks::<8>(), b.as_chunks::<8>());
    let mut shared = 0;
    for (a_word, b_word) in a_words.iter().zip(b_words) {
        let difference = u64::from_le_bytes(*a_word) ^ u64::from_le_bytes(*b_word);
        if difference != 0 {
            return shared + difference.trailing_zeros() as usize / 8;
        }
        shared += 8;
    }
    shared + a[shared..].iter().zip(&b[shared..]).take_while(|(a, b)| a == b).count()
}

/// Equivalent to `a == b`, but avoids calling `memcmp`, which is very slow on the dangling pointer
/// of an empty string.
#[inline(always)]
pub fn same(a: impl AsRef<[u8]>, b: impl AsRef<[u8]>) -> bool {
    let (a, b) = (a.as_ref(), b.as_ref());
    a.len() == b.len()
        && match a.len() {
            0 => true,
            1 => a[0] == b[0],
            2..4 => a.first_chunk::<2>() == b.first_chunk() && a.last() == b.last(),
            4..8 => {
                a.first_chunk::<4>() == b.first_chunk() && a.last_chunk::<4>() == b.last_chunk()
            }
            8..=16 => {
                a.first_chunk::<8>() == b.first_chunk() && a.last_chunk::<8>() == b.last_chunk()
            }
            17..=32 => {
                a.first_chunk::<16>() == b.first_chunk() && a.last_chunk::<16>() == b.last_chunk()
            }
            _ => a == b,
        }
}

/// A string of up to 32 bytes, prepared for a prefix test that takes the same time at any length.
pub struct Literal {
    words: [u128; 2],
    masks: [u128; 2],
    pub length: usize,
}

impl Literal {
    /// A `text` longer than 32 bytes never matches.
    pub fn new(text: &str) -> Self {
        let words = |bytes: &[u8]| {
            let mut padded = [[0; 16]; 2];
            padded
                .as_flattened_mut()
                .iter_mut()
                .zip(bytes)
                .for_each(|(place, byte)| *place = *byte);
            padded.map(u128::from_le_bytes)
        };
        let masks = if text.len() <= 32 { words(&vec![0xff; text.len()]) } else { [0; 2] };
        Self { words: words(text.as_bytes()), masks, length: text.len() }
    }

    /// Whether `bytes` starts with the literal. Always false if `bytes` is shorter than 32 bytes,
    /// so the caller needs a fallback.
    #[inline(always)]
    pub fn starts(&self, bytes: &[u8]) -> bool {
        let [first, second, ..] = bytes.as_chunks::<16>().0 else { return false };
        let masked = |chunk, half: usize| u128::from_le_bytes(chunk) & self.masks[half];
        (masked(*first, 0) == self.words[0]) & (masked(*second, 1) == self.words[1])
    }
}

/// Counts `\n` bytes.
pub fn lines(bytes: &[u8]) -> u32 {
    memchr::memchr_iter(b'\n', bytes).count() as u32
}

/// Whether `text` contains `word`, ignoring ASCII case.
pub fn mentions(text: &str, word: &str) -> bool {
    text.as_bytes().windows(word.len()).any(|part| part.eq_ignore_ascii_case(word.as_bytes()))
}
