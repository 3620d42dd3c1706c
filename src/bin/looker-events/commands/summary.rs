//! `summary`.

use std::cmp::Reverse;
use std::io::{self, IsTerminal};

use clap::ValueEnum;
use foldhash::HashMap;
use looker_events::export::{Record, csv_cell};
use looker_events::query::{Grouping, Key};
use serde_json::{Map, Value, json};

use crate::filter::{Filter, FilterArgs};
use crate::input::Input;
use crate::outcome::{Failure, Verdict};
use crate::reading::{self, Faults};
use crate::terminal;

const LONGEST_BAR: u64 = 30;
const COUNT: &str = "count";

#[derive(clap::Args)]
pub struct Summary {
    /// What to count by: name, category, topic, user, actor, day, hour, or any attribute's name.
    /// Separate several with commas
    #[arg(long, default_value = "name", value_delimiter = ',', value_parser = clap::builder::NonEmptyStringValueParser::new())]
    by: Vec<String>,
    /// A table for reading, or data for another program
    #[arg(long, value_enum, default_value_t)]
    format: SummaryFormat,
    #[command(flatten)]
    filter: FilterArgs,
    #[command(flatten)]
    input: Input,
}

#[derive(Clone, Copy, Default, ValueEnum)]
pub enum SummaryFormat {
    #[default]
    #[value(alias = "table")]
    Text,
    Json,
    Csv,
}

/// The keys of one group, and how many events it has.
type Row = (Vec<Key>, u64);

/// A batch's counts.
#[derive(Default)]
struct Counts {
    groups: HashMap<Vec<Key>, u64>,
    /// The last event's keys. They are only copied for a new group.
    keys: Vec<Key>,
}

pub fn run(args: &Summary) -> Result<Verdict, Failure> {
    let zone = args.input.zone();
    let mut filter = Filter::new(&args.filter, &zone)?;
    let headings = headings(&args.by);
    let groupings: Vec<Grouping> =
        headings.iter().map(|heading| Grouping::named(heading)).collect();
    for grouping in &groupings {
        if let Grouping::Attribute(name) = grouping {
            filter.unlisted.add_attribute("--by", name);
        }
    }
    let add = |Counts { groups, keys }: &mut Counts, record: Record<'_>| {
        if !filter.keeps(&record) {
            return;
        }
        keys.clear();
        keys.extend(
            groupings
                .iter()
                .map(|grouping| grouping.key_by_name(record.name(), || record.event(), &zone)),
        );
        match groups.get_mut(keys) {
            Some(count) => *count += 1,
            None => _ = groups.insert(keys.clone(), 1),
        }
    };
    let mut groups = HashMap::default();
    let totals = reading::fold(
        &args.input,
        filter.conditions(),
        Faults::Shown,
        Counts::default,
        add,
        |tally| {
            tally
                .result
                .groups
                .into_iter()
                .for_each(|(keys, count)| *groups.entry(keys).or_insert(0) += count);
            Ok(())
        },
    )?;
    filter.finish(&args.input)?;

    // Time runs on, and within it the largest group comes first.
    let times = groupings
        .iter()
        .take_while(|grouping| matches!(grouping, Grouping::Day | Grouping::Hour))
        .count();
    let mut rows: Vec<Row> = groups.into_iter().collect();
    rows.sort_by(|(one, ones), (other, others)| {
        (&one[..times], Reverse(ones), one).cmp(&(&other[..times], Reverse(others), other))
    });
    match args.format {
        SummaryFormat::Text => {
            terminal::print(&table(&headings, &rows, io::stdout().is_terminal()))
        }
        SummaryFormat::Json => {
            terminal::print_json(&rows.iter().map(|row| object(&headings, row)).collect::<Vec<_>>())
        }
        SummaryFormat::Csv => terminal::print_data(csv(&headings, &rows).as_bytes()),
    }?;
    Ok(totals.verdict())
}

/// Each once, and none the same as that of the counts.
fn headings(names: &[String]) -> Vec<String> {
    let mut headings = Vec::new();
    for name in names.iter().map(|name| name.trim()) {
        let heading = if name == COUNT { format!("attributes.{COUNT}") } else { name.to_owned() };
        if !headings.contains(&heading) {
            headings.push(heading);
        }
    }
    headings
}

fn object(headings: &[String], (keys, count): &Row) -> Map<String, Value> {
    let members = headings.iter().zip(keys).map(|(heading, key)| (heading.clone(), json!(key)));
    members.chain([(COUNT.to_owned(), json!(count))]).collect()
}

fn csv(headings: &[String], rows: &[Row]) -> String {
    let cell = |key: &Key| match key {
        Key::Text(text) => csv_cell(text).into_owned(),
        _ => key.to_string(),
    };
    let mut csv: String =
        headings.iter().map(|heading| csv_cell(heading).into_owned() + ",").collect::<String>()
            + COUNT
            + "\n";
    for (keys, count) in rows {
        csv.extend(keys.iter().map(|key| cell(key) + ","));
        csv += &format!("{count}\n");
    }
    csv
}

fn table(headings: &[String], rows: &[Row], with_bars: bool) -> String {
    let counts = || rows.iter().map(|(_, count)| *count);
    let (total, most) = (counts().sum::<u64>(), counts().max().unwrap_or(1));
    let width = total.to_string().len().max(COUNT.len());
    let line = |mut labels: Vec<String>, count: &dyn std::fmt::Display, bar: String| {
        labels.resize(headings.len(), String::new());
        labels.extend([format!("{count:>width$}"), bar]);
        labels
    };
    let bar = |count: u64| {
        "█".repeat(if with_bars { (count * LONGEST_BAR).div_ceil(most) as usize } else { 0 })
    };
    let label =
        |key: &Key| if *key == Key::Missing { "(none)".to_owned() } else { key.to_string() };

    let mut lines = vec![line(headings.to_vec(), &COUNT, String::new())];
    lines.extend(
        rows.iter().map(|(keys, count)| line(keys.iter().map(label).collect(), count, bar(*count))),
    );
    lines.push(line(vec!["total".to_owned()], &total, String::new()));
    terminal::columns("", &lines)
}
