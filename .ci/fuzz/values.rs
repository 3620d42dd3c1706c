//! Parses any text as an attribute of every type. Formatting the value and parsing it again must
//! give the same value.

#![no_main]

use looker_events::{Event, EventKind, Payload};

const KINDS: [EventKind; 5] = [
    EventKind::SchedulerDeliver,
    EventKind::RunQuery,
    EventKind::Login,
    EventKind::UpdateRoleUsers,
    EventKind::SearchScheduledPlans,
];

libfuzzer_sys::fuzz_target!(|text: &str| {
    assert_eq!(Payload::from_name(text).name(), text);
    for kind in KINDS {
        let with = |name, text: &str| {
            Event::new(1, Payload::from_name(kind.name())).with_attribute(name, text)
        };
        for attribute in kind.attributes() {
            let event = with(attribute.name(), text);
            assert_eq!(event.extra.is_empty(), attribute.ty().accepts(text));
            if let Some(value) = event.attribute(attribute.name()) {
                assert_eq!(with(attribute.name(), &value.to_string()), event);
            }
        }
    }
});
