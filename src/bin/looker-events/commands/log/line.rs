//! One event as a line, in each format.

use std::borrow::Cow;
use std::fmt::Write;
use std::io;
use std::sync::LazyLock;

use looker_events::export::{Format, Writer, csv_cell};
use looker_events::jiff::Timestamp;
use looker_events::jiff::tz::TimeZone;
use looker_events::query::Grouping;
use looker_events::types::UserId;
use looker_events::{Event, Names, Sentence, printable};

use crate::{terminal, times};

/// As wide as a time, so that the columns stay aligned.
const NO_TIME: &str = "????-??-?? ??:??:??";

/// Each field that names a user, with its column: `user.email` goes in `actor_email`.
static NAME_COLUMNS: LazyLock<Vec<(&str, String)>> = LazyLock::new(|| {
    let source = Grouping::Actor.type_with_names().and_then(|ty| ty.names());
    let column = |field: &str| format!("actor_{}", field.rsplit('.').next().unwrap_or(field));
    source.iter().flat_map(|it| it.fields()).map(|field| (*field, column(field))).collect()
});

pub fn csv_header() -> String {
    let mut header = "time,id,name,who,sentence,details,actor_id".to_owned();
    NAME_COLUMNS.iter().for_each(|(_, column)| header.extend([",", column]));
    header + "\n"
}

/// The columns of one event. The text has no control characters, and never two spaces in a row.
pub struct Line {
    created: Option<Timestamp>,
    pub id: u64,
    name: Cow<'static, str>,
    pub who: String,
    pub is_sudo: bool,
    pub sentence: Sentence,
}

/// The person who really acted, for the last columns of CSV and JSON.
pub struct Actor {
    id: Option<UserId>,
    /// One for each of [`NAME_COLUMNS`], or none at all.
    names: Vec<Option<String>>,
}

impl Actor {
    /// The export's own columns take precedence over `names`, as they do in the `who` column.
    pub fn new(event: &Event, names: &Names) -> Self {
        let id = event.actor();
        if names.is_empty() && event.context.is_empty() {
            return Self { id, names: Vec::new() };
        }
        let mut own = Names::new();
        own.learn(event);
        let name = |field: &str| Some(own.get(&id?, field).or(names.get(&id?, field))?.to_owned());
        Self { id, names: NAME_COLUMNS.iter().map(|(field, _)| name(field)).collect() }
    }

    /// Returns each of the [`NAME_COLUMNS`] with its name.
    fn columns(&self) -> impl Iterator<Item = (&str, Option<&str>)> {
        let names = self.names.iter().map(Option::as_deref).chain(std::iter::repeat(None));
        NAME_COLUMNS.iter().map(|(_, column)| column.as_str()).zip(names)
    }
}

impl Line {
    pub fn new(event: &Event, names: &Names) -> Self {
        let listed = event.kind().filter(|kind| !kind.is_template());
        Self {
            created: event.created,
            id: event.id.get(),
            name: listed
                .map_or_else(|| event.name().into_owned().into(), |kind| kind.name().into()),
            who: event.who_with(names),
            is_sudo: event.is_sudo(),
            sentence: event.sentence_with(names),
        }
    }

    pub fn push_time(&self, text: &mut String, zone: &TimeZone) {
        match self.created {
            Some(created) => times::push_local(text, created, zone),
            None => text.push_str(NO_TIME),
        }
    }

    pub fn push_plain(&self, text: &mut String, zone: &TimeZone) {
        self.push_time(text, zone);
        let _ = write!(text, "  {}  ", self.id);
        text.extend([&self.who, "  ", self.sentence.words()]);
        if !self.sentence.details().is_empty() {
            text.extend(["  ", self.sentence.details()]);
        }
        text.push('\n');
    }

    pub fn push_csv(&self, text: &mut String, zone: &TimeZone, actor: &Actor) {
        let time = self.created.map(|created| times::exact(created, zone));
        let _ = write!(text, "{},{}", time.unwrap_or_default(), self.id);
        for cell in
            [&printable(&self.name), &self.who, self.sentence.words(), self.sentence.details()]
        {
            text.extend([",", &csv_cell(cell)]);
        }
        text.extend([",", &actor.id.map(|id| id.to_string()).unwrap_or_default()]);
        for (_, name) in actor.columns() {
            text.extend([",", &csv_cell(&name.map(printable).unwrap_or_default())]);
        }
        text.push('\n');
    }

    /// Appends a line of JSON that ends with `event`, whose secrets must be masked.
    pub fn push_json(
        &self,
        json: &mut Vec<u8>,
        zone: &TimeZone,
        actor: &Actor,
        event: &Event,
    ) -> io::Result<()> {
        with_key(json, b'{', "time");
        match self.created {
            Some(created) => push_safe_text(json, &times::exact(created, zone))?,
            None => push_text(json, None)?,
        }
        serde_json::to_writer(with_key(json, b',', "id"), &self.id)?;
        push_text(with_key(json, b',', "name"), Some(&self.name))?;
        push_safe_text(with_key(json, b',', "who"), &self.who)?;
        push_safe_text(with_key(json, b',', "sentence"), self.sentence.words())?;
        push_safe_text(with_key(json, b',', "details"), self.sentence.details())?;
        serde_json::to_writer(with_key(json, b',', "actor_id"), &actor.id.map(UserId::get))?;
        for (column, name) in actor.columns() {
            push_text(with_key(json, b',', column), name)?;
        }
        let mut writer = Writer::appending(with_key(json, b',', "event"), Format::JsonLines);
        writer.write(event)?;
        writer.finish()?;
        // The writer ends the event with a newline, which belongs after the closing brace.
        json.pop();
        json.extend_from_slice(b"}\n");
        Ok(())
    }
}

/// Appends `before`, then the key of a member of a JSON object. `key` must need no escapes.
#[inline(always)]
fn with_key<'j>(json: &'j mut Vec<u8>, before: u8, key: &str) -> &'j mut Vec<u8> {
    json.extend_from_slice(&[before, b'"']);
    json.extend_from_slice(key.as_bytes());
    json.extend_from_slice(b"\":");
    json
}

fn push_text(json: &mut Vec<u8>, text: Option<&str>) -> io::Result<()> {
    match text {
        Some(text) if text.bytes().all(|byte| byte.is_ascii_graphic()) => {
            return push_safe_text(json, text);
        }
        Some(text) => json.extend_from_slice(terminal::as_json(&text).as_bytes()),
        None => json.extend_from_slice(b"null"),
    }
    Ok(())
}

/// `text` must have no control characters or invisible ones.
fn push_safe_text(json: &mut Vec<u8>, text: &str) -> io::Result<()> {
    if memchr::memchr2(b'"', b'\\', text.as_bytes()).is_some() {
        return Ok(serde_json::to_writer(json, text)?);
    }
    json.push(b'"');
    json.extend_from_slice(text.as_bytes());
    json.push(b'"');
    Ok(())
}
