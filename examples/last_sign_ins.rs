//! When each user last signed in, longest ago first.
//!
//! `cargo run --example last_sign_ins examples/sample.csv`

use looker_events::export::Reader;
use looker_events::query::{Error, Grouping, Query};

fn main() -> Result<(), Error> {
    let mut counts = Query::new(Reader::new().files(std::env::args_os().skip(1)))
        .name("login")
        .group_times(true)
        .count_by([Grouping::User])?;

    // A hole in an archive would make a user look idle for longer than they were.
    for warning in counts.report.warnings() {
        eprintln!("warning: {warning}");
    }

    counts.groups.sort_by_key(|group| group.last);
    let user_type = Grouping::User.type_with_names();
    for group in &counts.groups {
        let user = group.keys[0].to_string();
        let names = user_type.map(|ty| counts.names.label(ty, &user)).unwrap_or_default();
        let last = group.last.map_or("unknown".to_owned(), |time| time.to_string());
        println!("{last}  user {user}{names}, {} in all", group.count);
    }
    Ok(())
}
