//! The one reader of gzip, so that every command gives a file the same verdict. Like the `gzip`
//! command, it allows concatenated members and zero padding.

use std::io::{self, BufRead, BufReader, Read};

use flate2::bufread::GzDecoder;

const BUFFER_BYTES: usize = 64 * 1024;

pub struct Gunzip<R> {
    /// `None` after the last member.
    member: Option<GzDecoder<BufReader<R>>>,
    text_bytes: u64,
    verified_bytes: u64,
}

impl<R: Read> Gunzip<R> {
    pub fn new(compressed: R) -> Self {
        let member = GzDecoder::new(BufReader::with_capacity(BUFFER_BYTES, compressed));
        Self { member: Some(member), text_bytes: 0, verified_bytes: 0 }
    }

    /// How much of the text so far came from members that have ended with the right checksum.
    pub fn verified_bytes(&self) -> u64 {
        self.verified_bytes
    }
}

impl<R: Read> Read for Gunzip<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.member {
            let count = member.read(buffer)?;
            self.text_bytes += count as u64;
            if count > 0 || buffer.is_empty() {
                return Ok(count);
            }
            self.verified_bytes = self.text_bytes;
            let has_another = skip_padding(member.get_mut())?;
            let ended = self.member.take().filter(|_| has_another);
            self.member = ended.map(|ended| GzDecoder::new(ended.into_inner()));
        }
        Ok(0)
    }
}

/// Skips zeros after a member, and returns whether another member follows.
fn skip_padding(rest: &mut impl BufRead) -> io::Result<bool> {
    loop {
        let bytes = rest.fill_buf()?;
        match bytes.first() {
            None => return Ok(false),
            Some(0x1f) => return Ok(true),
            Some(0) => {
                let zeros = bytes.iter().take_while(|byte| **byte == 0).count();
                rest.consume(zeros);
            }
            Some(_) => {
                return Err(io::Error::new(
                    io::ErrorKind::InvalidData,
                    "other data follows the end of its gzip data",
                ));
            }
        }
    }
}
