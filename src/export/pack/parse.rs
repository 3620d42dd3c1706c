//! Parses one block. The result depends only on the [`Syntax`] and the text, so any thread can do
//! this.

use std::sync::Arc;

use super::block_rows::BlockRows;
use super::syntax::{Stop, Syntax};
use super::{json, table};
use crate::export::columns::Renames;
use crate::export::locate;
use crate::export::locate::json::Nesting;
use crate::export::open::Role;
use crate::export::options::Options;
use crate::export::scan::Block;
use crate::export::scan::table::line_breaks;
use crate::io::bytes::mentions;
use crate::io::{ErrorKind, Refusal};

/// How much text is needed to detect the syntax, unless the document is shorter.
const DETECTION_BYTES: usize = 64 * 1024;

pub fn parse(
    syntax: &Syntax,
    block: Block<'_>,
    options: &Options,
) -> Result<(BlockRows, Stop), Refusal> {
    let renames = &options.renames;
    let mut output = BlockRows::new(block.text.len(), options);
    let stop = match syntax {
        Syntax::Unknown(role) => parse_start(block, *role, renames, &mut output),
        Syntax::Table(table) => table::parse(block, table.clone(), (0, 0), renames, &mut output),
        Syntax::Json(nesting) => json::parse(block, *nesting, renames, &mut output),
    }?;
    Ok((output, stop))
}

/// Parses the first block of a document, whose syntax is not known yet.
fn parse_start(
    block: Block<'_>,
    role: Role,
    renames: &Renames,
    output: &mut BlockRows,
) -> Result<Stop, Refusal> {
    let content = block.text.trim_start_matches(['\u{feff}', ' ', '\t', '\r', '\n']);
    let blank = &block.text[..block.text.len() - content.len()];
    // Skip only whole blank lines, because a tab before the header is an empty first cell.
    let first_line = &block.text[blank.rfind('\n').map_or(0, |at| at + 1)..];
    let bytes = block.text.len() - first_line.trim_start_matches('\u{feff}').len();
    let lines = line_breaks(&block.text[..bytes]);

    if content.is_empty() || (content.len() < DETECTION_BYTES && !block.is_last) {
        return Ok(Stop { bytes, lines, syntax: Syntax::Unknown(role) });
    }
    if role != Role::Sheet && locate::is_json(content) {
        return json::parse(block, Nesting::default(), renames, output).map_err(|refusal| {
            // Other text, such as a log, can start with a bracket too.
            let is_other_text = refusal.kind == ErrorKind::Syntax
                && !mentions(block.text, "id\"")
                && !mentions(block.text, "event");
            if is_other_text { refusal.skippable_if(true) } else { refusal }
        });
    }
    let body = locate::table::find(block, (bytes, lines), role, renames)?
        .ok_or_else(|| locate::not_an_export(content).on_line(lines))?;
    table::skip_titles(body.titles, lines, &body.table, output)?;
    table::parse(block, Arc::new(body.table), body.start, renames, output)
}
