//! Helpers that several test modules share.

use std::fs;
use std::path::{Path, PathBuf};

use looker_events::{Entry, Event, Finding, Payload};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use serde_json::Value;

use crate::codegen::{self, YamlFile, model::Catalogue};

/// A name that the catalogue will never have.
pub const UNLISTED: &str = "zz_never_listed";

pub fn path(relative: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(relative)
}

pub fn text_of(relative: &str) -> String {
    fs::read_to_string(path(relative)).unwrap()
}

pub fn compile(shipped: &str, extra: Option<&str>) -> Result<Catalogue, String> {
    codegen::compile(
        YamlFile::new("events.yaml", shipped),
        extra.map(|extra| YamlFile::new("extra.yaml", extra)),
    )
}

pub fn catalogue() -> Catalogue {
    compile(&text_of("events.yaml"), None).unwrap()
}

/// Builds an event from text values, as the reader does from the rows of an export.
pub fn event(name: &str, attributes: &[(&str, &str)]) -> Event {
    let event = Event::new(1, Payload::from_name(name));
    attributes.iter().fold(event, |event, (name, text)| event.with_attribute(name, text))
}

pub fn json(event: &Event) -> Value {
    serde_json::from_str(&serde_json::to_string(event).unwrap()).unwrap()
}

pub fn json_lines(text: &str) -> Vec<Value> {
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

pub fn through_json(event: &Event) -> Event {
    serde_json::from_str(&serde_json::to_string(event).unwrap()).unwrap()
}

pub fn pairs(entries: &[Entry]) -> Vec<(&str, &str)> {
    entries.iter().map(|entry| (entry.name.as_str(), entry.value.as_str())).collect()
}

pub fn codes(findings: &[Finding]) -> Vec<&'static str> {
    findings.iter().map(|finding| finding.code().as_str()).collect()
}

/// Runs a property on a fixed seed, or on the one in the variable `PROPERTY_SEED`.
pub fn seeded(cases: u32) -> Config {
    let seed = std::env::var("PROPERTY_SEED").map_or(20_260_314, |seed| seed.parse().unwrap());
    Config { cases, rng_seed: RngSeed::Fixed(seed), failure_persistence: None, ..Config::default() }
}

/// Generates any text, with a bias toward text that parsers and spreadsheets mishandle.
pub fn awkward_text() -> impl Strategy<Value = String> {
    prop_oneof![
        "(?s).{1,12}",
        "[\"',;=+@\\\\ \t\r\n\u{1b}\u{9b}\u{feff}a\\[\\]{}-]{1,8}",
        "-?[0-9]{1,22}([.,][0-9]{1,20})?([eE][+-]?[0-9]{1,3})?",
        "\\[((\"[a-z\\\\\"]{0,3}\"|[0-9]{1,3}|nil), ?){0,2}[0-9]?\\]",
        "(20[0-9]{2}-[01][0-9]-[0-3][0-9]|[0-3][0-9]/[01][0-9]/2026)[T ][0-2][0-9]:[0-6][0-9](:00(\\.25)?)?(Z| UTC|-05:00)?",
        "nil|null|true|No|looker_error|Event ID|203\\.0\\.113\\.7|::1",
    ]
}

#[cfg(feature = "export")]
pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    std::io::Write::write_all(&mut encoder, bytes).unwrap();
    encoder.finish().unwrap()
}
