//! Repairs and extends the file of names.

use super::error::Error;
use super::folder::{SetAsideFile, Store};
use crate::archive::layout::NAMES;
use crate::archive::names;
use crate::{Name, Names};

impl Store<'_> {
    /// If the file is damaged, sets a copy aside and keeps only its valid lines.
    pub fn repair_names(&mut self) -> Result<Option<SetAsideFile>, Error> {
        let path = self.folder.join(NAMES);
        let bytes = names::read(&path).map_err(Error::at(&path))?;
        let Some(fault) = names::fault(&bytes, self.manifest.names_bytes) else {
            self.manifest.names_bytes = Some(bytes.len() as u64).filter(|bytes| *bytes > 0);
            return Ok(None);
        };
        let copy = self.set_aside("names", "damaged", &bytes)?;
        self.write_names(&names::valid_lines(&bytes))?;
        let cause = format!("{} {fault}, so some names are lost", path.display());
        Ok(Some(SetAsideFile { path: copy, cause }))
    }

    /// Appends the names that are new, and returns how many. Existing lines are kept byte for byte,
    /// since another catalogue may have written them.
    pub fn add_names(&mut self, found: Vec<Name>) -> Result<u64, Error> {
        let path = self.folder.join(NAMES);
        let mut bytes = names::read(&path).map_err(Error::at(&path))?;
        let mut known = Names::new();
        known.extend(names::lines(&bytes).filter_map(|(_, name)| name));
        let new: Vec<Name> = found.into_iter().filter(|name| known.add(name.clone())).collect();
        let count = new.len() as u64;
        if count > 0 {
            bytes.extend(bytes.last().is_some_and(|last| *last != b'\n').then_some(b'\n'));
            for name in new {
                names::push_line(&mut bytes, name).map_err(Error::at(&path))?;
            }
            self.write_names(&bytes)?;
        }
        Ok(count)
    }

    fn write_names(&mut self, bytes: &[u8]) -> Result<(), Error> {
        self.replace(&self.folder.join(NAMES), bytes)?;
        self.manifest.names_bytes = Some(bytes.len() as u64);
        self.save()
    }
}
