//! Lines, as a pull makes and judges them.

use std::io::{self, Write};

use flate2::Compression;
use flate2::write::GzEncoder;

use crate::Event;
use crate::archive::file::Line;
use crate::generated::COMMON;
use crate::output::GZIP_LEVEL;
use crate::stored::line::push_line;

impl Line {
    pub fn new(event: &Event) -> io::Result<Self> {
        let mut json = Vec::with_capacity(512);
        push_line(&mut json, event)?;
        Ok(Self::with_json(event, json))
    }

    pub fn event(&self) -> io::Result<Event> {
        // serde_json's own message could quote a value.
        serde_json::from_slice(&self.json).map_err(|_| {
            io::Error::new(io::ErrorKind::InvalidData, format!("event {} cannot be read", self.id))
        })
    }

    /// Whether it has no attribute at all.
    pub fn is_bare(&self) -> bool {
        self.event().is_ok_and(|event| is_bare(&event))
    }

    /// Whether it is bare, and for all that the catalogue knows should not be.
    pub fn awaits_attributes(&self) -> bool {
        self.event().is_ok_and(|event| {
            is_bare(&event) && event.kind().is_none_or(|kind| !kind.attributes().is_empty())
        })
    }
}

pub fn is_bare(event: &Event) -> bool {
    let is_common = |name: &str| COMMON.iter().any(|common| common.looker_field() == Some(name));
    event.attributes().next().is_none() && event.extra.iter().all(|entry| is_common(&entry.name))
}

/// The file of these lines.
pub fn packed(lines: &[Line]) -> io::Result<Vec<u8>> {
    let packer = GzEncoder::new(Vec::new(), Compression::new(GZIP_LEVEL));
    let mut packer = io::BufWriter::with_capacity(1 << 16, packer);
    lines.iter().try_for_each(|line| packer.write_all(&line.json))?;
    packer.into_inner().map_err(io::IntoInnerError::into_error)?.finish()
}
