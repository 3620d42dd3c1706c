//! The location from which the views read events.

/// The pattern that matches an archive's files within its folder.
pub const FILES: &str = "*.jsonl.gz";

pub enum Place<'a> {
    /// Without a trailing `/`.
    Folder(&'a str),
    /// One file of stored JSON.
    File(&'a str),
}

impl<'a> Place<'a> {
    pub fn at(place: &'a str) -> Self {
        let unpacked = place.strip_suffix(".gz").unwrap_or(place);
        if [".jsonl", ".ndjson", ".json"].iter().any(|extension| unpacked.ends_with(extension)) {
            Self::File(place)
        } else {
            Self::Folder(place.trim_end_matches('/'))
        }
    }

    pub fn is_compressed(&self) -> bool {
        !matches!(self, Self::File(file) if !file.ends_with(".gz"))
    }
}
