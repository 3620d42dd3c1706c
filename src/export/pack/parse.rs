//! One block -> its rows. This is a pure function of the syntax and the text, so any thread can run
//! it.

use std::sync::Arc;

use super::block_rows::BlockRows;
use super::syntax::{Stop, Syntax};
use super::{json, table};
use crate::export::base::bytes::mentions;
use crate::export::base::{ErrorKind, Refusal};
use crate::export::columns::Renames;
use crate::export::locate::json::Place;
use crate::export::locate::table::Above;
use crate::export::locate::{self, Start};
use crate::export::open::Role;
use crate::export::scan::Block;

pub fn parse(
    syntax: &Syntax,
    block: Block<'_>,
    renames: &Renames,
) -> Result<(BlockRows, Stop), Refusal> {
    let mut taken = BlockRows::new(block.text.len());
    let stop = match syntax {
        Syntax::Unknown(role) => parse_start(block, *role, renames, &mut taken),
        Syntax::Table(table) => table::parse(block, table.clone(), (0, 0), renames, &mut taken),
        Syntax::Json(place) => json::parse(block, *place, renames, &mut taken),
    }?;
    Ok((taken, stop))
}

fn parse_start(
    block: Block<'_>,
    role: Role,
    renames: &Renames,
    taken: &mut BlockRows,
) -> Result<Stop, Refusal> {
    match locate::start(block, role, renames)? {
        Start::Undecided { bytes, lines } => {
            Ok(Stop { bytes, lines, syntax: Syntax::Unknown(role) })
        }
        Start::Json => json::parse(block, Place::default(), renames, taken).map_err(|refusal| {
            // A log or a note can start with a bracket too.
            let is_other_text = refusal.kind == ErrorKind::Syntax
                && !mentions(block.text, "id\"")
                && !mentions(block.text, "event");
            if is_other_text { refusal.skippable_if(true) } else { refusal }
        }),
        Start::Table(body) => {
            for above in body.above {
                match above {
                    Above::Title => taken.facts.titles += 1,
                    Above::Row { line, text } => {
                        taken.reject(line, text, "the header to come before the rows")
                    }
                }
            }
            table::parse(block, Arc::new(body.table), body.start, renames, taken)
        }
    }
}
