//! The `log` command, which prints each matching event as a line.

mod line;
mod screen;

use std::io::{self, IsTerminal};

use looker_events::query::Match;

use crate::cursor::CursorArgs;
use crate::filter::{FilterArgs, Redaction};
use crate::input::Input;
use crate::outcome::{Failure, Outcome};
use crate::{terminal, warnings};
use line::{Actor, Line};
use screen::Screen;

/// Room for a typical batch's text, so that its buffer seldom has to grow. JSON takes twice as much.
const BATCH_BYTES: usize = 1024 * 1024;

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
struct Printout {
    text: String,
    /// Used instead of `text` on a terminal, where the columns are aligned across batches.
    lines: Vec<Line>,
    json: io::Result<Vec<u8>>,
}

impl Printout {
    fn new(format: LogFormat) -> Self {
        let (text, json) = match format {
            LogFormat::Json => (String::new(), Vec::with_capacity(2 * BATCH_BYTES)),
            _ => (String::with_capacity(BATCH_BYTES), Vec::new()),
        };
        Self { text, lines: Vec::new(), json: Ok(json) }
    }
}

pub fn run(args: &Log) -> Result<Outcome, Failure> {
    let zone = args.input.zone();
    let mut cursor = args.cursor.open(&args.input, None)?;
    let mut query = cursor.apply(args.filter.apply(args.input.query(args.redaction)?));
    if let Some(count) = args.newest {
        query = query.newest(count);
    }

    let is_aligned = args.format == LogFormat::Text && io::stdout().is_terminal();
    let add = |printout: &mut Printout, found: Match<'_>| {
        let names = found.names();
        let mut event = found.into_event();
        let line = Line::new(&event, names);
        match args.format {
            LogFormat::Text if is_aligned => printout.lines.push(line),
            LogFormat::Text => line.push_plain(&mut printout.text, &zone),
            LogFormat::Csv => line.push_csv(&mut printout.text, &zone, &Actor::new(&event, names)),
            LogFormat::Json => {
                let actor = Actor::new(&event, names);
                event.mask_secrets();
                if let Ok(json) = &mut printout.json
                    && let Err(error) = line.push_json(json, &zone, &actor, &event)
                {
                    printout.json = Err(error);
                }
            }
        }
    };
    // The header waits for the first batch, so that an unreadable input prints nothing.
    let mut header = if args.format == LogFormat::Csv { line::csv_header() } else { String::new() };
    let mut screen = Screen::new();
    let start = || Printout::new(args.format);
    let report = query.fold(start, add, |printout| {
        terminal::print_safe(&std::mem::take(&mut header))?;
        terminal::print_safe(&(printout.text + &screen.lay_out(&printout.lines, &zone)))?;
        terminal::print_data(&printout.json.map_err(|it| Failure::writing(terminal::STDOUT, &it))?)
    })?;
    terminal::print_safe(&header)?;
    cursor.commit()?;

    warnings::print_if_empty(&report, &zone);
    Ok(Outcome::of(&report))
}
