//! `Query`: its answers, reports and refusals.

mod meanings;
mod naive;

use std::fs;
use std::path::Path;

use looker_events::export::{Format, Reader, Writer};
use looker_events::jiff::civil::date;
use looker_events::jiff::tz::{TimeZone, offset};
use looker_events::jiff::{SignedDuration, Timestamp};
use looker_events::pull::{Pull, Settings};
use looker_events::query::{
    Answer, Error, ErrorKind, Filter, Grouping, Key, Query, Warning, WarningKind, When,
};
use looker_events::types::UserId;
use looker_events::{Entry, Event, REDACTED, Setting};
use serde_json::json;
use tempfile::TempDir;

use crate::stand_in::{CLIENT_ID, CLIENT_SECRET, Looker, StandIn};
use crate::support::{UNLISTED, event};

/// The name, the acting user (0 for none) and the attributes of an event.
type Row = (&'static str, u64, &'static [(&'static str, &'static str)]);

/// Builds the events, with IDs from 1.
const HISTORY: [Row; 14] = [
    ("run_query", 7, &[("model", "Finance"), ("status", "completed"), ("runtime", "1.5")]),
    ("run_query", 120, &[("model", "shop"), ("status", "killed"), ("runtime", "90")]),
    ("export_query", 7, &[("export_format", "csv"), ("source", "Managed MCP Server")]),
    ("scheduler_deliver", 7, &[("status", "success")]),
    ("scheduler_deliver", 7, &[("status", "error")]),
    ("scheduler_deliver", 7, &[("status", "failure")]),
    ("disable_user", 3, &[("user_id", "120")]),
    ("disable_user", 3, &[("user_id", "7")]),
    ("delete_dashboard", 3, &[("dashboard_id", "42")]),
    ("delete_dashboard", 3, &[("dashboard_id", "43")]),
    ("login_failure", 0, &[("user_id_offered", "Ben@example.com"), ("msg", "Konto Überfällig")]),
    ("delete_space", 3, &[]),
    ("delete_folder", 3, &[]),
    (UNLISTED, 3, &[("zz_request", "9f1c"), ("zz_tags", r#"["red", "blue"]"#)]),
];

fn hour(number: u64) -> Timestamp {
    "2026-03-01T00:00Z".parse::<Timestamp>().unwrap() + SignedDuration::from_hours(number as i64)
}

fn numbered(rows: impl IntoIterator<Item = Row>) -> Vec<Event> {
    let build = |(id, (name, user, attributes)): (u64, Row)| {
        let mut event = event(name, attributes).with_created(hour(id));
        event.id = id.into();
        event.user_id = (user > 0).then(|| user.into());
        event
    };
    (1..).zip(rows).map(build).collect()
}

fn stored(events: &[Event]) -> Vec<u8> {
    let mut writer = Writer::new(Vec::new(), Format::JsonLines);
    events.iter().for_each(|event| writer.write(event).unwrap());
    writer.finish().unwrap()
}

fn over(events: &[Event]) -> Query<'static> {
    Query::new(Reader::new().stream("events", std::io::Cursor::new(stored(events))))
}

/// Pulls `events` into an archive of several files, in which user 120 is called `name`.
fn pull(events: Vec<Event>, name: &str) -> (TempDir, StandIn) {
    pull_with(events, name, true)
}

fn pull_with(events: Vec<Event>, name: &str, has_names: bool) -> (TempDir, StandIn) {
    let mut looker = Looker::with(events);
    let user = |id: u64, name: &str| {
        let email = format!("{}@example.com", name.to_lowercase());
        json!({"user.id": id, "user.email": email, "user.name": name})
    };
    let dashboard = |id: u64, title: &str| json!({"dashboard.id": id, "dashboard.title": title});
    looker.lists.extend([
        ("user", vec![user(7, "Ana"), user(120, name), user(8, "Jo"), user(9, "Jo")]),
        ("dashboard", vec![dashboard(42, "Sales"), dashboard(43, "2025")]),
    ]);
    let (folder, server) = (tempfile::tempdir().unwrap(), StandIn::start(looker, 0, None).unwrap());
    let settings = Settings::new(&server.url(), CLIENT_ID, CLIENT_SECRET).unwrap();
    let pull = Pull::new(settings, folder.path()).retry_delay(std::time::Duration::ZERO);
    pull.names(has_names).events_per_file(3).run().unwrap();
    (folder, server)
}

fn archive() -> TempDir {
    pull(numbered(HISTORY), "Ben").0
}

fn in_folder(folder: impl AsRef<Path>) -> Query<'static> {
    Query::new(Reader::new().file(folder))
}

/// Reads a filter such as `name login & where ip=::1`.
fn parts(filter: &str) -> Vec<Setting> {
    let part = |text: &str| match text.split_once(' ').unwrap() {
        ("name", name) => Setting::EventName(name.into()),
        ("user", user) => Setting::User(user.into()),
        ("where", condition) => Setting::Condition(condition.into()),
        ("any", condition) => Setting::Any(condition.into()),
        (_, about) => {
            let (kind, value) = about.split_once('=').unwrap();
            Setting::About { kind: kind.into(), value: value.into() }
        }
    };
    filter.split(" & ").filter(|text| !text.is_empty()).map(part).collect()
}

fn ask(mut query: Query<'_>, filter: &str) -> Result<Answer, Error> {
    for part in parts(filter) {
        query = match part {
            Setting::EventName(name) => query.name(&name),
            Setting::User(user) => query.user(&user),
            Setting::About { kind, value } => query.about(&kind, &value),
            Setting::Condition(condition) => query.condition(condition.parse()?),
            Setting::Any(condition) => query.any(condition.parse()?),
            other => unreachable!("{other}"),
        };
    }
    query.events()
}

fn ids(answer: &Answer) -> Vec<u64> {
    answer.events.iter().map(|event| event.id.get()).collect()
}

/// The warnings, without the reader's notices about an archive's age.
fn warnings(answer: &Answer) -> Vec<&Warning> {
    answer.report.warnings().iter().filter(|warning| warning.notice().is_none()).collect()
}

#[test]
fn a_bad_name_is_an_error_that_offers_the_close_ones_unless_they_are_masked() {
    let archive = archive();
    for (filter, kind, offered) in [
        ("user ben@example", ErrorKind::UnknownName, "ben@example.com"),
        ("user Anna", ErrorKind::UnknownName, "`Ana`"),
        ("about dashboard=Sale", ErrorKind::UnknownName, "`Sales`"),
        ("user Jo", ErrorKind::AmbiguousName, "jo@example.com"),
    ] {
        for redact in [false, true] {
            let error = ask(in_folder(&archive).redact(redact), filter).unwrap_err();
            assert_eq!(
                (error.kind(), error.to_string().contains(offered)),
                (kind, !redact),
                "{error}"
            );
        }
    }
    assert_eq!(in_folder(&archive).user("").events().unwrap_err().kind(), ErrorKind::InvalidFilter);
    let error = ask(in_folder("no-such-folder"), "user Ben").unwrap_err();
    assert!(error.read_error().is_some() && error.to_string().contains("no-such-folder"));
}

#[test]
fn long_advice_is_shown_in_full() {
    let error = ask(over(&[]), "about zzzz=1").unwrap_err().to_string();
    let listed: Vec<&str> = error.split([' ', ',']).collect();
    assert!(looker_events::query::kinds().all(|kind| listed.contains(&kind)), "{error}");
}

#[test]
fn an_export_with_names_but_no_user_ids_says_which_column_is_missing() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("export.csv");
    fs::write(&path, "Event ID,Event Name,User Name,User Email\n1,login,Ana,a@example.com\n")
        .unwrap();
    for (user, condition) in
        [("a@example.com", "user.email=a@example.com"), ("Ana", "user.name=Ana")]
    {
        let error = in_folder(&path).user(user).events().unwrap_err().to_string();
        assert!(error.contains("no column user.id") && error.contains(condition), "{error}");
        assert_eq!(ids(&ask(in_folder(&path), &format!("where {condition}")).unwrap()), [1]);
    }
}

#[test]
fn a_redacted_query_filters_on_the_real_values_and_shows_none() {
    let archive = archive();
    let answer = ask(in_folder(&archive).redact(true), "user Ben").unwrap();
    assert!(ids(&answer) == [2, 11] && !format!("{answer:?}").contains("example.com"));
    let answer = ask(in_folder(&archive).redact(true).newest(1), "where zz_request=9f1c").unwrap();
    assert_eq!(answer.events[0].extra[0], Entry::new("zz_request", REDACTED));
}

#[test]
fn an_archive_below_the_named_folder_keeps_its_names() {
    let (archive, parent) = (archive(), tempfile::tempdir().unwrap());
    fs::rename(&archive, parent.path().join("one")).unwrap();
    let answer = ask(in_folder(&parent), "about dashboard=Sales").unwrap();
    assert_eq!((ids(&answer), answer.report.archives().count()), (vec![9], 1));
}

#[test]
fn damaged_names_only_matter_to_a_query_that_uses_them() {
    let archive = archive();
    fs::write(archive.path().join(".names"), "{").unwrap();
    let report = ask(in_folder(&archive), "name run_query").unwrap().report;
    assert!(report.is_complete() && report.try_names().is_err());
    assert!(!ask(in_folder(&archive), "user 120").unwrap().report.is_complete());
    assert_eq!(ask(in_folder(&archive), "user Ben").unwrap_err().kind(), ErrorKind::Read);
}

#[test]
fn a_user_id_finds_failed_sign_ins_by_the_names_in_an_export() {
    let export = tempfile::NamedTempFile::new().unwrap();
    let header = "Event ID,Event Name,User ID,Event Sudo User ID,User Email,Event Attribute Name,Event Attribute Value";
    let rows = "1,login_failure,,,,user_id_offered,Ben@x.org\n2,login,12,,ben@x.org,ip,::1";
    fs::write(&export, format!("{header}\n{rows}\n")).unwrap();
    assert_eq!(ids(&ask(in_folder(&export), "user 12").unwrap()), [1, 2]);
}

#[test]
fn counts_are_the_same_from_a_manifest_and_from_the_events() {
    let mut events = numbered(HISTORY.into_iter().cycle().take(42));
    events[1].sudo_user_id = Some(3.into());
    events[2].created = events[1].created;
    let (folder, _) = pull(events.clone(), "Ben");
    for by in ["name", "topic,name", "user", "actor,day", "hour"] {
        for (name, since) in [("*", 0), ("delete_*", 0), ("*", 8)] {
            let [archived, stored] = [in_folder(&folder), over(&events)].map(|query| {
                let query = query.name(name).since(hour(since).into()).group_times(by == "user");
                let counts = query.count_by(by.split(',').map(Grouping::named)).unwrap();
                (counts.groups, counts.report.matched(), counts.report.searched())
            });
            assert_eq!(archived, stored, "{by} {name} {since}");
        }
    }
}

#[test]
fn names_stay_with_the_instance_that_they_come_from() {
    let mut later = numbered(HISTORY);
    later.iter_mut().for_each(|event| event.id = (event.id.get() + 100).into());
    let [(one, _first), (other, _second)] = [pull(numbered(HISTORY), "Ben"), pull(later, "Zoe")];
    let both = || Query::new(Reader::new().file(&one).file(&other));

    for query in [both(), both().newest(5)] {
        let mut shown = Vec::new();
        let report = query.user("120").fold(
            Vec::new,
            |batch, found| batch.push(found.event().who_with(found.names())),
            |batch| {
                shown.extend(batch);
                Ok::<(), Error>(())
            },
        );
        assert_eq!(shown, ["user 120 (ben@example.com, Ben)", "user 120 (zoe@example.com, Zoe)"]);
        let report = report.unwrap();
        assert!(report.warnings().iter().any(|it| it.kind() == WarningKind::MixedInstances));
    }
    let names = both().count_by([Grouping::User]).unwrap().names;
    let name = |id: u64| names.get(&UserId::new(id), "user.name");
    assert_eq!((name(7), name(120)), (Some("Ana"), None));
    assert_eq!(ids(&ask(both(), "user Ana & name export_query").unwrap()), [3, 103]);
    assert_eq!(both().user("Ben").events().unwrap_err().kind(), ErrorKind::AmbiguousName);
}

#[test]
fn the_newest_matches_are_the_same_with_and_without_skipping() {
    let events = numbered(HISTORY.into_iter().cycle().take(42));
    let (folder, _) = pull(events.clone(), "Ben");
    for (filter, count, expected) in [
        ("", 2, &[41, 42][..]),
        ("", 0, &[]),
        ("user 120 & name run_query", 2, &[16, 30]),
        ("any status=error & any status=failure", 3, &[20, 33, 34]),
        ("where *=csv", 9, &[3, 17, 31]),
    ] {
        for query in [in_folder(&folder), over(&events)] {
            let answer = ask(query.newest(count), filter).unwrap();
            assert_eq!((&ids(&answer)[..], warnings(&answer)), (expected, vec![]), "{filter}");
            assert_eq!(
                (answer.report.matched(), answer.report.searched()),
                (expected.len() as u64, 42)
            );
        }
    }
}

#[test]
fn the_report_says_what_was_searched() {
    let (events, archive) = (numbered(HISTORY), archive());
    for query in [in_folder(&archive), over(&events)] {
        let report = query.name("login").since(hour(5).into()).events().unwrap().report;
        assert_eq!((report.searched(), report.period()), (14, Some(hour(5)..=hour(14))));
    }
    let report = over(&events).since(hour(99).into()).events().unwrap().report;
    assert_eq!(report.period(), None);
}

#[test]
fn the_count_of_searched_events_rises_to_the_total() {
    let (lines, archive) = (stored(&numbered(HISTORY)), archive());
    for reader in [Reader::new().file(&archive), Reader::new().stream("all", &lines[..])] {
        let mut counts = Vec::new();
        let query = Query::new(reader).name("run_query").on_searched(|count| counts.push(count));
        assert_eq!(ids(&query.events().unwrap()), [1, 2]);
        assert!(counts.is_sorted() && counts.last() == Some(&14), "{counts:?}");
    }
}

#[test]
fn visiting_each_event_ends_at_the_first_error() {
    let mut seen = Vec::new();
    let outcome = over(&numbered(HISTORY)).user("3").for_each(|event| {
        seen.push(event.id.get());
        if seen.len() < 2 {
            Ok(())
        } else {
            Err(Box::<dyn std::error::Error + Send + Sync>::from("full"))
        }
    });
    assert_eq!((seen, outcome.unwrap_err().to_string()), (vec![7, 8], "full".to_owned()));
}

#[test]
fn the_readers_own_filter_and_callback_still_apply() {
    let (archive, mut notices, mut seen) = (archive(), 0, Vec::new());
    let reader = Reader::new().file(&archive).stream("empty", &b""[..]).on_notice(|_| notices += 1);
    let answer = Query::new(reader.filter(Filter::new().names(["run_query"])))
        .on_warning(|warning| seen.push(warning.clone()))
        .user("7")
        .newest(1)
        .events()
        .unwrap();
    assert_eq!(ids(&answer), [1]);
    assert!(notices > 0 && notices == seen.len() && seen == answer.report.warnings());
}

#[test]
fn every_unreadable_row_is_counted_and_the_first_hundred_are_kept() {
    let csv = format!("Event ID,Event Name\n1,login\n{}", "x,login\n".repeat(120));
    let mut heard = 0;
    let is_row = |warning: &Warning| warning.kind() == WarningKind::UnreadableRow;
    let query = Query::new(Reader::new().stream("rows", csv.as_bytes()));
    let answer = query.on_warning(|warning| heard += u32::from(is_row(warning))).events().unwrap();
    let kept = answer.report.warnings().iter().filter(|warning| is_row(warning)).count();
    assert_eq!(
        (ids(&answer), answer.report.unreadable_rows(), heard, kept),
        (vec![1], 120, 120, 100)
    );
}

#[test]
fn groups_have_their_first_and_last_times() {
    let events = numbered(HISTORY);
    let counts = over(&events).group_times(true).count_by([Grouping::User]).unwrap();
    let groups = counts.groups.iter().map(|it| (it.keys[0].clone(), it.count, it.first, it.last));
    let group = |key, count, first, last| (key, count, Some(hour(first)), Some(hour(last)));
    let expected = [
        group(Key::Whole(3), 7, 7, 14),
        group(Key::Whole(7), 5, 1, 6),
        group(Key::Whole(120), 1, 2, 2),
        group(Key::Missing, 1, 11, 11),
    ];
    assert_eq!(groups.collect::<Vec<_>>(), expected);
}

#[test]
fn a_sorted_stream_has_the_names_of_a_file() {
    let csv = "Event ID,Event Name,User ID,User Email,Event Attribute Name,Event Attribute Value\n\
        1,login_failure,,,user_id_offered,ben@example.com\n2,login,12,ben@example.com,ip,::1\n\
        3,login,7,ana@example.com,ip,::1\n";
    for user in ["12", "ben@example.com"] {
        let reader = Reader::new().stream("pipe", csv.as_bytes()).sorted(true);
        assert_eq!(ids(&Query::new(reader).user(user).events().unwrap()), [1, 2], "{user}");
    }
}

#[test]
fn several_values_for_one_name_form_one_group_in_any_order() {
    let csv = "Event ID,Event Name,Role Name,Event Attribute Name,Event Attribute Value\n\
        1,login,Admin,ip,::1\n1,login,Viewer,ip,::2\n2,login,Viewer,ip,::2\n2,login,Admin,ip,::1\n\
        3,login,Admin,ip,::1\n";
    for (name, both, one) in
        [("role.name", r#"["Admin", "Viewer"]"#, "Admin"), ("ip", r#"["::1", "::2"]"#, "::1")]
    {
        let query = Query::new(Reader::new().stream("roles", csv.as_bytes()));
        let groups = query.count_by([Grouping::named(name)]).unwrap().groups;
        let counts: Vec<_> = groups.iter().map(|it| (it.keys[0].to_string(), it.count)).collect();
        assert_eq!(counts, [(both.to_owned(), 2), (one.to_owned(), 1)]);
    }
}

#[test]
fn empty_spans_fill_the_gaps_unless_there_would_be_too_many() {
    let mut events = numbered(HISTORY.into_iter().take(2));
    events[1].created = Some(hour(3 * 24));
    let spans = |events: &[Event], span| {
        let query = over(events).timezone(TimeZone::fixed(offset(-2)));
        let mut counts = query.count_by([span, Grouping::Name]).unwrap();
        counts.add_empty_spans();
        counts.groups.iter().map(|it| format!("{} {}", it.keys[0], it.count)).collect::<Vec<_>>()
    };
    assert_eq!(
        spans(&events, Grouping::Day),
        ["2026-02-28 1", "2026-03-01 0", "2026-03-02 0", "2026-03-03 1"]
    );
    assert_eq!(spans(&events, Grouping::Hour).len(), 72);
    events[0].created = Some(Timestamp::UNIX_EPOCH);
    assert_eq!(spans(&events, Grouping::Hour).len(), 2);
}

#[test]
fn a_day_or_span_resolves_against_now_and_a_zone() {
    let (now, zone) = (hour(30), TimeZone::fixed(offset(1)));
    for (text, start, end) in [
        ("today", 23, 47),
        ("2026-03-02[UTC]", 24, 48),
        ("2026-03-02T03:00", 26, 26),
        ("2026-03-02T03:00Z", 27, 27),
        ("1d", 6, 6),
        ("120min", 28, 28),
    ] {
        let when: When = text.parse().unwrap();
        assert_eq!(
            (when.start(now, &zone), when.end(now, &zone)),
            (hour(start), hour(end)),
            "{text}"
        );
    }
    let february: When = "2026-02".parse().unwrap();
    let [start, end] = ["2026-01-31T23:00Z", "2026-02-28T23:00Z"].map(|it| it.parse().unwrap());
    assert_eq!((february.start(now, &zone), february.end(now, &zone)), (start, end));
    assert_eq!("2026-03-02".parse(), Ok(When::from(date(2026, 3, 2))));
    assert!("5m".parse::<When>().is_err() && "2026-03-02[Mars]".parse::<When>().is_err());
}
