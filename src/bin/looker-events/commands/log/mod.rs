//! `log`.

mod line;
mod newest;
mod screen;

use std::io::{self, IsTerminal};

use looker_events::export::Record;
use looker_events::jiff::tz::TimeZone;

use crate::filter::{Filter, FilterArgs};
use crate::input::Input;
use crate::outcome::{Failure, Verdict};
use crate::redaction::Redaction;
use crate::terminal;
use crate::{names, reading};
use line::{CSV_HEADER, Line};
use newest::Newest;
use screen::Screen;

#[derive(clap::Args)]
pub struct Log {
    /// Only the newest so many lines that match, oldest first
    #[arg(short = 'n', long = "newest", value_name = "COUNT")]
    newest: Option<usize>,
    /// Lines for reading, or the same for a spreadsheet or a script
    #[arg(long, value_enum, default_value_t)]
    format: LogFormat,
    #[command(flatten)]
    redaction: Redaction,
    #[command(flatten)]
    filter: FilterArgs,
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

/// A batch's lines: as text if they can go out as they are, and otherwise apart.
#[derive(Default)]
struct Page {
    text: String,
    lines: Vec<Line>,
}

pub fn run(args: &Log) -> Result<Verdict, Failure> {
    let zone = args.input.zone();
    let mut filter = Filter::new(&args.filter, &args.input)?;
    let names = names::to_show(&args.input, args.redaction);
    if let Some(count) = args.newest
        && let Some(bound) = newest::bound(&args.input, &filter.question().filter, count)?
    {
        filter.narrow(bound);
    }
    let mut printer = Printer::new(args.format, &zone);
    let mut newest = args.newest.map(Newest::new);
    let must_wait = printer.screen.is_some() || newest.is_some();
    let add = |page: &mut Page, record: Record<'_>| {
        if filter.keeps(&record) {
            let line = args.redaction.with_event(record, |event| Line::new(event, &names));
            if must_wait {
                page.lines.push(line)
            } else {
                push(&line, args.format, &zone, &mut page.text)
            }
        }
    };
    let faults = args.redaction.faults();
    let totals =
        reading::fold(&args.input, filter.question(), faults, Page::default, add, |tally| {
            let Some(newest) = &mut newest else { return printer.print(tally.result) };
            newest.extend(tally.result.lines);
            Ok(())
        })?;
    printer.print(Page {
        lines: newest.map(Newest::into_lines).unwrap_or_default(),
        text: String::new(),
    })?;
    filter.finish(&args.input)?;
    Ok(totals.verdict())
}

fn push(line: &Line, format: LogFormat, zone: &TimeZone, text: &mut String) {
    match format {
        LogFormat::Text => line.push_plain(text, zone),
        LogFormat::Csv => line.push_csv(text, zone),
        LogFormat::Json => line.push_json(text, zone),
    }
}

struct Printer<'z> {
    format: LogFormat,
    zone: &'z TimeZone,
    /// What is still to go before the first line.
    header: &'static str,
    screen: Option<Screen>,
}

impl<'z> Printer<'z> {
    fn new(format: LogFormat, zone: &'z TimeZone) -> Self {
        let screen = (format == LogFormat::Text && io::stdout().is_terminal()).then(Screen::new);
        Self {
            format,
            zone,
            header: if format == LogFormat::Csv { CSV_HEADER } else { "" },
            screen,
        }
    }

    fn print(&mut self, Page { mut text, lines }: Page) -> Result<(), Failure> {
        terminal::print_safe(std::mem::take(&mut self.header))?;
        match &mut self.screen {
            Some(screen) => text += &screen.lay_out(&lines, self.zone),
            None => lines.iter().for_each(|line| push(line, self.format, self.zone, &mut text)),
        }
        terminal::print_safe(&text)
    }
}
