//! Any line that reads as an event is the same event after a write and a read.

#![no_main]

use looker_events::Event;

libfuzzer_sys::fuzz_target!(|line: &str| {
    if let Ok(event) = serde_json::from_str::<Event>(line) {
        event.validate();
        assert_eq!(serde_json::from_str::<Event>(&serde_json::to_string(&event).unwrap()).unwrap(), event);
    }
});
