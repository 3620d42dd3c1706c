//! Workbooks.

use looker_events::export::ErrorKind;
use rust_xlsxwriter::{ExcelDateTime, Format, Workbook};

use super::{assert_is_sample, assert_refused, findings, notices, reader, sample};

#[test]
fn a_workbook_with_typed_cells_a_title_and_another_sheet() {
    let mut workbook = Workbook::new();
    workbook.add_worksheet().set_name("Notes").unwrap().write(0, 0, "Exported in March").unwrap();
    let sheet = workbook.add_worksheet().set_name("Events").unwrap();
    sheet.write(0, 0, "Audit").unwrap();
    let (csv, date) = (sample("download.csv"), Format::new().set_num_format("d/m/yy h:mm"));
    for (row, record) in (2..).zip(csv::ReaderBuilder::new().has_headers(false).from_reader(csv.as_bytes()).records()) {
        for (column, cell) in (0..).zip(&record.unwrap()) {
            match (cell.parse::<f64>(), cell.parse::<bool>()) {
                (Ok(number), _) => sheet.write(row, column, number),
                (_, Ok(flag)) => sheet.write(row, column, flag),
                _ if cell.starts_with("2026-") => {
                    sheet.write_with_format(row, column, ExcelDateTime::parse_from_str(cell).unwrap(), &date)
                }
                _ => sheet.write(row, column, cell),
            }
            .unwrap();
        }
    }
    let bytes = workbook.save_to_buffer().unwrap();
    assert_is_sample(&bytes);
    assert_eq!(notices(&bytes)[0], "in: skipped the sheet `Notes`, which holds no events");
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

#[test]
fn a_formula_without_a_result_is_kept_as_text() {
    let mut workbook = Workbook::new();
    let sheet = workbook.add_worksheet().set_formula_result_default("");
    sheet
        .write_row_matrix(0, 0, [["id", "name", "attribute_name", "value"], ["1", "login_failure", "msg", ""]])
        .unwrap();
    sheet.write_formula(1, 3, "=1+1").unwrap();
    assert_eq!(super::events(&workbook.save_to_buffer().unwrap())[0].attribute_text("msg").as_deref(), Some("=1+1"));
}
