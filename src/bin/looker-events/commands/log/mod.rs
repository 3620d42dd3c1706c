//! The `log` command, which prints each matching event as a line.

mod line;
mod screen;

use std::io::{self, IsTerminal};

use looker_events::query::Match;

use crate::cursor::CursorArgs;
use crate::filter::{FilterArgs, Redaction};
use crate::input::Input;
use crate::outcome::{Failure, Verdict};
use crate::{terminal, warnings};
use line::{Actor, Line};
use screen::Screen;

#[derive(clap::Args)]
pub struct Log {
    /// Only the newest COUNT matching events, oldest first
    #[arg(short = 'n', long = "newest", value_name = "COUNT")]
    newest: Option<usize>,
    /// Text for reading, or CSV or JSON for a spreadsheet or a script
    #[arg(long, value_enum, default_value_t)]
    format: LogFormat,
    #[command(flatten)]
    redaction: Redaction,
    #[command(flatten)]
    filter: FilterArgs,
    #[command(flatten)]
    cursor: CursorArgs,
    #[command(flatten)]
    input: Input,
}

#[derive(Clone, Copy, Default, PartialEq, clap::ValueEnum)]
enum LogFormat {
    #[default]
    Text,
    Csv,
    Json,
}

/// The output for one batch of events.
#[derive(Default)]
struct Page {
    text: String,
    /// Used instead of `text` on a terminal, where the columns are aligned across batches.
    lines: Vec<Line>,
}

pub fn run(args: &Log) -> Result<Verdict, Failure> {
    let zone = args.input.zone();
    let mut position = args.cursor.open()?;
    let mut query = position.apply(args.filter.apply(args.input.query(args.redaction)?));
    if let Some(count) = args.newest {
        query = query.newest(count);
    }

    let is_aligned = args.format == LogFormat::Text && io::stdout().is_terminal();
    let add = |page: &mut Page, found: Match<'_>| {
        let names = found.names();
        let mut event = found.into_event();
        let line = Line::new(&event, names);
        match args.format {
            LogFormat::Text if is_aligned => page.lines.push(line),
            LogFormat::Text => line.push_plain(&mut page.text, &zone),
            LogFormat::Csv => line.push_csv(&mut page.text, &zone, &Actor::new(&event, names)),
            LogFormat::Json => {
                let actor = Actor::new(&event, names);
                event.mask_secrets();
                line.push_json(&mut page.text, &zone, &actor, &event);
            }
        }
    };
    // The header waits for the first batch, so that an unreadable input prints nothing.
    let mut header = if args.format == LogFormat::Csv { line::csv_header() } else { String::new() };
    let mut screen = Screen::new();
    let report = query.fold(Page::default, add, |page| {
        terminal::print_safe(&std::mem::take(&mut header))?;
        terminal::print_safe(&(page.text + &screen.lay_out(&page.lines, &zone)))
    })?;
    terminal::print_safe(&header)?;
    position.commit()?;

    warnings::print_if_empty(&report, &zone);
    Ok(Verdict::of(&report))
}
