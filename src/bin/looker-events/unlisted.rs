//! Names on the command line that the catalogue lacks. The files may still have them, so a slip
//! shows only afterwards.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use looker_events::EventKind;
use looker_events::export::{self, ErrorKind, Record};
use looker_events::query::{AttributeName, Filter, Grouping};

use crate::input::Input;
use crate::outcome::Failure;
use crate::terminal;

/// Each with whether any event has had it.
#[derive(Default)]
pub struct Unlisted(Vec<(Name, AtomicBool)>);

enum Name {
    Event(String),
    /// With the flag that named it.
    Attribute(&'static str, AttributeName),
}

enum Stop {
    AllSeen,
    Failed(export::Error),
}

impl From<export::Error> for Stop {
    fn from(error: export::Error) -> Self {
        Self::Failed(error)
    }
}

impl Unlisted {
    pub fn add_event(&mut self, name: &str) {
        if name.parse::<EventKind>().is_err() {
            self.0.push((Name::Event(name.to_owned()), false.into()));
        }
    }

    pub fn add_attribute(&mut self, flag: &'static str, name: &AttributeName) {
        if name.attributes().next().is_none() {
            self.0.push((Name::Attribute(flag, name.clone()), false.into()));
        }
    }

    pub fn observe(&self, record: &Record<'_>) {
        for (name, is_seen) in self.0.iter().filter(|(_, is_seen)| !is_seen.load(Relaxed)) {
            let is_here = match name {
                Name::Event(name) => record.name() == name,
                Name::Attribute(_, name) => name.is_in(record.event()),
            };
            is_seen.fetch_or(is_here, Relaxed);
        }
    }

    /// Looks for the names that are still unseen in what a filter may have had an archive pass over.
    pub fn look_further(&self, input: &Input) -> Result<(), Failure> {
        let unseen = || self.0.iter().filter(|(_, is_seen)| !is_seen.load(Relaxed));
        let mut folders = input.clone();
        folders.files.retain(|path| path.is_dir());
        if unseen().next().is_none() || folders.files.is_empty() {
            return Ok(());
        }
        let event_name = |(name, _): &(Name, _)| match name {
            Name::Event(name) => Some(name.clone()),
            Name::Attribute(..) => None,
        };
        let only_events: Option<Vec<String>> = unseen().map(event_name).collect();
        let prefilter = only_events.into_iter().fold(Filter::new(), Filter::names);
        let outcome = folders.reader()?.prefilter(prefilter).for_each_batch(
            |batch| batch.flatten().for_each(|record| self.observe(&record)),
            |()| if unseen().next().is_some() { Ok(()) } else { Err(Stop::AllSeen) },
        );
        match outcome {
            Ok(()) | Err(Stop::AllSeen) => Ok(()),
            // Such a folder only adds attributes to another input, and has been read in full.
            Err(Stop::Failed(error)) if error.kind() == ErrorKind::MissingColumn => Ok(()),
            Err(Stop::Failed(error)) => Err(error.redacted().into()),
        }
    }

    /// Once all is read: refuses a name that no event had, since the empty answer would mislead.
    pub fn check(self) -> Result<(), Failure> {
        for (name, _) in self.0.into_iter().filter(|(_, is_seen)| !is_seen.load(Relaxed)) {
            match name {
                Name::Event(name) => match name.parse::<EventKind>() {
                    Err(error) if error.suggestion().is_some() => {
                        return Err(Failure::Message(format!("--name: {error}")));
                    }
                    Err(error) => terminal::say(format_args!(
                        "warning: --name: {error}, and no event here has that name"
                    )),
                    Ok(_) => {}
                },
                Name::Attribute(flag, name) => {
                    let fix = nearest(flag, &name).map_or(
                        "`looker-events explain EVENT` lists an event's attributes".to_owned(),
                        |near| format!("did you mean `{near}`?"),
                    );
                    let cause = format!(
                        "neither the catalogue nor any event here has an attribute `{}`",
                        name.as_str()
                    );
                    return Err(Failure::Message(format!("{flag}: {cause}; {fix}")));
                }
            }
        }
        Ok(())
    }
}

fn nearest(flag: &str, name: &AttributeName) -> Option<&'static str> {
    (flag == "--by").then(|| Grouping::nearest(name.as_str())).flatten().or_else(|| name.nearest())
}
