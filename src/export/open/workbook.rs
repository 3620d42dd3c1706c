//! Converts each sheet of an `.xlsx` workbook to CSV, so that it goes through the same code as any
//! table.

use std::io::{self, Cursor, Read, Seek};
use std::iter::repeat_n;
use std::panic::{AssertUnwindSafe, catch_unwind};

use calamine::{DataRef, Reader, Xlsx};
use zip::ZipArchive;

use super::decode::{BYTE_ORDER_MARK, Bytes};
use super::formats::damaged_zip;
use super::input::{Content, Input, Origin, Role};
use crate::export::spreadsheet::{ERROR_MARK, quoted};
use crate::io::limits::{self, MIB};
use crate::io::{Notice, NoticeKind, Refusal};

/// The limit for the decompressed sheets, and separately for the resulting CSV. A full sheet of a
/// million rows fits.
const MAX_WORKBOOK_BYTES: usize = 512 * MIB;
/// The limit for the parts that calamine loads in full, such as shared strings and styles.
const MAX_SHARED_BYTES: usize = 64 * MIB;
const MAX_ROWS: u32 = 1 << 20;

type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;

/// Returns the sheets that are not empty. `index` is the zip index of `file`.
pub fn sheets(
    index: &mut ZipArchive<impl Read + Seek>,
    file: &[u8],
    origin: &Origin,
    notices: &mut Vec<Notice>,
) -> Result<Vec<Input<'static>>, Refusal> {
    check_part_sizes(index)?;
    let mut formulas = 0;
    let read = || {
        let mut workbook = Xlsx::new(Cursor::new(file)).map_err(damaged_zip)?;
        let mut budget = MAX_WORKBOOK_BYTES;
        let mut sheets = Vec::new();
        for (position, name) in workbook.sheet_names().iter().enumerate() {
            let text = sheet_to_csv(&mut workbook, name, budget, &mut formulas)?;
            budget = budget.saturating_sub(text.len());
            if text.trim().is_empty() {
                continue;
            }
            let member = origin.member(
                position,
                &format!("{} (sheet {name})", origin.name),
                format!("the sheet `{name}`"),
            );
            let unpack = move || -> Bytes<'static> {
                Box::new(BYTE_ORDER_MARK.as_bytes().chain(Cursor::new(text)))
            };
            sheets.push(Input {
                origin: Origin { role: Role::Sheet, ..member },
                content: Content::Part(Box::new(unpack)),
            });
        }
        Ok(sheets)
    };
    // calamine uses numbers from the file as indexes, so a damaged file can make it panic.
    let sheets = catch_unwind(AssertUnwindSafe(read))
        .unwrap_or_else(|_| Err(damaged_zip("its XML is inconsistent")));
    if formulas > 0 {
        let message = format!(
            "formulas read as text: {formulas}; to use their results, paste them as values"
        );
        notices.push(Notice::new(&origin.name, NoticeKind::Formulas, message));
    }
    sheets
}

/// Checks the size limits by decompressing every part, because the sizes that a zip declares cannot
/// be trusted.
fn check_part_sizes(index: &mut ZipArchive<impl Read + Seek>) -> Result<(), Refusal> {
    let (mut sheet_budget, mut shared_budget) =
        (MAX_WORKBOOK_BYTES as u64, MAX_SHARED_BYTES as u64);
    for position in 0..index.len() {
        let part = index.by_index(position).map_err(damaged_zip)?;
        let is_sheet = part.name_raw().starts_with(b"xl/worksheets/");
        let budget = if is_sheet { &mut sheet_budget } else { &mut shared_budget };
        let size = if part.size() > *budget {
            part.size()
        } else {
            io::copy(&mut part.take(*budget + 1), &mut io::sink()).map_err(damaged_zip)?
        };
        *budget = budget.checked_sub(size).ok_or_else(|| {
            if is_sheet {
                too_large()
            } else {
                limits::too_large("the workbook's shared text", MAX_SHARED_BYTES)
            }
        })?;
    }
    Ok(())
}

fn sheet_to_csv(
    workbook: &mut Workbook<'_>,
    name: &str,
    budget: usize,
    formulas: &mut u64,
) -> Result<String, Refusal> {
    let mut cells = match workbook.worksheet_cells_reader(name) {
        Err(calamine::XlsxError::NotAWorksheet(_)) => return Ok(String::new()),
        other => other.map_err(damaged_zip)?,
    };
    let mut text = String::new();
    // The row and column at which the text ends, and the last column of the widest row so far.
    let (mut row, mut column, mut widest) = (0, 0, 0);
    let mut last = None;
    while let Some(cell) = cells.next_cell_with_formula().map_err(damaged_zip)? {
        let position @ (cell_row, cell_column) = cell.pos;
        // Looker never writes formulas. This cell is text that starts with `=`, so keep the text
        // and ignore the computed result.
        *formulas += u64::from(cell.formula.is_some());
        let value =
            cell.formula.map_or_else(|| cell_text(&cell.value), |formula| format!("={formula}"));
        if value.is_empty() {
            continue;
        }
        if last.replace(position) >= Some(position) || cell_row >= MAX_ROWS {
            return Err(damaged_zip("its cells are out of order"));
        }
        if cell_column as usize >= limits::COLUMNS {
            return Err(limits::too_many_columns());
        }
        let separators = (cell_row - row) as usize + 2 * limits::COLUMNS;
        text.try_reserve(2 * value.len() + separators).map_err(|_| Refusal::out_of_memory())?;
        if cell_row > row {
            text.extend(
                repeat_n(',', (widest - column) as usize)
                    .chain(repeat_n('\n', (cell_row - row) as usize)),
            );
            (row, column) = (cell_row, 0);
        }
        text.extend(repeat_n(',', (cell_column - column) as usize));
        (column, widest) = (cell_column, widest.max(cell_column));
        text += &quoted(&value);
        if text.len() > budget {
            return Err(too_large());
        }
    }
    text.extend(repeat_n(',', (widest - column) as usize).chain(['\n']));
    Ok(text)
}

fn cell_text(value: &DataRef<'_>) -> String {
    match value {
        DataRef::Empty => String::new(),
        DataRef::SharedString(text) => (*text).to_owned(),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            text.clone()
        }
        DataRef::Bool(flag) => flag.to_string(),
        DataRef::Int(number) => number.to_string(),
        // Excel keeps only 15 digits. Scientific notation makes the reader reject a longer ID as
        // rounded.
        DataRef::Float(number) if number.abs() >= 1e15 => format!("{number:E}").replace('E', "E+"),
        DataRef::Float(number) => number.to_string(),
        DataRef::DateTime(serial)
            if serial.is_datetime() && (1.0..2_958_466.0).contains(&serial.as_f64()) =>
        {
            let (year, month, day, hour, minute, second, milli) = serial.to_ymd_hms_milli();
            format!("{year:04}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}.{milli:03}")
        }
        DataRef::DateTime(serial) => clock_time(serial.as_f64()),
        DataRef::Error(error) => format!("{ERROR_MARK}{error}"),
    }
}

/// Formats a duration or a time of day as the sheet shows it. The underlying number counts days,
/// and would be mistaken for seconds.
fn clock_time(days: f64) -> String {
    let milliseconds = (days.abs() * 86_400_000.0).round() as u64;
    let (sign, seconds) = (if days < 0.0 { "-" } else { "" }, milliseconds / 1000);
    let fraction = if milliseconds.is_multiple_of(1000) {
        String::new()
    } else {
        format!(".{:03}", milliseconds % 1000)
    };
    format!("{sign}{}:{:02}:{:02}{fraction}", seconds / 3600, seconds / 60 % 60, seconds % 60)
}

fn too_large() -> Refusal {
    limits::too_large("the decompressed workbook", MAX_WORKBOOK_BYTES)
}
