//! The flags that choose events, and what is to be said of those that they leave out.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use looker_events::export::Record;
use looker_events::jiff::Timestamp;
use looker_events::query::{self, Condition, Verdict};
use looker_events::{ParseError, Topic};

use crate::bound::Bound;
use crate::input::Input;
use crate::names::Directory;
use crate::outcome::Failure;
use crate::reading::Question;
use crate::subject::{bad_subject, subject, user_ids};
use crate::terminal::{self, count};
use crate::unlisted::Unlisted;

#[derive(clap::Args)]
#[command(next_help_heading = "Filters")]
pub struct FilterArgs {
    /// Only events of this name, in which * is any text. Repeat it, or separate with commas, for several
    #[arg(long = "name", value_name = "NAME", value_delimiter = ',')]
    pub names: Vec<String>,
    /// Only events of this topic. `explain` lists them
    #[arg(long = "topic", value_name = "TOPIC", value_delimiter = ',', value_parser = topic)]
    pub topics: Vec<Topic>,
    /// Only what this user did, as themselves or through sudo, and what was done as them. Give an
    /// ID, a name or an email address, or several with commas
    #[arg(long = "user", value_name = "WHO")]
    pub users: Vec<String>,
    /// Only events that mention this, in any attribute of that type, as in user=12 or dashboard=Sales.
    /// Repeat it for more
    #[arg(long, value_name = "KIND=VALUE", value_parser = pair)]
    pub about: Vec<(String, String)>,
    /// Only events whose attribute meets this, as in status=error,killed, 'runtime>60',
    /// 'ip!=10.0.0.0/8' or 'msg~locked'. A name alone means that it has a value. Repeat it for more
    #[arg(long = "where", value_name = "CONDITION")]
    pub conditions: Vec<Condition>,
    /// Only events from this day or time on, such as 2026-03-14, 2026-03-14T09:00Z, yesterday, 7d
    /// or 12h
    #[arg(long, value_name = "WHEN")]
    pub since: Option<Bound>,
    /// Only events to the end of this day, or before this time
    #[arg(long, value_name = "WHEN")]
    pub until: Option<Bound>,
}

pub fn topic(name: &str) -> Result<Topic, String> {
    name.parse().map_err(|error: ParseError| match error.suggestion() {
        Some(_) => error.to_string(),
        None => {
            format!(
                "expected one of {}",
                Topic::ALL.iter().map(|topic| topic.name()).collect::<Vec<_>>().join(", ")
            )
        }
    })
}

fn pair(text: &str) -> Result<(String, String), &'static str> {
    let pair = text.split_once('=').filter(|(name, value)| !name.is_empty() && !value.is_empty());
    let (name, value) = pair.ok_or("expected a name, `=` and a value, such as user=12")?;
    Ok((name.trim().to_owned(), value.to_owned()))
}

pub struct Filter {
    filter: query::Filter,
    pub unlisted: Unlisted,
    timeless: AtomicU64,
    unreadable: AtomicU64,
}

impl Filter {
    pub fn new(args: &FilterArgs, input: &Input) -> Result<Self, Failure> {
        let (zone, directory) = (&input.zone(), Directory::new(input));
        let mut unlisted = Unlisted::default();
        args.names.iter().for_each(|name| unlisted.add_event(name));
        let mut filter = query::Filter::new();
        if !args.names.is_empty() {
            filter = filter.names(&args.names);
        }
        if !args.topics.is_empty() {
            filter = filter.topics(args.topics.clone());
        }
        for users in &args.users {
            filter = filter.users(user_ids(users, &directory)?);
        }

        let now = Timestamp::now();
        let since = args.since.as_ref().map(|since| since.moment(zone, now, false));
        let until = args.until.as_ref().map(|until| until.moment(zone, now, true));
        if since.zip(until).is_some_and(|(since, until)| since >= until) {
            return Err(Failure::Message("--since is not before --until; swap them".to_owned()));
        }
        filter = since.into_iter().fold(filter, query::Filter::since);
        filter = until.into_iter().fold(filter, query::Filter::until);

        for (kind, value) in &args.about {
            let value = subject(kind, value, input, &directory, &mut unlisted)?;
            filter = filter.about(kind, &value).map_err(|error| bad_subject(kind, &error))?;
        }
        for condition in &args.conditions {
            if let Some(warning) = condition.warning() {
                terminal::say(format_args!("warning: --where: {warning}"));
            }
            unlisted.add_condition(condition, zone);
            filter = filter.timezone(zone.clone()).condition(condition.clone());
        }
        Ok(Self { filter, unlisted, timeless: 0.into(), unreadable: 0.into() })
    }

    /// Narrows it, where the caller knows that this changes nothing that it shows.
    pub fn narrow(&mut self, condition: Condition) {
        self.filter = std::mem::take(&mut self.filter).condition(condition);
    }

    pub fn question(&self) -> Question<'static> {
        Question { filter: self.filter.clone(), groupings: &[] }
    }

    pub fn keeps(&self, record: &Record<'_>) -> bool {
        self.unlisted.observe(record);
        match self.filter.verdict_by_name(record.name(), || record.event()) {
            Verdict::Kept => {
                self.unlisted.note_answer();
                return true;
            }
            Verdict::Timeless => _ = self.timeless.fetch_add(1, Relaxed),
            Verdict::Unreadable => _ = self.unreadable.fetch_add(1, Relaxed),
            _ => {}
        }
        false
    }

    pub fn finish(self, input: &Input) -> Result<(), Failure> {
        if self.filter != query::Filter::new() {
            self.unlisted.look_further(input)?;
        }
        self.unlisted.check()?;
        let (timeless, unreadable) = (self.timeless.into_inner(), self.unreadable.into_inner());
        if timeless > 0 {
            terminal::say(format_args!(
                "warning: left out {} without a time",
                count(timeless, "event")
            ));
        }
        if unreadable > 0 {
            let events = count(unreadable, "event");
            terminal::say(format_args!(
                "warning: left out {events} only because a value is unreadable or masked; \
                 `check` shows those that are unreadable"
            ));
        }
        Ok(())
    }
}
