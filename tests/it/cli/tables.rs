//! The `tables` command.

use std::fs;

use super::{HEADER, SAMPLE, output, run};

#[test]
fn it_filters_redacts_and_says_what_it_did() {
    let folder = tempfile::tempdir().unwrap();
    let name = folder.path().to_str().unwrap();
    let said = output(&["tables", SAMPLE, "-o", name, "--name", "login,login_failure"], "");
    assert_eq!(said, format!("wrote 9 events to 3 tables in {name}\n"));
    assert!(fs::read(folder.path().join("login.parquet")).unwrap().starts_with(b"PAR1"));

    let said = output(
        &["tables", SAMPLE, "-o", name, "--name", "login_failure", "--to", "csv", "--redact"],
        "",
    );
    assert_eq!(said, format!("wrote 5 events to 2 tables in {name}, and removed 3 older tables\n"));
    for file in folder.path().read_dir().unwrap() {
        let text = fs::read_to_string(file.unwrap().path()).unwrap();
        assert!(
            text.lines().count() == 6 && !text.contains("example.com") && !text.contains("198.51"),
            "{text}"
        );
    }
}

#[test]
fn bad_input_leaves_the_old_tables() {
    let folder = tempfile::tempdir().unwrap();
    let name = folder.path().to_str().unwrap();
    let with_bad_row = format!("{HEADER}1,delete_space,,\nbroken\n");
    assert_eq!(run(&["tables", "-", "-o", name], &with_bad_row).code, 1);
    let before = fs::read(folder.path().join("events.parquet")).unwrap();

    for (input, stdin, code) in
        [("-", with_bad_row.replace("space", "role"), 1), ("missing.csv", String::new(), 2)]
    {
        assert_eq!(run(&["tables", input, "-o", name], &stdin).code, code);
        assert_eq!(fs::read(folder.path().join("events.parquet")).unwrap(), before);
        assert_eq!(folder.path().read_dir().unwrap().count(), 2);
    }
}

#[test]
fn a_wrong_target_is_refused_with_the_fix() {
    let folder = tempfile::tempdir().unwrap();
    let name = folder.path().to_str().unwrap();
    for (args, words) in [
        (["convert", SAMPLE, "-o", &format!("{name}/x.parquet")], "looker-events tables"),
        (["tables", SAMPLE, "-o", SAMPLE], "pass a folder"),
        (["tables", SAMPLE, "-o", "-"], "name a folder"),
        (["tables", name, "-o", &format!("{name}/tables")], "outside it"),
    ] {
        let run = run(&args, "");
        assert!(run.code == 2 && run.stderr.contains(words), "{}", run.stderr);
    }
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);
}

#[cfg(unix)]
#[test]
fn every_type_is_written_with_few_open_files() {
    let folder = tempfile::tempdir().unwrap();
    let mut shell = std::process::Command::new("sh");
    shell.args([
        "-c",
        r#"ulimit -n 32; "$0" tables "$1" -o "$2""#,
        env!("CARGO_BIN_EXE_looker-events"),
    ]);
    let output = shell
        .arg(crate::support::path("tests/fixtures/format-1.jsonl"))
        .arg(folder.path())
        .output()
        .unwrap();
    assert!(
        output.status.success() && folder.path().read_dir().unwrap().count() > 300,
        "{output:?}"
    );
}

#[test]
fn an_empty_folder_does_not_take_the_place_of_tables() {
    let (input, out) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    fs::create_dir_all(input.path().join("deeper/.hidden")).unwrap();
    let [empty, out_name] = [&input, &out].map(|folder| folder.path().to_str().unwrap());
    output(&["tables", SAMPLE, "-o", out_name], "");
    let run = run(&["tables", empty, "-o", out_name], "");
    assert!(run.code == 2 && run.stderr.contains("nothing in"), "{}", run.stderr);
    assert!(out.path().join("login_failure.parquet").exists());
}

#[test]
fn on_request_every_type_has_a_file_and_times_have_one_precision() {
    let out = tempfile::tempdir().unwrap();
    let csv = "id,name,created\n1,login,2026-03-14 09:00:00\n2,login,2026-03-14 09:00:00.25\n";
    output(&["tables", "-", "--all-tables", "--to=csv", "-o", out.path().to_str().unwrap()], csv);
    assert_eq!(out.path().read_dir().unwrap().count(), looker_events::EventKind::ALL.len() + 1);
    let table = |name: &str| fs::read_to_string(out.path().join(name)).unwrap();
    assert_eq!(table("run_query.csv").lines().count(), 1);
    assert!(["00.000000Z", "00.250000Z"].iter().all(|time| table("login.csv").contains(time)));
}

/// Runs `tables --to csv` on `csv`, and returns the text of all the files.
fn written(csv: &str, flags: &[&str]) -> String {
    let out = tempfile::tempdir().unwrap();
    output(
        &[&["tables", "-", "--to=csv", "-o", out.path().to_str().unwrap()], flags].concat(),
        csv,
    );
    out.path()
        .read_dir()
        .unwrap()
        .map(|it| fs::read_to_string(it.unwrap().path()).unwrap())
        .collect()
}

#[test]
fn secrets_are_masked_unless_they_are_asked_for() {
    let csv = format!(
        "{HEADER}1,enter_sudo,session_id,hunter1\n2,login,api_token,hunter2\n2,login,ip,::1\n"
    );
    let (masked, shown) = (written(&csv, &[]), written(&csv, &["--show-secrets"]));
    assert!(!masked.contains("hunter") && masked.contains("::1"), "{masked}");
    assert!(shown.contains("hunter1") && shown.contains("hunter2"), "{shown}");
}
