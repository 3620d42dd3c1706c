//! One test for a secret decides what sentences, findings, `Debug` and `mask_secrets` show.

use looker_events::{Entry, Event, REDACTED};

use crate::support::{UNLISTED, event, json, pairs};

/// Returns everything that the library shows of an event.
fn shown(event: &Event) -> String {
    let mut masked = event.clone();
    masked.mask_secrets();
    assert_eq!((event.has_secret(), masked.has_secret()), (masked != *event, false));
    let findings = serde_json::to_string(&event.validate()).unwrap();
    format!("{event} {event:?} {} {findings} {}", event.sentence(), json(&masked))
}

#[test]
fn every_form_of_a_secrets_name_is_masked() {
    let names = "password passwords newPassword dbpassword passwordhash PASSWORD2 apikey apiKeys \
        x-api-key API_KEY accesstoken access_tokens tokenvalue clientsecret secretkey Authorization \
        credentials privatekey pwd user.pwd sessionId session_ids nonces remoteUrl";
    for name in names.split(' ').chain(["API key", "Session ID"]) {
        let mut event = event(UNLISTED, &[(name, "CANARY")]);
        event.context.push(Entry::new(name, "CANARY"));
        assert!(!shown(&event).contains("CANARY"), "{name}");
    }
}

#[test]
fn ordinary_names_are_not_masked() {
    let names = "slot tokenizer tokenised secretary secretariat passwordless credentialed author \
        authorized_by keyboard monkey key sort_key passenger bypass auto_kennel load_session_id \
        announce url";
    for name in names.split(' ') {
        assert!(!event(UNLISTED, &[(name, "left")]).has_secret(), "{name}");
    }
}

#[test]
fn the_credentials_in_a_url_are_masked_wherever_it_is() {
    for (url, masked) in [
        ("https://ana:CANARY@example.com/a.git", "https://[redacted]@example.com/a.git"),
        ("https://CANARY@example.com", "https://[redacted]@example.com"),
        ("https://CANARY:x@example.com", "https://[redacted]@example.com"),
        // A comma may be part of a token, so the text before it cannot be taken for a host.
        ("https://CANARY,x@example.com", "https://[redacted]@example.com"),
        ("sftp://ana:p@CANARY@example.com:22/", "sftp://[redacted]@example.com:22/"),
        ("https://ana:a/CANARY@example.com/", "https://[redacted]@example.com/"),
        ("see a://b and pg://u:CANARY@db now", "see a://b and pg://[redacted]@db now"),
        ("a://b?to=c://u:CANARY@d", "a://b?to=c://[redacted]@d"),
        ("https://a/b?x=1&access_token=CANARY&y=2", "https://a/b?x=1&access_token=[redacted]&y=2"),
        ("jdbc:x://db;password=CANARY now", "jdbc:x://db;password=[redacted] now"),
    ] {
        let list = format!("[\"{url}\"]");
        for (name, attribute, text) in [
            (UNLISTED, "link", url),
            ("login_failure", "msg", url),
            ("login_failure", "type", url),
            ("login_failure", "ip", url),
            ("run_query", "status", url),
            ("new_model_set", "models", &list),
        ] {
            let mut event = event(name, &[(attribute, text)]);
            assert!(!shown(&event).contains("CANARY"), "{}", shown(&event));
            event.mask_secrets();
            assert_eq!(event.attribute_text(attribute), Some(text.replace(url, masked)));
        }
    }
}

#[test]
fn ordinary_urls_are_not_masked() {
    for text in [
        "https://example.com:8080/@ana?mail=ana@example.com",
        "https://[::1]/@ana",
        "ssh://git@example.com/shop.git",
        "https://example.com for ana@example.com, token=spent",
        "ana:b@example.com",
    ] {
        assert!(!event(UNLISTED, &[("link", text)]).has_secret(), "{text}");
    }
}

#[test]
fn masking_secrets_keeps_everything_else() {
    let mut sudo = event("enter_sudo", &[("target_user_id", "7"), ("session_id", "s"), ("a", "b")]);
    sudo.context.push(Entry::new("user.email", "ana@example.com"));
    let mut expected = json(&sudo);
    expected["attributes"]["session_id"] = REDACTED.into();
    sudo.mask_secrets();
    assert_eq!((json(&sudo), pairs(&sudo.extra)), (expected, vec![("a", "b")]));
}
