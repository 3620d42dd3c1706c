//! Files of many blocks: threads, `sorted`, and rows that cross the end of a block.

use std::io::Read;

use looker_events::export::{Error, ErrorKind, Reader};

use super::{HEADER, assert_refused, collect, ids, reader, rows};

/// A value full of text that looks like the end of a row.
fn message(id: u64) -> String {
    format!("é\n{id},login,,ip,\"x\"\r\n}},{{\"event.id\": 1}}\n").repeat(1 + id as usize % 7)
}

#[test]
fn any_thread_count_gives_the_same_events_across_cuts() {
    const COUNT: u64 = 6000;
    let csv_row =
        |id| format!("{id},login_failure,,msg,\"{}\"\r\n", message(id).replace('"', "\"\""));
    let json_row = |id| serde_json::json!({"event.id": id, "event.name": "login_failure", "attribute_name": "msg", "attribute_value": message(id)});
    let csv = HEADER.to_owned() + &(0..COUNT).rev().map(csv_row).collect::<String>();
    let json = serde_json::to_string_pretty(
        &serde_json::json!({"rows": (0..COUNT).map(json_row).collect::<Vec<_>>()}),
    )
    .unwrap();
    let utf16: Vec<u8> =
        format!("\u{feff}{csv}").encode_utf16().flat_map(u16::to_le_bytes).collect();

    for input in [csv.as_bytes(), json.as_bytes(), &utf16] {
        for threads in [1, 5] {
            let mut read = Vec::new();
            let messages = |batch: looker_events::export::Batch<'_>| {
                batch
                    .map(|record| record.unwrap().event().attribute("msg").unwrap().to_string())
                    .collect::<Vec<_>>()
            };
            let outcome = reader(input).assume_complete(true).threads(threads).for_each_batch(
                messages,
                |batch| {
                    read.extend(batch);
                    Ok::<(), Error>(())
                },
            );
            assert!(outcome.is_ok() && read == (0..COUNT).map(message).collect::<Vec<_>>());
        }
    }
}

#[test]
fn lines_are_counted_across_blocks_and_a_late_header_takes_effect() {
    let csv = format!(
        "{HEADER}{}Event Name;Event ID\n{}oops\n",
        rows(0..20_000),
        "delete_space;20000\n".repeat(20_000)
    );
    for threads in [1, 3] {
        let read: Vec<_> = reader(&csv).threads(threads).events().unwrap().collect();
        assert_eq!(read[0].as_ref().unwrap_err().location().unwrap().line(), Some(40_003));
        assert_eq!(read.iter().flatten().count(), 20_001);
    }
}

#[test]
fn no_thread_is_started_unless_asked() {
    let (csv, caller) = (HEADER.to_owned() + &rows(0..20_000), std::thread::current().id());
    let on_this_thread = || assert_eq!(std::thread::current().id(), caller);
    reader(&csv)
        .on_progress(|_| on_this_thread())
        .for_each_batch(|_| on_this_thread(), Ok::<(), Error>)
        .unwrap();
}

#[test]
fn a_panic_in_the_callers_work_does_not_hang_the_other_threads() {
    let csv = HEADER.to_owned() + &rows(0..20_000);
    let work = |mut batch: looker_events::export::Batch<'_>| {
        assert_ne!(batch.next().unwrap().unwrap().event().id.get(), 0)
    };
    assert!(
        std::panic::catch_unwind(|| reader(&csv).threads(3).for_each_batch(work, Ok::<(), Error>))
            .is_err()
    );
}

#[test]
fn sorted_files_merge_in_either_direction() {
    let file = |ids: &mut dyn Iterator<Item = u64>| HEADER.to_owned() + &rows(ids);
    let (long, short) = (file(&mut (0..110_000)), file(&mut (50_000..120_000).step_by(100)));
    let expected: Vec<u64> = (0..110_000).chain((110_000..120_000).step_by(100)).collect();
    assert!(
        ids(reader(&long).stream("short", short.as_bytes()).sorted(true).threads(2)) == expected
    );

    let (first, second) = (file(&mut [9, 7, 7, 2].into_iter()), file(&mut [8, 7].into_iter()));
    assert_eq!(ids(reader(&first).stream("second", second.as_bytes()).sorted(true)), [9, 8, 7, 2]);
}

#[test]
fn sorted_streams_without_end_in_bounded_memory() {
    /// An endless stream of rows of one kilobyte each.
    struct Endless(u64, std::io::Cursor<String>);
    impl Read for Endless {
        fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
            if self.1.position() == self.1.get_ref().len() as u64 {
                self.0 -= 1;
                self.1 = std::io::Cursor::new(format!(
                    "{},login_failure,,msg,{}\n",
                    self.0,
                    "x".repeat(1000)
                ));
            }
            self.1.read(buffer)
        }
    }
    let stream = Endless(1_000_000, std::io::Cursor::new(HEADER.to_owned()));
    let mut events =
        Reader::new().stream("endless", stream).sorted(true).max_memory(8 << 20).events().unwrap();
    assert_eq!(events.nth(29_999).unwrap().unwrap().id.get(), 970_000);
}

#[test]
fn sorted_stops_when_the_order_breaks() {
    let csv = HEADER.to_owned() + &rows([1, 2, 5, 3]);
    assert_refused(
        reader(&csv).sorted(true),
        ErrorKind::OutOfOrder,
        &["in:5", "3 comes after 5", "`Reader::sorted`"],
    );
    let [up, down] = [[1, 2], [4, 3]].map(|ids| HEADER.to_owned() + &rows(ids));
    assert_refused(
        reader(&up).stream("down", down.as_bytes()).sorted(true),
        ErrorKind::OutOfOrder,
        &["down:3"],
    );
}

#[test]
fn sorted_waits_for_the_date_that_settles_the_order() {
    let early = rows(0..8000).replace("2026-03-14", "03/04/2026");
    let csv = format!("{HEADER}{early}{}", rows([8000]).replace("2026-03-14", "13/04/2026"));
    assert_eq!(
        collect(reader(&csv).sorted(true)).unwrap()[0].created.unwrap().to_string(),
        "2026-04-03T09:00:00Z"
    );
}

#[test]
fn sorted_refuses_a_zone_that_comes_too_late() {
    let rows: Vec<String> = (0..9000)
        .map(|id| format!(r#"{{"id": {id}, "name": "login", "created": "2026-03-14 09:00"}}"#))
        .collect();
    let detail = format!(r#"{{"data": [{}], "timezone": "Asia/Tokyo"}}"#, rows.join(","));
    assert_refused(
        reader(&detail).sorted(true),
        ErrorKind::AmbiguousTime,
        &["Asia/Tokyo", "Reader::timezone"],
    );
}

#[test]
fn sorted_never_splits_an_event_whose_last_row_comes_in_a_late_attachment() {
    let row = |id| format!("{{\"event.id\": {id}, \"event.name\": \"delete_role\"}}\n");
    let late = super::webhook(format!("{HEADER}{}", rows([5])).as_bytes());
    let lines = (0..120_000).map(row).collect::<String>() + &late;
    assert_eq!(ids(reader(&lines)).len(), 120_000);
    assert_refused(
        reader(&lines).sorted(true),
        ErrorKind::OutOfOrder,
        &["(attachment):2", "leave out `Reader::sorted`"],
    );
}

#[test]
fn sorted_gives_a_conflict_to_the_same_attachment() {
    let attached = |ids: std::ops::Range<u64>, value| {
        let rows: String = ids.map(|id| format!("{id},delete_role,,role_id,{value}\n")).collect();
        super::webhook((HEADER.to_owned() + &rows).as_bytes())
    };
    let both = attached(0..20_000, 1) + &attached(19_990..20_000, 2);
    assert!(collect(reader(&both).sorted(true)).unwrap() == collect(reader(&both)).unwrap());
}
