//! The counts, in each format.

use looker_events::Names;
use looker_events::catalogue::NamedType;
use looker_events::export::csv_cell;
use looker_events::query::Key;
use serde_json::{Map, Value, json};

use crate::terminal;

const LONGEST_BAR: u64 = 30;
pub const COUNT: &str = "count";
const TOTAL: &str = "total";
const NONE: &str = "(none)";

/// The keys of one group, and how many events it has.
pub type Row = (Vec<Key>, u64);

pub struct Column {
    pub heading: String,
    /// The type of its keys, if their names are to be shown.
    pub ty: Option<&'static NamedType>,
}

pub struct Report {
    pub columns: Vec<Column>,
    pub rows: Vec<Row>,
    pub names: Names,
}

impl Report {
    /// Names come last, so that the other columns keep their places.
    fn headings(&self) -> impl Iterator<Item = String> {
        let with_names = self.columns.iter().filter(|column| column.ty.is_some());
        let own = self.columns.iter().map(|column| column.heading.clone());
        own.chain([COUNT.to_owned()]).chain(with_names.map(|it| format!("{} name", it.heading)))
    }

    fn cells(&self, (keys, count): &Row) -> impl Iterator<Item = Key> {
        let name = |(column, key): (&Column, &Key)| {
            let names: Vec<&str> = self.names.of(column.ty?, &key.to_string()).collect();
            Some(if names.is_empty() { Key::Missing } else { Key::Text(names.join(", ").into()) })
        };
        let names = self.columns.iter().zip(keys).filter_map(name);
        keys.iter().cloned().chain([Key::Whole((*count).into())]).chain(names)
    }

    pub fn objects(&self) -> Vec<Map<String, Value>> {
        let object = |row| self.headings().zip(self.cells(row).map(|key| json!(key))).collect();
        self.rows.iter().map(object).collect()
    }

    pub fn csv(&self) -> String {
        let cell = |key: Key| match key {
            Key::Text(text) => csv_cell(&text).into_owned(),
            _ => key.to_string(),
        };
        let line = |keys: Vec<Key>| keys.into_iter().map(cell).collect::<Vec<_>>().join(",") + "\n";
        let header = line(self.headings().map(|heading| Key::Text(heading.into())).collect());
        header + &self.rows.iter().map(|row| line(self.cells(row).collect())).collect::<String>()
    }

    pub fn table(&self, with_bars: bool) -> String {
        let counts = || self.rows.iter().map(|(_, count)| *count);
        let (total, most) = (counts().sum::<u64>(), counts().max().unwrap_or(1));
        let width = total.to_string().len().max(COUNT.len());
        let line = |mut labels: Vec<String>, count: &dyn std::fmt::Display, bar: String| {
            labels.resize(self.columns.len(), String::new());
            labels.extend([format!("{count:>width$}"), bar]);
            labels
        };
        let bar = |count: u64| {
            "█".repeat(if with_bars { (count * LONGEST_BAR).div_ceil(most) as usize } else { 0 })
        };
        let with_name = |(column, key): (&Column, &Key)| {
            label(key)
                + &column.ty.map_or(String::new(), |ty| self.names.label(ty, &key.to_string()))
        };

        let headings = self.columns.iter().map(|column| column.heading.clone());
        let mut lines = vec![line(headings.collect(), &COUNT, String::new())];
        for (keys, count) in &self.rows {
            lines.push(line(
                self.columns.iter().zip(keys).map(with_name).collect(),
                count,
                bar(*count),
            ));
        }
        lines.push(line(vec![TOTAL.to_owned()], &total, String::new()));
        terminal::columns("", &lines)
    }
}

/// A stranger's text is quoted if it could pass for a label of ours, for other text, or for two
/// columns.
fn label(key: &Key) -> String {
    let Key::Text(text) = key else {
        return if *key == Key::Missing { NONE.to_owned() } else { key.to_string() };
    };
    let has_odd_gap =
        text.split(' ').any(|word| word.is_empty() || word.contains(char::is_whitespace));
    let first_word = text.split(' ').next().unwrap_or_default().to_lowercase();
    if has_odd_gap || [TOTAL, NONE].contains(&first_word.as_str()) || text.starts_with('"') {
        json!(text).to_string()
    } else {
        text.to_string()
    }
}
