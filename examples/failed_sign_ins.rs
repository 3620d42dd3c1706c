//! Failed sign-ins per address, with the names that were tried.
//!
//! `cargo run --example failed_sign_ins examples/sample.csv`

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use looker_events::events::LoginFailure;
use looker_events::export::{Error, Reader};
use looker_events::printable;

#[derive(Default)]
struct Attempts {
    count: u64,
    names: BTreeSet<String>,
}

fn main() -> Result<(), Error> {
    let reader =
        Reader::new().files(std::env::args_os().skip(1)).on_notice(|notice| eprintln!("{notice}"));
    let mut by_address: BTreeMap<String, Attempts> = BTreeMap::new();
    for event in reader.events()? {
        let event = event?;
        if let Some(failure) = event.get::<LoginFailure>() {
            // Group by the text, so that an invalid address is counted too.
            let attempts = by_address
                .entry(event.attribute_text("ip").unwrap_or("(none)".into()))
                .or_default();
            attempts.count += 1;
            attempts.names.extend(failure.user_id_offered.clone());
        }
    }

    let mut addresses = Vec::from_iter(by_address);
    addresses.sort_by_key(|(_, attempts)| Reverse(attempts.count));
    for (address, Attempts { count, names }) in addresses {
        println!(
            "{count:>3}  {:<15}  {}",
            printable(address),
            printable(Vec::from_iter(names).join(", "))
        );
    }
    Ok(())
}
