//! Names and values on the command line that the catalogue lacks. The files may still have them, so
//! a slip shows only afterwards.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use looker_events::export::{self, ErrorKind, Record};
use looker_events::jiff::tz::TimeZone;
use looker_events::query::{AttributeName, Condition, Filter, Grouping, Verdict};
use looker_events::{Event, EventKind, Payload, catalogue};

use crate::input::Input;
use crate::outcome::Failure;
use crate::terminal;

#[derive(Default)]
pub struct Unlisted {
    doubts: Vec<Doubt>,
    /// Whether the question has kept any event.
    has_answer: AtomicBool,
}

/// Something to say, depending on whether any event passes a test.
struct Doubt {
    test: Filter,
    is_met: AtomicBool,
    remark: Remark,
}

enum Remark {
    ErrorIfNone(String),
    WarningIfNone(String),
    /// Only an empty answer gets it.
    WarningIfAny(String),
}

enum Stop {
    Found,
    Failed(export::Error),
}

impl From<export::Error> for Stop {
    fn from(error: export::Error) -> Self {
        Self::Failed(error)
    }
}

impl Unlisted {
    fn add(&mut self, test: Filter, remark: Remark) {
        self.doubts.push(Doubt { test, is_met: false.into(), remark });
    }

    pub fn add_event(&mut self, name: &str) {
        let test = Filter::new().names([name]);
        let Err(error) = name.parse::<EventKind>() else { return };
        let is_kept =
            |kind: &EventKind| test.keeps(&Event::new(0, Payload::from_name(kind.name())));
        let remark = match error.suggestion() {
            _ if EventKind::ALL.iter().any(is_kept) => return,
            _ if name.contains('*') => Remark::WarningIfNone(format!(
                "--name: `{name}` fits no name in the catalogue or here; `looker-events explain` lists them"
            )),
            Some(_) => Remark::ErrorIfNone(format!("--name: {error}")),
            None => {
                Remark::WarningIfNone(format!("--name: {error}, and no event here has that name"))
            }
        };
        self.add(test, remark);
    }

    pub fn add_attribute(&mut self, flag: &'static str, name: &AttributeName) {
        if name.attributes().next().is_some() {
            return;
        }
        let fix = nearest(flag, name).map_or(
            "`looker-events explain EVENT` lists an event's attributes".to_owned(),
            |near| format!("did you mean `{near}`?"),
        );
        let cause = format!("neither the catalogue nor any event here has an attribute `{name}`");
        let test = Filter::new().condition(Condition::has_a_value(name.clone()));
        self.add(test, Remark::ErrorIfNone(format!("{flag}: {cause}; {fix}")));
    }

    pub fn add_condition(&mut self, condition: &Condition, zone: &TimeZone) {
        let name = condition.name();
        self.add_attribute("--where", name);
        let test = |condition| Filter::new().timezone(zone.clone()).condition(condition);
        if let Some((advice, exactly)) = condition.advice() {
            self.add(test(exactly), Remark::WarningIfNone(format!("--where: {advice}")));
        }
        // `user_id` is whom an event acted on, which is often just what is meant.
        let is_hidden = |common: &&catalogue::Attribute| {
            common.name() == name.as_str() && !common.name().ends_with("_id")
        };
        let hidden = catalogue::common().iter().find(is_hidden).filter(|_| name.common().is_none());
        let of_every_event = hidden.and_then(|common| {
            condition
                .to_string()
                .replacen(name.as_str(), common.looker_field()?, 1)
                .parse::<Condition>()
                .ok()
        });
        if let Some(meant) = of_every_event {
            let warning = format!(
                "--where: `{name}` is an attribute of some types of event; did you mean `{meant}`?"
            );
            self.add(test(meant), Remark::WarningIfAny(warning));
        }
    }

    /// For a value of `--about` that is no name, and does not look like an ID.
    pub fn add_subject(&mut self, test: Filter, value: &str, has_names: bool) {
        let cause = format!("--about: `{value}` is no ID in any event here");
        let remark = match has_names {
            true => Remark::ErrorIfNone(format!("{cause}, and no name; check its spelling")),
            false => Remark::WarningIfNone(format!("{cause}; a name needs `pull --names`")),
        };
        self.add(test, remark);
    }

    pub fn note_answer(&self) {
        if !self.has_answer.load(Relaxed) {
            self.has_answer.store(true, Relaxed);
        }
    }

    /// Those that another event could settle, and that would then change what is said.
    fn open(&self) -> impl Iterator<Item = &Doubt> {
        self.doubts.iter().filter(|doubt| {
            let is_moot =
                matches!(doubt.remark, Remark::WarningIfAny(_)) && self.has_answer.load(Relaxed);
            !is_moot && !doubt.is_met.load(Relaxed)
        })
    }

    pub fn observe(&self, record: &Record<'_>) {
        for doubt in self.open() {
            if doubt.test.verdict_by_name(record.name(), || record.event()) == Verdict::Kept {
                doubt.is_met.store(true, Relaxed);
            }
        }
    }

    /// Looks through what a filter may have had an archive pass over.
    pub fn look_further(&self, input: &Input) -> Result<(), Failure> {
        let mut folders = input.clone();
        folders.files.retain(|path| path.is_dir());
        for doubt in self.open().filter(|_| !folders.files.is_empty()) {
            let outcome = folders.reader()?.filter(doubt.test.clone()).for_each_batch(
                |batch| batch.flatten().next().is_some(),
                |is_met| if is_met { Err(Stop::Found) } else { Ok(()) },
            );
            match outcome {
                Ok(()) => {}
                Err(Stop::Found) => doubt.is_met.store(true, Relaxed),
                // Such a folder only adds attributes to another input, and has been read in full.
                Err(Stop::Failed(error)) if error.kind() == ErrorKind::MissingColumn => {}
                Err(Stop::Failed(error)) => return Err(error.redacted().into()),
            }
        }
        Ok(())
    }

    /// Once all is read: says why the answer may be short, since an empty one would mislead.
    pub fn check(self) -> Result<(), Failure> {
        let has_answer = self.has_answer.into_inner();
        for Doubt { is_met, remark, .. } in self.doubts {
            match (remark, is_met.into_inner()) {
                (Remark::ErrorIfNone(error), false) => return Err(Failure::Message(error)),
                (Remark::WarningIfNone(warning), false) => {
                    terminal::say(format_args!("warning: {warning}"))
                }
                (Remark::WarningIfAny(warning), true) if !has_answer => {
                    terminal::say(format_args!("warning: {warning}"))
                }
                _ => {}
            }
        }
        Ok(())
    }
}

fn nearest(flag: &str, name: &AttributeName) -> Option<&'static str> {
    (flag == "--by").then(|| Grouping::nearest(name.as_str())).flatten().or_else(|| name.nearest())
}
