//! The counts, in each format.

use std::collections::BTreeMap;

use looker_events::catalogue::NamedType;
use looker_events::export::csv_cell;
use looker_events::jiff::Timestamp;
use looker_events::jiff::tz::TimeZone;
use looker_events::query::{Counts, Group, Key};

use crate::outcome::Failure;
use crate::terminal::{self, as_json};
use crate::times;

const MAX_BAR_LENGTH: u64 = 30;
pub const COUNT: &str = "count";
pub const TIMES: [&str; 2] = ["first", "last"];
const TOTAL: &str = "total";
const NONE: &str = "(none)";

/// One grouping.
pub struct KeyColumn {
    pub heading: String,
    /// The type of its keys, if their names are shown.
    pub ty: Option<&'static NamedType>,
}

pub struct CountTable<'t> {
    pub columns: Vec<KeyColumn>,
    pub counts: &'t Counts,
    pub has_times: bool,
    pub zone: &'t TimeZone,
}

impl CountTable<'_> {
    pub fn print_json(&self) -> Result<(), Failure> {
        let headings = self.headings();
        // An object's keys are sorted, so this maps each heading to the position of its cell.
        let positions: BTreeMap<&String, usize> = headings.iter().zip(0..).collect();
        let starts = positions.iter().map(|(key, at)| (format!("\n    {}: ", as_json(key)), *at));
        let starts: Vec<(String, usize)> = starts.collect();
        let object = |(position, group): (usize, &Group)| {
            let cells = self.cells(group);
            let mut text = if position == 0 { "\n  {" } else { ",\n  {" }.to_owned();
            for (start, at) in &starts {
                text.extend([start, &*as_json(&cells[*at]), ","]);
            }
            text.pop();
            text + "\n  }"
        };
        let objects = self.counts.groups.iter().enumerate().map(object);
        let end = if self.counts.groups.is_empty() { "]\n" } else { "\n]\n" };
        in_parts(
            ["[".to_owned()].into_iter().chain(objects).chain([end.to_owned()]),
            terminal::print_safe,
        )
    }

    pub fn print_csv(&self) -> Result<(), Failure> {
        let cell = |key: Key| match key {
            Key::Text(text) => csv_cell(&text).into_owned(),
            _ => key.to_string(),
        };
        let line = |keys: Vec<Key>| keys.into_iter().map(cell).collect::<Vec<_>>().join(",") + "\n";
        let header = self.headings().into_iter().map(|heading| Key::Text(heading.into())).collect();
        let rows = self.counts.groups.iter().map(|group| self.cells(group));
        in_parts([header].into_iter().chain(rows).map(line), |text| {
            terminal::print_data(text.as_bytes())
        })
    }

    pub fn print_text(&self, with_bars: bool) -> Result<(), Failure> {
        let counts = || self.counts.groups.iter().map(|group| group.count);
        let (total, most) = (counts().sum::<u64>(), counts().max().unwrap_or(1));
        let width = total.to_string().len().max(COUNT.len());
        let line = |mut labels: Vec<String>, count: &dyn std::fmt::Display, rest: Vec<String>| {
            labels.resize(self.columns.len(), String::new());
            labels.push(format!("{count:>width$}"));
            labels.extend(rest);
            labels
        };
        let with_name = |(column, key): (&KeyColumn, &Key)| match column.ty {
            Some(ty) => label(key) + &self.counts.names.label(ty, &key.to_string()),
            None => label(key),
        };

        let row = |group: &Group| {
            // An empty span has only the key of its span.
            let keys = if group.count == 0 { &group.keys[..1] } else { &group.keys };
            let labels = self.columns.iter().zip(keys).map(with_name).collect();
            let local = |time: Option<_>| time.map(|time| times::local(time, self.zone));
            let mut rest: Vec<_> =
                self.times(group).map(|it| local(it).unwrap_or_default()).collect();
            if with_bars {
                rest.push("█".repeat((group.count * MAX_BAR_LENGTH).div_ceil(most) as usize));
            }
            line(labels, &group.count, rest)
        };
        let headings = self.columns.iter().map(|column| column.heading.clone()).collect();
        let first = line(headings, &COUNT, self.time_headings().collect());
        let last = line(vec![TOTAL.to_owned()], &total, Vec::new());
        let rows = [first].into_iter().chain(self.counts.groups.iter().map(row)).chain([last]);
        in_parts(terminal::aligned(rows), terminal::print_safe)
    }

    /// The headings for CSV and JSON. Names come last, so that they move no other column.
    fn headings(&self) -> Vec<String> {
        let mut headings: Vec<_> = self.columns.iter().map(|it| it.heading.clone()).collect();
        headings.push(COUNT.to_owned());
        headings.extend(self.time_headings());
        let with_names = self.columns.iter().filter(|column| column.ty.is_some());
        headings.extend(with_names.map(|column| format!("{} name", column.heading)));
        headings
    }

    /// The cells under [`headings`](Self::headings).
    fn cells(&self, group: &Group) -> Vec<Key> {
        let text = |text: Option<String>| text.map_or(Key::Missing, |text| Key::Text(text.into()));
        let name = |(column, key): (&KeyColumn, &Key)| {
            let names: Vec<&str> = self.counts.names.of(column.ty?, &key.to_string()).collect();
            Some(text((!names.is_empty()).then(|| names.join(", "))))
        };
        let mut cells = group.keys.clone();
        cells.push(Key::Whole(group.count.into()));
        cells
            .extend(self.times(group).map(|time| text(time.map(|it| times::exact(it, self.zone)))));
        cells.extend(self.columns.iter().zip(&group.keys).filter_map(name));
        cells
    }

    fn time_headings(&self) -> impl Iterator<Item = String> {
        TIMES.into_iter().filter(|_| self.has_times).map(str::to_owned)
    }

    fn times(&self, group: &Group) -> impl Iterator<Item = Option<Timestamp>> {
        [group.first, group.last].into_iter().filter(|_| self.has_times)
    }
}

/// Prints `pieces` in parts, so that millions of groups need not be in memory as text.
fn in_parts(
    pieces: impl Iterator<Item = String>,
    print: fn(&str) -> Result<(), Failure>,
) -> Result<(), Failure> {
    const PART_BYTES: usize = 64 * 1024;
    let mut part = String::new();
    for piece in pieces {
        part += &piece;
        if part.len() >= PART_BYTES {
            print(&std::mem::take(&mut part))?;
        }
    }
    print(&part)
}

/// Formats a key. Text is quoted if it could be mistaken for `total` or `(none)`, for other text,
/// or for two columns.
fn label(key: &Key) -> String {
    let Key::Text(text) = key else {
        return if *key == Key::Missing { NONE.to_owned() } else { key.to_string() };
    };
    let has_unusual_spaces =
        text.split(' ').any(|word| word.is_empty() || word.contains(char::is_whitespace));
    let first_word = text.split(' ').next().unwrap_or_default().to_lowercase();
    if has_unusual_spaces || [TOTAL, NONE].contains(&first_word.as_str()) || text.starts_with('"') {
        as_json(text)
    } else {
        text.to_string()
    }
}
