//! Lines on a terminal.

use std::fmt::Write;

use console::{Style, measure_text_width};
use looker_events::jiff::tz::TimeZone;

use super::line::Line;

/// Limits the padding, so that one long name does not push every sentence off the screen.
const MAX_WHO_WIDTH: usize = 48;

/// Aligns and colours lines. Columns can only widen, because earlier lines are already printed.
pub struct Screen {
    id_width: usize,
    who_width: usize,
    plain: Style,
}

impl Screen {
    pub fn new() -> Self {
        let is_wanted = std::env::var_os("NO_COLOR").is_none_or(|setting| setting.is_empty())
            && console::colors_enabled();
        Self { id_width: 0, who_width: 0, plain: Style::new().force_styling(is_wanted) }
    }

    pub fn lay_out(&mut self, lines: &[Line], zone: &TimeZone) -> String {
        for line in lines {
            self.id_width = self.id_width.max(line.id.to_string().len());
            self.who_width = self.who_width.max(measure_text_width(&line.who).min(MAX_WHO_WIDTH));
        }
        let (dim, user, sudo) = (
            self.plain.clone().dim(),
            self.plain.clone().cyan(),
            self.plain.clone().yellow().bold(),
        );
        let mut text = String::new();
        for line in lines {
            let Line { id, who, is_sudo, sentence, .. } = line;
            let mut stamp = String::new();
            line.push_time(&mut stamp, zone);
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
