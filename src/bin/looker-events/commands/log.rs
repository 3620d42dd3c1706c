//! `log`.

use std::fmt::Write;
use std::io::{self, IsTerminal};

use console::{Style, measure_text_width};
use looker_events::export::Record;
use looker_events::jiff::civil::DateTime;
use looker_events::jiff::fmt::temporal::DateTimePrinter;
use looker_events::jiff::tz::TimeZone;
use looker_events::{Event, Sentence};

use crate::filter::{Filter, FilterArgs};
use crate::input::Input;
use crate::outcome::{Failure, Verdict};
use crate::reading;
use crate::redaction::Redaction;
use crate::terminal;

/// As wide as a time, so that the columns stay in place.
const NO_TIME: &str = "????-??-?? ??:??:??";
/// One long name does not push every sentence off the screen.
const WIDEST_WHO: usize = 48;

#[derive(clap::Args)]
pub struct Log {
    #[command(flatten)]
    redaction: Redaction,
    #[command(flatten)]
    filter: FilterArgs,
    #[command(flatten)]
    input: Input,
}

pub fn run(args: &Log) -> Result<Verdict, Failure> {
    let zone = args.input.zone();
    let filter = Filter::new(&args.filter, &zone)?;
    let is_terminal = io::stdout().is_terminal();
    let add = |page: &mut Page, record: Record<'_>| {
        if !filter.keeps(&record) {
            return;
        }
        let line = args.redaction.with_event(record, |event| Line::new(event, &zone));
        if is_terminal { page.lines.push(line) } else { line.push_plain(&mut page.text) }
    };
    let mut screen = Screen::new();
    let totals = reading::fold(
        &args.input,
        filter.conditions(),
        args.redaction.faults(),
        Page::default,
        add,
        |tally| {
            let Page { text, lines } = tally.result;
            terminal::print_safe(&if is_terminal { screen.lay_out(&lines) } else { text })
        },
    )?;
    filter.finish(&args.input)?;
    Ok(totals.verdict())
}

/// A batch's lines: as text for a pipe, or apart for a terminal, where their widths must be known
/// first.
#[derive(Default)]
struct Page {
    text: String,
    lines: Vec<Line>,
}

/// The columns of one event. None of them holds a control character or two spaces in a row.
struct Line {
    time: Option<DateTime>,
    id: u64,
    who: String,
    is_sudo: bool,
    sentence: Sentence,
}

impl Line {
    fn new(event: &Event, zone: &TimeZone) -> Self {
        Self {
            time: event.created.map(|created| zone.to_datetime(created)),
            id: event.id.get(),
            who: event.who(),
            is_sudo: event.is_sudo(),
            sentence: event.sentence(),
        }
    }

    fn push_plain(&self, text: &mut String) {
        push_time(text, self.time);
        let _ = write!(text, "  {}  ", self.id);
        text.extend([&self.who, "  ", self.sentence.words()]);
        if !self.sentence.details().is_empty() {
            text.extend(["  ", self.sentence.details()]);
        }
        text.push('\n');
    }
}

fn push_time(text: &mut String, time: Option<DateTime>) {
    const PRINTER: DateTimePrinter = DateTimePrinter::new().separator(b' ').precision(Some(0));
    match time {
        Some(time) => _ = PRINTER.print_datetime(&time, text),
        None => text.push_str(NO_TIME),
    }
}

/// Aligns and colours lines. Its columns only ever widen, since earlier lines have gone out.
struct Screen {
    id_width: usize,
    who_width: usize,
    plain: Style,
}

impl Screen {
    fn new() -> Self {
        let is_wanted = std::env::var_os("NO_COLOR").is_none_or(|setting| setting.is_empty())
            && console::colors_enabled();
        Self { id_width: 0, who_width: 0, plain: Style::new().force_styling(is_wanted) }
    }

    fn lay_out(&mut self, lines: &[Line]) -> String {
        for line in lines {
            self.id_width = self.id_width.max(line.id.to_string().len());
            self.who_width = self.who_width.max(measure_text_width(&line.who).min(WIDEST_WHO));
        }
        let (dim, user, sudo) = (
            self.plain.clone().dim(),
            self.plain.clone().cyan(),
            self.plain.clone().yellow().bold(),
        );
        let mut text = String::new();
        for Line { time, id, who, is_sudo, sentence } in lines {
            let mut stamp = String::new();
            push_time(&mut stamp, *time);
            let stamp = dim.apply_to(format!("{stamp}  {id:>0$}", self.id_width));
            let padding = " ".repeat(self.who_width.saturating_sub(measure_text_width(who)));
            let who = if *is_sudo { &sudo } else { &user }.apply_to(who);
            let _ = write!(text, "{stamp}  {who}{padding}  {}", sentence.words());
            if !sentence.details().is_empty() {
                let _ = write!(text, "  {}", dim.apply_to(sentence.details()));
            }
            text.push('\n');
        }
        text
    }
}
