//! `Filter` and `Grouping`, on single events.

use looker_events::jiff::tz::{TimeZone, offset};
use looker_events::query::{Filter, Grouping, Key, Verdict};
use looker_events::{Event, REDACTED};

use crate::support::{UNLISTED, event};

#[test]
fn kinds_are_named_after_their_types() {
    let query = event("run_query", &[("model", "shop"), ("status", "error"), ("look_id", "1200")]);
    for (kind, value) in
        [("model", "shop"), ("ModelName", "shop"), ("query_status", "error"), ("Look", "7,1200")]
    {
        assert!(Filter::new().about(kind, value).unwrap().keeps(&query), "{kind}");
    }
    assert_eq!(Filter::new().about("usr", "1").unwrap_err().suggestion(), Some("user"));
    assert!(Filter::new().about("user", "ana").is_err());
}

#[test]
fn attributes_compare_as_their_type() {
    let keeps = |event: &Event, name, value| {
        Filter::new().attribute(name, value).timezone(TimeZone::fixed(offset(1))).keeps(event)
    };
    let query = event("run_query", &[("runtime", "1.50"), ("model", "007"), ("zz", "a")])
        .with_is_admin(true)
        .with_user_id(7);
    assert!(
        keeps(&query, "runtime", "1.5") && keeps(&query, "zz", "a") && !keeps(&query, "model", "7")
    );
    assert!(
        keeps(&query, "is_admin", "yes")
            && keeps(&query, "event.user_id", "7")
            && !keeps(&query, "user_id", "7")
    );
    assert!(keeps(&event("user_roles_updated", &[("role_ids", "[2, 5]")]), "role_ids", "5"));
    assert!(keeps(
        &event("mail_opened", &[("build_time", "2026-03-14T09:00Z")]),
        "build_time",
        "2026-03-14 10:00"
    ));
    assert!(keeps(
        &event("dashboard.run.start", &[("filter:Region", "North")]),
        "filter:Region",
        "North"
    ));
    assert!(keeps(&event("login", &[("ip", "unknown")]), "ip", "unknown"));
}

#[test]
fn an_unreadable_value_gets_its_own_verdict() {
    let about_12 = Filter::new().about("user", "12").unwrap();
    let garbled = event("delete_user", &[("user_id", "1.2E+01")]);
    assert_eq!(about_12.verdict(&garbled), Verdict::Unreadable);
    assert_eq!(about_12.clone().names(["login"]).verdict(&garbled), Verdict::LeftOut);
    assert_eq!(about_12.verdict(&garbled.with_user_id(12)), Verdict::Kept);
    assert_eq!(about_12.verdict(&event("delete_role", &[("role_id", "x")])), Verdict::LeftOut);
    assert_eq!(
        Filter::new().users([12.into()]).verdict(&event("login", &[("event.user_id", "x")])),
        Verdict::Unreadable
    );
    assert_eq!(
        Filter::new().about("ip", "::1").unwrap().verdict(&event("login", &[("ip", REDACTED)])),
        Verdict::Unreadable
    );
    let untyped_view = event("track_content_view", &[("content_id", "42")]);
    assert_eq!(
        Filter::new().about("look", "42").unwrap().verdict(&untyped_view),
        Verdict::Unreadable
    );
    assert_eq!(
        Filter::new().since(Default::default()).verdict(&event("login", &[])),
        Verdict::Timeless
    );
}

#[test]
fn keys_have_their_values_types_and_mask_secrets() {
    let key = |event: &Event, name| Grouping::named(name).key(event, &TimeZone::fixed(offset(-10)));
    let sudo = event("enter_sudo", &[("target_user_id", "7"), ("session_id", "8841")])
        .with_user_id(7)
        .with_sudo_user_id(12);
    let sudo = sudo
        .with_created("2026-03-14T09:59:00Z".parse::<looker_events::jiff::Timestamp>().unwrap());
    let keys = ["actor", "user", "target_user_id", "session_id", "hour", "ip"]
        .map(|name| key(&sudo, name));
    let text = |text: &'static str| Key::Text(text.into());
    assert_eq!(
        keys,
        [
            Key::Whole(12),
            Key::Whole(7),
            Key::Whole(7),
            text(REDACTED),
            text("2026-03-13 23:00"),
            Key::Missing
        ]
    );
    assert_eq!(key(&event(UNLISTED, &[("nonce", "a")]), "nonce"), text(REDACTED));
    assert_eq!(
        key(&event("create_connection", &[("name", "sales")]), "attributes.name"),
        text("sales")
    );
}

#[test]
fn an_empty_list_keeps_no_event() {
    let login = event("login", &[("event.user_id", "x")]);
    assert!(Filter::new().keeps(&login));
    for filter in [Filter::new().users([]), Filter::new().topics([]), Filter::new().names([""; 0])]
    {
        assert_eq!(filter.verdict(&login), Verdict::LeftOut);
    }
    assert!(Filter::new().names([""; 0]).names(["login"]).keeps(&login));
}

#[test]
fn keys_sort_numbers_by_value() {
    let fraction = |text: &str| Key::Fraction(text.to_owned());
    let ordered = [
        Key::Bool(true),
        fraction("-10.5"),
        Key::Whole(-3),
        fraction("-2.5"),
        fraction("1e-7"),
        Key::Whole(2),
        fraction("9.5"),
        fraction("10.5"),
        Key::Whole(u64::MAX as i128 - 1),
        Key::Whole(u64::MAX.into()),
        fraction("1e300"),
        Key::Text("1".into()),
        Key::Missing,
    ];
    for (position, key) in ordered.iter().enumerate() {
        for (other_position, other) in ordered.iter().enumerate() {
            assert_eq!(key.cmp(other), position.cmp(&other_position), "{key:?} {other:?}");
        }
    }
}

#[test]
fn an_id_that_only_has_the_type_of_a_query_is_not_found_as_one() {
    let about = |kind| Filter::new().about(kind, "42").unwrap();
    let made = |name| event(name, &[("query_id", "42")]);
    assert!(about("query").keeps(&made("create_query")));
    for (name, kind) in
        [("create_sql_query", "sql_query"), ("create_sql_interface_query", "sql_interface_query")]
    {
        assert_eq!(about("query").verdict(&made(name)), Verdict::LeftOut);
        assert!(about(kind).keeps(&made(name)));
    }
}
