//! Any bytes must be read or refused without a panic. Streaming must give the same events, and they
//! must survive being written and read again.

#![no_main]

use looker_events::Event;
use looker_events::export::{Format, Reader, Writer};

/// Returns `None` if the input is refused.
fn read(bytes: &[u8], is_sorted: bool) -> Option<Vec<Event>> {
    let events = Reader::new().stream("in", bytes).sorted(is_sorted).events().ok()?;
    let readable =
        events.filter(|event| !event.as_ref().is_err_and(|error| error.finding().is_some()));
    readable.collect::<Result<_, _>>().ok()
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let reader = Reader::new()
        .stream("in", bytes)
        .on_notice(|notice| assert!(!notice.to_string().contains(char::is_control)));
    for finding in reader.findings().into_iter().flatten() {
        let message = finding.map_or_else(|error| error.to_string(), |finding| finding.to_string());
        assert!(!message.contains(char::is_control));
    }
    let Some(events) = read(bytes, false) else { return };
    if let Some(mut streamed) = read(bytes, true) {
        streamed.sort_by_key(|event| event.id);
        assert_eq!(streamed, events);
    }
    for format in [Format::JsonLines, Format::Csv] {
        let mut writer = Writer::new(Vec::new(), format);
        events.iter().for_each(|event| writer.write(event).unwrap());
        let again = read(&writer.finish().unwrap(), false).unwrap();
        assert_eq!(again, events);
    }
});
