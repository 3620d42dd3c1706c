//! `--name`, `--topic`, `--user`, `--since` and `--until`.

use std::str::FromStr;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use looker_events::jiff::civil::{Date, DateTime};
use looker_events::jiff::{Timestamp, tz::TimeZone};
use looker_events::types::UserId;
use looker_events::{Event, EventKind, ParseError, Topic};

use crate::outcome::Failure;
use crate::terminal;

#[derive(clap::Args)]
#[command(next_help_heading = "Filters")]
pub struct FilterArgs {
    /// Only events of this name. Repeat it, or separate with commas, for several
    #[arg(long = "name", value_name = "NAME", value_delimiter = ',')]
    pub names: Vec<String>,
    /// Only events of this topic. `explain` lists them
    #[arg(long = "topic", value_name = "TOPIC", value_delimiter = ',', value_parser = topic)]
    pub topics: Vec<Topic>,
    /// Only what this user did, as themselves or through sudo, and what was done as them
    #[arg(long = "user", value_name = "ID", value_delimiter = ',')]
    pub users: Vec<UserId>,
    /// Only events from this day or time on, such as 2026-03-14 or 2026-03-14T09:00Z
    #[arg(long, value_name = "WHEN")]
    pub since: Option<Bound>,
    /// Only events to the end of this day, or before this time
    #[arg(long, value_name = "WHEN")]
    pub until: Option<Bound>,
}

fn topic(name: &str) -> Result<Topic, String> {
    name.parse().map_err(|error: ParseError| match error.suggestion() {
        Some(_) => error.to_string(),
        None => format!("expected one of {}", Topic::ALL.iter().map(|it| it.name()).collect::<Vec<_>>().join(", ")),
    })
}

/// One end of a stretch of time, as the user wrote it.
#[derive(Clone, Copy)]
pub enum Bound {
    Day(Date),
    Local(DateTime),
    Exact(Timestamp),
}

impl FromStr for Bound {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let has_time = text.contains(['T', 't', ' ']);
        let local = || if has_time { text.parse().map(Self::Local) } else { text.parse().map(Self::Day) };
        let bound = text.parse().map(Self::Exact).or_else(|_| local());
        bound.map_err(|_| "expected a day such as 2026-03-14, or a time such as 2026-03-14T09:00Z")
    }
}

impl Bound {
    fn moment(self, zone: &TimeZone, is_end: bool) -> Timestamp {
        let local = match self {
            Self::Exact(moment) => return moment,
            Self::Local(local) => local,
            Self::Day(day) => if is_end { day.tomorrow().unwrap_or(day) } else { day }.into(),
        };
        zone.to_timestamp(local).unwrap_or(if local.year() < 0 { Timestamp::MIN } else { Timestamp::MAX })
    }
}

pub struct Filter<'a> {
    args: &'a FilterArgs,
    /// For each name, whether any event had it.
    seen: Vec<AtomicBool>,
    period: Option<std::ops::Range<Timestamp>>,
    timeless: AtomicU64,
}

impl<'a> Filter<'a> {
    pub fn new(args: &'a FilterArgs, zone: &TimeZone) -> Result<Self, Failure> {
        let since = args.since.map_or(Timestamp::MIN, |since| since.moment(zone, false));
        let until = args.until.map_or(Timestamp::MAX, |until| until.moment(zone, true));
        if since >= until {
            return Err(Failure::Message("--since is not before --until; swap them".to_owned()));
        }
        let period = args.since.or(args.until).map(|_| since..until);
        Ok(Self { args, seen: args.names.iter().map(|_| AtomicBool::new(false)).collect(), period, timeless: 0.into() })
    }

    pub fn keeps(&self, event: &Event) -> bool {
        let FilterArgs { names, topics, users, .. } = self.args;
        (names.is_empty() || self.has_name(event))
            && (topics.is_empty() || event.kind().is_some_and(|kind| topics.contains(&kind.topic())))
            && (users.is_empty()
                || [event.user_id, event.sudo_user_id].iter().flatten().any(|user| users.contains(user)))
            && self.period.as_ref().is_none_or(|period| {
                if event.created.is_none() {
                    self.timeless.fetch_add(1, Relaxed);
                }
                event.created.is_some_and(|created| period.contains(&created))
            })
    }

    /// A template's own name stands for all the names that fit it.
    fn has_name(&self, event: &Event) -> bool {
        let (name, template) = (event.name(), event.kind().map(EventKind::name));
        let matching =
            self.args.names.iter().zip(&self.seen).filter(|(it, _)| **it == name || Some(it.as_str()) == template);
        matching.map(|(_, seen)| seen.store(true, Relaxed)).count() > 0
    }

    /// A name outside the catalogue may still be in the files, so a slip shows only once they have been read.
    pub fn finish(self) -> Result<(), Failure> {
        for (name, _) in self.args.names.iter().zip(&self.seen).filter(|(_, seen)| !seen.load(Relaxed)) {
            match name.parse::<EventKind>() {
                Err(error) if error.suggestion().is_some() => return Err(Failure::Message(format!("--name: {error}"))),
                Err(error) => terminal::say(format_args!("warning: --name: {error}, and no event here has that name")),
                Ok(_) => {}
            }
        }
        match self.timeless.into_inner() {
            0 => {}
            events => {
                terminal::say(format_args!("warning: left out {} without a time", terminal::count(events, "event")))
            }
        }
        Ok(())
    }
}
