//! The names that the input knows: to show beside IDs, and to take in their place.

use std::cell::OnceCell;

use looker_events::archive::{self, Archive};
use looker_events::catalogue::NamedType;
use looker_events::export::{self, Batch};
use looker_events::{Names, printable};

use crate::input::Input;
use crate::outcome::Failure;
use crate::redaction::Redaction;
use crate::terminal;

/// More would not fit a message.
const MOST_LISTED: usize = 10;

/// Those that pulls have kept.
pub fn pulled(input: &Input) -> Result<Names, Failure> {
    let mut names = Names::new();
    for folder in input.files.iter().filter(|path| path.is_dir()) {
        let more = archive::names(folder).map_err(|error| Failure::Message(error.to_string()))?;
        names.extend(more.iter().cloned());
    }
    Ok(names)
}

/// The same, for a command whose answer is whole without them.
pub fn to_show(input: &Input, redaction: Redaction) -> Names {
    let mut names = pulled(input).unwrap_or_else(|failure| {
        if let Failure::Message(cause) = failure {
            terminal::say(format_args!("warning: names are left out: {cause}"));
        }
        Names::new()
    });
    if redaction.is_on {
        names.redact();
    }
    names
}

/// Finds IDs by name. It reads nothing until it is asked.
pub struct Directory<'i> {
    input: &'i Input,
    names: OnceCell<Names>,
}

impl<'i> Directory<'i> {
    pub fn new(input: &'i Input) -> Self {
        Self { input, names: OnceCell::new() }
    }

    /// The IDs that `text` stands for. It is one name, or several names and IDs with commas.
    pub fn ids(
        &self,
        flag: &str,
        ty: &NamedType,
        text: &str,
        is_id: &dyn Fn(&str) -> bool,
    ) -> Result<Vec<String>, Failure> {
        let pieces = || text.split(',').map(str::trim);
        if !pieces().all(is_id)
            && let Some(id) = self.id(flag, ty, text)?
        {
            return Ok(vec![id]);
        }
        let id = |piece: &str| match is_id(piece) {
            true => Ok(piece.to_owned()),
            false => self.id(flag, ty, piece)?.ok_or_else(|| self.nobody(flag, piece)),
        };
        pieces().map(id).collect()
    }

    /// The one ID that has this name, if any has.
    fn id(&self, flag: &str, ty: &NamedType, name: &str) -> Result<Option<String>, Failure> {
        let names = self.names()?;
        let mut ids: Vec<&str> = names.ids(ty, name).collect();
        ids.sort_by_key(|id| id.parse::<u64>().ok());
        if ids.len() <= 1 {
            return Ok(ids.first().map(|id| (*id).to_owned()));
        }
        let listed = ids.iter().take(MOST_LISTED).map(|id| printable(id) + &names.label(ty, id));
        Err(Failure::Message(format!(
            "{flag}: `{name}` fits {}; give one of their IDs: {}",
            ids.len(),
            listed.collect::<Vec<_>>().join(", ")
        )))
    }

    fn nobody(&self, flag: &str, name: &str) -> Failure {
        let has_names = self.names.get().is_some_and(|names| !names.is_empty());
        let fix = match has_names {
            true => "check its spelling, or give the ID",
            false => "names come from `pull --names`, or from the column user.email of a file",
        };
        Failure::Message(format!("{flag}: `{name}` is no numeric ID, and no name here; {fix}"))
    }

    fn names(&self) -> Result<&Names, Failure> {
        if let Some(names) = self.names.get() {
            return Ok(names);
        }
        let mut names = pulled(self.input)?;
        // A pipe can be read only once, and an archive has no other columns.
        let mut exports = self.input.clone();
        exports.files.retain(|path| {
            path.is_file() || Archive::open(path).is_ok_and(|it| it.files().next().is_none())
        });
        if !exports.files.is_empty() {
            let learn = |batch: Batch<'_>| {
                let mut names = Names::new();
                batch.flatten().for_each(|record| names.learn(record.event()));
                names
            };
            let add = |more: Names| {
                names.extend(more.iter().cloned());
                Ok::<(), export::Error>(())
            };
            exports.reader()?.for_each_batch(learn, add).map_err(export::Error::redacted)?;
        }
        Ok(self.names.get_or_init(|| names))
    }
}
