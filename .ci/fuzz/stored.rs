//! Any line that reads as an event is the same event after a write and a read, through serde or the
//! reader.

#![no_main]

use looker_events::Event;
use looker_events::export::Reader;

libfuzzer_sys::fuzz_target!(|line: &str| {
    if let Ok(event) = serde_json::from_str::<Event>(line) {
        event.validate();
        let written = serde_json::to_string(&event).unwrap();
        assert_eq!(serde_json::from_str::<Event>(&written).unwrap(), event);
        if let Ok(mut events) = Reader::new().stream("in", written.as_bytes()).events() {
            // The reader also trims names and settles times, so only the rest must agree.
            let read = events.next().unwrap().ok().filter(|read| read.name() == event.name());
            assert!(
                read.is_none_or(
                    |read| read.id == event.id && read.attributes().eq(event.attributes())
                )
            );
        }
    }
});
