//! The filter flags.

use super::{HEADER, output, run};

const MONTH: &str = "\
Event ID,Event Name,Event Category,Event Created Time,User ID,Event Sudo User ID,User Email,Event Attribute Name,Event Attribute Value
1,login_failure,authentication,2026-03-01 23:30:00,,,,ip,203.0.113.9
1,login_failure,authentication,2026-03-01 23:30:00,,,,user_id_offered,Ana@Example.com
2,login_failure,authentication,2026-03-02 09:00:00,,,,ip,::ffff:203.0.113.9
3,login_failure,authentication,2026-03-02 09:01:00,,,,ip,10.1.2.3
3,login_failure,authentication,2026-03-02 09:01:00,,,,msg,\"locked, try later\"
4,run_query,query,2026-03-31 12:00:00,7,,ben@example.com,runtime,9.5
4,run_query,query,2026-03-31 12:00:00,7,,ben@example.com,status,killed
5,run_query,query,2026-04-01 12:00:00,7,12,ben@example.com,runtime,100
5,run_query,query,2026-04-01 12:00:00,7,12,ben@example.com,status,completed
6,delete_dashboard,dashboard,2026-04-02 12:00:00,3,,cleo@example.com,dashboard_id,42
7,delete_zz_widget,dashboard,2026-04-02 12:01:00,3,,cleo@example.com,source_dashboard_id,42
8,update_role_users,role,2026-04-03 12:00:00,3,,cleo@example.com,new_user_ids,\"[7,12]\"
";

/// Returns the IDs that `log` prints, and its standard error.
#[track_caller]
fn ask(flags: &[&str], input: &str) -> (String, String) {
    let run = run(&[&["log", "-"], flags].concat(), input);
    assert_eq!(run.code, 0, "{flags:?}: {}", run.stderr);
    let ids: Vec<&str> = run.stdout.lines().map(|line| line.split("  ").nth(1).unwrap()).collect();
    (ids.join(" "), run.stderr)
}

#[test]
fn each_kind_of_condition_keeps_its_events_and_says_nothing() {
    for (flag, value, ids) in [
        ("--where", "status=killed,completed", "4 5"),
        ("--where", "status==killed", "4"),
        ("--where", "status!=killed", "5"),
        ("--where", "status=error", ""),
        ("--where", "runtime>60", "5"),
        ("--where", "runtime>=9.5", "4 5"),
        ("--where", "runtime<9.5", ""),
        ("--where", "runtime<=100", "4 5"),
        ("--where", "event.created_time>=2026-04-02", "6 7 8"),
        ("--where", "msg~LOCKED", "3"),
        ("--where", "msg=locked, try later", "3"),
        ("--where", "msg=locked,other", ""),
        ("--where", "msg~fields=a.id,a.bonus", ""),
        ("--where", "event.sudo_user_id", "5"),
        ("--where", "new_user_ids=12", "8"),
        ("--where", "new_user_ids!=12", ""),
        ("--where", "new_user_ids!=3", "8"),
        ("--where", "ip!=10.0.0.0/8", "1 2"),
        ("--where", "user_id_offered=ana@example.com", "1"),
        ("--where", "user.email=BEN@example.com", "4 5"),
        ("--about", "ip=203.0.113.9", "1 2"),
        ("--about", "ip=10.0.0.0/8,192.168.0.0/16", "3"),
        ("--about", "dashboard=42", "6 7"),
        ("--grep", "TRY l", "3"),
        ("--until", "2026-03", "1 2 3 4"),
        ("--name", "delete_*", "6 7"),
        ("--name", "*_role_*s", "8"),
    ] {
        assert_eq!(ask(&[flag, value], MONTH), (ids.to_owned(), String::new()), "{value}");
    }
}

#[test]
fn a_comparison_needs_a_number_or_a_time_on_both_sides() {
    for condition in
        ["runtime>soon", "is_admin>1", "event.created_time<5", "runtime>", "=5", "runtime>1,200"]
    {
        let run = run(&["log", "-", "--where", condition], MONTH);
        assert_eq!((run.code, run.stdout.as_str()), (2, ""), "{condition}");
    }
}

#[test]
fn a_refusal_is_one_line_with_the_flags_that_were_meant() {
    for (flag, value, meant) in [
        ("--where", "status=kiled", "`killed`"),
        ("--where", "status=-killed", "--where 'status!=killed'"),
        ("--where", "msg=%locked%", "--where 'msg~locked'"),
        ("--where", "msg~^locked", "--where 'msg~locked'"),
        ("--where", "msg=lo*ed", "use `~`"),
        ("--where", "status=error,runtime>1", "each condition on its own"),
        ("--where", "msg=locked and ip=::1", "each condition on its own"),
        ("--about", "ip!=10.1.2.3", "--where 'NAME!=10.1.2.3'"),
        ("--where", "category=query", "--where event.category=query"),
        ("--where", "id=4", "--where attributes.id=4"),
        ("--name", "zz_*_zz", "no event in the catalogue or the input"),
    ] {
        let run = run(&["log", "-", flag, value], MONTH);
        assert_eq!(
            (run.code, run.stdout.as_str(), run.stderr.lines().count()),
            (2, "", 1),
            "{value}"
        );
        assert!(run.stderr.contains(meant), "{}", run.stderr);
    }
}

#[test]
fn two_bounds_that_meet_leave_a_value_only_if_both_include_it() {
    assert_eq!(ask(&["--where", "runtime>=9.5", "--where", "runtime<=9.5"], MONTH).0, "4");
    assert_eq!(run(&["log", "-", "--where", "runtime>=5", "--where", "runtime<5"], MONTH).code, 2);
}

#[test]
fn an_unreadable_row_is_masked_if_a_header_names_a_secret() {
    let run = run(&["log", "-"], "Event ID,Event Name,api_token\n1,login,\nx,login,CANARY\n");
    assert!(run.code == 1 && !run.stderr.contains("CANARY"), "{}", run.stderr);
}

#[test]
fn a_line_of_json_has_the_stored_event_masked_as_the_line_is() {
    let csv = format!(
        "{HEADER}1,enter_sudo,session_id,CANARY\n1,enter_sudo,target_user_id,7\n2,login,ip,::1\n"
    );
    let printed = output(&["log", "-", "--format=json"], &csv);
    let lines = crate::support::json_lines(&printed);
    assert_eq!(lines[0]["event"]["attributes"]["target_user_id"], 7);
    assert!(lines[1]["event"]["attributes"]["ip"] == "::1" && !printed.contains("CANARY"));
    assert!(!output(&["log", "-", "--format=json", "--redact"], &csv).contains("::1"));
}

#[test]
fn the_newest_lines_come_oldest_first() {
    assert_eq!(ask(&["-n", "2", "--user", "3"], MONTH).0, "7 8");
    assert_eq!(ask(&["-n", "99", "--user", "7"], MONTH).0, "4 5");
    let descending = format!("{HEADER}3,login,,\n2,login,,\n1,login,,\n");
    assert_eq!(ask(&["-n", "2", "--sorted"], &descending).0, "2 3");
}

#[test]
fn lines_for_a_spreadsheet_or_a_script_have_exact_times() {
    let flags = ["log", "-", "-n", "1", "--input-timezone", "UTC", "--timezone", "Europe/Zurich"];
    let csv = output(&[&flags[..], &["--format", "csv"]].concat(), MONTH);
    assert!(csv.starts_with("time,id,"), "{csv}");
    assert!(csv.contains("\n2026-04-03T14:00:00+02:00,8,update_role_users,"), "{csv}");
    let json = output(&[&flags[..], &["--format", "json"]].concat(), MONTH);
    let line: serde_json::Value = serde_json::from_str(&json).unwrap();
    assert_eq!((&line["time"], &line["id"]), (&"2026-04-03T14:00:00+02:00".into(), &8.into()));
}

#[test]
fn the_two_moments_of_a_repeated_hour_print_differently() {
    let csv = "id,name,created\n1,login,2026-10-25T00:30Z\n2,login,2026-10-25T01:30Z\n";
    let log = output(&["log", "-", "--timezone", "Europe/Zurich"], csv);
    let times: Vec<&str> = log.lines().map(|line| line.split("  ").next().unwrap()).collect();
    assert_eq!(times, ["2026-10-25 02:30:00+02:00", "2026-10-25 02:30:00+01:00"]);
}

#[test]
fn weeks_start_on_monday_and_small_groups_can_be_left_out() {
    let count =
        |flags: &[&str]| output(&[&["summary", "-", "--format=csv"], flags].concat(), MONTH);
    assert_eq!(count(&["--by", "week"]), "week,count\n2026-W09,1\n2026-W10,2\n2026-W14,5\n");
    assert_eq!(count(&["--by", "month"]), "month,count\n2026-03,4\n2026-04,4\n");
    assert_eq!(count(&["--min", "2"]), "name,count\nlogin_failure,3\nrun_query,2\n");
}

#[test]
fn an_unlisted_attribute_is_masked_if_its_name_says_that_it_is_a_secret() {
    for name in ["password", "newPassword", "access-token", "API key"] {
        let csv = format!("{HEADER}1,zz_widget,{name},hunter2\n1,zz_widget,tokenizer,plain\n");
        let log = output(&["log", "-"], &csv);
        let summary = output(&["summary", "-", "--by", name], &csv);
        assert!(log.contains("plain") && !(log + &summary).contains("hunter2"), "{name}");
        assert!(output(&["convert", "-"], &csv).contains("hunter2"));
    }
}

#[test]
fn counts_and_findings_can_be_redacted() {
    let summary = output(&["summary", "-", "--by", "ip,user.email", "--redact"], MONTH);
    assert!(!summary.contains("113") && !summary.contains("example"), "{summary}");
    let csv = format!("{HEADER}1,delete_user,user_id,ana@example.com\nbroken ben@example.com\n");
    for format in ["text", "json"] {
        let run = run(&["check", "-", "--redact", "--format", format], &csv);
        assert!(run.code == 1 && run.stdout.contains("invalid_value"), "{}", run.stdout);
        assert!(!(run.stdout + &run.stderr).contains("example"));
    }
}

#[test]
fn a_value_cannot_be_mistaken_for_the_total_or_for_another_value() {
    let typed = ["total", "ad\u{200b}min", "ad\u{ad}min", "admin\u{e0041}", "admin"];
    let row = |(id, name)| format!("{id},login_failure,user_id_offered,{name}\n");
    let csv = HEADER.to_owned() + &(1..).zip(typed).map(row).collect::<String>();
    let summary = output(&["summary", "-", "--by", "user_id_offered"], &csv);
    let count = |start| summary.lines().filter(|line| line.starts_with(start)).count();
    assert_eq!((count("total "), count("admin ")), (1, 1), "{summary}");
    assert!(summary.is_ascii() && output(&["log", "-"], &csv).is_ascii());
}
