//! Times every command and flag once, through the command and through the library.
//!
//! `cargo bench --features cli --bench features -- INPUT...`. Each input is an export or an archive
//! from `compare.py`. The library does the same job in the simplest way that its docs show.

use std::error::Error;
use std::hint::black_box;
use std::io::{self, Write};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use looker_events::archive::Cursor;
use looker_events::export::{DateOrder, Format, Reader, Writer};
use looker_events::jiff::tz::TimeZone;
use looker_events::query::{Grouping, Query};
use looker_events::spec::{Gaps, json_schema};
use looker_events::tables::{self, Dialect, Table, Views};
use looker_events::{Event, EventKind, Topic};

type Outcome<T = ()> = Result<T, Box<dyn Error + Send + Sync>>;

/// The command's arguments, and the same job for the library. `@` is the input, and `OUT` a new path.
type Job = (&'static str, fn(&Paths<'_>) -> Outcome);

struct Paths<'p> {
    input: &'p Path,
    out: &'p Path,
}

const ON_ANY_INPUT: &[Job] = &[
    ("check @ --strict", |it| check(it.reader())),
    ("check @ --format json --redact", |it| check(it.reader())),
    ("check @ --threads 1", |it| check(it.reader().threads(1))),
    ("check @ --sorted --max-memory 64", |it| check(it.reader().sorted(true).max_memory(64 << 20))),
    ("check @ --encoding windows-1252", |it| check(it.reader().encoding("windows-1252"))),
    ("check @ --input-timezone Europe/Zurich", |it| check(it.reader().timezone(zurich()?))),
    ("check @ --date-order dmy --column event.id=event.id --assume-complete", |it| {
        let reader = it.reader().date_order(DateOrder::DayFirst).column("event.id", "event.id");
        check(reader.assume_complete(true))
    }),
    ("convert @", |it| convert(it.query(), Format::JsonLines)),
    ("convert @ --to csv", |it| convert(it.query(), Format::Csv)),
    ("convert @ --redact", |it| convert(it.query().redact(true), Format::JsonLines)),
    ("convert @ -o OUT.jsonl.gz", |it| {
        let gzip = flate2::write::GzEncoder::new(io::sink(), flate2::Compression::new(3));
        write(it.query(), Writer::new(gzip, Format::JsonLines))
    }),
    ("log @", |it| log(it.query())),
    ("log @ --format csv", |it| log(it.query())),
    ("log @ --format json", |it| log(it.query())),
    ("log @ --redact", |it| log(it.query().redact(true))),
    ("log @ --timezone Europe/Zurich", |it| log(it.query().timezone(zurich()?))),
    ("log @ -n 20", |it| log(it.query().newest(20))),
    ("log @ -n 100000", |it| log(it.query().newest(100_000))),
    ("log @ --name delete_*", |it| log(it.query().name("delete_*"))),
    ("log @ --topic authentication", |it| log(it.query().topic(Topic::Authentication))),
    ("log @ --user 12", |it| log(it.query().user("12"))),
    ("log @ --about ip=203.0.113.0/28", |it| log(it.query().about("ip", "203.0.113.0/28"))),
    ("log @ --where runtime>500", |it| log(it.query().condition("runtime>500".parse()?))),
    ("log @ --where is_admin!=no", |it| log(it.query().condition("is_admin!=no".parse()?))),
    ("log @ --any status=error --any msg~wrong", |it| {
        log(it.query().any("status=error".parse()?).any("msg~wrong".parse()?))
    }),
    ("log @ --grep nowhere", |it| log(it.query().condition("*~nowhere".parse()?))),
    ("log @ --since 2025-01-01 --until 2025-01-01", |it| {
        log(it.query().since("2025-01-01".parse()?).until("2025-01-01".parse()?))
    }),
    ("summary @", |it| count(it.query(), "name")),
    ("summary @ --by topic,category --min 5", |it| count(it.query(), "topic,category")),
    ("summary @ --by week,actor --format csv", |it| count(it.query(), "week,actor")),
    ("summary @ --by ip --redact", |it| count(it.query().redact(true), "ip")),
    ("summary @ --by user,hour --times --format json", |it| {
        count(it.query().group_times(true), "user,hour")
    }),
    ("tables @ -o OUT", |it| write_tables(it.query(), it.tables(tables::Format::Parquet)?)),
    ("tables @ -o OUT --to csv", |it| write_tables(it.query(), it.tables(tables::Format::Csv)?)),
    ("tables @ -o OUT --all-tables --show-secrets", |it| {
        let mut writer = it.tables(tables::Format::Parquet)?.show_secrets(true);
        Table::all().try_for_each(|table| writer.include(table))?;
        write_tables(it.query(), writer)
    }),
    ("suggest @", |it| {
        let mut gaps = Gaps::new();
        each(it.query(), |event| {
            gaps.observe(&event);
            Ok(())
        })?;
        print(gaps.to_yaml())
    }),
    ("explain --format json", |_| EventKind::ALL.iter().try_for_each(|it| print(it.example()))),
    ("schema", |_| print(json_schema())),
];

const ON_AN_ARCHIVE: &[Job] = &[
    ("log @ --cursor-file OUT", |it| {
        let mut cursor = Cursor::open(it.out)?;
        log(it.query().cursor(&mut cursor))?;
        Ok(cursor.commit()?)
    }),
    ("sql @ --dialect duckdb", |it| views(it, Dialect::DuckDb)),
    ("sql @ --dialect spark", |it| views(it, Dialect::Spark)),
    ("sql gs://bucket/archive --dialect bigquery", |it| views(it, Dialect::BigQuery)),
];

fn main() -> Outcome {
    let inputs: Vec<String> = std::env::args().skip(1).filter(|it| !it.starts_with('-')).collect();
    println!("| Seconds, command / library | {} |", inputs.join(" | "));
    println!("|---|{}", "--:|".repeat(inputs.len()));
    for (jobs, needs_archive) in [(ON_ANY_INPUT, false), (ON_AN_ARCHIVE, true)] {
        for (arguments, library) in jobs {
            print!("| {arguments} |");
            for input in inputs.iter().map(Path::new) {
                if input.is_dir() || !needs_archive {
                    let through_command = seconds(input, |paths| run(arguments, paths))?;
                    print!(" {through_command:.2} / {:.2}", seconds(input, library)?);
                }
                print!(" |");
            }
            println!();
        }
    }
    Ok(())
}

fn seconds(input: &Path, job: impl Fn(&Paths<'_>) -> Outcome) -> Outcome<f64> {
    let folder = tempfile::tempdir()?;
    let start = Instant::now();
    job(&Paths { input, out: &folder.path().join("out") })?;
    Ok(start.elapsed().as_secs_f64())
}

fn run(arguments: &str, paths: &Paths<'_>) -> Outcome {
    let [input, out] = [paths.input, paths.out].map(Path::to_string_lossy);
    let filled = arguments.split(' ').map(|it| it.replace("OUT", &out).replace('@', &input));
    let mut command = Command::new(env!("CARGO_BIN_EXE_looker-events"));
    let output = command.args(filled).stdout(Stdio::null()).output()?;
    // Exit code 1 only says that a synthetic archive is not up to date.
    match output.status.code() {
        Some(0 | 1) => Ok(()),
        _ => Err(String::from_utf8_lossy(&output.stderr).into()),
    }
}

impl Paths<'_> {
    fn reader<'a>(&self) -> Reader<'a> {
        Reader::new().file(self.input).threads(cores()).on_notice(drop)
    }

    fn query<'a>(&self) -> Query<'a> {
        Query::new(self.reader())
    }

    fn tables(&self, format: tables::Format) -> io::Result<tables::Writer> {
        Ok(tables::Writer::create(self.out, format)?.threads(cores()))
    }
}

fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

fn zurich() -> Outcome<TimeZone> {
    Ok(TimeZone::get("Europe/Zurich")?)
}

fn print(text: impl ToString) -> Outcome {
    black_box(text.to_string());
    Ok(())
}

fn each(query: Query<'_>, visit: impl FnMut(Event) -> Outcome + Send) -> Outcome {
    query.for_each(visit).map(drop)
}

fn check(reader: Reader<'_>) -> Outcome {
    reader.findings()?.try_for_each(|finding| print(finding?))
}

fn convert(query: Query<'_>, format: Format) -> Outcome {
    write(query, Writer::new(io::sink(), format))
}

fn write(query: Query<'_>, mut writer: Writer<impl Write + Send>) -> Outcome {
    each(query, |event| Ok(writer.write(&event)?))?;
    Ok(writer.finish().map(drop)?)
}

fn log(query: Query<'_>) -> Outcome {
    each(query, |event| print(event.who() + event.sentence().words()))
}

fn count(query: Query<'_>, by: &str) -> Outcome {
    print(query.count_by(by.split(',').map(Grouping::named))?.groups.len())
}

fn write_tables(query: Query<'_>, mut writer: tables::Writer) -> Outcome {
    each(query, |event| Ok(writer.write(&event)?))?;
    Ok(writer.commit().map(drop)?)
}

fn views(paths: &Paths<'_>, dialect: Dialect) -> Outcome {
    let views = Views::new(dialect, paths.input.to_string_lossy());
    black_box(views.check());
    print(views)
}
