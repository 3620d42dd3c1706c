//! Any bytes are read or refused, and what was read survives being written.

#![no_main]

use looker_events::Event;
use looker_events::export::{Format, Reader, Writer};

fn read(bytes: &[u8]) -> Vec<Event> {
    Reader::new().stream("in", bytes).events().into_iter().flatten().flatten().collect()
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for finding in Reader::new().stream("in", bytes).sorted(true).findings().into_iter().flatten() {
        let message = finding.map_or_else(|error| error.to_string(), |finding| finding.to_string());
        assert!(!message.contains(char::is_control));
    }
    let events = read(bytes);
    for format in [Format::JsonLines, Format::Csv] {
        let mut writer = Writer::new(Vec::new(), format);
        events.iter().for_each(|event| writer.write(event).unwrap());
        assert_eq!(read(&writer.finish().unwrap()), events);
    }
});
