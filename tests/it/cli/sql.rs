//! `sql`.

use super::{SAMPLE, output, run};
use crate::support::path;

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
fn a_slip_is_refused_with_the_fix() {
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
    assert!(
        said("examples").contains("pass over") && said("nowhere").contains("there is no nowhere")
    );
    assert_eq!(said("tests/fixtures/archive-1") + &said("s3a://bucket/archive"), "");
}
