//! `summary`.

use std::borrow::Cow;
use std::cmp::Reverse;
use std::io::{self, IsTerminal};

use clap::ValueEnum;
use foldhash::HashMap;
use looker_events::export::{Record, csv_cell};
use looker_events::jiff::tz::TimeZone;
use serde_json::json;

use crate::filter::{Filter, FilterArgs};
use crate::input::Input;
use crate::outcome::{Failure, Verdict};
use crate::reading::{self, Faults};
use crate::terminal;

const LONGEST_BAR: u64 = 30;

#[derive(clap::Args)]
pub struct Summary {
    /// What to count by. Days are those of --timezone
    #[arg(long, value_enum, default_value_t)]
    pub by: By,
    /// A table for reading, or data for another program
    #[arg(long, value_enum, default_value_t)]
    pub format: SummaryFormat,
    #[command(flatten)]
    pub filter: FilterArgs,
    #[command(flatten)]
    pub input: Input,
}

#[derive(Clone, Copy, Default, ValueEnum)]
pub enum SummaryFormat {
    #[default]
    #[value(alias = "table")]
    Text,
    Json,
    Csv,
}

#[derive(Clone, Copy, Default, PartialEq, ValueEnum)]
pub enum By {
    #[default]
    Name,
    Category,
    Topic,
    User,
    Day,
}

#[derive(PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Key {
    Number(u64),
    Text(Cow<'static, str>),
    Missing,
}

pub fn run(args: &Summary) -> Result<Verdict, Failure> {
    let filter = Filter::new(&args.filter, &args.input.zone())?;
    let zone = args.input.zone();
    let mut counts: HashMap<Key, u64> = HashMap::default();
    let totals = reading::fold(
        &args.input,
        Faults::Shown,
        HashMap::default,
        |counts, record| {
            if filter.keeps(&record) {
                *counts.entry(key(&record, args.by, &zone)).or_insert(0) += 1;
            }
        },
        |tally| {
            tally.result.into_iter().for_each(|(key, count)| *counts.entry(key).or_insert(0) += count);
            Ok(())
        },
    )?;
    filter.finish()?;

    let mut rows: Vec<(Key, u64)> = counts.into_iter().collect();
    rows.sort();
    if args.by != By::Day {
        rows.sort_by_key(|(_, count)| Reverse(*count));
    }
    let heading = args.by.to_possible_value().map(|by| by.get_name().to_owned()).unwrap_or_default();
    match args.format {
        SummaryFormat::Text => terminal::print(&table(&heading, &rows, io::stdout().is_terminal())),
        SummaryFormat::Json => {
            let row = |(key, count): &(Key, u64)| json!({heading.as_str(): key.json(), "count": count});
            terminal::print_json(&rows.iter().map(row).collect::<Vec<_>>())
        }
        SummaryFormat::Csv => {
            let lines = rows.iter().map(|(key, count)| format!("{},{count}\n", csv_cell(&key.text(""))));
            terminal::print_data(format!("{heading},count\n{}", lines.collect::<String>()).as_bytes())
        }
    }?;
    Ok(totals.verdict())
}

fn key(record: &Record<'_>, by: By, zone: &TimeZone) -> Key {
    let text = match by {
        By::Name => Some(
            record
                .kind()
                .filter(|kind| !kind.is_template())
                .map_or_else(|| record.name().to_owned().into(), |kind| kind.name().into()),
        ),
        By::Category => record.event().category.clone().map(Cow::Owned),
        By::Topic => record.kind().map(|kind| kind.topic().name().into()),
        By::User => return record.event().user_id.map_or(Key::Missing, |user| Key::Number(user.get())),
        By::Day => record.event().created.map(|created| zone.to_datetime(created).date().to_string().into()),
    };
    text.map_or(Key::Missing, Key::Text)
}

impl Key {
    fn text(&self, missing: &str) -> String {
        match self {
            Self::Number(number) => number.to_string(),
            Self::Text(text) => text.to_string(),
            Self::Missing => missing.to_owned(),
        }
    }

    fn json(&self) -> serde_json::Value {
        match self {
            Self::Number(number) => json!(number),
            Self::Text(text) => json!(text),
            Self::Missing => json!(null),
        }
    }
}

fn table(heading: &str, rows: &[(Key, u64)], with_bars: bool) -> String {
    let counts = || rows.iter().map(|(_, count)| *count);
    let (total, most) = (counts().sum::<u64>(), counts().max().unwrap_or(1));
    let width = total.to_string().len().max("count".len());
    let line = |label: String, count: &dyn std::fmt::Display, bar: String| [label, format!("{count:>width$}"), bar];
    let bar = |count: u64| "█".repeat(if with_bars { (count * LONGEST_BAR).div_ceil(most) as usize } else { 0 });

    let mut lines = vec![line(heading.to_owned(), &"count", String::new())];
    lines.extend(rows.iter().map(|(key, count)| line(key.text("(none)"), count, bar(*count))));
    lines.push(line("total".to_owned(), &total, String::new()));
    terminal::columns("", &lines)
}
