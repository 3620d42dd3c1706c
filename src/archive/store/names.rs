//! Adds to the file of names.

use super::error::Error;
use super::folder::Store;
use crate::archive::layout::NAMES;
use crate::archive::names;
use crate::{Name, Names};

impl Store<'_> {
    /// Keeps those that are new, and returns how many. The lines so far stay to the byte, since
    /// another catalogue may have written them.
    pub fn add_names(&mut self, found: Vec<Name>) -> Result<u64, Error> {
        let path = self.folder.join(NAMES);
        let mut bytes = names::read(&path).map_err(Error::at(&path))?;
        let mut known = Names::new();
        known.extend(names::lines(&bytes).filter_map(|(_, name)| name));
        let new: Vec<Name> = found.into_iter().filter(|name| known.add(name.clone())).collect();
        if !new.is_empty() {
            bytes.extend(bytes.last().is_some_and(|last| *last != b'\n').then_some(b'\n'));
            for name in &new {
                names::push_line(&mut bytes, name.clone()).map_err(Error::at(&path))?;
            }
            self.replace(&path, &bytes)?;
        }
        Ok(new.len() as u64)
    }
}
