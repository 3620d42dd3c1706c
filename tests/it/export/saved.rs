//! Exports that were saved again by a spreadsheet, an editor or a warehouse.

use looker_events::export::{DateOrder, ErrorKind, Reader};
use looker_events::jiff::tz::TimeZone;
use proptest::prelude::*;

use super::{
    HEADER, assert_is_sample, assert_refused, collect, events, findings, notices, reader, sample,
};
use crate::support::{awkward_text, codes, json, pairs, seeded, through_json};

fn with_header(header: &str) -> String {
    format!("{header}\n{}", sample("download.csv").split_once('\n').unwrap().1)
}

/// Returns the sample with a change applied to each row, including the header.
fn rewritten(builder: &mut csv::WriterBuilder, change: impl Fn(&mut Vec<String>)) -> Vec<u8> {
    let mut writer = builder.from_writer(Vec::new());
    for record in csv::ReaderBuilder::new()
        .has_headers(false)
        .from_reader(sample("download.csv").as_bytes())
        .records()
    {
        let mut cells = record.unwrap().iter().map(str::to_owned).collect();
        change(&mut cells);
        writer.write_record(cells).unwrap();
    }
    writer.into_inner().unwrap()
}

#[test]
fn headers_in_any_spelling() {
    let fields = "event.id,event.name,event.category,event.created_time,event.user_id,event.sudo_user_id,\
        event.is_looker_employee,event.is_admin,event.is_api_call,event_attribute.name,event_attribute.value";
    assert_is_sample(&with_header(fields));
    assert_is_sample(&with_header(&fields.to_uppercase().replace(',', " ,").replace('.', "  ")));
    assert_is_sample(&with_header(&fields.replace("event.id", "event_attribute.event_id")));
    assert_is_sample(&with_header(
        &fields.replace("event.", "").replace("created_time", "created_at"),
    ));
    assert_is_sample(&with_header(&fields.replace("created_time", "created_raw")));
    assert_is_sample(&sample("download.csv").replace("(Yes / No)", "(Ja / Nein)"));
}

#[test]
fn any_column_order_delimiter_and_quoting() {
    assert_is_sample(&rewritten(&mut csv::WriterBuilder::new(), |cells| cells.reverse()));
    assert_is_sample(&rewritten(
        csv::WriterBuilder::new().delimiter(b'|').quote_style(csv::QuoteStyle::Always),
        |_| {},
    ));
    assert_is_sample(&rewritten(&mut csv::WriterBuilder::new(), |cells| cells.push(String::new())));
    let spaced = "Event ID, Event Name, Event Attribute Name, Event Attribute Value\n1, login_failure, msg, \"a, b\"\n";
    assert_eq!(json(&events(spaced)[0])["attributes"]["msg"], "a, b");
}

#[test]
fn renamed_columns() {
    let csv = "Nr,Name,Name,Value,Mail\n1,delete_role,role_id,3,ana@example.com\n";
    let renamed = reader(csv)
        .column("nr", "event.id")
        .column("Name", "event.name")
        .column("Name", "event_attribute.name");
    let read = collect(renamed.column("Mail", "user.email")).unwrap();
    assert_eq!(json(&read[0])["attributes"]["role_id"], 3);
    assert_eq!(pairs(&read[0].context), [("user.email", "ana@example.com")]);
    assert_refused(
        reader(csv).column("Nr", "event.idd"),
        ErrorKind::InvalidOption,
        &["did you mean `event.id`?"],
    );
    let half_named = reader(csv).column("Nr", "event.id").column("Name", "event.name");
    assert_refused(half_named, ErrorKind::AmbiguousColumns, &["one `Reader::column` for each"]);
}

#[test]
fn a_second_column_for_a_field_fills_in_or_conflicts() {
    let read = events(
        "event.id,event.name,event.user_id,user.id,event_attribute.id\n1,login,7,7,90\n2,login,,7,91\n3,login,7,8,92\n",
    );
    assert!(read.iter().all(|event| event.user_id == Some(7.into()) && event.context.is_empty()));
    assert_eq!(
        read.iter().map(|event| pairs(&event.extra)).collect::<Vec<_>>(),
        [vec![], vec![], vec![("event.user_id", "8")]]
    );
}

#[test]
fn a_column_option_that_matches_nothing_gets_a_warning() {
    let messages = super::notices_of(reader("id,name,Nr\n1,login,7\n").column("Nrr", "user.id"));
    assert_eq!(messages, ["in: no column has the header `Nrr`; check `Reader::column`"]);
}

#[test]
fn a_dot_separates_thousands_only_in_a_file_with_decimal_commas() {
    for csv in [
        "id;name;user_id\n1.200;login;1.000\n",
        "id,name,user_id\n1.200.001,login,7\n1.200.001,login,7\n1.200.002,login,1.000\n",
    ] {
        assert_eq!(events(csv).last().unwrap().user_id, Some(1000.into()));
    }
    let json =
        r#"[{"id": 1.234, "name": "login"}, {"id": 1234, "name": "login", "user_id": 7.125}]"#;
    assert_eq!(codes(&findings(reader(json))), ["unreadable_row", "invalid_value"]);
}

#[test]
fn a_byte_order_mark_decides_the_encoding() {
    let marked = format!("\u{feff}{}", sample("download.csv"));
    assert_is_sample(&marked);
    for text in [&marked, &format!("\u{feff}{}", sample("api.json"))] {
        for order in [u16::to_le_bytes, u16::to_be_bytes] {
            let bytes: Vec<u8> = text.encode_utf16().flat_map(order).collect();
            assert_is_sample(&bytes);
            assert_eq!(collect(reader(&bytes).encoding("latin2")).unwrap(), events(&marked));
        }
    }
    let unmarked: Vec<u8> = marked.encode_utf16().skip(1).flat_map(u16::to_le_bytes).collect();
    assert_refused(reader(&unmarked), ErrorKind::Encoding, &["utf-16le"]);
    assert_eq!(collect(reader(&unmarked).encoding("utf-16le")).unwrap(), events(&marked));
}

fn with_message(bytes: &[u8]) -> Vec<u8> {
    [HEADER.as_bytes(), b"1,login_failure,,msg,", bytes, b"\n"].concat()
}

#[test]
fn any_other_encoding_must_be_named() {
    for (bytes, label, text) in [
        (&b"\x80 caf\xe9"[..], "windows-1252", "€ café"),
        (b"Wa\xb3\xeasa", "Windows-1250", "Wałęsa"),
        (b"caf\x8e", "macintosh", "café"),
        (b"\x93\x8c\x8b\x9e", "shift_jis", "東京"),
    ] {
        let csv = with_message(bytes);
        assert_refused(reader(&csv), ErrorKind::Encoding, &["in:2", r#"encoding("windows-1252")"#]);
        assert_eq!(
            json(&collect(reader(&csv).encoding(label)).unwrap()[0])["attributes"]["msg"],
            text
        );
    }
    assert_refused(
        reader(&with_message(b"\x93")).encoding("shift_jis"),
        ErrorKind::Encoding,
        &["Shift_JIS"],
    );
    assert_refused(reader(HEADER).encoding("ansi"), ErrorKind::InvalidOption, &["`ansi`"]);
}

#[test]
fn a_named_encoding_does_not_garble_text_that_is_known_to_be_unicode() {
    let csv = String::from_utf8(with_message("café".as_bytes())).unwrap();
    let stored = serde_json::to_string(&events(&csv)[0]).unwrap();
    let webhook =
        serde_json::json!({"attachment": {"data": csv}}).to_string().replace('é', r"\u00e9");
    let row =
        [("id", "1"), ("name", "login_failure"), ("attribute_name", "msg"), ("value", "café")];
    for reader in [reader(&stored), reader(&webhook), Reader::new().rows("rows", [row])] {
        assert_eq!(collect(reader.encoding("windows-1252")).unwrap(), events(&csv));
    }
}

#[test]
fn line_ends_titles_blank_rows_and_totals() {
    let csv = sample("download.csv");
    assert_is_sample(&csv.replace('\n', "\r"));
    assert_is_sample(csv.trim_end());
    assert_is_sample(&format!("```csv\n{csv}```\n"));
    assert_is_sample(&csv.replace("\n1200005", "\n\n  \n,,,\n1200005"));
    assert_is_sample(&format!("{csv}Total,,,,,,,,,,\n"));
    let titled = format!("sep=,\n[Confidential] Audit, \"March\"\nName,Value\n\n{csv}");
    assert_is_sample(&titled);
    assert_eq!(notices(&titled), ["in: lines skipped above the header: 3"]);
    assert_eq!(
        events("id,name,a,b,c,d\n1,login,1,1,1,1\n,,100.00%,\"$1,200.50\",(3.5),1.2 K\n").len(),
        1
    );
    assert_eq!(events("Event ID,Event Name,Event Count\n1,login,1\n,,\"17,769,563\"\n").len(), 1);
}

#[test]
fn concatenated_exports_may_have_different_columns() {
    let reversed =
        String::from_utf8(rewritten(csv::WriterBuilder::new().delimiter(b';'), |cells| {
            cells.reverse()
        }))
        .unwrap();
    assert_is_sample(&format!(
        "{}\u{feff}{reversed}{}",
        sample("download.csv"),
        sample("formatted.csv")
    ));
}

#[test]
fn a_markdown_table() {
    let table = "# Audit\n\n| Event ID | Event Name | Attribute Name | Value |\n|--:|:--|---|---|\n| 1 | login_failure | msg | \"a\" \\| b |\n";
    let without_outer_bars = table.replace("\n|", "\n").replace("|\n", "\n");
    for text in [table.to_owned(), without_outer_bars, table.replace("# Audit", "").repeat(2)] {
        assert_eq!(
            json(&events(&text)[0])["attributes"],
            serde_json::json!({"msg": "\"a\" | b"}),
            "{text}"
        );
    }
}

#[test]
fn warehouse_null_markers_are_read_as_empty() {
    let csv = "event_id,event_name,event_created_time,event_user_id,user_id,attribute_name,attribute_value\n1,delete_space,\\N,7,\\N,\\N,\\N\n";
    assert_eq!(events(csv), [crate::support::event("delete_space", &[]).with_user_id(7)]);
}

#[test]
fn rows_in_memory_are_located_by_their_number() {
    let rows = [
        [("Event ID", "1"), ("Event Name", "delete_space")],
        [("Event ID", "x"), ("Event Name", "login")],
    ];
    let found = findings(Reader::new().rows("query", rows));
    assert_eq!((found.len(), found[0].location().unwrap().to_string()), (1, "query:2".to_owned()));
}

fn with_times(times: &[&str]) -> String {
    HEADER.to_owned()
        + &(1..)
            .zip(times)
            .map(|(id, time)| format!("{id},mail_opened,{time},build_time,{time}\n"))
            .collect::<String>()
}

/// Returns the first event's time, after checking that its timestamp attribute was read the same
/// way.
fn first_time(reader: Reader<'_>) -> serde_json::Value {
    let stored = json(&collect(reader).unwrap()[0]);
    assert_eq!(stored["created"], stored["attributes"]["build_time"]);
    stored["created"].clone()
}

#[test]
fn other_dates_determine_the_order_of_day_and_month() {
    assert_eq!(
        first_time(reader(&with_times(&["03/04/2026 09:00", "13/04/2026 09:00"]))),
        "2026-04-03T09:00:00Z"
    );
    assert_eq!(
        first_time(reader(&with_times(&["03/04/2026 09:00", "03/14/2026 09:00"]))),
        "2026-03-04T09:00:00Z"
    );

    let open = with_times(&["03/03/2026 09:00", "03.04.2026 09:00"]);
    assert_refused(
        reader(&open),
        ErrorKind::AmbiguousTime,
        &["in:3", "03.04.2026", "Reader::date_order"],
    );
    let read = collect(reader(&open).date_order(DateOrder::DayFirst)).unwrap();
    assert_eq!(json(&read[1])["created"], "2026-04-03T09:00:00Z");

    assert_refused(
        reader(&with_times(&["13/04/2026 09:00", "04/13/2026 09:00"])),
        ErrorKind::AmbiguousTime,
        &["different orders"],
    );
    let contradicted = with_times(&["13/04/2026 09:00"]);
    assert_refused(
        reader(&contradicted).date_order(DateOrder::MonthFirst),
        ErrorKind::AmbiguousTime,
        &["Reader::date_order"],
    );
}

#[test]
fn the_time_zone_applies_only_to_times_without_one() {
    let zurich = |time| {
        first_time(reader(&with_times(&[time])).timezone(TimeZone::get("Europe/Zurich").unwrap()))
    };
    assert_eq!(zurich("2026-07-01 12:00"), "2026-07-01T10:00:00Z");
    assert_eq!(zurich("2026-07-01 12:00 UTC"), "2026-07-01T12:00:00Z");
}

#[test]
fn a_time_that_a_clock_change_repeats_is_never_guessed() {
    let csv = with_times(&["2026-11-01 01:30:00"]);
    let event =
        &collect(reader(&csv).timezone(TimeZone::get("America/New_York").unwrap())).unwrap()[0];
    let kept = "2026-11-01 01:30:00[America/New_York]";
    assert_eq!(
        (event.created, pairs(&event.extra)),
        (None, vec![("event.created_time", kept), ("build_time", kept)])
    );
    assert_eq!(&through_json(event), event);
    assert!(event.validate()[0].expected().contains("clock change"));
}

#[test]
fn a_rounded_id_is_an_error() {
    for input in [
        format!("{HEADER}1.23E+07,login,,,\n"),
        r#"[{"event.id": 1.23e+07, "event.name": "login"}]"#.to_owned(),
    ] {
        let found = findings(reader(&input));
        assert_eq!(codes(&found), ["unreadable_row"]);
        assert!(found[0].expected().contains("a spreadsheet rounded this number"));
    }
}

#[test]
fn lookers_formula_guard_is_removed() {
    let csv =
        format!("{HEADER}1,login_failure,,msg,'=1+1\n1,login_failure,,user_id_offered,'quoted'\n");
    assert_eq!(
        json(&events(&csv)[0])["attributes"],
        serde_json::json!({"msg": "=1+1", "user_id_offered": "'quoted'"})
    );
    assert_eq!(notices(&csv), ["in: leading `'` removed from cells that look like formulas: 1"]);
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn cells_are_split_as_the_csv_crate_wrote_them(
        values in prop::collection::vec(awkward_text().prop_map(|text| format!("x{text}")), 1..6),
        delimiter in prop::sample::select(b",;\t|".as_slice()),
        terminator in prop::sample::select([csv::Terminator::CRLF, csv::Terminator::Any(b'\n')].as_slice()),
    ) {
        let mut writer = csv::WriterBuilder::new().delimiter(delimiter).terminator(terminator).from_writer(Vec::new());
        writer.write_record(["event_attribute.value", "event.name", "event_attribute.name", "event.id"]).unwrap();
        for (id, value) in values.iter().enumerate() {
            writer.write_record([value, "login_failure", "msg", &id.to_string()]).unwrap();
        }
        let read = events(&writer.into_inner().unwrap());
        prop_assert_eq!(read.iter().map(|event| event.attribute("msg").unwrap().to_string()).collect::<Vec<_>>(), values);
    }
}

#[test]
fn a_notice_serializes_as_its_location_and_escaped_message() {
    let notices = super::all_notices(reader("id,name\n1,login\n").column("a\u{1b}", "user.id"));
    let unused = notices
        .iter()
        .find(|notice| notice.kind() == looker_events::export::NoticeKind::UnusedColumn)
        .unwrap();
    assert_eq!(
        serde_json::to_string(unused).unwrap(),
        r#"{"location":{"file":"in","line":null,"row":null},"message":"no column has the header `a\\u001b`; check `Reader::column`"}"#
    );
}
