//! With `--redact`, no sensitive value reaches standard output, standard error or a written file.
//!
//! Every sensitive value in the input is a unique marker. The commands run on many forms of that
//! input, including damaged ones, and everything that they produce is searched for the markers.

use std::fs;
use std::path::Path;

use looker_events::catalogue::{Attribute, Type};
use looker_events::export::csv_cell;
use looker_events::{Entry, Event, EventKind, Payload};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use serde_json::json;

use super::run;
use crate::support::{UNLISTED, gzip, seeded};

/// Every marker contains one of these. Searches ignore case.
const TEXT_MARKER: &str = "zqx";
const ADDRESS_MARKER: &str = "198.18.";
const NUMBER_MARKER: &str = "987650";
/// Two users have this name, which the tests may type. It is not a marker.
const SHARED_NAME: &str = "Jo Smith";
/// The tests type this, so it may be echoed. The input has it in upper case, which may not be.
const TYPED: &str = "zqxtyped";

const HEADERS: [&str; 9] = [
    "event.id",
    "event.name",
    "event.created_time",
    "event.user_id",
    "user.email",
    "user.name",
    "team.note",
    "event_attribute.name",
    "event_attribute.value",
];
type Row = [String; HEADERS.len()];

/// How an export gives a sensitive attribute.
#[derive(Clone, Copy, Debug)]
enum Values {
    Valid,
    /// Text that only a text attribute accepts.
    Invalid,
    Conflicting,
    InvalidThenValid,
    /// A near miss for a filter on [`TYPED`].
    Untidy,
}

/// Numbers the markers, so that a failure shows which value leaked.
#[derive(Default)]
struct Markers(u32);

impl Markers {
    fn text(&mut self) -> String {
        self.0 += 1;
        format!("{TEXT_MARKER}{}", self.0)
    }

    fn valid(&mut self, ty: Type) -> String {
        let text = self.text();
        match ty {
            Type::Ip => format!("{ADDRESS_MARKER}{}.{}", self.0 / 256, self.0 % 256),
            Type::Integer | Type::Count | Type::NumberId(_) => format!("{NUMBER_MARKER}{}", self.0),
            Type::List(item) => json!([self.valid(*item)]).to_string(),
            _ => text,
        }
    }

    fn values(&mut self, ty: Type, values: Values) -> Vec<String> {
        match values {
            Values::Valid => vec![self.valid(ty)],
            Values::Invalid => vec![format!("[{}", self.text())],
            Values::Conflicting => vec![self.valid(ty), self.valid(ty)],
            Values::InvalidThenValid => vec![format!("[{}", self.text()), self.valid(ty)],
            Values::Untidy => vec![TYPED.to_uppercase()],
        }
    }
}

fn sensitive_attributes(kind: EventKind) -> impl Iterator<Item = &'static Attribute> {
    let attributes = kind.attributes().iter().chain(kind.attribute_templates());
    attributes.filter(|attribute| attribute.sensitivity().is_some())
}

/// Returns the rows of an event of each kind that has a sensitive attribute, and of an unknown one.
fn rows(styles: &[Values], markers: &mut Markers) -> Vec<Row> {
    let mut styles = styles.iter().copied().cycle();
    let kinds = EventKind::ALL.iter().copied();
    let kinds = kinds.filter(|kind| sensitive_attributes(*kind).next().is_some());
    let mut rows = Vec::new();
    for (id, kind) in (1..).zip(kinds.map(Some).chain([None])) {
        let mut attributes = vec![
            ("zz_unknown", markers.text()),
            ("", markers.text()),
            ("zz_untidy", TYPED.to_uppercase()),
        ];
        for attribute in kind.into_iter().flat_map(sensitive_attributes) {
            let values = markers.values(attribute.ty(), styles.next().unwrap());
            attributes.extend(values.into_iter().map(|value| (attribute.name(), value)));
        }
        let name = kind.map_or(UNLISTED.into(), |kind| kind.example().name().into_owned());
        let user_name = if id <= 2 { SHARED_NAME.to_owned() } else { markers.text() };
        let (email, note) = (markers.text() + "@example.com", markers.text());
        rows.extend(attributes.into_iter().map(|(attribute, value)| {
            let id = id.to_string();
            let created = "2026-03-14 09:00:00";
            [&*id, &name, created, &id, &email, &user_name, &note, attribute, &value]
                .map(str::to_owned)
        }));
    }
    rows
}

fn csv_lines(rows: &[Row]) -> Vec<String> {
    let line = |row: &Row| row.each_ref().map(|cell| csv_cell(cell)).join(",");
    rows.iter().map(line).collect()
}

fn json_lines(rows: &[Row]) -> Vec<String> {
    let object = |row: &Row| {
        let members = HEADERS.iter().zip(row).map(|(key, cell)| (key.to_string(), json!(cell)));
        serde_json::Value::Object(members.collect()).to_string()
    };
    rows.iter().map(object).collect()
}

fn stored_lines(rows: &[Row]) -> Vec<String> {
    let line = |rows: &[Row]| {
        let [id, name, _, _, email, _, note, ..] = &rows[0];
        let id: u64 = id.parse().unwrap();
        let mut event = Event::new(id, Payload::from_name(name)).with_user_id(id);
        event.created = "2026-03-14T09:00:00Z".parse().ok();
        event.context = vec![Entry::new("team.note", note), Entry::new("user.email", email)];
        rows.iter().for_each(|[.., attribute, value]| event.add_attribute(attribute, value));
        serde_json::to_string(&event).unwrap()
    };
    rows.chunk_by(|one, other| one[0] == other[0]).map(line).collect()
}

/// Cuts one line short, and appends text to another.
fn damaged(mut lines: Vec<String>, [cut, length, extended]: [Index; 3]) -> Vec<String> {
    let line = cut.get_mut(&mut lines);
    line.truncate(length.index(line.len()));
    *extended.get_mut(&mut lines) += &format!(",{TEXT_MARKER}");
    lines
}

fn write_archive(folder: &Path, lines: &[String], names: &str) {
    fs::create_dir(folder).unwrap();
    let events = gzip((lines.join("\n") + "\n").as_bytes());
    fs::write(folder.join("events-00000000000000000000.jsonl.gz"), events).unwrap();
    fs::write(folder.join(".names"), names).unwrap();
}

/// Writes every form of the input, and returns the file arguments for each.
fn write_inputs(folder: &Path, styles: &[Values], damage: [Index; 3]) -> Vec<Vec<String>> {
    let mut markers = Markers::default();
    let (rows, other_rows) = (rows(styles, &mut markers), rows(styles, &mut markers));
    let csv = |lines: Vec<String>| format!("{}\n{}\n", HEADERS.join(","), lines.join("\n"));
    let json = |lines: Vec<String>| format!("[{}]", lines.join(",\n"));
    let query = json!({"filters": {"user.email": markers.text()}});
    let (note, data) = (markers.text(), json(json_lines(&rows)));
    let wrapped = format!(r#"{{"query": {query}, "note": "{note}", "data": {data}}}"#);
    for (name, text) in [
        ("rows.csv", csv(csv_lines(&rows))),
        ("conflicting.csv", csv(csv_lines(&other_rows))),
        ("damaged.csv", csv(damaged(csv_lines(&rows), damage))),
        ("headless.csv", csv_lines(&rows).join("\n")),
        ("renamed.csv", csv(csv_lines(&rows)).replacen("event.id", "Nr", 1)),
        ("ambiguous.csv", csv(csv_lines(&rows)).replacen("event_attribute.", "", 2)),
        ("rows.json", json(json_lines(&rows))),
        ("wrapped.json", wrapped),
        ("damaged.json", json(damaged(json_lines(&rows), damage))),
        ("damaged-rows.jsonl", damaged(json_lines(&rows), damage).join("\n")),
        ("stored.jsonl", stored_lines(&rows).join("\n")),
        ("damaged-stored.jsonl", damaged(stored_lines(&rows), damage).join("\n")),
    ] {
        fs::write(folder.join(name), text).unwrap();
    }

    let name_lines = |[id, _, _, _, email, name, ..]: &Row| {
        [("user.email", email), ("user.name", name)].map(|(field, name)| {
            json!({"type": "UserId", "id": id, "field": field, "name": name}).to_string() + "\n"
        })
    };
    let names: String = rows.iter().flat_map(name_lines).collect();
    write_archive(&folder.join("archive"), &stored_lines(&rows), &names);
    let damaged_names = format!("{names}{{\"name\":\"{TEXT_MARKER}\n");
    write_archive(&folder.join("damaged"), &damaged(stored_lines(&rows), damage), &damaged_names);

    let inputs = [
        "rows.csv",
        "rows.csv conflicting.csv",
        "damaged.csv",
        "headless.csv",
        "renamed.csv",
        "ambiguous.csv",
        "rows.json",
        "wrapped.json",
        "damaged.json",
        "damaged-rows.jsonl",
        "stored.jsonl",
        "damaged-stored.jsonl",
        "archive",
        "archive conflicting.csv",
        "damaged",
    ];
    let path = |name| folder.join(name).to_str().unwrap().to_owned();
    inputs.iter().map(|names| names.split(' ').map(path).collect()).collect()
}

/// Every command that takes `--redact`, in every format. `OUT` is replaced by a path.
const COMMANDS: &[&[&str]] = &[
    &["check"],
    &["check", "--format=json"],
    &["convert", "--to=json"],
    &["convert", "--to=csv", "-o", "OUT"],
    &["tables", "--to=csv", "-o", "OUT"],
    &["tables", "--to=parquet", "-o", "OUT"],
    &["log"],
    &["log", "--format=csv"],
    &["log", "--format=json", "--newest=20"],
    &["summary", "--by=user,ip", "--times"],
    &["summary", "--by=actor,zz_unknown,session_id", "--format=csv"],
    &["summary", "--by=user,user_id_offered", "--format=json"],
];

const MISSPELLED_NAME: &[&str] = &["--user", "@example.com"];
const NEAR_MISS: &[&str] = &["--where", "zz_untidy=zqxtyped"];

/// Filters that match, match nothing, warn or fail.
const FILTERS: &[&[&str]] = &[
    &["--user", SHARED_NAME],
    MISSPELLED_NAME,
    NEAR_MISS,
    &["--user", "3"],
    &["--about", "user=Jo Smith"],
    &["--about", "ip=203.0.113.0/24"],
    &["--where", "user_id_offered=zqxtyped"],
    &["--where", "query!=zqxtyped"],
    &["--where", "msg~zqxtyped"],
    &["--where", "ip=203.0.113.7"],
    &["--where", "zz_unknown>3"],
    &["--where", "zz_unknwon=zqxtyped"],
    &["--where", "user.email=zqxtyped"],
    &["--where", "*~zqxtyped"],
    &["--where", "*=zqxtyped"],
    &["--any", "msg=zqxtyped", "--any", "user_id_offered=Jo Smith"],
    &["--where", "user_id=Jo Smith"],
    &["--name", "zz_never_liste"],
    &["--name", "login_failure", "--user", "jo smith "],
    &["--sorted"],
];

/// Returns the text of every file at or below `path`.
fn written_text(path: &Path) -> String {
    if path.is_dir() {
        return path
            .read_dir()
            .unwrap()
            .map(|entry| written_text(&entry.unwrap().path()))
            .collect();
    }
    if path.extension().is_some_and(|extension| extension == "parquet") {
        use parquet::file::reader::SerializedFileReader;
        let reader = SerializedFileReader::new(fs::File::open(path).unwrap()).unwrap();
        return reader.into_iter().map(|row| row.unwrap().to_string() + "\n").collect();
    }
    fs::read_to_string(path).unwrap_or_default()
}

/// Runs the command, and returns the lines of its output and files that contain a marker.
fn leaks(args: &[&str], files: &[String]) -> Vec<String> {
    let folder = tempfile::tempdir().unwrap();
    let target = folder.path().join("out");
    let args = args.iter().map(|arg| if *arg == "OUT" { target.to_str().unwrap() } else { arg });
    let args: Vec<&str> = args.chain(files.iter().map(String::as_str)).collect();
    let run = run(&args, "");
    assert!(run.code <= 2 && !run.stderr.contains("Usage:"), "{args:?}: {}", run.stderr);

    // A temporary folder's random name could contain a marker.
    let folders = [folder.path(), Path::new(&files[0]).parent().unwrap()];
    let text = [run.stdout, run.stderr, written_text(folder.path())].join("\n").replace(TYPED, "");
    let text = folders.iter().fold(text, |text, it| text.replace(it.to_str().unwrap(), ""));
    let has_marker = |line: &&str| {
        let line = line.to_lowercase();
        [TEXT_MARKER, ADDRESS_MARKER, NUMBER_MARKER].iter().any(|marker| line.contains(marker))
    };
    text.lines().filter(has_marker).map(str::to_owned).collect()
}

fn styles() -> impl Strategy<Value = Vec<Values>> {
    use Values::*;
    prop::collection::vec(select(&[Valid, Invalid, Conflicting, InvalidThenValid, Untidy][..]), 17)
}

proptest! {
    #![proptest_config(ProptestConfig { max_shrink_iters: 0, ..seeded(1) })]

    #[test]
    fn any_sensitive_value_stays_out_of_redacted_output(
        styles in styles(),
        damage in any::<[Index; 3]>(),
        first_filter in 0..FILTERS.len(),
    ) {
        let folder = tempfile::tempdir().unwrap();
        let inputs = write_inputs(folder.path(), &styles, damage);
        let mut failures = Vec::new();
        for (shift, files) in inputs.iter().enumerate() {
            // Each filter runs once on each input, with a command that changes from one to the next.
            let filtering = COMMANDS.iter().filter(|command| command[0] != "check").cycle();
            let filtered = filtering.skip(first_filter + shift).zip(FILTERS);
            let filtered = filtered.map(|(command, filter)| [*command, *filter].concat());
            for mut args in COMMANDS.iter().map(|command| command.to_vec()).chain(filtered) {
                args.push("--redact");
                if let Some(line) = leaks(&args, files).first() {
                    failures.push(format!("{args:?} {files:?}\n    {line}"));
                }
            }
        }
        prop_assert!(failures.is_empty(), "{}", failures.join("\n"));

        // Without the flag, the search must find markers, or it proves nothing.
        for command in COMMANDS {
            prop_assert!(!leaks(command, &inputs[1]).is_empty(), "{command:?}");
        }
        for filter in [MISSPELLED_NAME, NEAR_MISS] {
            prop_assert!(!leaks(&[&["log"], filter].concat(), &inputs[0]).is_empty(), "{filter:?}");
        }
    }
}

#[test]
fn the_property_covers_every_command_that_takes_the_flag() {
    let help = run(&["--help"], "").stdout;
    let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1);
    let names = listed.take_while(|line| !line.is_empty()).filter(|line| !line.starts_with("   "));
    let redacting: Vec<&str> = names
        .filter_map(|line| line.split_whitespace().next())
        .filter(|name| run(&[name, "--help"], "").stdout.contains("      --redact"))
        .collect();
    assert!(redacting.contains(&"log"), "{help}");
    assert!(redacting.iter().all(|name| COMMANDS.iter().any(|command| command[0] == *name)));
}
