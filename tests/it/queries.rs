//! `Query`: its answers, and the rules that warn about misleading ones.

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
use looker_events::{Entry, Event, EventKind, REDACTED, Setting};
use proptest::prelude::*;
use serde_json::json;
use tempfile::TempDir;

use crate::stand_in::{CLIENT_ID, CLIENT_SECRET, Looker, StandIn};
use crate::support::{UNLISTED, event, gzip, seeded};
use WarningKind::{DoubtfulValue, NearMiss, NothingToTest};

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
    pull.names(true).events_per_file(3).run().unwrap();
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

fn kinds(answer: &Answer) -> Vec<WarningKind> {
    warnings(answer).iter().map(|warning| warning.kind()).collect()
}

#[test]
fn a_correct_filter_gets_no_warning_whether_or_not_it_matches() {
    let archive = archive();
    for (filter, expected) in [
        ("about dashboard=Sales", &[9][..]),
        ("about dashboard=44", &[]),
        ("about user=1,200", &[]),
        ("about model=hr", &[]),
        ("user 7,120 & name run_query", &[1, 2]),
        ("user ana@example.com & name run_query", &[1]),
        ("user 120", &[2]),
        ("user 999 & where status=error", &[]),
        ("name login & where ip=::1", &[]),
        ("name run_query & where status=error", &[]),
        ("name run_query & where status=killed,completed", &[1, 2]),
        ("name run_query & where model=finance & where runtime>60", &[]),
        ("name delete_space & name delete_folder", &[12, 13]),
        ("name delete_space & user 7", &[]),
        ("where status=lost,stolen", &[]),
        ("where event.sudo_user_id", &[]),
        ("where event.sudo_user_id=3", &[]),
        ("where status=lost & where model=hr", &[]),
        ("name export_query & where export_format=json & where model=hr", &[]),
        ("where status=error & where status=error", &[5]),
        ("where zz_request=1 & where zz_request=2", &[]),
        ("where status=lost|stolen", &[]),
        ("where runtime=1.5 & where runtime=1.50", &[1]),
        ("where added_permissions", &[]),
        ("name scheduler_deliver & any status=error & any status=failure", &[5, 6]),
        ("any runtime>60 & any export_format=csv", &[2, 3]),
        ("any source~Server & any source=managed mcp server", &[3]),
        ("user 120 & where status=failure", &[]),
        ("where *=9f1c", &[14]),
        ("where *=blue", &[14]),
        ("where *=120", &[2, 7]),
        ("where *=ben@example.com", &[11]),
        ("where *~mcp", &[3]),
        ("where *=nowhere", &[]),
    ] {
        let answer = ask(in_folder(&archive), filter).unwrap();
        assert_eq!((&ids(&answer)[..], warnings(&answer)), (expected, vec![]), "{filter}");
    }
}

#[test]
fn a_near_miss_keeps_the_documented_answer_and_suggests_what_was_meant() {
    let archive = archive();
    for (filter, expected, suggestion) in [
        ("where status=error,failure", &[][..], "any status=error & any status=failure"),
        (
            "name scheduler_deliver & where status!=error,failure",
            &[4, 5, 6],
            "where status!=error & where status!=failure",
        ),
        ("where source~server,client", &[], "any source~server & any source~client"),
        ("about user=7,120", &[], "about user=7, 120"),
        ("where user_id=7,120", &[], "where user_id=7, 120"),
        ("where status= error", &[], "where status=error"),
        ("where status=“error”", &[], "where status=error"),
        ("where status=error|failure", &[], "any status=error & any status=failure"),
        ("about model=Finance|shop", &[], "about model=Finance, shop"),
        ("where *=ana@example.com", &[], "about user=7"),
        ("where status=\"error\"", &[], "where status=error"),
        ("where status='\"error\"'", &[], "where status=error"),
        ("where source=managed mcp server", &[], "where source=Managed MCP Server"),
        ("where msg=KONTO ÜBERFÄLLIG", &[], "where msg=Konto Überfällig"),
        ("about model=finance,shop", &[2], "about model=Finance, shop"),
        ("name run_query & where model!=SHOP", &[1, 2], "where model!=shop"),
        ("any status=Error & any status=failure", &[6], "any status=error"),
        ("where *=9F1C", &[], "where *=9f1c"),
        ("where dashboard_id=Sales", &[], "about dashboard=Sales"),
        ("where dashboard_id!=Sales", &[9, 10], "where dashboard_id!=42"),
        ("about dashboard=2025", &[], "about dashboard=43"),
        ("about dashboard=Sales,2025", &[9], "about dashboard=42, 2025, 43"),
        ("where event.user_id=Ana", &[], "user Ana"),
        ("where name=delete_space", &[], "where event.name=delete_space"),
        ("user Ben", &[2], "where user_id_offered=Ben@example.com"),
        ("about user=ben@example.com", &[2, 7], "where user_id_offered=Ben@example.com"),
        ("name delete_space", &[12], "name delete_space & name delete_folder"),
        ("name *_folder", &[13], "name delete_folder & name delete_space"),
    ] {
        let answer = ask(in_folder(&archive), filter).unwrap();
        assert_eq!((&ids(&answer)[..], kinds(&answer)), (expected, vec![NearMiss]), "{filter}");
        assert_eq!(warnings(&answer)[0].suggestion(), parts(suggestion), "{filter}");
    }
}

#[test]
fn two_near_misses_do_not_hide_each_other() {
    let answer =
        ask(over(&numbered(HISTORY)), "about model=finance & where status=Completed").unwrap();
    assert_eq!((ids(&answer), kinds(&answer)), (vec![], vec![NearMiss, NearMiss]));
}

#[test]
fn a_filter_that_could_not_have_matched_gets_one_warning() {
    let archive = archive();
    for (filter, kind, words) in [
        ("name export_query & about model=shop", NothingToTest, "any model"),
        ("name export_query & where runtime>1", NothingToTest, "`runtime`"),
        ("name export_query & where model", NothingToTest, "`model`"),
        ("name login_failure & user 120", NothingToTest, "`user_id_offered`"),
        ("name delete_dashboard & where user_id=3", NothingToTest, "event.user_id=3"),
        ("name run_query & where zz_request=9f1c", NothingToTest, "`zz_request`"),
        ("user 120 & where export_format!=csv", NothingToTest, "`export_format`"),
        ("any status=error & any ip=::1", NothingToTest, "`ip`"),
        ("about role=3", NothingToTest, "any role"),
        ("about model=%fin%", DoubtfulValue, "*~fin"),
        ("where runtime=soon", DoubtfulValue, "`soon`"),
        ("where status=~err", DoubtfulValue, "`status~err`"),
        ("where status~=err", DoubtfulValue, "`status~err`"),
        ("where status=NULL", DoubtfulValue, "missing value"),
        ("where added_permissions=[explore,sudo]", DoubtfulValue, "each item"),
        ("about query_status=kiled", DoubtfulValue, "`killed`"),
        ("user 7 120", DoubtfulValue, "7, 120"),
        ("about user=7 120", DoubtfulValue, "7, 120"),
        ("where status=error & where status=failure", DoubtfulValue, "Query::any"),
        ("where status=kiled", DoubtfulValue, "`killed`"),
        ("where dashboard_id=Sails", DoubtfulValue, "by name"),
    ] {
        let answer = ask(in_folder(&archive), filter).unwrap();
        assert_eq!(kinds(&answer), [kind], "{filter}: {:?}", warnings(&answer));
        let message = warnings(&answer)[0].to_string();
        assert!(message.contains(words), "{filter}: {message}");
    }
}

#[test]
fn filters_with_nothing_to_test_do_not_hide_each_other() {
    for (filter, count) in [
        ("name export_query & where model=shop & where runtime>1", 2),
        ("name export_query & about model=shop & about dashboard=42", 2),
        ("user 120 & where export_format=csv & where source~MCP", 2),
        ("name export_query & where runtime>1 & any model=shop & any status=killed", 3),
        ("about role=3 & where ip=::1", 2),
    ] {
        let answer = ask(over(&numbered(HISTORY)), filter).unwrap();
        assert_eq!(kinds(&answer), vec![NothingToTest; count], "{filter}");
    }
}

#[test]
fn a_name_outside_the_chosen_topics_gets_a_warning() {
    let topic_of = |name: &str| name.parse::<EventKind>().unwrap().topic();
    for (topic, expected) in [("login", &[DoubtfulValue][..]), ("delete_dashboard", &[])] {
        let query = over(&numbered(HISTORY)).topic(topic_of(topic));
        let answer = ask(query, "name delete_dashboard & user 7").unwrap();
        assert_eq!((ids(&answer), &kinds(&answer)[..]), (vec![], expected));
    }
    let query = over(&numbered(HISTORY)).topic(topic_of("delete_dashboard"));
    let answer = ask(query, "name delete_dashboard & name login_failure").unwrap();
    assert_eq!((ids(&answer), kinds(&answer)), (vec![9, 10], vec![DoubtfulValue]));
}

/// Filters that match some events. Each is a prefix and its values, and a value may have a name.
const MATCHING: [(&str, &[(&str, &str)]); 11] = [
    ("where status=", &[("error", ""), ("failure", ""), ("killed", "")]),
    ("where status!=", &[("error", ""), ("success", "")]),
    ("where source=", &[("Managed MCP Server", "")]),
    ("where source~", &[("Managed", ""), ("Server", "")]),
    ("where msg=", &[("Konto Überfällig", "")]),
    ("where *=", &[("9f1c", ""), ("csv", "")]),
    ("where user_id=", &[("7", "Ana"), ("120", "ben@example.com")]),
    ("where dashboard_id=", &[("42", "Sales"), ("43", "2025")]),
    ("about model=", &[("Finance", ""), ("shop", "")]),
    ("about user=", &[("7", "Ana"), ("120", "Ben")]),
    ("about dashboard=", &[("42", "Sales"), ("43", "2025")]),
];

#[test]
fn a_distorted_filter_gets_the_same_answer_or_a_warning() {
    let archive = archive();
    let distortions = prop::collection::vec(prop::collection::vec(0..7, 0..3), 1..4);
    let separators = prop::sample::select(&[",", ", ", " , "][..]);
    let cases = (prop::sample::select(&MATCHING[..]), distortions, separators, any::<bool>());
    proptest!(seeded(300), |(((start, values), distortions, separator, has_trailing_comma) in cases)| {
        let values: Vec<_> = values.iter().zip(distortions).collect();
        let answers = values.iter().map(|((value, _), _)| {
            ids(&ask(in_folder(&archive), &format!("{start}{value}")).unwrap())
        });
        let answers: Vec<Vec<u64>> = answers.collect();
        let is_meant = |id: &u64| match start.ends_with("!=") {
            true => answers.iter().all(|ids| ids.contains(id)),
            false => answers.iter().any(|ids| ids.contains(id)),
        };
        let meant: Vec<u64> = (1..=HISTORY.len() as u64).filter(is_meant).collect();
        prop_assert!(!meant.is_empty());

        let distort = |((value, name), steps): &(&(&str, &str), Vec<i32>)| {
            steps.iter().fold((*value).to_owned(), |text, step| match step {
                0 => text.to_uppercase(),
                1 => text.to_lowercase(),
                2 => format!(" {text}"),
                3 => format!("{text} "),
                4 => format!("\"{text}\""),
                5 => format!("'{text}'"),
                _ if name.is_empty() => text,
                _ => (*name).to_owned(),
            })
        };
        let typed = values.iter().map(distort).collect::<Vec<_>>().join(separator);
        let filter = format!("{start}{typed}{}", if has_trailing_comma { "," } else { "" });
        if let Ok(answer) = ask(in_folder(&archive), &filter) {
            prop_assert!(ids(&answer) == meant || !warnings(&answer).is_empty(), "{}", filter);
        }
    });
}

/// The first events fill the query's sample, so the later ones are found only through the
/// prefilter.
#[test]
fn a_large_archive_gives_the_answers_and_warnings_of_a_stream() {
    let common: Row = ("run_query", 5, &[("model", "hr"), ("status", "completed")]);
    let events = numbered(std::iter::repeat_n(common, 14_000).chain(HISTORY));
    let folder = tempfile::tempdir().unwrap();
    for file in events.chunks(2_000) {
        let name =
            format!("events-{:020}.jsonl.gz", file[0].id.get() - u64::from(file[0].id.get() == 1));
        fs::write(folder.path().join(name), gzip(&stored(file))).unwrap();
    }
    for (filter, expected) in [
        ("about model=finance", &[NearMiss][..]),
        ("about user=7,120", &[NearMiss]),
        ("where status=error,failure", &[NearMiss]),
        ("where source=managed mcp server & user 7", &[NearMiss]),
        ("name delete_space", &[NearMiss]),
        ("name export_query & about model=hr", &[NothingToTest]),
        ("user 120 & where export_format=csv", &[NothingToTest]),
        ("where ip=::1", &[NothingToTest]),
        ("about role=3", &[NothingToTest]),
        ("about role=3 & where status=error", &[NothingToTest]),
        ("about role=3 & where ip=::1", &[NothingToTest, NothingToTest]),
        ("about role=3 & where export_format=csv", &[NothingToTest]),
        ("about role=3 & where export_format=json", &[]),
        ("where name=delete_space", &[NearMiss]),
        ("any status=error & any status=Failure", &[NearMiss]),
        ("any status=success & any status==killed & any status=error,lost", &[NearMiss]),
        ("any status=error & any runtime>60", &[]),
        ("where export_format=json", &[]),
        ("about dashboard=44", &[]),
        ("user 3 & where zz_request=0", &[]),
    ] {
        let [skipping, plain] =
            [in_folder(&folder), over(&events)].map(|it| ask(it, filter).unwrap());
        assert_eq!(kinds(&skipping), expected, "{filter}");
        assert_eq!((&skipping.events, warnings(&skipping)), (&plain.events, warnings(&plain)));
        assert_eq!(skipping.report.searched(), events.len() as u64, "{filter}");
    }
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
    let error = in_folder(&archive).user("").events().unwrap_err().to_string();
    assert!(error.ends_with("give the ID"), "{error}");
    let error = ask(in_folder("no-such-folder"), "user Ben").unwrap_err();
    assert!(error.read_error().is_some() && error.to_string().contains("no-such-folder"));
}

#[test]
fn long_advice_is_shown_in_full() {
    let error = ask(over(&[]), "about zzzz=1").unwrap_err().to_string();
    let listed: Vec<&str> = error.split([' ', ',']).collect();
    assert!(looker_events::query::kinds().all(|kind| listed.contains(&kind)), "{error}");

    let values: String = (0..50).map(|number| format!("value{number},")).collect();
    let answer = ask(over(&numbered(HISTORY)), &format!("where status={values}error")).unwrap();
    assert!(warnings(&answer)[0].to_string().ends_with(r#"("status=error".parse()?)`"#));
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
fn a_warning_shows_no_secret_and_no_masked_value() {
    let rows: [Row; 2] =
        [("enter_sudo", 7, &[("session_id", "AbC")]), (UNLISTED, 7, &[("zz", "DeF")])];
    let events = numbered(rows);
    for (filter, redact) in
        [("where session_id=abc", false), ("where *=abc", false), ("where zz=def", true)]
    {
        let answer = ask(over(&events).redact(redact), filter).unwrap();
        let shown = format!("{:?}", answer.report);
        assert_eq!(kinds(&answer), [NearMiss]);
        assert!(!shown.contains("AbC") && !shown.contains("DeF"), "{shown}");
    }
    let archive = archive();
    let answer = ask(in_folder(&archive).redact(true), "user Ben").unwrap();
    assert!(kinds(&answer) == [NearMiss] && !format!("{answer:?}").contains("example.com"));
    let answer = ask(over(&events).redact(true), "where zz=DeF").unwrap();
    assert_eq!(answer.events[0].extra, [Entry::new("zz", REDACTED)]);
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
        ("user 120", 2, &[16, 30]),
        ("any status=error & any status=failure", 3, &[20, 33, 34]),
        ("where *=csv", 9, &[3, 17, 31]),
    ] {
        for query in [in_folder(&folder), over(&events)] {
            let answer = ask(query.newest(count), filter).unwrap();
            assert_eq!((&ids(&answer)[..], kinds(&answer)), (expected, vec![]), "{filter}");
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
    assert_eq!("2026-03-02".parse(), Ok(When::from(date(2026, 3, 2))));
    assert!("5m".parse::<When>().is_err() && "2026-03-02[Mars]".parse::<When>().is_err());
}
