//! The table model, the output folder and the SQL script. `tests/engines` checks the files and the
//! script on real engines.

use std::collections::{BTreeSet, HashSet};
use std::fs;
use std::path::Path;

use looker_events::tables::{
    Column, ColumnType, Dialect, Format, Rows, Scalar, Table, Views, Writer, Written,
};
use looker_events::{Entry, Event, EventKind, Names};
use proptest::prelude::*;

use crate::support::{UNLISTED, awkward_text, event, seeded};

const FORMATS: &[(Format, &str)] = &[
    (Format::Csv, "csv"),
    #[cfg(feature = "parquet")]
    (Format::Parquet, "parquet"),
];

fn write(folder: &Path, format: Format, events: &[Event]) -> std::io::Result<Written> {
    let mut writer = Writer::create(folder, format)?;
    events.iter().try_for_each(|event| writer.write(event))?;
    writer.commit()
}

fn contents(folder: &Path) -> BTreeSet<(String, Vec<u8>)> {
    let file = |entry: fs::DirEntry| {
        (entry.file_name().into_string().unwrap(), fs::read(entry.path()).unwrap())
    };
    folder.read_dir().unwrap().map(Result::unwrap).map(file).collect()
}

fn names(folder: &Path) -> Vec<String> {
    contents(folder).into_iter().map(|(name, _)| name).collect()
}

#[test]
fn columns_have_the_documented_names_and_types() {
    let common = "event_id event_name event_category event_created event_user_id event_sudo_user_id \
                  event_is_looker_employee event_is_admin event_is_api_call";
    let columns = |table: Table| table.columns().map(Column::name).collect::<Vec<_>>().join(" ");
    assert_eq!(
        columns(Table::EVENTS),
        format!("{common} event_attributes event_extra event_context")
    );
    assert_eq!(
        columns(Table::of(EventKind::AddExternalEmailToScheduledTask)),
        format!("{common} scheduled_task_id external_email event_extra")
    );
    let ty =
        |kind, name| Table::of(kind).columns().find(|column| column.name() == name).unwrap().ty();
    assert_eq!(ty(EventKind::Login, "ip"), ColumnType::Scalar(Scalar::Text));
    assert_eq!(ty(EventKind::RunQuery, "runtime"), ColumnType::Scalar(Scalar::Double));
    assert_eq!(ty(EventKind::UpdateRoleUsers, "new_user_ids"), ColumnType::List(Scalar::Integer));
}

#[test]
fn no_two_tables_or_columns_share_a_name() {
    assert_eq!(
        Table::all().map(Table::name).collect::<HashSet<_>>().len(),
        EventKind::ALL.len() + 1
    );
    for table in Table::all() {
        assert_eq!(
            table.columns().map(Column::name).collect::<HashSet<_>>().len(),
            table.columns().count()
        );
    }
}

#[test]
fn csv_guards_formulas_and_moves_values_that_do_not_fit_to_extra() {
    let folder = tempfile::tempdir().unwrap();
    let events = [
        event(
            "login_failure",
            &[("user_id_offered", "=1+1"), ("msg", "[redacted]"), ("ip", "unknown")],
        ),
        event("delete_role", &[("role_id", "9223372036854775808")]),
        event("search_scheduled_plans", &[("limit", "-1")]),
    ];
    write(folder.path(), Format::Csv, &events).unwrap();
    let cell = |table: &str, column: &str| {
        let mut reader =
            csv::Reader::from_path(folder.path().join(format!("{table}.csv"))).unwrap();
        let position =
            reader.headers().unwrap().iter().position(|header| header == column).unwrap();
        reader.records().next().unwrap().unwrap()[position].to_owned()
    };
    assert_eq!(
        ["user_id_offered", "msg", "ip"].map(|column| cell("login_failure", column)),
        ["'=1+1", "", ""]
    );
    assert_eq!(
        cell("login_failure", "event_extra"),
        r#"[{"name":"msg","value":"[redacted]"},{"name":"ip","value":"unknown"}]"#
    );
    assert_eq!(cell("delete_role", "role_id"), "");
    assert_eq!(
        cell("delete_role", "event_extra"),
        r#"[{"name":"role_id","value":"9223372036854775808"}]"#
    );
    assert_eq!(cell("search_scheduled_plans", "limit"), "-1");
}

#[test]
fn a_rerun_removes_our_stale_tables_in_any_format_and_nothing_else() {
    for ((old_format, old), (new_format, new)) in
        FORMATS.iter().flat_map(|old| FORMATS.iter().map(move |new| (old, new)))
    {
        let folder = tempfile::tempdir().unwrap();
        let path = |name: &str, extension: &str| folder.path().join(format!("{name}.{extension}"));
        write(folder.path(), *old_format, &[event("login", &[]), event("delete_role", &[])])
            .unwrap();
        fs::copy(path("login", old), path("login_copy", old)).unwrap();
        fs::write(path("run_query", old), "my own").unwrap();

        let written =
            write(folder.path(), *new_format, &[event("login", &[]), event(UNLISTED, &[])])
                .unwrap();
        assert_eq!(written.tables, [(Table::EVENTS, 2), (Table::of(EventKind::Login), 1)]);
        assert!(written.removed.contains(&path("delete_role", old)));
        let kept = [("events", new), ("login", new), ("login_copy", old), ("run_query", old)];
        assert_eq!(
            names(folder.path()),
            kept.map(|(name, extension)| format!("{name}.{extension}"))
        );
    }
}

#[test]
fn drafts_of_a_killed_run_are_deleted_and_those_of_a_live_run_are_not() {
    let folder = tempfile::tempdir().unwrap();
    let events = [EventKind::Login.example()];
    let left = ["1-0", "1-1"].map(|it| folder.path().join(format!(".looker-events-{it}.tmp")));
    left.iter().for_each(|draft| std::fs::write(draft, "half a table").unwrap());

    let mut live = Writer::create(folder.path(), Format::Csv).unwrap();
    live.write(&events[0]).unwrap();
    drop(looker_events::export::OutputFile::create(folder.path().join("other")).unwrap());
    live.commit().unwrap();
    assert_eq!(names(folder.path()), ["events.csv", "login.csv"]);
}

#[test]
fn a_failed_or_abandoned_run_changes_nothing() {
    for (format, extension) in FORMATS {
        let folder = tempfile::tempdir().unwrap();
        write(folder.path(), *format, &[event("delete_role", &[])]).unwrap();
        fs::write(folder.path().join(format!("login.{extension}")), "my own").unwrap();
        let before = contents(folder.path());

        let mut writer = Writer::create(folder.path(), *format).unwrap();
        let error = (0..1000).try_for_each(|_| writer.write(&event("login", &[]))).unwrap_err();
        assert!(
            error.to_string().starts_with(&format!("login.{extension} already exists")),
            "{error}"
        );
        assert!(writer.commit().is_err());
        drop(Writer::create(folder.path().join("new"), *format).unwrap());
        assert_eq!(contents(folder.path()), before);
    }
}

#[cfg(feature = "parquet")]
#[test]
fn parquet_keeps_the_order_over_row_groups_and_threads() {
    use looker_events::tables::Rows;
    use parquet::file::reader::{FileReader, SerializedFileReader};
    use parquet::record::RowAccessor;

    let folder = tempfile::tempdir().unwrap();
    let mut writer = Writer::create(folder.path(), Format::Parquet).unwrap().threads(2);
    let mut ids = 0..60_000;
    for size in [1, 700, 3, 2000].into_iter().cycle().take(200) {
        let mut rows = Rows::new(Format::Parquet);
        for event in ids
            .by_ref()
            .take(size)
            .map(|id| Event::new(id, looker_events::Payload::from_name("login")))
        {
            if size == 3 { writer.write(&event) } else { rows.push(&event) }.unwrap();
        }
        writer.append(rows).unwrap();
    }
    writer.commit().unwrap();

    for name in ["events.parquet", "login.parquet"] {
        let file =
            SerializedFileReader::new(fs::File::open(folder.path().join(name)).unwrap()).unwrap();
        let groups = file.metadata().row_groups();
        assert!(
            groups.len() == 2 && groups.iter().all(|group| group.column(0).statistics().is_some())
        );
        assert!(
            file.get_row_iter(None)
                .unwrap()
                .map(|row| row.unwrap().get_long(0).unwrap())
                .eq(0..60_000)
        );
    }
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn paths_and_datasets_cannot_inject_statements_or_control_characters(before in awkward_text(), after in awkward_text()) {
        let text = format!("{before};\n${{{after}");
        for dialect in [Dialect::DuckDb, Dialect::Spark, Dialect::BigQuery] {
            let script = |text: &str| Views::new(dialect, text).dataset(text).kinds([]).to_string();
            prop_assert_eq!(script(&text).matches(";\n").count(), script("plain").matches(";\n").count());
            prop_assert!(!script(&text).contains(|character: char| character.is_control() && character != '\n'));
        }
    }
}

#[cfg(feature = "parquet")]
#[test]
fn rows_for_another_format_are_refused_and_the_old_tables_stay() {
    let folder = tempfile::tempdir().unwrap();
    write(folder.path(), Format::Parquet, &[EventKind::Login.example()]).unwrap();
    let before = contents(folder.path());

    let mut rows = looker_events::tables::Rows::new(Format::Csv);
    rows.push(&EventKind::RunQuery.example()).unwrap();
    let mut writer = Writer::create(folder.path(), Format::Parquet).unwrap();
    assert_eq!(writer.append(rows).unwrap_err().kind(), std::io::ErrorKind::InvalidInput);
    assert!(writer.commit().is_err());
    assert_eq!(contents(folder.path()), before);
}

#[test]
fn secrets_are_masked_by_default_on_every_path() {
    let (folder, secret) =
        (tempfile::tempdir().unwrap(), event("enter_sudo", &[("session_id", "hunter2")]));
    for is_shown in [false, true] {
        let mut writer = Writer::create(&folder, Format::Csv).unwrap().show_secrets(is_shown);
        writer.write(&secret).unwrap();
        for mut rows in [writer.batches()(), Rows::new(Format::Csv)] {
            rows.push(&secret).unwrap();
            writer.append(rows).unwrap();
        }
        writer.commit().unwrap();
        let table = fs::read_to_string(folder.path().join("enter_sudo.csv")).unwrap();
        assert_eq!(table.matches("hunter2").count(), if is_shown { 2 } else { 0 });
    }
}

#[test]
fn names_can_be_limited_to_those_that_the_events_mention() {
    let mut all = Names::new();
    for (id, email) in [(7, "ana@example.com"), (8, "ben@example.com"), (9, "cy@example.com")] {
        let mut event = event("login", &[]).with_user_id(id);
        event.context.push(Entry::new("user.email", email));
        all.learn(&event);
    }
    let folder = tempfile::tempdir().unwrap();
    let mut writer = Writer::create(&folder, Format::Csv).unwrap().only_mentioned_names(true);
    writer.write(&event("update_role_users", &[("new_user_ids", "[9]")]).with_user_id(7)).unwrap();
    writer.write_names(&all).unwrap();
    assert!(writer.commit().unwrap().has_names);
    let table = fs::read_to_string(folder.path().join("names.csv")).unwrap();
    assert_eq!(["ana@", "ben@", "cy@"].map(|name| table.contains(name)), [true, false, true]);
}

#[cfg(unix)]
#[test]
fn one_writer_has_a_folder_at_a_time() {
    let folder = tempfile::tempdir().unwrap();
    let first = Writer::create(&folder, Format::Csv).unwrap();
    let error = Writer::create(&folder, Format::Csv).unwrap_err();
    assert_eq!(error.kind(), std::io::ErrorKind::ResourceBusy);
    first.commit().unwrap();
    write(folder.path(), Format::Csv, &[]).unwrap();
}

#[cfg(unix)]
#[test]
fn a_new_table_is_private_or_shared_with_the_group_of_the_others() {
    use std::os::unix::fs::PermissionsExt;
    let temporary = tempfile::tempdir().unwrap();
    let folder = temporary.path().join("new/tables");
    let mode = |name: &str| folder.join(name).metadata().unwrap().permissions().mode() & 0o777;
    write(&folder, Format::Csv, &[]).unwrap();
    assert_eq!(["..", ".", "events.csv"].map(mode), [0o700, 0o700, 0o600]);
    fs::set_permissions(folder.join("events.csv"), fs::Permissions::from_mode(0o644)).unwrap();
    write(&folder, Format::Csv, &[event("login", &[])]).unwrap();
    assert_eq!(["events.csv", "login.csv"].map(mode), [0o644, 0o640]);
}
