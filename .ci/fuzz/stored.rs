//! Any line that serde reads as an event survives being written and read again, through serde and
//! through the reader.

#![no_main]

use looker_events::Event;
use looker_events::export::{Error, ErrorKind, Reader};

fn read(line: &str) -> Result<Vec<Event>, Error> {
    Reader::new().stream("in", line.as_bytes()).events()?.collect()
}

libfuzzer_sys::fuzz_target!(|line: &str| {
    let Ok(event) = serde_json::from_str::<Event>(line) else { return };
    event.validate();
    let written = serde_json::to_string(&event).unwrap();
    assert_eq!(serde_json::from_str::<Event>(&written).unwrap(), event);

    let name = event.name();
    match read(&written) {
        // The reader trims the name, which can change the type of the event.
        Ok(read) if name.trim() != name => assert_eq!(read[0].name(), name.trim()),
        // It also trims common values and reads more kinds of time, so only the rest must agree.
        Ok(read) => {
            assert_eq!((read.len(), read[0].id, read[0].name()), (1, event.id, name));
            assert!(event.attributes().all(|own| read[0].attributes().any(|it| it == own)));
        }
        // These are the only reasons to reject what this crate has written.
        Err(error) => {
            assert!(name.trim().is_empty() || error.kind() == ErrorKind::Limit, "{error}")
        }
    }
});
