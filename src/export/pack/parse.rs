//! Parses one block. The result depends only on the [`Syntax`] and the text, so any thread can do
//! this.

use std::sync::Arc;

use super::block_rows::BlockRows;
use super::syntax::{Stop, Syntax};
use super::{json, table};
use crate::export::columns::Renames;
use crate::export::locate::json::Nesting;
use crate::export::locate::table::Above;
use crate::export::locate::{self, Start};
use crate::export::open::Role;
use crate::export::scan::Block;
use crate::io::bytes::mentions;
use crate::io::{ErrorKind, Refusal};

pub fn parse(
    syntax: &Syntax,
    block: Block<'_>,
    renames: &Renames,
) -> Result<(BlockRows, Stop), Refusal> {
    let mut output = BlockRows::new(block.text.len());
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
    match locate::start(block, role, renames)? {
        Start::Undecided { bytes, lines } => {
            Ok(Stop { bytes, lines, syntax: Syntax::Unknown(role) })
        }
        Start::Json => json::parse(block, Nesting::default(), renames, output).map_err(|refusal| {
            // Other text, such as a log, can start with a bracket too.
            let is_other_text = refusal.kind == ErrorKind::Syntax
                && !mentions(block.text, "id\"")
                && !mentions(block.text, "event");
            if is_other_text { refusal.skippable_if(true) } else { refusal }
        }),
        Start::Table(body) => {
            for above in body.above {
                match above {
                    Above::Title => output.facts.titles += 1,
                    Above::Row { line, text } => {
                        output.reject(line, text, "the header to come before the rows")
                    }
                }
            }
            table::parse(block, Arc::new(body.table), body.start, renames, output)
        }
    }
}
