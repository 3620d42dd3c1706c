//! `summary`.

mod report;

use std::cmp::Reverse;
use std::io::{self, IsTerminal};

use clap::ValueEnum;
use foldhash::HashMap;
use looker_events::Names;
use looker_events::export::Record;
use looker_events::query::{Grouping, Key};

use crate::filter::{Filter, FilterArgs};
use crate::input::Input;
use crate::outcome::{Failure, Verdict};
use crate::reading::{self, Question};
use crate::redaction::Redaction;
use crate::{names, terminal};
use report::{COUNT, Column, Report, Row};

#[derive(clap::Args)]
pub struct Summary {
    /// What to count by: name, category, topic, user, actor, hour, day, week, month, or any attribute's name.
    /// Separate several with commas
    #[arg(long, default_value = "name", value_delimiter = ',', value_parser = clap::builder::NonEmptyStringValueParser::new())]
    by: Vec<String>,
    /// Only groups of at least so many events
    #[arg(long, value_name = "COUNT", default_value_t = 1, hide_default_value = true)]
    min: u64,
    /// A table for reading, or data for another program
    #[arg(long, value_enum, default_value_t)]
    format: SummaryFormat,
    #[command(flatten)]
    redaction: Redaction,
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

/// A batch's counts.
#[derive(Default)]
struct Counts {
    groups: HashMap<Vec<Key>, u64>,
    /// The last event's keys. They are only copied for a new group.
    keys: Vec<Key>,
    /// What the export's own columns say of the IDs.
    names: Names,
}

pub fn run(args: &Summary) -> Result<Verdict, Failure> {
    let zone = args.input.zone();
    let mut filter = Filter::new(&args.filter, &args.input)?;
    let headings = headings(&args.by);
    let groupings: Vec<Grouping> =
        headings.iter().map(|heading| Grouping::named(heading)).collect();
    for grouping in &groupings {
        if let Grouping::Attribute(name) = grouping {
            filter.unlisted.add_attribute("--by", name);
        }
    }
    let mut names = names::to_show(&args.input, args.redaction);
    let types: Vec<_> = groupings.iter().map(Grouping::type_with_names).collect();
    // Data for a program gets further columns only once someone has pulled names.
    let shows_names = matches!(args.format, SummaryFormat::Text) || !names.is_empty();
    let learns_names = shows_names && types.iter().any(Option::is_some);
    let add = |Counts { groups, keys, names }: &mut Counts, record: Record<'_>| {
        if !filter.keeps(&record) {
            return;
        }
        keys.clear();
        if args.redaction.is_on {
            let key = |event: &_| {
                keys.extend(groupings.iter().map(|grouping| grouping.key(event, &zone)))
            };
            args.redaction.with_event(record, key);
        } else {
            let key =
                |grouping: &Grouping| grouping.key_by_name(record.name(), || record.event(), &zone);
            keys.extend(groupings.iter().map(key));
            if learns_names {
                names.learn(record.event());
            }
        }
        match groups.get_mut(keys) {
            Some(count) => *count += 1,
            None => _ = groups.insert(keys.clone(), 1),
        }
    };
    let mut groups = HashMap::default();
    let totals = reading::fold(
        &args.input,
        Question { groupings: &groupings, ..filter.question() },
        args.redaction.faults(),
        Counts::default,
        add,
        |tally| {
            names.extend(tally.result.names.iter().cloned());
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
        .take_while(|grouping| {
            matches!(grouping, Grouping::Hour | Grouping::Day | Grouping::Week | Grouping::Month)
        })
        .count();
    let mut rows: Vec<Row> = groups.into_iter().filter(|(_, count)| *count >= args.min).collect();
    rows.sort_by(|(one, ones), (other, others)| {
        (&one[..times], Reverse(ones), one).cmp(&(&other[..times], Reverse(others), other))
    });
    let column =
        |(heading, ty): (String, Option<_>)| Column { heading, ty: ty.filter(|_| shows_names) };
    let report =
        Report { columns: headings.into_iter().zip(types).map(column).collect(), rows, names };
    match args.format {
        SummaryFormat::Text => terminal::print(&report.table(io::stdout().is_terminal())),
        SummaryFormat::Json => terminal::print_json(&report.objects()),
        SummaryFormat::Csv => terminal::print_data(report.csv().as_bytes()),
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
