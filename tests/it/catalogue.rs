//! The shipped catalogue, against facts from Google's pages.

use looker_events::catalogue::{self, Sensitivity, Type};
use looker_events::events::{
    Login, RunQuery, StartPdtBuild, UpdateFolder, UserPermissionElevation,
};
use looker_events::types::{Permission, QueryStatus, Workspace};
use looker_events::{Event, EventKind, Topic};

use crate::codegen::emit::example;
use crate::support::{catalogue, codes, event, pairs, through_json};

#[test]
fn every_example_is_complete_valid_and_survives_json() {
    for kind in EventKind::ALL {
        let example = kind.example();
        assert_eq!(example.kind(), Some(*kind));
        assert_eq!(example.attributes().count(), kind.attributes().len(), "{kind}");
        assert_eq!(example.validate(), [], "{kind}");
        assert_eq!(through_json(&example), example, "{kind}");
    }
}

#[test]
fn every_example_in_the_docs_is_what_the_crate_writes() {
    let catalogue = catalogue();
    for event in &catalogue.events {
        let shown = example::stored_json(event, &catalogue.common);
        let read: Event = serde_json::from_str(&shown).unwrap();
        assert_eq!(read.validate(), [], "{shown}");
        assert_eq!(read, event.name.parse::<EventKind>().unwrap().example());
        assert_eq!(
            serde_json::from_str::<serde_json::Value>(&shown).unwrap(),
            crate::support::json(&read)
        );
    }
}

#[test]
fn kinds_and_topics_parse_from_their_names() {
    for kind in EventKind::ALL {
        assert_eq!(kind.to_string().parse(), Ok(*kind));
    }
    for topic in Topic::ALL {
        assert_eq!(topic.to_string().parse(), Ok(*topic));
    }
    let error = "enter_sodu".parse::<EventKind>().unwrap_err();
    assert_eq!(error.to_string(), "`enter_sodu` is not a known event; did you mean `enter_sudo`?");
}

#[test]
fn the_common_attributes_are_lookers_nine() {
    let names: Vec<&str> = catalogue::common().iter().map(|attribute| attribute.name()).collect();
    let nine =
        "id name category created user_id sudo_user_id is_looker_employee is_admin is_api_call";
    assert_eq!(names.join(" "), nine);
}

#[test]
fn attributes_have_the_types_that_google_describes() {
    for (event, attribute, ty) in [
        ("dashboard.next.rendered", "ttr", "milliseconds"),
        ("run_alert", "elapsed_time", "seconds"),
        ("run_query", "runtime", "number"),
        ("run_query", "dashboard_id", "DashboardId"),
        ("dashboard.run.start", "started_at", "number"),
        ("scheduler_deliver", "started_at", "timestamp"),
        ("update_role_users", "old_user_ids", "list<UserId>"),
        ("delete_repository_credential", "root_project_ID", "ProjectId"),
        ("update_scheduled_plan_destination", "id", "ScheduledPlanDestinationId"),
        ("create_sql_query", "query_id", "SqlQueryId"),
        ("create_sql_interface_query", "query_id", "SqlInterfaceQueryId"),
        ("update_labs_feature", "labs_feature_value", "bool"),
    ] {
        assert_eq!(
            event.parse::<EventKind>().unwrap().attribute(attribute).unwrap().ty().to_string(),
            ty
        );
    }
}

#[test]
fn tokens_and_addresses_are_sensitive() {
    let sensitivity = |kind: EventKind, name| kind.attribute(name).unwrap().sensitivity();
    assert_eq!(sensitivity(EventKind::CreateSsoUrl, "nonce"), Some(Sensitivity::Secret));
    assert_eq!(
        sensitivity(EventKind::DeleteCookielessEmbedSession, "session_reference_token"),
        Some(Sensitivity::Secret)
    );
    assert_eq!(sensitivity(EventKind::Login, "ip"), Some(Sensitivity::Personal));
    assert_eq!(
        sensitivity(EventKind::AddExternalEmailToScheduledTask, "external email"),
        Some(Sensitivity::Personal)
    );
}

#[test]
fn filter_values_are_personal() {
    for (kind, name) in [
        (EventKind::RunQuery, "query"),
        (EventKind::ExportQuery, "query_params"),
        (EventKind::GeneratingPdf, "source_url"),
    ] {
        assert_eq!(kind.attribute(name).unwrap().sensitivity(), Some(Sensitivity::Personal));
    }
}

#[test]
fn a_dashboards_filters_raise_no_finding_and_stay_in_extra() {
    let run = EventKind::DashboardRunStart
        .example()
        .with_attribute("filter:Region", "North")
        .with_attribute("filter_a b", "1");
    assert_eq!(
        (run.validate(), pairs(&run.extra)),
        (vec![], vec![("filter:Region", "North"), ("filter_a b", "1")])
    );
    assert_eq!(codes(&run.with_attribute("filter", "x").validate()), ["unknown_attribute"]);
    assert_eq!(
        codes(&EventKind::Login.example().with_attribute("filter:Region", "x").validate()),
        ["unknown_attribute"]
    );
}

#[test]
fn names_that_google_may_correct_raise_no_finding() {
    for (name, attribute) in
        [("create_ssh_tunnel", "ssh_tunnel_id"), ("update_homepage_section", "homepage_section_id")]
    {
        let findings = event(name, &[(attribute, "4")]).validate();
        assert!(
            findings.iter().all(|finding| !finding.attribute().unwrap().ends_with("_id")),
            "{findings:?}"
        );
    }
    assert!(EventKind::DeleteRepositoryCredential.attribute("root_project_id").is_some());
    assert!(EventKind::AddExternalEmailToScheduledTask.attribute("external_email").is_some());
}

#[test]
fn entries_from_elsewhere_say_where_they_are_known_from() {
    assert!(
        EventKind::PdtRegen.known_from().is_some_and(|source| source.contains("older edition"))
    );
    assert_eq!(EventKind::Login.known_from(), None);
}

#[test]
fn the_events_on_spaces_are_renamed_to_those_on_folders() {
    for verb in ["new", "update", "move", "delete"] {
        let older: EventKind = format!("{verb}_space").parse().unwrap();
        let newer: EventKind = format!("{verb}_folder").parse().unwrap();
        assert_eq!((older.renamed_to(), newer.renamed_to()), (Some(newer), None));
        assert!(newer.renamed_from().eq([older]) && older.renamed_from().eq([]));
        assert!(newer.other_names().eq([older]) && older.other_names().eq([newer]));
    }
    assert_eq!(EventKind::Login.other_names().count(), 0);
}

#[test]
fn the_topics_divide_the_events_between_them() {
    let mut kinds: Vec<EventKind> = Topic::ALL.iter().flat_map(|topic| topic.events()).collect();
    kinds.sort();
    assert_eq!(kinds, EventKind::ALL);
    assert!(Topic::Groups.events().any(|kind| kind == EventKind::AddGroupUser));
    assert!(Topic::Groups.events().all(|kind| kind != EventKind::Login));
}

#[test]
fn no_example_gives_two_roles_the_same_id() {
    for kind in EventKind::ALL {
        let example = kind.example();
        let mut seen = vec![format!("UserId {}", example.actor().unwrap())];
        for (attribute, value) in example.attributes() {
            let (Type::NumberId(ty) | Type::TextId(ty)) = attribute.ty().item() else { continue };
            let id = format!("{} {}", ty.name(), value.to_string().trim_matches(['[', ']']));
            assert!(!seen.contains(&id), "{kind} has {id} twice");
            seen.push(id);
        }
    }
}

#[test]
fn a_known_permission_is_a_constant_and_any_other_is_valid_too() {
    let permissions = r#"["sudo", "zz_new"]"#;
    let gain = (EventKind::UserPermissionElevation.example())
        .with_attribute_replaced("added_permissions", permissions)
        .with_attribute_replaced("new_permissions", permissions);
    let added = gain.get::<UserPermissionElevation>().unwrap().added_permissions.as_ref().unwrap();
    assert!(added.contains(&Permission::SUDO) && !added.contains(&Permission::ADMINISTER));
    assert_eq!(gain.validate(), []);
}

#[test]
fn an_alias_reads_as_its_value_and_does_not_conflict_with_it() {
    let stored = r#"{"id":1,"name":"run_query","attributes":{"status":"complete"}}"#;
    let run = serde_json::from_str::<Event>(stored).unwrap().with_attribute("status", "completed");
    assert_eq!(run, event("run_query", &[("status", " complete ")]));
    let status = run.get::<RunQuery>().unwrap().status.clone().unwrap();
    assert!(status == QueryStatus::Completed && status == "complete" && status != "killed");

    let build = event("start_pdt_build", &[("workspace", "production")]);
    assert_eq!(build.get::<StartPdtBuild>().unwrap().workspace, Some(Workspace::Prod));
}

#[test]
fn a_value_that_breaks_a_limit_or_a_pattern_stays_and_gets_a_warning() {
    for (kind, name, text, expected) in [
        (EventKind::RunQuery, "runtime", "-5", &["out_of_range"][..]),
        (EventKind::RunQuery, "runtime", "0", &[]),
        (EventKind::RunAlert, "runtime", "900", &["inconsistent"]),
        (EventKind::RunAlert, "cron", "6 *", &["pattern_mismatch"]),
        (EventKind::RunAlert, "cron", "*/15 9-17 L * MON#2", &[]),
        (EventKind::RunAlert, "cron", "@daily", &[]),
        (EventKind::RunAlert, "cron", "0 0 6 * * ?", &[]),
        (EventKind::RunAlert, "cron", "nil", &[]),
        (EventKind::SchedulerDeliver, "dashboard_id", "shop::overview", &["pattern_mismatch"]),
    ] {
        let event = kind.example().with_attribute_replaced(name, text);
        assert_eq!(codes(&event.validate()), expected, "{text}");
        assert_eq!(event.attribute(name).unwrap().to_string(), text);
    }
}

#[test]
fn the_kind_of_credentials_in_a_login_is_no_secret() {
    let login = event("login", &[("credentials_type", "saml"), ("auth_type", "saml")]);
    assert!(!login.has_secret() && login.get::<Login>().unwrap().credentials_type.is_some());
}

#[test]
fn a_renamed_event_converts_to_its_newest_name_without_loss() {
    let old = event("update_space", &[("space_id", "5"), ("space_id", "6"), ("zz", "x")]);
    let new = old.with_user_id(7).with_newest_name();
    assert_eq!(new.get::<UpdateFolder>(), Some(&UpdateFolder::default().with_folder_id(5)));
    assert_eq!(pairs(&new.extra), [("folder_id", "6"), ("zz", "x")]);
    assert_eq!((new.clone().with_newest_name(), new.user_id), (new, Some(7.into())));
}

#[test]
fn an_event_is_said_to_be_on_googles_page_only_if_the_list_has_it() {
    let yaml = crate::support::text_of("events.yaml") + "\n  zz: {topic: users, trigger: T.}\n";
    let events = crate::support::compile(&yaml, None).unwrap().events;
    let is_listed = |name| events.iter().any(|it| it.name == name && it.is_listed_by_google);
    assert!(is_listed("login") && !is_listed("pdt_build") && !is_listed("zz"));
}
