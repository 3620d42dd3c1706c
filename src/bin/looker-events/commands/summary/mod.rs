//! The `summary` command, which counts the matching events in groups.

mod table;

use std::io::{self, IsTerminal};

use looker_events::query::Grouping;

use crate::filter::{FilterArgs, Redaction};
use crate::input::Input;
use crate::outcome::{Failure, Outcome};
use crate::warnings;
use table::{COUNT, CountTable, KeyColumn, TIMES};

#[derive(clap::Args)]
pub struct Summary {
    /// What to count by: name, category, topic, user, actor, hour, day, week, month, or the name of
    /// any attribute. Separate several with commas
    #[arg(long, default_value = "name", value_delimiter = ',', value_parser = clap::builder::NonEmptyStringValueParser::new())]
    by: Vec<String>,
    /// Only groups with at least COUNT events
    #[arg(long, value_name = "COUNT", default_value_t = 1, hide_default_value = true)]
    min: u64,
    /// Add the times of each group's first and last event
    #[arg(long)]
    times: bool,
    /// A table for reading, or JSON or CSV for another program
    #[arg(long, value_enum, default_value_t)]
    format: SummaryFormat,
    #[command(flatten)]
    redaction: Redaction,
    #[command(flatten)]
    filter: FilterArgs,
    #[command(flatten)]
    input: Input,
}

#[derive(Clone, Copy, Default, PartialEq, clap::ValueEnum)]
pub enum SummaryFormat {
    #[default]
    Text,
    Json,
    Csv,
}

pub fn run(args: &Summary) -> Result<Outcome, Failure> {
    let zone = args.input.zone();
    let headings = headings(args);
    let query = args.filter.apply(args.input.query(args.redaction)?).group_times(args.times);
    let mut counts = query.count_by(headings.iter().map(|heading| Grouping::named(heading)))?;

    let is_text = args.format == SummaryFormat::Text;
    let is_on_screen = is_text && io::stdout().is_terminal();
    counts.groups.retain(|group| group.count >= args.min);
    // With --min, a span without a group need not be empty.
    if is_on_screen && args.min <= 1 {
        counts.add_empty_spans();
    }
    // CSV and JSON get columns of names only from an archive, so that an export's stay the same.
    let shows_names = || is_text || !counts.report.names().is_empty();
    let column = |heading: String| {
        let ty = Grouping::named(&heading).type_with_names().filter(|_| shows_names());
        KeyColumn { heading, ty }
    };
    let columns = headings.into_iter().map(column).collect();
    let table = CountTable { columns, counts: &counts, has_times: args.times, zone: &zone };
    match args.format {
        SummaryFormat::Text => table.print_text(is_on_screen),
        SummaryFormat::Json => table.print_json(),
        SummaryFormat::Csv => table.print_csv(),
    }?;

    warnings::print_if_empty(&counts.report, &zone);
    Ok(Outcome::of(&counts.report))
}

/// Returns the values of `--by` without duplicates, renaming any that clash with our own columns.
fn headings(args: &Summary) -> Vec<String> {
    let mut headings = Vec::new();
    for name in args.by.iter().map(|name| name.trim()) {
        let is_taken = name == COUNT || (args.times && TIMES.contains(&name));
        let heading = if is_taken { format!("attributes.{name}") } else { name.to_owned() };
        if !headings.contains(&heading) {
            headings.push(heading);
        }
    }
    headings
}
