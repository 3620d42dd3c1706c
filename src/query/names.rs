//! The names of users, dashboards and so on: shown beside IDs, and accepted in their place.

use std::cell::OnceCell;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::error::{Error, ErrorKind};
use super::report::{Warning, WarningKind};
use crate::archive;
use crate::catalogue::NamedType;
use crate::export::{self, Batch, Reader};
use crate::schema::advice::{Message, Setting};
use crate::schema::event::is_same_heading;
use crate::schema::shared::spelling;
use crate::{EventKind, Location, Name, Names, printable};

/// The most IDs or names that one message lists.
const MAX_LISTED: usize = 10;

/// The names that `pull` stored in the archives.
#[derive(Default)]
pub struct PulledNames {
    /// The names that apply to every event. If the instances differ, those that all archives have.
    pub shared: Names,
    /// If the instances differ, each archive's folder and names.
    by_archive: Vec<(PathBuf, Names)>,
    /// Why the names could not be read.
    failure: Option<String>,
}

impl PulledNames {
    pub fn load(folders: &[PathBuf], instances_differ: bool) -> Self {
        let mut pulled = Self::default();
        for folder in folders {
            match archive::names(folder) {
                Ok(names) if instances_differ => pulled.by_archive.push((folder.clone(), names)),
                Ok(names) if pulled.shared.is_empty() => pulled.shared = names,
                Ok(names) => pulled.shared.extend(names.iter().cloned()),
                Err(error) => return Self { failure: Some(error.to_string()), ..Self::default() },
            }
        }
        if instances_differ {
            pulled.shared = names_in_all(&pulled.by_archive);
        }
        pulled
    }

    pub fn redact(&mut self) {
        self.shared.redact();
        self.by_archive.iter_mut().for_each(|(_, names)| names.redact());
    }

    /// Returns the names for an event. `location` is called only if the instances differ.
    pub fn for_event(&self, location: impl FnOnce() -> Location) -> &Names {
        if self.by_archive.is_empty() {
            return &self.shared;
        }
        let location = location();
        let folder = Path::new(location.file()).parent();
        let own = self.by_archive.iter().find(|(archive, _)| Some(archive.as_path()) == folder);
        own.map_or(&self.shared, |(_, names)| names)
    }

    pub fn warning(&self) -> Option<Warning> {
        let failure = self.failure.as_ref()?;
        Some(Warning::new(
            WarningKind::UnreadableNames,
            format!("names could not be read: {failure}"),
        ))
    }
}

fn names_in_all(archives: &[(PathBuf, Names)]) -> Names {
    fn key(name: &Name) -> [&str; 4] {
        [&name.ty, &name.id, &name.field, &name.text].map(String::as_str)
    }
    let sets: Vec<BTreeSet<_>> =
        archives.iter().map(|(_, it)| it.iter().map(key).collect()).collect();
    let first = archives.iter().take(1).flat_map(|(_, names)| names.iter());
    let mut shared = Names::new();
    shared.extend(first.filter(|name| sets.iter().all(|set| set.contains(&key(name)))).cloned());
    shared
}

/// Finds IDs by name, in the archives and in the exports' own columns such as `user.email`.
pub struct Directory<'q> {
    pulled: &'q PulledNames,
    /// Creates a reader of the exports that can be read twice, if there are any.
    exports: &'q dyn Fn() -> Option<Reader<'static>>,
    /// Filled on the first lookup, because that reads the exports in full.
    known: OnceCell<Known>,
    /// Whether messages must not reveal names.
    redact: bool,
}

#[derive(Default)]
struct Known {
    names: Names,
    /// The headings of the columns of events that have no user ID.
    columns_without_id: BTreeSet<String>,
}

impl<'q> Directory<'q> {
    pub fn new(
        pulled: &'q PulledNames,
        exports: &'q dyn Fn() -> Option<Reader<'static>>,
        redact: bool,
    ) -> Self {
        Self { pulled, exports, known: OnceCell::new(), redact }
    }

    /// Returns the archives' names, without reading any export.
    pub fn pulled(&self) -> &Names {
        &self.pulled.shared
    }

    fn check_readable(&self) -> Result<(), Error> {
        match &self.pulled.failure {
            Some(failure) => Err(Error::new(ErrorKind::Read, failure.as_str())),
            None => Ok(()),
        }
    }

    /// Returns an error if `text` may be a name even though it is not among the shared names.
    pub fn check_missing_name(
        &self,
        part: &Setting,
        ty: &NamedType,
        text: &str,
    ) -> Result<(), Error> {
        self.check_readable()?;
        let has_name = |(_, names): &(PathBuf, Names)| {
            text.split(',').chain([text]).any(|name| names.ids(ty, name).next().is_some())
        };
        if self.pulled.by_archive.iter().any(has_name) {
            let message = "the archives come from different instances, and do not agree on the ID \
                for this name; query each archive on its own";
            return Err(Error::about(ErrorKind::AmbiguousName, part, message));
        }
        Ok(())
    }

    /// Resolves `text`, which is one name, or several names and IDs separated by commas.
    pub fn resolve(
        &self,
        part: &Setting,
        ty: &NamedType,
        text: &str,
        is_id: &dyn Fn(&str) -> bool,
    ) -> Result<Resolved, Error> {
        let mut resolved = Resolved::default();
        let mut pieces: Vec<&str> = text.split(',').map(str::trim).collect();
        if !pieces.iter().all(|piece| is_id(piece)) && self.find(part, ty, text)?.is_some() {
            pieces = vec![text];
        }
        for piece in pieces {
            if is_id(piece) {
                resolved.ids.push(piece.to_owned());
                continue;
            }
            let known = self.known()?;
            let id = self.find(part, ty, piece)?;
            let Some(id) = id else {
                self.check_missing_name(part, ty, text)?;
                return Err(self.unknown_name(part, ty, piece, known));
            };
            let names = known.names.iter().filter(|name| name.ty == ty.name && name.id == id);
            resolved.names.extend(names.map(|name| name.text.trim().to_owned()));
            resolved.ids.push(id);
        }
        Ok(resolved)
    }

    /// Returns the ID that has this name, or an error if several have.
    fn find(&self, part: &Setting, ty: &NamedType, name: &str) -> Result<Option<String>, Error> {
        let names = &self.known()?.names;
        let mut ids: Vec<&str> = names.ids(ty, name).collect();
        if ids.len() <= 1 {
            return Ok(ids.first().map(|id| (*id).to_owned()));
        }
        ids.sort_by_key(|id| id.parse::<u64>().ok());
        let label = |id: &&str| match self.redact {
            true => printable(id),
            false => printable(id) + &names.label(ty, id),
        };
        let listed: Vec<String> = ids.iter().take(MAX_LISTED).map(label).collect();
        let message = format!(
            "`{name}` matches {} {}s; give one of their IDs: {}",
            ids.len(),
            ty.subject,
            listed.join(", ")
        );
        Err(Error::about(ErrorKind::AmbiguousName, part, message))
    }

    fn unknown_name(&self, part: &Setting, ty: &NamedType, name: &str, known: &Known) -> Error {
        let equals = |attribute: &str| Setting::Condition(format!("{attribute}={name}"));
        let has_column = |field: &&&str| {
            known.columns_without_id.iter().any(|heading| is_same_heading(heading, field))
        };
        let columns = ty.names.iter().flat_map(|source| source.fields).filter(has_column);
        // The column that is most likely to hold this kind of name.
        let column = columns.min_by_key(|field| field.contains("email") != name.contains('@'));

        let mut message = Message::from(format!("`{name}` is not a numeric ID or a known name; "));
        if known.names.iter().any(|known| known.ty == ty.name) {
            message = message + self.spelling_advice(&known.names, ty, name);
        } else if let Some((column, source)) = column.zip(ty.names) {
            let cause = format!("the input has {column}, but no column {}", source.id);
            message = message + cause + "; add that column, or use " + equals(column);
        } else {
            let columns = ", or from the columns user.id and user.email of a file";
            message = message + "names come from a pull with " + Setting::Names + columns;
        }
        let may_be_typed_text = column.is_none() && !name.is_empty();
        for attribute in attributes_with_names_of(ty).into_iter().filter(|_| may_be_typed_text) {
            let separator = if message.as_str().ends_with('?') { " To" } else { "; to" };
            message = message + separator + " find it as typed text, use " + equals(attribute);
        }
        Error::about(ErrorKind::UnknownName, part, message)
    }

    /// Offers the names that contain `text` or are a few edits from it, unless names are masked.
    pub fn spelling_advice(&self, names: &Names, ty: &NamedType, text: &str) -> String {
        let text = text.trim().to_lowercase();
        let all = || names.iter().filter(|name| name.ty == ty.name).map(|name| name.text.as_str());
        let containing = all().filter(|name| name.to_lowercase().contains(&text));
        let mut close: Vec<&str> = Vec::new();
        for name in spelling::nearest(&text, all()).into_iter().chain(containing) {
            if close.len() < MAX_LISTED && !close.contains(&name) {
                close.push(name);
            }
        }
        if self.redact || text.is_empty() || close.is_empty() {
            return "check its spelling, or give the ID".to_owned();
        }
        format!("did you mean `{}`?", close.join("` or `"))
    }

    fn known(&self) -> Result<&Known, Error> {
        if let Some(known) = self.known.get() {
            return Ok(known);
        }
        self.check_readable()?;
        let mut known = Known { names: self.pulled.shared.clone(), ..Known::default() };
        if let Some(exports) = (self.exports)() {
            exports.for_each_batch(learn, |more| {
                known.names.extend(more.names.iter().cloned());
                known.columns_without_id.extend(more.columns_without_id);
                Ok::<(), export::Error>(())
            })?;
        }
        Ok(self.known.get_or_init(|| known))
    }
}

fn learn(batch: Batch<'_>) -> Known {
    let mut known = Known::default();
    for record in batch.flatten() {
        let event = record.event();
        known.names.learn(event);
        if event.user_id.is_none() {
            known.columns_without_id.extend(event.context.iter().map(|entry| entry.name.clone()));
        }
    }
    known
}

/// The result of [`Directory::resolve`].
#[derive(Default)]
pub struct Resolved {
    pub ids: Vec<String>,
    /// Every name of the IDs that were given by name.
    pub names: Vec<String>,
}

/// Returns the text attributes that hold [a name of](crate::catalogue::Attribute::name_of) `ty`.
pub fn attributes_with_names_of(ty: &NamedType) -> BTreeSet<&'static str> {
    let attributes = EventKind::ALL.iter().flat_map(|kind| kind.attributes());
    let linked = attributes.filter(|it| it.name_of.is_some_and(|other| other.name == ty.name));
    linked.map(|attribute| attribute.name).collect()
}
