//! Repairs and extends the file of names.

use jiff::Timestamp;
use jiff::tz::Offset;

use super::error::Error;
use super::locked::Store;
use crate::archive::layout::NAMES;
use crate::archive::stored_names;
use crate::{Name, Names};

impl Store<'_> {
    /// If the file is damaged, sets a copy aside and keeps only its valid lines.
    pub fn repair_names(&mut self) -> Result<(), Error> {
        let path = self.folder.join(NAMES);
        let (valid, Some(fault)) = self.valid_names(drop)? else {
            self.manifest.names_bytes = path.metadata().ok().map(|file| file.len());
            return Ok(());
        };
        self.keep_copy(&path, "damaged", &format!("{fault}, so some names are lost"))?;
        self.manifest.names_fetched = None;
        self.write_names(&valid)
    }

    /// Whether no pull has asked for names yet on this day. Counting 24 hours instead would make a
    /// daily pull skip them whenever it starts a second earlier than the day before.
    pub fn are_names_due(&self, now: Timestamp) -> bool {
        let day = |time| Offset::UTC.to_datetime(time).date();
        self.manifest.names_fetched.map(day) != Some(day(now))
    }

    /// Appends the names that are new.
    pub fn add_names(&mut self, found: Vec<Name>, now: Timestamp) -> Result<(), Error> {
        let (path, mut known, mut count) = (self.folder.join(NAMES), Names::new(), 0);
        let (mut text, _) = self.valid_names(|name| _ = known.add(name))?;
        for name in found.into_iter().filter(|name| known.add(name.clone())) {
            stored_names::push_line(&mut text, name).map_err(Error::at(&path))?;
            count += 1;
        }
        if count > 0 {
            self.write_names(&text)?;
        }
        self.manifest.names_fetched = Some(now);
        self.report.names_added = count;
        Ok(())
    }

    /// The valid lines, byte for byte, since another catalogue may have written them, and what is
    /// wrong with the file.
    fn valid_names(
        &self,
        mut accept: impl FnMut(Name),
    ) -> Result<(Vec<u8>, Option<String>), Error> {
        let (path, mut text) = (self.folder.join(NAMES), Vec::new());
        let keep = |name, line: &[u8]| {
            accept(name);
            text.extend(line.iter().chain(b"\n"));
        };
        let fault = stored_names::read(&path, Some(&self.manifest), keep);
        Ok((text, fault.map_err(Error::at(&path))?))
    }

    fn write_names(&mut self, text: &[u8]) -> Result<(), Error> {
        self.replace(&self.folder.join(NAMES), text)?;
        self.manifest.names_bytes = Some(text.len() as u64);
        self.save()
    }
}
