//! Everything that was done under sudo, and by whom.
//!
//! `cargo run --example under_sudo examples/sample.csv`

use std::collections::BTreeMap;

use looker_events::Event;
use looker_events::export::{Error, Reader};

fn main() -> Result<(), Error> {
    let reader =
        Reader::new().files(std::env::args_os().skip(1)).on_notice(|notice| eprintln!("{notice}"));
    let mut by_people: BTreeMap<_, Vec<Event>> = BTreeMap::new();
    for event in reader.events()? {
        let event = event?;
        if event.is_sudo() {
            by_people.entry((event.actor(), event.user_id)).or_default().push(event);
        }
    }

    for ((person, account), events) in by_people {
        println!("user {} as user {}", or_unknown(person), or_unknown(account));
        for event in events {
            println!("  {}  {event}", or_unknown(event.created));
        }
    }
    Ok(())
}

fn or_unknown(value: Option<impl ToString>) -> String {
    value.map_or("?".into(), |value| value.to_string())
}
