//! A filter means what people type, or is refused.

use std::fs;

use looker_events::EventKind;
use looker_events::query::ErrorKind::{AmbiguousName, InvalidFilter, UnknownName};
use looker_events::query::Grouping;
use proptest::prelude::*;

use super::{HISTORY, Row, archive, ask, ids, in_folder, numbered, over, stored, warnings};
use crate::support::{UNLISTED, gzip, seeded};

#[test]
fn a_filter_gives_the_answer_that_was_meant_and_no_warning() {
    let archive = archive();
    for (filter, expected) in [
        ("where status=error,failure", &[5, 6][..]),
        ("where status= “Error” ", &[5]),
        ("where status='error','failure',", &[5, 6]),
        ("name scheduler_deliver & where status!=error,failure", &[4]),
        ("where status==Error", &[]),
        ("where status==error,failure", &[]),
        ("name scheduler_deliver & where status!==Error", &[4, 5, 6]),
        ("where msg=KONTO ÜBERFÄLLIG", &[11]),
        ("name run_query & where model=finance", &[1]),
        ("name RUN_QUERY & where status=complete", &[1]),
        ("where runtime=1.5 & where runtime=1.50", &[1]),
        ("where runtime=1.5, 90", &[1, 2]),
        ("about user=7,120 & name disable_user", &[7, 8]),
        ("user 7,120 & name run_query", &[1, 2]),
        ("any runtime>60 & any export_format=csv", &[2, 3]),
        ("where zz_tags=RED", &[14]),
        ("name run_query & where created=2026-03-01", &[1, 2]),
        ("name run_query & where created<=2026-03-01", &[1, 2]),
        ("name run_query & name zz_absent & where status=killed,lost", &[2]),
        // Names.
        ("about dashboard=Sales", &[9]),
        ("about dashboard=Sales,2025", &[9, 10]),
        ("where dashboard_id=sales", &[9]),
        ("where dashboard_id!=Sales", &[10]),
        ("where dashboard_id==Sales", &[]),
        ("where event.user_id=Ben", &[2]),
        ("user Ben", &[2, 11]),
        ("user 120", &[2, 11]),
        ("about user=ben@example.com", &[2, 7, 11]),
        ("name delete_space", &[12, 13]),
        ("name *_folder", &[12, 13]),
        ("where event.name=delete_space", &[12, 13]),
        ("where event.name==delete_space", &[12]),
        // Plain names that two attributes share.
        ("name disable_user & where user_id=7", &[8]),
        ("name export_query & where user_id=7", &[3]),
        ("where export_format=csv & where user_id=7", &[3]),
        ("where event.name=disable_user & where user_id=Ben", &[7]),
        ("where attributes.user_id=7", &[8]),
        ("name run_query & where id=2", &[2]),
        // Everywhere.
        ("where *=9F1C", &[14]),
        ("where *=blue", &[14]),
        ("where *=120", &[2, 7]),
        ("where *=ben@example.com", &[2, 7, 11]),
        ("where *~mcp", &[3]),
        ("where *~sale", &[9]),
        // Nothing happened.
        ("about dashboard=44", &[]),
        ("about user=1,200", &[]),
        ("about model=hr", &[]),
        ("about role=3", &[]),
        ("user 999 & where status=error", &[]),
        ("name login & where ip=::1", &[]),
        ("name run_query & where dashboard_id=42", &[]),
        ("where status=lost,stolen", &[]),
        ("where status==kiled", &[]),
        ("where event.sudo_user_id", &[]),
        ("where added_permissions=administer", &[]),
        ("where added_permissions=sudo & where added_permissions=explore", &[]),
        ("where zz_request=1 & where zz_request=2", &[]),
        ("name run_query & where zz_request=9f1c", &[]),
        ("where *=nowhere", &[]),
    ] {
        let answer = ask(in_folder(&archive), filter).unwrap_or_else(|it| panic!("{filter}: {it}"));
        assert_eq!((&ids(&answer)[..], warnings(&answer)), (expected, vec![]), "{filter}");
    }
}

#[test]
fn a_filter_that_would_mislead_is_refused() {
    let archive = archive();
    for (filter, kind, words) in [
        ("where user_id=7", AmbiguousName, "event.user_id=7"),
        ("where id=2", AmbiguousName, "attributes.id=2"),
        ("name zz_never_listed & where user_id=3", AmbiguousName, "attributes.user_id"),
        ("where event.user_id=Jo", AmbiguousName, "8,9"),
        ("where runtime=1,200", InvalidFilter, "1200"),
        ("where status=error & where status=failure", InvalidFilter, "Query::any"),
        ("where status=error & where status!=ERROR", InvalidFilter, "both"),
        ("where runtime>60 & where runtime<10", InvalidFilter, "both"),
        ("where dashboard_id=Sales & where dashboard_id=43", InvalidFilter, "both"),
        ("name export_query & about model=shop", InvalidFilter, "any model"),
        ("name export_query & where runtime>1", InvalidFilter, "run_query"),
        ("name export_query & where model", InvalidFilter, "`model`"),
        ("where export_format=csv & where runtime>1", InvalidFilter, "no type of event"),
        ("name login & where event.name=run_query", InvalidFilter, "this name"),
        ("name make_look_public", UnknownName, "explain"),
        ("name run_query & name login_failur", UnknownName, "`login_failure`"),
        ("where stauts=error", UnknownName, "`status`"),
        ("where status=kiled", UnknownName, "`killed`"),
        ("where status=error,-killed", UnknownName, "status!=killed"),
        ("name run_query & where status=lost", UnknownName, "use one of"),
        ("where status!=kiled", UnknownName, "`killed`"),
        ("about query_status=kiled", UnknownName, "`killed`"),
        ("where added_permissions=admin", UnknownName, "`administer`"),
        ("where export_format=-json_fe", UnknownName, "export_format!=json_fe"),
        ("about model=%fin%", UnknownName, "*~fin"),
        ("where status=~err", UnknownName, "status~err"),
        ("where status~=err", UnknownName, "status~err"),
        ("where status=error|failure", UnknownName, "comma"),
        ("where source~server,client", UnknownName, "source~client"),
        ("where status=error OR failure", UnknownName, "on its own"),
        ("where status=NULL", UnknownName, "missing value"),
        ("where added_permissions=[explore,sudo]", UnknownName, "brackets"),
        ("where runtime=soon", UnknownName, "`soon`"),
        ("where ip=198.51.100.*", UnknownName, "/24"),
        ("where dashboard_id=Sale", UnknownName, "`Sales`"),
        ("user 7 120", UnknownName, "numeric ID"),
    ] {
        let error = ask(in_folder(&archive), filter).expect_err(filter);
        assert!(error.kind() == kind && error.to_string().contains(words), "{filter}: {error:?}");
    }
}

#[test]
fn what_the_catalogue_lacks_is_still_found() {
    let rows: [Row; 3] = [
        ("export_query", 7, &[("model", "shop"), ("export_format", "-json_fe")]),
        ("run_query", 7, &[("status", "kiled"), ("runtime", "soon")]),
        ("delete_space", 7, &[("space_id", "5")]),
    ];
    for (filter, expected) in [
        ("name export_query & where model=shop", &[1][..]),
        ("name export_query & where model=hr", &[]),
        ("where export_format=-json_fe", &[1]),
        ("where status=kiled", &[2]),
        ("where status=kiled & user 8", &[]),
        ("where runtime=soon", &[2]),
        ("where folder_id=5", &[3]),
        ("about folder=5", &[3]),
    ] {
        assert_eq!(ids(&ask(over(&numbered(rows)), filter).unwrap()), expected, "{filter}");
    }
}

#[test]
fn a_name_outside_the_chosen_topics_is_refused() {
    let ask = |topic_of: &str, filter| {
        let topic = topic_of.parse::<EventKind>().unwrap().topic();
        ask(over(&numbered(HISTORY)).topic(topic), filter)
            .map(|it| ids(&it))
            .map_err(|it| it.kind())
    };
    assert_eq!(ask("delete_dashboard", "name delete_dashboard"), Ok(vec![9, 10]));
    assert_eq!(ask("login", "name delete_dashboard"), Err(InvalidFilter));
    assert_eq!(ask("login", "name delete_dashboard & name login_failure"), Err(InvalidFilter));
}

#[test]
fn an_exports_column_stands_in_for_an_attribute() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("wide.csv");
    let rows = "1,export_query,CSV,50\n2,export_query,json_fe,51\n3,export_query,csv,50";
    fs::write(&path, format!("Event ID,Event Name,Export Format,history_id\n{rows}\n")).unwrap();
    for filter in ["where export_format=csv", "about history=50", "where history_id<51"] {
        let answer = ask(in_folder(&path), filter).unwrap();
        assert_eq!((ids(&answer), answer.report.is_complete()), (vec![1, 3], true), "{filter}");
    }
    let groups = in_folder(&path).count_by([Grouping::named("export_format")]).unwrap().groups;
    assert_eq!((groups[0].keys[0].to_string(), groups[0].count), ("csv".to_owned(), 2));
}

#[test]
fn groups_use_the_equality_of_filters_and_are_masked_after_counting() {
    let rows: [Row; 4] = [
        ("login_failure", 0, &[("user_id_offered", "Ben@x.org"), ("ip", "198.51.100.23")]),
        ("login_failure", 0, &[("user_id_offered", "ben@x.org"), ("ip", "::ffff:198.51.100.23")]),
        ("login_failure", 0, &[("user_id_offered", " BEN@x.org"), ("ip", "198.51.100.24")]),
        (UNLISTED, 0, &[("api_token", "A")]),
    ];
    for (name, redact, expected) in [
        ("user_id_offered", false, "ben@x.org 3, 1"),
        ("ip", false, "198.51.100.23 2,198.51.100.24 1, 1"),
        ("ip", true, "[redacted] 2,[redacted] 1, 1"),
        ("api_token", false, " 3,[redacted] 1"),
    ] {
        let counts =
            over(&numbered(rows)).redact(redact).count_by([Grouping::named(name)]).unwrap();
        let groups = counts.groups.iter().map(|it| format!("{} {}", it.keys[0], it.count));
        assert_eq!(groups.collect::<Vec<_>>().join(","), expected);
    }
    let by_user_id =
        |filter: &str| over(&numbered(HISTORY)).name(filter).count_by([Grouping::named("user_id")]);
    assert_eq!(by_user_id("*").unwrap_err().kind(), AmbiguousName);
    assert_eq!(by_user_id("disable_user").unwrap().groups.len(), 2);
    assert_eq!(by_user_id("delete_dashboard").unwrap().groups[0].keys[0].to_string(), "3");
}

/// Filters that match some events. Each is a prefix and its values, and a value may have a name.
const MATCHING: [(&str, &[(&str, &str)]); 12] = [
    ("where status=", &[("error", ""), ("failure", ""), ("killed", "")]),
    ("where status!=", &[("error", ""), ("success", "")]),
    ("where source=", &[("Managed MCP Server", "")]),
    ("where source~", &[("Managed", "")]),
    ("where msg=", &[("Konto Überfällig", "")]),
    ("where *=", &[("9f1c", ""), ("csv", "")]),
    ("where attributes.user_id=", &[("7", "Ana"), ("120", "ben@example.com")]),
    ("where dashboard_id=", &[("42", "Sales"), ("43", "2025")]),
    ("about model=", &[("Finance", ""), ("shop", "")]),
    ("about user=", &[("7", "Ana"), ("120", "Ben")]),
    ("about dashboard=", &[("42", "Sales"), ("43", "2025")]),
    ("user ", &[("7", "Ana"), ("120", "Ben")]),
];

#[test]
fn a_distorted_filter_gets_the_same_answer_or_is_refused() {
    let archive = archive();
    let distortions = prop::collection::vec(prop::collection::vec(0..10, 0..3), 1..4);
    let separators = prop::sample::select(&[",", ",", ", ", " , ", "|"][..]);
    let cases = (prop::sample::select(&MATCHING[..]), distortions, separators, any::<bool>());
    let answered = std::cell::Cell::new(0);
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
                6 => format!("%{text}%"),
                7 => format!("{text}*"),
                _ if name.is_empty() => text,
                _ => (*name).to_owned(),
            })
        };
        let typed = values.iter().map(distort).collect::<Vec<_>>().join(separator);
        let filter = format!("{start}{typed}{}", if has_trailing_comma { "," } else { "" });
        if let Ok(answer) = ask(in_folder(&archive), &filter) {
            prop_assert_eq!(ids(&answer), meant, "{}", filter);
            answered.set(answered.get() + 1);
        }
    });
    assert!(answered.get() > 100, "only {} were answered", answered.get());
}

#[test]
fn a_large_archive_gives_the_answers_and_refusals_of_a_stream() {
    let common: Row = ("run_query", 5, &[("model", "hr"), ("status", "completed")]);
    let events = numbered(std::iter::repeat_n(common, 11_000).chain(HISTORY));
    let folder = tempfile::tempdir().unwrap();
    for file in events.chunks(2_000) {
        let name =
            format!("events-{:020}.jsonl.gz", file[0].id.get() - u64::from(file[0].id.get() == 1));
        fs::write(folder.path().join(name), gzip(&stored(file))).unwrap();
    }
    for (filter, expected) in [
        ("about model=finance", Some(1)),
        ("where id=11000", None),
        ("where event.id=11000", Some(1)),
        ("name export_query & about model=hr", None),
        ("user 5 & where zz_request=0", Some(0)),
        ("user 5 & where zz_other=0", None),
    ] {
        let [skipping, plain] = [in_folder(&folder), over(&events)].map(|it| {
            ask(it, filter).map(|answer| answer.events).map_err(|error| error.to_string())
        });
        assert_eq!(
            (&skipping, skipping.as_ref().ok().map(Vec::len)),
            (&plain, expected),
            "{filter}"
        );
    }
}
