//! Workbooks.

use looker_events::export::ErrorKind;
use rust_xlsxwriter::{ExcelDateTime, Format, Formula, Workbook, Worksheet};

use super::{assert_is_sample, assert_refused, events, findings, notices, reader, sample};
use crate::support::pairs;

#[test]
fn a_workbook_with_typed_cells_a_title_and_another_sheet() {
    let mut workbook = Workbook::new();
    workbook.add_worksheet().set_name("Notes").unwrap().write(0, 0, "Exported in March").unwrap();
    let sheet = workbook.add_worksheet().set_name("Events").unwrap();
    sheet.write(0, 0, "Audit").unwrap();
    let (csv, date) = (sample("download.csv"), Format::new().set_num_format("d/m/yy h:mm"));
    for (row, record) in (2..)
        .zip(csv::ReaderBuilder::new().has_headers(false).from_reader(csv.as_bytes()).records())
    {
        for (column, cell) in (0..).zip(&record.unwrap()) {
            match (cell.parse::<f64>(), cell.parse::<bool>()) {
                (Ok(number), _) => sheet.write(row, column, number),
                (_, Ok(flag)) => sheet.write(row, column, flag),
                _ if cell.starts_with("2026-") => sheet.write_with_format(
                    row,
                    column,
                    ExcelDateTime::parse_from_str(cell).unwrap(),
                    &date,
                ),
                _ => sheet.write(row, column, cell),
            }
            .unwrap();
        }
    }
    let bytes = workbook.save_to_buffer().unwrap();
    assert_is_sample(&bytes);
    assert_eq!(notices(&bytes)[0], "in: skipped the sheet `Notes`, which contains no events");
    assert_refused(reader(&bytes[..bytes.len() / 2]), ErrorKind::NotAnExport, &["cut short"]);
}

#[test]
fn an_id_that_excel_cannot_hold_is_reported_at_its_row() {
    let mut workbook = Workbook::new();
    let sheet = workbook.add_worksheet();
    sheet.write_row(0, 0, ["Event ID", "Event Name", "Remark"]).unwrap();
    sheet.write_row(1, 0, ["1", "delete_space", "two\nlines"]).unwrap();
    sheet.write(3, 0, 12_345_678_901_234_567_f64).unwrap().write(3, 1, "delete_space").unwrap();
    let found = findings(reader(&workbook.save_to_buffer().unwrap()));
    assert_eq!(found[0].location().unwrap().to_string(), "in (sheet Sheet1):4");
    assert!(found[0].expected().contains("rounded"));
}

#[test]
fn a_cell_in_the_far_corner_is_refused() {
    let mut workbook = Workbook::new();
    workbook.add_worksheet().write(1_048_575, 16_383, "x").unwrap();
    assert_refused(reader(&workbook.save_to_buffer().unwrap()), ErrorKind::Limit, &["columns"]);
}

/// Returns a workbook with one row, for `attribute` of `run_query`. `write` fills the value's cell,
/// D2.
fn with_value(attribute: &str, write: impl Fn(&mut Worksheet)) -> Vec<u8> {
    let mut workbook = Workbook::new();
    let sheet = workbook.add_worksheet();
    sheet
        .write_row_matrix(
            0,
            0,
            [["id", "name", "attribute_name", "value"], ["1", "run_query", attribute, ""]],
        )
        .unwrap();
    write(sheet);
    workbook.save_to_buffer().unwrap()
}

#[test]
fn a_formula_is_read_as_typed_whatever_its_result() {
    for result in ["", "0", "2", "#NAME?"] {
        let bytes = with_value("model", |sheet| {
            _ = sheet.write_formula(1, 3, Formula::new("=1+1").set_result(result)).unwrap()
        });
        assert_eq!(events(&bytes)[0].attribute_text("model").as_deref(), Some("=1+1"));
        assert!(notices(&bytes)[0].contains("formulas read as text: 1"));
    }
}

#[test]
fn a_computed_event_name_is_not_read_as_text() {
    let bytes = with_value("model", |sheet| {
        _ = sheet.write_formula(1, 1, Formula::new("=LOWER(F2)").set_result("login")).unwrap()
    });
    assert!(findings(reader(&bytes))[0].expected().contains("paste the results as values"));
}

#[test]
fn a_duration_is_not_taken_for_its_number_of_days() {
    for format in ["[h]:mm:ss", "h:mm"] {
        let bytes = with_value("runtime", |sheet| {
            _ = sheet.write_with_format(1, 3, 0.5, &Format::new().set_num_format(format)).unwrap()
        });
        assert_eq!(pairs(&events(&bytes)[0].extra), [("runtime", "12:00:00")]);
    }
}

#[test]
fn an_error_cell_is_reported_and_is_not_a_value() {
    let written = with_value("model", |sheet| {
        _ = sheet.write_formula(1, 3, Formula::new("=X").set_result("#REF!")).unwrap()
    });
    // The same cell, as Excel saves it once it has been pasted as a value.
    let mut parts = zip::ZipArchive::new(std::io::Cursor::new(written)).unwrap();
    let parts: Vec<(String, String)> = (0..parts.len())
        .map(|position| {
            let part = parts.by_index(position).unwrap();
            (
                part.name().unwrap().into_owned(),
                std::io::read_to_string(part).unwrap().replace("<f>X</f>", ""),
            )
        })
        .collect();
    let bytes = super::archives::zip(
        &parts.iter().map(|(name, text)| (name.as_str(), text.as_bytes())).collect::<Vec<_>>(),
    );
    assert_eq!(findings(reader(&bytes))[0].found(), Some("1,run_query,model,#REF!"));
    assert_eq!(reader(&bytes).events().unwrap().flatten().next().unwrap().attribute("model"), None);
}

#[test]
fn rows_on_a_sheet_without_a_header_are_reported() {
    let mut workbook = Workbook::new();
    workbook
        .add_worksheet()
        .write_row_matrix(0, 0, [["Event ID", "Event Name"], ["1", "login"]])
        .unwrap();
    workbook.add_worksheet().write_row_matrix(0, 0, [["2", "enter_sudo"], ["3", "login"]]).unwrap();
    workbook.add_worksheet().write_row_matrix(0, 0, [["ID", "Name"], ["7", "Ana Lima"]]).unwrap();
    let bytes = workbook.save_to_buffer().unwrap();
    let found = findings(reader(&bytes));
    assert_eq!(
        found.iter().map(|row| row.found().unwrap()).collect::<Vec<_>>(),
        ["2,enter_sudo", "3,login"]
    );
    assert_eq!(notices(&bytes), ["in: skipped the sheet `Sheet3`, which contains no events"]);
    assert_eq!(findings(reader(&super::webhook(&bytes))).len(), 2);
}
