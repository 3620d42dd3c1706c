//! Searches in short slices, eight bytes at a time. Most cells are too short for a call to `memchr`
//! or `memcmp` to pay.

const ONES: u64 = u64::from_le_bytes([1; 8]);

/// Where the first of three bytes is.
#[inline]
pub fn find(bytes: &[u8], wanted: [u8; 3]) -> Option<usize> {
    let (words, rest) = bytes.as_chunks::<8>();
    for (position, word) in words.iter().enumerate() {
        // The lowest bit that is set marks the first byte that equals `byte`.
        let marks = |byte: u8| {
            let difference = u64::from_le_bytes(*word) ^ (ONES * u64::from(byte));
            difference.wrapping_sub(ONES) & !difference & (ONES << 7)
        };
        let found = marks(wanted[0]) | marks(wanted[1]) | marks(wanted[2]);
        if found != 0 {
            return Some(position * 8 + found.trailing_zeros() as usize / 8);
        }
    }
    rest.iter().position(|byte| wanted.contains(byte)).map(|at| words.len() * 8 + at)
}

/// Where the first quote, backslash or control character is: all that can end a plain stretch of a
/// JSON string.
#[inline(always)]
pub fn find_in_string(bytes: &[u8]) -> Option<usize> {
    let (words, rest) = bytes.as_chunks::<8>();
    for (position, word) in words.iter().enumerate() {
        let word = u64::from_le_bytes(*word);
        let below = |word: u64, limit: u8| word.wrapping_sub(ONES * u64::from(limit)) & !word;
        let equal = |byte: u8| below(word ^ (ONES * u64::from(byte)), 1);
        let found = (equal(b'"') | equal(b'\\') | below(word, b' ')) & (ONES << 7);
        if found != 0 {
            return Some(position * 8 + found.trailing_zeros() as usize / 8);
        }
    }
    rest.iter()
        .position(|byte| matches!(byte, b'"' | b'\\' | ..b' '))
        .map(|at| words.len() * 8 + at)
}

/// Where the first byte is that is no digit.
#[inline(always)]
pub fn count_digits(bytes: &[u8]) -> Option<usize> {
    let (words, rest) = bytes.as_chunks::<8>();
    for (position, word) in words.iter().enumerate() {
        // A digit becomes 0 to 9, to which 118 can be added without setting the top bit.
        let values = u64::from_le_bytes(*word) ^ (ONES * u64::from(b'0'));
        let found = (values.wrapping_add(ONES * 118) | values) & (ONES << 7);
        if found != 0 {
            return Some(position * 8 + found.trailing_zeros() as usize / 8);
        }
    }
    rest.iter().position(|byte| !byte.is_ascii_digit()).map(|at| words.len() * 8 + at)
}

/// How many bytes `a` and `b` share at the start. Rows of one event share most of theirs, so
/// parsers skip those.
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

/// `a == b`. That would call `memcmp`, which is slow indeed on an empty string's dangling pointer.
#[inline(always)]
pub fn same(a: impl AsRef<[u8]>, b: impl AsRef<[u8]>) -> bool {
    let (a, b) = (a.as_ref(), b.as_ref());
    a.len() == b.len()
        && match a.len() {
            0..4 => a.iter().zip(b).all(|(a, b)| a == b),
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

/// A few bytes to look for at the start of a slice, in one step whatever their number.
pub struct Literal {
    words: [u128; 2],
    masks: [u128; 2],
    pub length: usize,
}

impl Literal {
    /// One that is too long is never found.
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

    /// It is never found in the last 32 bytes either, so the caller needs another way too.
    #[inline(always)]
    pub fn starts(&self, bytes: &[u8]) -> bool {
        let [first, second, ..] = bytes.as_chunks::<16>().0 else { return false };
        let masked = |chunk, half: usize| u128::from_le_bytes(chunk) & self.masks[half];
        (masked(*first, 0) == self.words[0]) & (masked(*second, 1) == self.words[1])
    }
}

pub fn lines(bytes: &[u8]) -> u32 {
    memchr::memchr_iter(b'\n', bytes).count() as u32
}

/// Whether `text` has `word`, which is in lower case, in any case.
pub fn mentions(text: &str, word: &str) -> bool {
    text.as_bytes().windows(word.len()).any(|part| part.eq_ignore_ascii_case(word.as_bytes()))
}
