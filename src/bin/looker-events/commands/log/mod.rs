//! The `log` command, which prints each matching event as a line.

mod line;
mod screen;

use std::io::{self, IsTerminal};

use looker_events::Event;
use looker_events::export::{Format, Writer};
use looker_events::query::Match;

use crate::cursor::CursorArgs;
use crate::filter::{FilterArgs, Redaction};
use crate::input::Input;
use crate::outcome::{Failure, Verdict};
use crate::{terminal, warnings};
use line::{Actor, Line};
use screen::Screen;

/// The typical size of a batch's output, so that its buffers seldom have to grow.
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
    /// For JSON, the stored event of each line of `text`.
    events: io::Result<Writer<Vec<u8>>>,
}

impl Printout {
    fn new() -> Self {
        let events = Ok(Writer::appending(Vec::with_capacity(BATCH_BYTES), Format::JsonLines));
        Self { text: String::with_capacity(BATCH_BYTES), lines: Vec::new(), events }
    }

    fn add_event(&mut self, mut event: Event) {
        event.mask_secrets();
        if let Ok(writer) = &mut self.events
            && let Err(error) = writer.write(&event)
        {
            self.events = Err(error);
        }
    }

    fn into_json(self) -> io::Result<String> {
        let stored = String::from_utf8(self.events?.finish()?).map_err(io::Error::other)?;
        Ok(line::with_events(&self.text, &stored))
    }
}

pub fn run(args: &Log) -> Result<Verdict, Failure> {
    let zone = args.input.zone();
    let mut cursor = args.cursor.open(&args.input, None)?;
    let mut query = cursor.apply(args.filter.apply(args.input.query(args.redaction)?));
    if let Some(count) = args.newest {
        query = query.newest(count);
    }

    let is_aligned = args.format == LogFormat::Text && io::stdout().is_terminal();
    let add = |printout: &mut Printout, found: Match<'_>| {
        let names = found.names();
        let event = found.into_event();
        let line = Line::new(&event, names);
        match args.format {
            LogFormat::Text if is_aligned => printout.lines.push(line),
            LogFormat::Text => line.push_plain(&mut printout.text, &zone),
            LogFormat::Csv => line.push_csv(&mut printout.text, &zone, &Actor::new(&event, names)),
            LogFormat::Json => {
                line.push_json(&mut printout.text, &zone, &Actor::new(&event, names));
                printout.add_event(event);
            }
        }
    };
    // The header waits for the first batch, so that an unreadable input prints nothing.
    let mut header = if args.format == LogFormat::Csv { line::csv_header() } else { String::new() };
    let mut screen = Screen::new();
    let report = query.fold(Printout::new, add, |printout| {
        terminal::print_safe(&std::mem::take(&mut header))?;
        terminal::print_safe(&match args.format {
            LogFormat::Json => {
                printout.into_json().map_err(|it| Failure::writing(terminal::STDOUT, &it))?
            }
            _ => printout.text + &screen.lay_out(&printout.lines, &zone),
        })
    })?;
    terminal::print_safe(&header)?;
    cursor.commit()?;

    warnings::print_if_empty(&report, &zone);
    Ok(Verdict::of(&report))
}
