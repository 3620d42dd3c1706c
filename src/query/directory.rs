//! Finds IDs by name, in the archives and in the exports' own columns such as `user.email`.

use std::collections::BTreeSet;

use super::error::{Error, ErrorKind};
use super::pulled_names::PulledNames;
use crate::catalogue::NamedType;
use crate::export::{self, Batch, Input, Reader};
use crate::generated::COMMON;
use crate::reader::{Inputs, ReadAhead};
use crate::schema::advice::{Message, Setting};
use crate::schema::event::is_same_heading;
use crate::schema::shared::spelling;
use crate::schema::text::folding::{folded, normalized};
use crate::{EventKind, Name, Names, printable};

/// The most names, or IDs with their names, that one message lists.
const MAX_LISTED: usize = 10;
/// How many events at the start of an export are looked at for a column of names.
const PEEKED_EVENTS: usize = 500;
/// How much of a stream is held in order to look at those events.
const PEEKED_BYTES: usize = 4 << 20;

pub struct Directory<'q, 'a> {
    pulled: &'q PulledNames,
    reader: &'q mut Reader<'a>,
    /// Whether messages must not reveal names.
    redact: bool,
    /// Set once the exports have been read for their names.
    exported: Option<Exported>,
    /// Whether the exports have been found to have no column of names.
    exports_lack_names: bool,
}

#[derive(Default)]
struct Exported {
    names: Names,
    /// The headings of the columns of events that have no user ID.
    columns_without_id: BTreeSet<String>,
}

/// How much to read of the exports. Their names take a second read of them all.
#[derive(Clone, Copy, PartialEq)]
pub enum Effort {
    ArchivesOnly,
    /// Read them if one starts with a column of names.
    IfExportsHaveNames,
    Everything,
}

impl<'q, 'a> Directory<'q, 'a> {
    pub fn new(pulled: &'q PulledNames, reader: &'q mut Reader<'a>, redact: bool) -> Self {
        Self { pulled, reader, redact, exported: None, exports_lack_names: false }
    }

    /// Adds the exports' names of the type `ty`, as far as `effort` allows.
    pub fn prepare(&mut self, ty: &NamedType, effort: Effort) -> Result<(), Error> {
        // An export only has names for the common attributes.
        let is_common = COMMON.iter().any(|it| it.ty.named() == Some(ty));
        if is_common && self.exported.is_none() && self.should_read_exports(effort)? {
            self.exported = Some(self.read_exports()?);
        }
        Ok(())
    }

    /// Returns every name that an ID has had.
    pub fn names_of(&self, ty: &NamedType, id: &str) -> Vec<&str> {
        self.sources().flat_map(|names| names.history(ty, id)).map(|it| it.text.as_str()).collect()
    }

    pub fn ids_named(&self, ty: &NamedType, name: &str) -> BTreeSet<&str> {
        self.sources().flat_map(|names| names.ids(ty, name)).collect()
    }

    /// Returns the IDs that have `text` as part of a name.
    pub fn ids_containing(&self, ty: &'static NamedType, text: &str) -> BTreeSet<&str> {
        let text = folded(text);
        let found = self.names(ty).filter(|name| folded(&name.text).contains(&*text));
        found.map(|name| name.id.as_str()).collect()
    }

    fn sources(&self) -> impl Iterator<Item = &Names> {
        [self.pulled.shared()].into_iter().chain(self.exported.iter().map(|it| &it.names))
    }

    fn names(&self, ty: &NamedType) -> impl Iterator<Item = &Name> {
        self.sources().flat_map(Names::iter).filter(move |name| name.ty == ty.name)
    }

    fn reader_of(&self, exports: Vec<Input<'static>>) -> Reader<'static> {
        self.reader.for_inputs(Inputs::of_exports(exports)).unfiltered()
    }

    fn should_read_exports(&mut self, effort: Effort) -> Result<bool, Error> {
        if effort == Effort::IfExportsHaveNames && !self.exports_lack_names {
            let starts = self.reader.exports_ahead(PEEKED_BYTES)?;
            self.exports_lack_names = !starts.into_iter().any(|it| self.may_have_names(it));
            return Ok(!self.exports_lack_names);
        }
        Ok(effort == Effort::Everything)
    }

    /// Read as sorted, an export returns its first events without being read to its end.
    fn may_have_names(&self, export: ReadAhead) -> bool {
        let events = match self.reader_of(vec![export.input]).sorted(true).events() {
            Ok(events) => events,
            Err(error) => return export.is_cut || error.kind() == export::ErrorKind::OutOfOrder,
        };
        let mut names = Names::new();
        events.take(PEEKED_EVENTS).flatten().for_each(|event| names.learn(&event));
        !names.is_empty()
    }

    fn read_exports(&mut self) -> Result<Exported, Error> {
        // Half is left for the rows, which are held beside the bytes of a stream.
        let exports = self.reader.exports_ahead(self.reader.options().max_memory / 2)?;
        if let Some(cut) = exports.iter().find(|export| export.is_cut) {
            let message = format!(
                "{} is too large to hold in memory while its names are looked up; save it as a file",
                cut.input.origin.name
            );
            return Err(Error::new(ErrorKind::Limit, message));
        }
        let exports = Vec::from_iter(exports.into_iter().map(|export| export.input));
        let mut all = Exported::default();
        if exports.is_empty() {
            return Ok(all);
        }
        let outcome = self.reader_of(exports).for_each_batch(learn, |more| {
            all.names.extend(more.names.iter().cloned());
            all.columns_without_id.extend(more.columns_without_id);
            Ok::<(), export::Error>(())
        });
        match outcome {
            // The exports may only add attributes to the events of another input.
            Err(error) if error.kind() != export::ErrorKind::MissingColumn => Err(error.into()),
            _ => Ok(all),
        }
    }

    /// Fails if `text` may be a name even though the index lacks it.
    pub fn check_absent(&self, part: &Setting, ty: &NamedType, text: &str) -> Result<(), Error> {
        self.pulled.check_readable()?;
        if self.pulled.by_archive().any(|names| names.ids(ty, text).next().is_some()) {
            let message = "the archives come from different instances, and do not agree on the ID \
                for this name; query each archive on its own";
            return Err(Error::about(ErrorKind::AmbiguousName, part, message));
        }
        Ok(())
    }

    pub fn ambiguous(
        &self,
        part: &Setting,
        ty: &NamedType,
        name: &str,
        mut ids: Vec<&str>,
    ) -> Error {
        ids.sort_by_key(|id| (id.parse::<u64>().ok(), *id));
        let label = |id: &&str| {
            let mut labels = self.sources().map(|names| names.label(ty, id));
            let label = labels.find(|label| !label.is_empty()).filter(|_| !self.redact);
            printable(id) + &label.unwrap_or_default()
        };
        let listed: Vec<String> = ids.iter().take(MAX_LISTED).map(label).collect();
        let message = format!(
            "`{name}` matches {} {}s: {}{}; give one ID in its place, or all of them as {}",
            ids.len(),
            ty.subject,
            listed.join(", "),
            if ids.len() > MAX_LISTED { " and more" } else { "" },
            ids.join(",")
        );
        Error::about(ErrorKind::AmbiguousName, part, message)
    }

    /// Says what to do about `name`, which is not among the names of `ty`.
    pub fn advice(&self, ty: &NamedType, name: &str) -> Message {
        let equals = |attribute: &str| Setting::Condition(format!("{attribute}={name}"));
        let has_column = |field: &&&str| {
            let mut headings = self.exported.iter().flat_map(|it| &it.columns_without_id);
            headings.any(|heading| is_same_heading(heading, field))
        };
        let columns = ty.names.iter().flat_map(|source| source.fields).filter(has_column);
        // The column that is most likely to hold this kind of name.
        let column = columns.min_by_key(|field| field.contains("email") != name.contains('@'));

        let mut message = if self.names(ty).next().is_some() {
            self.spelling_advice(ty, name).into()
        } else if let Some((column, source)) = column.zip(ty.names) {
            let cause = format!("the input has {column}, but no column {}", source.id);
            return Message::from(cause) + "; add that column, or use " + equals(column);
        } else {
            Message::from("give the ID, since the input has no names of this kind")
        };
        for attribute in attributes_with_names_of(ty).into_iter().filter(|_| !name.is_empty()) {
            let separator = if message.as_str().ends_with('?') { " To" } else { "; to" };
            message = message + separator + " find it as typed text, use " + equals(attribute);
        }
        message
    }

    /// Offers the names that contain `text` or are a few edits from it, unless names are masked.
    fn spelling_advice(&self, ty: &NamedType, text: &str) -> String {
        let text = normalized(text);
        let all = || self.names(ty).map(|name| name.text.as_str());
        let containing = all().filter(|name| folded(name).contains(&*text));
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
}

fn learn(batch: Batch<'_>) -> Exported {
    let mut exported = Exported::default();
    for record in batch.flatten() {
        let event = record.event();
        exported.names.learn(event);
        if event.user_id.is_none() {
            exported.columns_without_id.extend(event.context.iter().map(|it| it.name.clone()));
        }
    }
    exported
}

/// Returns the text attributes that hold [a name of](crate::catalogue::Attribute::name_of) `ty`.
pub fn attributes_with_names_of(ty: &NamedType) -> BTreeSet<&'static str> {
    let attributes = EventKind::ALL.iter().flat_map(|kind| kind.attributes());
    let linked = attributes.filter(|it| it.name_of.is_some_and(|other| other.name == ty.name));
    linked.map(|attribute| attribute.name).collect()
}
