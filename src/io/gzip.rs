//! The one reader of gzip, so that every command gives a file the same verdict. Like the `gzip`
//! command, it allows concatenated members and zero padding.
//!
//! Decoders are reused. A decoder's state is an aligned allocation, whose memory glibc often cannot
//! give to the next one, so thousands of small files would otherwise cost 40 KB each. To be reusable
//! with any source, a decoder only reads from a [`Feed`], which [`Gunzip`] refills.

use std::io::{self, BufRead, Read};
use std::mem;
use std::ops::Range;
use std::sync::{Mutex, MutexGuard, PoisonError};

use flate2::bufread::GzDecoder;

const BUFFER_BYTES: usize = 64 * 1024;

fn spare_decoders() -> MutexGuard<'static, Vec<GzDecoder<Feed>>> {
    static SPARE: Mutex<Vec<GzDecoder<Feed>>> = Mutex::new(Vec::new());
    SPARE.lock().unwrap_or_else(PoisonError::into_inner)
}

pub struct Gunzip<R> {
    compressed: R,
    /// Only `None` while this is dropped.
    decoder: Option<GzDecoder<Feed>>,
    is_after_member: bool,
    text_bytes: u64,
    verified_bytes: u64,
}

impl<R: Read> Gunzip<R> {
    pub fn new(compressed: R) -> Self {
        let mut decoder = spare_decoders().pop().unwrap_or_else(|| GzDecoder::new(Feed::default()));
        let mut buffer = mem::take(&mut decoder.get_mut().buffer);
        buffer.resize(BUFFER_BYTES, 0);
        decoder.reset(Feed { buffer, ..Feed::default() });
        let decoder = Some(decoder);
        Self { compressed, decoder, is_after_member: false, text_bytes: 0, verified_bytes: 0 }
    }

    /// How much of the text so far came from members that have ended with the right checksum.
    pub fn verified_bytes(&self) -> u64 {
        self.verified_bytes
    }
}

impl<R: Read> Read for Gunzip<R> {
    fn read(&mut self, text: &mut [u8]) -> io::Result<usize> {
        let Some(decoder) = self.decoder.as_mut().filter(|_| !text.is_empty()) else {
            return Ok(0);
        };
        loop {
            if self.is_after_member {
                if !decoder.get_mut().skip_padding(&mut self.compressed)? {
                    return Ok(0);
                }
                let feed = mem::take(decoder.get_mut());
                decoder.reset(feed);
                self.is_after_member = false;
            }
            match decoder.read(text) {
                Ok(0) => (self.is_after_member, self.verified_bytes) = (true, self.text_bytes),
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => {
                    decoder.get_mut().refill(&mut self.compressed)?;
                }
                outcome => return outcome.inspect(|count| self.text_bytes += *count as u64),
            }
        }
    }
}

impl<R> Drop for Gunzip<R> {
    fn drop(&mut self) {
        spare_decoders().extend(self.decoder.take());
    }
}

/// Compressed bytes. Reading fails with `WouldBlock` when they must be refilled.
#[derive(Default)]
struct Feed {
    buffer: Vec<u8>,
    unread: Range<usize>,
    has_ended: bool,
}

impl Feed {
    fn refill(&mut self, compressed: &mut impl Read) -> io::Result<()> {
        self.unread = 0..compressed.read(&mut self.buffer)?;
        self.has_ended = self.unread.is_empty();
        Ok(())
    }

    /// Skips zeros after a member, and returns whether another member follows.
    fn skip_padding(&mut self, compressed: &mut impl Read) -> io::Result<bool> {
        loop {
            match self.buffer[self.unread.clone()].first() {
                None if self.has_ended => return Ok(false),
                None => self.refill(compressed)?,
                Some(0) => self.consume(1),
                Some(0x1f) => return Ok(true),
                Some(_) => {
                    let cause = "other data follows the end of its gzip data";
                    return Err(io::Error::new(io::ErrorKind::InvalidData, cause));
                }
            }
        }
    }
}

impl BufRead for Feed {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.unread.is_empty() && !self.has_ended {
            return Err(io::ErrorKind::WouldBlock.into());
        }
        Ok(&self.buffer[self.unread.clone()])
    }

    fn consume(&mut self, count: usize) {
        self.unread.start += count;
    }
}

impl Read for Feed {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(bytes)?;
        self.consume(count);
        Ok(count)
    }
}

#[cfg(test)]
mod tests {
    use std::io::{self, Read, Write};

    use super::Gunzip;

    /// Gives one byte at a time, so that a refill falls into every part of a member.
    struct Trickle<'b>(&'b [u8]);

    impl Read for Trickle<'_> {
        fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
            self.0.read(&mut bytes[..1])
        }
    }

    #[test]
    fn members_and_padding_are_read_in_any_pieces_and_a_cut_is_an_error() {
        let header = flate2::GzBuilder::new().filename("name").comment("text").extra([1, 2]);
        let mut member = header.write(Vec::new(), flate2::Compression::best());
        member.write_all(&b"line\n".repeat(50)).unwrap();
        let member = member.finish().unwrap();
        let read = |bytes: &[u8]| io::read_to_string(Gunzip::new(Trickle(bytes))).ok();
        for cut in 0..member.len() {
            assert_eq!(read(&member[..cut]), None);
            let padded = [&member[..], &[0; 3], &member, &[0; 9]].concat();
            assert_eq!(read(&padded), Some("line\n".repeat(100)));
        }
        assert_eq!(read(&[&member[..], b"junk"].concat()), None);
    }
}
