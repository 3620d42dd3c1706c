//! The flags that choose events, and `--redact`.

use looker_events::query::{Condition, Query, When};
use looker_events::{ParseError, Topic};

#[derive(Clone, Copy, Default, clap::Args)]
pub struct Redaction {
    /// Mask sensitive attributes, and every value in `extra` and `context`
    #[arg(long = "redact")]
    pub is_on: bool,
}

#[derive(Default, PartialEq, clap::Args)]
#[command(next_help_heading = "Filters")]
pub struct FilterArgs {
    /// Only events with this name, in which * matches any text. For several, repeat the flag or
    /// use commas
    #[arg(long = "name", value_name = "NAME", value_delimiter = ',')]
    names: Vec<String>,
    /// Only events of this topic. `explain` lists the topics
    #[arg(long = "topic", value_name = "TOPIC", value_delimiter = ',', value_parser = topic)]
    topics: Vec<Topic>,
    /// Only what this user did, as themselves or through sudo, what was done as them, and failed
    /// sign-ins under their name. Give an ID, a name or an email address, or several with commas
    #[arg(long = "user", value_name = "WHO")]
    users: Vec<String>,
    /// Only events that mention this in any attribute of that type, as in user=12 or
    /// dashboard=Sales. If repeated, all must hold
    #[arg(long, value_name = "KIND=VALUE", value_parser = kind_and_value)]
    about: Vec<(String, String)>,
    /// Only events that meet this condition, such as status=error, 'runtime>60', 'ip!=10.0.0.0/8'
    /// or 'msg~locked'. `=` ignores letter case and takes several values with commas, and `==` is
    /// exact. A name alone requires any value. If repeated, all must hold
    #[arg(long = "where", value_name = "CONDITION")]
    conditions: Vec<Condition>,
    /// Like --where, but if repeated, only one of the conditions must hold
    #[arg(long, value_name = "CONDITION")]
    any: Vec<Condition>,
    /// Only events that have this text in any value, or in the name of any ID. It is short for
    /// --where '*~TEXT'
    #[arg(long = "grep", value_name = "TEXT", value_parser = anywhere, allow_hyphen_values = true)]
    texts: Vec<Condition>,
    /// Only events from this month, day or time on, such as 2026-03, 2026-03-14, 2026-03-14T09:00Z,
    /// yesterday, 7d or 12h
    #[arg(long, value_name = "WHEN")]
    since: Option<When>,
    /// Only events up to the end of this month or day, or before this time
    #[arg(long, value_name = "WHEN")]
    until: Option<When>,
}

impl FilterArgs {
    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    pub fn apply<'a>(&self, mut query: Query<'a>) -> Query<'a> {
        query = self.names.iter().fold(query, |query, name| query.name(name));
        query = self.topics.iter().copied().fold(query, Query::topic);
        query = self.users.iter().fold(query, |query, user| query.user(user));
        query = self.about.iter().fold(query, |query, (kind, value)| query.about(kind, value));
        query = self.conditions.iter().chain(&self.texts).cloned().fold(query, Query::condition);
        query = self.any.iter().cloned().fold(query, Query::any);
        query = self.since.iter().cloned().fold(query, Query::since);
        self.until.iter().cloned().fold(query, Query::until)
    }
}

pub fn topic(name: &str) -> Result<Topic, String> {
    name.parse().map_err(|error: ParseError| {
        if error.suggestion().is_some() {
            return error.to_string();
        }
        let topics: Vec<&str> = Topic::ALL.iter().map(|topic| topic.name()).collect();
        format!("expected one of {}", topics.join(", "))
    })
}

fn anywhere(text: &str) -> Result<Condition, ParseError> {
    format!("*~{text}").parse()
}

fn kind_and_value(text: &str) -> Result<(String, String), &'static str> {
    let pair = text.split_once('=').filter(|(kind, value)| !kind.is_empty() && !value.is_empty());
    let (kind, value) = pair.ok_or("expected KIND=VALUE, such as user=12")?;
    Ok((kind.trim().to_owned(), value.to_owned()))
}
