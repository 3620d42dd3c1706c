//! The error replies, row caps and delays that Looker is known for.

use std::time::Duration;

use looker_events::pull::{ErrorKind, Pull, Settings};

use super::{Scene, assert_stopped, events};
use crate::stand_in::{CLIENT_ID, CLIENT_SECRET, Fault, Looker};

/// Applies `change` to an instance with twenty events, and pulls them.
#[track_caller]
fn assert_copes(change: impl FnOnce(&mut Looker)) -> Scene {
    let scene = Scene::new(&events(1..=20));
    change(&mut scene.server.looker());
    scene.run();
    scene.assert_holds(&events(1..=20));
    scene
}

#[track_caller]
fn assert_refused(change: impl FnOnce(&mut Looker), kind: ErrorKind, words: &[&str]) -> Scene {
    let scene = Scene::new(&events(1..=20));
    change(&mut scene.server.looker());
    assert_stopped(scene.pull().events_per_file(5).run(), kind, words);
    scene
}

#[test]
fn any_cap_even_below_one_events_attributes() {
    for cap in [1, 2, 7, 20] {
        assert_copes(|looker| looker.quirks.cap = Some(cap));
    }
}

#[test]
fn any_temporary_fault_at_any_query() {
    let faults = [
        Fault::Status(429),
        Fault::Status(500),
        Fault::Status(503),
        Fault::Status(504),
        Fault::RetryAfter(429, 0),
        Fault::Hangup,
        Fault::CutBody,
        Fault::EndsEarly(0),
        Fault::EndsEarly(3),
        Fault::FailsAfter(0),
        Fault::FailsAfter(3),
        Fault::Body(r#"[{"event.id": 1, "event.na"#.to_owned()),
        Fault::Body(String::new()),
        Fault::Expired,
    ];
    for fault in faults {
        for place in 0..4 {
            assert_copes(|looker| {
                looker.query_faults =
                    [vec![Fault::None; place], vec![fault.clone()]].concat().into()
            });
        }
    }
    assert_copes(|looker| {
        looker.login_faults =
            [Fault::Status(503), Fault::Status(504), Fault::Hangup, Fault::CutBody].into()
    });
}

#[test]
fn it_signs_in_again_as_often_as_the_token_expires() {
    let scene = assert_copes(|looker| {
        looker.query_faults = vec![[Fault::Expired, Fault::None]; 4].concat().into()
    });
    assert_eq!(scene.server.looker().logins, 5);
}

#[test]
fn after_a_timeout_it_asks_for_less() {
    let scene = Scene::new(&events(1..=300));
    scene.server.looker().times_out_above = Some(60);
    scene.run();
    scene.assert_holds(&events(1..=300));

    let scene = Scene::new(&events(1..=20));
    scene.server.looker().query_faults =
        [Fault::None, Fault::Delay(Duration::from_secs(60))].into();
    Pull::new(scene.settings().timeout(Duration::from_secs(2)), scene.folder.path()).run().unwrap();
    scene.assert_holds(&events(1..=20));
}

#[test]
fn it_ends_although_the_instance_keeps_making_events() {
    let mut next = 20;
    assert_copes(|looker| {
        looker.quirks.cap = Some(5);
        looker.before_query = Some(Box::new(move |history| {
            history.add(&events([next])[0]);
            next += 1;
        }));
    });
}

#[test]
fn either_field_for_the_user_will_do() {
    assert_copes(|looker| looker.quirks.unknown_fields = vec!["event.user_id"]);
    assert_copes(|looker| looker.quirks.unknown_fields = vec!["user.id"]);
    assert_copes(|looker| looker.quirks.deleted_users = (0..=200).collect());
}

#[test]
fn once_a_query_has_worked_a_refusal_is_tried_again() {
    for status in [400, 403, 404, 422] {
        for place in 1..4 {
            assert_copes(|looker| {
                looker.query_faults =
                    [vec![Fault::None; place], vec![Fault::Status(status)]].concat().into()
            });
        }
    }
    for page in ["", "<html>Down for maintenance</html>"] {
        assert_copes(|looker| looker.login_faults = [Fault::Body(page.to_owned())].into());
    }
    assert_copes(|looker| {
        looker.query_faults = [Fault::None, Fault::Expired].into();
        looker.login_faults = [Fault::None, Fault::Status(404)].into();
    });
}

#[test]
fn lookers_own_words_are_shown() {
    let refusal = |status, body: &str| vec![Fault::Refusal(status, body.to_owned()); 9];
    let closed = r#"{"message": "This address is not on the allowlist"}"#;
    let invalid =
        r#"{"message": "Validation Failed", "errors": [{"field": "limit", "message": "is odd"}]}"#;
    assert_refused(
        |it| it.query_faults = refusal(403, closed).into(),
        ErrorKind::Permission,
        &["allowlist"],
    );
    assert_refused(
        |it| it.login_faults = refusal(403, closed).into(),
        ErrorKind::Address,
        &["allowlist"],
    );
    assert_refused(
        |it| it.query_faults = refusal(422, invalid).into(),
        ErrorKind::Reply,
        &["limit: is odd"],
    );
}

#[test]
fn a_failure_that_lasts_stops_it_with_the_finished_files_kept() {
    for (fault, word) in [
        (Fault::Status(503), "503"),
        (Fault::Status(504), "504"),
        (Fault::FailsAfter(1), "went away"),
        (Fault::Expired, "401"),
        (Fault::EndsEarly(0), "no events"),
    ] {
        let faults = [vec![Fault::None; 5], vec![fault; 100]].concat();
        let scene = assert_refused(
            |looker| looker.query_faults = faults.into(),
            ErrorKind::Unavailable,
            &[word],
        );
        assert!(scene.server.looker().queries.len() < 16);
        scene.assert_holds(&events(1..=10));
    }
    assert_refused(
        |looker| looker.query_faults = [Fault::RetryAfter(429, 3600)].into(),
        ErrorKind::Unavailable,
        &["wait 3600 s"],
    );
    assert_refused(
        |looker| looker.login_faults = vec![Fault::Status(500); 9].into(),
        ErrorKind::Unavailable,
        &["500"],
    );
}

#[test]
fn each_refusal_names_its_likely_cause() {
    let login = |fault: Fault| move |looker: &mut Looker| looker.login_faults = [fault].into();
    assert_refused(login(Fault::Status(404)), ErrorKind::Credentials, &["client_secret"]);
    assert_refused(login(Fault::Status(401)), ErrorKind::Credentials, &["client_secret"]);
    assert_refused(login(Fault::Status(403)), ErrorKind::Address, &["port 19999", "IP allowlist"]);
    assert_refused(login(Fault::Status(407)), ErrorKind::Settings, &["proxy"]);
    let web_pages =
        |looker: &mut Looker| looker.login_faults = vec![Fault::Body("<html>".into()); 9].into();
    assert_refused(web_pages, ErrorKind::Address, &["port 19999", "maintenance"]);
    assert_refused(
        |looker| looker.lacks_permission = true,
        ErrorKind::Permission,
        &["see_system_activity"],
    );
    assert_refused(
        |looker| looker.query_faults = [Fault::Status(400)].into(),
        ErrorKind::Reply,
        &["400"],
    );

    let scene = Scene::new(&[]);
    let with = |url: &str, secret| {
        Pull::new(Settings::new(url, CLIENT_ID, secret).unwrap(), scene.folder.path()).run()
    };
    assert_stopped(with(&scene.server.url(), "wrong"), ErrorKind::Credentials, &[]);
    assert_stopped(
        with(&scene.server.url().replace("http", "https"), CLIENT_SECRET),
        ErrorKind::Address,
        &["port"],
    );
}

#[test]
fn a_reply_that_is_not_what_was_asked_for_is_never_stored() {
    for field in
        ["event.is_admin", "event.created_time", "event_attribute.value", "event_attribute.id"]
    {
        assert_refused(
            |looker| looker.quirks.unknown_fields = vec![field],
            ErrorKind::Reply,
            &[field],
        )
        .assert_holds(&[]);
    }
    assert_refused(
        |looker| looker.quirks.unknown_fields = vec!["user.id", "event.user_id"],
        ErrorKind::Reply,
        &["user.id"],
    );
    assert_refused(
        |looker| looker.quirks.reverses_order = true,
        ErrorKind::Reply,
        &["out of order"],
    )
    .assert_holds(&[]);
    assert_refused(
        |looker| looker.quirks.ignores_filters = true,
        ErrorKind::Reply,
        &["outside the range"],
    )
    .assert_holds(&[]);
}

#[test]
fn no_redirect_is_followed() {
    let elsewhere = Scene::new(&[]);
    let target = format!("{}/api/4.0/login", elsewhere.server.url());
    assert_refused(
        |looker| looker.login_faults = [Fault::Redirect(target)].into(),
        ErrorKind::Address,
        &["redirect"],
    );
    assert_eq!(elsewhere.server.looker().logins, 0);
}

#[test]
fn addresses_as_people_write_them() {
    let shown = |url| Settings::new(url, "id", "hunter2").map(|settings| format!("{settings:?}"));
    for url in [
        "https://a.example:19999",
        "https://a.example:19999/",
        "HTTPS://a.example:19999/api/4.0/",
        "https://a.example:19999/api/3.0",
        "https://a.example:19999/api/3.1/",
        "a.example:19999",
    ] {
        let shown = shown(url).unwrap();
        assert!(
            shown.contains("\"https://a.example:19999\"") && !shown.contains("hunter2"),
            "{shown}"
        );
    }
    assert!(
        ["http://localhost:1", "http://127.0.0.2", "http://[::1]:1"]
            .into_iter()
            .all(|url| shown(url).is_ok())
    );
    for url in [
        "http://a.example",
        "http://127.0.0.1.example",
        "http://localhost@a.example",
        "ftp://a.example",
        "https://",
        "http:/a.example",
        "https:/a.example",
        "https//a.example",
        "https:a.example",
        "https://a.example:port",
        "https://a.example:99999",
        "https://:443",
        "",
    ] {
        assert_eq!(shown(url).unwrap_err().kind(), ErrorKind::Settings, "{url}");
    }
}

#[test]
fn a_rate_limit_keeps_the_range_and_is_not_blamed_on_the_address() {
    let scene = assert_copes(|looker| {
        looker.query_faults = [vec![Fault::None], vec![Fault::Status(429); 5]].concat().into();
    });
    let without_limit = assert_copes(|_| {}).server.looker().queries.len();
    assert_eq!(scene.server.looker().queries.len(), without_limit + 5);

    scene.server.looker().query_faults = vec![Fault::Status(429); 6].into();
    let error = scene.pull().run().unwrap_err().to_string();
    assert!(error.contains("limiting the rate") && !error.contains("base_url"), "{error}");
}

#[test]
fn queries_for_names_are_retried_and_show_lookers_message() {
    let scene = Scene::new(&events(1..=3));
    let missed_after = |faults: Vec<Fault>| {
        scene.server.looker().query_faults = [vec![Fault::None; 4], faults].concat().into();
        scene.pull().names(true).run().unwrap().names_missed
    };
    assert_eq!(missed_after(vec![Fault::Status(404)]), [""; 0]);
    let missed = missed_after(vec![Fault::FailsAfter(0); 6]);
    assert!(missed.len() == 1 && missed[0].contains("The database went away"), "{missed:?}");
}
