//! Who gained which permission, joined to the event that caused it.
//!
//! `cargo run --example permission_gains examples/sample.csv`

use std::collections::HashMap;

use looker_events::events::UserPermissionElevation;
use looker_events::export::{Error, Reader};
use looker_events::types::{EventId, Permission, UserId};
use looker_events::{Event, printable};

fn main() -> Result<(), Error> {
    let reader =
        Reader::new().files(std::env::args_os().skip(1)).on_notice(|notice| eprintln!("{notice}"));
    let events: Vec<Event> = reader.events()?.collect::<Result<_, _>>()?;
    let by_id: HashMap<EventId, &Event> = events.iter().map(|event| (event.id, event)).collect();

    for gain in events.iter().filter_map(Event::get::<UserPermissionElevation>) {
        let permissions: Vec<&str> =
            gain.added_permissions.iter().flatten().map(Permission::as_str).collect();
        println!("{} gained {}", user(gain.user_id), printable(permissions.join(", ")));
        match gain.cause_event_id.map(|id| by_id.get(&id).ok_or(id)) {
            Some(Ok(cause)) => println!("  because {} did {cause}", user(cause.actor())),
            Some(Err(id)) => println!("  because of event {id}, which is not in this export"),
            None => println!("  for no reason that Looker recorded"),
        }
    }
    Ok(())
}

fn user(id: Option<UserId>) -> String {
    id.map_or("someone".into(), |id| format!("user {id}"))
}
