//! The answer from an archive never depends on what was skipped, on the manifest, or on the threads.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Duration;

use looker_events::export::{Error, Format, NoticeKind, Reader, Record, Writer};
use looker_events::jiff::Timestamp;
use looker_events::jiff::tz::{TimeZone, offset};
use looker_events::pull::{Pull, Settings};
use looker_events::query::{Filter, Verdict};
use looker_events::{Event, Topic};
use proptest::prelude::*;
use proptest::sample::select;

use crate::pull::events;
use crate::stand_in::{CLIENT_ID, CLIENT_SECRET, Looker, StandIn};
use crate::support::{UNLISTED, seeded};

const NAMES: &[&str] = &[
    "login",
    r"l\u006fgin",
    " login",
    "delete_user",
    "update_role_users",
    "track_content_view",
    "create_sql_query",
    "update_look_certification",
    "enter_sudo",
    "dashboard.run.start",
    "update_scheduled_plan_destination",
    "mail_opened",
    "set_legacy_feature_12_to_on",
    UNLISTED,
];
const KEYS: &[&str] = &[
    "user_id",
    "user_id",
    r"user\u005fid",
    "user_id ",
    "new_user_ids",
    "ip",
    "content_id",
    "content_type",
    "look_id",
    "target_user_id",
    "ldap",
    "query_id",
    "zz_dashboard_id",
    "id",
    "scheduled_plan_destination_id",
    "filter:Region",
    "build_time",
    "event.user_id",
    "event.sudo_user_id",
    "event.created_time",
    "event.id",
    "zz",
];
/// Many ways to spell 12 and `::c`, and to spell neither.
const VALUES: &[&str] = &[
    "12",
    "12",
    "7",
    "7",
    "1.2e1",
    "120e-1",
    "120",
    "true",
    r#""yes""#,
    r#""12""#,
    r#"" 12""#,
    r#""\u0031\u0032""#,
    r#""12.0""#,
    r#""1.2E+01""#,
    r#""twelve""#,
    r#""[redacted]""#,
    r#""N/A""#,
    "null",
    "[7, 12]",
    "[7]",
    r#""[7,12]""#,
    r#"["[redacted]"]"#,
    r#""0:0::C""#,
    r#""::d""#,
    r#""dashboards-next""#,
    r#""looks""#,
    r#""2026-01-01 01:12:00""#,
];

fn minute(number: u64) -> Timestamp {
    "2026-01-01T00:00Z".parse::<Timestamp>().unwrap() + Duration::from_secs(number * 60)
}

/// A stored event, with the placeholders `ID` and `TIME`.
fn any_line() -> impl Strategy<Value = String> {
    let user = || prop_oneof![3 => Just("7"), 2 => Just("null"), 1 => select(VALUES)];
    let time = prop_oneof![20 => Just("\"TIME\""), 1 => select(VALUES)];
    let pairs = |most| prop::collection::vec((select(KEYS), select(VALUES)), 0..=most);
    (select(NAMES), time, user(), user(), pairs(3), pairs(1)).prop_map(
        |(name, time, user, sudo, own, extra)| {
            let own: Vec<_> = own.iter().map(|(key, value)| format!(r#""{key}":{value}"#)).collect();
            let text = |value: &str| serde_json::from_str(value).unwrap_or(value.to_owned());
            let entry = |(key, value): &(&str, &str)| {
                format!(r#"{{"name":"{key}","value":{:?}}}"#, text(value))
            };
            format!(
                r#"{{"id":ID,"name":"{name}","created":{time},"user_id":{user},"sudo_user_id":{sudo},"attributes":{{{}}},"extra":[{}]}}"#,
                own.join(","),
                extra.iter().map(entry).collect::<String>()
            )
        },
    )
}

fn any_filter() -> impl Strategy<Value = Filter> {
    let subjects = &[
        ("user", "12"),
        ("user", "3,12"),
        ("ip", "::c"),
        ("ip", "::8/125"),
        ("dashboard", "12"),
        ("look", "12"),
        ("query", "12"),
        ("event", "12"),
    ];
    let names = &[
        "user_id",
        "new_user_ids",
        "ip",
        "id",
        "filter:Region",
        "build_time",
        "ldap",
        "event.user_id",
        "event.id",
        "event.name",
        "event.created_time",
        "zz",
        "*",
        "*",
    ];
    let values =
        &["12", "3,7", "twelve", "yes", "::c", "::8/125", "LOGIN", "looks", "2026-01-01 01:12"];
    let condition =
        (0..12, select(NAMES), select(subjects), select(names), select(values), 0..40_u64);
    prop::collection::vec(condition, 0..3).prop_map(|conditions| {
        let start = Filter::new().timezone(TimeZone::fixed(offset(1)));
        conditions.into_iter().fold(start, |filter, (which, name, about, key, value, at)| {
            match which {
                0 => filter.names([name]),
                1 => filter.topics([Topic::ALL[at as usize % Topic::ALL.len()]]),
                2 => filter.users([12.into(), (at % 8).into()]),
                3 => filter.about(about.0, about.1).unwrap(),
                4 => filter.since(minute(at)),
                5 => filter.until(minute(at)),
                6 => filter.attribute(key, value),
                7 => filter.names([format!("*{}*", &name[2..4])]),
                _ => {
                    let sign = ["=", "!=", ">", ">=", "<", "<=", "~"].get(at as usize % 8);
                    let text = sign.map_or(key.to_owned(), |sign| format!("{key}{sign}{value}"));
                    let add = if which == 8 { Filter::any } else { Filter::condition };
                    text.parse().into_iter().fold(filter, add)
                }
            }
        })
    })
}

/// What happens to a file after the manifest has been written.
#[derive(Clone, Debug)]
enum Later {
    Nothing,
    /// The file gains this line. The line's ID is the file's first ID plus this offset.
    Gains(String, u64),
    BreaksOff,
    LosesALine,
}

/// How close a file's lines are to the way that this crate writes them.
#[derive(Clone, Copy, Debug)]
enum Spelling {
    Foreign,
    /// The common attributes are as written, and the rest is not.
    SameStart,
    Written,
}

impl Spelling {
    fn apply(self, line: String) -> String {
        let split = |line: &str| line.find(r#","attributes":"#).unwrap();
        match self {
            Self::Foreign => line,
            Self::SameStart => {
                let (written, line) = (canonical(&line), line.replace(r#","extra":[]"#, ""));
                format!("{}{}", &written[..split(&written)], &line[split(&line)..])
            }
            Self::Written => canonical(&line),
        }
    }
}

fn any_file() -> impl Strategy<Value = (Vec<String>, Spelling, Later)> {
    let later = prop_oneof![
        8 => Just(Later::Nothing),
        3 => (any_line(), 0..25_u64).prop_map(|(line, step)| Later::Gains(line, step)),
        1 => Just(Later::BreaksOff),
        1 => Just(Later::LosesALine),
    ];
    let spelling = select(&[Spelling::Foreign, Spelling::SameStart, Spelling::Written][..]);
    (prop::collection::vec(any_line(), 2..10), spelling, later)
}

fn numbered(line: &str, id: u64) -> String {
    line.replace("ID", &id.to_string()).replace("TIME", &minute(id).to_string()) + "\n"
}

/// Returns the line as `pull` would write it, so that the literal search applies.
fn canonical(line: &str) -> String {
    let event = Reader::new().stream("line", line.as_bytes()).events().unwrap().next();
    let mut writer = Writer::new(Vec::new(), Format::JsonLines);
    writer.write(&event.unwrap().unwrap()).unwrap();
    String::from_utf8(writer.finish().unwrap()).unwrap()
}

fn write(path: &Path, lines: &[String]) {
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packer.write_all(lines.concat().as_bytes()).unwrap();
    fs::write(path, packer.finish().unwrap()).unwrap();
}

/// Runs a pull that lists the files as they are. Looker has only one event, which comes after them all.
fn write_manifest(folder: &Path, next_id: u64) {
    let server = StandIn::start(Looker::with(events([next_id])), 0, None).unwrap();
    let settings = Settings::new(&server.url(), CLIENT_ID, CLIENT_SECRET).unwrap();
    let report = Pull::new(settings, folder).events_per_file(1).run().unwrap();
    assert_eq!(report.set_aside, []);
}

/// Returns the events and the unreadable rows from `reader`.
fn answer(reader: Reader<'_>) -> (Vec<Event>, Vec<String>) {
    let (events, mut rows): (Vec<_>, Vec<_>) = reader.events().unwrap().partition(Result::is_ok);
    rows.sort_by_key(|row: &Result<Event, Error>| row.as_ref().err().map(Error::to_string));
    (events.into_iter().flatten().collect(), rows.into_iter().map(|it| format!("{it:?}")).collect())
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn the_answer_is_that_of_reading_everything_and_filtering_afterwards(
        files in prop::collection::vec(any_file(), 1..5),
        has_manifest: bool,
        export in prop::collection::vec((any_line(), 1..40_u64), 0..3),
        filters in prop::collection::vec((any_filter(), 1..4_usize), 12),
    ) {
        let home = tempfile::tempdir().unwrap();
        let (folder, mut next_id, mut written) = (home.path().join("archive"), 1, Vec::new());
        fs::create_dir(&folder).unwrap();
        for (lines, spelling, later) in files {
            let path = folder.join(format!("events-{next_id:020}.jsonl.gz"));
            let lines = lines.iter().zip(next_id..).map(|(it, id)| numbered(it, id));
            let lines: Vec<String> = lines.map(|it| spelling.apply(it)).collect();
            write(&path, &lines);
            next_id += lines.len() as u64;
            written.push((path, next_id - lines.len() as u64, lines, later));
        }
        if has_manifest {
            write_manifest(&folder, next_id);
        }
        for (path, first_id, mut lines, later) in written {
            match later {
                Later::Nothing => continue,
                Later::Gains(line, step) => lines.push(numbered(&line, first_id + step)),
                Later::BreaksOff => lines[1].replace_range(20..30, "\"\""),
                Later::LosesALine => drop(lines.remove(0)),
            }
            write(&path, &lines);
        }
        let mut export: Vec<_> = export.iter().map(|(line, id)| (*id, numbered(line, *id))).collect();
        export.sort();
        let export: String = export.into_iter().map(|(_, line)| line).collect();
        let reader = || {
            let reader = Reader::new().timezone(TimeZone::fixed(offset(1))).on_notice(drop);
            if export.is_empty() { reader } else { reader.stream("export", export.as_bytes()) }
        };

        // Named one by one, the files are exports like any other.
        let archive = looker_events::archive::Archive::open(&folder).unwrap();
        let (all, unreadable) = answer(reader().files(archive.files()));
        let common = |event: &Event| {
            let mut event = event.clone();
            event.payload = looker_events::Payload::from_name(&event.name());
            event.extra.clear();
            event
        };
        let bare = answer(reader().file(&folder).threads(filters[0].1).only_common_attributes());
        prop_assert!(bare.0.iter().map(common).eq(all.iter().map(common)) && bare.1 == unreadable);

        for (position, (filter, threads)) in filters.into_iter().enumerate() {
            let kept: Vec<Event> = all.iter().filter(|event| filter.keeps(event)).cloned().collect();
            let is_in_doubt = |it: &&Event| matches!(filter.verdict(it), Verdict::Timeless | Verdict::Unreadable);
            let in_doubt = all.iter().filter(is_in_doubt).count();

            let mut reported = 0;
            let reader = reader().file(&folder).threads(threads).sorted(position % 3 == 0);
            let has_no_effect = filter != Filter::new() && position % 4 == 0;
            let reader = if has_no_effect { reader.only_common_attributes() } else { reader };
            let found = answer(reader.filter(filter.clone()).on_notice(|notice| {
                if notice.kind() == NoticeKind::LeftOutInDoubt {
                    reported = notice.message().rsplit(' ').next().unwrap().parse().unwrap();
                }
            }));
            prop_assert_eq!((&found.0, &found.1, reported), (&kept, &unreadable, in_doubt), "{:?}", filter);
        }
    }
}

/// A hundred events in ten files, and a hole before the last.
fn pulled() -> tempfile::TempDir {
    let (folder, mut all) = (tempfile::tempdir().unwrap(), events((1..=90).chain(191..=200)));
    all[45].payload = looker_events::Payload::from_name(UNLISTED);
    let server = StandIn::start(Looker::default(), 0, None).unwrap();
    let settings = Settings::new(&server.url(), CLIENT_ID, CLIENT_SECRET).unwrap();
    for day in all.chunks(10) {
        *server.looker() = Looker::with(day.to_vec());
        Pull::new(settings.clone(), folder.path()).events_per_file(10).run().unwrap();
    }
    folder
}

#[test]
fn only_the_files_that_could_match_are_read_and_only_holes_in_the_period_are_reported() {
    let folder = pulled();
    let archive = looker_events::archive::Archive::open(&folder).unwrap();
    let sizes: Vec<u64> = archive.files().map(|path| path.metadata().unwrap().len()).collect();
    for (filter, files, events, holes) in [
        (Filter::new().since(minute(195)), 9..10, 6, 0),
        (Filter::new().since(minute(15)).until(minute(31)), 1..3, 16, 0),
        (Filter::new().since(minute(100)).until(minute(110)), 0..0, 0, 1),
        (Filter::new().names([UNLISTED]), 4..5, 1, 1),
        (Filter::new(), 0..10, 100, 1),
    ] {
        let (bytes, mut reported) = (AtomicU64::new(0), 0);
        let reader = Reader::new().file(&folder).filter(filter);
        let reader = reader.on_progress(|more| _ = bytes.fetch_add(more, Relaxed));
        let reader =
            reader.on_notice(|notice| reported += u32::from(notice.kind() == NoticeKind::Hole));
        assert_eq!(answer(reader).0.len(), events);
        assert_eq!((bytes.into_inner(), reported), (sizes[files].iter().sum(), holes));
    }
}

#[test]
fn the_first_events_come_before_the_last_file_is_opened() {
    let (folder, bytes) = (pulled(), AtomicU64::new(0));
    let reader = Reader::new().file(&folder).on_progress(|more| _ = bytes.fetch_add(more, Relaxed));
    assert_eq!(reader.events().unwrap().next().unwrap().unwrap().id.get(), 1);
    let first =
        looker_events::archive::Archive::open(&folder).unwrap().files().next().unwrap().metadata();
    assert_eq!(bytes.into_inner(), first.unwrap().len());
}

#[test]
fn a_file_that_is_read_ahead_fails_only_in_its_turn() {
    let folder = pulled();
    let archive = looker_events::archive::Archive::open(&folder).unwrap();
    let sixth = archive.files().nth(5).unwrap();
    // The file keeps its size and last bytes, so that only reading it shows the damage.
    let mut bytes = fs::read(sixth).unwrap();
    bytes[20..60].fill(0xff);
    fs::write(sixth, bytes).unwrap();
    for threads in [1, 2, 16] {
        let events = || Reader::new().file(&folder).threads(threads).events().unwrap();
        let ids: Vec<_> = events().map(|event| event.ok().map(|it| it.id.get())).collect();
        assert_eq!(ids, (1..=50).map(Some).chain([None]).collect::<Vec<_>>(), "{threads}");
        assert_eq!(events().take(35).flatten().count(), 35);
    }
}

#[test]
fn two_archives_and_a_misplaced_copy_merge_as_exports_do() {
    let (one, other) = (pulled(), tempfile::tempdir().unwrap());
    let line =
        |id| numbered(r#"{"id":ID,"name":"login","created":"TIME","attributes":{"zz":"1"}}"#, id);
    write(&other.path().join(format!("events-{:020}.jsonl.gz", 0)), &[line(2), line(44)]);
    write(&other.path().join(format!("events-{:020}.jsonl.gz", 500)), &[line(9)]);
    let filter = Filter::new().attribute("zz", "1").about("ip", "203.0.113.7").unwrap();
    let (found, _) = answer(Reader::new().file(&one).file(&other).filter(filter));
    assert_eq!(found.iter().map(|event| event.id.get()).collect::<Vec<_>>(), [2, 9, 44]);
}

#[test]
fn a_manifest_does_not_hide_what_another_tool_wrote() {
    let new_york = || TimeZone::get("America/New_York").unwrap();
    let noon = "2026-01-01T12:00Z".parse().unwrap();
    for (line, filter) in [
        (r#""name":" login","attributes":{}"#, Filter::new().names(["login"])),
        (
            r#""name":"login","created":"2026-01-01 10:00:00","attributes":{}"#,
            Filter::new().since(noon),
        ),
        (
            r#""name":"login","attributes":{"event.id":500}"#,
            Filter::new().condition("event.id>100".parse().unwrap()),
        ),
    ] {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join(format!("events-{:020}.jsonl.gz", 1));
        write(&path, &[format!("{{\"id\":1,{line}}}\n")]);
        let finds_it = || {
            let reader = Reader::new().file(&folder).timezone(new_york()).filter(filter.clone());
            answer(reader).0.iter().any(|event| event.id.get() == 1)
        };
        assert!(finds_it(), "{line}");
        write_manifest(folder.path(), 2);
        assert!(finds_it(), "{line}, with a manifest");
    }
}

#[test]
fn a_search_for_literals_misses_no_place_and_no_spelling() {
    let about = |kind, id| Filter::new().about(kind, id).unwrap();
    let cases = [
        ("enter_sudo", r#""target_user_id":12"#, about("user", "12"), Verdict::Kept),
        ("enter_sudo", r#""target_user_id":120"#, about("user", "12"), Verdict::LeftOut),
        ("enter_sudo", r#""target_user_id":120e-1"#, about("user", "12"), Verdict::Kept),
        ("update_role_users", r#""old_user_ids":[7,12]"#, about("user", "12"), Verdict::Kept),
        ("login", r#""ldap":"yes""#, Filter::new().attribute("ldap", "1"), Verdict::Kept),
        ("login", r#""ldap":true"#, Filter::new().attribute("ldap", "yes"), Verdict::Kept),
        ("track_content_view", r#""content_id":"7""#, about("look", "12"), Verdict::Unreadable),
        (
            "track_content_view",
            r#""content_type":"looks","content_id":"1,200""#,
            about("look", "1200"),
            Verdict::Kept,
        ),
    ];
    for (name, attributes, filter, expected) in cases {
        let line = format!(r#"{{"id":1,"name":"{name}","attributes":{{{attributes}}}}}"#) + "\n";
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join(format!("events-{:020}.jsonl.gz", 1));
        write(&path, &[Spelling::SameStart.apply(line)]);
        write_manifest(folder.path(), 2);

        let mut verdict = Verdict::LeftOut;
        let reader = Reader::new().file(&folder).filter(filter).on_notice(|notice| {
            if notice.kind() == NoticeKind::LeftOutInDoubt {
                verdict = Verdict::Unreadable;
            }
        });
        let is_kept = answer(reader).0.iter().any(|event| event.id.get() == 1);
        assert_eq!(if is_kept { Verdict::Kept } else { verdict }, expected, "{attributes}");
    }
}

#[test]
fn every_filter_applies() {
    let folder = pulled();
    let reader = Reader::new().file(&folder).filter(Filter::new().since(minute(15)));
    let (found, _) = answer(reader.filter(Filter::new().until(minute(18))).filter(Filter::new()));
    assert_eq!(found.iter().map(|event| event.id.get()).collect::<Vec<_>>(), [15, 16, 17]);
}

#[test]
fn long_lines_and_files_of_many_blocks_are_read_whole_with_their_line_numbers() {
    let folder = tempfile::tempdir().unwrap();
    let line = |id: u64| {
        let note = "x".repeat(if id.is_multiple_of(1000) { 700_000 } else { 100 });
        let user = id % 7;
        let line = format!(
            r#"{{"id":ID,"name":"login","user_id":{user},"attributes":{{"type":"{note}"}}}}"#
        );
        canonical(&numbered(&line, id))
    };
    for first in [1, 2001] {
        let lines: Vec<String> = (first..first + 2000).map(line).collect();
        write(&folder.path().join(format!("events-{first:020}.jsonl.gz")), &lines);
    }
    let expected: Vec<(u64, u64)> =
        (1..=4000).filter(|id| id % 7 == 6).map(|id| (id, (id - 1) % 2000 + 1)).collect();
    let check = |threads| {
        let mut found = Vec::new();
        let reader = Reader::new().file(&folder).threads(threads);
        let locate = |record: Record<'_>| (record.id().get(), record.location().line().unwrap());
        let outcome = reader.filter(Filter::new().users([6.into()])).for_each_batch(
            |batch| batch.map(|record| record.map(locate)).collect::<Result<Vec<_>, Error>>(),
            |batch| batch.map(|batch| found.extend(batch)),
        );
        outcome.unwrap();
        assert_eq!(found, expected, "{threads} threads");
    };
    check(3);
    write_manifest(folder.path(), 4001);
    check(1);
    check(3);
}

/// An archive whose first file has the events 1 to 100, of 100 kB each, and the path of that file.
fn with_a_large_file() -> (tempfile::TempDir, PathBuf) {
    let folder = tempfile::tempdir().unwrap();
    let line = canonical(r#"{"id":0,"name":"login","attributes":{"type":"TEXT"}}"#);
    let line = line.replace("TEXT", &"x".repeat(100_000));
    let text: String = (1..=100).map(|id| line.replacen('0', &id.to_string(), 1)).collect();
    let path = folder.path().join(format!("events-{:020}.jsonl.gz", 1));
    // Without compression, a changed byte in the file is a changed letter in an event.
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::none());
    packer.write_all(text.as_bytes()).unwrap();
    fs::write(&path, packer.finish().unwrap()).unwrap();
    write_manifest(folder.path(), 101);
    (folder, path)
}

#[test]
fn a_large_file_is_streamed_only_while_its_bytes_are_those_that_pull_verified() {
    let (folder, path) = with_a_large_file();
    let reader = || Reader::new().file(&folder);
    for threads in [1, 3] {
        let mut found = Vec::new();
        let locate = |record: Record<'_>| (record.id().get(), record.location().line().unwrap());
        let outcome = reader().threads(threads).max_memory(6 << 20).for_each_batch(
            |batch| batch.map(|record| record.map(locate)).collect::<Result<Vec<_>, Error>>(),
            |batch| batch.map(|batch| found.extend(batch)),
        );
        outcome.unwrap();
        let expected = (1..=100).map(|id| (id, id)).chain([(101, 1)]);
        assert_eq!(found, Vec::from_iter(expected), "{threads} threads");
    }

    // Damage while the file is being read ends the events with an error.
    let mut bytes = fs::read(&path).unwrap();
    let mut events = reader().events().unwrap();
    assert_eq!(events.next().unwrap().unwrap().id.get(), 1);
    fs::write(&path, &bytes[..bytes.len() - 1000]).unwrap();
    let error = events.last().unwrap().unwrap_err().to_string();
    assert!(error.contains("01.jsonl.gz: only the start of this file could be read"), "{error}");

    // If the file was damaged before it was opened, none of its events is returned, even if its
    // size and last bytes are unchanged.
    bytes[1000] = b'y';
    fs::write(&path, &bytes).unwrap();
    let first = reader().events().and_then(|mut events| events.next().unwrap());
    assert!(first.unwrap_err().to_string().contains("01.jsonl.gz"));
}

#[test]
fn naming_every_file_of_an_archive_reports_its_hole_and_naming_some_does_not() {
    let folder = pulled();
    let archive = looker_events::archive::Archive::open(&folder).unwrap();
    for (files, warnings) in [(10, 1), (9, 0)] {
        let mut messages = Vec::new();
        let reader = Reader::new().files(archive.files().take(files));
        let reader = reader.filter(Filter::new().since(minute(100)).until(minute(110)));
        assert_eq!(answer(reader.on_notice(|it| messages.push(it.message()))).0, []);
        assert_eq!(messages.iter().filter(|it| it.contains("has a hole")).count(), warnings);
    }
}

#[cfg(feature = "zip")]
#[test]
fn a_zipped_archive_is_only_complete_if_that_is_assumed() {
    let folder = pulled();
    let mut zip = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for entry in fs::read_dir(&folder).unwrap().map(Result::unwrap) {
        let name = format!("archive/{}", entry.file_name().display());
        zip.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(&fs::read(entry.path()).unwrap()).unwrap();
    }
    let (zip, mut notices) = (zip.finish().unwrap().into_inner(), Vec::new());
    let reader = Reader::new().stream("backup.zip", zip.as_slice());
    assert_eq!(answer(reader.on_notice(|notice| notices.push(notice))).0.len(), 100);
    let notices: Vec<_> = notices.iter().map(|it| (it.kind(), it.location().file())).collect();
    assert_eq!(notices, [(NoticeKind::NotCovered, "backup.zip")]);

    let is_complete = |is_assumed| {
        let reader = Reader::new().stream("backup.zip", zip.as_slice());
        reader.assume_complete(is_assumed).events().unwrap().all(|event| event.is_ok())
    };
    assert_eq!([false, true].map(is_complete), [false, true]);
}

#[cfg(all(unix, feature = "cli"))]
#[test]
fn the_command_needs_few_open_files_and_knows_names_in_files_that_it_skips() {
    let run = |folder: &Path, flags: &str| {
        let script = format!("ulimit -n 32; exec \"$0\" log \"$1\" --threads 4 {flags}");
        let mut shell = std::process::Command::new("/bin/sh");
        let output =
            shell.args(["-c", &script, env!("CARGO_BIN_EXE_looker-events")]).arg(folder).output();
        let output = output.unwrap();
        (
            output.status.code().unwrap(),
            std::io::BufRead::lines(&output.stdout[..]).count(),
            String::from_utf8(output.stderr).unwrap(),
        )
    };
    let many = tempfile::tempdir().unwrap();
    for id in 0..100 {
        let line = numbered(
            &format!(r#"{{"id":ID,"name":"login","created":"TIME","attributes":{{"a{id}":1}}}}"#),
            id,
        );
        write(&many.path().join(format!("events-{id:020}.jsonl.gz")), &[line]);
    }
    for (flags, lines) in [("--sorted", 100), ("--where a7=1 --name delete_role", 0)] {
        let (code, count, stderr) = run(many.path(), flags);
        assert_eq!((code, count), (0, lines));
        assert!(stderr.lines().all(|line| line.ends_with("pull again")), "{stderr}");
    }
    assert_eq!(run(many.path(), "--where a100=1").0, 2);

    // Each file is longer than a block, so it is still being read when the next one is opened.
    let exports = tempfile::tempdir().unwrap();
    for day in 0..40 {
        let row = |number| {
            format!("{},zz,2026-01-01 00:00:00,7,{}\n", day * 10 + number, "x".repeat(100_000))
        };
        let csv = format!(
            "ID,Event Name,Created Time,User ID,Note\n{}",
            (0..3).map(row).collect::<String>()
        );
        fs::write(exports.path().join(format!("{day}.csv")), csv).unwrap();
    }
    assert_eq!(run(exports.path(), "--sorted"), (0, 120, String::new()));
    let archive = pulled();
    for (flags, lines) in
        [("-n 3", 3), ("-n 25", 25), ("-n 200", 100), ("-n 5 --until 2026-01-01T00:03Z", 2)]
    {
        assert_eq!(run(archive.path(), flags).1, lines, "{flags}");
    }
    let flags = format!("--name {UNLISTED} --until 2026-01-01T00:10Z");
    assert_eq!(run(archive.path(), &flags), (0, 0, String::new()));
}
