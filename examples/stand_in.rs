//! Serves synthetic events as Looker's API would, so that you can try `pull` with no Looker.
//!
//! `cargo run --example stand_in` serves those of `examples/sample.csv`. With `-- FIRST LAST`, it
//! makes up an event for each of those IDs instead. As Looker's docs say, it caps every limit but -1
//! at 5,000 rows.

#[expect(dead_code, unused_imports, reason = "only the tests make it fail")]
#[path = "../tests/stand_in/mod.rs"]
mod stand_in;

use std::error::Error;

use serde_json::json;
use stand_in::{CLIENT_ID, CLIENT_SECRET, Looker, StandIn};

/// The port on which Looker has traditionally served its API.
const PORT: u16 = 19999;

fn main() -> Result<(), Box<dyn Error>> {
    let ids: Vec<u64> = std::env::args().skip(1).map(|id| id.parse()).collect::<Result<_, _>>()?;
    let mut looker = match ids[..] {
        [] => {
            let sample = looker_events::export::Reader::new()
                .stream("sample.csv", &include_bytes!("sample.csv")[..]);
            Looker::with(sample.events()?.collect::<Result<Vec<_>, _>>()?)
        }
        [first, last] => Looker::with((first..=last).map(|id| stand_in::synthetic(id, 2))),
        _ => return Err("give no argument, or the first and the last ID".into()),
    };
    looker.quirks.cap_on_numbers = Some(5000);
    add_names(&mut looker);
    let events = looker.history.events.len();
    let port = if std::net::TcpListener::bind(("127.0.0.1", PORT)).is_ok() { PORT } else { 0 };
    let server = StandIn::start(looker, port, None)?;
    println!("# Serving {events} synthetic events until Ctrl-C. In another terminal, run:");
    if port == PORT {
        println!("looker-events pull archive --config examples/looker.ini");
        println!("# Or, from any folder:");
    }
    println!("export LOOKERSDK_BASE_URL={}", server.url());
    println!("export LOOKERSDK_CLIENT_ID={CLIENT_ID} LOOKERSDK_CLIENT_SECRET='{CLIENT_SECRET}'");
    println!("looker-events pull archive");
    loop {
        std::thread::park();
    }
}

/// Adds synthetic names for the IDs in the sample.
fn add_names(looker: &mut Looker) {
    let user = |(id, name): (u64, &str)| {
        let email = format!("{}@example.com", name.to_lowercase());
        json!({"user.id": id, "user.email": email, "user.name": name})
    };
    let role = |(id, name): (u64, &str)| json!({"role.id": id, "role.name": name});
    looker.lists.extend([
        ("user", [(3, "Dana"), (7, "Ana"), (12, "Ben"), (31, "Cleo")].map(user).into()),
        ("role", [(2, "Analyst"), (5, "Helpdesk")].map(role).into()),
        ("group", vec![json!({"group.id": 4, "group.name": "Finance"})]),
    ]);
}
