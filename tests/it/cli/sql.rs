//! The `sql` command.

use looker_events::archive::Archive;

use super::{SAMPLE, output, run};
use crate::support::{gzip, path};

#[test]
fn it_defines_the_chosen_views_in_the_named_dataset() {
    let args =
        ["sql", "--dialect", "bigquery", "gs://bucket/archive/", "--dataset", "my-project.audit"];
    let script = output(
        &[&args[..], &["--name", "login,dashboard.run.start", "--topic", "authentication"]]
            .concat(),
        "",
    );
    assert_eq!(
        script.lines().filter(|line| line.starts_with("CREATE")).collect::<Vec<_>>(),
        [
            "CREATE OR REPLACE EXTERNAL TABLE `my-project`.`audit`.`_archive` (",
            "CREATE OR REPLACE VIEW `my-project`.`audit`.`events`",
            "CREATE OR REPLACE VIEW `my-project`.`audit`.`login`",
        ]
    );
    assert!(
        script.contains("uris = ['gs://bucket/archive/*.jsonl.gz']") && script.ends_with(";\n")
    );
}

#[test]
fn a_path_on_this_machine_is_made_absolute() {
    let file = "tests/fixtures/format-1.jsonl";
    assert!(
        output(&["sql", "--dialect", "duckdb", file], "").contains(path(file).to_str().unwrap())
    );
}

#[test]
fn a_mistake_is_refused_with_the_fix() {
    for (args, words) in [
        (&[SAMPLE][..], "looker-events convert"),
        (&["archive", "--name", "logn"], "did you mean `login`?"),
        (&["archive", "--dataset", "audit"], "BigQuery only"),
    ] {
        let run = run(&[&["sql", "--dialect", "duckdb"], args].concat(), "");
        assert!(
            run.code == 2 && run.stdout.is_empty() && run.stderr.contains(words),
            "{}",
            run.stderr
        );
    }
}

#[test]
fn what_the_views_would_not_read_gets_a_warning() {
    let said = |archive| run(&["sql", "--dialect", "spark", archive, "--name", "login"], "").stderr;
    assert!(said("nowhere").contains("there is no nowhere"));
    let (with_notes, code) = run_on_files(&[("a.jsonl.gz", &stored(&[1])), ("notes", b"Audit")]);
    assert!(code == 0 && with_notes.contains("ignore files"), "{with_notes}");
    let old = said("tests/fixtures/archive-1");
    assert!(old.lines().count() == 2 && old.contains("no later pull"), "{old}");
    assert_eq!(said("s3a://bucket/archive"), "");
}

/// Runs `sql` on a folder with these files, and returns its messages and exit code.
fn run_on_files(files: &[(&str, &[u8])]) -> (String, i32) {
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes) in files {
        let file = folder.path().join(name);
        std::fs::create_dir_all(file.parent().unwrap()).unwrap();
        std::fs::write(file, bytes).unwrap();
    }
    let folder = folder.path().to_str().unwrap();
    let run = run(&["sql", "--dialect", "duckdb", folder, "--name", "login"], "");
    (run.stderr.replace(folder, "DIR"), run.code)
}

fn stored(ids: &[u64]) -> Vec<u8> {
    let line = |id| format!("{{\"id\":{id},\"name\":\"login\",\"attributes\":{{}}}}\n");
    gzip(ids.iter().map(line).collect::<String>().as_bytes())
}

#[test]
fn events_that_the_views_would_count_twice_are_refused() {
    let (odd, even, archived) =
        (stored(&[1, 3]), stored(&[2, 4]), "events-00000000000000000000.jsonl.gz");
    assert_eq!(run_on_files(&[("a.jsonl.gz", &odd), ("b.jsonl.gz", &even)]), (String::new(), 0));
    let timed = r#"{"id":3,"name":"login","created":"2026-03-14T09:00:00Z","attributes":{}}"#;
    let in_subfolder = format!("backup/{archived}");
    for files in [
        &[("a.jsonl.gz", &odd[..]), ("b.jsonl.gz", &stored(&[3, 5]))][..],
        &[(archived, &odd), (&in_subfolder, &odd)],
        &[(archived, &odd), (".snapshot/a.jsonl.gz", &odd)],
        &[("a.jsonl.gz", &odd), ("b.jsonl.gz", &gzip(timed.as_bytes()))],
        &[("joined.jsonl.gz", &stored(&[1, 2, 1]))],
    ] {
        let (said, code) = run_on_files(files);
        assert!(code == 2 && said.contains("count them twice"), "{said}");
    }
}

#[test]
fn an_export_is_refused_whatever_it_is_called() {
    for file in ["rows.jsonl", "api.json"] {
        let file = format!("tests/fixtures/exports/{file}");
        let run = run(&["sql", "--dialect", "duckdb", &file], "");
        assert!(run.code == 2 && run.stderr.contains("looker-events convert"), "{}", run.stderr);
    }
    let rows = gzip(br#"{"id": 1, "name": "login", "attribute_name": "ip", "value": "::1"}"#);
    let (said, code) = run_on_files(&[("a.jsonl.gz", &stored(&[1])), ("b.jsonl.gz", &rows)]);
    assert!(code == 2 && said.contains("DIR/b.jsonl.gz: views read only stored JSON"), "{said}");
}

#[test]
fn what_is_empty_or_has_a_hole_gets_a_warning() {
    assert!(run_on_files(&[(".lock", b"")]).0.contains("no *.jsonl.gz yet"));
    let run =
        run(&["sql", "--dialect", "spark", "tests/fixtures/archive-2", "--name", "login"], "");
    assert!(run.code == 0 && run.stderr.contains("hole"), "{}", run.stderr);
}

#[test]
fn events_that_the_views_would_miss_are_refused() {
    let whole = stored(&[1, 2]);
    for (name, bytes, words) in [
        ("b.jsonl.gz", &stored(&[3, 4])[..30], "cannot be read"),
        ("b.csv", b"Event ID,Event Name\n3,login\n", "would miss"),
        ("b.json.gz", &stored(&[3]), "would miss"),
    ] {
        let (said, code) = run_on_files(&[("a.jsonl.gz", &whole), (name, bytes)]);
        assert!(code == 2 && said.contains(words), "{said}");
    }
    let padded = [&whole[..], &[0; 512]].concat();
    assert_eq!(run_on_files(&[("a.jsonl.gz", &padded)]), (String::new(), 0));
}

#[test]
fn damage_inside_a_file_of_an_archive_is_refused() {
    // The manifest of the first has no checksums.
    for fixture in ["archive-2", "archive-4"] {
        let folder = tempfile::tempdir().unwrap();
        for entry in path("tests/fixtures").join(fixture).read_dir().unwrap().map(Result::unwrap) {
            std::fs::copy(entry.path(), folder.path().join(entry.file_name())).unwrap();
        }
        let sql = || run(&["sql", "--dialect", "duckdb", folder.path().to_str().unwrap()], "");
        assert_eq!(sql().code, 0);

        let file = Archive::open(&folder).unwrap().files().next().unwrap().to_owned();
        let mut bytes = std::fs::read(&file).unwrap();
        bytes[200] ^= 1;
        std::fs::write(&file, bytes).unwrap();
        let run = sql();
        assert!(run.code == 2 && run.stderr.contains(".jsonl.gz: this file"), "{}", run.stderr);
    }
}
