//! Advice that names a setting, kept as data so that each caller can name the setting its own way.
//!
//! The library tells a programmer to call `Reader::sorted`, and the command tells its user to pass
//! `--sorted`. A [`Message`] records where each [`Setting`] is in its text. Replacing those parts
//! can never touch the rest, which may quote the user's data.

use std::borrow::Cow;
use std::fmt;
use std::ops::{Add, Range};

use crate::schema::shared::invisible::json_string;

/// A setting that an error, a notice or a finding advises you to change.
///
/// It displays as the method that changes it, such as `` `Reader::sorted` ``. A program with flags
/// or a configuration file of its own can show those names instead, with
/// [`Finding::with_setting_names`](crate::Finding::with_setting_names) or the method of the same
/// name on errors and notices.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Setting {
    /// `Reader::column`, with the arguments that are known.
    Column {
        /// The column's header, as it is in the file.
        header: Option<String>,
        /// The Looker field that the column probably holds.
        field: Option<String>,
    },
    /// `Reader::date_order`, with either order.
    DateOrder,
    /// `Reader::date_order`, with the day first.
    DayFirst,
    /// `Reader::date_order`, with the month first.
    MonthFirst,
    /// `Reader::timezone`, with the name of the zone if it is known.
    Timezone(Option<String>),
    /// `Reader::encoding`, with the label of a likely encoding.
    Encoding(String),
    /// `Reader::assume_complete`.
    AssumeComplete,
    /// `Reader::sorted`.
    Sorted,
    /// `Reader::max_memory`.
    MaxMemory,
    /// `Pull::since`.
    Since,
    /// `Pull::drop_before`.
    DropBefore,
    /// `Pull::names`.
    Names,
    /// `Pull::verify`.
    Verify,
    /// `Pull::same_instance`.
    SameInstance,
    /// `Pull::on_call`.
    OnCall,
    /// The file that is passed to `Settings::load`.
    SettingsFile,
    /// `Query::name`, with its argument.
    EventName(String),
    /// `Query::user`, with its argument.
    User(String),
    /// `Query::about`, with its arguments.
    About {
        /// The kind of thing, such as `dashboard`.
        kind: String,
        /// Its ID or name.
        value: String,
    },
    /// `Query::condition`, with the text of the condition.
    Condition(String),
    /// `Query::any`, with the text of the condition.
    Any(String),
    /// `Query::since`.
    PeriodStart,
    /// `Query::until`.
    PeriodEnd,
    /// One grouping of `Query::count_by`, by name.
    Grouping(String),
}

impl fmt::Display for Setting {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let method = match self {
            Self::Column { header: None, field: None } => "Reader::column",
            Self::Column { header, field } => {
                let header = header.as_deref().map_or("HEADER".to_owned(), json_string);
                let field = field.as_deref().map_or("FIELD".to_owned(), json_string);
                return write!(f, "`Reader::column({header}, {field})`");
            }
            Self::DateOrder => "Reader::date_order",
            Self::DayFirst => "Reader::date_order(DayFirst)",
            Self::MonthFirst => "Reader::date_order(MonthFirst)",
            Self::Timezone(None) => "Reader::timezone",
            Self::Timezone(Some(zone)) => return write!(f, "`Reader::timezone({zone})`"),
            Self::Encoding(label) => &format!("Reader::encoding({})", json_string(label)),
            Self::AssumeComplete => "Reader::assume_complete",
            Self::Sorted => "Reader::sorted",
            Self::MaxMemory => "Reader::max_memory",
            Self::Since => "Pull::since",
            Self::DropBefore => "Pull::drop_before",
            Self::Names => "Pull::names",
            Self::Verify => "Pull::verify",
            Self::SameInstance => "Pull::same_instance",
            Self::OnCall => "Pull::on_call",
            Self::SettingsFile => "Settings::load",
            Self::EventName(name) => &format!("Query::name({})", json_string(name)),
            Self::User(user) => &format!("Query::user({})", json_string(user)),
            Self::About { kind, value } => {
                &format!("Query::about({}, {})", json_string(kind), json_string(value))
            }
            Self::Condition(text) => &format!("Query::condition({}.parse()?)", json_string(text)),
            Self::Any(text) => &format!("Query::any({}.parse()?)", json_string(text)),
            Self::PeriodStart => "Query::since",
            Self::PeriodEnd => "Query::until",
            Self::Grouping(name) => &format!("Grouping::named({})", json_string(name)),
        };
        write!(f, "`{method}`")
    }
}

/// Text that may name settings. Join parts with `+`. It has no `Display`, since formatting it into
/// another string would lose the settings.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Message {
    text: String,
    /// Each setting with its place in `text`, from left to right.
    settings: Vec<(Range<usize>, Setting)>,
}

impl Message {
    /// `before`, then the setting.
    pub fn advising(before: &str, setting: Setting) -> Self {
        Self::from(before) + setting
    }

    pub fn as_str(&self) -> &str {
        &self.text
    }

    /// Replaces the name of each setting with the one that `name` returns.
    pub fn rename_settings(&mut self, name: impl Fn(&Setting) -> String) {
        let old = std::mem::take(self);
        let mut copied = 0;
        for (place, setting) in old.settings {
            self.text += &old.text[copied..place.start];
            self.push_setting(&name(&setting), setting);
            copied = place.end;
        }
        self.text += &old.text[copied..];
    }

    fn push_setting(&mut self, name: &str, setting: Setting) {
        let start = self.text.len();
        self.text += name;
        self.settings.push((start..self.text.len(), setting));
    }
}

impl<T: Into<Message>> Add<T> for Message {
    type Output = Self;

    fn add(mut self, next: T) -> Self {
        let (next, offset) = (next.into(), self.text.len());
        self.text += &next.text;
        for (place, setting) in next.settings {
            self.settings.push((place.start + offset..place.end + offset, setting));
        }
        self
    }
}

impl From<Setting> for Message {
    fn from(setting: Setting) -> Self {
        let mut message = Self::default();
        message.push_setting(&setting.to_string(), setting);
        message
    }
}

impl From<String> for Message {
    fn from(text: String) -> Self {
        Self { text, settings: Vec::new() }
    }
}

impl From<&str> for Message {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}

impl From<Cow<'_, str>> for Message {
    fn from(text: Cow<'_, str>) -> Self {
        text.into_owned().into()
    }
}
