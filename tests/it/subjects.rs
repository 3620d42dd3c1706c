//! Finding users, dashboards and other subjects in events.

use std::net::IpAddr;

use looker_events::types::{DashboardId, EventId, LookId, Permission, RoleId, UserId};

use crate::support::event;

#[test]
fn a_subject_is_found_in_common_attributes_own_ones_lists_and_second_values() {
    let change = event(
        "update_role_users",
        &[("role_id", "3"), ("role_id", "4"), ("new_user_ids", "[12, 7]")],
    );
    let change = change.with_user_id(7).with_sudo_user_id(1);
    assert_eq!(change.ids::<UserId>(), [7, 1, 12].map(UserId::new));
    assert_eq!(change.ids::<RoleId>(), [3, 4].map(RoleId::new));
    assert!(
        change.mentions(&UserId::new(12))
            && change.mentions(&EventId::new(1))
            && !change.mentions(&UserId::new(3))
    );

    assert!(
        event("login", &[("ip", "2001:DB8:0::1")])
            .mentions(&"2001:db8::1".parse::<IpAddr>().unwrap())
    );
    assert!(
        event("new_permission_set", &[("permissions", "[a, sudo]")])
            .mentions(&Permission::new("sudo"))
    );
}

#[test]
fn content_is_a_dashboard_or_a_look_as_its_event_says() {
    let viewed =
        |kind| event("track_content_view", &[("content_id", "42"), ("content_type", kind)]);
    let certified = |name| event(name, &[("content_id", "42")]);
    for (event, is_dashboard, is_look) in [
        (viewed("dashboards-next"), true, false),
        (viewed("looks"), false, true),
        (viewed("boards"), false, false),
        (certified("update_dashboard_certification"), true, false),
        (certified("update_lookml_certification"), true, false),
        (certified("update_look_certification"), false, true),
        (certified("update_lookml_explore_certification"), false, false),
    ] {
        assert_eq!(
            (event.mentions(&DashboardId::new("42")), event.mentions(&LookId::new(42))),
            (is_dashboard, is_look),
            "{event}"
        );
    }
}
