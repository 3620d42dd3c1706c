//! Times reading a line of stored JSON into an `Event`, against reading it into
//! `serde_json::Value`.
//!
//! `cargo bench --bench stored [-- FILE]`. Without a file, the lines are the example of every kind.

use std::error::Error;
use std::hint::black_box;
use std::time::Instant;

use looker_events::{Event, EventKind};
use serde::de::DeserializeOwned;

const LINES: usize = 100_000;
const ROUNDS: usize = 9;

fn main() -> Result<(), Box<dyn Error>> {
    let lines: Vec<String> = match std::env::args().skip(1).find(|arg| !arg.starts_with('-')) {
        Some(file) => {
            std::fs::read_to_string(file)?.lines().take(LINES).map(str::to_owned).collect()
        }
        None => EventKind::ALL
            .iter()
            .map(|kind| serde_json::to_string(&kind.example()))
            .collect::<Result<_, _>>()?,
    };
    let (mut events, mut values) = (Vec::new(), Vec::new());
    for _ in 0..ROUNDS {
        events.push(nanoseconds_a_line::<Event>(&lines)?);
        values.push(nanoseconds_a_line::<serde_json::Value>(&lines)?);
    }
    for (name, mut times) in [("Event", events), ("serde_json::Value", values)] {
        times.sort_unstable();
        println!("{name}: {} ns a line", times[ROUNDS / 2]);
    }
    Ok(())
}

fn nanoseconds_a_line<T: DeserializeOwned>(lines: &[String]) -> serde_json::Result<u128> {
    let start = Instant::now();
    for line in lines.iter().cycle().take(LINES) {
        black_box(serde_json::from_str::<T>(line)?);
    }
    Ok(start.elapsed().as_nanos() / LINES as u128)
}
