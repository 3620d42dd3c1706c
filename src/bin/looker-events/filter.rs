//! `--name`, `--topic`, `--user`, `--since` and `--until`.

use std::str::FromStr;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use looker_events::export::{Record, parse_time_zone};
use looker_events::jiff::civil::{Date, DateTime};
use looker_events::jiff::{Timestamp, tz::TimeZone};
use looker_events::types::UserId;
use looker_events::{EventKind, ParseError, Topic};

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
#[derive(Clone)]
pub struct Bound {
    when: When,
    /// The zone in brackets after it.
    zone: Option<TimeZone>,
}

#[derive(Clone, Copy)]
enum When {
    Day(Date),
    Local(DateTime),
    Exact(Timestamp),
}

impl FromStr for Bound {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        const EXPECTED: &str = "expected a day such as 2026-03-14, or a time such as 2026-03-14T09:00Z";
        let (text, zone) = match text.strip_suffix(']').and_then(|open| open.split_once('[')) {
            Some((text, zone)) => (text, Some(parse_time_zone(zone).map_err(|_| EXPECTED)?)),
            None => (text, None),
        };
        let has_time = text.contains(['T', 't', ' ']);
        let local = || if has_time { text.parse().map(When::Local) } else { text.parse().map(When::Day) };
        let when = text.parse().map(When::Exact).or_else(|_| local()).map_err(|_| EXPECTED)?;
        Ok(Self { when, zone })
    }
}

impl Bound {
    fn moment(&self, zone: &TimeZone, is_end: bool) -> Timestamp {
        let local = match self.when {
            When::Exact(moment) => return moment,
            When::Local(local) => local,
            When::Day(day) => if is_end { day.tomorrow().unwrap_or(day) } else { day }.into(),
        };
        let zone = self.zone.as_ref().unwrap_or(zone);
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
        let since = args.since.as_ref().map_or(Timestamp::MIN, |since| since.moment(zone, false));
        let until = args.until.as_ref().map_or(Timestamp::MAX, |until| until.moment(zone, true));
        if since >= until {
            return Err(Failure::Message("--since is not before --until; swap them".to_owned()));
        }
        let period = (args.since.is_some() || args.until.is_some()).then_some(since..until);
        Ok(Self { args, seen: args.names.iter().map(|_| AtomicBool::new(false)).collect(), period, timeless: 0.into() })
    }

    pub fn keeps(&self, record: &Record<'_>) -> bool {
        let FilterArgs { names, topics, users, .. } = self.args;
        (names.is_empty() || self.has_name(record))
            && (topics.is_empty() || record.kind().is_some_and(|kind| topics.contains(&kind.topic())))
            && (users.is_empty()
                || [record.event().user_id, record.event().sudo_user_id]
                    .iter()
                    .flatten()
                    .any(|user| users.contains(user)))
            && self.period.as_ref().is_none_or(|period| {
                if record.event().created.is_none() {
                    self.timeless.fetch_add(1, Relaxed);
                }
                record.event().created.is_some_and(|created| period.contains(&created))
            })
    }

    /// A template's own name stands for all the names that fit it.
    fn has_name(&self, record: &Record<'_>) -> bool {
        let (name, template) = (record.name(), record.kind().map(EventKind::name));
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
